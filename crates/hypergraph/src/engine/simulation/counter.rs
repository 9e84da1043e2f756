//! The number of matches of a pattern, apart from its gates, as a sum of products of smaller counts.

use std::sync::Arc;

use itertools::Itertools;

use super::pairing::Pairing;
use super::pool::Pool;
use super::sieve::{Factor, Part, Sieve, Term};
use super::unfolding::unfold;
use crate::engine::matching::{CompiledRule, Halt, Matcher, Query, Work};
use crate::engine::rewriting::Rewriter;
use crate::engine::stepper::Core;
use crate::grammar::lowered::Check;

/// A sum below this fits 128 bits.
const EXACT_BELOW: f64 = 1e38;

#[derive(Clone, Debug)]
enum Tally {
    Part(Pool),
    Pair(Box<Pairing>),
}

/// What a [`Sieve`] asks to count.
#[derive(Clone, Debug)]
struct Sum {
    /// The unfolded pattern.
    pattern: Arc<CompiledRule>,
    tallies: Vec<Tally>,
    terms: Vec<Term>,
    work: Work,
}

#[derive(Clone, Debug)]
pub(super) struct Counter {
    sum: Option<Box<Sum>>,
    /// Any matches of these go together. Beside a sum they are needed only if that can fail.
    pools: Vec<Pool>,
}

fn matcher(query: Query) -> Matcher {
    Matcher::new(Arc::new(query), Vec::new())
}

impl Counter {
    pub(super) fn new(pattern: &CompiledRule, rewriter: &mut Rewriter) -> Self {
        let query = &*pattern.whole.query;
        let mut parts = pattern.shape.parts(query, []);
        let is_across = |&(one, other): &_| {
            !parts
                .iter()
                .any(|part| part.items().contains(&one) && part.items().contains(&other))
        };
        let are_independent =
            query.conditions.is_empty() && !pattern.rivals().iter().any(is_across);
        let edges = query
            .edges
            .iter()
            .map(|&edge| &pattern.variant().edges[edge]);
        let shares_values = !edges
            .flat_map(|edge| edge.variables().unique())
            .all_unique();
        let is_divisible = shares_values || (parts.len() > 1 && !are_independent);
        let sum = is_divisible.then(|| Sum::new(pattern, rewriter)).flatten();
        if sum.is_some()
            && !pattern
                .variant()
                .top
                .pattern
                .checks
                .iter()
                .any(Check::may_fail)
        {
            parts.clear();
        } else if !are_independent {
            parts = vec![query.clone()];
        }
        let pool = |part| Pool::countable(pattern, matcher(part), rewriter);
        Self {
            pools: parts.into_iter().map(pool).collect(),
            sum: sum.map(Box::new),
        }
    }

    pub(super) fn count(
        &mut self,
        pattern: &CompiledRule,
        core: &Core,
        work: &mut Work,
    ) -> Result<f64, Halt> {
        if let Some(sum) = &mut self.sum {
            match sum.count(core) {
                // A computation may fail for something that is no match. Only the true matches can tell.
                Err(Halt::Value(_)) if !self.pools.is_empty() => sum.forget(&core.rewriter),
                count => return count,
            }
            self.sum = None;
        }
        let mut count = 1.0;
        for pool in &mut self.pools {
            pool.refresh(pattern, core, work)?;
            count *= pool.count(pattern, &core.rewriter.store) as f64;
        }
        Ok(count)
    }
}

impl Sum {
    fn new(pattern: &CompiledRule, rewriter: &mut Rewriter) -> Option<Self> {
        // It has only the kinds of item that the pattern has, so they have their numbers already.
        let mut vocabulary = rewriter.store.vocabulary().clone();
        let pattern = Arc::new(CompiledRule::new(&unfold(&pattern.shape)?, &mut vocabulary));
        let sieve = Sieve::of(&pattern.shape)?;
        let of_part = |part: &Part| matcher(sieve.query(part));
        let tally = |factor: &Factor| match factor {
            Factor::Part(part) => Tally::Part(Pool::countable(&pattern, of_part(part), rewriter)),
            Factor::Pair(parts, relations) => {
                let matchers = parts.each_ref().map(of_part);
                Tally::Pair(Box::new(Pairing::new(
                    &pattern, matchers, relations, rewriter,
                )))
            }
        };
        Some(Self {
            tallies: sieve.factors.iter().map(tally).collect(),
            terms: sieve.terms,
            work: Work::new(pattern.variant()),
            pattern,
        })
    }

    fn forget(&self, rewriter: &Rewriter) {
        for tally in &self.tallies {
            match tally {
                Tally::Part(pool) => pool.forget(rewriter),
                Tally::Pair(pairing) => pairing.forget(rewriter),
            }
        }
    }

    fn count(&mut self, core: &Core) -> Result<f64, Halt> {
        let (pattern, work) = (&*self.pattern, &mut self.work);
        let count = |tally: &mut Tally| match tally {
            Tally::Part(pool) => {
                pool.refresh(pattern, core, work)?;
                Ok(pool.count(pattern, &core.rewriter.store) as u64)
            }
            Tally::Pair(pairing) => pairing.count(pattern, core, work),
        };
        let counts: Vec<u64> = self.tallies.iter_mut().map(count).try_collect()?;
        // Large terms may cancel, so they are added as integers. Overflow on the way does no harm if the sum fits.
        let (mut exact, mut rough) = (0_i128, 0.0);
        for Term { sign, factors } in &self.terms {
            let factors = factors.iter().map(|&factor| counts[factor]);
            let product = factors
                .clone()
                .map(i128::from)
                .fold(i128::from(*sign), i128::wrapping_mul);
            exact = exact.wrapping_add(product);
            rough += f64::from(*sign) * factors.map(|count| count as f64).product::<f64>();
        }
        Ok(if rough.abs() < EXACT_BELOW {
            exact as f64
        } else {
            rough
        })
    }
}
