//! Solutions of claims, as values of a grammar.

use std::collections::BTreeMap;

use dpo_hypergraph::{Value, ValueType};
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use crate::values::codes::{decode, index_of_truth};
use crate::values::sum::{Atom, Head};
use crate::values::{Claim, Sum};

/// A number for each atom, with which some claims hold. An atom that they do not mention is 0, or as plain as its type allows.
///
/// Integers, types and equality are exact. A function on other values, and their order, may differ from the real one. So a
/// counterexample that is made from a model must still be run.
#[derive(Debug, Default)]
pub(crate) struct Model {
    numbers: BTreeMap<Vec<Atom>, BigInt>,
    constants: Vec<Value>,
}

impl Model {
    pub(super) fn new(numbers: impl IntoIterator<Item = (Vec<Atom>, BigInt)>) -> Self {
        Self {
            numbers: numbers.into_iter().collect(),
            constants: Vec::new(),
        }
    }

    pub(super) fn with_constants(self, constants: &[Value]) -> Self {
        Self {
            constants: constants.to_vec(),
            ..self
        }
    }

    pub(super) fn number(&self, sum: &Sum) -> BigInt {
        let terms = sum
            .0
            .iter()
            .map(|(product, factor)| match self.numbers.get(product) {
                Some(number) => factor * number,
                None if product.is_empty() => factor.clone(),
                None => BigInt::default(),
            });
        terms.sum()
    }

    pub(crate) fn satisfies(&self, claim: &Claim) -> bool {
        match claim {
            Claim::Natural(sum) => !self.number(sum).is_negative(),
            Claim::All(parts) => parts.iter().all(|part| self.satisfies(part)),
            Claim::Any(parts) => parts.iter().any(|part| self.satisfies(part)),
            Claim::Worded(_, claim) => self.satisfies(claim),
        }
    }

    /// The value of `sum`. `None` if it is an integer beyond 64 bits.
    pub(crate) fn value(&self, sum: &Sum) -> Option<Value> {
        let number = self.number(sum);
        let (value_type, index) = match (decode(&number), sum.as_atom()) {
            (Some(code), _) => code,
            (None, Some(Atom::Value(_, known))) if !known.includes(ValueType::Int) => {
                (*known, BigInt::default())
            }
            (None, _) => return number.to_i64().map(Value::Int),
        };
        let constant = index.to_usize().and_then(|index| self.constants.get(index));
        if let Some(constant) = constant.filter(|own| ValueType::of(own) == value_type) {
            return Some(constant.clone());
        }
        if value_type == ValueType::Bool {
            return Some(Value::Bool(
                index == index_of_truth(true, &self.constants).into(),
            ));
        }
        // Different codes get different values, and none gets a constant.
        let lower = self.numbers.values().filter(|own| **own < number);
        let earlier = lower.filter(|own| decode(own).is_some_and(|code| code.0 == value_type));
        let values = (0..).map(|serial| self.spare_value(sum, value_type, serial));
        let mut spare = values
            .take(self.numbers.len() + self.constants.len() + 1)
            .filter(|own| !self.constants.contains(own));
        spare.nth(earlier.unique().count())
    }

    /// One of many values of this type for `sum`. A real lies where the model has its floor and its ceiling.
    fn spare_value(&self, sum: &Sum, value_type: ValueType, serial: u32) -> Value {
        let rounded = |head| {
            let atom = Atom::Apply(head, vec![sum.clone()]);
            self.numbers.get(&vec![atom]).and_then(BigInt::to_f64)
        };
        let fraction = 1.0 / f64::from(serial + 2);
        let real = match (rounded(Head::Floor), rounded(Head::Ceiling)) {
            (Some(floor), Some(ceiling)) if floor == ceiling => floor,
            (Some(floor), _) => floor + fraction,
            (None, Some(ceiling)) => ceiling - fraction,
            (None, None) => f64::from(serial) + 0.5,
        };
        match value_type {
            ValueType::Real => Value::real(real).unwrap_or(Value::Int(0)),
            ValueType::Text => format!("s{serial}").into(),
            _ => Value::list([Value::Int(0), Value::Int(serial.into())]),
        }
    }
}
