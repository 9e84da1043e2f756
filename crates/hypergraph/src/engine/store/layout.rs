//! In which order a large graph is stored.
//!
//! On a large graph most time goes to waiting for memory. Its items are therefore laid out along a spanning forest, so that
//! the items of a match lie close together whatever their order in the input.

use fixedbitset::FixedBitSet;

use crate::Hypergraph;
use crate::graphs::prefetch;

/// How many nodes of the search's queue are fetched together.
const BATCH: usize = 128;
/// Nodes whose numbers differ by no more than this are in the cache together.
const NEAR: usize = 1 << 12;
/// A graph keeps the order of its nodes if only one link in so many is longer.
const SELDOM: usize = 16;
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

/// Whether the numbers of neighbours are close already, as in a grid that is listed by rows.
fn is_banded(graph: &Hypergraph) -> bool {
    let links = graph.attachments().flat_map(|nodes| nodes.array_windows());
    let mut long = links.filter(|&&[one, other]| usize::abs_diff(one, other) > NEAR);
    long.nth(graph.edge_count() / SELDOM).is_none()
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

/// For each node, its place in the store.
pub(super) fn places(graph: &Hypergraph) -> Vec<u32> {
    if is_banded(graph) {
        return (0..graph.node_count() as u32).collect();
    }
    preorder(&as_given(graph).unwrap_or_else(|| breadth_first(&neighbours(graph))))
}

/// An edge on its way into the store.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    /// Its number in the graph.
    pub(super) number: u32,
    pub(super) tag: u32,
    /// The places of its nodes.
    pub(super) nodes: &'a [u32],
}

/// So many words of a record come before its nodes: its number, its tag, and how many nodes it has.
const HEAD: usize = 3;

impl<'a> Record<'a> {
    #[inline]
    fn at(words: &'a [u32], start: usize) -> Option<Self> {
        let (&[number, tag, count], rest) = words[start..].split_first_chunk::<HEAD>()?;
        Some(Self {
            number,
            tag,
            nodes: &rest[..count as usize],
        })
    }
}

#[inline]
fn last_place(nodes: &[u32]) -> usize {
    match *nodes {
        [one, other] => one.max(other) as usize,
        _ => nodes.iter().copied().max().unwrap_or(0) as usize,
    }
}

/// The records of all edges, to be read in the order of the last place of their nodes.
///
/// To sort by that at once would wait for memory at each edge. So they are sorted into blocks first, and each block when it is read.
pub(super) struct Records(Lists);

impl Records {
    pub(super) fn new(graph: &Hypergraph, tags: impl Iterator<Item = u32>, places: &[u32]) -> Self {
        let moved: Vec<u32> = graph
            .all_attachments()
            .iter()
            .map(|&node| places[node])
            .collect();
        let edges = || {
            graph
                .attachments()
                .scan(&moved[..], |rest, nodes| rest.split_off(..nodes.len()))
        };
        let mut sizes = vec![0; places.len() / NEAR + 1];
        edges().for_each(|nodes| sizes[last_place(nodes) / NEAR] += (HEAD + nodes.len()) as u32);
        let mut blocks = Lists::new(sizes);
        for ((number, nodes), tag) in (0..).zip(edges()).zip(tags) {
            let start = blocks.take(last_place(nodes) / NEAR, (HEAD + nodes.len()) as u32);
            let record = &mut blocks.words[start as usize..];
            record[..HEAD].copy_from_slice(&[number, tag, nodes.len() as u32]);
            match *nodes {
                [one, other] => record[HEAD..][..2].copy_from_slice(&[one, other]),
                [only] => record[HEAD] = only,
                _ => record[HEAD..][..nodes.len()].copy_from_slice(nodes),
            }
        }
        Self(blocks)
    }

    #[inline]
    pub(super) fn for_each(&self, mut visit: impl FnMut(Record<'_>)) {
        let mut keyed = Vec::new();
        for block in 0..self.0.ends.len() {
            let words = self.0.get(block);
            let mut sizes = vec![0; NEAR];
            let mut start = 0;
            while let Some(record) = Record::at(words, start) {
                let key = last_place(record.nodes) % NEAR;
                sizes[key] += 1;
                keyed.push((key, start as u32));
                start += HEAD + record.nodes.len();
            }
            let mut sorted = Lists::new(sizes);
            keyed
                .drain(..)
                .for_each(|(key, start)| sorted.push(key, start));
            for start in sorted.words {
                if let Some(record) = Record::at(words, start as usize) {
                    visit(record);
                }
            }
        }
    }
}
