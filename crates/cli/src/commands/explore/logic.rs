//! The formulas of `dpo explore`, and their verdicts.

use std::path::{Path, PathBuf};

use dpo_category::explore::StateSpace;
use dpo_category::logic::{Checker, Counterexample, Verdict};
use dpo_formats::Source;
use dpo_formats::draw::Page;
use dpo_formats::grammars::{Formulas, Logic, write_derivation};
use dpo_hypergraph::Name;
use itertools::Itertools;
use serde_json::Value;

use super::findings::{Findings, Subject};
use super::rule_name;
use crate::failure::{Failure, Outcome};
use crate::session::{Session, count};

#[derive(clap::Args)]
#[command(next_help_heading = "Temporal logic")]
#[group(id = "logic", multiple = true)]
pub(super) struct Arguments {
    /// Check a formula of CTL
    #[arg(
        long,
        value_name = "FORMULA",
        allow_hyphen_values = true,
        group = "formula"
    )]
    ctl: Vec<String>,
    /// Check a formula of LTL
    #[arg(
        long,
        value_name = "FORMULA",
        allow_hyphen_values = true,
        group = "formula"
    )]
    ltl: Vec<String>,
    /// Check the formulas in a file, whose lines start with ctl or ltl
    #[arg(long, value_name = "FILE", group = "formula")]
    formulas: Vec<PathBuf>,
    /// Leave out the paths on which one of these rules always applies from some state on, and is never applied
    #[arg(
        long,
        value_name = "RULES",
        value_delimiter = ',',
        requires = "formula"
    )]
    fair: Vec<String>,
}

/// Where formulas come from.
enum Given<'a> {
    Text(Logic, &'a str),
    File(&'a Path),
}

impl Arguments {
    /// In the order of the command line.
    fn given(&self) -> Vec<Given<'_>> {
        let mut ctl = self.ctl.iter().map(|text| Given::Text(Logic::Ctl, text));
        let mut ltl = self.ltl.iter().map(|text| Given::Text(Logic::Ltl, text));
        let mut files = self.formulas.iter().map(|path| Given::File(path));
        let mut all = Vec::new();
        for word in std::env::args_os() {
            all.extend(match word.to_string_lossy().split('=').next() {
                Some("--ctl") => ctl.next(),
                Some("--ltl") => ltl.next(),
                Some("--formulas") => files.next(),
                _ => None,
            });
        }
        all
    }

    /// The formulas, if there are any, and their checker.
    pub(super) fn read<'a>(
        &self,
        subject: &Subject<'a>,
        session: &Session,
    ) -> Outcome<Option<(Formulas<'a>, Checker)>> {
        let grammar = subject.model.grammar();
        let mut formulas = Formulas::new(grammar, subject.states);
        for given in self.given() {
            let (source, logic) = match given {
                Given::Text(logic, text) => (Source::from_text("<formula>", text), Some(logic)),
                Given::File(path) => (session.open(path)?, None),
            };
            session.parse(&source, |source| formulas.read(source, logic))?;
        }
        let mut checker = Checker::new(formulas.formulas().to_vec());
        let names = || grammar.rules().iter().map(|rule| rule.name());
        for name in &self.fair {
            let labels = names()
                .positions(|own| own == name)
                .map(|rule| rule as u32)
                .collect_vec();
            if labels.is_empty() {
                return Err(Failure::input(format!(
                    "--fair: there is no rule `{name}`{}",
                    Name::from(name.as_str()).suggest(names())
                )));
            }
            checker = checker.with_fairness(labels);
        }
        Ok(Some((formulas, checker)).filter(|(formulas, _)| !formulas.formulas().is_empty()))
    }
}

/// How a counterexample goes on after its last step.
fn sequel(path: &Counterexample) -> Option<String> {
    let last = path.steps().len();
    Some(match path.loop_start()? {
        start if start == last => "no step is possible here, so this state stays for ever".into(),
        start if start + 1 == last => format!("step {last} repeats for ever"),
        start => format!("steps {} to {last} repeat for ever", start + 1),
    })
}

impl Findings {
    pub(super) fn add_verdicts(
        &mut self,
        texts: &[String],
        verdicts: &[Verdict],
        subject: &Subject<'_>,
        space: &StateSpace<()>,
    ) {
        let mut values = Vec::new();
        let mut paths = Vec::new();
        for (text, verdict) in texts.iter().zip(verdicts) {
            let (word, value) = match verdict {
                Verdict::Holds => ("true", Value::Bool(true)),
                Verdict::Fails(_) => ("false", Value::Bool(false)),
                _ => ("unknown", Value::Null),
            };
            values.push(value);
            self.text += &format!("{word}: {text}\n");
            let Verdict::Fails(path) = verdict else {
                paths.push(Value::Null);
                continue;
            };
            let (steps, lines) = subject.describe(space, path.steps());
            paths.push(serde_json::json!({"derivation": steps, "loop": path.loop_start()}));
            self.text += &format!("{lines}\n");
            self.text
                .extend(sequel(path).map(|sequel| format!("  {sequel}\n")));
        }
        self.value["verdicts"] = values.into();
        self.value["counterexamples"] = paths.into();
    }
}

/// A path that was found, with what it shows.
pub(super) struct Witness<'a> {
    pub(super) title: String,
    pub(super) steps: &'a [dpo_category::explore::Transition],
    pub(super) sequel: Option<String>,
}

impl<'a> Witness<'a> {
    pub(super) fn all(texts: &[String], verdicts: &'a [Verdict]) -> Vec<Self> {
        let failures = texts
            .iter()
            .zip(verdicts)
            .filter_map(|(text, verdict)| match verdict {
                Verdict::Fails(path) => Some(Self {
                    title: format!("Against {text}"),
                    steps: path.steps(),
                    sequel: sequel(path),
                }),
                _ => None,
            });
        failures.collect()
    }

    pub(super) fn derivation(&self, subject: &Subject<'_>, space: &StateSpace<()>) -> String {
        let applications = subject
            .states
            .applications(subject.start, space, self.steps);
        write_derivation(subject.model.grammar(), &applications)
    }

    pub(super) fn add_to(&self, page: &mut Page, subject: &Subject<'_>, space: &StateSpace<()>) {
        let model = subject.model;
        let graphs = subject.states.derivation(subject.start, space, self.steps);
        for (number, graph) in [subject.start].into_iter().chain(&graphs).enumerate() {
            let mut caption = match number.checked_sub(1) {
                None => format!(
                    "{}: the start, and {} to come",
                    self.title,
                    count(graphs.len(), "step")
                ),
                Some(step) => format!(
                    "{}: step {number}, by {}",
                    self.title,
                    rule_name(model.grammar(), self.steps[step].label)
                ),
            };
            caption.extend(
                self.sequel
                    .iter()
                    .filter(|_| number == graphs.len())
                    .map(|sequel| format!("; {sequel}")),
            );
            page.add(&caption, None, || Some(model.picture(graph)));
        }
    }
}
