//! The work that an exploration spends on each rule.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{Scratch, States};
use crate::engine::RuleStatistics;

/// What all threads have counted for one rule.
#[derive(Debug, Default)]
pub(super) struct Meter {
    steps: AtomicU64,
    candidates: AtomicU64,
}

impl States {
    /// The same system, which keeps [statistics](Self::statistics). Its clones share them.
    ///
    /// ```
    /// use dpo_category::explore::{Options, explore};
    /// use dpo_hypergraph::engine::Engine;
    /// use dpo_hypergraph::{Clause, Grammar, Hypergraph, node};
    ///
    /// let grammar = Grammar::builder().rule("drop", [Clause::Delete(vec![node("x")])]).build()?;
    /// let (start, options) = (Hypergraph::from_items([node("a"), node("b")])?, Options::default());
    /// let states = Engine::new(&grammar).states(&start, None, &options.budget).with_statistics();
    /// explore(&states, &options)?;
    /// assert_eq!(states.statistics()[0].steps, 2 + 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_statistics(mut self) -> Self {
        let rules = self.compiled.grammar.rules().iter();
        self.meters = rules.map(|_| Meter::default()).collect::<Arc<_>>();
        self
    }

    /// For each rule the work so far, if [that is kept](Self::with_statistics). Its steps are the transitions that were made.
    pub fn statistics(&self) -> Vec<RuleStatistics> {
        let read = |meter: &Meter| RuleStatistics {
            steps: meter.steps.load(Ordering::Relaxed),
            candidates: meter.candidates.load(Ordering::Relaxed),
        };
        self.meters.iter().map(read).collect()
    }

    #[inline]
    pub(super) fn count_steps(&self, label: u32, count: u64) {
        if let Some(meter) = self.meters.get(label as usize) {
            meter
                .steps
                .update(Ordering::Relaxed, Ordering::Relaxed, |old| {
                    old.saturating_add(count)
                });
        }
    }

    /// Does `work` for the variant or condition with this index, and charges its rule with the candidates.
    #[inline]
    pub(super) fn metered<T>(
        &self,
        index: usize,
        scratch: &mut Scratch,
        work: impl FnOnce(&mut Scratch) -> T,
    ) -> T {
        let Some(variant) = self
            .compiled
            .variants
            .get(index)
            .filter(|_| !self.meters.is_empty())
        else {
            return work(scratch);
        };
        let effort = |scratch: &Scratch| scratch.work.effort + scratch.rewriter.effort;
        let before = effort(scratch);
        let result = work(scratch);
        let meter = &self.meters[variant.variant().id.rule];
        meter
            .candidates
            .fetch_add(effort(scratch) - before, Ordering::Relaxed);
        result
    }
}
