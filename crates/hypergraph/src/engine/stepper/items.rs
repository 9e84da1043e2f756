//! Reading a stepper's graph.

use std::borrow::Cow;

use itertools::Itertools;

use super::Stepper;
use crate::engine::store::{EdgeId, KindId, NodeId, Store};
use crate::{Hypergraph, Name, Value};

/// An edge of a [`Stepper`]'s graph, as it was when it was read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EdgeData {
    /// Its identifier.
    pub id: EdgeId,
    /// Its label.
    pub label: Name,
    /// Its values.
    pub values: Vec<Value>,
    /// Its source nodes.
    pub sources: Vec<NodeId>,
    /// Its target nodes.
    pub targets: Vec<NodeId>,
    /// Whether it is undirected. Then it has two sources, in no particular order, and no target.
    pub is_symmetric: bool,
}

impl EdgeData {
    pub(super) fn new(
        id: EdgeId,
        kind: KindId,
        nodes: &[NodeId],
        values: &[Value],
        store: &Store,
    ) -> Self {
        let kind = &store.vocabulary()[kind];
        let (sources, targets) = nodes.split_at(kind.sources);
        Self {
            id,
            label: kind.label.clone(),
            values: values.to_vec(),
            sources: sources.to_vec(),
            targets: targets.to_vec(),
            is_symmetric: kind.is_symmetric,
        }
    }
}

impl Stepper {
    pub(in crate::engine) fn store(&self) -> &Store {
        &self.core.rewriter.store
    }

    /// A copy of the graph. Its nodes and edges are in the order of [`nodes`](Self::nodes) and
    /// [`edges`](Self::edges).
    pub fn graph(&self) -> Hypergraph {
        self.store().to_graph(&self.start)
    }

    /// How many nodes the graph has.
    pub fn node_count(&self) -> usize {
        self.store().node_count()
    }

    /// How many edges it has.
    pub fn edge_count(&self) -> usize {
        self.store().edge_count()
    }

    /// How many nodes have exactly this sort. Without subsorts it takes time linear in the number of sorts.
    pub fn count_nodes(&self, sort: &str) -> usize {
        let store = self.store();
        let sorts = store
            .vocabulary()
            .sorts()
            .filter(|&own| *store.vocabulary()[own] == *sort);
        let members = |sort| store.nodes_of(store.vocabulary().family(sort));
        if self.grammar().signature().roles.subsorts.is_flat() {
            return sorts.map(|sort| members(sort).len()).sum();
        }
        sorts
            .map(|sort| {
                members(sort)
                    .iter()
                    .filter(|&&node| store.sort(node) == sort)
                    .count()
            })
            .sum()
    }

    /// How many edges have this label. It takes time linear in the number of labels.
    pub fn count_edges(&self, label: &str) -> usize {
        let store = self.store();
        let kinds = store
            .vocabulary()
            .kinds()
            .filter(|&kind| *store.vocabulary()[kind].label == *label);
        kinds.map(|kind| store.edges_of(kind).len()).sum()
    }

    /// All nodes, the oldest first.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        let store = self.store();
        store
            .nodes_in_order()
            .into_iter()
            .map(|node| store.node_id(node))
    }

    /// All edges.
    pub fn edges(&self) -> impl Iterator<Item = EdgeId> {
        let store = self.store();
        store.all_edges().map(|edge| store.edge_id(edge))
    }

    /// The name of a node, also after it is deleted. No other node has it or has had it.
    pub fn node_name(&self, node: NodeId) -> Cow<'_, str> {
        self.start.node_name(node.serial as usize)
    }

    /// The node with this name. It looks at every node.
    pub fn node_named(&self, name: &str) -> Option<NodeId> {
        let store = self.store();
        let mut nodes = store.all_nodes().map(|node| store.node_id(node));
        nodes.find(|&node| self.node_name(node) == name)
    }

    /// The sort of a node, if it is in the graph.
    pub fn sort(&self, node: NodeId) -> Option<&Name> {
        let store = self.store();
        Some(&store.vocabulary()[store.sort(store.find_node(node)?)])
    }

    /// An edge, if it is in the graph.
    pub fn edge(&self, edge: EdgeId) -> Option<EdgeData> {
        let store = self.store();
        let slot = store.find_edge(edge)?;
        let nodes = store
            .edge_nodes(slot)
            .map(|node| store.node_id(node))
            .collect_vec();
        Some(EdgeData::new(
            edge,
            store.kind(slot),
            &nodes,
            store.edge_values(slot),
            store,
        ))
    }

    /// The edges at a node, each once.
    pub fn edges_at(&self, node: NodeId) -> impl Iterator<Item = EdgeId> {
        let store = self.store();
        let edges = store
            .find_node(node)
            .into_iter()
            .flat_map(|node| store.incident(node));
        edges.unique().map(|edge| store.edge_id(edge))
    }
}
