//! Writing a transition system.

use std::fmt::Write;

use dpo_category::explore::{StateSpace, Stop, Transition};
use serde_json::json;

use super::json::lines;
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
    finals: &'a [usize],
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
        let (states, finals, complete) = (
            space.states().len(),
            space.finals(),
            space.stop() == Stop::Done,
        );
        Some(Self {
            states,
            transitions: space.transitions()?,
            finals,
            complete,
            label,
            describe,
        })
    }

    pub(crate) fn is_final(&self, state: usize) -> bool {
        self.finals.binary_search(&state).is_ok()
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
                let _ = writeln!(text, "des (0, {}, {})", self.transitions.len(), self.states);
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
                    let shape = if self.is_final(state) {
                        "doublecircle"
                    } else {
                        "circle"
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
                let states =
                    lines((0..self.states).map(
                        |state| json!({"id": state, "final": self.is_final(state), "graph": (self.describe)(state)}),
                    ));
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
