//! The values that are integers in every reachable graph. To compare those cannot fail.

use super::Subject;
use crate::engine::matching::Shape;
use crate::engine::store::Store;
use crate::grammar::lowered::{Arithmetic, Formula, Guard};

/// For each kind of edge and each place among its values, whether that is known to hold an integer.
#[derive(Debug, Default)]
pub(super) struct Integers(Vec<Vec<bool>>);

impl Integers {
    /// The most that the start graph bears out, and that the rules keep true.
    pub(super) fn of<'a>(shapes: impl Iterator<Item = &'a Shape> + Clone, start: &Store) -> Self {
        let vocabulary = start.vocabulary();
        let kinds = vocabulary
            .kinds()
            .map(|kind| vec![true; vocabulary[kind].values]);
        let mut integers = Self(kinds.collect());
        for edge in start.all_edges() {
            for (place, value) in start.edge_values(edge).iter().enumerate() {
                integers.0[start.kind(edge).index()][place] &= value.as_int().is_some();
            }
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for shape in shapes.clone() {
                for edge in shape
                    .variant
                    .levels()
                    .flat_map(|level| level.new_edges.clone())
                {
                    for (place, value) in shape.variant.edges[edge].values.iter().enumerate() {
                        if !integers.gives_one(value, shape) {
                            has_changed |=
                                std::mem::take(&mut integers.0[shape.kinds[edge].index()][place]);
                        }
                    }
                }
            }
        }
        integers
    }

    /// Whether `formula` gives an integer, if it gives anything.
    fn gives_one(&self, formula: &Formula, shape: &Shape) -> bool {
        use Arithmetic::{Add, Divide, Multiply, Remainder, Subtract};
        match formula {
            Formula::Constant(value) => value.as_int().is_some(),
            Formula::Arithmetic(Add | Subtract | Multiply | Divide | Remainder, operands) => {
                operands
                    .iter()
                    .all(|operand| self.gives_one(operand, shape))
            }
            // The first edge that has a variable is of the pattern that binds it.
            Formula::Variable(_) => {
                let variant = &shape.variant;
                let is_created = |edge| {
                    variant
                        .levels()
                        .any(|level| level.new_edges.contains(&edge))
                };
                let mut matched = variant
                    .edges
                    .entries()
                    .filter(|&(edge, _)| !is_created(edge));
                let known = matched.find_map(|(edge, pattern)| {
                    let place = pattern.values.iter().position(|own| own == formula)?;
                    Some(
                        self.0
                            .get(shape.kinds[edge].index())
                            .is_some_and(|own| own[place]),
                    )
                });
                known == Some(true)
            }
            _ => false,
        }
    }
}

impl Subject<'_> {
    /// Whether `guard` can end in an error in a reachable graph.
    pub(super) fn may_fail(self, guard: &Guard) -> bool {
        let is_integer = |side: &Formula| {
            matches!(side, Formula::Constant(_) | Formula::Variable(_))
                && self.counters.integers.gives_one(side, self.shape)
        };
        match guard {
            Guard::Not(inner) => self.may_fail(inner),
            Guard::All(parts) | Guard::Any(parts) => parts.iter().any(|part| self.may_fail(part)),
            Guard::Compare(_, sides) if sides.iter().all(is_integer) => false,
            other => other.may_fail(),
        }
    }
}
