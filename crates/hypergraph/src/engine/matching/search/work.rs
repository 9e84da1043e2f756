//! What the searches for one rule keep between them.

use dpo_category::{Budget, Limit};
use rustc_hash::FxHashMap;

use super::costs::LeastCost;
use super::reach::Reach;
use super::{Bindings, Halt};
use crate::engine::matching::queries::Item;
use crate::grammar::lowered::Number;
use crate::{Value, Variant};

/// The budget is looked at once in this many candidates.
const CHECK_EVERY: u64 = 1 << 12;

/// The working memory of the searches for one rule.
#[derive(Clone, Debug, Default)]
pub(crate) struct Work {
    pub(crate) bindings: Bindings,
    /// How many candidates were tried.
    pub(crate) effort: u64,
    /// For each node and then each edge, where the last scan of a whole sort or kind succeeded.
    resume: Vec<u32>,
    pub(super) reach: Reach,
    pub(super) least: Option<LeastCost>,
    /// By its address, the last value of each aggregate that depends on no match, after the version of the graph that had it.
    pub(super) folded: FxHashMap<usize, (u64, Value)>,
    /// The candidates that shortcuts have led to. Only one search at a time binds an item.
    listed: Vec<(Item, Vec<u32>)>,
    /// The part of the effort that went into following routes.
    pub(super) walked: u64,
    /// The effort at which searches give up.
    most_effort: Option<u64>,
}

impl Work {
    pub(crate) fn new(rule: &Variant) -> Self {
        let mut work = Self::default();
        work.fit(rule);
        work
    }

    pub(crate) fn fit(&mut self, rule: &Variant) {
        self.bindings.fit(rule);
        self.resume.resize(rule.sorts.len() + rule.edges.len(), 0);
    }

    #[inline]
    pub(super) fn resume(&mut self, item: Item) -> &mut u32 {
        match item {
            Item::Node(node) => &mut self.resume[node.index()],
            Item::Edge(edge) => &mut self.resume[self.bindings.nodes.len() + edge.index()],
        }
    }

    pub(super) fn list(&mut self, item: Item, candidates: Vec<u32>) {
        self.listed.retain(|(own, _)| *own != item);
        self.listed.push((item, candidates));
    }

    pub(super) fn listed(&self, item: Item) -> &[u32] {
        let found = self.listed.iter().find(|(own, _)| *own == item);
        found.map_or(&[], |(_, candidates)| candidates)
    }

    /// Does `search`, unless that takes more than about this effort.
    pub(crate) fn within<T>(
        &mut self,
        effort: u64,
        search: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        let most = self.effort.saturating_add(effort);
        self.most_effort = Some(most);
        let result = search(self);
        self.most_effort = None;
        match result {
            Err(Halt::Limit(Limit::Steps)) if self.effort > most => Ok(None),
            result => result.map(Some),
        }
    }

    #[cold]
    fn check(&self, budget: &Budget) -> Result<(), Limit> {
        budget.check()?;
        match self.most_effort {
            Some(most) if self.effort > most => Err(Limit::Steps),
            _ => Ok(()),
        }
    }

    /// Counts so many candidates at once.
    pub(super) fn spend(&mut self, effort: u64, budget: &Budget) -> Result<(), Limit> {
        let checks = self.effort / CHECK_EVERY;
        self.effort += effort;
        if self.effort / CHECK_EVERY > checks {
            return self.check(budget);
        }
        Ok(())
    }

    /// Counts a candidate, after others that were added to the effort since it was `before`.
    #[inline]
    pub(crate) fn tick_after(&mut self, before: u64, budget: &Budget) -> Result<(), Limit> {
        self.effort += 1;
        if before / CHECK_EVERY != self.effort / CHECK_EVERY {
            return self.check(budget);
        }
        Ok(())
    }

    /// Counts a candidate.
    #[inline]
    pub(crate) fn tick(&mut self, budget: &Budget) -> Result<(), Limit> {
        self.effort += 1;
        if self.effort.is_multiple_of(CHECK_EVERY) {
            return self.check(budget);
        }
        Ok(())
    }
}
