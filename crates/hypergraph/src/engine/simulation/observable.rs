//! The number of matches of a pattern, or a measure; and the counts that rates and measures use.

use itertools::izip;

use super::counter::Counter;
use crate::engine::matching::{Around, Bindings, CompiledRule, Halt, Mode, Work};
use crate::engine::rewriting::Rewriter;
use crate::engine::stepper::Core;
use crate::engine::tracking::{AgendaId, gates_with};
use crate::{Value, ValueFault};

#[derive(Clone, Debug)]
pub(super) struct Observable {
    counter: Counter,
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
        Self {
            counter: Counter::new(pattern, rewriter),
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
        self.counter.count(pattern, core, &mut self.work)
    }
}
