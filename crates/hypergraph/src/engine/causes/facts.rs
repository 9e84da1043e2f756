//! Items and sets of items, in names that outlast the slots of the store.

use smallvec::{SmallVec, smallvec};

use crate::engine::footprint::{End, Items};
use crate::engine::store::{EdgeId, EdgeSlot, KindId, NodeId, NodeSlot, SortId, Store, Vocabulary};
use crate::{Expr, Hypergraph, Item, Name, Value, edge, node};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Class {
    Node(SortId),
    Edge(KindId),
}

/// An item that exists at some time. Nodes are given by serial number, and a node is its own only node.
#[derive(Clone, Debug)]
pub(super) struct Fact {
    pub(super) class: Class,
    pub(super) nodes: SmallVec<[u64; 2]>,
    pub(super) values: SmallVec<[Value; 1]>,
    pub(super) edge: Option<EdgeId>,
}

/// Some items.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Topic {
    Edge(EdgeId),
    /// Those with these nodes and values, where `None` is any.
    Like {
        class: Class,
        nodes: SmallVec<[Option<u64>; 2]>,
        values: SmallVec<[Option<Value>; 1]>,
    },
}

impl Fact {
    pub(super) fn node(family: SortId, node: NodeId) -> Self {
        Self {
            class: Class::Node(family),
            nodes: smallvec![node.serial],
            values: SmallVec::new(),
            edge: None,
        }
    }

    pub(super) fn edge(edge: EdgeSlot, store: &Store) -> Self {
        Self {
            class: Class::Edge(store.kind(edge)),
            nodes: store
                .edge_nodes(edge)
                .map(|node| store.node_id(node).serial)
                .collect(),
            values: store.edge_values(edge).into(),
            edge: Some(store.edge_id(edge)),
        }
    }

    /// As a user would write it. `start` gives the nodes their names.
    pub(super) fn item(&self, vocabulary: &Vocabulary, start: &Hypergraph) -> Item {
        let name = |&serial: &u64| Name::from(&*start.node_name(serial as usize));
        let Class::Edge(kind) = self.class else {
            return node(name(&self.nodes[0]));
        };
        let kind = &vocabulary[kind];
        let (sources, targets) = self.nodes.split_at(kind.sources);
        Item {
            ends: Some([sources, targets].map(|nodes| nodes.iter().map(name).collect())),
            values: self.values.iter().cloned().map(Expr::Value).collect(),
            ..edge(kind.label.clone(), [""; 0], [])
        }
    }
}

impl Topic {
    /// `None` for items that only the step itself can make.
    pub(super) fn of(items: &Items, store: &Store) -> Option<Self> {
        let serial = |end: &End<NodeSlot>| match *end {
            End::Any => Some(None),
            End::New => None,
            End::Is(node) => Some(Some(store.node_id(node).serial)),
        };
        Some(match items {
            Items::Nodes(family, end) => Self::Like {
                class: Class::Node(*family),
                nodes: smallvec![serial(end)?],
                values: SmallVec::new(),
            },
            Items::Edges(edges) => match edges.only {
                Some(edge) => Self::Edge(store.edge_id(edge)),
                None => Self::Like {
                    class: Class::Edge(edges.kind),
                    nodes: edges.ends.iter().map(serial).collect::<Option<_>>()?,
                    values: edges.values.clone(),
                },
            },
        })
    }
}
