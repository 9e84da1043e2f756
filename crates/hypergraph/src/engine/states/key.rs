//! A graph up to isomorphism, as bytes: the registers, the distinct labels with values, then the canonical form.
//! Those labels are coloured by rank, after the kinds. A register is a kind with no node and one value. Where it has
//! a single edge with a natural number, as a place of a net does, that number is all that is written.
//!
//! Such a key is *labelled*. Where all states have one [frame](super::packing), their keys are *packed* instead.

use std::sync::Arc;

use dpo_category::finite::{Labeller, read_number, write_number};
use itertools::Itertools;
use smallvec::{SmallVec, smallvec};

use super::packing::{Changes, Frame, Packer, is_packed};
use crate::Value;
use crate::engine::compiled::Compiled;
use crate::engine::matching::{Symmetry, Tuples};
use crate::engine::store::{EdgeSlot, Kind, KindId, NodeSlot, SortId, Store, Vocabulary};

/// Working memory for writing and reading keys.
#[derive(Debug, Default)]
pub(in crate::engine) struct Keys {
    labeller: Labeller,
    /// The number that each node has in the labeller.
    numbers: Vec<u32>,
    /// The kinds whose edges go to the labeller.
    unwritten: Vec<KindId>,
    tuples: Tuples,
    /// That of the graph that was last read.
    pub(super) symmetry: Symmetry,
    /// There is one if the key that was last read was packed.
    pub(super) packer: Option<Packer>,
}

pub(super) fn is_register(kind: &Kind) -> bool {
    kind.sorts.is_empty() && kind.values == 1
}

/// The natural number on the only edge of a register.
fn register(store: &Store, kind: KindId) -> Option<u64> {
    match *store.edges_of(kind) {
        [edge] => store.edge_values(edge)[0].as_int()?.try_into().ok(),
        _ => None,
    }
}

impl Keys {
    /// The frame of the states from the graph in `start`, if they have one with few symmetries.
    pub(super) fn frame(&mut self, compiled: &Compiled, start: &Store) -> Option<Frame> {
        let changes = Changes::new(compiled, start)?;
        let mut key = Vec::new();
        self.describe(start, |kind| changes.is_fixed(kind), &mut key);
        Frame::new(changes, start, &mut self.labeller, key)
    }

    /// Appends the key of the graph in `store`, in the form of the one that was last read. Steps must have led here from that.
    pub(in crate::engine) fn write(&mut self, store: &Store, key: &mut Vec<u8>) {
        match &mut self.packer {
            Some(packer) => packer.write(store, |node| node.0, key),
            None => self.label(store, |_| true, key),
        }
    }

    /// Appends the key of any graph, which is packed if it has `frame`. Returns its nodes in the order of that key.
    pub(super) fn write_any(
        &mut self,
        store: &Store,
        frame: Option<&Arc<Frame>>,
        key: &mut Vec<u8>,
    ) -> Vec<NodeSlot> {
        let Some(frame) = frame.filter(|frame| {
            let mut fixed = Vec::new();
            self.label(store, |kind| frame.is_fixed(kind), &mut fixed);
            fixed == frame.key
        }) else {
            self.label(store, |_| true, key);
            return self.labelled_order(store);
        };
        let nodes = self.labelled_order(store);
        for (number, node) in (0..).zip(&nodes) {
            self.numbers[node.index()] = number;
        }
        let mut packer = Packer::new(frame);
        packer.write(store, |node| self.numbers[node.index()], key);
        packer.order(nodes)
    }

    /// Appends the labelled key of the nodes and of the edges whose kinds are `included`.
    #[inline]
    fn label(&mut self, store: &Store, included: impl Fn(KindId) -> bool, key: &mut Vec<u8>) {
        self.describe(store, included, key);
        self.labeller.write_key(key);
    }

    /// Appends that key up to the canonical form, and gives the labeller the rest.
    #[inline]
    fn describe(&mut self, store: &Store, included: impl Fn(KindId) -> bool, key: &mut Vec<u8>) {
        let vocabulary = store.vocabulary();
        self.labeller.clear();
        self.numbers.resize(store.node_bound(), 0);
        for sort in vocabulary.sorts() {
            for &node in store.nodes_of(sort) {
                self.numbers[node.index()] = self.labeller.add_vertex(store.sort(node).0);
            }
        }
        let mut next_colour = vocabulary.kinds().len() as u32;
        self.unwritten.clear();
        for kind in vocabulary.kinds() {
            if !included(kind) {
                continue;
            }
            let content = is_register(&vocabulary[kind]).then(|| register(store, kind));
            if let Some(content) = content {
                write_number(key, content.map_or(0, |number| number + 1));
            }
            if content.flatten().is_none() && !store.edges_of(kind).is_empty() {
                self.unwritten.push(kind);
            }
        }
        for index in 0..self.unwritten.len() {
            let kind = self.unwritten[index];
            if vocabulary[kind].values == 0 {
                self.add_edges(store, kind, kind.0, store.edges_of(kind).iter().copied());
                continue;
            }
            let edges = store
                .edges_of(kind)
                .iter()
                .map(|&edge| (store.edge_values(edge), edge));
            for same in edges
                .sorted_unstable()
                .as_slice()
                .chunk_by(|one, other| one.0 == other.0)
            {
                write_number(key, u64::from(kind.0) + 1);
                same[0].0.iter().for_each(|value| value.write_key(key));
                self.add_edges(store, kind, next_colour, same.iter().map(|&(_, edge)| edge));
                next_colour += 1;
            }
        }
        key.push(0);
    }

    /// Gives the labeller `edges`, which are of this kind, in one colour.
    #[inline]
    fn add_edges(
        &mut self,
        store: &Store,
        kind: KindId,
        colour: u32,
        edges: impl Iterator<Item = EdgeSlot>,
    ) {
        let kind = &store.vocabulary()[kind];
        let number = |node: NodeSlot| self.numbers[node.index()];
        if kind.is_symmetric {
            for edge in edges {
                let ends = [
                    number(store.node_at(edge, 0)),
                    number(store.node_at(edge, 1)),
                ];
                self.labeller.add_pair(colour, ends);
            }
        } else {
            for edge in edges {
                let ends = (0..kind.sorts.len()).map(|place| number(store.node_at(edge, place)));
                self.labeller.add_tuple(colour, ends);
            }
        }
    }

    /// The nodes of the graph that was last written, in the order that reading its key gives them.
    pub(super) fn canonical_order(&self, store: &Store) -> Vec<NodeSlot> {
        match &self.packer {
            Some(packer) => packer.order((0..store.node_count() as u32).map(NodeSlot).collect()),
            None => self.labelled_order(store),
        }
    }

    fn labelled_order(&self, store: &Store) -> Vec<NodeSlot> {
        let nodes = store.all_nodes().collect_vec();
        self.labeller
            .order()
            .iter()
            .map(|&vertex| nodes[vertex as usize])
            .collect()
    }

    /// Loads the graph of `key` into `store`.
    pub(super) fn read(
        &mut self,
        key: &[u8],
        vocabulary: &Arc<Vocabulary>,
        frame: Option<&Arc<Frame>>,
        store: &mut Store,
    ) {
        let Some(frame) = frame.filter(|_| is_packed(key)) else {
            self.packer = None;
            return self.read_labelled(key, vocabulary, store);
        };
        self.packer.take_if(|own| !Arc::ptr_eq(&own.frame, frame));
        let packer = self.packer.get_or_insert_with(|| Packer::new(frame));
        packer.load(key, vocabulary, store, &mut self.symmetry);
    }

    fn read_labelled(&mut self, mut key: &[u8], vocabulary: &Arc<Vocabulary>, store: &mut Store) {
        let mut labels: Vec<(KindId, SmallVec<[Value; 1]>)> = Vec::new();
        for kind in vocabulary
            .kinds()
            .filter(|&kind| is_register(&vocabulary[kind]))
        {
            let content = read_number(&mut key).checked_sub(1);
            labels.extend(content.map(|number| (kind, smallvec![Value::Int(number as i64)])));
        }
        let registers = labels.len();
        while let Some(kind) = read_number(&mut key).checked_sub(1) {
            let kind = KindId(kind as u32);
            labels.push((
                kind,
                (0..vocabulary[kind].values)
                    .map(|_| Value::read_key(&mut key))
                    .collect(),
            ));
        }
        let graph = &mut self.tuples;
        graph.colours.clear();
        graph.tuples.clear();
        Labeller::read_key(
            &mut key,
            graph,
            |graph, colour| graph.colours.push(colour),
            |graph, colour, nodes| graph.tuples.push((colour, nodes.into())),
        );
        // The registers take the ranks after those that the key has.
        labels.rotate_left(registers);
        let colours = (labels.len() - registers..labels.len())
            .map(|rank| (vocabulary.kinds().len() + rank) as u32);
        graph
            .tuples
            .extend(colours.map(|colour| (colour, Default::default())));
        self.symmetry.analyse(graph);
        store.reset(vocabulary);
        for (serial, &sort) in (0..).zip(&graph.colours) {
            store.add_node(SortId(sort), serial);
        }
        for (stamp, (colour, nodes)) in (0..).zip(&graph.tuples) {
            let (kind, values) = match (*colour as usize).checked_sub(vocabulary.kinds().len()) {
                Some(rank) => (labels[rank].0, &labels[rank].1[..]),
                None => (KindId(*colour), &[][..]),
            };
            store.add_edge(
                kind,
                stamp,
                nodes.iter().copied().map(NodeSlot),
                values.iter().cloned(),
            );
        }
    }
}
