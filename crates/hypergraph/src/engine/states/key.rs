//! A graph up to isomorphism, as bytes: the distinct labels with values, then the canonical form.
//! Those labels are coloured by rank, after the kinds.

use std::sync::Arc;

use dpo_category::finite::{Labeller, read_number, write_number};
use itertools::Itertools;

use crate::Value;
use crate::engine::matching::{Symmetry, Tuples};
use crate::engine::store::{EdgeSlot, KindId, NodeSlot, SortId, Store, Vocabulary};

/// Working memory for writing and reading keys.
#[derive(Debug, Default)]
pub(super) struct Keys {
    labeller: Labeller,
    /// The number that each node has in the labeller.
    numbers: Vec<u32>,
    tuples: Tuples,
    /// That of the graph that was last read.
    pub(super) symmetry: Symmetry,
}

impl Keys {
    /// Appends the key of the graph in `store`.
    pub(super) fn write(&mut self, store: &Store, key: &mut Vec<u8>) {
        let vocabulary = store.vocabulary();
        self.labeller.clear();
        self.numbers.resize(store.node_bound(), 0);
        for sort in vocabulary.sorts() {
            for &node in store.nodes_of(sort) {
                self.numbers[node.index()] = self.labeller.add_vertex(store.sort(node).0);
            }
        }
        let mut next_colour = vocabulary.kinds().len() as u32;
        for kind in vocabulary.kinds() {
            let arity = vocabulary[kind].sorts.len();
            let mut add = |colour: u32, edge: EdgeSlot| {
                let nodes =
                    (0..arity).map(|place| self.numbers[store.node_at(edge, place).index()]);
                self.labeller.add_tuple(colour, nodes);
            };
            if vocabulary[kind].values == 0 {
                store
                    .edges_of(kind)
                    .iter()
                    .for_each(|&edge| add(kind.0, edge));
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
                same.iter().for_each(|&(_, edge)| add(next_colour, edge));
                next_colour += 1;
            }
        }
        key.push(0);
        self.labeller.write_key(key);
    }

    /// The nodes of the graph that was last written, in the order that reading its key gives them.
    pub(super) fn canonical_order(&self, store: &Store) -> Vec<NodeSlot> {
        let nodes = store.all_nodes().collect_vec();
        self.labeller
            .order()
            .iter()
            .map(|&vertex| nodes[vertex as usize])
            .collect()
    }

    /// Loads the graph of `key` into `store`.
    pub(super) fn read(&mut self, mut key: &[u8], vocabulary: &Arc<Vocabulary>, store: &mut Store) {
        let mut labels: Vec<(KindId, Vec<Value>)> = Vec::new();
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
