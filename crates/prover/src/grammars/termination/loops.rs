//! Runs that never end: they return to a state, or [grow](super::growth).

use dpo_category::Budget;
use dpo_hypergraph::{Grammar, Hypergraph, Variant};

use super::growth::Growth;
use crate::checked::Checked;
use crate::effort::Effort;
use crate::grammars::runs::{Run, Runner, Space, Starts};

/// How many states a left side gets.
const STATES_OF_LEFT_SIDE: usize = 12;
/// How many a graph of the grammar gets.
const STATES_OF_OWN_GRAPH: usize = 150;
/// How many graphs are glued from left sides.
const GLUED_STARTS: usize = 40;
/// How many states each of those gets at the least effort, and at any other.
const STATES_OF_GLUED: [usize; 2] = [20, 60];

/// A run whose last steps can be repeated for ever.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loop {
    /// From a start graph, and once through the steps that repeat.
    pub run: Run,
    /// How many of its steps come before those.
    pub lead_in: usize,
    /// Whether they end in a larger graph around their start. Otherwise they end in one like it.
    pub grows: bool,
}

impl Loop {
    /// The same from the graph at which the repetition starts.
    fn without_lead_in(mut self) -> Self {
        if let Some(last) = self.run.steps.drain(..self.lead_in).next_back() {
            self.run.start = last.result;
        }
        Self { lead_in: 0, ..self }
    }

    pub(super) fn explain(&self, grammar: &Grammar) -> String {
        let subject = match (self.lead_in, self.run.steps.len() - self.lead_in) {
            (0, _) => "This derivation".into(),
            (_, 1) => "The last step of this run".into(),
            (_, steps) => format!("The last {steps} steps of this run"),
        };
        format!(
            "{subject} can be repeated for ever:\n{}",
            self.run.show(grammar)
        )
    }
}

/// The search for a loop.
pub(super) struct Loops<'a> {
    grammar: &'a Grammar,
    among: Option<usize>,
    runner: Runner<'a>,
    starts: Starts<'a>,
    growth: Growth<'a>,
}

fn cycle(space: &Space<'_>) -> Option<Checked<Loop>> {
    let cycle = space.states.cycle()?;
    let lead_in = space.states.path_to(cycle[0].source as usize);
    let run = space.replay(&[&lead_in[..], &cycle].concat());
    Some(run.map(|run| Loop {
        run,
        lead_in: lead_in.len(),
        grows: false,
    }))
}

impl<'a> Loops<'a> {
    pub(super) fn new(grammar: &'a Grammar, among: Option<usize>) -> Self {
        Self {
            grammar,
            among,
            runner: Runner::new(grammar, among),
            starts: Starts::new(grammar, among),
            growth: Growth::new(grammar),
        }
    }

    /// A loop, or why the replay refused it. The start graphs are made for the `suspects`.
    pub(super) fn find(
        &mut self,
        suspects: &[&Variant],
        effort: Effort,
        budget: &Budget,
    ) -> Option<Checked<Loop>> {
        let from = |starts: &mut dyn Iterator<Item = Hypergraph>, states: usize| {
            let find = |space: &Space<'_>| cycle(space).or_else(|| self.growth.find(space, budget));
            self.runner.find(starts, states, budget, find)
        };
        let starts = &mut self.starts;
        let own = starts.own_graphs();
        let each_own = effort.scale(STATES_OF_OWN_GRAPH) / own.len().clamp(1, 4);
        let each_glued = STATES_OF_GLUED[usize::from(effort != Effort::LEAST)];
        let found = from(
            &mut starts.left_sides(suspects),
            effort.scale(STATES_OF_LEFT_SIDE),
        );
        let found = found
            .or_else(|| from(&mut own.into_iter(), each_own))
            .or_else(|| {
                from(
                    &mut starts.glued(suspects, effort.scale(GLUED_STARTS)),
                    each_glued,
                )
            })?;
        let may_start_anywhere = self.among.is_none() && self.grammar.program("main").is_none();
        Some(if may_start_anywhere {
            found.map(Loop::without_lead_in)
        } else {
            found
        })
    }
}
