//! Reading the clauses of rules and conditions.

use dpo_hypergraph::{Clause, Name};

use super::expressions;
use super::items::{self, CLAUSES, Items, clause_ahead, deeper, owned_name};
use crate::text::{Cursor, Parsed};

/// What a list of clauses belongs to. Only a rule may change the graph.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Rule,
    Condition,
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
        if !allowed.contains(&keyword) {
            let mut error = cursor.expected(format!("`{}` or `}}`", allowed.join("`, `")));
            error.cause += &Name::from(keyword).suggest(allowed);
            return Err(error);
        }
        cursor.advance(keyword.len());
        match keyword {
            "keep" => found.push(Clause::Keep(items::items(cursor, syntax)?)),
            "delete" => found.push(Clause::Delete(items::items(cursor, syntax)?)),
            "create" => found.push(Clause::Create(items::items(cursor, syntax)?)),
            "forbid" => found.push(extension(cursor, depth, syntax, Clause::Forbid)?),
            "require" => found.push(extension(cursor, depth, syntax, Clause::Require)?),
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

fn extension(
    cursor: &mut Cursor<'_>,
    depth: usize,
    syntax: Items,
    clause: fn(Vec<dpo_hypergraph::Item>, Vec<Clause>) -> Clause,
) -> Parsed<Clause> {
    let depth = deeper(cursor, depth)?;
    let items = items::items(cursor, syntax)?;
    let inner = if cursor.eat("{") {
        clauses(cursor, depth, Owner::Condition, syntax)?
    } else {
        Vec::new()
    };
    cursor.eat(",");
    Ok(clause(items, inner))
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
    let twin = (*items::node_name(cursor)?).into();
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
