//! The stepper as the machine of a program.

use std::sync::Arc;

use dpo_category::program::{
    Advance, Completion, Control, Ending, Execution, KeyedStep, Machine, Transaction,
};

use super::finding::{CHECK_EVERY, follow_course};
use super::shortlist::{Occasion, Shortlist};
use super::{Core, Match};
use crate::ValueError;
use crate::engine::compiled::Compiled;
use crate::engine::matching::{Anchors, Context, Halt, Landmarks, Mode, Verdict, Work};
use crate::engine::rewriting::Mark;
use crate::engine::states::{Scratch, States};
use crate::engine::{Event, Outcome};

/// Gets each event of a run.
pub(super) type Observer<'a, 'b> = Option<&'a mut (dyn FnMut(Event) + 'b)>;

/// A point that the program may return to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Checkpoint {
    mark: Mark,
    steps: u64,
}

/// The stepper as the interpreter sees it.
pub(super) struct Runner<'a, 'b> {
    compiled: &'a Arc<Compiled>,
    pub(super) control: &'a Control,
    /// The index of the intervention that this is the control of; `None` for `main`.
    intervention: Option<usize>,
    pub(super) core: &'a mut Core,
    observer: Observer<'a, 'b>,
    program_bytes: usize,
    turns: u64,
    /// For each variant; or none, since a random search draws numbers even when it fails, and so is always made.
    anchors: &'a [Anchors],
    landmarks: Landmarks,
    shortlist: Shortlist,
}

impl Machine for Runner<'_, '_> {
    type Checkpoint = Checkpoint;
    type Error = Halt;

    #[inline(always)]
    fn apply(&mut self, rule: usize) -> Result<bool, Halt> {
        let store = &self.core.rewriter.store;
        let is_adrift = match self.anchors.get(rule) {
            Some(anchors) => anchors.are_adrift(&mut self.landmarks, store),
            None => false,
        };
        if !is_adrift && self.try_rule(rule)? {
            return Ok(true);
        }
        self.poll()?;
        Ok(false)
    }

    #[inline(never)]
    fn apply_first(&mut self, rules: &[usize]) -> Result<Option<usize>, Halt> {
        let variants = &self.compiled.variants;
        // Like any shortcut, it may change which match is found later.
        let is_listed = self.shortlist.resume(self.occasion(rules))
            && self.core.random.is_none()
            && self.core.rewriter.store.is_busy();
        let mut place = 0;
        loop {
            if is_listed {
                let rule = |place| rules.get(place).map(|&index| &variants[index]);
                let next = self.shortlist.next(place, rule, &self.core.rewriter.store);
                place = next.unwrap_or(rules.len());
            }
            let Some(&rule) = rules.get(place) else {
                return Ok(None);
            };
            if self.apply(rule)? {
                let occasion = self.occasion(rules);
                (self.shortlist).stepped(&variants[rule], &self.core.rewriter.store, occasion);
                return Ok(Some(rule));
            }
            place += 1;
        }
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

    #[inline]
    fn save(&mut self) -> Checkpoint {
        Checkpoint {
            mark: self.core.rewriter.mark(),
            steps: self.core.steps,
        }
    }

    #[inline]
    fn keep(&mut self, _: Checkpoint) {
        self.core.rewriter.keep();
    }

    #[inline]
    fn undo(&mut self, checkpoint: Checkpoint) -> bool {
        let changed = self.core.rewriter.undo(checkpoint.mark);
        let undone = self.core.steps - checkpoint.steps;
        self.core.steps = checkpoint.steps;
        if let (Some(observer), 1..) = (&mut self.observer, undone) {
            observer(Event::Undo(undone));
        }
        changed || undone > 0
    }

    #[inline]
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

pub(super) type Running = Execution<Option<Checkpoint>>;

impl<'a, 'b> Runner<'a, 'b> {
    /// One for `main`, or for the intervention with this index.
    pub(super) fn new(
        compiled: &'a Arc<Compiled>,
        intervention: Option<usize>,
        core: &'a mut Core,
        observer: Observer<'a, 'b>,
    ) -> Self {
        let grammar = &compiled.grammar;
        Self {
            compiled,
            control: intervention.map_or(&grammar.control, |index| &grammar.intervening[index]),
            intervention,
            anchors: if core.random.is_none() {
                &compiled.anchors
            } else {
                &[]
            },
            core,
            observer,
            program_bytes: 0,
            turns: 0,
            landmarks: Landmarks::default(),
            shortlist: Shortlist::default(),
        }
    }

    fn occasion(&self, choice: &[usize]) -> Occasion {
        Occasion {
            choice: choice.as_ptr().addr(),
            attempts: self.core.attempts,
            steps: self.core.steps,
        }
    }

    /// Makes a step of `rule`, if it has a match.
    #[inline(never)]
    fn try_rule(&mut self, rule: usize) -> Result<bool, Halt> {
        let core = &mut *self.core;
        // Shortcuts change which match is found later, and so what a seed means.
        if core.random.is_none() && core.rewriter.store.is_busy() {
            return self.try_shortcuts(rule);
        }
        self.try_plainly(rule)
    }

    #[inline(never)]
    fn try_plainly(&mut self, rule: usize) -> Result<bool, Halt> {
        let core = &*self.core;
        let is_found = core.search(
            self.compiled,
            rule,
            core.random.as_ref(),
            &mut core.work.borrow_mut()[rule],
        )?;
        if is_found {
            self.step(rule)?;
        }
        Ok(is_found)
    }

    /// The same, by the rule's course and its script where it has them.
    #[inline(always)]
    fn try_shortcuts(&mut self, index: usize) -> Result<bool, Halt> {
        let compiled = &**self.compiled;
        let rule = &compiled.variants[index];
        let script = compiled.scripts[index].as_ref();
        let core = &mut *self.core;
        let store = &core.rewriter.store;
        let work = &mut core.work.get_mut()[index];
        let context = Context {
            store,
            rule,
            budget: &core.budget,
            mode: Mode::Find(None),
        };
        match follow_course(&context, work) {
            Verdict::NoMatch => return Ok(false),
            Verdict::Match if script.is_some() && self.observer.is_none() => {}
            Verdict::Match => rule.read_values(store, &mut work.bindings),
            Verdict::Open => {
                if !core.search(compiled, index, None, &mut core.work.borrow_mut()[index])? {
                    return Ok(false);
                }
            }
        }
        if let Some(script) = script {
            self.announce(index)?;
            let core = &mut *self.core;
            core.rewriter
                .apply_script(rule, script, &mut core.work.get_mut()[index].bindings)?;
            core.count_step(index);
        } else {
            self.step(index)?;
        }
        if self.core.attempts.is_multiple_of(CHECK_EVERY) {
            self.core.doze(compiled, CHECK_EVERY);
        }
        Ok(true)
    }

    /// Makes the step at the match in the rule's bindings, and tells the observer.
    fn step(&mut self, rule: usize) -> Result<(), Halt> {
        self.announce(rule)?;
        self.core.step_unchecked(self.compiled, rule)
    }

    /// Tells the observer of the step at the match in the rule's bindings, if the budget allows it.
    #[inline(always)]
    fn announce(&mut self, rule: usize) -> Result<(), Halt> {
        let core = &mut *self.core;
        core.check_budget(self.program_bytes)?;
        if self.observer.is_some() {
            self.tell_observer(rule);
        }
        Ok(())
    }

    #[inline(never)]
    fn tell_observer(&mut self, rule: usize) {
        if let Some(observer) = &mut self.observer {
            let bindings = &self.core.work.get_mut()[rule].bindings;
            let found = Match::new(
                &self.compiled.variants[rule],
                bindings,
                &self.core.rewriter.store,
            );
            observer(Event::Step(found.to_application()));
        }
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
    pub(super) fn advance(&mut self, execution: &mut Running) -> Result<Advance, Halt> {
        self.program_bytes = execution.bytes();
        execution.advance(self.control, self)
    }

    pub(super) fn run(&mut self, execution: &mut Running) -> Result<Outcome, ValueError> {
        loop {
            self.program_bytes = execution.bytes();
            let hastened = execution.hasten(self.control, self);
            match hastened.and_then(|()| self.advance(execution)) {
                Ok(Advance::Ended(Ending::Success)) => return Ok(Outcome::Done),
                Ok(Advance::Ended(Ending::Failure | Ending::Halt)) => return Ok(Outcome::Failed),
                Ok(_) => {}
                Err(Halt::Limit(limit)) => return Ok(Outcome::Limit(limit)),
                Err(Halt::Value(error)) => return Err(*error),
            }
        }
    }
}
