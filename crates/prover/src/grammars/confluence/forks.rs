//! Graphs from which two runs cannot be brought together again.

use dpo_category::explore::Transition;
use dpo_category::{Budget, Canonical};
use dpo_hypergraph::view::View;
use dpo_hypergraph::{Grammar, Hypergraph, Hypergraphs};
use itertools::Itertools;

use super::marks::{marked, numbered};
use super::peaks::Suspect;
use crate::checked::{Checked, ensure};
use crate::effort::Effort;
use crate::grammars::runs::{Run, Runner, Space, Starts};

/// How many graphs are made around all suspects together, and how many around each at least.
const STARTS_AROUND: [usize; 2] = [60, 6];
/// How many get one more edge that is declared.
const MARKED_STARTS: usize = 20;
/// How many are glued from left sides.
const GLUED_STARTS: usize = 30;
/// How many states each gets.
const STATES: usize = 40;

/// How a run ends.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Success,
    Failure,
    /// No run from its last state ends.
    NoResult,
}

/// Two replayed runs from one graph, which no further steps bring together.
pub(super) struct Fork {
    pub(super) runs: [Run; 2],
    outcomes: [Outcome; 2],
}

impl Fork {
    pub(super) fn explain(&self, grammar: &Grammar) -> String {
        let heading = match self.outcomes {
            [Outcome::Success, Outcome::Success] if grammar.program("main").is_none() => {
                "One graph has two different normal forms"
            }
            [Outcome::Success, Outcome::Success] => {
                "From one graph the program has two different results"
            }
            [Outcome::Success, Outcome::Failure] => {
                "From one graph the program can succeed, and can fail"
            }
            [Outcome::NoResult, _] => {
                "Two runs from one graph never meet again, and neither can reach a result"
            }
            _ => "From one graph a run can end, and another can no longer reach a result",
        };
        let [one, other] = self.runs.each_ref().map(|run| run.show(grammar));
        format!("{heading}:\n{one}and\n{other}")
    }
}

type End = (usize, Outcome);

/// Two final states with different results. All failures are one result.
fn two_results(space: &Space<'_>) -> Option<[End; 2]> {
    let finals = space.states.finals().iter().copied();
    let mut succeeding = finals
        .clone()
        .filter(|&own| space.states.endings(own).succeeds());
    let first = succeeding.next()?;
    let key = |state| Hypergraphs.canonical_key(&space.graph(state));
    let other = succeeding.find(|&own| key(own) != key(first));
    let failing = || {
        finals
            .clone()
            .find(|&own| space.states.endings(own).fails())
    };
    let other =
        (other.map(|own| (own, Outcome::Success))).or_else(|| Some((failing()?, Outcome::Failure)));
    Some([(first, Outcome::Success), other?])
}

/// Which of so many states `start` leads to.
fn reached(transitions: &[Transition], count: usize, start: usize) -> Vec<bool> {
    let mut reached = vec![false; count];
    let mut pending = vec![start];
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut reached[state], true) {
            let later =
                &transitions[transitions.partition_point(|own| (own.source as usize) < state)..];
            let leaving = later.iter().take_while(|own| own.source as usize == state);
            pending.extend(leaving.map(|own| own.target as usize));
        }
    }
    reached
}

/// In a whole state space with at most one result that is not confluent: a state that leads to none, and another end.
fn trapped(space: &Space<'_>) -> Option<[End; 2]> {
    let states = &space.states;
    states.properties().filter(|found| !found.confluent)?;
    let (transitions, count) = (states.transitions()?, states.states().len());
    let futures = (0..count)
        .map(|own| reached(transitions, count, own))
        .collect_vec();
    // Such a state can be reached again from all that it leads to.
    let is_trap = |&state: &usize| {
        let mut later = futures[state].iter().positions(|&is_reached| is_reached);
        later.all(|own| futures[own][state] && !states.endings(own).is_final())
    };
    let trap = (0..count).find(is_trap)?;
    let other = match states.finals().first() {
        Some(&end) if states.endings(end).succeeds() => (end, Outcome::Success),
        Some(&end) => (end, Outcome::Failure),
        None => (
            (0..count).find(|own| !futures[trap][*own] && is_trap(own))?,
            Outcome::NoResult,
        ),
    };
    Some([other, (trap, Outcome::NoResult)])
}

fn fork(space: &Space<'_>) -> Option<Checked<Fork>> {
    let ends = two_results(space).or_else(|| trapped(space))?;
    let replayed = || {
        let [one, other] = ends.map(|(state, _)| space.replay(&space.states.path_to(state)));
        let (runs, outcomes) = ([one?, other?], ends.map(|(_, outcome)| outcome));
        let [one, other] = runs
            .each_ref()
            .map(|run| Hypergraphs.canonical_key(run.end()));
        ensure(
            outcomes != [Outcome::Success; 2] || one != other,
            "the two results are isomorphic",
        )?;
        Ok(Fork { runs, outcomes })
    };
    Some(replayed())
}

/// The search for a fork. Each attempt goes on with further start graphs.
pub(super) struct Forks<'a> {
    view: &'a View<'a>,
    runner: Runner<'a>,
    starts: Starts<'a>,
}

impl<'a> Forks<'a> {
    pub(super) fn new(view: &'a View<'a>, among: Option<usize>) -> Self {
        Self {
            view,
            runner: Runner::new(view.grammar, among),
            starts: Starts::new(view.grammar, among),
        }
    }

    /// The graphs of `suspects` are tried first.
    pub(super) fn find(
        &mut self,
        suspects: &[Suspect],
        effort: Effort,
        budget: &Budget,
    ) -> Option<Checked<Fork>> {
        let Self {
            view,
            runner,
            starts,
        } = self;
        let from = |starts: Vec<Hypergraph>| {
            let numbered = starts.iter().filter_map(numbered).collect_vec();
            let starts = starts.into_iter().chain(numbered);
            runner.find(starts, effort.scale(STATES), budget, fork)
        };
        let examples = suspects
            .iter()
            .flat_map(|own| &own.examples)
            .cloned()
            .collect_vec();
        let blanks = suspects
            .iter()
            .filter_map(|own| own.examples.first())
            .collect_vec();
        let each = (effort.scale(STARTS_AROUND[0]) / blanks.len().max(1)).max(STARTS_AROUND[1]);
        let suspected = suspects.iter().flat_map(|own| own.rules).unique();
        let suspected = suspected.map(|rule| view.variants[rule]).collect_vec();
        let count = effort.scale(GLUED_STARTS);
        from(examples)
            .or_else(|| from(starts.own_graphs()))
            .or_else(|| {
                let mut blanks = blanks.iter().take_while(|_| budget.check().is_ok());
                blanks.find_map(|blank| from(starts.around(view, blank, each).collect()))
            })
            .or_else(|| {
                let marked = blanks
                    .iter()
                    .flat_map(|blank| marked(view.grammar.signature(), blank));
                let mut marked = marked.take(effort.scale(MARKED_STARTS));
                marked.find_map(|blank| from(starts.around(view, &blank, 1).collect()))
            })
            .or_else(|| from(starts.left_sides(&view.variants).collect()))
            .or_else(|| from(starts.glued(&suspected, count).collect()))
            .or_else(|| from(starts.glued(&view.variants, count).collect()))
    }
}
