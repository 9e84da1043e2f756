//! `dpo replay`.

use std::path::PathBuf;

use dpo_category::MatchKind;
use dpo_formats::grammars::read_derivation;
use dpo_formats::reports::count;
use dpo_hypergraph::ReplayError;
use dpo_hypergraph::engine::{Engine, View};
use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::session::Session;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The grammar
    grammar: PathBuf,
    /// A derivation from `dpo run --save`
    derivation: PathBuf,
    /// The start graph: a name in the grammar, or a file. A GROOVE folder takes several names
    #[arg(long, value_name = "NAME-or-FILE")]
    graph: Vec<String>,
    /// For an AGG grammar without injective matching: the steps name its rules as they are drawn, and not as they are split
    #[arg(long)]
    unsplit: bool,
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    let mut file = session.open(&arguments.grammar)?;
    if arguments.unsplit {
        file = file.with_matching(MatchKind::Any);
    }
    let (model, start) = session.model_from(&file, &arguments.grammar, &arguments.graph)?;
    let grammar = model.grammar();
    let source = session.open(&arguments.derivation)?;
    let applications = session.parse(&source, |source| read_derivation(source, grammar))?;
    let mut replay = Engine::new(grammar)
        .replay(&start)
        .map_err(Failure::input)?;
    replay.set_budget(session.budget.clone());
    for (done, application) in applications.iter().enumerate() {
        let stopped = |limit| Failure::Limit(limit, count(done, "step"));
        session.budget.report(done as u64, 0, 0).map_err(stopped)?;
        replay
            .step(application, View::Local)
            .map_err(|error| match error {
                ReplayError::Limit(limit) => stopped(limit),
                other => Failure::Program(format!("{}: {other}", arguments.derivation.display())),
            })?;
    }
    let reached = replay.stepper();
    session.report(
        || {
            model
                .size(reached)
                .after(json!({"stop": "done", "steps": reached.steps()}))
        },
        || model.result(&reached.graph()),
    )?;
    session.note(format_args!(
        "{} checked",
        count(applications.len(), "step")
    ));
    Ok(())
}
