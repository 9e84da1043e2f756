//! Symmetric edges.
//!
//! Such an edge is stored once, with its two nodes in any order. A node has one list for all edges of a symmetric kind, at
//! place 0. That list holds the [ends](End) that are at the node, so it has a loop twice and its length is a degree.

use super::list::LINK;
use super::{EdgeSlot, KindId, NodeSlot, Store};

/// One end of a symmetric edge, and so one way to read it: from there to the other end.
///
/// The first end has the number of the edge's slot, and the second lies one link further. So link 0 of an end is the edge's
/// link for that place, and a list can hold ends as it holds edges. The slot is even and a link is odd, which tells them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct End(pub(crate) u32);

const _: () = assert!(LINK % 2 == 1);

impl End {
    #[inline]
    pub(crate) fn new(edge: EdgeSlot, place: usize) -> Self {
        debug_assert!(edge.0.is_multiple_of(2) && place < 2);
        Self(edge.0 + (place * LINK) as u32)
    }

    /// The end with this index among those of `edges`.
    #[inline]
    pub(crate) fn among(edges: &[EdgeSlot], index: usize) -> Self {
        Self::new(edges[index / 2], index % 2)
    }

    #[inline]
    pub(crate) fn place(self) -> usize {
        self.0 as usize % 2
    }

    #[inline]
    pub(crate) fn edge(self) -> EdgeSlot {
        EdgeSlot(self.0 - (self.place() * LINK) as u32)
    }
}

impl Store {
    #[inline]
    pub(crate) fn is_symmetric(&self, kind: KindId) -> bool {
        self.counts[kind.index()].is_symmetric
    }

    /// The edge that an entry of a list of this kind stands for.
    #[inline]
    pub(super) fn listed_edge(&self, kind: KindId, entry: EdgeSlot) -> EdgeSlot {
        if self.is_symmetric(kind) {
            End(entry.0).edge()
        } else {
            entry
        }
    }

    /// The node at `end`, then the other. `None` for the second end of a loop, which reads as the first does.
    #[inline]
    pub(crate) fn nodes_from(&self, end: End) -> Option<[NodeSlot; 2]> {
        let place = end.place();
        let [near, far] = [place, 1 - place].map(|place| self.node_at(end.edge(), place));
        (place == 0 || near != far).then_some([near, far])
    }

    /// Where `edge`, which is at `node`, leads: to its node at `place`, or if it is symmetric to its other end.
    #[inline]
    pub(crate) fn beyond(&self, edge: EdgeSlot, node: NodeSlot, place: usize) -> NodeSlot {
        let there = self.node_at(edge, place);
        if there == node && self.is_symmetric(self.kind(edge)) {
            self.node_at(edge, 1 - place)
        } else {
            there
        }
    }

    /// Whether `edge` has these nodes: in this order, or if it is symmetric in either.
    #[inline]
    pub(crate) fn joins(
        &self,
        edge: EdgeSlot,
        nodes: impl DoubleEndedIterator<Item = NodeSlot> + Clone,
    ) -> bool {
        self.edge_nodes(edge).eq(nodes.clone())
            || (self.is_symmetric(self.kind(edge)) && self.edge_nodes(edge).eq(nodes.rev()))
    }
}
