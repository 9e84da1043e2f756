//! Which changes can give a rule a new match, and where that match must then lie.
//!
//! A match becomes valid only when one of its items is added, a node that it deletes loses an edge, or an item of one
//! of its conditions is added or removed in the direction that helps.

use std::collections::VecDeque;

use super::plan::CompiledRule;
use super::vocabulary::Vocabulary;
use crate::grammar::schema::{Check, Pattern};

/// From a node to its neighbours over the edges of one kind: the kind, and the places left and reached.
pub(super) type Hop = (u32, usize, usize);

#[derive(Clone, Debug)]
pub(super) enum Reaction {
    /// Search from the changed item with the plan of this number.
    Seed(usize),
    /// The changed edge has a node of the left side at each of these places. Search from one of them.
    Adjacent(Vec<(usize, usize)>),
    /// These hops lead from a place of the changed edge to this node of the left side.
    Distant(usize, Vec<Hop>, usize),
    /// The match may lie anywhere.
    Rescan,
}

/// The rules that react to the removal, and to the addition, of an item.
pub(super) type Reactions = [Vec<(usize, Reaction)>; 2];

#[derive(Debug)]
pub(super) struct Watches {
    pub(super) edges: Vec<Reactions>,
    pub(super) nodes: Vec<Reactions>,
    /// For each sort, the rules that delete such a node, with that node and its degree.
    pub(super) degrees: Vec<Vec<(usize, usize, u32)>>,
}

impl Watches {
    pub(super) fn new(rules: &[CompiledRule<'_>], vocabulary: &Vocabulary) -> Self {
        let mut watches = Self {
            edges: vec![Reactions::default(); vocabulary.kinds.len()],
            nodes: vec![Reactions::default(); vocabulary.sorts.len()],
            degrees: vec![Vec::new(); vocabulary.sorts.len()],
        };
        for (index, rule) in rules.iter().enumerate() {
            let left = &rule.schema.left;
            for edge in left.edges.clone() {
                watches.edges[rule.kinds[edge] as usize][1]
                    .push((index, Reaction::Seed(left.nodes.end + edge)));
            }
            for node in left.nodes.clone() {
                let (sort, degree) = (rule.sorts[node] as usize, rule.degree(left, node));
                if degree == 0 {
                    watches.nodes[sort][1].push((index, Reaction::Seed(node)));
                }
                if rule.schema.deleted_nodes.contains(&node) {
                    watches.degrees[sort].push((index, node, degree));
                }
            }
            watches.add_conditions(index, rule, left, true, &[]);
        }
        watches
    }

    /// `helps` says whether finding `pattern` helps the rule. `above` holds the edges of the conditions around it.
    fn add_conditions(
        &mut self,
        index: usize,
        rule: &CompiledRule<'_>,
        pattern: &Pattern,
        helps: bool,
        above: &[usize],
    ) {
        for check in &pattern.checks {
            let Check::Extension(wanted, extension) = check else {
                continue;
            };
            let helps = helps == *wanted;
            let edges: Vec<usize> = above
                .iter()
                .copied()
                .chain(extension.edges.clone())
                .collect();
            for edge in extension.edges.clone() {
                self.edges[rule.kinds[edge] as usize][usize::from(helps)]
                    .push((index, route(rule, edge, &edges)));
            }
            for node in extension
                .nodes
                .clone()
                .filter(|&node| rule.degree(extension, node) == 0)
            {
                self.nodes[rule.sorts[node] as usize][usize::from(helps)]
                    .push((index, Reaction::Rescan));
            }
            self.add_conditions(index, rule, extension, helps, &edges);
        }
    }
}

/// The shortest way from `edge` over `edges` to the left side.
fn route(rule: &CompiledRule<'_>, edge: usize, edges: &[usize]) -> Reaction {
    let (schema, left) = (rule.schema, &rule.schema.left.nodes);
    let places = |edge: usize| schema.edges[edge].nodes.iter().copied().enumerate();
    let adjacent: Vec<_> = places(edge)
        .filter(|(_, node)| left.contains(node))
        .collect();
    if !adjacent.is_empty() {
        return Reaction::Adjacent(adjacent);
    }
    let mut seen = schema.edges[edge].nodes.clone();
    let mut pending: VecDeque<_> = places(edge)
        .map(|(place, node)| (place, Vec::new(), node))
        .collect();
    while let Some((start, hops, node)) = pending.pop_front() {
        if left.contains(&node) {
            return Reaction::Distant(start, hops, node);
        }
        for &over in edges {
            let Some((from, _)) = places(over).find(|&(_, own)| own == node) else {
                continue;
            };
            for (to, next) in places(over) {
                if !seen.contains(&next) {
                    seen.push(next);
                    pending.push_back((
                        start,
                        [&hops[..], &[(rule.kinds[over], from, to)]].concat(),
                        next,
                    ));
                }
            }
        }
    }
    Reaction::Rescan
}
