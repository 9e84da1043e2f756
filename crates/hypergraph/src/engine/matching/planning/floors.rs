//! A test that rules out most rules of a net without a search: does each counter hold enough?

use crate::engine::matching::queries::Shape;
use crate::engine::store::{KindId, Store};
use crate::grammar::lowered::{Check, Comparison, Formula, Guard};

/// A match needs an edge of this kind, which has no nodes, whose value is at least `least`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Floor {
    kind: KindId,
    least: i64,
}

impl Floor {
    /// Those that the guards `variable >= number` of the left side give.
    pub(super) fn all_of(shape: &Shape) -> Vec<Self> {
        let variant = &shape.variant;
        let floor = |check: &Check| {
            let Check::Guard(Guard::Compare(
                Comparison::GreaterOrEqual,
                [variable @ Formula::Variable(_), Formula::Constant(least)],
            )) = check
            else {
                return None;
            };
            let counter = variant.top.pattern.edges.clone().find(|&edge| {
                let pattern = &variant.edges[edge];
                pattern.nodes.is_empty() && pattern.values == std::slice::from_ref(variable)
            })?;
            Some(Self {
                kind: shape.kinds[counter],
                least: least.as_int()?,
            })
        };
        variant
            .top
            .pattern
            .checks
            .iter()
            .filter_map(floor)
            .collect()
    }

    /// Whether `store` certainly has no such edge.
    #[inline]
    pub(super) fn is_missed(self, store: &Store) -> bool {
        match *store.edges_of(self.kind) {
            [only] => store.edge_values(only)[0]
                .as_int()
                .is_some_and(|value| value < self.least),
            _ => false,
        }
    }
}
