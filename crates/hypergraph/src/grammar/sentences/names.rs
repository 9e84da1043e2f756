//! What a sentence can bind: nodes, edges and variables.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Direction, Term};
use crate::{Name, ValueType};

/// Gives out numbers, each once and each greater than the last.
#[derive(Debug, Default)]
pub(super) struct Supply(AtomicUsize);

impl Supply {
    /// One whose numbers no ordinary supply reaches.
    pub(super) fn remote() -> Self {
        Self(AtomicUsize::new(usize::MAX / 2))
    }

    pub(super) fn next(&self) -> usize {
        self.0.fetch_add(1, Ordering::Relaxed)
    }

    /// Another node with the name and the sort of `node`.
    pub(super) fn node_like(&self, node: &Node) -> Node {
        Node {
            id: self.next(),
            ..node.clone()
        }
    }

    /// Another variable with the name and the type of `variable`.
    pub(super) fn variable_like(&self, variable: &Variable) -> Variable {
        Variable {
            id: self.next(),
            ..variable.clone()
        }
    }
}

/// Stands for a node of a graph. Two of them may stand for the same node.
#[derive(Clone, Debug, Eq)]
#[non_exhaustive]
pub struct Node {
    /// What tells it from all other nodes, edges and variables of its [`Logic`](super::Logic).
    pub id: usize,
    /// What the user calls it. Others may have the same name.
    pub name: Name,
    /// It stands for a node of this sort, or of one below it.
    pub sort: Name,
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && self.sort == other.sort
    }
}

/// Stands for a value.
#[derive(Clone, Debug, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// What tells it from all other nodes, edges and variables of its [`Logic`](super::Logic).
    pub id: usize,
    /// What the user calls it; empty for `_`.
    pub name: Name,
    /// The type that the declarations give it, if they settle one. It is never `list`, which holds every value.
    pub value_type: Option<ValueType>,
}

impl PartialEq for Variable {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

/// Stands for an edge of a graph, and tells it from its parallel edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EdgeId(pub(crate) usize);

/// An edge that a [`Pattern`](super::Pattern) asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// How [`Sentence::SameEdge`](super::Sentence::SameEdge) refers to it.
    pub id: EdgeId,
    /// Its label.
    pub label: Name,
    /// In a pattern, constants and variables only.
    pub values: Vec<Term>,
    /// So many of its first ends are sources.
    pub sources: usize,
    /// Its sources, and then its targets.
    pub ends: Vec<Node>,
    /// Whether it has no direction. Then it has two sources, and matches either way round.
    pub is_symmetric: bool,
}

impl Edge {
    /// Whether the two have one label, and as many sources, targets and values.
    pub fn has_form_of(&self, other: &Self) -> bool {
        self.label == other.label
            && self.sources == other.sources
            && self.ends.len() == other.ends.len()
            && self.values.len() == other.values.len()
    }

    /// The ends that a degree counts.
    pub(super) fn counted_ends(&self, direction: Direction) -> &[Node] {
        let (sources, targets) = self.ends.split_at(self.sources);
        match direction {
            _ if self.is_symmetric => &self.ends,
            Direction::Out if !targets.is_empty() => sources,
            Direction::In | Direction::Out => targets,
        }
    }

    /// Each order of its ends in which it matches.
    pub fn orders(&self) -> Vec<Vec<Node>> {
        let mut orders = vec![self.ends.clone()];
        if self.is_symmetric && self.ends[0] != self.ends[1] {
            orders.push(self.ends.iter().rev().cloned().collect());
        }
        orders
    }
}
