//! A path that shows an answer. What is printed, saved and drawn is this one replayed run.

use dpo_category::explore::StateSpace;
use dpo_category::logic::Counterexample;
use dpo_hypergraph::ReplayError;
use dpo_hypergraph::engine::Trace;
use itertools::Itertools;
use serde_json::{Value, json};

use super::{Model, Subject, count, printable, rule_name};
use crate::draw::Page;
use crate::grammars::write_derivation;

/// A path that shows an answer of [`Findings`](super::Findings). It has been replayed.
#[derive(Debug)]
pub struct Witness {
    title: String,
    trace: Trace,
    /// For each transition, its rule.
    rules: Vec<String>,
    /// The index of the first step that repeats for ever.
    loop_start: Option<usize>,
}

impl Witness {
    pub(super) fn new(
        title: String,
        subject: &Subject<'_>,
        space: &StateSpace<()>,
        path: &Counterexample,
    ) -> Result<Self, ReplayError> {
        let grammar = subject.model.grammar();
        Ok(Self {
            title,
            trace: subject.states.trace_matches(
                subject.start,
                space,
                path.steps(),
                path.matches(),
            )?,
            rules: path
                .steps()
                .iter()
                .map(|step| rule_name(grammar, step.label))
                .collect(),
            loop_start: path.loop_start(),
        })
    }

    /// Each step's rule, and its result on one line.
    fn steps(&self, model: &Model) -> impl Iterator<Item = (&String, String)> {
        let results = self.trace.graphs()[1..].iter();
        self.rules
            .iter()
            .zip(results.map(|graph| model.line(graph)))
    }

    pub(super) fn json(&self, model: &Model) -> Value {
        self.steps(model)
            .map(|(rule, graph)| json!({"rule": rule, "graph": graph}))
            .collect()
    }

    pub(super) fn json_with_loop(&self, model: &Model) -> Value {
        json!({"derivation": self.json(model), "loop": self.loop_start, "renamed": self.is_renamed()})
    }

    pub(super) fn text(&self, subject: &Subject<'_>) -> String {
        let start = printable(&subject.model.line(subject.start)).into_owned();
        let steps = self.steps(subject.model);
        let steps =
            steps.map(|(rule, graph)| format!("=> {}   by {}", printable(&graph), printable(rule)));
        let lines = [start].into_iter().chain(steps).chain(self.sequel());
        lines.map(|line| format!("  {line}\n")).join("")
    }

    /// Whether its loop ends in a graph that is only isomorphic to the one that it began with.
    fn is_renamed(&self) -> bool {
        self.loop_start
            .is_some_and(|start| !self.trace.returns_to(start))
    }

    /// How it goes on after its last step.
    fn sequel(&self) -> Option<String> {
        let last = self.rules.len();
        let repeats = match self.loop_start? {
            start if start == last => {
                "no step is possible here, so this state stays for ever".into()
            }
            start if start + 1 == last => format!("step {last} repeats for ever"),
            start => format!("steps {} to {last} repeat for ever", start + 1),
        };
        Some(if self.is_renamed() {
            repeats + ", up to a renaming of nodes"
        } else {
            repeats
        })
    }

    /// Its steps as a file for `dpo replay`.
    pub fn derivation(&self, model: &Model) -> String {
        write_derivation(model.grammar(), self.trace.applications())
    }

    /// Adds a picture of each of its graphs to `page`.
    pub fn add_to(&self, page: &mut Page, model: &Model) {
        let last = self.rules.len();
        for (number, graph) in self.trace.graphs().iter().enumerate() {
            let mut caption = match number.checked_sub(1) {
                None => format!(
                    "{}: the start, and {} to come",
                    self.title,
                    count(last, "step")
                ),
                Some(step) => format!("{}: step {number}, by {}", self.title, self.rules[step]),
            };
            if number == last {
                caption.extend(self.sequel().map(|sequel| format!("; {sequel}")));
            }
            page.add(&caption, None, || Some(model.picture(graph)));
        }
    }
}
