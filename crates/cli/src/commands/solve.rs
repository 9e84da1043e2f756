//! `dpo solve`.

use std::ops::ControlFlow;

use dpo_formats::reports::{count, printable};
use dpo_jungle::analysis::{Narrowing, Search};
use dpo_jungle::{Head, System, TermRule};
use itertools::Itertools;
use serde_json::{Value, json};

use super::eval::brief;
use super::prove::Equation;
use crate::failure::{Failure, Outcome};
use crate::session::Session;

/// A value in a solution is cut to this size.
const LONGEST_VALUE: u64 = 10_000;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Collapse {
    /// Only what a step needs
    Minimal,
    /// Fully, after each step
    Maximal,
}

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    equation: Equation,
    /// How much is collapsed
    #[arg(long, value_enum, default_value = "maximal")]
    collapse: Collapse,
    /// Never narrow in the value of a variable
    #[arg(long)]
    basic: bool,
    /// Rewrite each goal to normal form before narrowing it
    #[arg(long)]
    normal: bool,
    /// Stop after this many solutions
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    max_solutions: Option<u64>,
    /// Stop after this many narrowing steps
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    let (mut problem, source) = session.problem(&arguments.equation.system)?;
    crate::files::term_rules(&problem)?;
    let [left, right] = [&arguments.equation.left, &arguments.equation.right]
        .map(|text| session.term(text, problem.system.signature_mut()));
    let left = left?;
    let right = right?;
    let signature = problem.system.signature();
    System::new(signature.clone()).add_rule(TermRule::new(left.clone(), right.clone()))?;
    let mut narrowing =
        Narrowing::new(&problem.system).map_err(|error| problem.locate(&source, &error))?;
    narrowing = if arguments.collapse == Collapse::Maximal {
        narrowing.maximally_collapsing()
    } else {
        narrowing
    };
    narrowing = if arguments.basic {
        narrowing.basic()
    } else {
        narrowing
    };
    narrowing = if arguments.normal {
        narrowing.normal()
    } else {
        narrowing
    };
    let mut solutions = Vec::<Value>::new();
    let mut printed = Ok(());
    let search = narrowing.solve(
        [&left, &right],
        &session.limited(arguments.max_steps, None),
        &mut |values| {
            let values = values
                .iter()
                .map(|(variable, value)| {
                    (
                        signature.name(Head::Variable(*variable)),
                        brief(value, signature, LONGEST_VALUE).to_string(),
                    )
                })
                .collect_vec();
            if !session.json {
                printed = session.println(if values.is_empty() {
                    "true".into()
                } else {
                    values
                        .iter()
                        .map(|(name, value)| format!("{} = {value}", printable(name)))
                        .join(", ")
                });
            }
            solutions.push(values.into_iter().collect());
            if printed.is_err() || Some(solutions.len() as u64) == arguments.max_solutions {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        },
    );
    printed?;
    let found = count(solutions.len(), "solution");
    let exhaustive = search == Search::Exhausted;
    let stop = if matches!(search, Search::Limit(_)) {
        "limit"
    } else {
        "done"
    };
    session.report(
        || json!({"stop": stop, "solutions": solutions, "exhaustive": exhaustive}),
        String::new,
    )?;
    let summary = format!(
        "{found}; the search was {}exhaustive",
        if exhaustive { "" } else { "not " }
    );
    if let Search::Limit(limit) = search {
        return Err(Failure::Limit(limit, summary));
    }
    session.note(summary);
    Ok(())
}
