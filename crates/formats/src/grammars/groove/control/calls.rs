//! Calls of rules and procedures, with their arguments.

use dpo_hypergraph::{Value, ValueType};

use crate::grammars::groove::operations::Operation;

/// An index into the variables of all procedures and of the main program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Variable(pub(super) usize);

/// What can be called, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Unit {
    Rule(usize),
    Procedure(usize),
}

/// A node or a value, by where it comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Content {
    Held(Variable),
    /// What a variable of the caller held when a recursive procedure was called.
    Saved(Variable),
    /// That of the rule's parameter with this index.
    Parameter(usize),
    Constant(Value),
    /// An operation of this type.
    Apply(Operation, ValueType, Vec<Self>),
}

impl Content {
    /// Itself, and all that it is computed from.
    pub(super) fn parts(&self) -> Vec<&Self> {
        let mut all = vec![self];
        if let Self::Apply(_, _, operands) = self {
            all.extend(operands.iter().flat_map(Self::parts));
        }
        all
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Argument {
    Open,
    In(Content),
    Out(Variable),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Call {
    pub(super) unit: Unit,
    /// One for each parameter.
    pub(super) arguments: Vec<Argument>,
}

impl Call {
    pub(super) fn inputs(&self) -> impl Iterator<Item = Variable> {
        let parts = self.arguments.iter().flat_map(|argument| match argument {
            Argument::In(content) => content.parts(),
            Argument::Open | Argument::Out(_) => Vec::new(),
        });
        parts.filter_map(|part| match part {
            Content::Held(variable) => Some(*variable),
            _ => None,
        })
    }

    /// The variables that it assigns, each after the index of its parameter.
    pub(super) fn outputs(&self) -> impl Iterator<Item = (usize, Variable)> {
        let numbered = self.arguments.iter().enumerate();
        numbered.filter_map(|(index, argument)| match argument {
            Argument::Out(variable) => Some((index, *variable)),
            Argument::Open | Argument::In(_) => None,
        })
    }

    pub(super) fn assigns(&self, variable: Variable) -> bool {
        self.arguments.contains(&Argument::Out(variable))
    }
}
