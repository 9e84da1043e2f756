//! Writing a transition system.

use std::fmt::Write;

use dpo_category::explore::{Endings, StateSpace, Stop, Transition};
use serde_json::json;

use super::json_values::lines;
use crate::text::escape;

/// A way to write a transition system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TransitionSyntax {
    /// DOT.
    Dot,
    /// JSON.
    Json,
    /// Aldebaran.
    Aut,
}

/// A state space with names for its labels and descriptions of its states. The start is state 0.
pub struct TransitionSystem<'a> {
    pub(crate) states: usize,
    pub(crate) transitions: &'a [Transition],
    /// The final states in order, each with how it ends.
    finals: Vec<(usize, Endings)>,
    complete: bool,
    pub(crate) label: &'a dyn Fn(u32) -> String,
    describe: &'a dyn Fn(usize) -> String,
}

impl<'a> TransitionSystem<'a> {
    /// The system of `space`, unless its transitions were not kept.
    pub fn new<S>(
        space: &'a StateSpace<S>,
        label: &'a dyn Fn(u32) -> String,
        describe: &'a dyn Fn(usize) -> String,
    ) -> Option<Self> {
        Some(Self {
            states: space.states().len(),
            transitions: space.transitions()?,
            finals: space
                .finals()
                .iter()
                .map(|&state| (state, space.endings(state)))
                .collect(),
            complete: space.stop() == Stop::Done,
            label,
            describe,
        })
    }

    pub(crate) fn endings(&self, state: usize) -> Endings {
        let found = self.finals.binary_search_by_key(&state, |&(own, _)| own);
        found.map_or_else(|_| Endings::default(), |index| self.finals[index].1)
    }

    fn state_json(&self, state: usize) -> serde_json::Value {
        let endings = self.endings(state);
        let mut value = json!({"id": state, "final": endings != Endings::default(), "graph": (self.describe)(state)});
        if endings.fails() {
            value["failed"] = true.into();
            value["succeeded"] = endings.succeeds().into();
        }
        value
    }

    /// Writes it.
    pub fn write(&self, syntax: TransitionSyntax) -> String {
        let steps = self
            .transitions
            .iter()
            .map(|step| (step.source, (self.label)(step.label), step.target));
        let mut text = String::new();
        match syntax {
            TransitionSyntax::Aut => {
                // The format marks no states, so a failure is a loop.
                let failed = self.finals.iter().filter(|(_, endings)| endings.fails());
                let failures =
                    failed.map(|&(state, _)| (state as u32, "(fail)".to_owned(), state as u32));
                let count = self.transitions.len() + failures.clone().count();
                let steps = steps.chain(failures);
                let _ = writeln!(text, "des (0, {count}, {})", self.states);
                // The format has no escape for a quote.
                steps.for_each(|(from, label, to)| {
                    _ = writeln!(
                        text,
                        "({from}, \"{}\", {to})",
                        escape::hide_controls(&label).replace('"', "\\u{22}")
                    )
                });
            }
            TransitionSyntax::Dot => {
                text += "digraph {\n";
                for state in 0..self.states {
                    let endings = self.endings(state);
                    let shape = match (endings.succeeds(), endings.fails()) {
                        (false, false) => "circle",
                        (true, false) => "doublecircle",
                        (false, true) => "octagon, xlabel=failed",
                        (true, true) => "doubleoctagon, xlabel=\"may fail\"",
                    };
                    let _ = writeln!(
                        text,
                        "  {state} [shape={shape}, tooltip={}];",
                        escape::dot(&(self.describe)(state))
                    );
                }
                steps.for_each(|(from, label, to)| {
                    _ = writeln!(text, "  {from} -> {to} [label={}];", escape::dot(&label))
                });
                text += "}\n";
            }
            TransitionSyntax::Json => {
                let states = lines((0..self.states).map(|state| self.state_json(state)));
                let transitions =
                    lines(steps.map(
                        |(from, label, to)| json!({"source": from, "rule": label, "target": to}),
                    ));
                let complete = self.complete;
                text = format!(
                    "{{\n  \"version\": 1,\n  \"complete\": {complete},\n  \"states\": {states},\n  \"transitions\": {transitions}\n}}\n"
                );
            }
        }
        text
    }
}
