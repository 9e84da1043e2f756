//! The keywords, names and constants of .hgr, which schemas and graph files share.

use super::{Cursor, Parsed, Source, escape};
use dpo_hypergraph::Value;
use itertools::Itertools;
use std::borrow::Cow;
use unicode_normalization::{UnicodeNormalization, is_nfc};

pub(crate) const DECLARATIONS: [&str; 7] = [
    "matching",
    "sort",
    "edge",
    "graph",
    "rule",
    "condition",
    "program",
];

/// These start a declaration too, but are also ordinary names.
pub(crate) const FURTHER_DECLARATIONS: [&str; 12] = [
    "include",
    "const",
    "expect",
    "observe",
    "at",
    "rewriting",
    "schema",
    "simple",
    "symmetric",
    "attribute",
    "abstract",
    "counter",
];

pub(crate) const PROGRAM_WORDS: [&str; 6] = ["try", "if", "then", "else", "skip", "fail"];

pub(crate) const EXPRESSION_WORDS: [&str; 5] = ["and", "or", "not", "true", "false"];

pub(crate) const CLAUSES: [&str; 7] = [
    "keep", "delete", "create", "merge", "forbid", "require", "when",
];

/// These start a clause too, if a brace follows.
pub(crate) const BLOCKS: [&str; 5] = ["forall", "exists", "optional", "either", "per"];

pub(crate) fn comments(text: &str) -> usize {
    Cursor::line_comment(text, "#")
}

/// `name` with its accents composed, so that it is the same name however an editor has encoded them. The
/// readers do this to every name.
///
/// ```
/// assert_eq!(dpo_formats::composed("cafe\u{301}"), "caf\u{e9}");
/// ```
#[inline]
pub fn composed(name: &str) -> Cow<'_, str> {
    if name.bytes().all(|byte| byte.is_ascii()) {
        name.into()
    } else {
        with_composed_accents(name)
    }
}

#[cold]
fn with_composed_accents(name: &str) -> Cow<'_, str> {
    if is_nfc(name) {
        name.into()
    } else {
        name.nfc().collect()
    }
}

/// A word, or any text between backquotes.
#[inline]
pub(crate) fn name<'a>(cursor: &mut Cursor<'a>, what: &str) -> Parsed<Cow<'a, str>> {
    match cursor.peek_word() {
        "" => match cursor.quoted('`')? {
            Some(text) => Ok(composed(&text).into_owned().into()),
            None => Err(cursor.expected(what)),
        },
        word => Ok(cursor.source.composed(cursor.advance(word.len()))),
    }
}

#[inline]
pub(crate) fn constant(cursor: &mut Cursor<'_>) -> Parsed<Value> {
    let first = single_constant(cursor)?;
    if !cursor.rest().starts_with(':') {
        return Ok(first);
    }
    let mut parts = vec![first];
    while cursor.eat(":") {
        parts.push(single_constant(cursor)?);
    }
    Ok(Value::list(parts))
}

#[inline]
fn single_constant(cursor: &mut Cursor<'_>) -> Parsed<Value> {
    if let Some(value) = cursor.literal()? {
        return Ok(value);
    }
    match cursor.peek_word() {
        word @ ("true" | "false") => Ok(Value::Bool(cursor.advance(word.len()) == "true")),
        _ if cursor.eat("[") => cursor.expect("]").map(|()| Value::list([])),
        _ => named_constant(cursor)
            .ok_or_else(|| cursor.expected("an integer or a string, or another constant")),
    }
}

/// Takes the name of a constant of the grammar, if the cursor is at one, and gives its value.
#[cold]
pub(crate) fn named_constant(cursor: &mut Cursor<'_>) -> Option<Value> {
    if cursor.peek_word().is_empty() && !cursor.rest().starts_with('`') {
        return None;
    }
    let mut ahead = cursor.clone();
    let name = name(&mut ahead, "").ok()?;
    let value = cursor.source.constants.borrow().get(&name)?.clone();
    *cursor = ahead;
    Some(value)
}

/// A value as .hgr writes it.
///
/// ```
/// assert_eq!(dpo_formats::read_value(r#"1 : "two""#)?.items().len(), 2);
/// # Ok::<(), dpo_formats::Diagnostic>(())
/// ```
///
/// # Errors
///
/// If `text` is anything else.
pub fn read_value(text: &str) -> Parsed<Value> {
    let source = Source::from_text("<value>", text);
    let mut cursor = Cursor::new(&source, |_| 0);
    let value = constant(&mut cursor)?;
    cursor.expect_end().map(|()| value)
}

/// `name` as it reads back where no word is a keyword.
pub(crate) fn plain(name: &str) -> Cow<'_, str> {
    if escape::is_word(name) {
        name.into()
    } else {
        escape::quote(name, '`').into()
    }
}

/// `name` as it reads back anywhere.
pub(crate) fn safe(name: &str) -> Cow<'_, str> {
    let keyword = [
        &DECLARATIONS[..],
        &CLAUSES,
        &BLOCKS,
        &PROGRAM_WORDS,
        &EXPRESSION_WORDS,
    ]
    .concat()
    .contains(&name);
    if keyword || name.starts_with(|c: char| c.is_ascii_digit()) {
        escape::quote(name, '`').into()
    } else {
        plain(name)
    }
}

pub(crate) fn show_value(value: &Value) -> String {
    match value {
        Value::Text(text) => escape::quote(text, '"'),
        list if list.items().len() > 1 => list.items().iter().map(show_value).join(" : "),
        other => other.to_string(),
    }
}
