//! What `dpo explore` reports, as text and as JSON.

use dpo_category::explore::{Options, StateSpace, Stop, Transition};
use dpo_formats::grammars::write_hgr;
use dpo_hypergraph::Hypergraph;
use dpo_hypergraph::engine::{Goal, States};
use itertools::Itertools;
use serde_json::{Value, json};

use super::{Arguments, rule_name};
use crate::model::Model;
use crate::session::{Session, count};

/// What is explored.
pub(super) struct Subject<'a> {
    pub(super) model: &'a Model,
    pub(super) start: &'a Hypergraph,
    pub(super) goal: Option<Goal>,
    pub(super) states: &'a States<'a>,
}

impl Subject<'_> {
    /// All that decides the states and their counts, which processes and checkpoints must share.
    pub(super) fn identity(&self, arguments: &Arguments, options: &Options) -> Vec<u8> {
        let goal = match &self.goal {
            Some(Goal::Satisfies(condition)) => format!("find {condition}"),
            Some(Goal::Breaks(condition)) => format!("invariant {condition}"),
            Some(Goal::Graph(graph)) => format!("find {graph}"),
            _ => String::new(),
        };
        let grammar = match self.model {
            Model::Schema(grammar) => dpo_formats::grammars::write_schema_grammar(grammar),
            other => write_hgr(other.grammar()),
        };
        format!(
            "{grammar}\n{}\n{goal}\n{} {}",
            self.start, arguments.distinct, options.transitions
        )
        .into_bytes()
    }

    /// The steps of a path for JSON, and as lines after that of the start graph.
    pub(super) fn describe(&self, space: &StateSpace<()>, path: &[Transition]) -> (Value, String) {
        let graphs = self.states.derivation(self.start, space, path);
        let rules = path
            .iter()
            .map(|step| rule_name(self.model.grammar(), step.label));
        let steps = rules
            .zip(graphs.iter().map(|graph| self.model.line(graph)))
            .collect_vec();
        let lines = steps
            .iter()
            .map(|(rule, graph)| format!("\n  => {graph}   by {rule}"))
            .join("");
        let values = steps
            .iter()
            .map(|(rule, graph)| json!({"rule": rule, "graph": graph}));
        (
            values.collect(),
            format!("  {}{lines}", self.model.line(self.start)),
        )
    }
}

pub(super) struct Counts {
    pub(super) stop: Stop,
    pub(super) states: u64,
    pub(super) transitions: u64,
    pub(super) finals: u64,
    pub(super) failed: u64,
}

impl Counts {
    pub(super) fn of(space: &StateSpace<()>, arguments: &Arguments) -> Self {
        let failed = space
            .finals()
            .iter()
            .filter(|&&state| space.endings(state).fails());
        Self {
            stop: space.stop(),
            states: space.states().len() as u64,
            transitions: if arguments.distinct {
                space.transition_count()
            } else {
                space.match_count()
            },
            finals: space.finals().len() as u64,
            failed: failed.count() as u64,
        }
    }

    pub(super) fn progress(&self) -> String {
        format!(
            "{} and {}",
            count(self.states, "state"),
            count(self.transitions, "transition")
        )
    }
}

/// The two forms of the result, built side by side.
pub(super) struct Findings {
    pub(super) value: Value,
    pub(super) text: String,
}

impl Findings {
    pub(super) fn new(counts: &Counts, subject: &Subject<'_>, session: &Session) -> Self {
        let Counts {
            stop,
            states,
            transitions,
            finals,
            failed,
        } = *counts;
        let word = match stop {
            Stop::Done => "done",
            Stop::Found(_) | Stop::Paused => "found",
            _ => "limit",
        };
        let mut value =
            json!({"stop": word, "states": states, "transitions": transitions, "final": finals});
        let mut bound = "";
        if transitions == u64::MAX {
            value["transitions"] = Value::Null;
            bound = "at least ";
            session.note("note: there are too many matches to count; --distinct counts the transitions without them");
        }
        if stop == Stop::Paused {
            session.note("note: the formulas were decided before all states were found");
        }
        let mut text =
            format!("states: {states}\ntransitions: {bound}{transitions}\nfinal: {finals}\n");
        if !subject.model.grammar().programs().is_empty() {
            value["failed"] = failed.into();
        }
        if failed > 0 {
            text += &format!("failed: {failed}\n");
        }
        Self { value, text }
    }

    pub(super) fn add_goal(
        &mut self,
        arguments: &Arguments,
        subject: &Subject<'_>,
        stop: Stop,
        space: &StateSpace<()>,
    ) {
        let (name, found, absent) = match (&arguments.find, &arguments.invariant) {
            (Some(name), _) => (name, ("YES", "is reached"), ("NO", "is never reached")),
            (_, Some(name)) => (name, ("NO", "is broken"), ("YES", "holds in every state")),
            _ => return,
        };
        let (answer, text) = match stop {
            Stop::Found(state) => {
                let path = space.path_to(state);
                let (steps, lines) = subject.describe(space, &path);
                self.value["derivation"] = steps;
                (
                    found.0,
                    format!("{} after {}:\n{lines}", found.1, count(path.len(), "step")),
                )
            }
            Stop::Done => (absent.0, absent.1.into()),
            _ => ("MAYBE", "is undecided".into()),
        };
        self.value["answer"] = answer.into();
        self.text += &format!("{name} {text}\n");
    }

    pub(super) fn add_properties(&mut self, space: &StateSpace<()>) {
        let Some(properties) = space.properties() else {
            return;
        };
        let all = [
            ("terminating", properties.terminating),
            ("normalizing", properties.normalizing),
            ("confluent", properties.confluent),
            ("locally_confluent", properties.locally_confluent),
        ];
        for (name, holds) in all {
            self.value[name] = holds.into();
            self.text += &format!(
                "{}: {}\n",
                name.replace('_', " "),
                if holds { "yes" } else { "no" }
            );
        }
    }

    pub(super) fn add_finals(&mut self, subject: &Subject<'_>, space: &StateSpace<()>) {
        let Subject { model, states, .. } = subject;
        let mut listed = Vec::new();
        for &state in space.finals() {
            let graph = model.declaration(&states.graph(space.key(state)));
            let endings = space.endings(state);
            let remark = match (endings.succeeds(), endings.fails()) {
                (true, false) => "",
                (true, true) => ", where the program may also fail",
                (false, _) => ", where the program fails",
            };
            self.text += &format!("\n# state {state}{remark}\n{graph}");
            let mut entry = json!({"state": state, "failed": !endings.succeeds(), "graph": graph});
            if endings.succeeds() && endings.fails() {
                entry["may_fail"] = true.into();
            }
            listed.push(entry);
        }
        self.value["final_states"] = listed.into();
    }
}
