//! What a run reports.

use crate::Application;
use dpo_category::Limit;

/// What happens during a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A step is made.
    Step(Application),
    /// This many of the latest steps are undone.
    Undo(u64),
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The program succeeded.
    Done,
    /// The program failed, or reached `halt`.
    Failed,
    /// The budget ran out.
    Limit(Limit),
}

/// The work that went into one rule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleStatistics {
    /// Its steps, undone ones included.
    pub steps: u64,
    /// The nodes and edges that the searches for it and its conditions tried.
    pub candidates: u64,
}
