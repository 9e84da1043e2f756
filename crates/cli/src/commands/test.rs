//! `dpo test`.

use std::path::PathBuf;

use dpo_formats::reports::{Trials, count};

use crate::failure::{Failure, Outcome};
use crate::session::Session;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A grammar with `expect` lines, or - for standard input
    grammar: PathBuf,
    /// The start graph: a name in the grammar, or a file
    #[arg(long, value_name = "NAME-or-FILE")]
    graph: Vec<String>,
    /// Stop each run after this many steps
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Stop each exploration at this many states
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    max_states: Option<u64>,
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    let (model, start) = session.model(&arguments.grammar, &arguments.graph)?;
    if model.grammar().expectations().is_empty() {
        let file = arguments.grammar.display();
        return Err(Failure::input(format!(
            "{file} has no `expect` line to test"
        )));
    }
    let budget = session.limited(arguments.max_steps, arguments.max_states);
    let trials = Trials::of(&model, &start, &budget)?;
    session.report(|| trials.json(), || trials.text())?;
    let all = count(trials.all().len(), "expectation");
    match (trials.failed(), trials.limit()) {
        (0, None) => session.note(format_args!("{all} met")),
        (0, Some(limit)) => return Err(limit.into()),
        (failed, _) => return Err(Failure::Program(format!("{failed} of {all} failed"))),
    }
    Ok(())
}
