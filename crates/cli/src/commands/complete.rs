//! `dpo complete`.

use std::path::PathBuf;

use dpo_formats::reports::count;
use dpo_formats::terms::write_ari;
use dpo_hypergraph::Name;
use dpo_jungle::{Signature, Symbol};
use dpo_prover::{CompletionError, Orientation};
use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::session::Session;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A rewriting system whose rules are taken as equations, or - for standard input
    file: PathBuf,
    /// Use the lexicographic path order with this precedence, such as 'i > m > e' [default: search for an order]
    #[arg(long, value_name = "SYMBOLS")]
    precedence: Option<String>,
    /// Use the Knuth-Bendix order with these weights, such as 'i=0, m=0'; others are 1
    #[arg(long, value_name = "WEIGHTS", requires = "precedence")]
    weights: Option<String>,
}

fn orientation(arguments: &Arguments, signature: &Signature) -> Outcome<Orientation> {
    let Some(precedence) = &arguments.precedence else {
        return Ok(Orientation::default());
    };
    let symbol = |name: &str| {
        let hint = || {
            Name::from(name).suggest(
                signature
                    .symbols()
                    .map(|symbol| signature.symbol_name(symbol)),
            )
        };
        signature
            .symbol(name)
            .ok_or_else(|| Failure::input(format!("there is no symbol `{name}`{}", hint())))
    };
    let words = precedence.split([' ', ',']).flat_map(|word| {
        if signature.symbol(word).is_some() && word != ">" {
            vec![word]
        } else {
            word.split('>').collect()
        }
    });
    let precedence: Vec<Symbol> = words
        .filter(|word| !word.is_empty())
        .map(symbol)
        .collect::<Outcome<_>>()?;
    let Some(weights) = &arguments.weights else {
        return Ok(Orientation::path_order(precedence));
    };
    let weight = |entry: &str| {
        let parts = entry
            .rsplit_once('=')
            .and_then(|(name, weight)| Some((name.trim(), weight.trim().parse().ok()?)));
        let (name, weight) = parts
            .ok_or_else(|| Failure::input(format!("expected SYMBOL=NUMBER, found `{entry}`")))?;
        Ok((symbol(name)?, weight))
    };
    Ok(Orientation::knuth_bendix(
        precedence,
        weights.split(',').map(weight).collect::<Outcome<_>>()?,
    ))
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    let (problem, source) = session.problem(&arguments.file)?;
    crate::files::term_rules(&problem)?;
    let completed = dpo_prover::complete(
        &problem.system,
        &orientation(arguments, problem.system.signature())?,
        &session.budget,
    );
    let system = completed.map_err(|error| match error {
        CompletionError::Input(error) => problem.locate(&source, &error).into(),
        CompletionError::TooDeep(_) | CompletionError::Weightless(_) => {
            problem.locate_rule(&source, None, error).into()
        }
        CompletionError::Unfinished(limit, equation) => Failure::Limit(
            limit,
            equation.map_or_else(String::new, |equation| {
                format!("some orders could not orient {equation}")
            }),
        ),
        other => Failure::Program(format!("completion failed: {other}")),
    })?;
    let text = write_ari(&system).map_err(Failure::input)?;
    session.report(
        || json!({"rules": system.rules().len(), "system": text}),
        || text.clone(),
    )?;
    session.note(format_args!(
        "{}, checked to be convergent and equivalent to the equations",
        count(system.rules().len(), "rule")
    ));
    Ok(())
}
