//! Running a program: one derivation, with an explicit stack.

use dpo_category::{Budget, Limit};

use super::Engine;
use super::agenda::Agenda;
use super::rewriter::{Mark, Rewriter};
use super::search::{Bindings, Halt, Random, Search};
use super::store::Store;
use crate::grammar::control::Command;
use crate::{Application, Hypergraph, ValueError};

/// What happens during a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A step is made.
    Step(Application),
    /// This many of the latest steps are undone.
    Undo(u64),
}

/// How to run.
#[derive(Default)]
pub struct RunOptions<'a> {
    budget: Budget,
    seed: Option<u64>,
    observer: Option<&'a mut dyn FnMut(Event)>,
}

impl<'a> RunOptions<'a> {
    /// A run within `budget`, whose step limit counts undone steps too.
    pub fn new(budget: Budget) -> Self {
        Self {
            budget,
            ..Self::default()
        }
    }

    /// Picks matches and branches at random, in the same way for the same seed.
    pub fn with_seed(self, seed: u64) -> Self {
        Self {
            seed: Some(seed),
            ..self
        }
    }

    /// Tells `observer` of every step.
    pub fn with_observer(self, observer: &'a mut dyn FnMut(Event)) -> Self {
        Self {
            observer: Some(observer),
            ..self
        }
    }
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The program succeeded.
    Done,
    /// The program failed.
    Failed,
    /// The budget ran out.
    Limit(Limit),
}

/// The end of a run.
#[derive(Debug)]
#[non_exhaustive]
pub struct Run {
    /// How it ended.
    pub outcome: Outcome,
    /// The length of the derivation; undone steps do not count.
    pub steps: u64,
    store: Store,
    start: Hypergraph,
}

impl Run {
    /// The graph that was reached. Nodes of the start graph keep their names. Each call makes it anew.
    pub fn graph(&self) -> Hypergraph {
        self.store.to_graph(&self.start)
    }

    /// How many nodes that graph has.
    pub fn node_count(&self) -> usize {
        self.store
            .by_sort
            .iter()
            .map(|members| members.live.len())
            .sum()
    }

    /// How many edges it has.
    pub fn edge_count(&self) -> usize {
        self.store
            .by_kind
            .iter()
            .map(|members| members.live.len())
            .sum()
    }
}

/// A command that waits for the outcome of one of its parts.
enum Frame {
    Then(usize),
    /// The choice, the branch that it began with, and how many it has tried.
    Choice(usize, usize, usize),
    /// The loop, and the attempts made before this round.
    Loop(usize, u64),
    Branch(usize),
    /// Undoes the part if it fails, or always; with the steps made before it.
    Restore(Mark, u64, bool),
}

struct Runner<'a, 'b> {
    engine: &'a Engine<'a>,
    options: RunOptions<'b>,
    rewriter: Rewriter,
    bindings: Vec<Bindings>,
    random: Option<Random>,
    frames: Vec<Frame>,
    steps: u64,
    attempts: u64,
    ticks: u32,
}

impl Engine<'_> {
    /// Runs the program `main` on `start`, or, if there is none, all rules as long as possible.
    pub fn run(&self, start: &Hypergraph, options: RunOptions<'_>) -> Result<Run, ValueError> {
        let rules = &self.rules[..self.grammar.rules().len()];
        let mut runner = Runner {
            engine: self,
            rewriter: Rewriter::new(
                super::layout::load(self.vocabulary.clone(), start),
                rules.iter().map(Agenda::new).collect(),
            ),
            bindings: vec![Bindings::default(); rules.len()],
            random: options.seed.map(Random),
            options,
            frames: Vec::new(),
            steps: 0,
            attempts: 0,
            ticks: 0,
        };
        runner
            .bindings
            .iter_mut()
            .zip(rules)
            .for_each(|(bindings, rule)| bindings.reset(rule.schema));
        let outcome = match runner.run() {
            Ok(true) => Outcome::Done,
            Ok(false) => Outcome::Failed,
            Err(Halt::Limit(limit)) => Outcome::Limit(limit),
            Err(Halt::Value(error)) => return Err(*error),
        };
        Ok(Run {
            outcome,
            steps: runner.steps,
            store: runner.rewriter.store,
            start: start.clone(),
        })
    }
}

impl Runner<'_, '_> {
    fn run(&mut self) -> Result<bool, Halt> {
        let control = &self.engine.grammar.control;
        let mut command = control.main;
        loop {
            let passed = loop {
                command = match control.commands[command] {
                    Command::Rule(rule) => break self.step(rule)?,
                    Command::Skip => break true,
                    Command::Choice(ref parts) if parts.is_empty() => break false,
                    Command::Jump(to) => to,
                    Command::Then(first, rest) => {
                        self.frames.push(Frame::Then(rest));
                        first
                    }
                    Command::Choice(ref parts) => {
                        let first = self
                            .random
                            .as_mut()
                            .map_or(0, |random| random.below(parts.len()));
                        self.attempt(Frame::Choice(command, first, 1), parts[first], false)
                    }
                    Command::Loop(body) => {
                        self.attempt(Frame::Loop(command, self.attempts), body, false)
                    }
                    Command::Branch { test, undo, .. } => {
                        self.attempt(Frame::Branch(command), test, undo)
                    }
                };
            };
            self.ticks = self.ticks.wrapping_add(1);
            if self.ticks.is_multiple_of(1 << 12) {
                self.options.budget.check().map_err(Halt::Limit)?;
            }
            match self.unwind(passed) {
                Ok(next) => command = next,
                Err(passed) => return Ok(passed),
            }
        }
    }

    /// Pushes `frame` to wait for `part`, and opens the journal if `part` may have to be undone.
    fn attempt(&mut self, frame: Frame, part: usize, undo: bool) -> usize {
        self.frames.push(frame);
        if undo || self.engine.grammar.control.traits[part].fails_late {
            self.frames
                .push(Frame::Restore(self.rewriter.mark(), self.steps, undo));
        }
        part
    }

    /// Hands an outcome up the stack. Gives the next command, or the outcome of the whole program.
    fn unwind(&mut self, mut passed: bool) -> Result<usize, bool> {
        let commands = &self.engine.grammar.control.commands;
        loop {
            match self.frames.pop().ok_or(passed)? {
                Frame::Then(rest) if passed => return Ok(rest),
                Frame::Then(_) => {}
                Frame::Restore(_, _, false) if passed => self.rewriter.commit(),
                Frame::Restore(mark, steps, _) => {
                    self.rewriter.undo(self.engine, mark);
                    if let Some(observer) = self
                        .options
                        .observer
                        .as_mut()
                        .filter(|_| self.steps > steps)
                    {
                        observer(Event::Undo(self.steps - steps));
                    }
                    self.steps = steps;
                }
                Frame::Loop(command, attempts) if passed && self.attempts > attempts => {
                    return Ok(command);
                }
                Frame::Loop(..) => passed = true,
                Frame::Choice(command, first, tried) => {
                    if let Command::Choice(parts) = &commands[command]
                        && !passed
                        && tried < parts.len()
                    {
                        return Ok(self.attempt(
                            Frame::Choice(command, first, tried + 1),
                            parts[(first + tried) % parts.len()],
                            false,
                        ));
                    }
                }
                Frame::Branch(command) => {
                    if let Command::Branch { pass, fail, .. } = commands[command] {
                        return Ok(if passed { pass } else { fail });
                    }
                }
            }
        }
    }

    fn step(&mut self, index: usize) -> Result<bool, Halt> {
        let (rule, bindings, budget) = (
            &self.engine.rules[index],
            &mut self.bindings[index],
            &self.options.budget,
        );
        let store = &self.rewriter.store;
        let mut search = Search {
            store,
            rule: rule.schema,
            bindings,
            budget,
            random: self.random.as_mut(),
            ticks: &mut self.ticks,
        };
        if !self.rewriter.agendas[index].find(rule, &mut search)? {
            return Ok(false);
        }
        if self.attempts >= budget.max_steps() {
            return Err(Halt::Limit(Limit::Steps));
        }
        if let Some(observer) = &mut self.options.observer {
            let left = &rule.schema.left;
            let nodes = bindings.nodes[left.nodes.clone()]
                .iter()
                .map(|&node| store.nodes[node as usize].serial);
            observer(Event::Step(Application::new(
                index,
                nodes.collect(),
                bindings.values[left.variables.clone()].to_vec(),
            )));
        }
        self.rewriter.apply(self.engine, rule, bindings)?;
        self.steps += 1;
        self.attempts += 1;
        if self.attempts.is_multiple_of(1 << 10) {
            let bytes = self.rewriter.bytes();
            if bytes == usize::MAX {
                return Err(Halt::Limit(Limit::Memory));
            }
            budget
                .report(self.steps, 0, bytes + size_of_val(&*self.frames))
                .map_err(Halt::Limit)?;
        }
        Ok(true)
    }
}
