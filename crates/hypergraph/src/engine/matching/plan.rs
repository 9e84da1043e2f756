//! Search plans: the orders in which the items of a query can be bound.

use std::sync::{Arc, OnceLock};

use super::planner::{Known, Planner};
use super::query::Query;
use super::twins::Twins;
use super::{Blame, Item};
use crate::Value;
use crate::engine::store::{KindId, PortSet, SortId};
use crate::grammar::lowered::{Formula, Guard, Polarity};

/// What is left to do once some items are bound. Its branches are planned when first needed.
#[derive(Debug)]
pub(crate) struct Plan {
    /// The conditions that have just become ready.
    pub(super) trials: Vec<Trial>,
    pub(super) is_complete: bool,
    pub(super) query: Arc<Query>,
    pub(super) known: Known,
    pub(super) branches: OnceLock<Vec<Branch>>,
}

/// One item that can be bound next.
#[derive(Debug)]
pub(super) struct Branch {
    pub(super) item: Item,
    pub(super) source: Source,
    pub(super) step: OnceLock<Box<Step>>,
}

/// Where the candidates for an item come from.
#[derive(Debug, PartialEq)]
pub(super) enum Source {
    /// The one that the search is started from.
    Seed,
    Sort(SortId),
    Kind(KindId),
    /// The shortest of several lists.
    Lists(Lists),
    /// Those that the twin at this level has not had yet.
    AfterTwin(usize),
}

#[derive(Debug, PartialEq)]
pub(super) struct Lists {
    pub(super) kind: KindId,
    pub(super) anchors: Vec<Attachment>,
    /// The number of an index over two places, and their nodes.
    pub(super) pair: Option<(usize, [usize; 2])>,
    /// The numbers of indexes over values, each with the value to look up.
    pub(super) values: Vec<(usize, Formula)>,
}

/// A place of an edge of the rule, and the node there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Attachment {
    pub(super) place: usize,
    pub(super) node: usize,
}

/// Binds one item, and for an edge its new nodes and variables.
#[derive(Debug)]
pub(super) struct Step {
    pub(super) item: Item,
    /// The places whose nodes were bound before.
    pub(super) anchors: Vec<Attachment>,
    pub(super) fresh: Vec<FreshNode>,
    /// The places that repeat a fresh node.
    pub(super) repeats: Vec<Attachment>,
    pub(super) values: Vec<ValuePattern>,
    /// Pairs of a new item and an earlier one that must have different images.
    pub(super) apart: Vec<(Item, Item)>,
    pub(super) binds: Blame,
    /// The earlier items that decide which candidates fit.
    pub(super) reads: Blame,
    /// The twins that this step opens an arm of, and which arm.
    pub(super) twin: Option<(Arc<Twins>, usize)>,
    pub(super) next: Plan,
}

#[derive(Debug)]
pub(super) struct FreshNode {
    pub(super) at: Attachment,
    /// The degree that the image must have: the dangling condition.
    pub(super) degree: Option<u32>,
    /// The ports that the image needs for the edges that are still to be bound.
    pub(super) ports: PortSet,
    /// For each hidden rival, the ports that its image has. A node with all of them might be that
    /// image, so it is no certain witness.
    pub(super) suspects: Vec<Vec<(KindId, usize)>>,
}

#[derive(Debug)]
pub(super) enum ValuePattern {
    Bind(usize),
    Variable(usize),
    Constant(Value),
}

/// A condition, planned for one point of a search.
#[derive(Debug)]
pub(super) struct Trial {
    pub(super) test: PlannedTest,
    /// The items that its answer depends on.
    pub(super) reads: Blame,
    /// A preview can refuse a match early. The exact trial follows later, and reports errors.
    pub(super) is_preview: bool,
}

#[derive(Debug)]
pub(super) enum PlannedTest {
    Guard(Arc<Guard>),
    Extension(Polarity, Box<Plan>),
}

impl Plan {
    #[inline]
    pub(super) fn branches(&self, planner: Planner<'_>) -> &[Branch] {
        self.branches.get_or_init(|| planner.branches(self))
    }

    /// The step of the branch with this index.
    #[inline]
    pub(super) fn step<'a>(
        &self,
        branch: &'a Branch,
        index: usize,
        planner: Planner<'_>,
    ) -> &'a Step {
        branch
            .step
            .get_or_init(|| Box::new(planner.step(self, branch, index)))
    }
}
