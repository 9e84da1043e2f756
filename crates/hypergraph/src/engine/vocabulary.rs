//! Interned sorts and kinds of edge.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Hypergraph, Name};

/// Everything about an edge but its nodes and values. Edges of different kinds never match.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Kind {
    pub(super) label: Name,
    pub(super) sources: usize,
    pub(super) sorts: SmallVec<[u32; 4]>,
    pub(super) values: usize,
}

/// A way to look up the edges of one kind by hashing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Index {
    /// By the nodes at two places. It holds only edges whose nodes there both have many edges.
    Pair(usize, usize),
    /// By the value at a place.
    Value(usize),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Vocabulary {
    pub(super) sorts: Vec<Name>,
    pub(super) kinds: Vec<Kind>,
    /// For each kind, the indexes that some plan needs.
    pub(super) indexes: Vec<Vec<Index>>,
    sort_numbers: FxHashMap<Name, u32>,
    kind_numbers: FxHashMap<Kind, u32>,
}

impl Vocabulary {
    pub(super) fn sort(&mut self, sort: &Name) -> u32 {
        self.sort_numbers.get(sort).copied().unwrap_or_else(|| {
            self.sorts.push(sort.clone());
            *self
                .sort_numbers
                .entry(sort.clone())
                .or_insert(self.sorts.len() as u32 - 1)
        })
    }

    pub(super) fn kind(&mut self, kind: Kind) -> u32 {
        *self.kind_numbers.entry(kind).or_insert_with_key(|kind| {
            self.kinds.push(kind.clone());
            self.indexes.push(Vec::new());
            self.kinds.len() as u32 - 1
        })
    }

    pub(super) fn index(&mut self, kind: u32, index: Index) -> usize {
        let indexes = &mut self.indexes[kind as usize];
        indexes
            .iter()
            .position(|&own| own == index)
            .unwrap_or_else(|| {
                indexes.push(index);
                indexes.len() - 1
            })
    }

    /// The sort of each node and the kind of each edge of `graph`.
    pub(super) fn intern(&mut self, graph: &Hypergraph) -> (Vec<u32>, Vec<u32>) {
        let runs = graph.sorts().chunk_by(Name::eq);
        let sorts: Vec<u32> = runs
            .flat_map(|run| std::iter::repeat_n(self.sort(&run[0]), run.len()))
            .collect();
        let only_sort = sorts.iter().copied().all_equal_value().ok();
        let mut last = 0;
        let kinds = graph.edges().map(|edge| {
            let (sources, values) = (edge.sources.len(), edge.values.len());
            let own = edge
                .nodes
                .iter()
                .map(|&node| only_sort.unwrap_or_else(|| sorts[node]));
            let repeats = self.kinds.get(last as usize).is_some_and(|kind| {
                (&kind.label, kind.sources, kind.values) == (edge.label, sources, values)
                    && kind.sorts.iter().copied().eq(own.clone())
            });
            if !repeats {
                last = self.kind(Kind {
                    label: edge.label.clone(),
                    sources,
                    sorts: own.collect(),
                    values,
                });
            }
            last
        });
        let kinds = kinds.collect();
        (sorts, kinds)
    }
}
