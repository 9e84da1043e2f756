//! Stochastic simulation, by Gillespie's direct method with null events.

mod chain;
mod channel;
mod choices;
mod clashes;
mod counter;
mod experiment;
mod factors;
mod foresight;
mod grouping;
mod ledger;
mod observable;
mod pairing;
mod pool;
mod product;
mod sieve;
mod strata;
mod unfolding;

use chain::{Chain, End};
use channel::Channel;
pub use experiment::{Curve, Curves, Experiment};
use observable::Observable;

use super::matching::Halt;
use super::random::Random;
use super::{Event, StepError, Stepper};
use crate::{Application, RateFault, RuleSchema, ValueError};

/// One path of the continuous-time Markov chain in which each match of a rule fires at the rule's
/// [rate](crate::Clause::Rate). Of the grammar's programs, only its [interventions](crate::Intervention) play a part.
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
    /// The indices of the interventions that are still to come, the next one last.
    interventions: Vec<usize>,
    /// It gives each of them a generator.
    chance: Random,
}

impl Simulation {
    /// A simulation at time 0, with the graph and the budget of `stepper`. The same seed gives the same path.
    ///
    /// # Errors
    ///
    /// If a rule has no rate, or a negative one, or a priority, or needs arguments. One that an intervention calls needs no
    /// rate.
    pub fn new(stepper: Stepper, seed: u64) -> Result<Self, StepError> {
        Self::with_random(stepper, Random::stream(seed, 0))
    }

    fn with_random(mut stepper: Stepper, random: Random) -> Result<Self, StepError> {
        stepper.keep_history(false);
        let Stepper { compiled, core, .. } = &mut stepper;
        let rewriter = &mut core.rewriter;
        let grammar = &compiled.grammar;
        let is_by_chance = |&(index, rule): &(usize, &RuleSchema)| {
            rule.variants().iter().any(|own| own.rate.is_some()) || !grammar.intervenes_with(index)
        };
        let rules = grammar.rules().iter().enumerate().filter(is_by_chance);
        if let Some((_, rule)) = rules.clone().find(|(_, rule)| rule.needs_arguments()) {
            let error = ValueError::new(RateFault::NeedsArguments);
            return Err(StepError::Value(error.in_rule(&rule.name)));
        }
        let variants = rules.flat_map(|(_, rule)| rule.free_variants());
        let channels =
            variants.map(|variant| Channel::new(compiled, compiled.compiled(variant), rewriter));
        let channels = channels.collect::<Result<_, Halt>>()?;
        let observables = compiled
            .observables
            .iter()
            .map(|pattern| Observable::new(pattern, rewriter))
            .collect();
        let time = |index: &usize| grammar.interventions()[*index].time();
        let mut interventions = Vec::from_iter(0..grammar.interventions().len());
        interventions.sort_by(|one, other| time(one).total_cmp(&time(other)));
        interventions.reverse();
        Ok(Self {
            chain: Chain::new(channels, &random),
            chance: random.split(),
            interventions,
            observables,
            stepper,
        })
    }

    /// Makes the path end when the named condition with this index first holds. Its graph then stays as it is.
    ///
    /// # Errors
    ///
    /// If there is no such condition.
    pub fn end_when(&mut self, condition: usize) -> Result<(), StepError> {
        let Stepper { compiled, core, .. } = &mut self.stepper;
        let found = compiled.conditions.get(condition);
        let found = found.ok_or(StepError::NoSuchRule(condition))?;
        self.chain.end = Some(End::new(found.variant(), &mut core.rewriter));
        self.chain.disturb();
        Ok(())
    }

    /// The time at which [that condition](Self::end_when) first held, if it has.
    pub fn ended(&self) -> Option<f64> {
        self.chain.end.as_ref()?.time
    }

    /// How many matches have fired by chance.
    pub fn events(&self) -> u64 {
        self.chain.events
    }

    /// Makes all events and interventions up to and including `time`.
    ///
    /// # Errors
    ///
    /// A limit, a failed computation, or a rate that is negative or infinite. The events before it stay.
    pub fn advance_to(&mut self, time: f64) -> Result<(), StepError> {
        while let Some(&index) = self.interventions.last()
            && let due = self.stepper.grammar().interventions()[index].time()
            && due <= time
        {
            self.stepper
                .unrecorded(|stepper| self.chain.advance_to(due, stepper))?;
            if !self.chain.has_ended(&self.stepper)? {
                self.intervene(index)?;
            }
            self.interventions.pop();
        }
        Ok(self
            .stepper
            .unrecorded(|stepper| self.chain.advance_to(time, stepper))?)
    }

    /// After a limit or an error, none of its steps stay.
    fn intervene(&mut self, index: usize) -> Result<(), Halt> {
        let mut steps = Vec::new();
        let mut record = |event: Event| match event {
            Event::Step(application) => steps.push(application),
            Event::Undo(count) => steps.truncate(steps.len() - count as usize),
        };
        let observer = self.chain.derivation.is_some().then_some(&mut record as _);
        self.chain.disturb();
        self.stepper
            .intervene(index, self.chance.split(), observer)?;
        if let Some(derivation) = &mut self.chain.derivation {
            derivation.append(&mut steps);
        }
        Ok(())
    }

    /// The value of each of the grammar's [observables](crate::Grammar::observables). Their counts cost what has
    /// changed since the last call.
    ///
    /// # Errors
    ///
    /// A limit or a failed computation.
    pub fn observe(&mut self) -> Result<Vec<f64>, StepError> {
        let Stepper { compiled, core, .. } = &self.stepper;
        let mut counts = vec![0.0; compiled.grammar.observables().len()];
        for (own, pattern) in self.observables.iter_mut().zip(&compiled.observables) {
            counts[pattern.variant().id.rule] += own.value(pattern, core)?;
        }
        Ok(counts)
    }

    /// The time that it has reached.
    pub fn time(&self) -> f64 {
        self.chain.time
    }

    /// The stepper, with the present graph. Its steps are the events, and those of interventions.
    pub fn stepper(&self) -> &Stepper {
        &self.stepper
    }

    /// Records the steps from now on.
    pub fn keep_derivation(&mut self) {
        self.chain.derivation.get_or_insert_default();
    }

    /// The steps that were recorded.
    pub fn derivation(&self) -> &[Application] {
        self.chain.derivation.as_deref().unwrap_or_default()
    }
}
