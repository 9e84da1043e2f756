//! What a rule does when its tries nearly always clash.
//!
//! Parts that are drawn apart cost nothing to keep, but may seldom go together. A table of the combinations that do has no
//! clashes, but may be huge. Which is cheaper depends on the graph, and may change. So a rule keeps accounts. Once its clashes have cost
//! enough, it spends as much on a table that joins some parts. It keeps that for as long as the clashes that it spares pay for it.
//!
//! Waiting times have no memory, and each match has its rate either way. So no change of mind affects the chain.

use std::sync::Arc;

use super::grouping::Grouping;
use super::product::Product;
use crate::engine::compiled::Compiled;
use crate::engine::matching::{CompiledRule, Halt, Work};
use crate::engine::rewriting::Rewriter;
use crate::engine::stepper::Core;
use crate::grammar::lowered::Formula;

/// All costs are in candidates of a search. A clash costs this, beside those of its tests.
const CLASH: u64 = 4;
/// The clashes of one event may cost this much, for ever.
const FORGIVEN: u64 = 64;
/// What the clashes must have cost before the first remedy is tried.
const FIRST_STAKE: u64 = 1 << 13;
/// A table may always cost this much for each member of the parts, so that a sparse one is made at the first go.
const PER_MEMBER: u64 = 8;
/// A table can save up so many stakes for a sudden change.
const MOST_SAVED: f64 = 4.0;

/// A way to join parts. Its pools are made when it is first tried.
#[derive(Clone, Debug)]
struct Remedy {
    grouping: Grouping,
    product: Option<Product>,
}

/// The accounts of the remedy in use.
#[derive(Clone, Copy, Debug)]
struct Trial {
    remedy: usize,
    /// What it may still cost.
    credit: f64,
    /// The rate of the clashes that it spares, without the rule's global factors; and what each would cost.
    spared: f64,
    price: f64,
}

/// The ways to draw the matches of one rule.
#[derive(Clone, Debug)]
pub(super) struct Draws {
    /// The product of the factors that no pool has, and the others.
    constant: f64,
    factors: Vec<Formula>,
    plain: Product,
    remedies: Vec<Remedy>,
    trial: Option<Trial>,
    /// How many trials there have been.
    trials: usize,
    /// What the clashes have cost beyond what is forgiven, and what the last one did.
    debt: u64,
    price: u64,
    stake: u64,
}

impl Draws {
    pub(super) fn new(plain: Product, constant: f64, factors: Vec<Formula>) -> Self {
        Self {
            constant,
            factors,
            plain,
            remedies: Vec::new(),
            trial: None,
            trials: 0,
            debt: 0,
            price: CLASH,
            stake: FIRST_STAKE,
        }
    }

    /// The one that is drawn from.
    #[inline]
    pub(super) fn product(&self) -> &Product {
        let joined = self
            .trial
            .and_then(|trial| self.remedies[trial.remedy].product.as_ref());
        joined.unwrap_or(&self.plain)
    }

    #[inline]
    pub(super) fn product_mut(&mut self) -> &mut Product {
        let joined = self
            .trial
            .and_then(|trial| self.remedies[trial.remedy].product.as_mut());
        joined.unwrap_or(&mut self.plain)
    }

    /// Stops following the graph. The next refresh finds and weighs all members anew.
    pub(super) fn forget(&self, rewriter: &Rewriter) {
        self.plain.forget(rewriter);
        self.product().forget(rewriter);
    }

    #[inline]
    pub(super) fn note_event(&mut self) {
        self.debt = self.debt.saturating_sub(FORGIVEN);
    }

    /// Notes a clash whose tests took this effort, and tells whether it is time for a [remedy](Self::remedy).
    #[inline]
    pub(super) fn note_clash(&mut self, effort: u64) -> bool {
        self.price = CLASH + effort;
        self.debt += self.price;
        self.debt >= self.stake
    }

    /// Notes that time has passed: so much, times the rule's global factors.
    #[inline]
    pub(super) fn note_wait(&mut self, exposure: f64) {
        if let Some(trial) = &mut self.trial {
            let earned = exposure * trial.spared * trial.price;
            trial.credit = (trial.credit + earned).min(MOST_SAVED * self.stake as f64);
        }
    }

    /// Moves on to the next way to draw, if the clashes have cost enough for that. It must then be refreshed.
    #[cold]
    pub(super) fn remedy(
        &mut self,
        compiled: &Arc<Compiled>,
        rule: &CompiledRule,
        rewriter: &mut Rewriter,
    ) {
        if self.product_mut().stratify() {
            self.debt = 0;
            return;
        }
        // No table is made with less than a look at each member.
        let pools = self.plain.pools.iter();
        let members: u64 = pools
            .map(|pool| pool.len(rule, &rewriter.store) as u64)
            .sum();
        self.stake = self.stake.max(members);
        if self.debt < self.stake {
            return;
        }
        self.debt = 0;
        self.give_up(rewriter);
        if self.remedies.is_empty() {
            let unmade = |grouping| Remedy {
                grouping,
                product: None,
            };
            self.remedies
                .extend(Grouping::remedies(rule).into_iter().map(unmade));
        }
        let index = self.trials % self.remedies.len();
        self.trials += 1;
        let Remedy { grouping, product } = &mut self.remedies[index];
        product
            .get_or_insert_with(|| Product::new(compiled, rule, grouping, &self.factors, rewriter));
        self.trial = Some(Trial {
            remedy: index,
            credit: self.stake.max(PER_MEMBER * members) as f64,
            spared: 0.0,
            price: self.price as f64,
        });
    }

    /// Draws the parts apart again. When all remedies have failed, the next round gets twice as much.
    fn give_up(&mut self, rewriter: &Rewriter) {
        if self.trial.is_some() {
            self.product().forget(rewriter);
            self.trial = None;
            if self.trials.is_multiple_of(self.remedies.len()) {
                self.stake *= 2;
            }
        }
    }

    /// Catches up with the graph, and returns the rate of the tries.
    #[inline(always)]
    pub(super) fn refresh(
        &mut self,
        rule: &CompiledRule,
        core: &Core,
        work: &mut Work,
    ) -> Result<f64, Halt> {
        let rate = self.plain.refresh(self.constant, rule, core, work)?;
        match self.trial {
            None => Ok(rate),
            Some(trial) => self.refresh_remedy(trial, rate, rule, core, work),
        }
    }

    fn refresh_remedy(
        &mut self,
        mut trial: Trial,
        plain_rate: f64,
        rule: &CompiledRule,
        core: &Core,
        work: &mut Work,
    ) -> Result<f64, Halt> {
        let (constant, before) = (self.constant, work.effort);
        let product = self.product_mut();
        let rate = work.within(trial.credit as u64, |work| {
            product.refresh(constant, rule, core, work)
        })?;
        trial.credit -= (work.effort - before) as f64;
        let Some(rate) = rate.filter(|_| trial.credit >= 0.0) else {
            self.give_up(&core.rewriter);
            return Ok(plain_rate);
        };
        trial.spared = (plain_rate - rate).max(0.0);
        self.trial = Some(trial);
        Ok(rate)
    }
}
