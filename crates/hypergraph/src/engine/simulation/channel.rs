//! The rate at which one rule is tried, and the choice of its match.
//!
//! Each part of the left side gets a match of its own. If these do not go together the try is a clash: time passes,
//! and nothing happens. So each true match fires at exactly its rate.

use std::sync::Arc;

use dpo_category::Limit;
use itertools::Itertools;

use super::pool::Pool;
use crate::engine::compiled::Compiled;
use crate::engine::matching::{CompiledRule, Halt, Matcher, Mode, Query, Random};
use crate::engine::rewriting::Rewriter;
use crate::engine::stepper::{Core, Match};
use crate::engine::tracking::{self, rate_of};
use crate::grammar::formula::Formula;
use crate::{Operator, ValueErrorKind};

/// After this many clashes, and one for each combination of parts, a search tells whether there is a match at all.
const PATIENCE: f64 = 64.0;

#[derive(Clone, Debug)]
enum Candidates {
    Parts(Vec<Pool>),
    /// A rule with choices is searched afresh. Each match has its weight.
    Listed(Vec<Formula>, Vec<(Match, f64)>),
}

#[derive(Clone, Debug)]
pub(super) struct Channel {
    rule: usize,
    /// The factor of the rate that all matches have.
    constant: f64,
    candidates: Candidates,
    /// The total rate of its tries.
    pub(super) rate: f64,
    /// Since the graph last changed.
    clashes: u64,
}

fn factors_of(rate: &Formula) -> Vec<Formula> {
    match rate {
        Formula::Arithmetic(Operator::Multiply, operands) => {
            operands.iter().flat_map(factors_of).collect()
        }
        other => vec![other.clone()],
    }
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
        factor
            .variables()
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

impl Channel {
    pub(super) fn new(
        index: usize,
        rule: &CompiledRule,
        rewriter: &mut Rewriter,
    ) -> Result<Self, Halt> {
        let schema = rule.schema();
        let refusal =
            |cause: &str| Halt::value(schema, ValueErrorKind::BadRate.because(cause.into()));
        let rate = schema
            .rate
            .as_ref()
            .ok_or_else(|| refusal("it has no rate; write one after its name, as in `rate 1.5`"))?;
        if schema.priority != 0 {
            return Err(refusal("a simulation follows rates, not priorities"));
        }
        let (constants, factors): (Vec<Formula>, Vec<Formula>) = factors_of(rate)
            .into_iter()
            .partition(|factor| factor.variables().is_empty());
        let constant = rate_of(&constants, &[]).map_err(|cause| Halt::value(schema, cause))?;
        let candidates = if rule.has_choices() {
            Candidates::Listed(factors, Vec::new())
        } else {
            Candidates::Parts(
                separate(rule, &factors, rewriter)
                    .unwrap_or_else(|| vec![Pool::new(rule, whole(rule), factors, rewriter)]),
            )
        };
        Ok(Self {
            rule: index,
            constant,
            candidates,
            rate: 0.0,
            clashes: 0,
        })
    }

    pub(super) fn pools(&self) -> &[Pool] {
        match &self.candidates {
            Candidates::Parts(pools) => pools,
            Candidates::Listed(..) => &[],
        }
    }

    /// Catches up with a change of the graph.
    #[inline]
    pub(super) fn refresh(&mut self, compiled: &Compiled, core: &Core) -> Result<(), Halt> {
        let rule = &compiled.rules[self.rule];
        let work = &mut core.work.borrow_mut()[self.rule];
        let context = core.context(rule, Mode::List);
        self.clashes = 0;
        self.rate = 0.0;
        if !rule.gates.is_empty() {
            let agendas = &mut core.rewriter.agendas.borrow_mut();
            if !tracking::gates_are_open(
                rule,
                agendas,
                compiled.first_agendas[self.rule],
                context,
                work,
            )? {
                return Ok(());
            }
        }
        self.rate = self.constant;
        match &mut self.candidates {
            Candidates::Parts(pools) => {
                for pool in pools {
                    pool.refresh(rule, core, work)?;
                    self.rate *= pool.weight(rule, context.store);
                }
            }
            Candidates::Listed(factors, listed) => {
                let mut all = Vec::new();
                rule.for_each_choice(context, work, &mut |bindings| {
                    all.push(Match::new(self.rule, rule, bindings, context.store));
                    if size_of_val(&*all) > core.budget.max_memory() {
                        Err(Limit::Memory)
                    } else {
                        Ok(())
                    }
                })?;
                let weighed = all
                    .into_iter()
                    .map(|found| rate_of(factors, found.values()).map(|weight| (found, weight)));
                *listed = weighed
                    .try_collect()
                    .map_err(|cause| Halt::value(rule.schema(), cause))?;
                self.rate *= listed.iter().map(|(_, weight)| weight).sum::<f64>();
            }
        }
        Ok(())
    }

    /// Tries the rule once, and tells whether that left a match in its bindings.
    #[inline]
    pub(super) fn attempt(
        &mut self,
        compiled: &Compiled,
        core: &Core,
        random: &Random,
    ) -> Result<bool, Halt> {
        let rule = &compiled.rules[self.rule];
        let work = &mut core.work.borrow_mut()[self.rule];
        let context = core.context(rule, Mode::Find(None));
        let pools = match &self.candidates {
            Candidates::Parts(pools) => pools,
            Candidates::Listed(_, listed) => {
                let index = pick(
                    listed.iter().map(|(_, weight)| *weight),
                    random.fraction() * self.rate / self.constant,
                );
                return Ok(listed[index]
                    .0
                    .bind(rule, context.store, &mut work.bindings)
                    .is_some());
            }
        };
        for pool in pools {
            pool.bind(
                rule,
                context.store,
                pool.draw(rule, context.store, random),
                &mut work.bindings,
            );
        }
        if !rule.schema().variables.is_empty() {
            rule.read_values(context.store, &mut work.bindings);
        }
        if rule.admits(context, work)? {
            return Ok(true);
        }
        work.tick(context.budget)?;
        self.clashes += 1;
        let combinations: f64 = pools
            .iter()
            .map(|pool| pool.len(rule, context.store) as f64)
            .product();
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
