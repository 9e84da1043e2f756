//! `dpo invariant`.

use std::path::PathBuf;

use dpo_formats::Document;
use dpo_formats::grammars::write_clauses;
use dpo_prover::grammar_invariant;
use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::model::name_argument;
use crate::session::Session;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A grammar, or - for standard input
    file: PathBuf,
    /// The condition that every step should preserve
    #[arg(value_parser = name_argument)]
    name: String,
    /// Ask only about steps from graphs that satisfy this condition too; may be repeated
    #[arg(long, value_name = "CONDITION", value_parser = name_argument)]
    given: Vec<String>,
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    let (document, _) = session.document(&arguments.file)?;
    let grammar = match &document {
        Document::Grammar(grammar) => grammar,
        Document::SchemaGrammar(grammar) => grammar.encoded(),
        _ => return Err(crate::files::unfit(&arguments.file, "a grammar")),
    };
    let given: Vec<&str> = arguments.given.iter().map(String::as_str).collect();
    let found = grammar_invariant(grammar, &arguments.name, &given, &session.budget)
        .map_err(|unknown| Failure::input(unknown.to_string()))?;
    let answer = found.verdict.answer.to_string();
    let clauses = write_clauses(&found.strengthening, grammar);
    let explanation = found.verdict.explanation + &clauses;
    session.report(
        || {
            json!({
                "answer": answer,
                "explanation": explanation,
                "holds_at_start": found.holds_at_start,
                "strengthening": Some(&clauses).filter(|text| !text.is_empty()),
            })
        },
        || format!("{answer}\n{explanation}"),
    )?;
    super::prove::conclude(session, &answer)
}
