//! The mutable graph.
//!
//! Each node has one list of edges for each kind and place, so a search never looks at an edge that
//! cannot match. Freed slots are reused last in, first out, so undoing restores every slot.

mod export;
mod hashed;
mod ids;
mod layout;
mod list;
mod part;
mod vocabulary;
mod warming;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(crate) use hashed::Key;
pub use ids::{EdgeId, NodeId};
pub(crate) use ids::{EdgeSlot, KindId, NodeSlot, SortId};
pub(crate) use layout::load;
pub(crate) use list::List;
use list::{HEADER, KIND, LINK, NEXT, NODE, NONE, POSITION, STAMP, VALUES, at};
pub(crate) use part::Part;
pub(crate) use vocabulary::{Index, Kind, PortSet, Vocabulary};

use crate::Value;

/// A node with more edges than this is heavy, and its slot stays so.
const HEAVY: u32 = 24;

#[derive(Clone, Debug)]
struct Node {
    sort: SortId,
    family: SortId,
    degree: u32,
    /// The part of its degree that is due to attributes.
    attributes: u32,
    serial: u64,
    /// Its position among the members of its sort, or `NONE` once it is removed.
    position: u32,
    first_port: u32,
    /// Those that have an edge.
    used_ports: PortSet,
    heavy: bool,
}

/// The edges of one kind that have one node at one place. The ports of a node form a chain.
#[derive(Clone, Debug)]
struct Port {
    kind: KindId,
    place: u32,
    list: List,
    next: u32,
}

/// The slots of one sort or kind.
#[derive(Clone, Debug, Default)]
struct Members<T> {
    live: Vec<T>,
    free: Vec<T>,
}

impl<T: Copy> Members<T> {
    fn clear(&mut self) {
        self.live.clear();
        self.free.clear();
    }

    /// Frees the member at `position`, and returns the one that moves there.
    #[inline]
    fn remove(&mut self, position: u32) -> Option<T> {
        self.free.push(self.live.swap_remove(position as usize));
        self.live.get(position as usize).copied()
    }
}

/// What each step asks the vocabulary about a kind, one load away.
#[derive(Clone, Copy, Debug)]
struct Counts {
    places: u32,
    first_port: u32,
    values: u32,
    indexes: u32,
    /// 1 for an attribute, and else 0.
    attributes: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Store {
    vocabulary: Arc<Vocabulary>,
    counts: Vec<Counts>,
    nodes: Vec<Node>,
    by_sort: Vec<Members<NodeSlot>>,
    by_kind: Vec<Members<EdgeSlot>>,
    words: Vec<u32>,
    values: Vec<Value>,
    ports: Vec<Port>,
    hashed: FxHashMap<(KindId, u32, Key), List>,
    /// The nodes that a merge has moved from their first slots, by serial number.
    moved: FxHashMap<u64, NodeSlot>,
    /// It grows with each change of the edges.
    version: u64,
}

/// Reading.
impl Store {
    #[inline]
    pub(crate) fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    /// The bytes in use; `None` if the slots are about to run out.
    pub(crate) fn bytes(&self) -> Option<usize> {
        let longest = self
            .words
            .len()
            .max(self.nodes.len())
            .max(self.values.len());
        // A fifth byte for each word pays for the lists of members.
        let edges = self.words.len() * 5 + size_of_val(&*self.values);
        let nodes = size_of_val(&*self.nodes) + size_of_val(&*self.ports);
        (longest <= (u32::MAX / 2) as usize).then_some(edges + nodes)
    }

    pub(crate) fn node_count(&self) -> usize {
        self.by_sort.iter().map(|members| members.live.len()).sum()
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.by_kind.iter().map(|members| members.live.len()).sum()
    }

    /// No slot of a node has a number as high as this.
    pub(crate) fn node_bound(&self) -> usize {
        self.nodes.len()
    }

    /// The nodes of a family of sorts. Removing a node moves only the last one of this list.
    #[inline]
    pub(crate) fn nodes_of(&self, sort: SortId) -> &[NodeSlot] {
        &self.by_sort[sort.index()].live
    }

    /// Removing an edge moves only the last one of this list.
    #[inline]
    pub(crate) fn edges_of(&self, kind: KindId) -> &[EdgeSlot] {
        &self.by_kind[kind.index()].live
    }

    pub(crate) fn all_nodes(&self) -> impl Iterator<Item = NodeSlot> {
        self.by_sort
            .iter()
            .flat_map(|members| &members.live)
            .copied()
    }

    pub(crate) fn all_edges(&self) -> impl Iterator<Item = EdgeSlot> {
        self.by_kind
            .iter()
            .flat_map(|members| &members.live)
            .copied()
    }

    #[inline]
    pub(crate) fn has_node(&self, node: NodeSlot) -> bool {
        self.nodes[node.index()].position != NONE
    }

    #[inline]
    pub(crate) fn has_edge(&self, edge: EdgeSlot) -> bool {
        self.words[edge.index() + POSITION] != NONE
    }

    #[inline]
    pub(crate) fn node_id(&self, slot: NodeSlot) -> NodeId {
        let serial = self.nodes[slot.index()].serial;
        NodeId { serial, slot }
    }

    #[inline]
    pub(crate) fn edge_id(&self, slot: EdgeSlot) -> EdgeId {
        let stamp = self.words[slot.index() + STAMP];
        EdgeId { slot, stamp }
    }

    /// Where the node is, if it still exists.
    #[inline]
    pub(crate) fn find_node(&self, node: NodeId) -> Option<NodeSlot> {
        match self.nodes.get(node.slot.index()) {
            Some(record) if record.serial == node.serial && record.position != NONE => {
                Some(node.slot)
            }
            _ => self.moved.get(&node.serial).copied(),
        }
    }

    /// Where the edge is, if it still exists. An identifier from another store may point anywhere.
    #[inline]
    pub(crate) fn find_edge(&self, edge: EdgeId) -> Option<EdgeSlot> {
        let header = self
            .words
            .get(edge.slot.index()..)?
            .first_chunk::<HEADER>()?;
        let members = self.by_kind.get(header[KIND] as usize)?;
        let is_live = members.live.get(header[POSITION] as usize) == Some(&edge.slot);
        (is_live && header[STAMP] == edge.stamp).then_some(edge.slot)
    }

    #[inline]
    pub(crate) fn sort(&self, node: NodeSlot) -> SortId {
        self.nodes[node.index()].sort
    }

    #[inline]
    pub(crate) fn family(&self, node: NodeSlot) -> SortId {
        self.nodes[node.index()].family
    }

    pub(crate) fn version(&self) -> u64 {
        self.version
    }

    /// The degree of `node` without its attributes.
    #[inline]
    pub(crate) fn firm_degree(&self, node: NodeSlot) -> u32 {
        let record = &self.nodes[node.index()];
        record.degree - record.attributes
    }

    /// How many places of edges hold `node`.
    #[inline]
    pub(crate) fn degree(&self, node: NodeSlot) -> u32 {
        self.nodes[node.index()].degree
    }

    #[inline]
    pub(crate) fn used_ports(&self, node: NodeSlot) -> PortSet {
        self.nodes[node.index()].used_ports
    }

    #[inline]
    pub(crate) fn is_heavy(&self, node: NodeSlot) -> bool {
        self.nodes[node.index()].heavy
    }

    #[inline]
    pub(crate) fn kind(&self, edge: EdgeSlot) -> KindId {
        KindId(self.words[edge.index() + KIND])
    }

    #[inline]
    fn arity(&self, kind: KindId) -> usize {
        self.counts[kind.index()].places as usize
    }

    #[inline]
    fn index_count(&self, kind: KindId) -> usize {
        self.counts[kind.index()].indexes as usize
    }

    #[inline]
    pub(crate) fn node_at(&self, edge: EdgeSlot, place: usize) -> NodeSlot {
        NodeSlot(self.words[at(edge, place, NODE)])
    }

    #[inline]
    pub(crate) fn edge_nodes(&self, edge: EdgeSlot) -> impl ExactSizeIterator<Item = NodeSlot> {
        (0..self.arity(self.kind(edge))).map(move |place| self.node_at(edge, place))
    }

    #[inline]
    pub(crate) fn edge_values(&self, edge: EdgeSlot) -> &[Value] {
        let count = self.counts[self.kind(edge).index()].values as usize;
        &self.values[self.words[edge.index() + VALUES] as usize..][..count]
    }

    /// The edge after `edge` in the list that it is threaded onto by this link.
    #[inline]
    pub(crate) fn next_in_list(&self, edge: EdgeSlot, link: usize) -> EdgeSlot {
        EdgeSlot(self.words[at(edge, link, NEXT)])
    }

    /// The edges of `list`, which they are threaded onto by this link.
    #[inline]
    pub(crate) fn walk(
        &self,
        list: &List,
        link: usize,
    ) -> impl Iterator<Item = EdgeSlot> + use<'_> {
        let mut edge = list.head.get();
        (0..list.len).map(move |_| {
            let next = self.next_in_list(edge, link);
            std::mem::replace(&mut edge, next)
        })
    }

    #[inline]
    fn find_port(&self, node: NodeSlot, kind: KindId, place: usize) -> Option<usize> {
        let mut index = self.nodes[node.index()].first_port as usize;
        loop {
            let port = self.ports.get(index)?;
            if port.kind == kind && port.place == place as u32 {
                return Some(index);
            }
            index = port.next as usize;
        }
    }

    /// The edges of this kind that have `node` at this place, if there are any. The place is their link.
    #[inline]
    pub(crate) fn port(&self, node: NodeSlot, kind: KindId, place: usize) -> Option<&List> {
        let list = &self.ports[self.find_port(node, kind, place)?].list;
        (list.len > 0).then_some(list)
    }

    /// The lists of the edges at `node`, each with its kind and the place of the node.
    pub(crate) fn ports(&self, node: NodeSlot) -> impl Iterator<Item = (KindId, usize, &List)> {
        let first = self.ports.get(self.nodes[node.index()].first_port as usize);
        let ports = std::iter::successors(first, |port| self.ports.get(port.next as usize));
        ports.map(|port| (port.kind, port.place as usize, &port.list))
    }

    /// The edges at `node`, once for each place.
    pub(crate) fn incident(&self, node: NodeSlot) -> impl Iterator<Item = EdgeSlot> {
        self.ports(node)
            .flat_map(|(_, place, list)| self.walk(list, place))
    }
}

/// Writing.
impl Store {
    /// Empties the store, and keeps its memory.
    pub(crate) fn reset(&mut self, vocabulary: &Arc<Vocabulary>) {
        if !Arc::ptr_eq(&self.vocabulary, vocabulary) {
            self.vocabulary = Arc::clone(vocabulary);
            self.fit_vocabulary();
        }
        self.by_sort.iter_mut().for_each(Members::clear);
        self.by_kind.iter_mut().for_each(Members::clear);
        self.nodes.clear();
        self.words.clear();
        self.values.clear();
        self.ports.clear();
        self.hashed.clear();
        self.moved.clear();
        self.version += 1;
    }

    fn fit_vocabulary(&mut self) {
        let vocabulary = &self.vocabulary;
        let counts = vocabulary.kinds().map(|kind| Counts {
            places: vocabulary[kind].sorts.len() as u32,
            first_port: vocabulary.first_port(kind) as u32,
            values: vocabulary[kind].values as u32,
            indexes: vocabulary.indexes(kind).len() as u32,
            attributes: vocabulary.is_attribute(kind).into(),
        });
        self.counts = counts.collect();
        self.by_sort
            .resize_with(self.vocabulary.sorts().len(), Members::default);
        self.by_kind
            .resize_with(self.vocabulary.kinds().len(), Members::default);
    }

    /// Lets `add` enter new sorts and kinds.
    pub(crate) fn extend_vocabulary<T>(&mut self, add: impl FnOnce(&mut Vocabulary) -> T) -> T {
        let vocabulary = Arc::make_mut(&mut self.vocabulary);
        let added = add(vocabulary);
        if vocabulary.kinds().len() > self.counts.len()
            || vocabulary.sorts().len() > self.by_sort.len()
        {
            self.fit_vocabulary();
        }
        added
    }

    #[inline]
    pub(crate) fn add_node(&mut self, sort: SortId, serial: u64) -> NodeSlot {
        let family = self.vocabulary.family(sort);
        let members = &mut self.by_sort[family.index()];
        let node = members.free.pop().unwrap_or_else(|| {
            self.nodes.push(Node {
                sort,
                family,
                degree: 0,
                attributes: 0,
                serial,
                position: NONE,
                first_port: NONE,
                used_ports: PortSet::default(),
                heavy: false,
            });
            NodeSlot(self.nodes.len() as u32 - 1)
        });
        let record = &mut self.nodes[node.index()];
        record.sort = sort;
        record.serial = serial;
        record.position = members.live.len() as u32;
        members.live.push(node);
        node
    }

    /// Removes a node that has no edges. Tells whether a merge had moved it.
    #[inline]
    pub(crate) fn remove_node(&mut self, node: NodeSlot) -> bool {
        debug_assert!(self.has_node(node) && self.degree(node) == 0);
        let Node {
            family,
            position,
            serial,
            ..
        } = self.nodes[node.index()];
        if let Some(last) = self.by_sort[family.index()].remove(position) {
            self.nodes[last.index()].position = position;
        }
        self.nodes[node.index()].position = NONE;
        !self.moved.is_empty() && self.moved.remove(&serial).is_some()
    }

    /// Makes the slot of `node` that of the node with this serial number, wherever that was before.
    pub(crate) fn renumber(&mut self, node: NodeSlot, serial: u64) {
        let old = std::mem::replace(&mut self.nodes[node.index()].serial, serial);
        self.moved.remove(&old);
        self.moved.insert(serial, node);
    }

    #[inline]
    fn new_block(&mut self, kind: KindId) -> EdgeSlot {
        let start = self.words.len();
        let links = self.arity(kind) + self.index_count(kind);
        self.words.resize(start + HEADER + links * LINK, NONE);
        self.words[start + KIND] = kind.0;
        self.words[start + VALUES] = self.values.len() as u32;
        let values = self.values.len() + self.vocabulary[kind].values;
        self.values.resize(values, Value::Int(0));
        EdgeSlot(start as u32)
    }

    #[inline]
    fn new_port(&mut self, node: NodeSlot, kind: KindId, place: usize) -> usize {
        let index = self.ports.len();
        self.ports.push(Port {
            kind,
            place: place as u32,
            list: List::default(),
            next: std::mem::replace(&mut self.nodes[node.index()].first_port, index as u32),
        });
        index
    }

    pub(crate) fn add_edge(
        &mut self,
        kind: KindId,
        stamp: u32,
        nodes: impl Iterator<Item = NodeSlot>,
        values: impl Iterator<Item = Value>,
    ) -> EdgeSlot {
        self.version += 1;
        let free = self.by_kind[kind.index()].free.pop();
        let edge = free.unwrap_or_else(|| self.new_block(kind));
        let live = &mut self.by_kind[kind.index()].live;
        self.words[edge.index() + POSITION] = live.len() as u32;
        self.words[edge.index() + STAMP] = stamp;
        live.push(edge);
        let start = self.words[edge.index() + VALUES] as usize;
        for (slot, value) in self.values[start..].iter_mut().zip(values) {
            *slot = value;
        }
        let counts = self.counts[kind.index()];
        let mut grown: SmallVec<[NodeSlot; 2]> = SmallVec::new();
        for (place, node) in nodes.enumerate() {
            debug_assert!(
                self.has_node(node) && self.family(node) == self.vocabulary[kind].sorts[place]
            );
            self.words[at(edge, place, NODE)] = node.0;
            let found = self.find_port(node, kind, place);
            let port = found.unwrap_or_else(|| self.new_port(node, kind, place));
            self.ports[port].list.insert(&mut self.words, edge, place);
            let record = &mut self.nodes[node.index()];
            record.degree += 1;
            record.attributes += counts.attributes;
            record.used_ports.insert(counts.first_port as usize + place);
            if record.degree > HEAVY && !record.heavy {
                record.heavy = true;
                grown.push(node);
            }
        }
        // The older edges come first, so that an index keeps the order of insertion.
        for node in grown {
            for older in self.incident(node).collect::<Vec<_>>() {
                self.enter_indexes(older, self.kind(older));
            }
        }
        self.enter_indexes(edge, kind);
        edge
    }

    /// Removes an edge. Its nodes and values can be read until another edge is added.
    pub(crate) fn remove_edge(&mut self, edge: EdgeSlot) {
        debug_assert!(self.has_edge(edge));
        let kind = self.kind(edge);
        self.version += 1;
        self.leave_indexes(edge, kind);
        let counts = self.counts[kind.index()];
        for place in 0..counts.places as usize {
            let node = self.node_at(edge, place);
            let port = self.find_port(node, kind, place);
            let record = &mut self.nodes[node.index()];
            record.degree -= 1;
            record.attributes -= counts.attributes;
            if let Some(port) = port {
                let list = &mut self.ports[port].list;
                list.remove(&mut self.words, edge, place);
                if list.len == 0 {
                    record.used_ports.remove(counts.first_port as usize + place);
                }
            }
        }
        let position = self.words[edge.index() + POSITION];
        if let Some(last) = self.by_kind[kind.index()].remove(position) {
            self.words[last.index() + POSITION] = position;
        }
        self.words[edge.index() + POSITION] = NONE;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Hypergraph, edge};

    #[test]
    fn a_reused_slot_does_not_answer_to_the_old_identifier() {
        let graph = Hypergraph::from_items([edge("e", ["a"], ["b"])]).unwrap();
        let mut store = load(Vocabulary::default(), &graph);
        let old = store.edge_id(store.all_edges().next().unwrap());
        let nodes: Vec<_> = store.edge_nodes(old.slot).collect();
        store.remove_edge(old.slot);
        assert_eq!(store.find_edge(old), None);
        let new = store.add_edge(KindId(0), 7, nodes.into_iter(), std::iter::empty());
        assert_eq!(new, old.slot);
        assert_eq!(store.find_edge(old), None);
        assert_eq!(store.find_edge(store.edge_id(new)), Some(new));
    }
}
