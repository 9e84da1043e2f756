//! Symmetries of a graph that cost nothing to find: parallel edges, and nodes with the same edges.
//!
//! The members of such a class can be permuted freely. So a search needs only the matches that use
//! them in the order of their ranks, and each of those stands for a number of matches that is known.

use std::hash::BuildHasher;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::Bindings;
use crate::Variant;
use crate::engine::matching::planning::Step;
use crate::engine::matching::queries::Item;
use crate::engine::store::{EdgeSlot, Store};

/// Stands for a node in the description of its own edges.
const SELF: u32 = u32::MAX;
/// The nodes of a longer edge are not searched for twins, since each would have to read all of it.
const LONGEST_EDGE: usize = 64;

/// A graph before it is loaded: the colours of its nodes, and its edges as coloured tuples.
#[derive(Debug, Default)]
pub(crate) struct Tuples {
    pub(crate) colours: Vec<u32>,
    pub(crate) tuples: Vec<(u32, SmallVec<[u32; 4]>)>,
}

#[derive(Clone, Copy, Debug)]
struct Member {
    /// The first member of the class.
    class: u32,
    rank: u32,
    size: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Symmetry {
    nodes: Vec<Member>,
    /// By stamp, the class of parallel edges, and the orbit if it has other edges too.
    edges: Vec<(Member, Option<u32>)>,
    is_trivial: bool,
    hashes: Vec<(u64, u32)>,
}

/// What `node` sees of an edge at it.
fn seen_from(node: u32, (colour, nodes): &(u32, SmallVec<[u32; 4]>)) -> impl Iterator<Item = u32> {
    let nodes = nodes
        .iter()
        .map(move |&other| if other == node { SELF } else { other });
    std::iter::once(*colour).chain(nodes)
}

impl Symmetry {
    /// Finds the classes of `graph`, whose tuples are sorted, and brings those of each orbit together.
    /// The graph must then be loaded in that order, with the numbers of the tuples as stamps.
    ///
    /// A symmetric edge must have its lower node first. Twins have consecutive numbers and no edge between them, so they then
    /// have their edges the same way round.
    pub(crate) fn analyse(&mut self, graph: &mut Tuples) {
        let has_twins = self.find_node_classes(graph);
        let nodes = &self.nodes;
        let classes = |tuple: &[u32]| -> SmallVec<[u32; 4]> {
            tuple
                .iter()
                .map(|&node| nodes[node as usize].class)
                .collect()
        };
        if has_twins {
            graph
                .tuples
                .sort_by_cached_key(|(colour, tuple)| (*colour, classes(tuple)));
        }
        self.edges.clear();
        self.is_trivial = !has_twins
            && graph
                .tuples
                .iter()
                .tuple_windows()
                .all(|(one, other)| one != other);
        if self.is_trivial {
            return;
        }
        for orbit in graph
            .tuples
            .chunk_by(|one, other| one.0 == other.0 && classes(&one.1) == classes(&other.1))
        {
            let name = (orbit.len() > 1).then_some(self.edges.len() as u32);
            for parallel in orbit.chunk_by(|one, other| one == other) {
                let class = self.edges.len() as u32;
                let size = parallel.len() as u32;
                self.edges
                    .extend((0..size).map(|rank| (Member { class, rank, size }, name)));
            }
        }
    }

    /// Makes classes of parallel edges only, in a graph with so many nodes and edges. The edges with the stamps in
    /// `repeats`, which are sorted, are parallel to the one before.
    pub(crate) fn of_parallel_edges(&mut self, nodes: u32, edges: u32, repeats: &[u32]) {
        self.is_trivial = repeats.is_empty();
        if self.is_trivial {
            return;
        }
        let alone = |class: u32| Member {
            class,
            rank: 0,
            size: 1,
        };
        self.nodes.clear();
        self.nodes.extend((0..nodes).map(alone));
        self.edges.clear();
        self.edges
            .extend((0..edges).map(|edge| (alone(edge), None)));
        for run in repeats.chunk_by(|one, other| one + 1 == *other) {
            let class = run[0] - 1;
            let size = run.len() as u32 + 1;
            for rank in 0..size {
                self.edges[(class + rank) as usize] = (Member { class, rank, size }, Some(class));
            }
        }
    }

    /// Tells whether some class has two nodes. Twins must have consecutive numbers to be found,
    /// so that a list of nodes has each class in one piece.
    fn find_node_classes(&mut self, graph: &Tuples) -> bool {
        self.hashes.clear();
        self.hashes
            .extend(graph.colours.iter().map(|&colour| (0, colour)));
        for tuple in &graph.tuples {
            for &node in &tuple.1 {
                let hash = if tuple.1.len() > LONGEST_EDGE {
                    FxBuildHasher.hash_one((SELF, node))
                } else {
                    seen_from(node, tuple)
                        .fold(0, |hash: u64, word| FxBuildHasher.hash_one((hash, word)))
                };
                let sum = &mut self.hashes[node as usize].0;
                *sum = sum.wrapping_add(hash);
            }
        }
        let resembles_last = |node: usize| node > 0 && self.hashes[node] == self.hashes[node - 1];
        let mut edges_of: FxHashMap<u32, Vec<SmallVec<[u32; 5]>>> = FxHashMap::default();
        for node in (0..self.hashes.len()).filter(|&node| resembles_last(node)) {
            edges_of.extend([node - 1, node].map(|node| (node as u32, Vec::new())));
        }
        let looked_at = if edges_of.is_empty() {
            &[][..]
        } else {
            &graph.tuples
        };
        for tuple in looked_at {
            for node in &tuple.1 {
                if let Some(edges) = edges_of.get_mut(node) {
                    edges.push(seen_from(*node, tuple).collect());
                }
            }
        }
        edges_of
            .values_mut()
            .for_each(|edges| edges.sort_unstable());
        self.nodes.clear();
        let mut has_twins = false;
        for node in 0..self.hashes.len() as u32 {
            let is_twin = resembles_last(node as usize) && edges_of[&node] == edges_of[&(node - 1)];
            let class = if is_twin {
                self.nodes[node as usize - 1].class
            } else {
                node
            };
            has_twins |= is_twin;
            self.nodes.push(Member {
                class,
                rank: node - class,
                size: 0,
            });
        }
        for class in self
            .nodes
            .chunk_by_mut(|one, other| one.class == other.class)
        {
            let size = class.len() as u32;
            class.iter_mut().for_each(|member| member.size = size);
        }
        has_twins
    }

    pub(crate) fn is_trivial(&self) -> bool {
        self.is_trivial
    }

    fn member(&self, item: Item, slot: u32, store: &Store) -> Member {
        match item {
            Item::Node(_) => self.nodes[slot as usize],
            Item::Edge(_) => self.edges[store.edge_id(EdgeSlot(slot)).stamp as usize].0,
        }
    }

    /// The orbit of the image of `item`, unless it is alone in it.
    pub(super) fn orbit(&self, item: Item, slot: u32, store: &Store) -> Option<u32> {
        match item {
            Item::Node(_) => Some(self.nodes[slot as usize])
                .filter(|own| own.size > 1)
                .map(|own| own.class),
            Item::Edge(_) => self.edges[store.edge_id(EdgeSlot(slot)).stamp as usize].1,
        }
    }

    /// Whether each item that `step` has bound is the first of its class, or follows one in use.
    pub(super) fn is_first_use<'a>(
        &self,
        earlier: impl Iterator<Item = &'a Step> + Clone,
        step: &Step,
        bindings: &Bindings,
        store: &Store,
    ) -> bool {
        let member = |item: Item| self.member(item, bindings.image(item), store);
        step.new_items().all(|item| {
            let own = member(item);
            let before = earlier.clone().flat_map(Step::new_items);
            let mut before = before.chain(step.new_items().take_while(|&other| other != item));
            own.rank == 0
                || before.any(|other| {
                    std::mem::discriminant(&other) == std::mem::discriminant(&item)
                        && member(other).class == own.class
                        && member(other).rank + 1 == own.rank
                })
        })
    }

    /// How many matches the one in `bindings` stands for.
    pub(super) fn weight(&self, rule: &Variant, bindings: &Bindings, store: &Store) -> u64 {
        let mut weight: u64 = 1;
        let mut count = |item: Item, is_repeated: bool| {
            let member = self.member(item, bindings.image(item), store);
            if !is_repeated {
                weight = weight.saturating_mul((member.size - member.rank).into());
            }
        };
        for node in rule.top.pattern.nodes.clone() {
            count(
                Item::Node(node),
                bindings.nodes.before(node).contains(&bindings.nodes[node]),
            );
        }
        for edge in rule.top.pattern.edges.clone() {
            count(
                Item::Edge(edge),
                bindings.edges.before(edge).contains(&bindings.edges[edge]),
            );
        }
        weight
    }
}

impl Step {
    /// The fresh nodes, then the edge.
    fn new_items(&self) -> impl Iterator<Item = Item> {
        let edge = Some(self.item).filter(|item| matches!(item, Item::Edge(_)));
        self.fresh
            .iter()
            .map(|fresh| Item::Node(fresh.at.node))
            .chain(edge)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sizes(nodes: usize, edges: &[[u32; 2]]) -> Vec<u32> {
        let mut graph = Tuples {
            colours: vec![0; nodes],
            tuples: edges
                .iter()
                .map(|edge| (0, SmallVec::from_slice(edge)))
                .collect(),
        };
        let mut symmetry = Symmetry::default();
        symmetry.analyse(&mut graph);
        symmetry.nodes.iter().map(|member| member.size).collect()
    }

    #[test]
    fn leaves_of_one_hub_are_twins() {
        assert_eq!(sizes(4, &[[0, 1], [0, 2], [0, 3]]), [1, 3, 3, 3]);
        assert_eq!(sizes(4, &[[0, 1], [0, 2], [0, 3], [0, 3]]), [1, 2, 2, 1]);
        assert_eq!(sizes(4, &[[0, 2], [1, 3]]), [1, 1, 1, 1]);
    }
}
