//! What an exploration keeps, and its limits.

use super::rescue::Rescue;
use crate::Budget;

/// How to explore.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The limits on states, time and memory.
    pub budget: Budget,
    /// Whether to keep the transitions, at 12 bytes each, and not only count them.
    pub transitions: bool,
    pub(crate) distinct: bool,
    /// The search pauses when exactly so many states are expanded.
    pub(crate) pause_at: Option<usize>,
    pub(super) rescue: Option<Rescue>,
}

impl Options {
    /// Exploration within `budget` that only counts transitions.
    pub fn new(budget: Budget) -> Self {
        Self {
            budget,
            ..Self::default()
        }
    }

    /// The same, keeping the transitions.
    pub fn with_transitions(self) -> Self {
        Self {
            transitions: true,
            ..self
        }
    }

    /// The same, counting and keeping each source, label and target once.
    pub fn with_distinct(self) -> Self {
        Self {
            distinct: true,
            ..self
        }
    }
}
