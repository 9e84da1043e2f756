//! Why two steps from one graph do no harm, as plain data. It says nothing of values: a checker works those out.

use std::sync::Arc;

use dpo_hypergraph::view::Slot;

use crate::fragments::{Fragment, Images, Kind, Sorts};

/// A rule, by its index among the running variants, and a match.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Step {
    pub(crate) rule: usize,
    pub(crate) at: Images,
}

/// One thing that a join does.
#[derive(Clone, Debug)]
pub(crate) enum Move {
    Step(Step),
    /// It drops the second of two simple edges that have become one. The whole graph stays as it is.
    Identify([usize; 2]),
}

/// The moves from each result of a peak, and an isomorphism from the first end to the second.
#[derive(Clone, Debug)]
pub(crate) struct Join {
    pub(crate) sides: [Vec<Move>; 2],
    pub(crate) isomorphism: Images,
}

/// Some items that the context of a peak may have. They are numbered after those of the peak.
#[derive(Clone, Debug)]
pub(crate) struct Extension {
    pub(crate) nodes: Vec<Sorts>,
    pub(crate) edges: Vec<(Arc<Kind>, Vec<usize>)>,
    pub(crate) equal_values: Vec<[Slot; 2]>,
}

/// A question that divides the graphs around a peak in two.
#[derive(Clone, Debug)]
pub(crate) enum Question {
    /// Whether the node has one of these sorts.
    Sort(usize, Sorts),
    /// Whether the context has these items.
    Items(Extension),
}

/// A `require` of the rule on one side of a peak, by its index among that rule's checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Requirement {
    pub(crate) side: usize,
    pub(crate) check: usize,
}

/// Why a peak joins in every graph in which both its steps apply.
#[derive(Clone, Debug)]
pub(crate) enum Argument {
    /// Whatever the values are, one of these is a join. With none, the peak cannot occur.
    Joins(Vec<Join>),
    /// One argument for the answer yes, and one for no.
    Cases(Question, Box<[Self; 2]>),
    /// One argument for each place where the required items can be.
    Witnesses(Requirement, Vec<(Images, Self)>),
}

impl Extension {
    pub(crate) fn added_to(&self, peak: &Fragment) -> Fragment {
        let mut wider = peak.clone();
        for sorts in &self.nodes {
            wider.add_node(sorts.clone());
        }
        for (kind, nodes) in &self.edges {
            wider.add_edge(kind.clone(), nodes.clone());
        }
        wider
    }
}

impl Join {
    /// The rules of the steps on one side.
    pub(crate) fn rules(&self, side: usize) -> impl Iterator<Item = usize> {
        self.sides[side].iter().filter_map(|own| match own {
            Move::Step(step) => Some(step.rule),
            Move::Identify(_) => None,
        })
    }
}

impl Argument {
    pub(crate) const IMPOSSIBLE: Self = Self::Joins(Vec::new());

    /// Whether it only says that the peak cannot occur.
    pub(crate) fn is_trivial(&self) -> bool {
        matches!(self, Self::Joins(joins) if joins.is_empty())
    }

    /// The joins of all its cases.
    pub(crate) fn joins(&self) -> Vec<&Join> {
        match self {
            Self::Joins(joins) => joins.iter().collect(),
            Self::Cases(_, cases) => cases.iter().flat_map(Self::joins).collect(),
            Self::Witnesses(_, cases) => cases.iter().flat_map(|own| own.1.joins()).collect(),
        }
    }

    /// The most steps on one side of a join.
    pub(crate) fn length(&self) -> usize {
        let joins = self.joins().into_iter();
        let lengths = joins.flat_map(|join| [0, 1].map(|side| join.rules(side).count()));
        lengths.max().unwrap_or(0)
    }
}
