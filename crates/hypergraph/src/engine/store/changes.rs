//! Adding and removing nodes and edges.

use std::sync::Arc;

use smallvec::SmallVec;

use super::list::{HEADER, KIND, LINK, NODE, NONE, POSITION, STAMP, VALUES, at};
use super::{
    Counts, EdgeSlot, End, KindId, List, Members, Node, NodeSlot, Port, PortSet, SortId, Store,
    Vocabulary,
};
use crate::Value;

/// A node with more edges than this is heavy, and its slot stays so.
const HEAVY: u32 = 24;

impl Counts {
    /// The place of the port at which this place of `edge` is listed, and its entry there.
    #[inline]
    fn listing(self, edge: EdgeSlot, place: usize) -> (usize, EdgeSlot) {
        if self.is_symmetric {
            (0, EdgeSlot(End::new(edge, place).0))
        } else {
            (place, edge)
        }
    }
}

impl Store {
    /// Empties the store, and keeps its memory.
    pub(crate) fn reset(&mut self, vocabulary: &Arc<Vocabulary>) {
        if !Arc::ptr_eq(&self.vocabulary, vocabulary) {
            self.vocabulary = Arc::clone(vocabulary);
            self.fit_vocabulary();
        }
        self.by_sort.iter_mut().for_each(Members::clear);
        self.by_kind.iter_mut().for_each(Members::clear);
        self.loops.fill(0);
        self.nodes.clear();
        self.words.clear();
        self.values.clear();
        self.ports.clear();
        self.hashed.clear();
        self.moved.clear();
        self.versions.touch_all(self.counts.len());
    }

    fn fit_vocabulary(&mut self) {
        let vocabulary = &self.vocabulary;
        let counts = vocabulary.kinds().map(|kind| Counts {
            places: vocabulary[kind].sorts.len() as u32,
            first_port: vocabulary.first_port(kind) as u32,
            values: vocabulary[kind].values as u32,
            indexes: vocabulary.indexes(kind).len() as u32,
            attributes: vocabulary.is_attribute(kind).into(),
            is_symmetric: vocabulary[kind].is_symmetric,
        });
        self.counts = counts.collect();
        self.versions.touch_all(self.counts.len());
        self.loops.resize(self.counts.len(), 0);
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
        self.versions.touch_nodes();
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
        self.versions.touch_nodes();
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
        // The ends of a symmetric edge rely on an even slot.
        let padding = if self.is_symmetric(kind) {
            self.words.len() % 2
        } else {
            0
        };
        let start = self.words.len() + padding;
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

    #[inline]
    fn is_loop(&self, edge: EdgeSlot, counts: Counts) -> bool {
        counts.places == 2 && self.node_at(edge, 0) == self.node_at(edge, 1)
    }

    pub(crate) fn add_edge(
        &mut self,
        kind: KindId,
        stamp: u32,
        nodes: impl Iterator<Item = NodeSlot>,
        values: impl Iterator<Item = Value>,
    ) -> EdgeSlot {
        self.versions.touch(kind);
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
                self.has_node(node) && self.vocabulary[kind].admits(place, self.family(node))
            );
            self.words[at(edge, place, NODE)] = node.0;
            let (place, entry) = counts.listing(edge, place);
            let found = self.find_port(node, kind, place);
            let port = found.unwrap_or_else(|| self.new_port(node, kind, place));
            self.ports[port].list.insert(&mut self.words, entry, place);
            let record = &mut self.nodes[node.index()];
            record.degree += 1;
            record.attributes += counts.attributes;
            record.used_ports.insert(counts.first_port as usize + place);
            if record.degree > HEAVY && !record.heavy {
                record.heavy = true;
                grown.push(node);
            }
        }
        if self.is_loop(edge, counts) {
            self.loops[kind.index()] += 1;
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
        self.versions.touch(kind);
        self.leave_indexes(edge, kind);
        let counts = self.counts[kind.index()];
        if self.is_loop(edge, counts) {
            self.loops[kind.index()] -= 1;
        }
        for place in 0..counts.places as usize {
            let node = self.node_at(edge, place);
            let (place, entry) = counts.listing(edge, place);
            let port = self.find_port(node, kind, place);
            let record = &mut self.nodes[node.index()];
            record.degree -= 1;
            record.attributes -= counts.attributes;
            if let Some(port) = port {
                let list = &mut self.ports[port].list;
                list.remove(&mut self.words, entry, place);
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
    use crate::engine::store::load;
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
