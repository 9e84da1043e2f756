//! The ARI format of the termination and confluence competitions.

use std::borrow::Cow;

use dpo_jungle::{Head, Signature, System, Term, TermRule};
use itertools::Itertools;

use super::Problem;
use super::Unwritable;
use super::syntax::{self, Nest, Token};
use crate::Source;
use crate::text::{Cursor, Parsed};

#[inline]
fn name<'a>(cursor: &mut Cursor<'a>) -> Parsed<Token<'a>> {
    let offset = cursor.offset();
    let quoted = cursor.between('|')?;
    Ok((
        quoted.map_or_else(
            || {
                cursor.take(
                    cursor.peek_name(|c, _| matches!(c, '(' | ')' | ';')),
                    "a name",
                )
            },
            Ok,
        )?,
        offset,
    ))
}

/// Takes `word`, if no more of a name follows it.
fn eat_keyword(cursor: &mut Cursor<'_>, word: &str) -> bool {
    cursor.peek_name(|c, _| matches!(c, '(' | ')' | ';' | '|')) == word && cursor.eat(word)
}

fn keyword(cursor: &mut Cursor<'_>, word: &str) -> Parsed<()> {
    if eat_keyword(cursor, word) {
        Ok(())
    } else {
        Err(cursor.expected(format!("`{word}`")))
    }
}

/// What a step by the rule before it counts for. Termination asks only whether that is 0.
fn cost(cursor: &mut Cursor<'_>) -> Parsed<u64> {
    if !eat_keyword(cursor, ":cost") {
        return Ok(1);
    }
    let (text, offset) = name(cursor)?;
    let cause = || format!("expected a cost, found `{text}`");
    text.parse()
        .map_err(|_| cursor.source.error(offset, cause()))
}

/// Refuses an attribute such as `:theory` by the name of its feature.
fn refuse_attribute(cursor: &mut Cursor<'_>) -> Parsed<()> {
    if !cursor.rest().starts_with(':') {
        return Ok(());
    }
    let (attribute, offset) = name(cursor)?;
    let feature = match attribute {
        ":theory" => "rewriting modulo an equational theory",
        ":replacement-map" => "context-sensitive rewriting",
        ":number" | ":index" => "problems with several systems",
        _ => "this attribute",
    };
    Err(cursor
        .source
        .unsupported(offset, format!("{feature} (`{attribute}`)")))
}

pub(super) fn read(source: &Source) -> Parsed<Problem> {
    let mut cursor = Cursor::new(source, |text| Cursor::line_comment(text, ";"));
    let mut problem = Problem::default();
    cursor.expect("(")?;
    keyword(&mut cursor, "format")?;
    let (format, offset) = name(&mut cursor)?;
    let semantics = match format {
        "TRS" | "MSTRS" => "",
        "CTRS" => name(&mut cursor)?.0,
        "ETRS" => {
            return Err(source.unsupported(offset, "rewriting modulo an equational theory (ETRS)"));
        }
        "CSTRS" | "CSCTRS" => {
            return Err(
                source.unsupported(offset, format!("context-sensitive rewriting ({format})"))
            );
        }
        _ => return Err(source.unsupported(offset, format!("the format {format}"))),
    };
    if !["", "join", "oriented"].contains(&semantics) {
        return Err(source.unsupported(offset, format!("{semantics} conditional rules")));
    }
    refuse_attribute(&mut cursor)?;
    cursor.expect(")")?;
    let mut nest = Nest::default();
    while !cursor.is_done() {
        let start = cursor.offset();
        let signature = problem.system.signature_mut();
        cursor.expect("(")?;
        match name(&mut cursor)?.0 {
            "sort" if format == "MSTRS" => _ = signature.add_sort(name(&mut cursor)?.0),
            "sort" => return Err(source.error(start, "only the format MSTRS has sorts")),
            "format" => return Err(source.unsupported(start, "problems with several systems")),
            "fun" => declaration(&mut cursor, signature, format == "MSTRS")?,
            "rule" => {
                let [left, right] = sides(&mut cursor, &mut nest, signature)?;
                let mut rule = TermRule::new(left, right);
                while format == "CTRS" && cursor.eat("(") {
                    keyword(&mut cursor, "=")?;
                    rule = rule.with_condition(sides(&mut cursor, &mut nest, signature)?, true);
                    cursor.expect(")")?;
                }
                problem.add_rule(source, start, rule)?;
                if cost(&mut cursor)? == 0 {
                    problem.relate();
                }
            }
            other => {
                return Err(source.error(
                    start,
                    format!("expected `sort`, `fun` or `rule`, found `{other}`"),
                ));
            }
        }
        refuse_attribute(&mut cursor)?;
        cursor.expect(")")?;
    }
    if semantics == "oriented" {
        problem.check_oriented(source).map(|()| problem)
    } else {
        Ok(problem)
    }
}

fn declaration(cursor: &mut Cursor<'_>, signature: &mut Signature, sorted: bool) -> Parsed<()> {
    let source = cursor.source;
    let (symbol, offset) = name(cursor)?;
    if signature.variable(symbol).is_some() {
        return Err(source.error(
            offset,
            format!("`{symbol}` is declared after a rule used it as a variable"),
        ));
    }
    let added = if !sorted {
        signature.add_unsorted(symbol, syntax::arity(source, name(cursor)?)?)
    } else if cursor.eat("(") {
        cursor.expect_arrow()?;
        let mut arguments = Vec::new();
        let mut result = syntax::sort(source, signature, name(cursor)?)?;
        while !cursor.eat(")") {
            arguments.push(std::mem::replace(
                &mut result,
                syntax::sort(source, signature, name(cursor)?)?,
            ));
        }
        signature.add_symbol(symbol, arguments, result)
    } else {
        signature.add_symbol(
            symbol,
            Vec::new(),
            syntax::sort(source, signature, name(cursor)?)?,
        )
    };
    added.map(drop).map_err(|error| source.error(offset, error))
}

fn sides<'a>(
    cursor: &mut Cursor<'a>,
    nest: &mut Nest<'a>,
    signature: &mut Signature,
) -> Parsed<[Term; 2]> {
    Ok([
        term(cursor, nest, signature)?,
        term(cursor, nest, signature)?,
    ])
}

fn term<'a>(
    cursor: &mut Cursor<'a>,
    nest: &mut Nest<'a>,
    signature: &mut Signature,
) -> Parsed<Term> {
    let source = cursor.source;
    let mut resolve =
        |token: Token<'a>, arguments: &[(Head, usize)]| match signature.symbol(token.0) {
            Some(symbol) => syntax::applied(source, signature, symbol, token, arguments),
            None if arguments.is_empty() => Ok(Head::Variable(signature.add_variable(token.0))),
            None => Err(source.error(token.1, syntax::undeclared(signature, token.0))),
        };
    loop {
        let mut closing = !cursor.eat("(");
        nest.open(name(cursor)?);
        while std::mem::take(&mut closing) || cursor.eat(")") {
            if let Some(term) = nest.close(&mut resolve)? {
                return Ok(term);
            }
        }
    }
}

fn quoted(name: &str) -> Cow<'_, str> {
    let simple = name
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c));
    let plain = simple
        && name.starts_with(|c: char| !c.is_ascii_digit())
        && !["format", "fun", "rule", "sort", "theory", "->"].contains(&name);
    if plain {
        name.into()
    } else {
        format!("|{name}|").into()
    }
}

pub(super) fn terms_of(rule: &TermRule) -> impl Iterator<Item = &Term> {
    [&rule.left, &rule.right].into_iter().chain(
        rule.conditions
            .iter()
            .flat_map(|condition| &condition.sides),
    )
}

/// Whether there are conditions. Fails if one asks for different normal forms, which only REC can say.
pub(super) fn has_conditions(system: &System) -> Result<bool, Unwritable> {
    match system
        .rules()
        .iter()
        .position(|rule| rule.conditions.iter().any(|condition| !condition.equal))
    {
        Some(rule) => Err(Unwritable::Inequality(rule)),
        None => Ok(system
            .rules()
            .iter()
            .any(|rule| !rule.conditions.is_empty())),
    }
}

fn show(term: &Term, signature: &Signature) -> String {
    let mut text = String::new();
    let mut ends = Vec::new();
    for (position, part) in term.root().subterms().enumerate() {
        text.push_str(if position > 0 { " " } else { "" });
        if part.size() > 1 {
            text.push('(');
            ends.push(position + part.size());
        }
        text.push_str(&quoted(&signature.name(part.head())));
        while ends.pop_if(|end| *end == position + 1).is_some() {
            text.push(')');
        }
    }
    text
}

/// Writes `system` in ARI. Fails if that cannot express it.
///
/// # Errors
///
/// If the format cannot say the system.
///
/// # Examples
///
/// ```
/// # use dpo_formats::{Document, Source, terms::*};
/// let source = Source::from_text("twice.trs", "(VAR x) (RULES twice(x) -> pair(x, x))");
/// let Document::Terms(mut problem) = source.read(None)? else { unreachable!() };
/// assert!(write_ari(&problem.system)?.contains("(rule (twice x) (pair x x))"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_ari(system: &System) -> Result<String, Unwritable> {
    let signature = system.signature();
    let symbols = signature
        .symbols()
        .map(|symbol| signature.symbol_name(symbol));
    if let Some(name) = symbols
        .chain(
            signature
                .variables()
                .iter()
                .chain(signature.sorts())
                .map(String::as_str),
        )
        .find(|name| name.contains(['|', '\r', '\0']))
    {
        return Err(Unwritable::NameInAri(name.into()));
    }
    let format = match (has_conditions(system)?, signature.sorts().is_empty()) {
        (false, true) => "TRS",
        (false, false) => "MSTRS",
        (true, true) => "CTRS join",
        (true, false) => {
            return Err(Unwritable::SortsAndConditions);
        }
    };
    let mut lines = vec![format!("(format {format})")];
    lines.extend(
        signature
            .sorts()
            .iter()
            .map(|sort| format!("(sort {})", quoted(sort))),
    );
    for symbol in signature.symbols() {
        let arguments = signature.arguments(symbol);
        let result = signature.result(symbol);
        let sorts = arguments
            .iter()
            .chain([&result])
            .map(|&sort| quoted(signature.sort_name(sort)))
            .join(" ");
        let profile = match (format, arguments.len()) {
            ("MSTRS", 0) => sorts,
            ("MSTRS", _) => format!("(-> {sorts})"),
            (_, arity) => arity.to_string(),
        };
        lines.push(format!(
            "(fun {} {profile})",
            quoted(signature.symbol_name(symbol))
        ));
    }
    for rule in system.rules() {
        let terms = terms_of(rule)
            .map(|term| show(term, signature))
            .collect_vec();
        lines.push(format!(
            "(rule {} {}{})",
            terms[0],
            terms[1],
            terms[2..]
                .chunks(2)
                .map(|sides| format!(" (= {} {})", sides[0], sides[1]))
                .join("")
        ));
    }
    Ok(lines.join("\n") + "\n")
}
