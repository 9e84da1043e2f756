//! What all states of a grammar that keeps its nodes have in common.

use std::sync::{Arc, OnceLock};

use dpo_category::finite::Labeller;
use itertools::Itertools;
use smallvec::SmallVec;

use super::facts::Fact;
use super::sites::Sites;
use super::{Ground, grounding};
use crate::Value;
use crate::engine::compiled::Compiled;
use crate::engine::matching::Symmetry;
use crate::engine::store::{EdgeSlot, KindId, NodeSlot, SortId, Store, Vocabulary};

/// A key costs in proportion to the symmetries, and a labelling in proportion to the nodes. A ring with its mirror images has
/// two for each node.
const SYMMETRIES_PER_NODE: usize = 2;
const MOST_SYMMETRIES: usize = 128;
/// To find a symmetry, all items are read. So many may be read in all.
const MOST_READ: usize = 1 << 18;

/// The kinds of edge that rules change, if they change nothing else.
pub(in crate::engine::states) struct Changes(Sites);

impl Changes {
    /// Those of the rules of `compiled`, from the graph in `start`.
    pub(in crate::engine::states) fn new(compiled: &Compiled, start: &Store) -> Option<Self> {
        let mut kinds = Vec::new();
        for rule in &compiled.variants {
            for level in rule.variant().levels() {
                let keeps_nodes = level.deleted_nodes.is_empty()
                    && level.new_nodes.is_empty()
                    && level.merges.is_empty()
                    && rule.variant().originals.is_empty();
                if !keeps_nodes {
                    return None;
                }
                let deleted = level.deleted_edges.iter().copied();
                let edges = deleted.chain(level.new_edges.clone());
                kinds.extend(edges.map(|edge| rule.shape.kinds[edge]));
            }
        }
        kinds.sort_unstable_by_key(|kind| kind.0);
        kinds.dedup();
        // Without nodes there is nothing to label.
        let nodes = u32::try_from(start.node_count())
            .ok()
            .filter(|&own| own > 0)?;
        Sites::new(&kinds, nodes, start.vocabulary()).map(Self)
    }

    pub(in crate::engine::states) fn is_fixed(&self, kind: KindId) -> bool {
        !self.0.has(kind)
    }
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct FixedEdge {
    kind: KindId,
    nodes: SmallVec<[NodeSlot; 2]>,
    values: Vec<Value>,
}

/// Its nodes are numbered in the canonical order of the fixed part, and are loaded into the slots with those numbers.
#[derive(Debug)]
pub(in crate::engine::states) struct Frame {
    /// The labelled key of the nodes and the fixed edges.
    pub(in crate::engine::states) key: Vec<u8>,
    sorts: Vec<SortId>,
    /// Sorted.
    fixed: Vec<FixedEdge>,
    /// The indices of those that are parallel to the one before.
    repeats: Vec<u32>,
    pub(super) sites: Sites,
    ground: OnceLock<Option<Ground>>,
}

impl Frame {
    /// The frame of `start`, unless it has many symmetries. `labeller` holds its fixed part with the nodes in the order of
    /// [`Store::all_nodes`], and `key` is the labelled key of that up to the canonical form.
    pub(in crate::engine::states) fn new(
        changes: Changes,
        start: &Store,
        labeller: &mut Labeller,
        mut key: Vec<u8>,
    ) -> Option<Self> {
        let nodes = start.all_nodes().collect_vec();
        let affordable = (MOST_READ / (nodes.len() + start.edge_count())).clamp(1, MOST_SYMMETRIES);
        let symmetries =
            labeller.automorphisms(affordable.min(SYMMETRIES_PER_NODE * nodes.len()))?;
        labeller.write_key(&mut key);
        let order = labeller.order();
        let mut numbers = vec![0; start.node_bound()];
        for (number, &vertex) in (0..).zip(order) {
            numbers[nodes[vertex as usize].index()] = number;
        }
        let number = |vertex: u32| numbers[nodes[vertex as usize].index()];
        let edges = start.all_edges();
        let fixed = edges
            .filter(|&edge| changes.is_fixed(start.kind(edge)))
            .map(|edge| FixedEdge::new(edge, start, &numbers))
            .sorted_unstable()
            .collect_vec();
        let is_repeat = |&index: &u32| fixed[index as usize] == fixed[index as usize - 1];
        let sort = |&vertex: &u32| start.sort(nodes[vertex as usize]);
        Some(Self {
            key,
            sorts: order.iter().map(sort).collect(),
            repeats: (1..fixed.len() as u32).filter(is_repeat).collect(),
            fixed,
            sites: changes.0.with_symmetries(symmetries.len(), |node| {
                let images = symmetries.iter();
                images.map(move |images| number(images[order[node] as usize]))
            }),
            ground: OnceLock::new(),
        })
    }

    pub(in crate::engine::states) fn is_fixed(&self, kind: KindId) -> bool {
        !self.sites.has(kind)
    }

    /// The matches that the rules can have in the states from the graph with the key `start`, if they can be listed.
    pub(in crate::engine::states) fn ground(
        &self,
        compiled: &Compiled,
        vocabulary: &Arc<Vocabulary>,
        start: &[u8],
    ) -> Option<&Ground> {
        let ground = || grounding::ground(self, compiled, vocabulary, start);
        self.ground.get_or_init(ground).as_ref()
    }

    /// Loads the graph of a packed key, and finds its parallel edges.
    pub(super) fn load(
        &self,
        key: &[u8],
        vocabulary: &Arc<Vocabulary>,
        store: &mut Store,
        symmetry: &mut Symmetry,
    ) {
        let mut stamp = self.load_fixed(vocabulary, store);
        let mut repeats = self.repeats.clone();
        let mut last = None;
        for fact in Fact::all_in(key) {
            self.load_fact(&fact, stamp, store);
            if last.as_ref() == Some(&fact) {
                repeats.push(stamp);
            }
            last = Some(fact);
            stamp += 1;
        }
        symmetry.of_parallel_edges(self.sorts.len() as u32, stamp, &repeats);
    }

    /// Loads the frame alone, and returns the next stamp.
    pub(super) fn load_fixed(&self, vocabulary: &Arc<Vocabulary>, store: &mut Store) -> u32 {
        store.reset(vocabulary);
        for (serial, &sort) in (0..).zip(&self.sorts) {
            store.add_node(sort, serial);
        }
        for (stamp, edge) in (0..).zip(&self.fixed) {
            let nodes = edge.nodes.iter().copied();
            store.add_edge(edge.kind, stamp, nodes, edge.values.iter().cloned());
        }
        self.fixed.len() as u32
    }

    #[inline]
    pub(super) fn load_fact(&self, fact: &Fact, stamp: u32, store: &mut Store) {
        let (kind, nodes) = self.sites.edge_at(fact.site);
        store.add_edge(kind, stamp, nodes.map(NodeSlot), fact.values());
    }
}

impl FixedEdge {
    fn new(edge: EdgeSlot, store: &Store, numbers: &[u32]) -> Self {
        let kind = store.kind(edge);
        let nodes = store.edge_nodes(edge);
        let mut nodes: SmallVec<_> = nodes.map(|node| NodeSlot(numbers[node.index()])).collect();
        if store.vocabulary()[kind].is_symmetric {
            nodes.sort_unstable();
        }
        Self {
            kind,
            nodes,
            values: store.edge_values(edge).to_vec(),
        }
    }
}
