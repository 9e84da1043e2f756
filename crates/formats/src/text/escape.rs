//! Escapes, so that a label stays text in every format.

use std::borrow::Cow;
use std::fmt::Write;

/// Whether `name` reads back as one word.
pub(crate) fn is_word(name: &str) -> bool {
    !name.is_empty() && name.chars().all(is_word_character)
}

/// Whether a character would not survive in a line of text or in XML.
fn is_fragile(c: char) -> bool {
    c.is_control() || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

/// `text` between two `quote`s, with backslash escapes.
pub(crate) fn quote(text: &str, quote: char) -> String {
    let mut quoted = String::from(quote);
    for c in text.chars() {
        match c {
            '\n' => quoted.push_str("\\n"),
            _ if c == quote || c == '\\' => quoted.extend(['\\', c]),
            _ if is_fragile(c) => _ = write!(quoted, "{}", c.escape_unicode()),
            _ => quoted.push(c),
        }
    }
    quoted.push(quote);
    quoted
}

/// `text` for one line of a terminal: its control characters are escaped, as in .hgr.
///
/// ```
/// assert_eq!(dpo_formats::reports::printable("one\ntwo"), r"one\ntwo");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    let escape = |c: char| match c {
        '\n' => "\\n".into(),
        _ if c.is_control() => c.escape_unicode().to_string(),
        _ => c.into(),
    };
    text.chars().map(escape).collect::<String>().into()
}

/// The character that the escape at the start of `text` stands for, and the text after it.
pub(super) fn read_escape(text: &str) -> Option<(char, &str)> {
    let mut rest = text.strip_prefix('\\')?.chars();
    let c = match rest.next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'u' => {
            let inner = rest.as_str().strip_prefix('{')?;
            let end = inner.bytes().take(7).position(|byte| byte == b'}')?;
            return Some((
                char::from_u32(u32::from_str_radix(&inner[..end], 16).ok()?)?,
                &inner[end + 1..],
            ));
        }
        c => Some(c).filter(|c| "\\\"`'".contains(*c))?,
    };
    Some((c, rest.as_str()))
}

/// `text` with control characters written as `\u{…}`. A backslash is escaped only where it would start such an escape.
pub(crate) fn hide_controls(text: &str) -> String {
    let escape = |(at, c): (usize, char)| {
        if is_fragile(c) || text[at..].starts_with("\\u{") {
            c.escape_unicode().to_string()
        } else {
            c.into()
        }
    };
    text.char_indices().map(escape).collect()
}

/// The inverse of [`hide_controls`].
pub(crate) fn restore_controls(mut text: &str) -> String {
    let mut restored = String::new();
    while let Some(at) = text.find("\\u{") {
        let (c, rest) = read_escape(&text[at..]).unwrap_or(('\\', &text[at + 1..]));
        restored.push_str(&text[..at]);
        restored.push(c);
        text = rest;
    }
    restored + text
}

/// `text` as the content or an attribute of HTML.
pub(crate) fn markup(text: &str) -> String {
    quick_xml::escape::escape(hide_controls(text)).into()
}

/// `text` as a string of DOT. A long one is a sum of pieces, since Graphviz scans at most 16,384 bytes as one.
pub(crate) fn dot(text: &str) -> String {
    const PIECE: usize = 3000;
    let mut quoted = String::from('"');
    for (index, c) in hide_controls(text).chars().enumerate() {
        if index > 0 && index % PIECE == 0 {
            quoted.push_str("\" + \"");
        }
        match c {
            '\\' | '"' => quoted.extend(['\\', c]),
            '&' => quoted.push_str("&amp;"),
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}

/// Whether this is an ASCII character of a word.
#[inline]
pub(crate) fn is_word_byte(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0_u8;
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\'';
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

#[inline]
pub(super) fn is_word_character(c: char) -> bool {
    if c.is_ascii() {
        is_word_byte(c as u8)
    } else {
        !(is_blank(c) || c.is_control() || "→⇒≠≤≥−–—“”‘".contains(c))
    }
}

pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')
}
