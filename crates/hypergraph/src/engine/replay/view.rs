//! The part of a graph that a step and its conditions can see.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::matching::{Bindings, CompiledRule, Context, Found, Query, Work};
use crate::engine::store::{EdgeSlot, Index, Key, NodeSlot, Part, Store};
use crate::grammar::lowered::{Formula, Polarity, RuleEdge, RuleNode};
use crate::graphs::Role;
use dpo_category::Limit;
use dpo_category::approaches::Approach;

impl Part {
    /// The match in `work`, what its step may change, and all that could play a part in
    /// its conditions.
    pub(super) fn around(
        rule: &CompiledRule,
        context: Context<'_>,
        work: &mut Work,
    ) -> Result<Self, Limit> {
        let variant = rule.variant();
        let mut part = Self::default();
        part.nodes
            .extend(&work.bindings.nodes[variant.top.pattern.nodes.clone()]);
        part.edges
            .extend(&work.bindings.edges[variant.top.pattern.edges.clone()]);
        part.add_affected(rule, &work.bindings, context.store);
        let gates = rule
            .gates
            .iter()
            .map(|(polarity, gate)| (*polarity, &*gate.query));
        let (witnessed, open): (Vec<_>, Vec<_>) = rule
            .whole
            .query
            .extensions()
            .chain(gates)
            .partition(|(polarity, query)| {
                *polarity == Polarity::Require && query.extensions().next().is_none()
            });
        // More of the graph cannot spoil a plain `require`, so one witness is enough for it.
        let gates = rule
            .gates
            .iter()
            .filter(|(polarity, _)| *polarity == Polarity::Require);
        for (_, gate) in gates {
            let found = context.exists(gate.anywhere(&rule.shape), work)?;
            debug_assert_eq!(found, Found::Yes);
        }
        context.exists(rule.at_match(), work)?;
        for (_, query) in witnessed {
            part.nodes
                .extend(query.nodes.iter().map(|&node| work.bindings.nodes[node]));
            part.edges
                .extend(query.edges.iter().map(|&edge| work.bindings.edges[edge]));
        }
        let images = variant
            .top
            .pattern
            .nodes
            .clone()
            .map(|node| (node, FxHashSet::from_iter([work.bindings.nodes[node]])));
        let candidates = Candidates {
            rule,
            store: context.store,
            bindings: &work.bindings,
            images: images.collect(),
        };
        for (_, query) in open {
            candidates.clone().add_to(&mut part, query);
        }
        Ok(part.closed(context.store))
    }

    /// Adds what the step may delete or copy, and the simple edges that it may make a second of.
    fn add_affected(&mut self, rule: &CompiledRule, bindings: &Bindings, store: &Store) {
        let variant = rule.variant();
        let image = |node: RuleNode| bindings.nodes[variant.original(node)];
        let merges_matter = variant.approach == Approach::SinglePushout
            || !variant.signature.roles.are_plain()
            || !variant.signature.roles.subsorts.is_flat();
        let merged = variant
            .top
            .merges
            .iter()
            .filter(|_| merges_matter)
            .flat_map(|&(one, other)| [one, other]);
        let changed = variant
            .top
            .deleted_nodes
            .iter()
            .chain(&variant.originals)
            .copied()
            .chain(merged);
        self.add_above(changed.map(image), store);
        for index in variant.top.new_edges.clone() {
            let edge = &variant.edges[index];
            let mut values = Vec::new();
            let may_exist = edge.role != Role::Plain
                && edge
                    .nodes
                    .iter()
                    .all(|node| !variant.top.new_nodes.contains(node));
            if may_exist && edge.compute(&bindings.values, &mut values).is_ok() {
                let nodes = edge.nodes.iter().copied().map(image).collect_vec();
                self.edges
                    .extend(store.parallel_edges(rule.shape.kinds[index], &nodes, &values));
            }
        }
    }
}

/// For some nodes of a rule, sets that hold every image that they can have.
#[derive(Clone)]
struct Candidates<'a> {
    rule: &'a CompiledRule,
    store: &'a Store,
    bindings: &'a Bindings,
    images: FxHashMap<RuleNode, FxHashSet<NodeSlot>>,
}

impl<'a> Candidates<'a> {
    /// Adds every item that a match of `query` could use, edge by edge along the shortest lists.
    fn add_to(mut self, part: &mut Part, query: &Query) {
        let mut open = query.edges.clone();
        while let Some(next) = open.iter().position_min_by_key(|&&edge| self.edges(edge).0) {
            let edge = open.swap_remove(next);
            let pattern = &self.rule.variant().edges[edge];
            // A symmetric edge is also read with its places swapped.
            let ways = 0..=usize::from(pattern.is_symmetric);
            let store = self.store;
            let image =
                |(edge, way): (EdgeSlot, usize), place: usize| store.node_at(edge, place ^ way);
            let fits = |&found: &(EdgeSlot, usize)| {
                pattern.nodes.iter().enumerate().all(|(place, node)| {
                    self.images
                        .get(node)
                        .is_none_or(|images| images.contains(&image(found, place)))
                })
            };
            let found = self
                .edges(edge)
                .1
                .cartesian_product(ways)
                .filter(fits)
                .collect_vec();
            for (place, &node) in pattern.nodes.iter().enumerate() {
                let images = found.iter().map(|&found| image(found, place));
                self.images.insert(node, images.collect());
            }
            if found.is_empty() {
                return;
            }
            part.edges.extend(found.into_iter().map(|(edge, _)| edge));
        }
        for node in query
            .nodes
            .iter()
            .filter(|node| !self.images.contains_key(node))
        {
            part.nodes
                .extend(self.store.nodes_of(self.rule.shape.sorts[*node]));
        }
        for (_, inner) in query.extensions() {
            self.clone().add_to(part, inner);
        }
    }

    /// The fewest edges that hold every image of `edge`, and their number.
    fn edges(&self, edge: RuleEdge) -> (usize, Box<dyn Iterator<Item = EdgeSlot> + 'a>) {
        let store = self.store;
        let variant = self.rule.variant();
        let kind = self.rule.shape.kinds[edge];
        let pattern = &variant.edges[edge];
        let images_at = |place: usize| self.images.get(&pattern.nodes[place]);
        let by_place = (0..pattern.nodes.len()).filter_map(|place| {
            let lists = images_at(place)?
                .iter()
                .filter_map(|&node| store.list_at(node, kind, place));
            Some(lists.collect_vec())
        });
        let by_index = store
            .vocabulary()
            .indexes(kind)
            .iter()
            .enumerate()
            .filter_map(|(number, index)| {
                let key = match *index {
                    Index::Value(place) => match &pattern.values[place] {
                        Formula::Variable(variable)
                            if !variant.top.pattern.variables.contains(variable) =>
                        {
                            return None;
                        }
                        known => Key::of_value(&known.evaluate(&self.bindings.values).ok()?),
                    },
                    Index::Item { .. } | Index::Computed(_) => return None,
                    Index::Pair(one, other) => {
                        let only = |place| images_at(place)?.iter().copied().exactly_one().ok();
                        store.pair_key(kind, [only(one)?, only(other)?])?
                    }
                };
                Some(Vec::from_iter(store.lookup(kind, number, key)))
            });
        let sized = by_place
            .chain(by_index)
            .map(|lists| (lists.iter().map(|(list, _)| list.len as usize).sum(), lists));
        match sized.min_by_key(|(size, _)| *size) {
            Some((size, lists)) => (
                size,
                Box::new(
                    lists
                        .into_iter()
                        .flat_map(move |(list, link)| store.walk(kind, list, link)),
                ),
            ),
            None => (
                store.edges_of(kind).len(),
                Box::new(store.edges_of(kind).iter().copied()),
            ),
        }
    }
}
