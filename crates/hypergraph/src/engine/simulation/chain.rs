//! The events of one path: when the next try is due, and what it does.

use std::sync::Arc;

use super::channel::{Attempt, Channel, choose};
use super::foresight;
use super::observable::Observable;
use crate::engine::matching::{CompiledRule, Halt};
use crate::engine::random::Random;
use crate::engine::rewriting::Rewriter;
use crate::engine::{Match, Stepper};
use crate::{Application, RateFault, Variant};

/// All that an event reads and writes, except the stepper.
#[derive(Clone, Debug)]
pub(super) struct Chain {
    channels: Vec<Channel>,
    /// It gives the times between tries.
    clock: Random,
    /// It gives each try a generator.
    source: Random,
    tries: usize,
    pub(super) time: f64,
    /// The time of the next try, once it is drawn. It does not depend on when the graph is looked at.
    due: Option<f64>,
    /// Whether the channels have yet to see the last step.
    is_stale: bool,
    pub(super) derivation: Option<Vec<Application>>,
    pub(super) events: u64,
    pub(super) end: Option<End>,
}

/// A condition that ends the path when it first holds.
#[derive(Clone, Debug)]
pub(super) struct End {
    pattern: Arc<CompiledRule>,
    watch: Observable,
    /// When it did.
    pub(super) time: Option<f64>,
}

impl End {
    pub(super) fn new(condition: &Variant, rewriter: &mut Rewriter) -> Self {
        // It has only the kinds of item that the condition has, so they have their numbers already.
        let mut vocabulary = rewriter.store.vocabulary().clone();
        let pattern = CompiledRule::new(&condition.as_observable(), &mut vocabulary);
        Self {
            watch: Observable::new(&pattern, rewriter),
            pattern: Arc::new(pattern),
            time: None,
        }
    }
}

impl Chain {
    pub(super) fn new(channels: Vec<Channel>, random: &Random) -> Self {
        Self {
            channels,
            clock: random.split(),
            source: random.split(),
            tries: 0,
            time: 0.0,
            due: None,
            is_stale: true,
            derivation: None,
            events: 0,
            end: None,
        }
    }

    /// Notes that something other than an event has changed the graph. The waiting time has no memory, so it is drawn anew.
    pub(super) fn disturb(&mut self) {
        self.due = None;
        self.is_stale = true;
    }

    /// Whether its end has come, now or earlier.
    #[inline]
    pub(super) fn has_ended(&mut self, stepper: &Stepper) -> Result<bool, Halt> {
        let Some(end) = &mut self.end else {
            return Ok(false);
        };
        if end.time.is_none() && end.watch.value(&end.pattern, &stepper.core)? > 0.0 {
            end.time = Some(self.time);
        }
        Ok(end.time.is_some())
    }

    /// The time of the next try. It is infinite if nothing can fire.
    #[inline]
    fn schedule(&mut self, stepper: &mut Stepper) -> Result<f64, Halt> {
        if self.is_stale {
            if self.has_ended(stepper)? {
                return Ok(f64::INFINITY);
            }
            self.channels.iter_mut().try_for_each(|channel| {
                channel.refresh(self.time, &stepper.compiled, &mut stepper.core)
            })?;
            self.is_stale = false;
        }
        let mut total = 0.0;
        for channel in &self.channels {
            total += channel.rate;
            if !total.is_finite() {
                return Err(Halt::value(
                    stepper.compiled.variants[channel.rule].variant(),
                    RateFault::InfiniteTotal.into(),
                ));
            }
        }
        Ok(if total > 0.0 {
            self.time - (1.0 - self.clock.fraction()).ln() / total
        } else {
            f64::INFINITY
        })
    }

    pub(super) fn advance_to(&mut self, end: f64, stepper: &mut Stepper) -> Result<(), Halt> {
        loop {
            let due = match self.due.take() {
                Some(due) => due,
                None => self.schedule(stepper)?,
            };
            if due > end || due.is_infinite() {
                self.due = Some(due);
                self.time = self.time.max(end);
                return Ok(());
            }
            self.time = due;
            if self.tries.is_multiple_of(foresight::TRIES) {
                foresight::look_ahead(&self.channels, self.source.clone(), stepper);
            }
            self.tries = self.tries.wrapping_add(1);
            let Stepper { compiled, core, .. } = stepper;
            let random = self.source.split();
            let chosen = choose(&self.channels, &random);
            let rule = self.channels[chosen].rule;
            let attempt = self.channels[chosen].attempt(compiled, core, &random)?;
            if let Attempt::OneTooMany = attempt {
                self.channels[chosen].remedy(compiled, &mut core.rewriter);
                self.is_stale = true;
            }
            if let Attempt::Match = attempt {
                let step = self.derivation.is_some().then(|| {
                    Match::new(
                        &compiled.variants[rule],
                        &core.work.get_mut()[rule].bindings,
                        &core.rewriter.store,
                    )
                    .to_application()
                });
                core.step(compiled, rule)?;
                self.events += 1;
                self.is_stale = true;
                if let Some(derivation) = &mut self.derivation {
                    derivation.extend(step);
                }
            }
        }
    }
}
