//! The mutable graph.
//!
//! An edge is a block of words: a header, then a link for each place and one for each hash index of its kind. A link
//! threads the edge onto a circular list. Each node has one list for each kind and place, so a search never looks at an
//! edge that cannot match. Freed numbers are reused last in, first out, so undoing restores every number.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::vocabulary::{Index, Vocabulary};
use crate::{Hypergraph, Value};

pub(super) const NONE: u32 = u32::MAX;
/// A node with more edges than this is heavy, and stays so.
const HEAVY: u32 = 24;

const KIND: usize = 0;
/// The edge's position among the members of its kind, or `NONE` once it is deleted.
const SLOT: usize = 1;
const VALUES: usize = 2;
const HEADER: usize = 3;
const NODE: usize = 0;
const PREVIOUS: usize = 1;
const NEXT: usize = 2;
const LINK: usize = 3;

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) sort: u32,
    pub(super) degree: u32,
    pub(super) serial: u64,
    slot: u32,
    first_port: u32,
    heavy: bool,
}

/// A circular list of edges. A search turns it, so that the next one resumes where this one succeeded.
#[derive(Clone, Debug, Default)]
pub(super) struct List {
    pub(super) head: Cell<u32>,
    pub(super) len: u32,
}

#[derive(Clone, Debug)]
struct Port {
    /// The kind and the place of the edges in the list.
    key: (u32, u32),
    list: List,
    next: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Members {
    pub(super) live: Vec<u32>,
    free: Vec<u32>,
}

#[derive(Debug, Default)]
pub(super) struct Store {
    pub(super) vocabulary: Arc<Vocabulary>,
    pub(super) nodes: Vec<Node>,
    pub(super) by_sort: Vec<Members>,
    pub(super) by_kind: Vec<Members>,
    words: Vec<u32>,
    values: Vec<Value>,
    ports: Vec<Port>,
    hashed: FxHashMap<(u32, u32, u64), List>,
}

#[inline]
fn at(edge: u32, link: usize, field: usize) -> usize {
    edge as usize + HEADER + link * LINK + field
}

impl List {
    #[inline]
    fn insert(&mut self, words: &mut [u32], edge: u32, link: usize) {
        if self.len == 0 {
            self.head.set(edge);
            words[at(edge, link, PREVIOUS)] = edge;
        }
        let (next, previous) = (self.head.get(), words[at(self.head.get(), link, PREVIOUS)]);
        words[at(edge, link, PREVIOUS)] = previous;
        words[at(edge, link, NEXT)] = next;
        words[at(previous, link, NEXT)] = edge;
        words[at(next, link, PREVIOUS)] = edge;
        self.len += 1;
    }

    #[inline]
    fn remove(&mut self, words: &mut [u32], edge: u32, link: usize) {
        let (previous, next) = (words[at(edge, link, PREVIOUS)], words[at(edge, link, NEXT)]);
        words[at(previous, link, NEXT)] = next;
        words[at(next, link, PREVIOUS)] = previous;
        if self.head.get() == edge {
            self.head.set(next);
        }
        self.len -= 1;
    }
}

pub(super) fn pair_key(one: u32, other: u32) -> u64 {
    u64::from(one) << 32 | u64::from(other)
}

pub(super) fn value_key(value: &Value) -> u64 {
    FxBuildHasher.hash_one(value)
}

impl Store {
    pub(super) fn reset(&mut self, vocabulary: &Arc<Vocabulary>) {
        if !Arc::ptr_eq(&self.vocabulary, vocabulary) {
            self.vocabulary = Arc::clone(vocabulary);
        }
        self.by_sort
            .resize_with(vocabulary.sorts.len(), Members::default);
        self.by_kind
            .resize_with(vocabulary.kinds.len(), Members::default);
        for members in self.by_sort.iter_mut().chain(&mut self.by_kind) {
            members.live.clear();
            members.free.clear();
        }
        self.nodes.clear();
        self.words.clear();
        self.values.clear();
        self.ports.clear();
        self.hashed.clear();
    }

    /// The bytes in use, or all of them if numbers are about to run out.
    pub(super) fn bytes(&self) -> usize {
        if self
            .words
            .len()
            .max(self.nodes.len())
            .max(self.values.len())
            > (u32::MAX / 2) as usize
        {
            return usize::MAX;
        }
        self.words.len() * 5
            + size_of_val(&*self.nodes)
            + size_of_val(&*self.ports)
            + size_of_val(&*self.values)
    }

    /// The graph, in which a node whose serial number is that of a node of `start` has its name.
    pub(super) fn to_graph(&self, start: &Hypergraph) -> Hypergraph {
        let live = (0..)
            .zip(&self.nodes)
            .filter(|(_, record)| record.slot != NONE);
        let mut live: Vec<(u64, u32, u32)> = live
            .map(|(node, record)| (record.serial, node, record.sort))
            .collect();
        live.sort_unstable_by_key(|entry| entry.0);
        let (mut builder, mut numbers) = (Hypergraph::builder(), vec![0; self.nodes.len()]);
        for (serial, node, sort) in live {
            let sort = self.vocabulary.sorts[sort as usize].clone();
            numbers[node as usize] =
                builder.push_distinct_node(start.given_name(serial as usize), sort);
        }
        for (kind, members) in self.vocabulary.kinds.iter().zip(&self.by_kind) {
            for &edge in &members.live {
                let nodes = self.edge_nodes(edge).map(|node| numbers[node as usize]);
                builder.push_edge(
                    kind.label.clone(),
                    self.edge_values(edge).iter().cloned(),
                    kind.sources,
                    nodes,
                );
            }
        }
        builder.finish()
    }

    pub(super) fn has_node(&self, node: u32) -> bool {
        self.nodes[node as usize].slot != NONE
    }

    pub(super) fn has_edge(&self, edge: u32) -> bool {
        self.words[edge as usize + SLOT] != NONE
    }

    #[inline]
    pub(super) fn kind(&self, edge: u32) -> u32 {
        self.words[edge as usize + KIND]
    }

    #[inline]
    fn arity(&self, kind: u32) -> usize {
        self.vocabulary.kinds[kind as usize].sorts.len()
    }

    #[inline]
    pub(super) fn node_at(&self, edge: u32, place: usize) -> u32 {
        self.words[at(edge, place, NODE)]
    }

    #[inline]
    pub(super) fn edge_nodes(&self, edge: u32) -> impl Iterator<Item = u32> {
        (0..self.arity(self.kind(edge))).map(move |place| self.node_at(edge, place))
    }

    #[inline]
    pub(super) fn edge_values(&self, edge: u32) -> &[Value] {
        let count = self.vocabulary.kinds[self.kind(edge) as usize].values;
        &self.values[self.words[edge as usize + VALUES] as usize..][..count]
    }

    /// The edges of `list`, which they are threaded onto by this link.
    #[inline]
    pub(super) fn walk(&self, list: &List, link: usize) -> impl Iterator<Item = u32> + use<'_> {
        let mut edge = list.head.get();
        (0..list.len).map(move |_| {
            let next = self.words[at(edge, link, NEXT)];
            std::mem::replace(&mut edge, next)
        })
    }

    #[inline]
    fn find_port(&self, node: u32, kind: u32, place: usize) -> Option<usize> {
        let mut port = self.nodes[node as usize].first_port as usize;
        while self.ports.get(port)?.key != (kind, place as u32) {
            port = self.ports[port].next as usize;
        }
        Some(port)
    }

    /// The edges of this kind that have `node` at this place.
    #[inline]
    pub(super) fn port(&self, node: u32, kind: u32, place: usize) -> Option<&List> {
        self.find_port(node, kind, place)
            .map(|port| &self.ports[port].list)
    }

    /// The edges of this kind under `key` in this index, and their link.
    pub(super) fn lookup(&self, kind: u32, index: usize, key: u64) -> Option<(&List, usize)> {
        self.hashed
            .get(&(kind, index as u32, key))
            .map(|list| (list, self.arity(kind) + index))
    }

    pub(super) fn is_heavy(&self, node: u32) -> bool {
        self.nodes[node as usize].heavy
    }

    /// The edges at `node`, once for each place.
    pub(super) fn incident(&self, node: u32) -> impl Iterator<Item = u32> {
        let first = self
            .ports
            .get(self.nodes[node as usize].first_port as usize);
        let ports = std::iter::successors(first, |port| self.ports.get(port.next as usize));
        ports.flat_map(|port| self.walk(&port.list, port.key.1 as usize))
    }

    pub(super) fn add_node(&mut self, sort: u32, serial: u64) -> u32 {
        let members = &mut self.by_sort[sort as usize];
        let node = members.free.pop().unwrap_or_else(|| {
            self.nodes.push(Node {
                sort,
                degree: 0,
                serial,
                slot: NONE,
                first_port: NONE,
                heavy: false,
            });
            self.nodes.len() as u32 - 1
        });
        let record = &mut self.nodes[node as usize];
        (record.serial, record.slot) = (serial, members.live.len() as u32);
        members.live.push(node);
        node
    }

    /// Removes a node that has no edges.
    pub(super) fn remove_node(&mut self, node: u32) {
        let Node { sort, slot, .. } = self.nodes[node as usize];
        let members = &mut self.by_sort[sort as usize];
        members.live.swap_remove(slot as usize);
        members.free.push(node);
        if let Some(&moved) = members.live.get(slot as usize) {
            self.nodes[moved as usize].slot = slot;
        }
        self.nodes[node as usize].slot = NONE;
    }

    pub(super) fn add_edge(
        &mut self,
        kind: u32,
        nodes: impl Iterator<Item = u32>,
        values: impl Iterator<Item = Value>,
    ) -> u32 {
        let (arity, indexes) = (
            self.arity(kind),
            self.vocabulary.indexes[kind as usize].len(),
        );
        let members = &mut self.by_kind[kind as usize];
        let edge = members.free.pop().unwrap_or_else(|| {
            let edge = self.words.len();
            self.words.extend([kind, NONE, self.values.len() as u32]);
            self.words
                .resize(edge + HEADER + (arity + indexes) * LINK, NONE);
            self.values.resize(
                self.values.len() + self.vocabulary.kinds[kind as usize].values,
                Value::Int(0),
            );
            edge as u32
        });
        self.words[edge as usize + SLOT] = members.live.len() as u32;
        members.live.push(edge);
        let start = self.words[edge as usize + VALUES] as usize;
        self.values[start..]
            .iter_mut()
            .zip(values)
            .for_each(|(slot, value)| *slot = value);
        let mut grown: SmallVec<[u32; 2]> = SmallVec::new();
        for (place, node) in nodes.enumerate() {
            self.words[at(edge, place, NODE)] = node;
            let port = self.find_port(node, kind, place).unwrap_or_else(|| {
                let next = std::mem::replace(
                    &mut self.nodes[node as usize].first_port,
                    self.ports.len() as u32,
                );
                self.ports.push(Port {
                    key: (kind, place as u32),
                    list: List::default(),
                    next,
                });
                self.ports.len() - 1
            });
            self.ports[port].list.insert(&mut self.words, edge, place);
            let record = &mut self.nodes[node as usize];
            record.degree += 1;
            if record.degree > HEAVY && !std::mem::replace(&mut record.heavy, true) {
                grown.push(node);
            }
        }
        self.enter_indexes(edge);
        for node in grown {
            self.incident(node)
                .collect::<Vec<u32>>()
                .into_iter()
                .for_each(|edge| self.enter_indexes(edge));
        }
        edge
    }

    /// The key of `edge` in an index, if it belongs there.
    #[inline]
    fn key(&self, edge: u32, index: Index) -> Option<u64> {
        match index {
            Index::Value(place) => Some(value_key(&self.edge_values(edge)[place])),
            Index::Pair(one, other) => {
                let (one, other) = (self.node_at(edge, one), self.node_at(edge, other));
                (self.is_heavy(one) && self.is_heavy(other)).then(|| pair_key(one, other))
            }
        }
    }

    /// In the link of an index, the node field is `NONE` unless the edge is entered there.
    #[inline]
    fn enter_indexes(&mut self, edge: u32) {
        let kind = self.kind(edge);
        for number in 0..self.vocabulary.indexes[kind as usize].len() {
            let link = self.arity(kind) + number;
            if let Some(key) = self.key(edge, self.vocabulary.indexes[kind as usize][number])
                && std::mem::replace(&mut self.words[at(edge, link, NODE)], 0) == NONE
            {
                self.hashed
                    .entry((kind, number as u32, key))
                    .or_default()
                    .insert(&mut self.words, edge, link);
            }
        }
    }

    /// Removes an edge. Its nodes and values can be read until another edge is added.
    pub(super) fn remove_edge(&mut self, edge: u32) {
        let kind = self.kind(edge);
        let arity = self.arity(kind);
        for number in 0..self.vocabulary.indexes[kind as usize].len() {
            if std::mem::replace(&mut self.words[at(edge, arity + number, NODE)], NONE) != NONE
                && let Some(key) = self.key(edge, self.vocabulary.indexes[kind as usize][number])
                && let Some(list) = self.hashed.get_mut(&(kind, number as u32, key))
            {
                list.remove(&mut self.words, edge, arity + number);
                if list.len == 0 {
                    self.hashed.remove(&(kind, number as u32, key));
                }
            }
        }
        for place in 0..arity {
            let node = self.node_at(edge, place);
            if let Some(port) = self.find_port(node, kind, place) {
                self.ports[port].list.remove(&mut self.words, edge, place);
            }
            self.nodes[node as usize].degree -= 1;
        }
        let (members, slot) = (
            &mut self.by_kind[kind as usize],
            self.words[edge as usize + SLOT],
        );
        members.live.swap_remove(slot as usize);
        members.free.push(edge);
        if let Some(&moved) = members.live.get(slot as usize) {
            self.words[moved as usize + SLOT] = slot;
        }
        self.words[edge as usize + SLOT] = NONE;
    }
}
