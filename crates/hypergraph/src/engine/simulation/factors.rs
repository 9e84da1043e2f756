//! A rate as a product, so that each factor can be kept with what it depends on.

use crate::grammar::lowered::{Arithmetic, Formula, Variable};
use crate::{Value, Variant};

#[derive(Clone, Debug, Default)]
pub(super) struct Factors {
    /// Those that read nothing.
    pub(super) constant: Vec<Formula>,
    /// Those that read only tallies, and so are the same for all matches.
    pub(super) global: Vec<Formula>,
    /// Those that read the match.
    pub(super) local: Vec<Formula>,
}

fn is_tally(variant: &Variant, variable: Variable) -> bool {
    !variant.top.pattern.variables.contains(&variable)
}

pub(super) fn reads_tally(variant: &Variant, factor: &Formula) -> bool {
    factor
        .variables()
        .into_iter()
        .any(|own| is_tally(variant, own))
}

/// The variables of the match that `factor` reads.
pub(super) fn matched_variables(variant: &Variant, factor: &Formula) -> Vec<Variable> {
    let mut variables = factor.variables();
    variables.retain(|&own| !is_tally(variant, own));
    variables
}

impl Factors {
    pub(super) fn of(variant: &Variant, rate: &Formula) -> Self {
        let mut factors = Self::default();
        factors.add(variant, rate);
        factors
    }

    fn add(&mut self, variant: &Variant, factor: &Formula) {
        let is_local = !matched_variables(variant, factor).is_empty();
        let one = Formula::Constant(Value::Int(1));
        match factor {
            Formula::Arithmetic(Arithmetic::Multiply, operands) => {
                operands.iter().for_each(|own| self.add(variant, own));
            }
            Formula::Arithmetic(Arithmetic::Quotient, operands)
                if is_local && reads_tally(variant, factor) && operands[0] != one =>
            {
                let inverse = Box::new([one, operands[1].clone()]);
                self.add(variant, &operands[0]);
                self.add(variant, &Formula::Arithmetic(Arithmetic::Quotient, inverse));
            }
            _ if is_local => self.local.push(factor.clone()),
            _ if reads_tally(variant, factor) => self.global.push(factor.clone()),
            _ => self.constant.push(factor.clone()),
        }
    }

    /// Those that each true match has to be weighed by, if the global ones are kept apart.
    pub(super) fn of_a_match(&self) -> Vec<Formula> {
        [&self.constant[..], &self.local].concat()
    }

    /// Gives up keeping the global ones apart.
    pub(super) fn mix(&mut self) {
        self.local.append(&mut self.global);
    }
}
