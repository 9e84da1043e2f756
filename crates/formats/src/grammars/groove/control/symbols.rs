//! The procedures and variables of the control programs.

use dpo_hypergraph::Name;

use super::calls::{Call, Unit, Variable};
use super::syntax::{Kind, Sort};
use crate::grammars::groove::folder::Spot;

pub(super) struct Declared {
    /// No other variable has it.
    pub(super) label: Name,
    pub(super) sort: Sort,
    /// Its procedure; `None` for the main program.
    pub(super) owner: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Parameter {
    pub(super) variable: Variable,
    pub(super) is_output: bool,
}

pub(super) struct Procedure {
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) parameters: Vec<Parameter>,
    pub(super) is_recursive: bool,
    pub(super) spot: Spot,
}

impl Procedure {
    pub(super) fn outputs(&self) -> impl Iterator<Item = Variable> {
        let outputs = self.parameters.iter().filter(|own| own.is_output);
        outputs.map(|own| own.variable)
    }
}

/// The procedures and variables of all active programs.
#[derive(Default)]
pub(super) struct Symbols {
    pub(super) procedures: Vec<Procedure>,
    pub(super) variables: Vec<Declared>,
}

impl Symbols {
    pub(super) fn variable(&self, variable: Variable) -> &Declared {
        &self.variables[variable.0]
    }

    /// The procedure that `call` enters, with its index.
    pub(super) fn callee(&self, call: &Call) -> Option<(usize, &Procedure)> {
        match call.unit {
            Unit::Procedure(index) => Some((index, &self.procedures[index])),
            Unit::Rule(_) => None,
        }
    }

    pub(super) fn is_recipe(&self, call: &Call) -> bool {
        self.callee(call)
            .is_some_and(|(_, own)| own.kind == Kind::Recipe)
    }
}
