//! The formulas of `dpo explore`, and their verdicts.

use std::path::{Path, PathBuf};

use dpo_category::logic::Checker;
use dpo_formats::Source;
use dpo_formats::grammars::{Formulas, Logic};
use dpo_formats::reports::{Model, Subject};
use dpo_hypergraph::Hypergraph;
use dpo_hypergraph::Name;

use crate::failure::{Failure, Outcome};
use crate::model::name_argument;
use crate::session::Session;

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
    /// Leave out the paths on which one of these rules can always be the next step from some state on, and never is
    #[arg(
        long,
        value_name = "RULES",
        value_delimiter = ',',
        requires = "formula", value_parser = name_argument)]
    fair: Vec<String>,
    /// Leave out the paths on which one of these rules can be the next step again and again, and from some state on never is
    #[arg(long, value_name = "RULES", value_delimiter = ',', requires = "formula", value_parser = name_argument)]
    strongly_fair: Vec<String>,
    /// As --fair, for each match of these rules on its own
    #[arg(long, value_name = "RULES", value_delimiter = ',', requires = "formula", value_parser = name_argument)]
    fair_each: Vec<String>,
}

/// Where formulas come from.
enum Given<'a> {
    Text(Logic, &'a str),
    File(&'a Path),
}

impl Arguments {
    /// Fairness for each match follows nodes, so over a schema it needs every element to be one.
    pub(super) fn suit(&self, model: Model, start: Hypergraph) -> Outcome<(Model, Hypergraph)> {
        let Model::Schema(grammar) = &model else {
            return Ok((model, start));
        };
        if self.fair_each.is_empty() {
            return Ok((model, start));
        }
        let wider = grammar.with_all_nodes().map_err(Failure::input)?;
        let instance = grammar.encoding().decode(&start);
        let start = instance.and_then(|instance| wider.encoding().encode(&instance));
        Ok((
            Model::Schema(wider),
            start.expect("both encode the instances of one schema"),
        ))
    }

    pub(super) fn has_formulas(&self) -> bool {
        !(self.ctl.is_empty() && self.ltl.is_empty() && self.formulas.is_empty())
    }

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
        let label = |flag: &str, name: &str| match names().position(|own| own == name) {
            Some(rule) => Ok(rule as u32),
            None => Err(Failure::input(format!(
                "{flag}: there is no rule `{name}`{}",
                Name::from(name).suggest(names())
            ))),
        };
        for name in &self.fair {
            checker = checker.with_fairness(vec![label("--fair", name)?]);
        }
        for name in &self.strongly_fair {
            checker = checker.with_strong_fairness(vec![label("--strongly-fair", name)?]);
        }
        for name in &self.fair_each {
            checker = checker.with_fair_matches(label("--fair-each", name)?);
        }
        Ok(Some((formulas, checker)).filter(|(formulas, _)| !formulas.formulas().is_empty()))
    }
}
