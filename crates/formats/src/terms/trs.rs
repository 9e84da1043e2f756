//! The old syntax of TPDB and COPS: `(VAR x) (RULES f(x) -> x)`.

use dpo_jungle::{Head, System, Term, TermRule};
use itertools::Itertools;

use super::Unwritable;
use super::{Problem, syntax};
use crate::Source;
use crate::text::{Cursor, Parsed};

fn ends_name(c: char, rest: &str) -> bool {
    "(),\"→".contains(c) || rest.starts_with("->")
}

fn name<'a>(cursor: &mut Cursor<'a>) -> Parsed<&'a str> {
    cursor.take(cursor.peek_until(ends_name), "a name")
}

/// Takes the rest of the present section.
fn skip_section<'a>(cursor: &mut Cursor<'a>, start: usize) -> Parsed<&'a str> {
    let mut depth = 1;
    let end = cursor.rest().find(|c: char| {
        depth += i64::from(c == '(') - i64::from(c == ')');
        depth == 0
    });
    let end = end.ok_or_else(|| cursor.source.error(start, "this `(` is never closed"))?;
    Ok(cursor.advance(end + 1))
}

pub(super) fn read(source: &Source) -> Parsed<Problem> {
    let mut cursor = Cursor::new(source, |_| 0);
    let mut problem = Problem::default();
    let mut rules = Vec::new();
    let mut declared = false;
    let mut oriented = true;
    while !cursor.is_done() {
        let start = cursor.offset();
        cursor.expect("(")?;
        match name(&mut cursor)? {
            "VAR" => {
                while !cursor.rest().starts_with(')') {
                    problem
                        .system
                        .signature_mut()
                        .add_variable(name(&mut cursor)?);
                }
            }
            "SIG" => {
                declared = true;
                signature(&mut cursor, &mut problem.system)?;
            }
            "RULES" => rules.push(cursor.clone()),
            "THEORY" | "EQUATIONS" => {
                return Err(source.unsupported(start, "rewriting modulo an equational theory"));
            }
            "STRATEGY" => match name(&mut cursor)? {
                "CONTEXTSENSITIVE" => {
                    return Err(source.unsupported(start, "context-sensitive rewriting"));
                }
                other => problem.set_strategy(source, other, start)?,
            },
            "COMMENT" | "ORIGIN" | "PROBLEM" => {
                source.pass_comment(skip_section(&mut cursor, start)?);
                continue;
            }
            section @ ("STARTTERM" | "GOAL") => {
                return Err(source.unsupported(
                    start,
                    format!("problems of complexity, which the section {section} belongs to"),
                ));
            }
            "REPLACEMENT-MAP" => {
                return Err(source.unsupported(start, "context-sensitive rewriting"));
            }
            "CONDITIONTYPE" => match name(&mut cursor)? {
                kind @ ("JOIN" | "ORIENTED") => oriented = kind == "ORIENTED",
                other => {
                    return Err(
                        source.unsupported(start, format!("conditional rules of the type {other}"))
                    );
                }
            },
            other => {
                let hint = dpo_hypergraph::Name::from(other)
                    .suggest(["VAR", "RULES", "STRATEGY", "THEORY"]);
                if !hint.is_empty() {
                    return Err(source.error(start, format!("unknown section `{other}`{hint}")));
                }
                source.warn(
                    start,
                    format!("the unknown section `{other}` is passed over"),
                );
            }
        }
        skip_section(&mut cursor, start)?;
    }
    if rules.is_empty() {
        return Err(source.error(0, "there is no RULES section"));
    }
    let mut any_oriented = false;
    for mut cursor in rules {
        while !cursor.eat(")") {
            let start = cursor.offset();
            let (rule, is_relative) = rule(
                &mut cursor,
                &mut problem.system,
                declared,
                oriented,
                &mut any_oriented,
            )?;
            problem.add_rule(source, start, rule)?;
            if is_relative {
                problem.relate();
            }
        }
    }
    if any_oriented {
        problem.check_oriented(source).map(|()| problem)
    } else {
        Ok(problem)
    }
}

fn signature(cursor: &mut Cursor<'_>, system: &mut System) -> Parsed<()> {
    let signature = system.signature_mut();
    while cursor.eat("(") {
        let start = cursor.offset();
        let symbol = name(cursor)?;
        let mut words = Vec::new();
        while !cursor.rest().starts_with(')') && !cursor.eat_arrow() {
            words.push((cursor.offset(), name(cursor)?));
        }
        let added = if let (&[(offset, arity)], true) = (&words[..], cursor.rest().starts_with(')'))
        {
            signature.add_unsorted(symbol, syntax::arity(cursor.source, (arity, offset))?)
        } else {
            let arguments = words
                .iter()
                .map(|word| signature.add_sort(word.1))
                .collect();
            let result = signature.add_sort(name(cursor)?);
            signature.add_symbol(symbol, arguments, result)
        };
        added.map_err(|error| cursor.source.error(start, error))?;
        cursor.expect(")")?;
    }
    Ok(())
}

fn term(cursor: &mut Cursor<'_>, system: &mut System, declared: bool) -> Parsed<Term> {
    let source = cursor.source;
    let signature = system.signature_mut();
    syntax::term(
        cursor,
        name,
        &mut |token, arguments| match signature.variable(token.0) {
            Some(variable) if arguments.is_empty() => Ok(Head::Variable(variable)),
            Some(_) => Err(source.error(
                token.1,
                format!("`{}` is a variable, so it takes no arguments", token.0),
            )),
            None if declared && signature.symbol(token.0).is_none() => {
                Err(source.error(token.1, syntax::undeclared(signature, token.0)))
            }
            None => syntax::inferred(source, signature, token, arguments),
        },
    )
}

fn rule(
    cursor: &mut Cursor<'_>,
    system: &mut System,
    declared: bool,
    oriented: bool,
    any_oriented: &mut bool,
) -> Parsed<(TermRule, bool)> {
    let start = cursor.offset();
    let left = term(cursor, system, declared)?;
    let is_relative = ["->=", "→="].iter().any(|arrow| {
        cursor
            .rest()
            .strip_prefix(arrow)
            .is_some_and(|rest| !rest.starts_with('('))
    });
    if !cursor.peek_word().is_empty() && !cursor.source.text()[start..cursor.offset()].contains('(')
    {
        return Err(cursor.source.unsupported(
            cursor.offset(),
            "string rewriting systems; write `a b` as `a(b(x))`",
        ));
    }
    cursor.expect_arrow()?;
    if is_relative {
        cursor.expect("=")?;
    }
    let mut rule = TermRule::new(left, term(cursor, system, declared)?);
    let bar = cursor
        .rest()
        .strip_prefix('|')
        .is_some_and(|rest| rest.starts_with(char::is_whitespace));
    let mut more = bar && cursor.eat("|");
    while more {
        let left = term(cursor, system, declared)?;
        if cursor.eat("==") {
            *any_oriented |= oriented;
        } else if !cursor.eat("-><-") {
            cursor.expect_arrow()?;
            *any_oriented = true;
        }
        rule = rule.with_condition([left, term(cursor, system, declared)?], true);
        more = cursor.eat(",");
    }
    Ok((rule, is_relative))
}

/// Writes `system` in the old syntax. Fails if that cannot express it.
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
/// assert!(write_trs(&problem.system)?.contains("(VAR x)"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_trs(system: &System) -> Result<String, Unwritable> {
    let signature = system.signature();
    let variables = system
        .rules()
        .iter()
        .flat_map(super::ari::terms_of)
        .flat_map(Term::variables)
        .unique();
    let variables = variables
        .map(|variable| signature.name(Head::Variable(variable)))
        .collect_vec();
    let symbols = signature
        .symbols()
        .map(|symbol| signature.symbol_name(symbol));
    let mut names = symbols
        .chain(variables.iter().map(|name| &**name))
        .chain(signature.sorts().iter().map(String::as_str));
    let unfit = |name: &&str| {
        ["", "|", "=="].contains(name)
            || name
                .char_indices()
                .any(|(at, c)| c.is_whitespace() || "{}".contains(c) || ends_name(c, &name[at..]))
    };
    if let Some(name) = names.find(unfit) {
        return Err(Unwritable::NameInTrs((*name).into()));
    }
    let mut text = String::from(if super::ari::has_conditions(system)? {
        "(CONDITIONTYPE JOIN)\n"
    } else {
        ""
    });
    let profiles = signature.symbols().map(|symbol| {
        let name = signature.symbol_name(symbol);
        let arguments = signature.arguments(symbol);
        let sorts = arguments
            .iter()
            .map(|&sort| format!("{} ", signature.sort_name(sort)))
            .join("");
        if signature.sorts().is_empty() {
            format!("({name} {})", arguments.len())
        } else {
            format!(
                "({name} {sorts}-> {})",
                signature.sort_name(signature.result(symbol))
            )
        }
    });
    text += &format!(
        "(VAR {})\n(SIG {})\n(RULES\n",
        variables.join(" "),
        profiles.format(" ")
    );
    for rule in system.rules() {
        let conditions = rule
            .conditions
            .iter()
            .map(|condition| {
                condition
                    .sides
                    .iter()
                    .map(|side| side.show(signature))
                    .join(" == ")
            })
            .join(", ");
        let bar = if conditions.is_empty() { "" } else { " | " };
        text += &format!(
            "  {} -> {}{bar}{conditions}\n",
            rule.left.show(signature),
            rule.right.show(signature)
        );
    }
    Ok(text + ")\n")
}
