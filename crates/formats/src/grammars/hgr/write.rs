//! Writing .hgr.

use std::borrow::Cow;

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;
use dpo_hypergraph::{
    Clause, Constants, Expr, Grammar, Item, Name, Program, Quantifier, RuleSchema, Signature, node,
};
use dpo_presheaf::SchemaGrammar;
use itertools::Itertools;

use super::expressions::{COMPARISON, FOLDS, LIST, NEGATION, OPERATORS};
use super::programs::follows_a_program;
use super::{expectations, paths};
use crate::graphs::Layout;
use crate::graphs::hgr::{show_ends, show_values, write_graph, write_instance};
use crate::text::escape::quote;
use crate::text::words::{CLAUSES, plain, safe, show_value};

/// Items with a block of conditions, as an aggregate has them.
fn show_extension(items: &[Item], inner: &[Clause]) -> String {
    let items = items.iter().map(show_item).join(", ");
    if inner.is_empty() {
        return items;
    }
    format!(
        "{items} {}",
        show_clauses(inner, "").lines().map(str::trim).format(" ")
    )
}

fn show_call(name: &str, arguments: &[Expr]) -> String {
    format!(
        "{name}({})",
        arguments.iter().map(|own| show_expr(own, 0)).format(", ")
    )
}

fn show_matching(kind: MatchKind) -> &'static str {
    if kind == MatchKind::Injective {
        "matching injective"
    } else {
        "matching any"
    }
}

/// `expr`, in parentheses unless it binds more tightly than `level`.
pub(crate) fn show_expr(expr: &Expr, level: u8) -> String {
    let (text, binding) = match expr {
        Expr::Value(list) if list.items().len() > 1 => (show_value(list), LIST),
        Expr::Value(value) => return show_value(value),
        Expr::Call(function, arguments) => return show_call(function.name(), arguments),
        Expr::Condition(name, arguments) => return show_call(&safe(name), arguments),
        // Beside an operator it could be read as a longer path.
        Expr::Path(path, from, to) => (
            format!("{}({} -> {})", paths::show(path), safe(from), safe(to)),
            COMPARISON,
        ),
        Expr::Fold(_, _, items, inner) if expr.is_count() => {
            return format!("count({})", show_extension(items, inner));
        }
        Expr::Fold(fold, value, items, inner) => {
            let name = FOLDS
                .iter()
                .find(|entry| entry.1 == *fold)
                .map_or("", |entry| entry.0);
            return format!(
                "{name}({} for {})",
                show_expr(value, 0),
                show_extension(items, inner)
            );
        }
        Expr::Name(name) => return safe(name).into(),
        Expr::Not(inner) => (format!("not {}", show_expr(inner, COMPARISON)), NEGATION),
        Expr::Binary(operator, parts) => {
            let (spelling, _, binding) = OPERATORS
                .iter()
                .copied()
                .find(|entry| entry.1 == *operator)
                .unwrap_or(OPERATORS[0]);
            (
                format!(
                    "{} {spelling} {}",
                    show_expr(&parts[0], binding - 1),
                    show_expr(&parts[1], binding)
                ),
                binding,
            )
        }
        other => return (*other == Expr::Truth(true)).to_string(),
    };
    if binding > level {
        text
    } else {
        format!("({text})")
    }
}

fn safe_all(names: &[Name]) -> Vec<Cow<'_, str>> {
    names.iter().map(|name| safe(name)).collect()
}

pub(crate) fn show_item(item: &Item) -> String {
    let sort = if CLAUSES.contains(&&*item.sort) {
        safe(&item.sort)
    } else {
        plain(&item.sort)
    };
    let mut text = match (item.name.is_empty(), item.sort.is_empty()) {
        (true, _) if item.is_wildcard => "?".into(),
        _ if item.is_wildcard => format!("?{}", safe(&item.name)),
        (_, true) => safe(&item.name).into_owned(),
        (true, false) if item.values.is_empty() && item.ends.is_none() => format!("{sort}[]"),
        (true, false) => sort.into_owned(),
        (false, false) => format!("{}: {sort}", safe(&item.name)),
    };
    show_values(
        &mut text,
        item.values.iter().map(|value| show_expr(value, 0)),
    );
    if let Some([sources, targets]) = &item.ends {
        show_ends(&mut text, &safe_all(sources), &safe_all(targets));
    }
    text
}

pub(crate) fn show_clauses(clauses: &[Clause], indent: &str) -> String {
    show_clauses_among(clauses, indent, &[])
}

/// Writes clauses as they would stand in a rule or a condition of `grammar`, each on an indented line.
///
/// ```
/// use dpo_hypergraph::{Clause, Grammar, edge};
///
/// let clause = Clause::Forbid(vec![edge("loop", ["x"], ["x"])], Vec::new());
/// assert_eq!(dpo_formats::grammars::write_clauses(&[clause], &Grammar::builder().build()?), "  forbid loop(x -> x)\n");
/// # Ok::<(), dpo_hypergraph::GrammarError>(())
/// ```
pub fn write_clauses(clauses: &[Clause], grammar: &Grammar) -> String {
    show_lines(clauses, "", &condition_names(grammar))
}

fn condition_names(grammar: &Grammar) -> Vec<&str> {
    let called = grammar
        .conditions_with_parameters()
        .iter()
        .map(|(name, _)| &**name);
    grammar
        .conditions()
        .iter()
        .map(RuleSchema::name)
        .chain(called)
        .collect()
}

/// The same where `conditions` are declared. A lone node with such a name needs backquotes.
fn show_clauses_among(clauses: &[Clause], indent: &str, conditions: &[&str]) -> String {
    format!("{{\n{}{indent}}}", show_lines(clauses, indent, conditions))
}

/// What stands between those braces.
fn show_lines(clauses: &[Clause], indent: &str, conditions: &[&str]) -> String {
    // After a list of items, these keywords could be taken for nodes.
    let comes_later = |clause: &&Clause| !matches!(clause, Clause::Matching(_) | Clause::Least(_));
    let clauses = clauses.iter().sorted_by_key(comes_later).collect_vec();
    let nested = |inner: &[Clause]| show_clauses_among(inner, &format!("{indent}  "), conditions);
    let is_condition = |item: &Item| conditions.contains(&&*item.name);
    let lines = clauses.iter().enumerate().map(|(index, &clause)| {
        let listed = |keyword: &str, items: &[Item], inner: &[Clause]| {
            // Without a block of its own, a condition might take the next clause for one.
            let needs_block = matches!(
                (clause, clauses.get(index + 1)),
                (
                    Clause::Forbid(..) | Clause::Require(..),
                    Some(Clause::Block(..) | Clause::Per(_))
                )
            );
            let block = if inner.is_empty() {
                if needs_block {
                    " {}".into()
                } else {
                    String::new()
                }
            } else {
                format!(" {}", nested(inner))
            };
            let are_lone = matches!(clause, Clause::Forbid(..) | Clause::Require(..))
                && inner.is_empty()
                && items.iter().all(|item| *item == node(item.name.clone()));
            let shown = items.iter().map(|item| {
                if are_lone && is_condition(item) {
                    quote(&item.name, '`')
                } else {
                    show_item(item)
                }
            });
            let space = if items.is_empty() { "" } else { " " };
            format!("{keyword}{space}{}{block}", shown.format(", "))
        };
        match clause {
            Clause::Keep(items) => listed("keep  ", items, &[]),
            Clause::Delete(items) => listed("delete", items, &[]),
            Clause::Create(items) => listed("create", items, &[]),
            Clause::Forbid(items, inner) => listed("forbid", items, inner),
            Clause::Require(items, inner) => listed("require", items, inner),
            Clause::Merge(one, other) => format!("merge  {} = {}", safe(one), safe(other)),
            Clause::Clone(twin, original) => format!("clone  {} = {}", safe(twin), safe(original)),
            Clause::Set(element, name, value) => format!(
                "set    {}.{} = {}",
                safe(element),
                plain(name),
                show_expr(value, 0)
            ),
            Clause::When(expr) => format!("when   {}", show_expr(expr, 0)),
            Clause::Least(cost) => format!("least  {}", show_expr(cost, 0)),
            Clause::Matching(kind) => show_matching(*kind).into(),
            Clause::Per(key) => format!(
                "per    {{ {} }}",
                key.iter().map(|part| show_expr(part, 0)).format(", ")
            ),
            Clause::Block(quantifier, inner) => {
                let keyword = match quantifier {
                    Quantifier::Forall => "forall",
                    Quantifier::Exists => "exists",
                    Quantifier::Either => "either",
                    _ => "optional",
                };
                format!("{keyword} {}", nested(inner))
            }
            _ => String::new(),
        }
    });
    let lines = lines.filter(|line| !line.is_empty());
    lines
        .map(|line| format!("{indent}  {}\n", line.trim_end()))
        .collect()
}

/// With `nested`, anything but a name or a loop is put in parentheses.
fn show_program(program: &Program, nested: bool) -> String {
    let each = |parts: &[Program], separator: &str| {
        parts
            .iter()
            .map(|part| show_program(part, true))
            .join(separator)
    };
    let text = match program {
        Program::Call(name) => return safe(name).into(),
        Program::CallWith(name, arguments) => {
            let shown = arguments
                .iter()
                .map(|own| own.as_ref().map_or("_".into(), show_value));
            return format!("{}({})", safe(name), shown.format(", "));
        }
        Program::Enabled(name) => return format!("{}?", safe(name)),
        Program::Atomic(body) => return format!("<{}>", show_program(body, false)),
        Program::Possible(body) => return format!("<{}>?", show_program(body, false)),
        Program::Each(call) => return format!("each {}", show_marked(call)),
        Program::Break => return "break".into(),
        Program::Halt => return "halt".into(),
        Program::Either(parts) if !parts.is_empty() => each(parts, " or "),
        Program::Loop(body) => return format!("{}!", show_program(body, true)),
        Program::Sequence(parts) if !parts.is_empty() => each(parts, "; "),
        Program::Choice(parts) if !parts.is_empty() => each(parts, " | "),
        Program::Try(parts) => format!(
            "try {} else {}",
            each(&parts[..2], " then "),
            each(&parts[2..], "")
        ),
        Program::If(parts) => format!(
            "if {} else {}",
            each(&parts[..2], " then "),
            each(&parts[2..], "")
        ),
        Program::Sequence(_) => return "skip".into(),
        _ => return "fail".into(),
    };
    if nested { format!("({text})") } else { text }
}

/// The call after `each`. Some names would not start one there.
fn show_marked(call: &Program) -> String {
    let text = show_program(call, true);
    match call {
        Program::Call(name) | Program::CallWith(name, _) if follows_a_program(name) => {
            text.replacen(&*safe(name), &format!("`{name}`"), 1)
        }
        _ => text,
    }
}

fn options(grammar: &Grammar) -> String {
    let matching = show_matching(grammar.matching());
    match grammar.approach() {
        Approach::DoublePushout => format!("{matching}\n"),
        approach => format!("rewriting {approach}\n{matching}\n"),
    }
}

fn write_signature(signature: &Signature) -> String {
    let mut text = String::new();
    for label in signature.simple_labels() {
        text += &format!("simple {}\n", safe(label));
    }
    for label in signature.symmetric_labels() {
        text += &format!("symmetric {}\n", safe(label));
    }
    for label in signature.counter_labels() {
        text += &format!("counter {}\n", safe(label));
    }
    for label in signature.attribute_labels() {
        text += &format!("attribute {}\n", safe(label));
    }
    for sort in signature.sorts().filter(|sort| signature.is_abstract(sort)) {
        text += &format!("abstract {}\n", safe(sort));
    }
    for sort in signature.sorts() {
        let pairs = signature
            .supersorts(sort)
            .map(|upper| format!("{} < {}", safe(sort), safe(upper)))
            .join(", ");
        text += &format!(
            "sort {}\n",
            if pairs.is_empty() {
                safe(sort)
            } else {
                pairs.into()
            }
        );
    }
    for (label, typed) in signature.edges() {
        text += &format!("edge {}", safe(label));
        show_values(&mut text, typed.values().iter().map(ToString::to_string));
        show_ends(
            &mut text,
            &safe_all(typed.sources()),
            &safe_all(typed.targets()),
        );
        text.push('\n');
    }
    text
}

/// `conditions` are the names of all those of its grammar.
fn write_rule(keyword: &str, name: &str, clauses: &[Clause], conditions: &[&str]) -> String {
    let mut heading = safe(name).into_owned();
    if let [Clause::Measure(value)] = clauses {
        return format!("{keyword} {heading} = {}\n", show_expr(value, 0));
    }
    for clause in clauses {
        if let Clause::Parameters(names) = clause {
            heading += &format!("({})", safe_all(names).join(", "));
        }
    }
    for clause in clauses {
        if let Clause::Priority(priority) = clause {
            heading += &format!(" priority {priority}");
        }
    }
    for clause in clauses {
        if let Clause::Rate(rate) = clause {
            heading += &format!(" rate {}", show_expr(rate, 0));
        }
    }
    let body = show_clauses_among(clauses, "", conditions);
    format!("{keyword} {heading} {body}\n")
}

fn write_constants(constants: &Constants) -> String {
    let lines = constants.iter();
    lines
        .map(|(name, value)| format!("const {} = {}\n", safe(name), show_value(value)))
        .collect()
}

/// Writes a named condition, to be added to the text of `grammar`.
///
/// ```
/// use dpo_formats::grammars::write_condition;
/// use dpo_hypergraph::{Clause, Grammar, edge};
///
/// let clauses = [Clause::Forbid(vec![edge("e", ["x"], ["x"])], vec![])];
/// let text = write_condition("no_loop", &clauses, &Grammar::builder().build()?);
/// assert_eq!(text, "condition no_loop {\n  forbid e(x -> x)\n}\n");
/// # Ok::<(), dpo_hypergraph::GrammarError>(())
/// ```
pub fn write_condition(name: &str, clauses: &[Clause], grammar: &Grammar) -> String {
    let mut conditions = condition_names(grammar);
    conditions.push(name);
    write_rule("condition", name, clauses, &conditions)
}

/// The programs, the interventions and the expectations.
fn write_programs(grammar: &Grammar) -> impl Iterator<Item = String> {
    let expectations = grammar.expectations().iter();
    let expectations = expectations.map(|own| expectations::show(&own.expected) + "\n");
    let programs = grammar.programs().iter().map(|(name, program)| {
        format!(
            "program {} = {}\n",
            safe(name),
            show_program(program, false)
        )
    });
    let interventions = grammar.interventions().iter();
    let interventions = interventions.map(|own| {
        format!(
            "at {:?} do {}\n",
            own.time(),
            show_program(own.program(), false)
        )
    });
    programs.chain(interventions).chain(expectations)
}

/// Writes a grammar as .hgr.
///
/// ```
/// # use dpo_formats::{Document, Source, draw::*, grammars::*, graphs::*};
/// let source = Source::from_text("g.hgr", "graph start { m(a) } rule clear { delete m(x) }");
/// let Document::Grammar(grammar) = source.read(None)? else { unreachable!() };
/// assert!(write_hgr(&grammar).contains("delete m(x)"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_hgr(grammar: &Grammar) -> String {
    write_hgr_in(grammar, Layout::Numbered)
}

pub(crate) fn write_hgr_in(grammar: &Grammar, layout: Layout) -> String {
    let mut parts = vec![
        options(grammar),
        write_signature(grammar.signature()),
        write_constants(grammar.constants()),
    ];
    parts.retain(|part| !part.is_empty());
    parts.extend(
        grammar
            .graphs()
            .iter()
            .map(|(name, graph)| write_graph(name, graph, layout)),
    );
    let conditions = condition_names(grammar);
    for (name, clauses) in grammar.conditions_with_parameters() {
        parts.push(write_rule("condition", name, clauses, &conditions));
    }
    for (keyword, all) in [
        ("rule", grammar.rules()),
        ("condition", grammar.conditions()),
        ("observe", grammar.observables()),
    ] {
        parts.extend(
            all.iter()
                .map(|rule| write_rule(keyword, rule.name(), rule.clauses(), &conditions)),
        );
    }
    parts.extend(write_programs(grammar));
    parts.join("\n")
}

/// Writes a grammar over a schema as .hgr, with the schema in it.
///
/// ```
/// # use dpo_formats::{Document, Source, grammars::*, graphs::*};
/// let source = Source::from_text("g.hgr", r#"schema "directed-graphs" graph start { edge(a, b) }"#);
/// let Document::SchemaGrammar(grammar) = source.read(None)? else { unreachable!() };
/// assert!(write_schema_grammar(&grammar).contains("a: node"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_schema_grammar(grammar: &SchemaGrammar) -> String {
    write_schema_grammar_in(grammar, Layout::Numbered)
}

pub(crate) fn write_schema_grammar_in(grammar: &SchemaGrammar, layout: Layout) -> String {
    let mut parts = vec![
        options(grammar.encoded()),
        crate::schema::write(grammar.schema()),
        write_constants(grammar.encoded().constants()),
    ];
    parts.retain(|part| !part.is_empty());
    parts.extend(
        grammar
            .graphs()
            .iter()
            .map(|(name, instance)| write_instance(name, instance, layout)),
    );
    let conditions = grammar
        .conditions()
        .iter()
        .map(|(name, _)| &**name)
        .collect_vec();
    for (keyword, all) in [
        ("rule", grammar.rules()),
        ("condition", grammar.conditions()),
        ("observe", grammar.observables()),
    ] {
        parts.extend(
            all.iter()
                .map(|(name, clauses)| write_rule(keyword, name, clauses, &conditions)),
        );
    }
    parts.extend(write_programs(grammar.encoded()));
    parts.join("\n")
}
