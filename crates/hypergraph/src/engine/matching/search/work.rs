//! What the searches for one rule keep between them.

use dpo_category::{Budget, Limit};
use rustc_hash::FxHashMap;

use super::Bindings;
use super::costs::LeastCost;
use crate::Variant;
use crate::engine::matching::queries::Item;
use crate::engine::store::NodeSlot;
use crate::grammar::lowered::Number;

/// The budget is looked at once in this many candidates.
const CHECK_EVERY: u64 = 1 << 12;

/// Where paths lead from some nodes, in one version of the graph.
#[derive(Clone, Debug, Default)]
pub(super) struct Reach {
    pub(super) version: u64,
    /// By the address of the path and the node that it starts at; sorted.
    pub(super) ends: FxHashMap<(usize, NodeSlot), Vec<NodeSlot>>,
    pub(super) size: usize,
}

/// The working memory of the searches for one rule.
#[derive(Clone, Debug, Default)]
pub(crate) struct Work {
    pub(crate) bindings: Bindings,
    /// How many candidates were tried.
    pub(crate) effort: u64,
    /// For each node and then each edge, where the last scan of a whole sort or kind succeeded.
    resume: Vec<u32>,
    pub(super) reach: Reach,
    pub(super) least: Option<LeastCost>,
}

impl Work {
    pub(crate) fn new(rule: &Variant) -> Self {
        let mut work = Self::default();
        work.fit(rule);
        work
    }

    pub(crate) fn fit(&mut self, rule: &Variant) {
        self.bindings.fit(rule);
        self.resume.resize(rule.sorts.len() + rule.edges.len(), 0);
    }

    #[inline]
    pub(super) fn resume(&mut self, item: Item) -> &mut u32 {
        match item {
            Item::Node(node) => &mut self.resume[node.index()],
            Item::Edge(edge) => &mut self.resume[self.bindings.nodes.len() + edge.index()],
        }
    }

    /// Counts a candidate.
    #[inline]
    pub(crate) fn tick(&mut self, budget: &Budget) -> Result<(), Limit> {
        self.effort += 1;
        if self.effort.is_multiple_of(CHECK_EVERY) {
            return budget.check();
        }
        Ok(())
    }
}
