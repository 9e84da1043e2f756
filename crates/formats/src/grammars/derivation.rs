//! Recorded derivations: the line `derivation 1`, then a step a line, such as `acquire[n = 2](p = 0, r = 1)`.

use dpo_hypergraph::{Application, Grammar, Name};
use itertools::Itertools;

use super::items::{self, bracketed, owned_name};
use super::write::{plain, show_value};
use crate::Source;
use crate::text::{Cursor, Parsed};

/// One step: the rule, the values of its variables, and the serial numbers of its nodes.
pub fn show_application(grammar: &Grammar, application: &Application) -> String {
    let Some(rule) = grammar.rules().get(application.rule) else {
        return String::new();
    };
    let values = rule
        .variable_names()
        .iter()
        .zip(&application.values)
        .map(|(name, value)| format!("{} = {}", plain(name), show_value(value)))
        .join(", ");
    let nodes = rule
        .node_names()
        .iter()
        .zip(&application.nodes)
        .map(|(name, node)| format!("{} = {node}", plain(name)))
        .join(", ");
    format!(
        "{}{}({nodes})",
        plain(rule.name()),
        if values.is_empty() {
            values
        } else {
            format!("[{values}]")
        }
    )
}

/// Writes steps so that [`read_derivation`] reads them back.
pub fn write_derivation(grammar: &Grammar, applications: &[Application]) -> String {
    applications
        .iter()
        .fold("derivation 1\n".into(), |text, application| {
            text + &show_application(grammar, application) + "\n"
        })
}

/// Takes `name =` for the next of `names`.
fn binding(cursor: &mut Cursor<'_>, names: &[Name], done: usize) -> Parsed<()> {
    let start = cursor.clone();
    match names.get(done) {
        Some(name) if owned_name(cursor, "a name")? == *name => cursor.expect("="),
        Some(name) => Err(start.expected(format!("`{name}`"))),
        None => Err(start.error("the rule has no more than those before")),
    }
}

/// Reads steps through the rules of `grammar`. [`Grammar::replay`] checks that they apply.
pub fn read_derivation(source: &Source, grammar: &Grammar) -> Parsed<Vec<Application>> {
    let (mut cursor, mut applications) = (Cursor::new(source, items::comments), Vec::new());
    if !(cursor.eat_word("derivation") && cursor.eat_word("1")) {
        return Err(cursor.expected("`derivation 1`"));
    }
    while !cursor.is_done() {
        let (start, name) = (cursor.offset(), owned_name(&mut cursor, "a rule")?);
        let unknown = || {
            source.error(
                start,
                format!(
                    "there is no rule `{name}`{}",
                    name.suggest(grammar.rules().iter().map(|rule| rule.name()))
                ),
            )
        };
        let (index, rule) = grammar
            .rules()
            .iter()
            .find_position(|rule| *rule.name() == *name)
            .ok_or_else(unknown)?;
        let (mut nodes, mut values) = (Vec::new(), Vec::new());
        bracketed(&mut cursor, |cursor| {
            binding(cursor, rule.variable_names(), values.len())?;
            values.push(cursor.value()?.ok_or_else(|| cursor.expected("a value"))?);
            Ok(())
        })?;
        cursor.expect("(")?;
        while !cursor.eat(")") {
            binding(&mut cursor, rule.node_names(), nodes.len())?;
            nodes.push(
                cursor
                    .peek_word()
                    .parse()
                    .map_err(|_| cursor.expected("the number of a node"))?,
            );
            cursor.advance(cursor.peek_word().len());
            cursor.eat(",");
        }
        applications.push(Application::new(index, nodes, values));
    }
    Ok(applications)
}
