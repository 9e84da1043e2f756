//! Levels of effort, at which each search for a proof is tried in turn.

use dpo_category::Budget;

/// How hard to try, from 0. Each level allows several times the work of the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Effort(u32);

impl Effort {
    pub(crate) const LEAST: Self = Self(0);

    pub(crate) fn levels(budget: &Budget) -> impl Iterator<Item = Self> {
        (0..4).map(Self).take_while(|_| budget.check().is_ok())
    }

    /// The level before.
    pub(crate) fn lower(self) -> Option<Self> {
        self.0.checked_sub(1).map(Self)
    }

    /// The numbers of states of the tree automata that are tried.
    pub(crate) fn automaton_sizes(self) -> std::ops::RangeInclusive<usize> {
        3 + self.0 as usize..=5 + self.0 as usize
    }

    /// An amount of work that is `least` at the lowest level.
    pub(crate) fn scale(self, least: usize) -> usize {
        least * 6_usize.pow(self.0)
    }
}
