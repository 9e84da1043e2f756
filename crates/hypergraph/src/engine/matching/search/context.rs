//! What a search is given, and what it answers.

use dpo_category::Budget;

use super::{Halt, Symmetry};
use crate::Variant;
use crate::engine::matching::planning::{CompiledRule, Planner};
use crate::engine::matching::queries::Shape;
use crate::engine::random::Random;
use crate::engine::store::Store;
use crate::grammar::lowered::Cause;

/// What a search is for.
#[derive(Clone, Copy)]
pub(crate) enum Mode<'a> {
    /// One match. The search starts where the last one succeeded, or at random.
    Find(Option<&'a Random>),
    /// All matches, up to the order of twins. It leaves the lists as they are.
    List,
    /// Like `List`, but only one of the matches that differ by interchangeable items of the graph.
    Count(&'a Symmetry),
}

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) store: &'a Store,
    pub(crate) rule: &'a CompiledRule,
    pub(crate) budget: &'a Budget,
    pub(crate) mode: Mode<'a>,
}

impl<'a> Context<'a> {
    #[inline]
    pub(crate) fn shape(self) -> &'a Shape {
        &self.rule.shape
    }

    #[inline]
    pub(super) fn planner(self) -> Planner<'a> {
        Planner {
            shape: self.shape(),
            vocabulary: self.store.vocabulary(),
        }
    }
}

/// The answer of a search or of a condition.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Found {
    Yes,
    No,
    /// Nothing refuses the match, but this computation failed.
    Doubtful(Cause),
}

impl Found {
    /// Whether there is a match of `rule`; or the error that leaves it open.
    #[inline]
    pub(crate) fn certain(self, rule: &Variant) -> Result<bool, Halt> {
        match self {
            Self::Yes => Ok(true),
            Self::No => Ok(false),
            Self::Doubtful(cause) => Err(Halt::value(rule, cause)),
        }
    }
}
