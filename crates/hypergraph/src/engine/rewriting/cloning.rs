//! Cloning in place: the final pullback complement, taken on what points to the cloned nodes.

use dpo_category::Budget;
use dpo_category::approaches::Obstacle;
use dpo_category::finite::{Function, Setting, Structure};
use itertools::Itertools;

use super::Rewriter;
use crate::Variant;
use crate::engine::matching::{Bindings, Cloning, Halt};
use crate::engine::store::{EdgeSlot, NodeSlot, Part, Store};
use crate::grammar::lowered::Fate;

/// A part of the store as a structure: its nodes, each with the links of its body, then its other edges.
struct Region {
    nodes: Vec<NodeSlot>,
    /// For each item, the edge that it is, or its body.
    edges: Vec<Option<EdgeSlot>>,
    structure: Structure,
}

impl Region {
    fn new(part: Part, rule: &Variant, store: &Store) -> Self {
        let Part { nodes, edges: all } = part.closed(store);
        let mut edges = vec![None; nodes.len()];
        for edge in all {
            match store.owner(edge) {
                Some(owner) => edges[store.place_among(&nodes, owner)] = Some(edge),
                None => edges.push(Some(edge)),
            }
        }
        let mut region = Self {
            nodes,
            edges,
            structure: Structure::default(),
        };
        let mut structure = Structure::default();
        for (item, edge) in region.edges.iter().enumerate() {
            let ends = edge.iter().flat_map(|&edge| store.edge_nodes(edge));
            let links = ends.skip(usize::from(item < region.nodes.len()));
            structure.push(
                rule.signature.roles.colour(region.name(item, store)),
                links.map(|node| store.place_among(&region.nodes, node)),
            );
        }
        region.structure = structure;
        region
    }

    /// The sort or the label of an item.
    fn name<'a>(&self, item: usize, store: &'a Store) -> &'a crate::Name {
        match self.edges[item] {
            Some(edge) => &store.vocabulary()[store.kind(edge)].label,
            None => &store.vocabulary()[store.sort(self.nodes[item])],
        }
    }

    fn matched(&self, cloning: &Cloning, bindings: &Bindings, store: &Store) -> Option<Function> {
        let nodes = cloning
            .nodes
            .iter()
            .map(|&node| store.place_among(&self.nodes, bindings.nodes[node]));
        let others = &self.edges[self.nodes.len()..];
        let edges = cloning.edges.iter().map(|&edge| {
            self.nodes.len() + others.partition_point(|&other| other < Some(bindings.edges[edge]))
        });
        Function::new(nodes.chain(edges).collect(), self.structure.len())
    }
}

/// Whether the copy of `edge` with these links is another copy read backwards, as happens to a symmetric loop.
fn is_mirror_image(edge: EdgeSlot, links: &[usize], store: &Store) -> bool {
    store.is_symmetric(store.kind(edge))
        && store.edge_nodes(edge).all_equal()
        && links[0] > links[1]
}

impl Rewriter {
    /// Makes the twins of `rule`, with copies of what points to their originals, and binds them. On an
    /// error nothing has changed.
    pub(super) fn clone_nodes(
        &mut self,
        rule: &Variant,
        cloning: &Cloning,
        bindings: &mut Bindings,
        budget: &Budget,
    ) -> Result<(), Halt> {
        let store = &self.store;
        let kept = rule
            .top
            .pattern
            .edges
            .clone()
            .filter(|&edge| rule.edge_fate(edge) == Fate::Kept);
        let mut part = Part {
            nodes: cloning
                .nodes
                .iter()
                .map(|&node| bindings.nodes[node])
                .collect(),
            edges: kept.clone().map(|edge| bindings.edges[edge]).collect(),
        };
        part.add_above(
            rule.originals.iter().map(|&node| bindings.nodes[node]),
            store,
        );
        // A matched edge gets no copy, and nothing points to an edge. So a symmetric one can be left out, which spares
        // turning it the way of the match.
        let symmetric = kept.filter(|&edge| rule.edges[edge].is_symmetric);
        let left_out = symmetric.map(|edge| bindings.edges[edge]).collect_vec();
        part.edges.retain(|edge| !left_out.contains(edge));
        let region = Region::new(part, rule, store);
        let matched = region
            .matched(cloning, bindings, store)
            .expect("the region holds the match");
        let found = region.structure.final_complement(
            [&cloning.interface, &cloning.left],
            [&cloning.leg, &matched],
            &Setting {
                equations: &rule.signature.roles.equations,
                budget,
            },
            [&|item| format!("item {item}"), &|item| {
                format!("an element of sort `{}`", region.name(item, store))
            }],
        );
        let (copies, legs) = found.map_err(|obstacle| match obstacle {
            Obstacle::Limit(limit) => Halt::Limit(limit),
            other => Halt::value(
                rule,
                crate::ValueFault::Copies(dpo_category::Refusal::Gluing(other)).into(),
            ),
        })?;

        // The first copy of each item is the item itself.
        let origins = legs.inclusion.images();
        let is_new = |copy: usize| copy > 0 && origins[copy - 1] == origins[copy];
        let mut slots = Vec::new();
        for (copy, &item) in origins.iter().enumerate() {
            if let Some(&node) = region.nodes.get(item) {
                slots.push(if is_new(copy) {
                    self.add_node(self.store.sort(node))
                } else {
                    node
                });
            }
        }
        for copy in (0..origins.len()).filter(|&copy| is_new(copy)) {
            if let Some(edge) = region.edges[origins[copy]]
                && !is_mirror_image(edge, copies.links(copy), &self.store)
            {
                let links = copies.links(copy).iter().map(|&link| slots[link]);
                let values = self.store.edge_values(edge).to_vec();
                self.add_edge(
                    self.store.kind(edge),
                    slots.get(copy).copied().into_iter().chain(links),
                    values.into_iter(),
                );
            }
        }
        for (twin, item) in rule.twins().zip(cloning.left.len()..) {
            bindings.nodes[twin] = slots[legs.interface[item]];
        }
        Ok(())
    }
}
