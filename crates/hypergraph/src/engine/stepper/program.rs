//! Following the grammar's program.

use std::sync::Arc;

use dpo_category::Limit;
use dpo_category::program::{
    Advance, Completion, Control, Ending, Execution, KeyedStep, Machine, Transaction,
};

use super::{Core, Match, StepError, Stepper};
use crate::ValueError;
use crate::engine::compiled::Compiled;
use crate::engine::matching::{Around, Halt, Mode, Work};
use crate::engine::random::Random;
use crate::engine::rewriting::Mark;
use crate::engine::states::{Scratch, States};
use crate::engine::{Event, Outcome, tracking};

/// Time and memory are looked at once in this many steps, or turns of the program without one.
const CHECK_EVERY: u64 = 1 << 10;

/// Gets each event of a run.
type Observer<'a, 'b> = Option<&'a mut (dyn FnMut(Event) + 'b)>;

/// A point that the program may return to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Checkpoint {
    mark: Mark,
    steps: u64,
}

impl Core {
    /// Finds a match of a rule, and leaves it in `work`.
    #[inline]
    pub(super) fn find(
        &self,
        compiled: &Compiled,
        index: usize,
        random: Option<&Random>,
        work: &mut Work,
    ) -> Result<bool, Halt> {
        let rule = &compiled.variants[index];
        // A random search is always made, since it draws numbers even when it fails.
        if random.is_none() && rule.is_adrift(&self.rewriter.store) {
            return Ok(false);
        }
        let context = self.context(rule, Mode::Find(random));
        let is_found = if rule.ranking.is_some()
            && let Some(is_found) = self.find_ranked(compiled, index, random, work)?
        {
            is_found
        } else {
            let agendas = &mut self.rewriter.agendas.borrow_mut();
            tracking::find(rule, agendas, compiled.first_agendas[index], context, work)?
        };
        if is_found && rule.variant().has_blocks() && rule.has_choices() {
            Around { context, work }
                .choose(random)
                .map_err(|cause| Halt::value(rule.variant(), cause))?;
        }
        Ok(is_found)
    }

    /// Fails if the budget allows no further step.
    #[inline]
    fn check_budget(&self, program_bytes: usize) -> Result<(), Limit> {
        if self.attempts >= self.budget.max_steps() {
            return Err(Limit::Steps);
        }
        if self.attempts > 0 && self.attempts.is_multiple_of(CHECK_EVERY) {
            let bytes = self.rewriter.bytes().ok_or(Limit::Memory)?;
            return self.budget.report(self.steps, 0, bytes + program_bytes);
        }
        self.budget.check_stop()
    }

    /// Makes the step at the match in the rule's bindings, if the budget allows.
    #[inline]
    pub(in crate::engine) fn step(&mut self, compiled: &Compiled, rule: usize) -> Result<(), Halt> {
        self.check_budget(0)?;
        self.step_unchecked(compiled, rule)
    }

    #[inline]
    fn step_unchecked(&mut self, compiled: &Compiled, rule: usize) -> Result<(), Halt> {
        self.rewriter.apply(
            &compiled.variants[rule],
            &mut self.work.get_mut()[rule].bindings,
            &self.budget,
        )?;
        self.work.get_mut()[rule].effort += std::mem::take(&mut self.rewriter.effort);
        self.applied[rule] += 1;
        self.steps += 1;
        self.attempts += 1;
        Ok(())
    }
}

/// The stepper as the interpreter sees it.
struct Runner<'a, 'b> {
    compiled: &'a Arc<Compiled>,
    control: &'a Control,
    /// The index of the intervention that this is the control of; `None` for `main`.
    intervention: Option<usize>,
    core: &'a mut Core,
    observer: Observer<'a, 'b>,
    program_bytes: usize,
    turns: u64,
}

impl Machine for Runner<'_, '_> {
    type Checkpoint = Checkpoint;
    type Error = Halt;

    #[inline]
    fn apply(&mut self, rule: usize) -> Result<bool, Halt> {
        let core = &mut *self.core;
        if !core.find(
            self.compiled,
            rule,
            core.random.as_ref(),
            &mut core.work.borrow_mut()[rule],
        )? {
            self.poll()?;
            return Ok(false);
        }
        self.step(rule)?;
        Ok(true)
    }

    fn complete(&mut self, transaction: Transaction) -> Result<Option<Completion>, Halt> {
        let (states, graph) = self.states();
        let run = states.with_transactions(
            &mut Scratch::default(),
            self.core.random.as_ref(),
            |all| all.first(transaction, &graph),
        )?;
        let checkpoint = self.save();
        for step in run.iter().flat_map(|run| &run.steps) {
            self.repeat(step, &states)
                .inspect_err(|_| _ = self.undo(checkpoint))?;
        }
        self.keep(checkpoint);
        Ok(run)
    }

    fn is_possible(&mut self, transaction: Transaction) -> Result<bool, Halt> {
        let (states, graph) = self.states();
        states.with_transactions(&mut Scratch::default(), None, |all| {
            all.is_possible(transaction, &graph)
        })
    }

    fn is_enabled(&mut self, rule: usize) -> Result<bool, Halt> {
        self.poll()?;
        if let Some(work) = self.core.work.borrow_mut().get_mut(rule) {
            return self.core.find(self.compiled, rule, None, work);
        }
        let condition = self.compiled.rule_or_condition(rule);
        condition.applies(
            self.core.context(condition, Mode::List),
            &mut Work::new(condition.variant()),
        )
    }

    fn save(&mut self) -> Checkpoint {
        Checkpoint {
            mark: self.core.rewriter.mark(),
            steps: self.core.steps,
        }
    }

    fn keep(&mut self, _: Checkpoint) {
        self.core.rewriter.keep();
    }

    fn undo(&mut self, checkpoint: Checkpoint) -> bool {
        let changed = self.core.rewriter.undo(checkpoint.mark);
        let undone = self.core.steps - checkpoint.steps;
        self.core.steps = checkpoint.steps;
        if let (Some(observer), 1..) = (&mut self.observer, undone) {
            observer(Event::Undo(undone));
        }
        changed || undone > 0
    }

    fn choose(&mut self, branches: usize) -> usize {
        self.core
            .random
            .as_ref()
            .map_or(0, |random| random.below(branches))
    }

    #[inline]
    fn poll(&mut self) -> Result<(), Halt> {
        self.turns += 1;
        if self.turns.is_multiple_of(CHECK_EVERY) {
            self.core.budget.check()?;
        }
        Ok(())
    }
}

type Running = Execution<Option<Checkpoint>>;

impl Runner<'_, '_> {
    /// Makes the step at the match in the rule's bindings, and tells the observer.
    #[inline]
    fn step(&mut self, rule: usize) -> Result<(), Halt> {
        let core = &mut *self.core;
        core.check_budget(self.program_bytes)?;
        if let Some(observer) = &mut self.observer {
            let bindings = &core.work.get_mut()[rule].bindings;
            let found = Match::new(
                &self.compiled.variants[rule],
                bindings,
                &core.rewriter.store,
            );
            observer(Event::Step(found.to_application()));
        }
        core.step_unchecked(self.compiled, rule)
    }

    /// The states in which transactions are searched for, and the key of the present graph.
    fn states(&self) -> (States, Vec<u8>) {
        States::around(
            self.compiled,
            self.intervention,
            &self.core.rewriter.store,
            &self.core.budget,
        )
    }

    /// Makes a step that was found among `states`.
    fn repeat(&mut self, step: &KeyedStep, states: &States) -> Result<(), Halt> {
        let bindings = states.match_of(step, &mut self.core.rewriter)?;
        self.core.work.get_mut()[step.rule].bindings = bindings;
        self.step(step.rule)
    }

    #[inline]
    fn advance(&mut self, execution: &mut Running) -> Result<Advance, Halt> {
        self.program_bytes = execution.bytes();
        execution.advance(self.control, self)
    }

    fn run(&mut self, execution: &mut Running) -> Result<Outcome, ValueError> {
        loop {
            match self.advance(execution) {
                Ok(Advance::Ended(Ending::Success)) => return Ok(Outcome::Done),
                Ok(Advance::Ended(Ending::Failure | Ending::Halt)) => return Ok(Outcome::Failed),
                Ok(_) => {}
                Err(Halt::Limit(limit)) => return Ok(Outcome::Limit(limit)),
                Err(Halt::Value(error)) => return Err(*error),
            }
        }
    }
}

impl Stepper {
    fn runner<'a, 'b>(
        &'a mut self,
        observer: Observer<'a, 'b>,
    ) -> (Runner<'a, 'b>, &'a mut Running) {
        let runner = Runner {
            compiled: &self.compiled,
            control: &self.compiled.grammar.control,
            intervention: None,
            core: &mut self.core,
            observer,
            program_bytes: 0,
            turns: 0,
        };
        (runner, &mut self.execution)
    }

    /// Does `work` on the program as one action.
    #[inline]
    fn follow<T>(
        &mut self,
        observer: Observer<'_, '_>,
        work: impl FnOnce(&mut Runner<'_, '_>, &mut Running) -> T,
    ) -> T {
        self.program_action(|stepper| {
            let (mut runner, execution) = stepper.runner(observer.map(|observer| observer as _));
            execution.reversibly(|execution| work(&mut runner, execution))
        })
    }

    /// Follows the program `main`, or else all rules as long as possible, until it makes a step or a transaction,
    /// takes steps back or ends.
    ///
    /// Steps and edits of the caller may come in between. If the program then takes back a part
    /// that was under way, it takes those back too.
    ///
    /// # Errors
    ///
    /// A limit or a failed computation. The next call tries the same step again.
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_category::program::{Advance, Ending};
    /// use dpo_hypergraph::engine::Stepper;
    /// use dpo_hypergraph::{Clause, Grammar, Hypergraph, node};
    ///
    /// let grammar = Grammar::builder().rule("drop", [Clause::Delete(vec![node("x")])]).build()?;
    /// let mut stepper = Stepper::new(grammar, &Hypergraph::from_items([node("a")])?)?;
    /// assert_eq!(stepper.advance()?, Advance::Applied(0));
    /// assert_eq!(stepper.advance()?, Advance::Ended(Ending::Success));
    ///
    /// stepper.add_node("")?;
    /// stepper.restart();
    /// assert_eq!(stepper.advance()?, Advance::Applied(0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn advance(&mut self) -> Result<Advance, StepError> {
        Ok(
            match self.follow(None, |runner, execution| runner.advance(execution))? {
                Advance::Applied(variant) => {
                    Advance::Applied(self.compiled.variants[variant].variant().id.rule)
                }
                other => other,
            },
        )
    }

    /// Follows the program until it ends or the budget runs out. After a limit it can be resumed.
    ///
    /// # Errors
    ///
    /// A failed computation. The steps before it stay.
    pub fn run(&mut self) -> Result<Outcome, ValueError> {
        self.run_with(None)
    }

    /// Like [`run`](Self::run), and tells `observer` of each step that is made or taken back.
    ///
    /// # Errors
    ///
    /// A failed computation.
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_hypergraph::engine::{Event, Stepper};
    /// use dpo_hypergraph::{Application, Clause, Grammar, Hypergraph, node};
    ///
    /// let grammar = Grammar::builder().rule("drop", [Clause::Delete(vec![node("x")])]).build()?;
    /// let mut stepper = Stepper::new(grammar, &Hypergraph::from_items([node("a")])?)?;
    /// let mut events = Vec::new();
    /// stepper.run_observed(|event| events.push(event))?;
    /// assert_eq!(events, [Event::Step(Application::new(0, vec![0], Vec::new()))]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn run_observed(&mut self, mut observer: impl FnMut(Event)) -> Result<Outcome, ValueError> {
        self.run_with(Some(&mut observer))
    }

    fn run_with(&mut self, observer: Observer<'_, '_>) -> Result<Outcome, ValueError> {
        if self.history.is_kept() {
            return self.follow(observer, |runner, execution| runner.run(execution));
        }
        self.unrecorded(|stepper| {
            let (mut runner, execution) = stepper.runner(observer.map(|observer| observer as _));
            runner.run(execution)
        })
    }

    /// Runs the intervention with this index, with random matches. No history may be kept. If it stops early, it is undone.
    pub(in crate::engine) fn intervene(
        &mut self,
        index: usize,
        random: Random,
        observer: Observer<'_, '_>,
    ) -> Result<(), Halt> {
        let own_random = self.core.random.replace(random);
        let outcome = self.unrecorded(|stepper| {
            let control = &stepper.compiled.grammar.intervening[index];
            let mut runner = Runner {
                compiled: &stepper.compiled,
                control,
                intervention: Some(index),
                core: &mut stepper.core,
                observer: observer.map(|observer| observer as _),
                program_bytes: 0,
                turns: 0,
            };
            let holders = runner.core.rewriter.journal.holders;
            let start = runner.save();
            let outcome = runner.run(&mut Execution::new(control));
            // A program that halts or is stopped leaves its own checkpoints open.
            runner.core.rewriter.journal.holders = holders + 1;
            match outcome {
                Ok(Outcome::Done | Outcome::Failed) => runner.keep(start),
                Ok(Outcome::Limit(_)) | Err(_) => _ = runner.undo(start),
            }
            outcome
        });
        self.core.random = own_random;
        match outcome.map_err(|error| Halt::Value(Box::new(error)))? {
            Outcome::Limit(limit) => Err(limit.into()),
            Outcome::Done | Outcome::Failed => Ok(()),
        }
    }

    /// Sets the program back to its beginning, with the graph as it is. It is an action.
    pub fn restart(&mut self) {
        self.follow(None, |runner, execution| {
            execution.restart(runner.control, runner)
        });
    }
}
