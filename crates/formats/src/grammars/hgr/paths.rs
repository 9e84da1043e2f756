//! Paths in .hgr. `*` and `+` bind most tightly, then `-`, then `.`, then `|`.
//!
//! What is no path may be an expression or an item, so the only error in reading one is that it is nested too deeply.

use dpo_hypergraph::{Name, Path, Value};
use itertools::Itertools;

use super::nesting::{Nested, Recursion};
use crate::grammars::lists::{bracketed, owned_name};
use crate::text::words::{constant, safe, show_value};
use crate::text::{Cursor, Diagnostic, Parsed};

/// Why no path was read.
enum Miss {
    NoPath,
    TooDeep(Diagnostic),
}

impl From<Diagnostic> for Miss {
    fn from(error: Diagnostic) -> Self {
        Self::TooDeep(error)
    }
}

type Attempt<T> = Result<T, Miss>;

/// A path with its two nodes, such as `next+(a -> b)`.
pub(super) fn between(cursor: &mut Cursor<'_>) -> Parsed<Option<(Path, [Name; 2])>> {
    match with_ends(cursor) {
        Ok(found) => Ok(Some(found)),
        Err(Miss::NoPath) => Ok(None),
        Err(Miss::TooDeep(error)) => Err(error),
    }
}

fn with_ends(cursor: &mut Cursor<'_>) -> Attempt<(Path, [Name; 2])> {
    let path = choice(cursor, Recursion::default())?;
    token(cursor, "(")?;
    let from = name(cursor)?;
    if !cursor.eat_arrow() {
        return Err(Miss::NoPath);
    }
    let to = name(cursor)?;
    token(cursor, ")")?;
    Ok((path.value, [from, to]))
}

fn token(cursor: &mut Cursor<'_>, token: &str) -> Attempt<()> {
    if cursor.eat(token) {
        Ok(())
    } else {
        Err(Miss::NoPath)
    }
}

fn name(cursor: &mut Cursor<'_>) -> Attempt<Name> {
    // Making an error would cost a look at all the text before it.
    if cursor.peek_word().is_empty() && !cursor.rest().starts_with('`') {
        return Err(Miss::NoPath);
    }
    owned_name(cursor, "").map_err(|_| Miss::NoPath)
}

fn choice(cursor: &mut Cursor<'_>, recursion: Recursion) -> Attempt<Nested<Path>> {
    let mut parts = vec![sequence(cursor, recursion)?];
    while cursor.eat("|") {
        parts.push(sequence(cursor, recursion)?);
    }
    Ok(Nested::joined(cursor, parts, Path::Choice)?)
}

fn sequence(cursor: &mut Cursor<'_>, recursion: Recursion) -> Attempt<Nested<Path>> {
    let mut parts = vec![repeated(cursor, recursion)?];
    while cursor.eat(".") {
        parts.push(repeated(cursor, recursion)?);
    }
    Ok(Nested::joined(cursor, parts, Path::Sequence)?)
}

fn repeated(cursor: &mut Cursor<'_>, recursion: Recursion) -> Attempt<Nested<Path>> {
    if cursor.eat("-") {
        let inner = repeated(cursor, recursion.in_operator(cursor)?)?;
        return Ok(Nested::of(cursor, [inner], |[inner]| {
            Path::Reverse(Box::new(inner))
        })?);
    }
    let path = atom(cursor, recursion)?;
    Ok(if cursor.eat("*") {
        Nested::of(cursor, [path], |[inner]| inner.star())?
    } else if cursor.eat("+") {
        Nested::of(cursor, [path], |[inner]| Path::Repeat(Box::new(inner)))?
    } else {
        path
    })
}

fn label(cursor: &mut Cursor<'_>) -> Attempt<(Name, Vec<Value>)> {
    let label = name(cursor)?;
    let mut values = Vec::new();
    bracketed(cursor, |cursor| {
        constant(cursor).map(|value| values.push(value))
    })
    .map_err(|_| Miss::NoPath)?;
    Ok((label, values))
}

fn atom(cursor: &mut Cursor<'_>, recursion: Recursion) -> Attempt<Nested<Path>> {
    if cursor.eat("?") {
        return Ok(Nested::atom(Path::AnyEdge));
    }
    if cursor.eat("(") {
        let inner = if cursor.rest().starts_with(')') {
            Nested::atom(Path::Sequence(Vec::new()))
        } else if cursor.eat("|") {
            Nested::atom(Path::Choice(Vec::new()))
        } else {
            choice(cursor, recursion.in_brackets(cursor)?)?.bracketed(cursor)?
        };
        token(cursor, ")")?;
        return Ok(inner);
    }
    if cursor.eat("[") {
        let test = if cursor.eat(":") {
            Path::Sort(name(cursor)?)
        } else {
            let (label, values) = label(cursor)?;
            Path::Flag(label, values)
        };
        token(cursor, "]")?;
        return Ok(Nested::atom(test));
    }
    let (label, values) = label(cursor)?;
    Ok(Nested::atom(Path::Edge(label, values)))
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
        // No file has such a step, so what is written here is not read back as another.
        Path::Through(name, values, [from, to]) => format!("{}<{from}, {to}>", label(name, values)),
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
