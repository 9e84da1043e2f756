//! The names of DOT: words, numerals, quoted strings and HTML strings.

use crate::text::escape::restore_controls;
use crate::text::{Cursor, Parsed};

const KEYWORDS: [&str; 6] = ["node", "edge", "graph", "digraph", "subgraph", "strict"];

pub(super) fn comments(text: &str) -> usize {
    Cursor::block_comment(text) + Cursor::line_comment(text, "//") + Cursor::line_comment(text, "#")
}

/// A name, with its entities as they were written.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Id(pub(super) String);

impl Id {
    pub(super) fn decoded(&self) -> String {
        restore_controls(&self.0.replace("&amp;", "&"))
    }
}

fn peek_word<'a>(cursor: &Cursor<'a>) -> &'a str {
    cursor.peek_until(|c, _| c == '→' || (c.is_ascii() && !c.is_ascii_alphanumeric() && c != '_'))
}

pub(super) fn keyword(cursor: &mut Cursor<'_>, word: &str) -> bool {
    peek_word(cursor).eq_ignore_ascii_case(word) && !cursor.advance(word.len()).is_empty()
}

pub(super) fn id(cursor: &mut Cursor<'_>) -> Parsed<Id> {
    if cursor.rest().starts_with('<') {
        return html(cursor);
    }
    if cursor.rest().starts_with('"') {
        let mut text = quoted(cursor)?;
        while cursor.eat("+") {
            text += &quoted(cursor)?;
        }
        return Ok(Id(text));
    }
    let rest = cursor.rest();
    let digits = |from: usize| from + rest[from..].bytes().take_while(u8::is_ascii_digit).count();
    let whole = digits(usize::from(rest.starts_with('-')));
    let numeral = &rest[..if rest[whole..].starts_with('.') {
        digits(whole + 1)
    } else {
        whole
    }];
    if numeral.contains(|c: char| c.is_ascii_digit()) {
        // Graphviz splits `2a` in two with a warning, which is hardly ever meant.
        let mut ahead = cursor.clone();
        ahead.advance(numeral.len());
        if ahead.offset() == cursor.offset() + numeral.len()
            && (!peek_word(&ahead).is_empty() || ahead.rest().starts_with('.'))
        {
            let word = cursor.peek_until(|c, rest| {
                c.is_ascii()
                    && !c.is_ascii_alphanumeric()
                    && !"_.".contains(c)
                    && rest.len() < cursor.rest().len()
            });
            cursor.source.warn(
                cursor.offset(),
                format!("`{word}` is read as one name; Graphviz needs quotes around it"),
            );
            return Ok(Id(cursor.advance(word.len()).into()));
        }
        return Ok(Id(cursor.advance(numeral.len()).into()));
    }
    match peek_word(cursor) {
        word if KEYWORDS.iter().any(|own| own.eq_ignore_ascii_case(word)) => {
            Err(cursor.expected("a name"))
        }
        word => cursor.take(word, "a name").map(|word| Id(word.into())),
    }
}

fn quoted(cursor: &mut Cursor<'_>) -> Parsed<String> {
    let mut rest = cursor
        .rest()
        .strip_prefix('"')
        .ok_or_else(|| cursor.expected("a quoted string"))?
        .chars();
    let mut text = String::new();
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
    Ok(text)
}

fn html(cursor: &mut Cursor<'_>) -> Parsed<Id> {
    let mut depth = 0_usize;
    let end = cursor.rest().find(|c: char| {
        depth = depth + usize::from(c == '<') - usize::from(c == '>');
        depth == 0
    });
    let end = end.ok_or_else(|| cursor.error("this `<` is never closed"))?;
    Ok(Id(cursor.advance(end + 1)[1..end].into()))
}
