//! What a merge of elements with open images merges besides.
//!
//! An element has one image under each arrow, so the images of two merged elements are merged too, and so on. It is enough
//! to follow the pairs that join two classes, as Hopcroft and Karp do for automata.

use std::collections::hash_map::Entry;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Around, Bindings};
use crate::engine::store::{EdgeSlot, KindId, NodeSlot, Store};
use crate::grammar::lowered::Selection;
use crate::graphs::Role;

/// What a step does beyond the effects of its levels.
#[derive(Default)]
pub(crate) struct Spread {
    pub(crate) merges: Vec<[NodeSlot; 2]>,
    /// The old values of the merged elements whose class gets a new one.
    pub(crate) replaced: Vec<EdgeSlot>,
}

/// For each node that has joined the class of another, that one.
#[derive(Default)]
struct Classes(FxHashMap<NodeSlot, NodeSlot>);

impl Classes {
    fn find(&mut self, mut node: NodeSlot) -> NodeSlot {
        while let Some(&parent) = self.0.get(&node) {
            let above = self.0.get(&parent).copied().unwrap_or(parent);
            self.0.insert(node, above);
            node = above;
        }
        node
    }

    /// Whether the two were apart.
    fn union(&mut self, pair: [NodeSlot; 2]) -> bool {
        let [one, other] = pair.map(|node| self.find(node));
        if one != other {
            self.0.insert(other, one);
        }
        one != other
    }
}

/// The edges with this role that describe `node`.
fn describing(store: &Store, node: NodeSlot, role: Role) -> impl Iterator<Item = EdgeSlot> {
    let ports = store.ports(node);
    ports
        .filter(move |&(kind, place, _)| place == 0 && store.vocabulary().role(kind) == role)
        .flat_map(|(kind, place, list)| store.walk(kind, list, place))
}

/// The two images under each arrow.
fn images(store: &Store, pair: [NodeSlot; 2]) -> impl Iterator<Item = [NodeSlot; 2]> {
    let [one, other] = pair.map(|node| {
        describing(store, node, Role::Body).flat_map(|body| store.edge_nodes(body).skip(1))
    });
    one.zip(other).map(Into::into)
}

impl Around<'_, '_> {
    /// What the merges of `selection` spread to. `None` if that would merge different values which the step does not set.
    pub(crate) fn spread(&self, selection: &Selection<'_, Bindings>) -> Option<Spread> {
        let store = self.context.store;
        let variant = self.context.rule.variant();
        let mut spread = Spread::default();
        if !variant.merges_spread {
            return Some(spread);
        }
        let mut classes = Classes::default();
        let mut stated = Vec::new();
        for (tree, _) in &selection.parts {
            for &(one, other) in &variant[tree.level].merges {
                let pair = [one, other].map(|node| tree.matched.nodes[node]);
                stated.extend(classes.union(pair).then_some(pair));
            }
        }
        let mut pending = stated
            .iter()
            .flat_map(|&pair| images(store, pair))
            .collect_vec();
        while let Some(pair) = pending.pop() {
            if classes.union(pair) {
                spread.merges.push(pair);
                pending.extend(images(store, pair));
            }
        }

        // The rule's own tests and effects see to the values of the classes that have not grown.
        let grown: FxHashSet<NodeSlot> = spread
            .merges
            .iter()
            .map(|pair| classes.find(pair[0]))
            .collect();
        let assigned = self.assigned(selection, &mut classes);
        let mut values = FxHashMap::default();
        for &node in stated.iter().chain(&spread.merges).flatten().unique() {
            let class = classes.find(node);
            for edge in describing(store, node, Role::Value).filter(|_| grown.contains(&class)) {
                let slot = (class, store.kind(edge));
                match values.entry(slot) {
                    _ if assigned.contains(&slot) => spread.replaced.push(edge),
                    Entry::Vacant(entry) => _ = entry.insert(store.edge_values(edge)),
                    Entry::Occupied(entry) if *entry.get() == store.edge_values(edge) => {}
                    Entry::Occupied(_) => return None,
                }
            }
        }
        Some(spread)
    }

    /// The classes of old elements to which the step gives a value, each with the kind of that value.
    fn assigned(
        &self,
        selection: &Selection<'_, Bindings>,
        classes: &mut Classes,
    ) -> FxHashSet<(NodeSlot, KindId)> {
        let rule = self.context.rule;
        let variant = rule.variant();
        let mut assigned = FxHashSet::default();
        for (tree, _) in &selection.parts {
            let level = &variant[tree.level];
            for index in level.new_edges.clone() {
                let edge = &variant.edges[index];
                if let (Role::Value, &[node]) = (edge.role, &edge.nodes[..])
                    && !level.new_nodes.contains(&node)
                    && !level.inherited.contains(&node)
                {
                    assigned.insert((
                        classes.find(tree.matched.nodes[node]),
                        rule.shape.kinds[index],
                    ));
                }
            }
        }
        assigned
    }
}
