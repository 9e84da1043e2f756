//! Loading a graph into the store.
//!
//! On a large graph most time goes to waiting for memory. Its items are therefore laid out along a spanning forest, so that
//! the items of a match lie close together whatever their order in the input.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::{KindId, NodeSlot, SortId, Store, Vocabulary};
use crate::Hypergraph;
use crate::graphs::prefetch;

/// A graph with fewer edges fits the cache, and keeps its order.
const LARGE: usize = 1 << 15;
/// How many nodes of the search's queue are fetched together.
const BATCH: usize = 128;
/// The edges of so many neighbouring nodes fit the cache, so their order does not matter.
const BLOCK: usize = 256;
/// A forest keeps neighbours together if its trees have this many nodes on average.
const AMPLE_TREE: usize = 256;

/// Lists of words, in one array.
struct Lists {
    /// While they are filled, where each list ends so far; then, where it ends.
    ends: Vec<u32>,
    words: Vec<u32>,
}

impl Lists {
    /// Empty lists with room for exactly these numbers of words.
    fn new(mut sizes: Vec<u32>) -> Self {
        let total = sizes
            .iter_mut()
            .fold(0, |start, size| start + std::mem::replace(size, start));
        Self {
            ends: sizes,
            words: vec![0; total as usize],
        }
    }

    /// Takes the next `count` words of a list, and returns where they start.
    #[inline]
    fn take(&mut self, list: usize, count: u32) -> u32 {
        self.ends[list] += count;
        self.ends[list] - count
    }

    #[inline]
    fn push(&mut self, list: usize, word: u32) {
        let at = self.take(list, 1);
        self.words[at as usize] = word;
    }

    #[inline]
    fn get(&self, list: usize) -> &[u32] {
        &self.words[list.checked_sub(1).map_or(0, |before| self.ends[before]) as usize
            ..self.ends[list] as usize]
    }
}

/// For each node, those beside it in some edge.
fn neighbours(graph: &Hypergraph) -> Lists {
    let links = || graph.attachments().flat_map(|nodes| nodes.array_windows());
    let mut sizes = vec![0; graph.node_count()];
    links().flatten().for_each(|&node| sizes[node] += 1);
    let mut neighbours = Lists::new(sizes);
    links().for_each(|&[one, other]| {
        neighbours.push(one, other as u32);
        neighbours.push(other, one as u32);
    });
    neighbours
}

/// Nodes, each with the earlier index of its parent. A root has its own.
type Forest = Vec<(u32, u32)>;

/// If nearly every node is beside an earlier one, the nodes' own order is a forest already, and needs no search.
fn as_given(graph: &Hypergraph) -> Option<Forest> {
    let mut forest: Forest = (0..graph.node_count() as u32)
        .map(|node| (node, node))
        .collect();
    for &[one, other] in graph.attachments().flat_map(|nodes| nodes.array_windows()) {
        let parent = &mut forest[one.max(other)].1;
        *parent = (*parent).min(one.min(other) as u32);
    }
    (forest
        .iter()
        .filter(|(node, parent)| node == parent)
        .count()
        <= forest.len() / AMPLE_TREE)
        .then_some(forest)
}

fn breadth_first(neighbours: &Lists) -> Forest {
    let count = neighbours.ends.len();
    let mut order = Vec::with_capacity(count);
    let mut seen = FixedBitSet::with_capacity(count);
    let mut done = 0;
    for root in 0..count {
        order.extend((!seen.put(root)).then_some((root as u32, done as u32)));
        while done < order.len() {
            let batch = done..order.len().min(done + BATCH);
            prefetch(
                order[batch.clone()]
                    .iter()
                    .map(|&(node, _)| neighbours.ends[node as usize]),
            );
            prefetch(
                order[batch.clone()]
                    .iter()
                    .filter_map(|&(node, _)| neighbours.get(node as usize).first().copied()),
            );
            done = batch.end;
            for at in batch {
                let new = neighbours
                    .get(order[at].0 as usize)
                    .iter()
                    .filter(|&&next| !seen.put(next as usize));
                order.extend(new.map(|&next| (next, at as u32)));
            }
        }
    }
    order
}

/// The place of each node in a preorder of the forest. A depth-first search would wait for memory at every node.
fn preorder(forest: &[(u32, u32)]) -> Vec<u32> {
    // First the size of each subtree; once its root is placed, the next free place in it.
    let mut next = vec![1; forest.len()];
    for (at, &(_, parent)) in forest
        .iter()
        .enumerate()
        .rev()
        .filter(|(at, entry)| *at != entry.1 as usize)
    {
        next[parent as usize] += next[at];
    }
    let mut places = vec![0; forest.len()];
    let mut next_tree = 0;
    for (at, &(node, parent)) in forest.iter().enumerate() {
        let size = next[at];
        let free = if parent as usize == at {
            &mut next_tree
        } else {
            &mut next[parent as usize]
        };
        let place = std::mem::replace(free, *free + size);
        next[at] = place + 1;
        places[node as usize] = place;
    }
    places
}

/// For each edge, sorted by the last block of its nodes' places: its number, its kind, and those places.
fn sorted_edges(graph: &Hypergraph, kinds: Vec<KindId>, places: &[u32]) -> Vec<u32> {
    let moved: Vec<u32> = graph
        .attachments()
        .flatten()
        .map(|&node| places[node])
        .collect();
    let edges = || {
        graph
            .attachments()
            .scan(&moved[..], |rest, nodes| rest.split_off(..nodes.len()))
            .map(|nodes| {
                (
                    nodes,
                    nodes.iter().copied().max().unwrap_or(0) as usize / BLOCK,
                )
            })
    };
    let mut sizes = vec![0; places.len() / BLOCK + 1];
    edges().for_each(|(nodes, last)| sizes[last] += 2 + nodes.len() as u32);
    let mut records = Lists::new(sizes);
    for ((number, (nodes, last)), kind) in (0..).zip(edges()).zip(kinds) {
        let start = records.take(last, 2 + nodes.len() as u32);
        let record = &mut records.words[start as usize..];
        record[0] = number;
        record[1] = kind.0;
        record[2..]
            .iter_mut()
            .zip(nodes)
            .for_each(|(word, &node)| *word = node);
    }
    records.words
}

/// A store that holds `graph`, whose labels are added to `vocabulary`. The numbers of its nodes and
/// edges become their serial numbers and stamps.
pub(crate) fn load(mut vocabulary: Vocabulary, graph: &Hypergraph) -> Store {
    let (sorts, kinds) = vocabulary.intern(graph);
    let mut store = Store::default();
    store.reset(&Arc::new(vocabulary));
    if graph.edge_count() < LARGE {
        for (serial, sort) in (0..).zip(sorts) {
            store.add_node(sort, serial);
        }
        for (number, (edge, kind)) in (0..).zip(graph.edges().zip(kinds)) {
            let nodes = edge.nodes.iter().map(|&node| NodeSlot(node as u32));
            store.add_edge(kind, number, nodes, edge.values.iter().cloned());
        }
        return store;
    }
    let places = preorder(&as_given(graph).unwrap_or_else(|| breadth_first(&neighbours(graph))));
    let records = sorted_edges(graph, kinds, &places);
    let mut nodes = vec![(0, SortId::default()); places.len()];
    for (node, place) in (0_u32..).zip(sorts).zip(places) {
        nodes[place as usize] = node;
    }
    for (number, sort) in nodes {
        store.add_node(sort, number.into());
    }
    let mut rest = &records[..];
    while let &[number, kind, ref after @ ..] = rest {
        let kind = KindId(kind);
        let shape = &store.vocabulary[kind];
        let values = if shape.values == 0 {
            &[]
        } else {
            graph.edge(number as usize).values
        };
        let (nodes, next) = after.split_at(shape.sorts.len());
        store.add_edge(
            kind,
            number,
            nodes.iter().copied().map(NodeSlot),
            values.iter().cloned(),
        );
        rest = next;
    }
    store
}
