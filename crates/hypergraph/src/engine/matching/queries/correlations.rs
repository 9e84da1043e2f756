//! Edges that hang together by their values.
//!
//! In `keep job[i](a) forbid job[i - 1](b)` no node joins the two edges. But the image of either tells under which key an
//! index has that of the other.

use super::{Query, Shape, Solution};
use crate::Value;
use crate::engine::store::{EdgeSlot, Key, KindId, Store};
use crate::grammar::lowered::{Formula, Number, RuleEdge};

/// The way from the image of one edge to the candidates for another.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Correlation {
    /// The values of the first edge, and how many variables the rule has.
    values: Vec<Formula>,
    variables: usize,
    /// The kind of the second edge.
    pub(crate) kind: KindId,
    pub(crate) solution: Solution,
}

impl Correlation {
    /// The number of an index, and the key under which that has the candidates that go with `edge`; if it can tell.
    pub(crate) fn look_up(&self, edge: EdgeSlot, store: &Store) -> Option<(usize, Key)> {
        let mut values = vec![Value::Int(0); self.variables];
        for (own, value) in self.values.iter().zip(store.edge_values(edge)) {
            if let Formula::Variable(variable) = own {
                values[variable.index()] = value.clone();
            }
        }
        self.solution.look_up(self.kind, &values, store)
    }
}

impl Solution {
    /// The number of an index, and the key under which that has all edges of this kind for which the equation is not false.
    pub(crate) fn look_up(
        &self,
        kind: KindId,
        values: &[Value],
        store: &Store,
    ) -> Option<(usize, Key)> {
        let index = store.vocabulary().index_over(kind, &self.term)?;
        let is_regular = store.lookup(kind, index, Key::IRREGULAR).is_none();
        is_regular.then_some((index, Key::of_value(&self.wanted(values)?)))
    }
}

impl Shape {
    /// How the values of `from` lead to `to`, by a shared variable or an equation of `query`.
    pub(crate) fn correlation(
        &self,
        from: RuleEdge,
        to: RuleEdge,
        query: &Query,
    ) -> Option<Correlation> {
        let source = &self.variant.edges[from];
        let is_settled = |solution: &Solution| {
            let needs = solution.needs();
            !needs.is_empty()
                && needs
                    .iter()
                    .all(|&need| source.variables().any(|own| own == need))
        };
        let solution = self.solutions(query, to).into_iter().find(is_settled)?;
        (from != to).then(|| Correlation {
            values: source.values.clone(),
            variables: self.variant.variables.len(),
            kind: self.kinds[to],
            solution,
        })
    }
}
