//! What a search writes to, and why it may have to stop.

use dpo_category::{Budget, Limit};

use super::Item;
use super::probes::Reach;
use crate::engine::store::{EdgeSlot, NodeSlot};
use crate::grammar::lowered::Cause;
use crate::{Value, ValueError, Variant};

/// The budget is looked at once in this many candidates.
const CHECK_EVERY: u64 = 1 << 12;

/// Why a search or a step could not be finished.
#[derive(Debug)]
pub(crate) enum Halt {
    Limit(Limit),
    Value(Box<ValueError>),
}

impl Halt {
    pub(crate) fn value(rule: &Variant, cause: Cause) -> Self {
        cause
            .limit()
            .map_or_else(|| Self::Value(Box::new(rule.error(cause))), Self::Limit)
    }
}

impl Halt {
    pub(super) fn into_cause(self) -> Cause {
        match self {
            Self::Limit(limit) => limit.into(),
            Self::Value(error) => error.kind().because(error.cause),
        }
    }
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl From<Halt> for ValueError {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Limit(limit) => limit.into(),
            Halt::Value(error) => *error,
        }
    }
}

/// The images of a rule's nodes and edges, and the values of its variables.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bindings {
    pub(crate) nodes: Vec<NodeSlot>,
    pub(crate) edges: Vec<EdgeSlot>,
    pub(crate) values: Vec<Value>,
    /// As in [`Application::choices`](crate::Application::choices).
    pub(crate) choices: Vec<usize>,
}

impl Bindings {
    /// Makes room for the items of `rule`.
    pub(crate) fn fit(&mut self, rule: &Variant) {
        self.nodes.resize(rule.sorts.len(), NodeSlot::default());
        self.edges.resize(rule.edges.len(), EdgeSlot::default());
        self.values.resize(rule.variables.len(), Value::Int(0));
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>()
            + size_of_val(&*self.nodes)
            + size_of_val(&*self.edges)
            + size_of_val(&*self.values)
    }

    /// The number of the slot that `item` is mapped to.
    #[inline]
    pub(crate) fn image(&self, item: Item) -> u32 {
        match item {
            Item::Node(node) => self.nodes[node].0,
            Item::Edge(edge) => self.edges[edge].0,
        }
    }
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
            Item::Node(node) => &mut self.resume[node],
            Item::Edge(edge) => &mut self.resume[self.bindings.nodes.len() + edge],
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
