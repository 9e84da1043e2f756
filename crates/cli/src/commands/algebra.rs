//! `dpo compose`, `dpo parallel` and `dpo invert`.

use std::path::PathBuf;

use dpo_category::{Budget, Stopped};
use dpo_formats::grammars::{write_hgr, write_schema_grammar};
use dpo_formats::reports::Model;
use dpo_hypergraph::algebra::{self, Inexact};
use dpo_hypergraph::{Clause, Grammar, RuleSchema};

use crate::destination::Destination;
use crate::failure::{Failure, Outcome};
use crate::model::{self, name_argument};
use crate::session::Session;
use crate::target::Target;

#[derive(clap::Args)]
pub(crate) struct TwoRules {
    /// A grammar, or - for standard input
    file: PathBuf,
    /// The first rule
    #[arg(value_parser = name_argument)]
    first: String,
    /// The second rule
    #[arg(value_parser = name_argument)]
    second: String,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<Destination>,
}

#[derive(clap::Args)]
pub(crate) struct OneRule {
    /// A grammar, or - for standard input
    file: PathBuf,
    /// The rule to undo
    #[arg(value_parser = name_argument)]
    rule: String,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<Destination>,
}

type Combination =
    fn(&Grammar, &RuleSchema, &RuleSchema, &Budget) -> Result<Grammar, Stopped<Inexact>>;

pub(crate) fn compose(arguments: &TwoRules, session: &Session) -> Outcome {
    combine(arguments, algebra::compose, "composed", session)
}

pub(crate) fn parallel(arguments: &TwoRules, session: &Session) -> Outcome {
    combine(arguments, algebra::parallel, "put side by side", session)
}

fn combine(arguments: &TwoRules, how: Combination, verb: &str, session: &Session) -> Outcome {
    let TwoRules { first, second, .. } = arguments;
    let model = session.grammar(&arguments.file)?;
    let grammar = model.grammar();
    let [one, other] = [first, second].map(|name| named(grammar, name));
    let rules = [one?, other?];
    let what = format!("`{first}` and `{second}` cannot be {verb}");
    let both = how(grammar, rules[0], rules[1], &session.budget).map_err(refusal(&what))?;
    warn_of_what_is_left_out(&rules, session);
    if both.matching() != grammar.matching() {
        session.note(
            "warning: the result has `matching injective`, since it must tell parallel edges apart",
        );
    }
    if both.rules().is_empty() {
        session.note("warning: there are no such steps, so `main` fails");
    }
    write(&model, &both, arguments.output.as_ref(), session)
}

pub(crate) fn invert(arguments: &OneRule, session: &Session) -> Outcome {
    let model = session.grammar(&arguments.file)?;
    let grammar = model.grammar();
    let rule = named(grammar, &arguments.rule)?;
    let what = format!("`{}` cannot be inverted", rule.name());
    let inverse = algebra::invert(grammar, rule, &session.budget).map_err(refusal(&what))?;
    warn_of_what_is_left_out(&[rule], session);
    for name in &inverse.rounded {
        session.note(format_args!(
            "warning: `{name}` may be a real, and no rule undoes rounding; `when is({name}, int)` would rule that out"
        ));
    }
    write(&model, &inverse.grammar, arguments.output.as_ref(), session)
}

fn named<'a>(grammar: &'a Grammar, name: &str) -> Outcome<&'a RuleSchema> {
    Ok(&grammar.rules()[model::rule(grammar, name)?])
}

fn refusal(what: &str) -> impl Fn(Stopped<Inexact>) -> Failure {
    move |stopped| match stopped {
        Stopped::Limit(limit) => limit.into(),
        Stopped::Failed(cause) => Failure::input(match cause.place() {
            Some(place) => format!("{place}: {what}: {cause}"),
            None => format!("{what}: {cause}"),
        }),
    }
}

fn warn_of_what_is_left_out(rules: &[&RuleSchema], session: &Session) {
    let has_rate = |rule: &&&RuleSchema| {
        let mut clauses = rule.clauses().iter();
        clauses.any(|clause| matches!(clause, Clause::Rate(_)))
    };
    if let Some(rule) = rules.iter().find(|rule| rule.priority() != 0) {
        session.note(format_args!(
            "warning: the priority of `{}` is left out",
            rule.name()
        ));
    }
    if let Some(rule) = rules.iter().find(has_rate) {
        session.note(format_args!(
            "warning: the rate of `{}` is left out",
            rule.name()
        ));
    }
}

fn write(
    model: &Model,
    result: &Grammar,
    output: Option<&Destination>,
    session: &Session,
) -> Outcome {
    let text = match model {
        Model::Schema(given) => {
            let decoded = given.decode(result).map_err(|error| {
                Failure::input(format!(
                    "the result cannot be written over the schema: {error}"
                ))
            });
            write_schema_grammar(&decoded?)
        }
        _ => write_hgr(result),
    };
    session.write_result(output, Target::Hgr.readable(text)?)
}
