//! Courses: the left side of a rule in one fixed order, as straight code.
//!
//! A search compares orders, and learns from its failures. That is wasted where each list is short, as around a root. A course
//! does neither, and gives up at a long list. So it costs at most a constant, and a search settles what it leaves open.

use std::sync::Arc;

use super::plan::{Attachment, ValuePattern};
use crate::engine::store::{KindId, PortId, PortSet};
use crate::grammar::lowered::{Guard, Polarity, RuleEdge, RuleNode};

#[derive(Debug, Default)]
pub(crate) struct Course {
    pub(crate) stages: Vec<Stage>,
    /// The edges on one node that any candidate will do for, and that the ports of that node prove to have one. They are
    /// bound when all stages have passed.
    pub(crate) certain: Vec<Outlet>,
    /// Whether that is a match. Otherwise the course can only show that there is none.
    pub(crate) is_complete: bool,
}

/// A piece of a course. The first three bind an edge, and are tried for each candidate.
#[derive(Debug)]
// A tag of its own is quicker to branch on than one that hides in a field.
#[repr(u8)]
pub(crate) enum Stage {
    Flag(Flag),
    /// Each edge of a list.
    Along(Outlet),
    Across(Crossing),
    /// The node that the course starts from must pass.
    Stand(Arrival),
    /// Binds a node of a bound edge.
    Arrive(RuleEdge, Arrival),
    /// A bound edge must have a bound node.
    Meet(RuleEdge, Attachment),
    /// Two edges must have different images.
    Apart(RuleEdge, RuleEdge),
    /// The value at this place of a bound edge.
    Value(RuleEdge, usize, ValuePattern),
    Guard(Arc<Guard>),
    /// A condition that is one edge on a bound node.
    Mark {
        polarity: Polarity,
        node: RuleNode,
        port: PortId,
    },
    Adjacency(Adjacency),
}

/// Each flag of a kind, if they are rare, and its node.
#[derive(Debug)]
pub(crate) struct Flag {
    pub(crate) edge: RuleEdge,
    pub(crate) kind: KindId,
    pub(crate) arrival: Arrival,
}

/// Each edge of a list, and the node at its other end.
#[derive(Debug)]
pub(crate) struct Crossing {
    pub(crate) outlet: Outlet,
    pub(crate) arrival: Arrival,
    pub(crate) is_symmetric: bool,
    /// What would else be the next stage. It may refuse most of a long list.
    pub(crate) adjacency: Option<Adjacency>,
}

/// A condition that is one edge between bound nodes.
#[derive(Debug)]
pub(crate) struct Adjacency {
    pub(crate) polarity: Polarity,
    pub(crate) kind: KindId,
    /// The number of the kind's index over its nodes.
    pub(crate) index: usize,
    pub(crate) nodes: [RuleNode; 2],
}

/// The list at a bound node that has the candidates for an edge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outlet {
    pub(crate) edge: RuleEdge,
    pub(crate) from: RuleNode,
    pub(crate) port: PortId,
    pub(crate) link: usize,
    /// The course gives up if the list is longer.
    pub(crate) longest: u32,
}

/// A node that is bound, and what its image must pass.
#[derive(Debug)]
pub(crate) struct Arrival {
    pub(crate) at: Attachment,
    pub(crate) ports: PortSet,
    /// The dangling condition.
    pub(crate) degree: Option<u32>,
    /// The earlier nodes that must have other images.
    pub(crate) rivals: Vec<RuleNode>,
}
