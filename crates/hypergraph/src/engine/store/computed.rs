//! Indexes over what is computed from the values of an edge, such as `i + 1`, or `x` together with `y`.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::{Index, Key};
use crate::Value;
use crate::grammar::lowered::{Formula, Number};

/// A formula in the values of one edge. The number of a variable is the place of its value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Term {
    pub(crate) formula: Formula,
    /// Whether a look-up relies on its being an integer of at most [`Term::LARGEST`].
    pub(crate) is_bounded: bool,
}

impl Term {
    pub(crate) const LARGEST: u64 = 1 << 48;

    /// The index that has edges under it without computing anything, if it is a value or an item of one.
    pub(crate) fn direct_index(&self) -> Option<Index> {
        match self.formula {
            _ if self.is_bounded => None,
            Formula::Variable(place) => Some(Index::Value(place.index())),
            _ => {
                let (place, item) = self.formula.as_item()?;
                let place = place.index();
                Some(Index::Item { place, item })
            }
        }
    }

    fn value(&self, values: &[Value]) -> Option<Value> {
        let value = self.formula.evaluate(values).ok()?;
        let is_small = |number: i64| number.unsigned_abs() <= Self::LARGEST;
        (!self.is_bounded || value.as_int().is_some_and(is_small)).then_some(value)
    }
}

impl Key {
    /// The key of the edges for which a term fails or is out of bounds. While there is one, the index cannot tell which
    /// edges to try.
    pub(crate) const IRREGULAR: Self = Self(0x9e37_79b9_7f4a_7c15);

    /// The key of several values together, if each is there. That of one is its own.
    pub(crate) fn of_all(values: impl Iterator<Item = Option<Value>>) -> Option<Self> {
        let mut hasher = FxHasher::default();
        for value in values {
            value?.hash(&mut hasher);
        }
        Some(Self(hasher.finish()))
    }

    /// The key of an edge with these values.
    pub(super) fn computed(terms: &[Term], values: &[Value]) -> Self {
        Self::of_all(terms.iter().map(|term| term.value(values))).unwrap_or(Self::IRREGULAR)
    }
}
