//! The number of matches of a pattern.

use itertools::{Itertools, iproduct};

use super::channel::whole;
use super::pool::Pool;
use crate::engine::matching::{CompiledRule, Halt, Matcher, Mode, Query, Work};
use crate::engine::rewriting::Rewriter;
use crate::engine::stepper::Core;

#[derive(Clone, Debug)]
pub(super) struct Observable {
    /// Any matches of these go together.
    pools: Vec<Pool>,
    work: Work,
}

impl Observable {
    pub(super) fn new(pattern: &CompiledRule, rewriter: &mut Rewriter) -> Self {
        let query = &pattern.whole.query;
        let parts = pattern.shape.parts(query);
        let may_clash = |(one, other): (&Query, &Query)| {
            iproduct!(one.items(), other.items())
                .any(|(one, other)| pattern.shape.are_rivals(one, other))
        };
        let are_independent =
            query.conditions.is_empty() && !parts.iter().tuple_combinations().any(may_clash);
        let matchers = if are_independent {
            parts
                .into_iter()
                .map(|part| Matcher::of_part(part, query))
                .collect()
        } else {
            vec![whole(pattern)]
        };
        Self {
            pools: matchers
                .into_iter()
                .map(|matcher| Pool::countable(pattern, matcher, rewriter))
                .collect(),
            work: Work::new(pattern.variant()),
        }
    }

    pub(super) fn count(&mut self, pattern: &CompiledRule, core: &Core) -> Result<f64, Halt> {
        if !pattern.gates_are_open(core.context(pattern, Mode::List), &mut self.work)? {
            return Ok(0.0);
        }
        let mut count = 1.0;
        for pool in &mut self.pools {
            pool.refresh(pattern, core, &mut self.work)?;
            count *= pool.count(pattern, &core.rewriter.store) as f64;
        }
        Ok(count)
    }
}
