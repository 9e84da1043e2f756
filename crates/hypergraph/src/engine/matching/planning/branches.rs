//! The items that a plan offers to bind next, and where their candidates come from.

use std::cmp::Reverse;
use std::sync::OnceLock;

use itertools::Itertools;

use super::plan::{Attachment, Branch, Lists, Plan, Planner, Shortcut, Source};
use crate::engine::matching::queries::{Condition, Item, Route};
use crate::engine::store::Index;
use crate::grammar::lowered::{RuleEdge, RuleNode, Variable};

/// The most branches that a search compares at one level.
const MOST_BRANCHES: usize = 12;
/// A query with this many edges or more may leave the best guess only `LEAST_DETOURS` times, and
/// a smaller one more often. That bounds the size of its plan.
const LARGE_QUERY: usize = 14;
const LEAST_DETOURS: usize = 2;

impl Plan {
    /// The items that may be bound next, the best guess first.
    #[inline]
    pub(crate) fn branches(&self, planner: Planner<'_>) -> &[Branch] {
        self.branches.get_or_init(|| planner.branches(self))
    }
}

impl Planner<'_> {
    fn branches(self, plan: &Plan) -> Vec<Branch> {
        let branch = |item: Item, source: Source| Branch {
            item,
            source,
            step: OnceLock::new(),
        };
        let known = &plan.known;
        if let Some(seed) = known.seed {
            return vec![branch(seed, Source::Seed)];
        }
        let is_open = |item: &Item| !known.items.contains(*item);
        // Twins are bound arm by arm, each to its end.
        let open = match known.twins.last() {
            None => plan.query.items().filter(is_open).collect_vec(),
            Some(last) => {
                let rest = last.twins.arms[last.arm]
                    .items
                    .iter()
                    .copied()
                    .filter(is_open)
                    .collect_vec();
                if rest.is_empty() {
                    let head = last.twins.arms[last.arm + 1].items[0];
                    return vec![branch(head, Source::AfterTwin(last.level))];
                }
                rest
            }
        };
        let edges = open.iter().filter_map(|item| match item {
            Item::Edge(edge) => Some(*edge),
            Item::Node(_) => None,
        });
        let may_choose =
            known.detours < LEAST_DETOURS + LARGE_QUERY.saturating_sub(plan.query.edges.len());
        let room = if may_choose { MOST_BRANCHES } else { 1 };
        let sourced = edges.map(|edge| (edge, self.source(edge, plan)));
        let mut branches: Vec<Branch> = Vec::new();
        for (edge, source) in sourced
            .sorted_by_cached_key(|(edge, source)| Reverse(self.promise(*edge, source, plan)))
        {
            if branches.len() < room && branches.iter().all(|earlier| earlier.source != source) {
                branches.push(branch(Item::Edge(edge), source));
            }
        }
        if let (true, Some(&Item::Node(node))) = (branches.is_empty(), open.first()) {
            branches.push(branch(
                Item::Node(node),
                Source::Sort(self.shape.sorts[node]),
            ));
        }
        if may_choose {
            let shortcuts = self.shortcuts(plan, &open).into_iter().take(MOST_BRANCHES);
            branches.extend(shortcuts.map(|(item, own)| branch(item, Source::Shortcut(own))));
        }
        branches
    }

    /// The ways from what is bound to the `open` items, over what the conditions demand.
    fn shortcuts(self, plan: &Plan, open: &[Item]) -> Vec<(Item, Shortcut)> {
        let Plan { query, known, .. } = plan;
        let links = query
            .conditions
            .iter()
            .flat_map(|own| self.shape.links_of(own))
            .collect_vec();
        let bound = self
            .shape
            .sorts
            .numbers()
            .filter(|&node| known.has_node(node));
        let are_bound = |needs: &[Variable]| needs.iter().all(|&own| known.binder(own).is_some());
        let shortcut = |item: Item| match item {
            Item::Node(_) if links.is_empty() => None,
            Item::Node(node) => {
                Route::shortest(&links, bound.clone(), |own| own == node).map(Shortcut::Route)
            }
            Item::Edge(edge) => {
                let cases = self.shape.known_cases(query, edge, are_bound)?;
                Some(Shortcut::Cases(self.shape.kinds[edge], cases))
            }
        };
        open.iter()
            .filter_map(|&item| Some((item, shortcut(item)?)))
            .collect()
    }

    /// A guess at how good it is to bind `edge` next, without a look at the graph.
    fn promise(self, edge: RuleEdge, source: &Source, plan: &Plan) -> impl Ord + use<> {
        let variant = &self.shape.variant;
        let nodes = variant.edges[edge].nodes.iter().copied();
        let (bound, fresh): (Vec<RuleNode>, Vec<RuleNode>) =
            nodes.partition(|&node| plan.known.has_node(node));
        let is_local = matches!(source, Source::Lists(_));
        // A deleted node has only the edges that the rule lists.
        let is_narrow = bound.iter().any(|&node| variant.must_not_dangle(node));
        let constraints = |&node: &RuleNode| {
            let names = |condition: &&Condition| condition.items.contains(&Item::Node(node));
            let conditions = plan.query.conditions.iter().filter(names).count();
            conditions + self.shape.places_of(node, &plan.query.edges).count()
        };
        (
            is_local,
            fresh.is_empty(),
            is_narrow,
            bound.len(),
            fresh.iter().map(constraints).sum::<usize>(),
        )
    }

    fn source(self, edge: RuleEdge, plan: &Plan) -> Source {
        let kind = self.shape.kinds[edge];
        let pattern = &self.shape.variant.edges[edge];
        let places = pattern
            .nodes
            .iter()
            .enumerate()
            .map(|(place, &node)| Attachment { place, node });
        let anchors = places
            .filter(|at| plan.known.has_node(at.node))
            .collect_vec();
        let pair = anchors
            .iter()
            .tuple_combinations()
            .find_map(|(one, other)| {
                let index = self
                    .vocabulary
                    .find_index(kind, Index::Pair(one.place, other.place))?;
                Some((index, [one.node, other.node]))
            });
        let values = self.look_ups(edge, plan);
        if anchors.is_empty() && values.is_empty() {
            return if pattern.is_symmetric {
                Source::Ends(kind)
            } else {
                Source::Kind(kind)
            };
        }
        let at_port = |at: &Attachment| Attachment {
            place: self.shape.port(edge, at.place).1,
            ..*at
        };
        Source::Lists(Lists {
            kind,
            both_ways: pattern.is_symmetric && anchors.is_empty(),
            anchors: anchors.iter().map(at_port).collect(),
            pair,
            values,
        })
    }
}
