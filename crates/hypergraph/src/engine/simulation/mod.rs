//! Stochastic simulation, by Gillespie's direct method with null events.

mod channel;
mod experiment;
mod foresight;
mod observable;
mod pool;

use channel::{Channel, choose};
pub use experiment::{Curve, Curves, Experiment};
use observable::Observable;

use super::matching::Halt;
use super::random::Random;
use super::{Match, StepError, Stepper};
use crate::{Application, RateFault, RuleSchema, ValueError};

/// One path of the continuous-time Markov chain in which each match of a rule fires at the rule's
/// [rate](crate::Clause::Rate). The grammar's programs play no part.
///
/// An event costs what its rule touches, and a look at each rule. [`Engine::simulate`](super::Engine::simulate) makes
/// many runs.
///
/// # Examples
///
/// ```
/// use dpo_hypergraph::engine::{Simulation, Stepper};
/// use dpo_hypergraph::{Clause, Grammar, Hypergraph, edge};
///
/// let atom = |name: &str| edge("atom", [name], []);
/// let grammar = Grammar::builder()
///     .rule("decay", [Clause::Rate(2.into()), Clause::Delete(vec![atom("x")])])
///     .observable("atoms", [Clause::Keep(vec![atom("x")])])
///     .build()?;
/// let start = Hypergraph::from_items(["a", "b", "c"].map(atom))?;
/// let mut simulation = Simulation::new(Stepper::new(grammar, &start)?, 7)?;
/// assert_eq!(simulation.observe()?, [3.0]);
/// simulation.advance_to(100.0)?;
/// assert_eq!(simulation.observe()?, [0.0]);
/// assert_eq!(simulation.stepper().steps(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Simulation {
    stepper: Stepper,
    observables: Vec<Observable>,
    chain: Chain,
}

/// All that an event reads and writes, except the stepper.
#[derive(Clone, Debug)]
struct Chain {
    channels: Vec<Channel>,
    /// It gives the times between tries.
    clock: Random,
    /// It gives each try a generator.
    source: Random,
    tries: usize,
    time: f64,
    /// The time of the next try, once it is drawn. It does not depend on when the graph is looked at.
    due: Option<f64>,
    /// Whether the channels have yet to see the last step.
    is_stale: bool,
    derivation: Option<Vec<Application>>,
}

impl Chain {
    /// The time of the next try. It is infinite if nothing can fire.
    #[inline]
    fn schedule(&mut self, stepper: &mut Stepper) -> Result<f64, Halt> {
        if self.is_stale {
            self.channels
                .iter_mut()
                .try_for_each(|channel| channel.refresh(&stepper.compiled, &mut stepper.core))?;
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

    fn advance_to(&mut self, end: f64, stepper: &mut Stepper) -> Result<(), Halt> {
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
            if self.channels[chosen].attempt(compiled, core, &random)? {
                let step = self.derivation.is_some().then(|| {
                    Match::new(
                        &compiled.variants[rule],
                        &core.work.get_mut()[rule].bindings,
                        &core.rewriter.store,
                    )
                    .to_application()
                });
                core.step(compiled, rule)?;
                self.is_stale = true;
                if let Some(derivation) = &mut self.derivation {
                    derivation.extend(step);
                }
            }
        }
    }
}

impl Simulation {
    /// A simulation at time 0, with the graph and the budget of `stepper`. The same seed gives the same path.
    ///
    /// # Errors
    ///
    /// If a rule has no rate, or a negative one, or a priority, or needs arguments.
    pub fn new(stepper: Stepper, seed: u64) -> Result<Self, StepError> {
        Self::with_random(stepper, Random::stream(seed, 0))
    }

    fn with_random(mut stepper: Stepper, random: Random) -> Result<Self, StepError> {
        stepper.keep_history(false);
        let Stepper { compiled, core, .. } = &mut stepper;
        let rewriter = &mut core.rewriter;
        if let Some(rule) = compiled
            .grammar
            .rules()
            .iter()
            .find(|rule| rule.needs_arguments())
        {
            let error = ValueError::new(RateFault::NeedsArguments);
            return Err(StepError::Value(error.in_rule(&rule.name)));
        }
        let variants = compiled
            .grammar
            .rules()
            .iter()
            .flat_map(RuleSchema::free_variants);
        let channels = variants.map(|variant| Channel::new(compiled.compiled(variant), rewriter));
        let channels = channels.collect::<Result<_, Halt>>()?;
        let observables = compiled
            .observables
            .iter()
            .map(|pattern| Observable::new(pattern, rewriter))
            .collect();
        let chain = Chain {
            channels,
            clock: random.split(),
            source: random.split(),
            tries: 0,
            time: 0.0,
            due: None,
            is_stale: true,
            derivation: None,
        };
        Ok(Self {
            stepper,
            observables,
            chain,
        })
    }

    /// Makes all events up to `time`.
    ///
    /// # Errors
    ///
    /// A limit, a failed computation, or a rate that is negative or infinite. The events before it stay.
    pub fn advance_to(&mut self, time: f64) -> Result<(), StepError> {
        Ok(self
            .stepper
            .unrecorded(|stepper| self.chain.advance_to(time, stepper))?)
    }

    /// The number of matches of each of the grammar's [observables](crate::Grammar::observables). It costs what has
    /// changed since the last call.
    ///
    /// # Errors
    ///
    /// A limit or a failed computation.
    pub fn observe(&mut self) -> Result<Vec<f64>, StepError> {
        let Stepper { compiled, core, .. } = &self.stepper;
        let mut counts = vec![0.0; compiled.grammar.observables().len()];
        for (own, pattern) in self.observables.iter_mut().zip(&compiled.observables) {
            counts[pattern.variant().id.rule] += own.count(pattern, core)?;
        }
        Ok(counts)
    }

    /// The time that it has reached.
    pub fn time(&self) -> f64 {
        self.chain.time
    }

    /// The stepper, with the present graph. Its steps are the events.
    pub fn stepper(&self) -> &Stepper {
        &self.stepper
    }

    /// Records the events from now on.
    pub fn keep_derivation(&mut self) {
        self.chain.derivation.get_or_insert_default();
    }

    /// The events that were recorded.
    pub fn derivation(&self) -> &[Application] {
        self.chain.derivation.as_deref().unwrap_or_default()
    }
}
