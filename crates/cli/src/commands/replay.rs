//! `dpo replay`.

use std::path::PathBuf;

use dpo_formats::grammars::read_derivation;
use dpo_formats::graphs::{self, Syntax};
use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::session::{Session, count};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The grammar
    grammar: PathBuf,
    /// A derivation from `dpo run --save`
    derivation: PathBuf,
    /// The start graph: a name in the grammar, or a file
    #[arg(long, value_name = "NAME-or-FILE")]
    graph: Option<String>,
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    let grammar = session.grammar(&arguments.grammar)?;
    let mut graph = session.graph(&grammar, arguments.graph.as_deref())?;
    let applications = session.parse(&crate::files::open(&arguments.derivation)?, |source| {
        read_derivation(source, &grammar)
    })?;
    for (done, step) in (1..).zip(grammar.replay(&graph, &applications)) {
        graph = step
            .map_err(|error| {
                Failure::Program(format!("{}: {error}", arguments.derivation.display()))
            })?
            .result()
            .clone();
        session
            .budget
            .report(done, 0, 0)
            .map_err(|limit| Failure::Limit(limit, count(done, "step")))?;
    }
    let value = || json!({"stop": "done", "steps": applications.len(), "nodes": graph.node_count(), "edges": graph.edge_count()});
    session
        .report(value, || graphs::write(&graph, Syntax::Hgr))
        .map(|()| {
            session.note(format_args!(
                "{} checked",
                count(applications.len(), "step")
            ))
        })
}
