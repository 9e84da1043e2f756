//! A match that is put together from one draw for each part.

use std::sync::Arc;

use itertools::Itertools;

use super::choices::Chooser;
use super::factors::matched_variables;
use super::grouping::Grouping;
use super::pool::Pool;
use super::strata::Strata;
use crate::engine::compiled::Compiled;
use crate::engine::matching::{CompiledRule, Context, Halt, Matcher, Query, Work};
use crate::engine::random::Random;
use crate::engine::rewriting::Rewriter;
use crate::engine::stepper::Core;
use crate::grammar::lowered::Formula;

#[derive(Clone, Debug)]
pub(super) struct Product {
    /// If the rule has choices, the first pool has them.
    pub(super) pools: Vec<Pool>,
    /// Whether matches that differ only beyond the first pool count as one.
    has_keys: bool,
    strata: Option<Strata>,
}

/// For each part, the factors that read its values. `None` if a factor needs those of several.
pub(super) fn shares(
    rule: &CompiledRule,
    parts: &[Query],
    factors: &[Formula],
) -> Option<Vec<Vec<Formula>>> {
    let binds = |part: &Query, factor: &Formula| {
        matched_variables(rule.variant(), factor)
            .into_iter()
            .all(|variable| rule.shape.edges_with(variable, part).next().is_some())
    };
    let mut shares = vec![Vec::new(); parts.len()];
    for factor in factors {
        let part = parts.iter().position(|part| binds(part, factor))?;
        shares[part].push(factor.clone());
    }
    Some(shares)
}

impl Product {
    /// Each factor must have a [share](shares) in the parts.
    pub(super) fn new(
        compiled: &Arc<Compiled>,
        rule: &CompiledRule,
        grouping: &Grouping,
        factors: &[Formula],
        rewriter: &mut Rewriter,
    ) -> Self {
        let parts = grouping.parts(rule);
        let shares = shares(rule, &parts, factors).expect("to join parts splits no factor");
        let has_keys = rule.variant().has_keys();
        let pool = |(index, (part, share))| {
            let matcher = Matcher::of_part(part, &rule.whole.query);
            if index == 0 && rule.has_choices() {
                let chooser = Chooser::new(compiled, rule, matcher, grouping, share, rewriter);
                Pool::Choices(Box::new(chooser))
            } else if has_keys || matches!(grouping, Grouping::Whole) {
                Pool::exact(rule, matcher, share, rewriter)
            } else {
                Pool::new(rule, matcher, share, rewriter)
            }
        };
        Self {
            pools: parts
                .into_iter()
                .zip(shares)
                .enumerate()
                .map(pool)
                .collect_vec(),
            has_keys,
            strata: None,
        }
    }

    /// From now on it draws no heavy members that clash. Tells whether that changes anything.
    pub(super) fn stratify(&mut self) -> bool {
        let weighted = self.pools.iter().filter(|pool| pool.weights().is_some());
        let helps = self.strata.is_none() && !self.has_keys && weighted.count() > 1;
        if helps {
            self.strata = Some(Strata::default());
        }
        helps
    }

    /// Stops following the graph.
    pub(super) fn forget(&self, rewriter: &Rewriter) {
        self.pools.iter().for_each(|pool| pool.forget(rewriter));
    }

    /// Catches up with the graph, and returns `constant` times the weight of all that can be drawn.
    #[inline(always)]
    pub(super) fn refresh(
        &mut self,
        constant: f64,
        rule: &CompiledRule,
        core: &Core,
        work: &mut Work,
    ) -> Result<f64, Halt> {
        let store = &core.rewriter.store;
        let mut rate = constant;
        for (index, pool) in self.pools.iter_mut().enumerate() {
            pool.refresh(rule, core, work)?;
            rate *= pool.weight(rule, store);
            if self.has_keys && index > 0 {
                rate /= pool.len(rule, store).max(1) as f64;
            }
        }
        Ok(match &mut self.strata {
            Some(strata) => {
                constant * strata.renew(&mut self.pools, rule, store, &mut work.bindings)
            }
            None => rate,
        })
    }

    /// Draws the parts, and tells whether that left a match in the bindings.
    #[inline]
    pub(super) fn attempt(
        &mut self,
        context: Context<'_>,
        work: &mut Work,
        random: &Random,
    ) -> Result<bool, Halt> {
        let Context { rule, store, .. } = context;
        let stratified = self
            .strata
            .as_ref()
            .map(|own| own.draw(&mut self.pools, rule, store, random));
        let mut first = 0;
        for (index, pool) in self.pools.iter().enumerate() {
            let member = match &stratified {
                Some(members) => members[index],
                None => pool.draw(rule, store, random),
            };
            if !pool.bind(rule, store, member, &mut work.bindings) {
                return Ok(false);
            }
            if index == 0 {
                first = member;
            }
        }
        if !rule.variant().variables.is_empty() {
            rule.read_values(store, &mut work.bindings);
        }
        if !rule.admits(context, work)? {
            return Ok(false);
        }
        if let Some(Pool::Choices(chooser)) = self.pools.first() {
            chooser.choose(first, context, work, random)?;
        }
        Ok(true)
    }
}
