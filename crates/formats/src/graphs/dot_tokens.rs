//! The names of DOT: words, numerals, quoted strings and HTML strings.

use std::borrow::Cow;

use crate::text::escape::restore_controls;
use crate::text::{Cursor, Parsed};

const KEYWORDS: [&str; 6] = ["node", "edge", "graph", "digraph", "subgraph", "strict"];

pub(super) fn comments(text: &str) -> usize {
    match text.as_bytes() {
        [b'/', b'*', ..] => Cursor::block_comment(text),
        _ => Cursor::line_comment(text, "//") + Cursor::line_comment(text, "#"),
    }
}

/// A name, with its entities as they were written.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Id<'a>(pub(super) Cow<'a, str>);

impl Id<'_> {
    /// Whether decoding might change it.
    #[inline]
    pub(super) fn may_be_encoded(&self) -> bool {
        self.0.bytes().any(|byte| byte == b'&' || byte == b'\\')
    }

    #[inline]
    pub(super) fn decoded(&self) -> Cow<'_, str> {
        if self.may_be_encoded() {
            restore_controls(&self.0.replace("&amp;", "&")).into()
        } else {
            Cow::Borrowed(&self.0)
        }
    }
}

#[inline]
fn peek_word<'a>(cursor: &Cursor<'a>) -> &'a str {
    cursor.peek_name(|c, _| c == '→' || c.is_ascii())
}

/// Whether the word ahead is `word`, in any case.
#[inline]
pub(super) fn is_at(cursor: &Cursor<'_>, word: &str) -> bool {
    let start = cursor.rest().as_bytes().get(..word.len());
    start.is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
        && peek_word(cursor).len() == word.len()
}

#[inline]
pub(super) fn keyword(cursor: &mut Cursor<'_>, word: &str) -> bool {
    is_at(cursor, word) && !cursor.advance(word.len()).is_empty()
}

#[inline]
pub(super) fn id<'a>(cursor: &mut Cursor<'a>) -> Parsed<Id<'a>> {
    match cursor.rest().as_bytes().first() {
        Some(b'<') => html(cursor),
        Some(b'"') => sum(cursor),
        Some(b'0'..=b'9' | b'-' | b'.') => numeral(cursor),
        _ => word(cursor),
    }
    .map(Id)
}

#[inline]
fn word<'a>(cursor: &mut Cursor<'a>) -> Parsed<Cow<'a, str>> {
    let word = peek_word(cursor);
    if KEYWORDS.iter().any(|own| own.eq_ignore_ascii_case(word)) {
        return Err(cursor.expected("a name"));
    }
    cursor.take(word, "a name").map(Cow::from)
}

fn numeral<'a>(cursor: &mut Cursor<'a>) -> Parsed<Cow<'a, str>> {
    let rest = cursor.rest();
    let digits = |from: usize| from + rest[from..].bytes().take_while(u8::is_ascii_digit).count();
    let whole = digits(usize::from(rest.starts_with('-')));
    let numeral = &rest[..if rest[whole..].starts_with('.') {
        digits(whole + 1)
    } else {
        whole
    }];
    if !numeral.bytes().any(|byte| byte.is_ascii_digit()) {
        return Err(cursor.expected("a name"));
    }
    let mut ahead = cursor.clone();
    ahead.advance(numeral.len());
    let goes_on = ahead.offset() == cursor.offset() + numeral.len()
        && (!peek_word(&ahead).is_empty() || ahead.rest().starts_with('.'));
    if !goes_on {
        *cursor = ahead;
        return Ok(numeral.into());
    }
    // Graphviz splits `2a` in two with a warning, which is hardly ever meant.
    let word = cursor.peek_name(|c, after| c.is_ascii() && c != '.' && after.len() < rest.len());
    cursor.source.warn(
        cursor.offset(),
        format!("`{word}` is read as one name; Graphviz needs quotes around it"),
    );
    Ok(cursor.advance(word.len()).into())
}

/// Quoted strings, joined by `+`.
fn sum<'a>(cursor: &mut Cursor<'a>) -> Parsed<Cow<'a, str>> {
    let mut text = quoted(cursor)?;
    while cursor.eat("+") {
        text.to_mut().push_str(&quoted(cursor)?);
    }
    Ok(text)
}

fn quoted<'a>(cursor: &mut Cursor<'a>) -> Parsed<Cow<'a, str>> {
    let inner = cursor.rest().strip_prefix('"');
    let inner = inner.ok_or_else(|| cursor.expected("a quoted string"))?;
    let is_plain = |&byte: &u8| byte != b'"' && byte != b'\\';
    let (plain, rest) = inner.split_at(inner.bytes().take_while(is_plain).count());
    if rest.starts_with('"') {
        cursor.advance(plain.len() + 2);
        return Ok(plain.into());
    }
    let mut text = String::from(plain);
    let mut rest = rest.chars();
    loop {
        match rest
            .next()
            .ok_or_else(|| cursor.error("this `\"` is never closed"))?
        {
            '"' => break,
            '\\' => match rest.next() {
                Some(c @ ('"' | '\\')) => text.push(c),
                None | Some('\n') => {}
                Some(c) => text.extend(['\\', c]),
            },
            c => text.push(c),
        }
    }
    cursor.advance(cursor.rest().len() - rest.as_str().len());
    Ok(text.into())
}

fn html<'a>(cursor: &mut Cursor<'a>) -> Parsed<Cow<'a, str>> {
    let mut depth = 0_usize;
    let end = cursor.rest().find(|c: char| {
        depth = depth + usize::from(c == '<') - usize::from(c == '>');
        depth == 0
    });
    let end = end.ok_or_else(|| cursor.error("this `<` is never closed"))?;
    Ok(cursor.advance(end + 1)[1..end].into())
}
