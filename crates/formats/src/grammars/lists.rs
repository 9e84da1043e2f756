//! The smallest parts of .hgr: names and lists.

use std::borrow::Cow;

use dpo_hypergraph::Name;

use crate::text::words::name;
use crate::text::{Cursor, Parsed};

/// The deepest nesting of conditions, of programs, of paths and of expressions.
pub(super) const DEEPEST: usize = 200;

/// A name that knows its place.
pub(super) fn owned_name(cursor: &mut Cursor<'_>, what: &str) -> Parsed<Name> {
    let offset = cursor.offset();
    let text = name(cursor, what)?;
    Ok(Name::placed(text, Some(cursor.source.place(offset))))
}

#[inline]
pub(super) fn node_name<'a>(cursor: &mut Cursor<'a>) -> Parsed<Cow<'a, str>> {
    let offset = cursor.offset();
    Some(name(cursor, "a node")?)
        .filter(|name| !name.is_empty())
        .ok_or_else(|| cursor.source.error(offset, "a node needs a name"))
}

/// Reads `[a, b]` if it is there.
pub(super) fn bracketed<'a>(
    cursor: &mut Cursor<'a>,
    mut each: impl FnMut(&mut Cursor<'a>) -> Parsed<()>,
) -> Parsed<()> {
    if cursor.eat("[") {
        while !cursor.eat("]") {
            each(cursor)?;
            if !cursor.eat(",") && !cursor.rest().starts_with(']') {
                return Err(cursor.expected("`,` or `]`"));
            }
        }
    }
    Ok(())
}

/// Reads `(a, b -> c)`, and returns the number of sources.
pub(super) fn ends<'a>(
    cursor: &mut Cursor<'a>,
    mut each: impl FnMut(Cow<'a, str>, usize),
) -> Parsed<usize> {
    cursor.expect("(")?;
    let mut count = 0;
    let mut sources = None;
    while !cursor.eat(")") {
        if sources.is_none() && cursor.eat_arrow() {
            sources = Some(count);
            continue;
        }
        let offset = cursor.offset();
        each(node_name(cursor)?, offset);
        count += 1;
        if !cursor.eat(",") && !cursor.rest().starts_with([')', '-', '→']) {
            return Err(cursor.expected("`,`, `->` or `)`"));
        }
    }
    Ok(sources.unwrap_or(count))
}

/// Reads `(a, b -> c)` as sources and targets that know their places.
pub(super) fn named_ends(cursor: &mut Cursor<'_>) -> Parsed<[Vec<Name>; 2]> {
    let source = cursor.source;
    let mut names = Vec::new();
    let sources = ends(cursor, |text, offset| {
        names.push(Name::placed(text, Some(source.place(offset))))
    })?;
    let targets = names.split_off(sources);
    Ok([names, targets])
}

pub(super) fn starts_edge(cursor: &Cursor<'_>) -> bool {
    cursor.rest().starts_with(['(', '['])
}
