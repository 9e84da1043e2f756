//! What an exploration has found.

use dpo_category::explore::{Options, StateSpace, Stop};
use dpo_category::logic::Verdict;
use dpo_hypergraph::engine::{Goal, States};
use dpo_hypergraph::{Hypergraph, ReplayError, Variant};
use serde_json::{Value, json};
use unicode_normalization::UnicodeNormalization;

use super::{Model, Witness, count, printable};
use crate::checkpoint::with_variants_as_rules;
use crate::grammars::{write_hgr_in, write_schema_grammar_in};
use crate::graphs::Layout;

/// What is explored.
pub struct Subject<'a> {
    pub model: &'a Model,
    pub start: &'a Hypergraph,
    pub goal: Option<Goal>,
    pub states: &'a States<'a>,
    /// Whether transitions with the same source, rule and target count once.
    pub is_distinct: bool,
}

impl Subject<'_> {
    /// All that decides the states and their counts, which processes and checkpoints must share.
    pub fn identity(&self, options: &Options) -> Vec<u8> {
        let grammar = self.model.grammar();
        let mut text = self.grammar_text();
        // Release b044013 left out transitions of such rules, so its checkpoints must not pass for ours.
        if grammar.variants().any(Variant::has_open_keys) {
            text += "# each result under `per`\n";
        }
        self.identity_with(&text, options)
    }

    /// The identities that it may have in those checkpoints of release b044013 whose states or transitions are not
    /// today's. That release also kept accents as they were encoded.
    pub fn former_identities(&self, options: &Options) -> Vec<Vec<u8>> {
        let text = match self.model {
            Model::Schema(_) => Some(self.grammar_text()),
            other => with_variants_as_rules(other.grammar())
                .map(|former| write_hgr_in(&former, Layout::Compact)),
        };
        let composed = text.map(|text| self.identity_with(&text, options));
        let decomposed = composed.as_deref().map(|own| {
            String::from_utf8_lossy(own)
                .nfd()
                .collect::<String>()
                .into_bytes()
        });
        composed.into_iter().chain(decomposed).collect()
    }

    fn grammar_text(&self) -> String {
        match self.model {
            Model::Schema(grammar) => write_schema_grammar_in(grammar, Layout::Compact),
            other => write_hgr_in(other.grammar(), Layout::Compact),
        }
    }

    fn identity_with(&self, grammar: &str, options: &Options) -> Vec<u8> {
        let goal = match &self.goal {
            Some(Goal::Satisfies(condition)) => format!("find {condition}"),
            Some(Goal::Breaks(condition)) => format!("invariant {condition}"),
            Some(Goal::Graph(graph)) => format!("find {graph}"),
            _ => String::new(),
        };
        format!(
            "{grammar}\n{}\n{goal}\n{} {}",
            self.start, self.is_distinct, options.transitions
        )
        .into_bytes()
    }
}

pub struct Counts {
    pub stop: Stop,
    pub states: u64,
    pub transitions: u64,
    pub finals: u64,
    pub failed: u64,
}

impl Counts {
    pub fn of(space: &StateSpace<()>, subject: &Subject<'_>) -> Self {
        let failed = space
            .finals()
            .iter()
            .filter(|&&state| space.endings(state).fails());
        Self {
            stop: space.stop(),
            states: space.states().len() as u64,
            transitions: if subject.is_distinct {
                space.transition_count()
            } else {
                space.match_count()
            },
            finals: space.finals().len() as u64,
            failed: failed.count() as u64,
        }
    }

    pub fn progress(&self) -> String {
        format!(
            "{} and {}",
            count(self.states, "state"),
            count(self.transitions, "transition")
        )
    }
}

/// What is asked of a condition or a graph with this name.
#[derive(Clone, Copy)]
pub enum Question<'a> {
    Find(&'a str),
    Invariant(&'a str),
}

/// The two forms of the result, built side by side.
pub struct Findings {
    pub value: Value,
    pub text: String,
    /// Remarks for standard error.
    pub notes: Vec<&'static str>,
    /// The path to the goal, or the counterexamples.
    pub witnesses: Vec<Witness>,
}

impl Findings {
    pub fn new(counts: &Counts, subject: &Subject<'_>) -> Self {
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
        let mut notes = Vec::new();
        if transitions == u64::MAX {
            value["transitions"] = Value::Null;
            bound = "at least ";
            notes.push("note: there are too many matches to count; --distinct counts the transitions without them");
        }
        if stop == Stop::Paused {
            notes.push("note: the formulas were decided before all states were found");
        }
        let mut text =
            format!("states: {states}\ntransitions: {bound}{transitions}\nfinal: {finals}\n");
        if !subject.model.grammar().programs().is_empty() {
            value["failed"] = failed.into();
        }
        if failed > 0 {
            text += &format!("failed: {failed}\n");
        }
        Self {
            value,
            text,
            notes,
            witnesses: Vec::new(),
        }
    }

    pub fn add_goal(
        &mut self,
        question: Question<'_>,
        subject: &Subject<'_>,
        stop: Stop,
        space: &StateSpace<()>,
    ) -> Result<(), ReplayError> {
        let (name, found, absent) = match question {
            Question::Find(name) => (name, ("YES", "is reached"), ("NO", "is never reached")),
            Question::Invariant(name) => {
                (name, ("NO", "is broken"), ("YES", "holds in every state"))
            }
        };
        let (answer, text) = match stop {
            Stop::Found(state) => {
                let path = space.path_to(state);
                let witness = Witness::new("To the goal".into(), subject, space, &path, None)?;
                self.value["derivation"] = witness.json(subject.model);
                let steps = count(path.len(), "step");
                let text = format!("{} after {steps}:\n{}", found.1, witness.text(subject));
                self.witnesses.push(witness);
                (found.0, text)
            }
            Stop::Done => (absent.0, format!("{}\n", absent.1)),
            _ => ("MAYBE", "is undecided\n".into()),
        };
        self.value["answer"] = answer.into();
        self.text += &format!("{} {text}", printable(name));
        Ok(())
    }

    pub fn add_properties(&mut self, space: &StateSpace<()>) {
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

    pub fn add_finals(&mut self, subject: &Subject<'_>, space: &StateSpace<()>) {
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

    pub fn add_verdicts(
        &mut self,
        texts: &[String],
        verdicts: &[Verdict],
        subject: &Subject<'_>,
        space: &StateSpace<()>,
    ) -> Result<(), ReplayError> {
        let mut values = Vec::new();
        let mut paths = Vec::new();
        for (text, verdict) in texts.iter().zip(verdicts) {
            let (word, value) = match verdict {
                Verdict::Holds => ("true", Value::Bool(true)),
                Verdict::Fails(_) => ("false", Value::Bool(false)),
                _ => ("unknown", Value::Null),
            };
            values.push(value);
            self.text += &format!("{word}: {}\n", printable(text));
            let Verdict::Fails(path) = verdict else {
                paths.push(Value::Null);
                continue;
            };
            let title = format!("Against {text}");
            let witness = Witness::new(title, subject, space, path.steps(), path.loop_start())?;
            paths.push(json!({
                "derivation": witness.json(subject.model),
                "loop": path.loop_start(),
                "renamed": witness.is_renamed(),
            }));
            self.text += &witness.text(subject);
            self.witnesses.push(witness);
        }
        self.value["verdicts"] = values.into();
        self.value["counterexamples"] = paths.into();
        Ok(())
    }
}
