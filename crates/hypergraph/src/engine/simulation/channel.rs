//! The rate at which one rule is tried, and the choice of its match.
//!
//! Each part of the left side gets a match of its own. If these do not go together the try is a clash: time passes,
//! and nothing happens. So each true match fires at exactly its rate.

use std::sync::Arc;

use itertools::Itertools;

use super::factors::{Factors, matched_variables, reads_tally};
use super::observable::Tallies;
use super::pool::Pool;
use crate::RateFault;
use crate::engine::compiled::Compiled;
use crate::engine::matching::{CompiledRule, Halt, Matcher, Mode, Query};
use crate::engine::random::Random;
use crate::engine::rewriting::Rewriter;
use crate::engine::stepper::{Core, Match};
use crate::engine::tracking::{self, rate_of};
use crate::grammar::lowered::Formula;

/// After this many clashes, and one for each combination of parts, a search tells whether there is a match at all.
const PATIENCE: f64 = 64.0;

#[derive(Clone, Debug)]
enum Candidates {
    /// A pool for each part, with the factors of the rate that belong to it, and the product of the constant ones.
    Parts(Vec<Pool>, f64),
    /// The true matches, each with its rate.
    Whole(Pool),
    /// A rule with choices is searched afresh. Each match has its rate.
    Listed(Vec<(Match, f64)>),
}

#[derive(Clone, Debug)]
pub(super) struct Channel {
    /// The overall number of its variant.
    pub(super) rule: usize,
    factors: Factors,
    tallies: Tallies,
    /// Whether a change of a tally changes the weights of its candidates.
    weighs_tallies: bool,
    candidates: Candidates,
    /// The total rate of its tries.
    pub(super) rate: f64,
    /// Since the graph last changed.
    clashes: u64,
}

/// The matcher of the whole left side.
pub(super) fn whole(rule: &CompiledRule) -> Matcher {
    Matcher::new(Arc::clone(&rule.whole.query), Vec::new())
}

/// A pool for each part, unless a factor needs the values of several, or a `when` across parts may be guarding one.
fn separate(
    rule: &CompiledRule,
    factors: &[Formula],
    rewriter: &mut Rewriter,
) -> Option<Vec<Pool>> {
    let query = &rule.whole.query;
    let parts = rule.shape.parts(query);
    let binds = |part: &Query, factor: &Formula| {
        matched_variables(rule.variant(), factor)
            .into_iter()
            .all(|variable| rule.shape.edges_with(variable, part).next().is_some())
    };
    let shares = parts
        .iter()
        .map(|part| {
            factors
                .iter()
                .filter(|factor| binds(part, factor))
                .cloned()
                .collect_vec()
        })
        .collect_vec();
    let has_outer_guards =
        parts.iter().map(Query::guard_count).sum::<usize>() < query.guard_count();
    if shares.iter().map(Vec::len).sum::<usize>() < factors.len()
        || (has_outer_guards && !factors.is_empty())
    {
        return None;
    }
    Some(
        parts
            .into_iter()
            .zip(shares)
            .map(|(part, share)| Pool::new(rule, Matcher::of_part(part, query), share, rewriter))
            .collect(),
    )
}

impl Candidates {
    fn whole(rule: &CompiledRule, factors: &Factors, rewriter: &mut Rewriter) -> Self {
        if rule.has_choices() {
            return Self::Listed(Vec::new());
        }
        Self::Whole(Pool::new(rule, whole(rule), factors.of_a_match(), rewriter))
    }
}

impl Channel {
    pub(super) fn new(rule: &CompiledRule, rewriter: &mut Rewriter) -> Result<Self, Halt> {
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
        let candidates = match rate_of(&factors.constant, &[]) {
            Err(cause) if factors.local.is_empty() && factors.global.is_empty() => {
                return Err(Halt::value(variant, cause));
            }
            Ok(constant)
                if !rule.has_choices()
                    && let Some(pools) = separate(rule, &factors.local, rewriter) =>
            {
                Candidates::Parts(pools, constant)
            }
            _ => Candidates::whole(rule, &factors, rewriter),
        };
        Ok(Self {
            rule: variant.id.overall,
            weighs_tallies: factors.local.iter().any(|own| reads_tally(variant, own)),
            tallies: Tallies::of(rule, rewriter),
            factors,
            candidates,
            rate: 0.0,
            clashes: 0,
        })
    }

    pub(super) fn pools(&self) -> &[Pool] {
        match &self.candidates {
            Candidates::Parts(pools, _) => pools,
            Candidates::Whole(pool) => std::slice::from_ref(pool),
            Candidates::Listed(_) => &[],
        }
    }

    /// Catches up with a change of the graph.
    #[inline]
    pub(super) fn refresh(&mut self, compiled: &Compiled, core: &mut Core) -> Result<(), Halt> {
        self.clashes = 0;
        self.rate = match self.scaled_rate(compiled, core) {
            Err(Halt::Value(_)) if self.is_factored() => self.unfactored_rate(compiled, core)?,
            rate => rate?,
        };
        Ok(())
    }

    fn is_factored(&self) -> bool {
        matches!(self.candidates, Candidates::Parts(..)) || !self.factors.global.is_empty()
    }

    /// A factor may be negative, or a computation fail, although no true match has a bad rate or a failing test. Only the
    /// true matches can tell, so from now on each has its whole rate.
    #[cold]
    fn unfactored_rate(&mut self, compiled: &Compiled, core: &mut Core) -> Result<f64, Halt> {
        let rule = &compiled.variants[self.rule];
        self.pools()
            .iter()
            .for_each(|pool| pool.forget(&core.rewriter));
        self.weighs_tallies |= !self.factors.global.is_empty();
        self.factors.mix();
        self.candidates = Candidates::whole(rule, &self.factors, &mut core.rewriter);
        self.scaled_rate(compiled, core)
    }

    /// The total rate, with the global factors.
    #[inline(always)]
    fn scaled_rate(&mut self, compiled: &Compiled, core: &Core) -> Result<f64, Halt> {
        if self.tallies.is_empty() {
            return self.total_rate(compiled, core);
        }
        let rule = &compiled.variants[self.rule];
        let mut works = core.work.borrow_mut();
        let work = &mut works[self.rule];
        if self.tallies.refresh(rule, core, &mut work.bindings)? && self.weighs_tallies {
            self.pools()
                .iter()
                .for_each(|pool| pool.forget(&core.rewriter));
        }
        let scale = match rate_of(&self.factors.global, &work.bindings.values) {
            Ok(scale) => scale,
            // As in `1 / count(…)`, where there is nothing to count and so no match.
            Err(_) if !rule.applies(core.context(rule, Mode::List), work)? => return Ok(0.0),
            Err(cause) => return Err(Halt::value(rule.variant(), cause)),
        };
        drop(works);
        Ok(scale * self.total_rate(compiled, core)?)
    }

    #[inline(always)]
    fn total_rate(&mut self, compiled: &Compiled, core: &Core) -> Result<f64, Halt> {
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
        match &mut self.candidates {
            Candidates::Parts(pools, constant) => {
                let mut rate = *constant;
                for pool in pools {
                    pool.refresh(rule, core, work)?;
                    rate *= pool.weight(rule, context.store);
                }
                Ok(rate)
            }
            Candidates::Whole(pool) => {
                pool.refresh(rule, core, work)?;
                Ok(pool.weight(rule, context.store))
            }
            Candidates::Listed(listed) => {
                listed.clear();
                let factors = self.factors.of_a_match();
                let mut values = work.bindings.values.to_vec();
                for found in core.list_choices(compiled, self.rule, work)? {
                    values[..found.values().len()].clone_from_slice(found.values());
                    let rate = rate_of(&factors, &values)
                        .map_err(|cause| Halt::value(rule.variant(), cause))?;
                    listed.push((found, rate));
                }
                Ok(listed.iter().map(|(_, rate)| rate).sum())
            }
        }
    }

    /// Tries the rule once, and tells whether that left a match in its bindings.
    #[inline]
    pub(super) fn attempt(
        &mut self,
        compiled: &Compiled,
        core: &Core,
        random: &Random,
    ) -> Result<bool, Halt> {
        let rule = &compiled.variants[self.rule];
        let work = &mut core.work.borrow_mut()[self.rule];
        let context = core.context(rule, Mode::Find(None));
        if let Candidates::Listed(listed) = &self.candidates {
            let rates = listed.iter().map(|(_, rate)| *rate);
            let (found, _) = &listed[pick(rates.clone(), random.fraction() * rates.sum::<f64>())];
            return Ok(found
                .bind(rule, context.store, &mut work.bindings)
                .is_some());
        }
        let pools = self.pools();
        let is_bound = pools.iter().all(|pool| {
            let drawn = pool.draw(rule, context.store, random);
            pool.bind(rule, context.store, drawn, &mut work.bindings)
        });
        if is_bound && !rule.variant().variables.is_empty() {
            rule.read_values(context.store, &mut work.bindings);
        }
        if is_bound && rule.admits(context, work)? {
            return Ok(true);
        }
        work.tick(context.budget)?;
        let combinations: f64 = pools
            .iter()
            .map(|pool| pool.len(rule, context.store) as f64)
            .product();
        self.clashes += 1;
        if self.clashes as f64 == PATIENCE + combinations && !rule.applies(context, work)? {
            self.rate = 0.0;
        }
        Ok(false)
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
fn pick(weights: impl Iterator<Item = f64>, mut point: f64) -> usize {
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
