//! `dpo confluence`, `dpo termination` and `dpo equal`.

use std::path::PathBuf;

use dpo_category::{Budget, Limit};
use dpo_formats::Document;
use dpo_hypergraph::Grammar;
use dpo_jungle::{System, TermError};
use dpo_prover::Verdict;

use crate::failure::Outcome;
use crate::session::Session;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Model {
    /// Terms
    Term,
    /// Collapsed trees, with folding
    Graph,
}

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A rewriting system or a grammar, or - for standard input
    file: PathBuf,
    /// For a rewriting system, what is rewritten
    #[arg(long, value_enum, default_value = "term")]
    model: Model,
}

#[derive(clap::Args)]
pub(crate) struct Equation {
    /// A rewriting system, or - for standard input
    pub(crate) system: PathBuf,
    /// The left side
    pub(crate) left: String,
    /// The right side
    pub(crate) right: String,
}

/// MAYBE is an answer, also when time or memory ran out. Only Ctrl-C changes the exit status.
fn announce(session: &Session, answer: &str, explanation: &str) -> Outcome {
    session.print(session.verdict(answer, explanation))?;
    if answer == "MAYBE" && session.budget.check() == Err(Limit::Interrupted) {
        Err(Limit::Interrupted.into())
    } else {
        Ok(())
    }
}

type OnSystems = fn(&System, dpo_prover::Model, &Budget) -> Result<Verdict, TermError>;

pub(crate) fn property(
    arguments: &Arguments,
    session: &Session,
    on_systems: OnSystems,
    on_grammars: fn(&Grammar, &Budget) -> Verdict,
) -> Outcome {
    let verdict = match session.document(&arguments.file)? {
        (Document::Grammar(grammar), _) => on_grammars(&grammar, &session.budget),
        (Document::SchemaGrammar(_), _) => {
            return announce(
                session,
                "MAYBE",
                "The provers work on hypergraphs, but this grammar has a schema; `explore` tells for one start graph.\n",
            );
        }
        (Document::Terms(problem), source) => {
            crate::files::term_rules(&problem)?;
            let model = if arguments.model == Model::Graph {
                dpo_prover::Model::Graph
            } else {
                dpo_prover::Model::Term
            };
            on_systems(&problem.system, model, &session.budget)
                .map_err(|error| problem.locate(&source, &error))?
        }
        _ => {
            return Err(crate::files::unfit(
                &arguments.file,
                "a rewriting system or a grammar",
            ));
        }
    };
    announce(session, &verdict.answer.to_string(), &verdict.explanation)
}

pub(crate) fn equal(equation: &Equation, session: &Session) -> Outcome {
    let (mut problem, source) = session.problem(&equation.system)?;
    crate::files::term_rules(&problem)?;
    let [left, right] = [&equation.left, &equation.right]
        .map(|text| session.term(text, problem.system.signature_mut()));
    let verdict = dpo_prover::validity(&problem.system, [&left?, &right?], &session.budget)
        .map_err(|error| problem.locate(&source, &error))?;
    announce(session, &verdict.answer.to_string(), &verdict.explanation)
}
