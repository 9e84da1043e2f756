//! Recorded derivations: the line `derivation 1`, then a step a line, such as `acquire[n = 2](p = 0, r = 1)`.
//! Version 2 lets a step end in `{1 = 0}`, which says that these edges of the left side have one image, and
//! then in `<2, 0>`, the choices of its `exists` and `optional` blocks.

use std::borrow::Cow;

use dpo_hypergraph::{Application, Grammar, Hypergraph, Name, Variant};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::lists::{bracketed, owned_name};
use crate::Source;
use crate::text::words::{comments, composed, constant, plain, show_value};
use crate::text::{Cursor, Parsed};

/// One step: the rule, the values of its variables, and the serial numbers of its nodes.
pub fn show_application(grammar: &Grammar, application: &Application) -> String {
    show_with(grammar, application, |serial| serial.to_string())
}

/// The same for people, with the names that the nodes have in a run from `start`.
///
/// ```
/// use dpo_formats::{Document, Source, grammars::show_step};
/// use dpo_hypergraph::Application;
///
/// let source = Source::from_text("g.hgr", "graph start { dust(shelf) } rule wipe { delete dust(x) }");
/// let Document::Grammar(grammar) = source.read(None)? else { unreachable!() };
/// let step = Application::new(0, vec![0], Vec::new());
/// assert_eq!(show_step(&grammar, grammar.start().unwrap(), &step), "wipe(x = shelf)");
/// # Ok::<(), dpo_formats::Diagnostic>(())
/// ```
pub fn show_step(grammar: &Grammar, start: &Hypergraph, application: &Application) -> String {
    show_with(grammar, application, |serial| {
        plain(&start.node_name(serial as usize)).into_owned()
    })
}

fn show_with(
    grammar: &Grammar,
    application: &Application,
    node_name: impl Fn(u64) -> String,
) -> String {
    let Some(rule) = grammar.variant_of(application) else {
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
        .map(|(name, &node)| format!("{} = {}", plain(name), node_name(node)))
        .join(", ");
    let shared = application
        .shared_edges
        .iter()
        .map(|(edge, deleted)| format!("{edge} = {deleted}"))
        .join(", ");
    let shared = if shared.is_empty() {
        shared
    } else {
        format!(" {{{shared}}}")
    };
    let choices = if application.choices.is_empty() {
        String::new()
    } else {
        format!(" <{}>", application.choices.iter().format(", "))
    };
    format!(
        "{}{}({nodes}){shared}{choices}",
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
    let version = if applications
        .iter()
        .all(|step| step.shared_edges.is_empty() && step.choices.is_empty())
    {
        1
    } else {
        2
    };
    applications
        .iter()
        .fold(format!("derivation {version}\n"), |text, application| {
            text + &show_application(grammar, application) + "\n"
        })
}

/// Takes `name =` for the next of `names`.
fn binding(cursor: &mut Cursor<'_>, names: &[Name], done: usize) -> Parsed<()> {
    let start = cursor.clone();
    match names.get(done) {
        Some(name) if *owned_name(cursor, "a name")? == composed(name) => cursor.expect("="),
        Some(name) => Err(start.expected(format!("`{name}`"))),
        None => Err(start.error("the rule has no more than those before")),
    }
}

fn number<T: std::str::FromStr>(cursor: &mut Cursor<'_>, what: &str) -> Parsed<T> {
    let number = cursor
        .peek_word()
        .parse()
        .map_err(|_| cursor.expected(what))?;
    cursor.advance(cursor.peek_word().len());
    Ok(number)
}

/// Reads steps through the rules of `grammar`. [`Grammar::replay`] checks that they apply.
///
/// # Errors
///
/// If a line names no rule, or not its nodes and variables in order.
///
/// # Examples
///
/// ```
/// # use dpo_formats::{Document, Source, draw::*, grammars::*, graphs::*};
/// let source = Source::from_text("g.hgr", "graph start { m(a) } rule clear { delete m(x) }");
/// let Document::Grammar(grammar) = source.read(None)? else { unreachable!() };
/// let steps = read_derivation(&Source::from_text("steps", "derivation 1 clear(x = 0)"), &grammar)?;
/// assert_eq!(write_derivation(&grammar, &steps), "derivation 1\nclear(x = 0)\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_derivation(source: &Source, grammar: &Grammar) -> Parsed<Vec<Application>> {
    let mut cursor = Cursor::new(source, comments);
    let mut applications = Vec::new();
    if !(cursor.eat_word("derivation") && (cursor.eat_word("1") || cursor.eat_word("2"))) {
        return Err(cursor.expected("`derivation 1` or `derivation 2`"));
    }
    let variants = grammar
        .rules()
        .iter()
        .flat_map(|rule| rule.variants().iter().enumerate());
    let variants: FxHashMap<Cow<'_, str>, (usize, &Variant)> = variants
        .map(|(within, variant)| (composed(variant.name()), (within, variant)))
        .collect();
    while !cursor.is_done() {
        let start = cursor.offset();
        let name = owned_name(&mut cursor, "a rule")?;
        let &(within, rule) = variants.get(&*name).ok_or_else(|| {
            let hint = if name.parse::<i128>().is_ok() {
                "; if that is the id of a net's transition, give `--ids`".into()
            } else {
                name.suggest(variants.keys()).to_string()
            };
            source.error(start, format!("there is no rule `{name}`{hint}"))
        })?;
        let mut nodes = Vec::new();
        let mut values = Vec::new();
        bracketed(&mut cursor, |cursor| {
            binding(cursor, rule.variable_names(), values.len())?;
            values.push(constant(cursor)?);
            Ok(())
        })?;
        cursor.expect("(")?;
        while !cursor.eat(")") {
            binding(&mut cursor, rule.node_names(), nodes.len())?;
            nodes.push(number(&mut cursor, "the number of a node")?);
            cursor.eat(",");
        }
        let mut application = Application::new(rule.rule(), nodes, values);
        application.variant = within;
        if cursor.eat("{") {
            while !cursor.eat("}") {
                let edge = number(&mut cursor, "the number of an edge")?;
                cursor.expect("=")?;
                application
                    .shared_edges
                    .push((edge, number(&mut cursor, "the number of an edge")?));
                cursor.eat(",");
            }
        }
        if cursor.eat("<") {
            while !cursor.eat(">") {
                application
                    .choices
                    .push(number(&mut cursor, "the number of a choice")?);
                cursor.eat(",");
            }
        }
        applications.push(application);
    }
    Ok(applications)
}
