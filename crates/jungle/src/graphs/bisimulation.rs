//! Bisimulation of term graphs, and its lattice (Ariola and Klop 1995, section 3).

use dpo_category::finite::Classes;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Arguments, Draft, Node, TermGraph};
use crate::Head;

/// A place at which the unwindings of two term graphs differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The argument indices, from 0, that lead there from both roots.
    pub path: Vec<usize>,
    /// What stands there in each graph.
    pub heads: [Head; 2],
}

impl TermGraph {
    /// Whether the two roots unwind to the same tree, in near-linear time (Hopcroft and Karp's method).
    pub fn bisimilar(&self, other: &Self) -> Result<(), Difference> {
        let offset = self.nodes().len();
        let mut classes = Classes::new(offset + other.nodes().len());
        // Each pair of nodes, with the pair and the argument that it was reached by.
        let mut pairs = vec![(self.root(), other.root(), 0, 0)];
        let mut done = 0;
        while let Some(&(one, two, ..)) = pairs.get(done) {
            let ones = self.arguments(one);
            let twos = other.arguments(two);
            if self.head(one) != other.head(two) || ones.len() != twos.len() {
                let trail = std::iter::successors(Some(done), |&at| Some(pairs[at].2))
                    .take_while(|&at| at > 0);
                let mut path = trail.map(|at| pairs[at].3).collect_vec();
                path.reverse();
                return Err(Difference {
                    path,
                    heads: [self.head(one), other.head(two)],
                });
            }
            if classes.union(one as usize, offset + two as usize) {
                pairs.extend((0..ones.len()).map(|index| (ones[index], twos[index], done, index)));
            }
            done += 1;
        }
        Ok(())
    }

    /// The functional bisimulation onto `other`, as the image of each node below the root, if there is one.
    pub fn collapses_to(&self, other: &Self) -> Option<Vec<Node>> {
        self.morphism_to(other, other.root(), |_| false)
    }

    /// The largest graph that both collapse to, if they are bisimilar.
    pub fn join(&self, other: &Self) -> Option<Self> {
        self.bisimilar(other).ok()?;
        let mut draft = Draft::of(self);
        let root = draft.add_graph(other) + other.root();
        draft
            .unify(self.root(), root, |_, _| true)
            .then(|| draft.finish(&[root]))
    }

    /// The smallest graph that collapses to both, if they are bisimilar.
    pub fn meet(&self, other: &Self) -> Option<Self> {
        self.bisimilar(other).ok()?;
        let mut draft = Draft::default();
        let mut pairs = vec![(self.root(), other.root())];
        let mut numbers: FxHashMap<(Node, Node), Node> = [(pairs[0], 0)].into_iter().collect();
        while let Some(&(one, two)) = pairs.get(draft.heads.len()) {
            let below = self
                .arguments(one)
                .iter()
                .copied()
                .zip(other.arguments(two).iter().copied());
            let arguments: Arguments = below
                .map(|pair| {
                    *numbers.entry(pair).or_insert_with(|| {
                        pairs.push(pair);
                        pairs.len() as Node - 1
                    })
                })
                .collect();
            draft.add(self.head(one), arguments);
        }
        Some(draft.finish(&[0]))
    }

    /// Partition refinement in which the smaller half of a split block becomes a splitter (Hopcroft's method).
    pub(super) fn minimize_cyclic(&self) -> Self {
        let mut parents = vec![Vec::new(); self.nodes().len()];
        for node in self.nodes() {
            self.arguments(node)
                .iter()
                .enumerate()
                .for_each(|(index, &below)| parents[below as usize].push((index, node)));
        }
        let mut order = self
            .nodes()
            .sorted_by_key(|&node| self.head(node))
            .collect_vec();
        let mut block = vec![0; order.len()];
        let mut place = vec![0; order.len()];
        let mut ranges = Vec::<(usize, usize)>::new();
        for (at, &node) in order.iter().enumerate() {
            match ranges.last_mut() {
                Some(range) if self.head(order[at - 1]) == self.head(node) => range.1 += 1,
                _ => ranges.push((at, at + 1)),
            }
            block[node as usize] = ranges.len() - 1;
            place[node as usize] = at;
        }
        let mut splitters = (0..ranges.len()).collect_vec();
        while let Some(splitter) = splitters.pop() {
            let members = &order[ranges[splitter].0..ranges[splitter].1];
            let mut edges = members
                .iter()
                .flat_map(|&node| &parents[node as usize])
                .copied()
                .sorted_unstable()
                .collect_vec();
            for same_index in edges.chunk_by_mut(|a, b| a.0 == b.0) {
                same_index
                    .iter_mut()
                    .for_each(|edge| edge.0 = block[edge.1 as usize]);
                same_index.sort_unstable();
                for marked in same_index.chunk_by(|a, b| a.0 == b.0) {
                    let old = marked[0].0;
                    let (start, end) = ranges[marked[0].0];
                    for (at, &(_, node)) in (start..).zip(marked) {
                        let from = std::mem::replace(&mut place[node as usize], at);
                        order.swap(from, at);
                        place[order[from] as usize] = from;
                    }
                    let middle = start + marked.len();
                    if middle < end {
                        let mut halves = [(start, middle), (middle, end)];
                        halves.sort_by_key(|half| half.1 - half.0);
                        order[halves[0].0..halves[0].1]
                            .iter()
                            .for_each(|&node| block[node as usize] = ranges.len());
                        splitters.push(ranges.len());
                        ranges[old] = halves[1];
                        ranges.push(halves[0]);
                    }
                }
            }
        }
        self.redirect(self.roots(), |node| order[ranges[block[node as usize]].0])
    }
}
