//! Inferring the sorts of nodes where there are subsorts.
//!
//! A node without a stated sort may at first have any. Each of its edges narrows that down to the sorts below those that
//! the edge's fitting types want. In the end one of the sorts that are left must lie above the others.

use std::collections::BTreeMap;
use std::ops::Range;

use indexmap::IndexSet;
use itertools::Itertools;

use super::sort_order::{Runs, SortOrder};
use super::{GraphError, Name, NodeFault, Signature, Use};

/// Numbers for all sorts. Those outside the order come after it, as they are met.
struct Numbering<'a> {
    order: &'a SortOrder,
    others: IndexSet<&'a Name>,
}

impl<'a> Numbering<'a> {
    fn meet(&mut self, sort: &'a Name) {
        if self.order.number(sort).is_none() {
            self.others.insert(sort);
        }
    }

    /// This sort and those below it. It is nothing for a sort outside the order that has not been met.
    fn below(&self, sort: &Name) -> Runs {
        if let Some(number) = self.order.number(sort) {
            return self.order.below(number).clone();
        }
        let index = self.others.get_index_of(sort);
        let number = index.map(|index| self.order.len() + index);
        number.map(|own| own..own + 1).into_iter().collect()
    }

    fn below_any(&mut self, sorts: impl Iterator<Item = &'a Name> + Clone) -> Runs {
        sorts.clone().for_each(|sort| self.meet(sort));
        let mut ranges: Vec<Range<usize>> = Vec::new();
        sorts.for_each(|sort| ranges.extend(self.below(sort).ranges()));
        ranges.into_iter().collect()
    }

    /// The one of `sorts` that lies above the others, if there is one. It can only be the last.
    fn greatest(&self, sorts: &Runs) -> Option<&'a Name> {
        let last = sorts.last()?;
        let name = match last.checked_sub(self.order.len()) {
            Some(index) => self.others[index],
            None => self.order.name(last),
        };
        (self.below(name) == *sorts).then_some(name)
    }
}

impl Signature {
    /// Whether a node of `sort` may stand where the declaration of `edge` has `wanted`.
    fn suits(&self, sort: &Name, wanted: &Name, edge: &Use<'_>) -> bool {
        self.is_subsort(sort, wanted) || (edge.is_matched && self.is_subsort(wanted, sort))
    }

    /// The sort that lies above all others, if there is one.
    fn greatest_sort(&self) -> Option<&Name> {
        let order = self.roles.subsorts.order();
        let Some(last) = order.len().checked_sub(1) else {
            return self.sorts().exactly_one().ok();
        };
        (order.below(last).len() == self.sorts.len()).then(|| order.name(last))
    }

    /// Gives each node without a sort the most general one that all its edges allow, and checks the edges.
    pub(super) fn infer_among_subsorts<'a>(
        &self,
        sorts: &mut [Name],
        edges: impl Iterator<Item = Use<'a>> + Clone,
    ) -> Result<(), GraphError> {
        let mut numbering = Numbering {
            order: self.roles.subsorts.order(),
            others: IndexSet::new(),
        };
        let narrowed = self.narrowed(sorts, edges.clone(), &mut numbering)?;
        for (node, sort) in sorts
            .iter_mut()
            .enumerate()
            .filter(|(_, own)| own.is_empty())
        {
            let top = match narrowed.get(&node) {
                Some(possible) => numbering.greatest(possible),
                None => self.greatest_sort(),
            };
            *sort = top
                .ok_or(GraphError::Node(node, NodeFault::NoSort))?
                .clone();
        }
        for (index, edge) in edges.enumerate() {
            self.fitting(index, &edge, |node, wanted| {
                self.suits(&sorts[node], wanted, &edge)
            })?;
        }
        Ok(())
    }

    /// For each node that has an edge and no sort, the sorts that its edges allow.
    fn narrowed<'a, 's>(
        &'s self,
        sorts: &[Name],
        edges: impl Iterator<Item = Use<'a>> + Clone,
        numbering: &mut Numbering<'s>,
    ) -> Result<BTreeMap<usize, Runs>, GraphError> {
        let mut narrowed: BTreeMap<usize, Runs> = BTreeMap::new();
        let mut has_narrowed = true;
        while std::mem::take(&mut has_narrowed) {
            for (index, edge) in edges.clone().enumerate() {
                let allows = |node: usize, wanted: &Name| match narrowed.get(&node) {
                    Some(possible) => possible.common(&numbering.below(wanted)).next().is_some(),
                    None => sorts[node].is_empty() || self.suits(&sorts[node], wanted, &edge),
                };
                let fitting = self.fitting(index, &edge, allows)?;
                let places = edge.nodes.iter().enumerate();
                for (place, &node) in places.filter(|&(_, &node)| sorts[node].is_empty()) {
                    let mut wanted = fitting.iter().map(|own| own.sort_at(place)).collect_vec();
                    if node < edge.first_own {
                        let above = wanted
                            .iter()
                            .flat_map(|sort| self.roles.subsorts.above(sort));
                        wanted.extend(above.collect_vec());
                    }
                    let mut possible = numbering.below_any(wanted.into_iter());
                    if let Some(before) = narrowed.get(&node) {
                        possible = before.common(&possible).collect();
                    }
                    has_narrowed |= narrowed.get(&node) != Some(&possible);
                    narrowed.insert(node, possible);
                }
            }
        }
        Ok(narrowed)
    }
}
