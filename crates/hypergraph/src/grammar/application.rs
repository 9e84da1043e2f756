//! Recorded steps.

use dpo_category::{Limit, Stopped};

use crate::Value;
use crate::grammar::lowered::ValueError;

/// One step of a run, in a form that can be stored and replayed.
///
/// Nodes are given by serial number. Those of the start graph are numbered from 0, each new node gets the next number,
/// and a merged node keeps the least.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Application {
    /// The index of the rule in the grammar.
    pub rule: usize,
    /// The index of the [variant](crate::RuleSchema::variants) in the rule. It is 0 without wildcards and arguments.
    pub variant: usize,
    /// The images of [`Variant::node_names`](crate::Variant::node_names).
    pub nodes: Vec<u64>,
    /// The values of [`Variant::variable_names`](crate::Variant::variable_names).
    pub values: Vec<Value>,
    /// Each edge of the left side that shares its image with another, and the first such, where the result
    /// depends on that. The edges are numbered as `keep` and `delete` list them. It is empty for double
    /// pushouts and for injective matches.
    pub shared_edges: Vec<(usize, usize)>,
    /// For each `exists` or `optional` that has several matches, outer ones first, which is taken.
    /// They are ordered by the serial numbers of their nodes, and then by their values.
    pub choices: Vec<usize>,
}

impl Application {
    /// The application of this rule at these nodes, with these values.
    pub fn new(rule: usize, nodes: Vec<u64>, values: Vec<Value>) -> Self {
        Self {
            rule,
            variant: 0,
            nodes,
            values,
            shared_edges: Vec::new(),
            choices: Vec::new(),
        }
    }
}

/// Why a recorded derivation is not one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReplayError {
    /// The rule of the step with this index does not apply as recorded.
    #[error("step {} does not apply: its rule has no such match", .0 + 1)]
    Refused(usize),
    /// A computation failed.
    #[error(transparent)]
    Value(#[from] ValueError),
    /// The budget ran out.
    #[error(transparent)]
    Limit(Limit),
    /// The engine makes the step with this index, but the textbook construction refuses it or has
    /// another result. That is a fault in dpo.
    #[error("step {}: the engine and the textbook construction disagree; please report this", .0 + 1)]
    Disagreement(usize),
}

impl From<Stopped<ValueError>> for ReplayError {
    fn from(stopped: Stopped<ValueError>) -> Self {
        match stopped {
            Stopped::Limit(limit) => Self::Limit(limit),
            Stopped::Failed(error) => Self::Value(error),
        }
    }
}
