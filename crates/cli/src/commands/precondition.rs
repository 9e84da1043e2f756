//! `dpo precondition`.

use std::path::PathBuf;

use dpo_formats::grammars::write_condition;
use dpo_formats::reports::Model;

use crate::destination::Destination;
use crate::failure::{Failure, Outcome};
use crate::model::{self, name_argument};
use crate::session::Session;

const UNKNOWN_LABELS: &str = "# No label is declared. An edge without targets is seen to dangle only if the file has one like it.\n";
const UNKNOWN_ATTRIBUTES: &str =
    "# No label is declared. An edge is seen to dangle only if the file has one like it.\n";

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A grammar, or - for standard input
    file: PathBuf,
    /// The rule that makes the step
    #[arg(value_parser = name_argument)]
    rule: String,
    /// The condition that must hold after it
    #[arg(value_parser = name_argument)]
    condition: String,
    /// Speak only of the graphs that satisfy this condition; may be repeated
    #[arg(long, value_name = "CONDITION", value_parser = name_argument)]
    given: Vec<String>,
    /// What to call the condition that is printed
    #[arg(long, default_value = "pre", value_parser = name_argument)]
    name: String,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<Destination>,
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    let model = session.grammar(&arguments.file)?;
    let grammar = model.grammar();
    let named =
        |name: &String| model::condition(grammar, name).map(|index| &grammar.conditions()[index]);
    let rule = &grammar.rules()[model::rule(grammar, &arguments.rule)?];
    let condition = named(&arguments.condition)?;
    let given = arguments.given.iter().map(named);
    let given = given.collect::<Outcome<Vec<_>>>()?;
    let found = match &model {
        Model::Schema(over_schema) => over_schema.precondition(rule, condition, &given),
        _ => grammar.precondition(rule, condition, &given),
    };
    let found = found.map_err(|feature| {
        Failure::input(format!(
            "not supported: an exact precondition would need {feature}"
        ))
    })?;
    let name = &arguments.name;
    if grammar.graph(name).is_some() || named(name).is_ok() {
        session.note(format_args!(
            "warning: the grammar has a `{name}` already; choose another with --name"
        ));
    }
    let remark = match grammar.signature().attribute_labels().next() {
        _ if !found.assumes_known_labels => "",
        Some(_) => UNKNOWN_ATTRIBUTES,
        None => UNKNOWN_LABELS,
    };
    let text = write_condition(name, &found.clauses, grammar) + remark;
    session.write_result(arguments.output.as_ref(), text)
}
