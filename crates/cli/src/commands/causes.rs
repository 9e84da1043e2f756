//! `dpo causes`.

use dpo_formats::reports::Causality;
use dpo_hypergraph::ReplayError;
use dpo_hypergraph::engine::Engine;

use super::draw::Medium;
use super::replay::Recorded;
use crate::destination::Destination;
use crate::failure::Outcome;
use crate::session::Session;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    recorded: Recorded,
    /// Draw the order, in this format [default: by the extension of the output]
    #[arg(long, value_enum)]
    to: Option<Medium>,
    /// Draw the order into this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<Destination>,
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    let output = arguments.output.as_ref();
    let medium = match (arguments.to, output) {
        (None, Some(_)) => Some(Medium::of(output)?),
        (given, _) => given,
    };
    let run = arguments.recorded.read(session)?;
    let grammar = run.model.grammar();
    let causes = Engine::new(grammar).causes(&run.start, &run.applications, &session.budget);
    let causes = causes.map_err(|error| match error {
        ReplayError::Limit(limit) => limit.into(),
        other => arguments.recorded.refusal(&other),
    })?;
    let report = Causality::new(grammar, &run.applications, &causes);
    match medium {
        Some(medium) => session.write_result(output, medium.render(&report.picture())?),
        None => session.report(|| report.json(), || report.text()),
    }
}
