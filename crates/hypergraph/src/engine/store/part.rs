//! Parts of the store, and the edges that are like a given one.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{EdgeSlot, Index, Key, KindId, NodeSlot, Store};
use crate::Value;
use crate::graphs::Role;

/// Some nodes, and some edges among them.
#[derive(Default)]
pub(crate) struct Part {
    pub(crate) nodes: Vec<NodeSlot>,
    pub(crate) edges: Vec<EdgeSlot>,
}

impl Part {
    pub(crate) fn whole(store: &Store) -> Self {
        Self {
            nodes: store.nodes_in_order(),
            edges: store
                .all_edges()
                .sorted_by_key(|&edge| store.edge_id(edge).stamp)
                .collect(),
        }
    }

    /// Adds the edges at `nodes`, and at every element that points to one of them, however indirectly.
    pub(crate) fn add_above(&mut self, nodes: impl IntoIterator<Item = NodeSlot>, store: &Store) {
        let mut seen = FxHashSet::default();
        let mut pending: Vec<NodeSlot> = nodes.into_iter().collect();
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                for edge in store.incident(node) {
                    self.edges.push(edge);
                    pending.extend(store.owner(edge));
                }
            }
        }
    }

    /// The same with the nodes of its edges, each item once, and the nodes by serial number.
    pub(crate) fn closed(mut self, store: &Store) -> Self {
        self.edges.sort_unstable();
        self.edges.dedup();
        self.nodes
            .extend(self.edges.iter().flat_map(|&edge| store.edge_nodes(edge)));
        self.nodes
            .sort_unstable_by_key(|&node| store.node_id(node).serial);
        self.nodes.dedup();
        self
    }
}

impl Store {
    /// The element whose body `edge` is.
    pub(crate) fn owner(&self, edge: EdgeSlot) -> Option<NodeSlot> {
        (self.vocabulary.role(self.kind(edge)) == Role::Body).then(|| self.node_at(edge, 0))
    }

    /// The edges of this kind with these nodes and values, found along the shortest list that holds them.
    /// A symmetric loop may come twice.
    pub(crate) fn parallel_edges<'a>(
        &'a self,
        kind: KindId,
        nodes: &'a [NodeSlot],
        values: &'a [Value],
    ) -> impl Iterator<Item = EdgeSlot> + 'a {
        let by_place = (0..nodes.len()).map(|place| self.list_at(nodes[place], kind, place));
        let by_index =
            self.vocabulary
                .indexes(kind)
                .iter()
                .enumerate()
                .filter_map(|(number, index)| {
                    let key = match *index {
                        Index::Value(place) => Key::of_value(&values[place]),
                        Index::Pair(one, other) => {
                            self.pair_key(kind, [nodes[one], nodes[other]])?
                        }
                        Index::Item { .. } | Index::Computed(_) => return None,
                    };
                    Some(self.lookup(kind, number, key))
                });
        let shortest = by_place
            .chain(by_index)
            .min_by_key(|list| list.map_or(0, |(list, _)| list.len));
        let unlisted = if shortest.is_none() {
            self.edges_of(kind)
        } else {
            &[]
        };
        let listed = shortest
            .flatten()
            .into_iter()
            .flat_map(move |(list, link)| self.walk(kind, list, link));
        listed.chain(unlisted.iter().copied()).filter(move |&edge| {
            self.joins(edge, nodes.iter().copied()) && self.edge_values(edge) == values
        })
    }
}
