//! A test that rules out most rooted rules without a search: does some root have the right surroundings?

use crate::engine::matching::queries::{Query, Shape};
use crate::engine::store::{KindId, NodeSlot, PortSet, Store, Vocabulary};
use crate::grammar::lowered::RuleNode;

/// With more flags of one kind in the graph, or more edges in one list, the test gives no answer.
const FEW: usize = 4;

/// A node of the left side that has a flag: an edge with no other node and no value.
#[derive(Clone, Debug)]
pub(super) struct Anchor {
    flag: KindId,
    ports: PortSet,
    neighbours: Vec<Neighbour>,
}

/// The node at the other end of an edge with two places.
#[derive(Clone, Copy, Debug)]
struct Neighbour {
    kind: KindId,
    /// The place of the anchor's port.
    place: usize,
    ports: PortSet,
}

impl Anchor {
    pub(super) fn all_of(shape: &Shape, query: &Query, vocabulary: &Vocabulary) -> Vec<Self> {
        let edges = &shape.variant.edges;
        let ports_of = |node: RuleNode| shape.port_set(node, &query.edges, vocabulary);
        let mut anchors = Vec::new();
        for &flag in &query.edges {
            let ([node], []) = (&edges[flag].nodes[..], &edges[flag].values[..]) else {
                continue;
            };
            let neighbours = shape
                .places_of(*node, &query.edges)
                .filter(|&(edge, _)| edges[edge].nodes.len() == 2)
                .map(|(edge, place)| Neighbour {
                    kind: shape.kinds[edge],
                    place: shape.port(edge, place).1,
                    ports: ports_of(edges[edge].nodes[1 - place]),
                });
            anchors.push(Self {
                flag: shape.kinds[flag],
                ports: ports_of(*node),
                neighbours: neighbours.collect(),
            });
        }
        anchors
    }

    /// Whether `store` certainly has no image for the node.
    #[inline]
    pub(super) fn is_missed(&self, store: &Store) -> bool {
        let flags = store.edges_of(self.flag);
        let may_fit = |node: NodeSlot| {
            store.used_ports(node).includes(self.ports)
                && self
                    .neighbours
                    .iter()
                    .all(|neighbour| neighbour.may_be_at(node, store))
        };
        flags.len() <= FEW && !flags.iter().any(|&flag| may_fit(store.node_at(flag, 0)))
    }
}

impl Neighbour {
    #[inline]
    fn may_be_at(self, anchor: NodeSlot, store: &Store) -> bool {
        let Some(list) = store.port(anchor, self.kind, self.place) else {
            return false;
        };
        list.len as usize > FEW
            || store.walk(self.kind, list, self.place).any(|edge| {
                let other = store.beyond(edge, anchor, 1 - self.place);
                store.used_ports(other).includes(self.ports)
            })
    }
}
