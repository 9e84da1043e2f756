//! Search plans: the orders in which the items of a query can be bound.

use std::sync::{Arc, OnceLock};

use super::arms::Twins;
use super::blame::Blame;
use super::known::Known;
use super::lookups::Wanted;
use crate::Value;
use crate::engine::matching::queries::{Item, Query, Route, Shape, Solution};
use crate::engine::store::{KindId, PortSet, SortId, Vocabulary};
use crate::grammar::lowered::{Guard, Polarity, RuleNode, Variable};

/// What is left to do once some items are bound. Its branches are planned when first needed.
#[derive(Debug)]
pub(crate) struct Plan {
    /// The conditions that have just become ready.
    pub(crate) trials: Vec<Trial>,
    pub(crate) is_complete: bool,
    /// Whether its query demands a path.
    pub(crate) has_paths: bool,
    pub(crate) query: Arc<Query>,
    pub(crate) known: Known,
    pub(crate) branches: OnceLock<Vec<Branch>>,
}

/// One item that can be bound next.
#[derive(Debug)]
pub(crate) struct Branch {
    pub(crate) item: Item,
    pub(crate) source: Source,
    pub(crate) step: OnceLock<Box<Step>>,
}

/// Where the candidates for an item come from.
#[derive(Debug, PartialEq)]
pub(crate) enum Source {
    /// The one that the search is started from.
    Seed,
    Sort(SortId),
    Kind(KindId),
    /// Both ends of each edge of a symmetric kind.
    Ends(KindId),
    /// The shortest of several lists.
    Lists(Lists),
    /// Those that the twin at this level has not had yet.
    AfterTwin(usize),
    /// It is never the first branch, since it may turn out to be no help.
    Shortcut(Shortcut),
}

/// Candidates that a condition leads to, and that the search has to list.
#[derive(Debug, PartialEq)]
pub(crate) enum Shortcut {
    /// The nodes that are linked to a bound one.
    Route(Route),
    /// The edges of this kind that solve one of several equations.
    Cases(KindId, Vec<Solution>),
}

#[derive(Debug, PartialEq)]
pub(crate) struct Lists {
    pub(crate) kind: KindId,
    /// The bound nodes, each with the place of its port.
    pub(crate) anchors: Vec<Attachment>,
    /// Whether each edge is tried from both ends: it is symmetric, and no bound node settles the way.
    pub(crate) both_ways: bool,
    /// The number of an index over two places, and their nodes.
    pub(crate) pair: Option<(usize, [RuleNode; 2])>,
    /// The numbers of indexes over values, each with the value to look up.
    pub(crate) values: Vec<(usize, Wanted)>,
}

/// A place of an edge of the rule, and the node there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Attachment {
    pub(crate) place: usize,
    pub(crate) node: RuleNode,
}

/// Binds one item, and for an edge its new nodes and variables.
#[derive(Debug)]
pub(crate) struct Step {
    pub(crate) item: Item,
    /// For a symmetric edge, the family of its first node. The candidates are then ends of edges.
    pub(crate) symmetric: Option<SortId>,
    /// Whether the candidates are positions in a list that the search has made.
    pub(crate) is_listed: bool,
    /// The places whose nodes were bound before.
    pub(crate) anchors: Vec<Attachment>,
    pub(crate) fresh: Vec<FreshNode>,
    /// The places that repeat a fresh node.
    pub(crate) repeats: Vec<Attachment>,
    pub(crate) values: Vec<ValuePattern>,
    /// Pairs of a new item and an earlier one that must have different images.
    pub(crate) apart: Vec<(Item, Item)>,
    pub(crate) binds: Blame,
    /// The earlier items that decide which candidates fit.
    pub(crate) reads: Blame,
    /// The twins that this step opens an arm of, and which arm.
    pub(crate) twin: Option<(Arc<Twins>, usize)>,
    pub(crate) next: Plan,
}

#[derive(Debug)]
pub(crate) struct FreshNode {
    pub(crate) at: Attachment,
    /// The degree that the image must have: the dangling condition.
    pub(crate) degree: Option<u32>,
    /// The ports that the image needs for the edges that are still to be bound.
    pub(crate) ports: PortSet,
    /// For each hidden rival, the ports that its image has. A node with all of them might be that
    /// image, so it is no certain witness.
    pub(crate) suspects: Vec<Vec<(KindId, usize)>>,
}

#[derive(Debug)]
pub(crate) enum ValuePattern {
    Bind(Variable),
    Variable(Variable),
    Constant(Value),
}

/// A condition, planned for one point of a search.
#[derive(Debug)]
pub(crate) struct Trial {
    pub(crate) test: PlannedTest,
    /// The items that its answer depends on.
    pub(crate) reads: Blame,
    /// A preview can refuse a match early. The exact trial follows later, and reports errors.
    pub(crate) is_preview: bool,
}

#[derive(Debug)]
pub(crate) enum PlannedTest {
    Guard(Arc<Guard>),
    Extension(Polarity, Box<Plan>),
}

/// All that is needed to grow a plan.
#[derive(Clone, Copy)]
pub(crate) struct Planner<'a> {
    pub(crate) shape: &'a Shape,
    pub(crate) vocabulary: &'a Vocabulary,
}
