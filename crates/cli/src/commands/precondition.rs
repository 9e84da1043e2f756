//! `dpo precondition`.

use std::path::PathBuf;

use dpo_formats::grammars::write_condition;
use dpo_formats::reports::Model;
use dpo_hypergraph::{Name, RuleSchema};

use crate::destination::Destination;
use crate::failure::{Failure, Outcome};
use crate::files::unfit;
use crate::model::name_argument;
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

/// The one of `all` with this name. They are of this `kind`.
pub(super) fn named<'a>(all: &'a [RuleSchema], name: &str, kind: &str) -> Outcome<&'a RuleSchema> {
    all.iter().find(|own| own.name() == name).ok_or_else(|| {
        let hint = Name::from(name).suggest(all.iter().map(RuleSchema::name));
        Failure::input(format!("there is no {kind} `{name}`{hint}"))
    })
}

pub(crate) fn run(arguments: &Arguments, session: &Session) -> Outcome {
    let source = session.open(&arguments.file)?;
    let document = session.read(&source, &mut Vec::new())?;
    let model = session.model_in(document, &source);
    let model = model.map_err(|_| unfit(&arguments.file, "a graph grammar"))?;
    let grammar = model.grammar();
    let rule = named(grammar.rules(), &arguments.rule, "rule")?;
    let condition = named(grammar.conditions(), &arguments.condition, "condition")?;
    let given = arguments
        .given
        .iter()
        .map(|name| named(grammar.conditions(), name, "condition"));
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
    if grammar.graph(name).is_some() || named(grammar.conditions(), name, "condition").is_ok() {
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
