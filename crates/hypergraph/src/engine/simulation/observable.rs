//! The number of matches of a pattern, or a measure; and the counts that rates and measures use.

use itertools::{Itertools, iproduct, izip};

use super::channel::whole;
use super::pool::Pool;
use crate::engine::matching::{Around, Bindings, CompiledRule, Halt, Matcher, Mode, Query, Work};
use crate::engine::rewriting::Rewriter;
use crate::engine::stepper::Core;
use crate::engine::tracking::{AgendaId, gates_with};
use crate::{Value, ValueFault};

#[derive(Clone, Debug)]
pub(super) struct Observable {
    /// Any matches of these go together.
    pools: Vec<Pool>,
    /// One for each gate of the pattern.
    gates: Vec<AgendaId>,
    tallies: Tallies,
    work: Work,
}

/// For each tally of a rule an observable, and its latest count.
#[derive(Clone, Debug)]
pub(super) struct Tallies(Vec<(Observable, i64)>);

impl Tallies {
    pub(super) fn of(rule: &CompiledRule, rewriter: &mut Rewriter) -> Self {
        Self(
            rule.tallies
                .iter()
                .map(|pattern| (Observable::new(pattern, rewriter), 0))
                .collect(),
        )
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Gives their variables in `bindings` the present counts, and tells whether one has changed.
    pub(super) fn refresh(
        &mut self,
        rule: &CompiledRule,
        core: &Core,
        bindings: &mut Bindings,
    ) -> Result<bool, Halt> {
        let mut has_changed = false;
        for ((own, latest), pattern, tally) in
            izip!(&mut self.0, &rule.tallies, &rule.variant().tallies)
        {
            let count = own.value(pattern, core)? as i64;
            has_changed |= std::mem::replace(latest, count) != count;
            bindings.values[tally.variable] = Value::Int(count);
        }
        Ok(has_changed)
    }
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
            gates: pattern
                .gates
                .iter()
                .map(|(_, gate)| rewriter.follow(pattern, gate))
                .collect(),
            tallies: Tallies::of(pattern, rewriter),
            work: Work::new(pattern.variant()),
        }
    }

    pub(super) fn value(&mut self, pattern: &CompiledRule, core: &Core) -> Result<f64, Halt> {
        let count = self.count(pattern, core)?;
        let Some(measure) = pattern.variant().measure.as_ref().filter(|_| count > 0.0) else {
            return Ok(count);
        };
        self.tallies
            .refresh(pattern, core, &mut self.work.bindings)?;
        let value = measure.evaluate_in(&mut Around {
            context: core.context(pattern, Mode::List),
            work: &mut self.work,
        });
        let number = value.and_then(|value| {
            value
                .as_number()
                .ok_or_else(|| ValueFault::NotANumber(value).into())
        });
        number.map_err(|cause| Halt::value(pattern.variant(), cause))
    }

    fn count(&mut self, pattern: &CompiledRule, core: &Core) -> Result<f64, Halt> {
        let context = core.context(pattern, Mode::List);
        let gates = self.gates.iter().copied();
        if !gates_with(
            pattern,
            &mut core.rewriter.agendas.borrow_mut(),
            gates,
            context,
            &mut self.work,
        )? {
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
