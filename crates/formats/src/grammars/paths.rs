//! Paths in .hgr. `*` and `+` bind most tightly, then `-`, then `.`, then `|`.
//!
//! What is no path may be an expression or an item, so reading one gives no error.

use dpo_hypergraph::{Name, Path, Value};
use itertools::Itertools;

use super::lists::{DEEPEST, bracketed, owned_name};
use crate::text::Cursor;
use crate::text::words::{constant, safe, show_value};

/// A path with its two nodes, such as `next+(a -> b)`.
pub(super) fn between(cursor: &mut Cursor<'_>) -> Option<(Path, [Name; 2])> {
    let path = choice(cursor, 0)?;
    token(cursor, "(")?;
    let from = name(cursor)?;
    if !cursor.eat_arrow() {
        return None;
    }
    let to = name(cursor)?;
    token(cursor, ")")?;
    Some((path, [from, to]))
}

fn token(cursor: &mut Cursor<'_>, token: &str) -> Option<()> {
    if cursor.eat(token) { Some(()) } else { None }
}

fn name(cursor: &mut Cursor<'_>) -> Option<Name> {
    if cursor.peek_word().is_empty() && !cursor.rest().starts_with('`') {
        return None;
    }
    owned_name(cursor, "").ok()
}

fn joined(
    cursor: &mut Cursor<'_>,
    sign: &str,
    many: fn(Vec<Path>) -> Path,
    mut part: impl FnMut(&mut Cursor<'_>) -> Option<Path>,
) -> Option<Path> {
    let mut parts = vec![part(cursor)?];
    while cursor.eat(sign) {
        parts.push(part(cursor)?);
    }
    Some(if parts.len() == 1 {
        parts.remove(0)
    } else {
        many(parts)
    })
}

fn choice(cursor: &mut Cursor<'_>, depth: usize) -> Option<Path> {
    joined(cursor, "|", Path::Choice, |cursor| {
        joined(cursor, ".", Path::Sequence, |cursor| {
            repeated(cursor, depth)
        })
    })
}

/// Any number of times, or none.
pub(super) fn star(path: Path) -> Path {
    Path::Choice(vec![
        Path::Sequence(Vec::new()),
        Path::Repeat(Box::new(path)),
    ])
}

fn repeated(cursor: &mut Cursor<'_>, depth: usize) -> Option<Path> {
    if depth > DEEPEST {
        return None;
    }
    if cursor.eat("-") {
        return Some(Path::Reverse(Box::new(repeated(cursor, depth + 1)?)));
    }
    let path = atom(cursor, depth)?;
    Some(if cursor.eat("*") {
        star(path)
    } else if cursor.eat("+") {
        Path::Repeat(Box::new(path))
    } else {
        path
    })
}

fn label(cursor: &mut Cursor<'_>) -> Option<(Name, Vec<Value>)> {
    let label = name(cursor)?;
    let mut values = Vec::new();
    bracketed(cursor, |cursor| {
        constant(cursor).map(|value| values.push(value))
    })
    .ok()?;
    Some((label, values))
}

fn atom(cursor: &mut Cursor<'_>, depth: usize) -> Option<Path> {
    if cursor.eat("?") {
        return Some(Path::AnyEdge);
    }
    if cursor.eat("(") {
        let inner = match cursor.rest().chars().next()? {
            ')' => Path::Sequence(Vec::new()),
            '|' if cursor.eat("|") => Path::Choice(Vec::new()),
            _ => choice(cursor, depth + 1)?,
        };
        return token(cursor, ")").map(|()| inner);
    }
    if cursor.eat("[") {
        let test = if cursor.eat(":") {
            Path::Sort(name(cursor)?)
        } else {
            label(cursor).map(|(label, values)| Path::Flag(label, values))?
        };
        return token(cursor, "]").map(|()| test);
    }
    label(cursor).map(|(label, values)| Path::Edge(label, values))
}

/// `path`, as one operand.
pub(super) fn show(path: &Path) -> String {
    let label = |label: &Name, values: &[Value]| match values {
        [] => safe(label).into_owned(),
        _ => format!(
            "{}[{}]",
            safe(label),
            values.iter().map(show_value).format(", ")
        ),
    };
    let operand = |inner: &Path| match show(inner) {
        text if text.ends_with(['*', '+']) || text.starts_with('-') => format!("({text})"),
        text => text,
    };
    match path {
        Path::Edge(name, values) => label(name, values),
        Path::Flag(name, values) => format!("[{}]", label(name, values)),
        Path::Sort(sort) => format!("[: {}]", safe(sort)),
        Path::Reverse(inner) => format!("-{}", show(inner)),
        Path::Repeat(inner) => format!("{}+", operand(inner)),
        Path::Sequence(parts) => format!("({})", parts.iter().map(show).format(" . ")),
        Path::Choice(parts) => match &parts[..] {
            [] => "(|)".into(),
            [Path::Sequence(none), Path::Repeat(inner)] if none.is_empty() => {
                format!("{}*", operand(inner))
            }
            _ => format!("({})", parts.iter().map(show).format(" | ")),
        },
        _ => "?".into(),
    }
}
