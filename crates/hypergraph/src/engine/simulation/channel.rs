//! The rate at which one rule is tried, and the choice of its match.
//!
//! Each part of the left side gets a match of its own. If these do not go together the try is a clash: time passes,
//! and nothing happens. So each true match fires at exactly its rate.

use std::sync::Arc;

use super::clashes::Draws;
use super::factors::{Factors, reads_tally};
use super::grouping::Grouping;
use super::observable::Tallies;
use super::pool::Pool;
use super::product::{Product, shares};
use crate::RateFault;
use crate::engine::compiled::Compiled;
use crate::engine::matching::{CompiledRule, Halt, Mode, Query};
use crate::engine::random::Random;
use crate::engine::rewriting::Rewriter;
use crate::engine::stepper::Core;
use crate::engine::tracking::{self, rate_of};
use crate::grammar::lowered::Formula;

/// After this many clashes, and one for each combination of parts, a search tells whether there is a match at all.
const PATIENCE: f64 = 64.0;

/// How a try has ended.
pub(super) enum Attempt {
    /// The rule's bindings hold a match.
    Match,
    Clash,
    /// There have been so many clashes that the channel should [draw otherwise](Channel::remedy).
    OneTooMany,
}

#[derive(Clone, Debug)]
pub(super) struct Channel {
    /// The overall number of its variant.
    pub(super) rule: usize,
    factors: Factors,
    tallies: Tallies,
    /// Whether a change of a tally changes the weights of its candidates.
    weighs_tallies: bool,
    /// Whether something is computed for what may be no match.
    is_factored: bool,
    draws: Draws,
    /// The total rate of its tries.
    pub(super) rate: f64,
    /// The product of its global factors, or 0 if it cannot apply; and since when.
    scale: f64,
    time: f64,
    /// Since the graph last changed.
    clashes: u64,
}

/// Whether the parts can be drawn apart: no factor needs the values of several, and no `when` across parts may be guarding one.
fn is_separable(rule: &CompiledRule, factors: &[Formula]) -> bool {
    let parts = Grouping::APART.parts(rule);
    let has_outer_guards =
        parts.iter().map(Query::guard_count).sum::<usize>() < rule.whole.query.guard_count();
    shares(rule, &parts, factors).is_some() && (factors.is_empty() || !has_outer_guards)
}

/// The true matches, each with its rate.
fn whole(
    compiled: &Arc<Compiled>,
    rule: &CompiledRule,
    factors: &Factors,
    rewriter: &mut Rewriter,
) -> Draws {
    let factors = factors.of_a_match();
    let product = Product::new(compiled, rule, &Grouping::Whole, &factors, rewriter);
    Draws::new(product, 1.0, factors)
}

impl Channel {
    pub(super) fn new(
        compiled: &Arc<Compiled>,
        rule: &CompiledRule,
        rewriter: &mut Rewriter,
    ) -> Result<Self, Halt> {
        let variant = rule.variant();
        let refusal = |fault: RateFault| Halt::value(variant, fault.into());
        let rate = variant
            .rate
            .as_ref()
            .ok_or_else(|| refusal(RateFault::Missing))?;
        if variant.priority != 0 {
            return Err(refusal(RateFault::Priority));
        }
        let factors = Factors::of(variant, rate);
        let constant = match rate_of(&factors.constant, &[]) {
            Err(cause) if factors.local.is_empty() && factors.global.is_empty() => {
                return Err(Halt::value(variant, cause));
            }
            constant => constant.ok().filter(|_| is_separable(rule, &factors.local)),
        };
        let draws = match constant {
            Some(constant) => {
                let parts =
                    Product::new(compiled, rule, &Grouping::APART, &factors.local, rewriter);
                Draws::new(parts, constant, factors.local.clone())
            }
            None => whole(compiled, rule, &factors, rewriter),
        };
        Ok(Self {
            rule: variant.id.overall,
            weighs_tallies: factors.local.iter().any(|own| reads_tally(variant, own)),
            is_factored: constant.is_some() || !factors.global.is_empty(),
            tallies: Tallies::of(rule, rewriter),
            factors,
            draws,
            rate: 0.0,
            scale: 0.0,
            time: 0.0,
            clashes: 0,
        })
    }

    pub(super) fn pools(&self) -> &[Pool] {
        &self.draws.product().pools
    }

    /// Catches up with a change of the graph at this time.
    #[inline]
    pub(super) fn refresh(
        &mut self,
        time: f64,
        compiled: &Arc<Compiled>,
        core: &mut Core,
    ) -> Result<(), Halt> {
        self.clashes = 0;
        self.draws.note_wait(self.scale * (time - self.time));
        self.time = time;
        self.scale = 0.0;
        self.rate = match self.scaled_rate(compiled, core) {
            Err(Halt::Value(_)) if self.is_factored => self.unfactored_rate(compiled, core)?,
            rate => rate?,
        };
        Ok(())
    }

    /// Moves on to another way to draw. It must then be refreshed.
    pub(super) fn remedy(&mut self, compiled: &Arc<Compiled>, rewriter: &mut Rewriter) {
        self.draws
            .remedy(compiled, &compiled.variants[self.rule], rewriter);
    }

    /// A factor may be negative, or a computation fail, although no true match has a bad rate or a failing test. Only the
    /// true matches can tell, so from now on each has its whole rate.
    #[cold]
    fn unfactored_rate(&mut self, compiled: &Arc<Compiled>, core: &mut Core) -> Result<f64, Halt> {
        let rule = &compiled.variants[self.rule];
        self.draws.forget(&core.rewriter);
        self.is_factored = false;
        self.weighs_tallies |= !self.factors.global.is_empty();
        self.factors.mix();
        self.draws = whole(compiled, rule, &self.factors, &mut core.rewriter);
        self.scaled_rate(compiled, core)
    }

    /// The total rate, with the global factors.
    #[inline(always)]
    fn scaled_rate(&mut self, compiled: &Compiled, core: &Core) -> Result<f64, Halt> {
        if self.tallies.is_empty() {
            return self.total_rate(1.0, compiled, core);
        }
        let rule = &compiled.variants[self.rule];
        let mut works = core.work.borrow_mut();
        let work = &mut works[self.rule];
        if self.tallies.refresh(rule, core, &mut work.bindings)? && self.weighs_tallies {
            self.draws.forget(&core.rewriter);
        }
        let scale = match rate_of(&self.factors.global, &work.bindings.values) {
            Ok(scale) => scale,
            // As in `1 / count(…)`, where there is nothing to count and so no match.
            Err(_) if !rule.applies(core.context(rule, Mode::List), work)? => return Ok(0.0),
            Err(cause) => return Err(Halt::value(rule.variant(), cause)),
        };
        drop(works);
        self.total_rate(scale, compiled, core)
    }

    #[inline(always)]
    fn total_rate(&mut self, scale: f64, compiled: &Compiled, core: &Core) -> Result<f64, Halt> {
        let rule = &compiled.variants[self.rule];
        let work = &mut core.work.borrow_mut()[self.rule];
        let context = core.context(rule, Mode::List);
        if !rule.gates.is_empty() {
            let agendas = &mut core.rewriter.agendas.borrow_mut();
            let first = compiled.first_agendas[self.rule];
            if !tracking::gates_are_open(rule, agendas, first, context, work)? {
                return Ok(0.0);
            }
        }
        self.scale = scale;
        Ok(scale * self.draws.refresh(rule, core, work)?)
    }

    /// Tries the rule once.
    #[inline]
    pub(super) fn attempt(
        &mut self,
        compiled: &Compiled,
        core: &Core,
        random: &Random,
    ) -> Result<Attempt, Halt> {
        let rule = &compiled.variants[self.rule];
        let work = &mut core.work.borrow_mut()[self.rule];
        let context = core.context(rule, Mode::Find(None));
        let before = work.effort;
        if self.draws.product_mut().attempt(context, work, random)? {
            self.draws.note_event();
            return Ok(Attempt::Match);
        }
        if self.draws.note_clash(work.effort - before) {
            return Ok(Attempt::OneTooMany);
        }
        work.tick(context.budget)?;
        let combinations: f64 = self
            .pools()
            .iter()
            .map(|pool| pool.len(rule, context.store) as f64)
            .product();
        self.clashes += 1;
        if self.clashes as f64 == PATIENCE + combinations && !rule.applies(context, work)? {
            self.rate = 0.0;
        }
        Ok(Attempt::Clash)
    }
}

/// The index of a channel, with a chance in proportion to its rate. Some rate must be positive.
#[inline]
pub(super) fn choose(channels: &[Channel], random: &Random) -> usize {
    let rates = || channels.iter().map(|channel| channel.rate);
    pick(rates(), random.fraction() * rates().sum::<f64>())
}

/// The index of the weight that covers `point`, when they are laid end to end. It is never one of 0.
#[inline]
pub(super) fn pick(weights: impl Iterator<Item = f64>, mut point: f64) -> usize {
    let mut last = 0;
    for (index, weight) in weights.enumerate().filter(|&(_, weight)| weight > 0.0) {
        last = index;
        if point < weight {
            break;
        }
        point -= weight;
    }
    last
}
