//! Reading the clauses of rules and conditions.

use dpo_hypergraph::{Clause, Item, Name, Quantifier};

use super::items::{Items, block_ahead, clause_ahead};
use super::lists::{deeper, node_name, owned_name};
use super::{expressions, items};
use crate::text::words::CLAUSES;
use crate::text::{Cursor, Parsed};

/// What a list of clauses belongs to. Only a rule may change the graph.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Rule,
    Condition,
}

/// What stands between the name of a rule and its brace.
pub(super) fn heading(cursor: &mut Cursor<'_>, rule: &Name) -> Parsed<Vec<Clause>> {
    let mut found = Vec::new();
    if cursor.eat("(") {
        let mut names = Vec::new();
        while !cursor.eat(")") {
            names.push(owned_name(cursor, "a parameter or `)`")?);
            cursor.eat(",");
        }
        found.push(Clause::Parameters(names));
    }
    if cursor.eat_word("priority") {
        let start = cursor.clone();
        let priority = cursor.value()?.and_then(|value| value.as_int());
        found.push(Clause::Priority(
            priority.ok_or_else(|| start.expected("an integer"))?,
        ));
    }
    if cursor.eat_word("rate") {
        let rate = expressions::expression(cursor).map_err(|mut error| {
            error.cause = format!("in the rate of `{rule}`: {}", error.cause);
            error
        });
        found.push(Clause::Rate(rate?));
    }
    Ok(found)
}

/// Clauses up to the closing brace.
pub(super) fn clauses(
    cursor: &mut Cursor<'_>,
    depth: usize,
    owner: Owner,
    syntax: Items,
) -> Parsed<Vec<Clause>> {
    let mut found = Vec::new();
    let allowed = match owner {
        Owner::Rule => &[&CLAUSES[..], &["clone", "set"]].concat(),
        Owner::Condition => &CLAUSES[4..],
    };
    while !cursor.eat("}") {
        let keyword = cursor.peek_word();
        if owner == Owner::Rule && block_ahead(cursor) {
            found.push(block(cursor, depth, syntax)?);
            continue;
        }
        if !allowed.contains(&keyword) {
            let mut error = cursor.expected(format!("`{}` or `}}`", allowed.join("`, `")));
            error.cause += &Name::from(keyword).suggest(allowed);
            return Err(error);
        }
        cursor.advance(keyword.len());
        match keyword {
            "keep" => {
                let mut tests = Vec::new();
                found.push(Clause::Keep(items::items(
                    cursor,
                    syntax,
                    Some(&mut tests),
                )?));
                found.extend(tests);
            }
            "delete" => found.push(Clause::Delete(items::items(cursor, syntax, None)?)),
            "create" => found.push(Clause::Create(items::items(cursor, syntax, None)?)),
            "forbid" | "require" => {
                let (items, inner) = extension(cursor, depth, syntax)?;
                found.push(if keyword == "forbid" {
                    Clause::Forbid(items, inner)
                } else {
                    Clause::Require(items, inner)
                });
                cursor.eat(",");
            }
            _ => loop {
                match keyword {
                    "when" => found.push(Clause::When(expressions::expression(cursor)?)),
                    "merge" => merges(cursor, &mut found)?,
                    "clone" => found.push(twin(cursor)?),
                    _ => found.push(assignment(cursor)?),
                }
                if !cursor.eat(",") || cursor.rest().starts_with('}') || clause_ahead(cursor) {
                    break;
                }
            },
        }
    }
    Ok(found)
}

fn block(cursor: &mut Cursor<'_>, depth: usize, syntax: Items) -> Parsed<Clause> {
    let depth = deeper(cursor, depth)?;
    let keyword = cursor.advance(cursor.peek_word().len());
    cursor.expect("{")?;
    let quantifier = match keyword {
        "forall" => Quantifier::Forall,
        "exists" => Quantifier::Exists,
        "optional" => Quantifier::Optional,
        _ => return Ok(Clause::Per(expressions::listed(cursor, "}")?)),
    };
    Ok(Clause::Block(
        quantifier,
        clauses(cursor, depth, Owner::Rule, syntax)?,
    ))
}

/// Items, and perhaps a block of further conditions.
pub(super) fn extension(
    cursor: &mut Cursor<'_>,
    depth: usize,
    syntax: Items,
) -> Parsed<(Vec<Item>, Vec<Clause>)> {
    let depth = deeper(cursor, depth)?;
    let mut inner = Vec::new();
    let mut items = items::items(cursor, syntax, Some(&mut inner))?;
    if block_ahead(cursor) {
        // With nothing but conditions after it, a word such as `forall` is the last node.
        let mut ahead = cursor.clone();
        let name = ahead.advance(cursor.peek_word().len());
        ahead.expect("{")?;
        if let Ok(conditions) = clauses(&mut ahead, depth, Owner::Condition, syntax) {
            items.push(dpo_hypergraph::node(name));
            inner.extend(conditions);
            *cursor = ahead;
        }
    } else if cursor.eat("{") {
        inner.extend(clauses(cursor, depth, Owner::Condition, syntax)?);
    }
    Ok((items, inner))
}

/// `a = b`, or a longer chain.
fn merges(cursor: &mut Cursor<'_>, found: &mut Vec<Clause>) -> Parsed<()> {
    let first = owned_name(cursor, "a node")?;
    cursor.expect("=")?;
    loop {
        found.push(Clause::Merge(first.clone(), owned_name(cursor, "a node")?));
        if !cursor.eat("=") {
            return Ok(());
        }
    }
}

/// `twin = original`.
fn twin(cursor: &mut Cursor<'_>) -> Parsed<Clause> {
    let twin = (*node_name(cursor)?).into();
    cursor.expect("=")?;
    Ok(Clause::Clone(twin, owned_name(cursor, "what is cloned")?))
}

/// `element.value = expression`.
fn assignment(cursor: &mut Cursor<'_>) -> Parsed<Clause> {
    let element = owned_name(cursor, "an element")?;
    cursor.expect(".")?;
    let value = owned_name(cursor, "the name of a value")?;
    cursor.expect("=")?;
    Ok(Clause::Set(
        element,
        value,
        expressions::expression(cursor)?,
    ))
}
