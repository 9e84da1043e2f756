//! What a cell means, and how text stays text in a spreadsheet.

use std::borrow::Cow;

use dpo_hypergraph::Value;

use crate::Source;
use crate::graphs::attributed::guess;
use crate::text::Cursor;
use crate::text::escape::quote;

const MONTHS: [&str; 12] = [
    "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
];

/// Whether a spreadsheet might take `text` for a formula, a number, a truth value or a date, or trim it.
fn needs_guard(text: &str) -> bool {
    let lower = text.to_ascii_lowercase();
    let is_date = MONTHS.iter().any(|month| lower.starts_with(month))
        && lower.contains(|c: char| c.is_ascii_digit());
    !text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        || text.ends_with(char::is_whitespace)
        || ["true", "false"].contains(&&*lower)
        || is_date
}

/// `text` as a cell that stays text. An apostrophe in front of it sees to that. Control characters would not
/// survive, so a text with one is also put between backquotes, with the escapes of .hgr.
pub(crate) fn guarded(text: &str) -> Cow<'_, str> {
    if text.starts_with('`') || text.contains(|c: char| c.is_control() && c != '\n') {
        format!("'{}", quote(text, '`')).into()
    } else if needs_guard(text) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// The same for a name. A short number stays as it is, since a spreadsheet saves it so again.
pub(super) fn guarded_name(name: &str) -> Cow<'_, str> {
    match name.parse::<u32>() {
        Ok(number) if number.to_string() == name => name.into(),
        _ => guarded(name),
    }
}

/// The text of `cell`, if it is [guarded].
fn unguarded(cell: &str) -> Option<Cow<'_, str>> {
    let text = cell.strip_prefix('\'').filter(|text| needs_guard(text))?;
    if text.starts_with('`') {
        let source = Source::from_text("", text);
        let mut cursor = Cursor::new(&source, |_| 0);
        if let (Ok(Some(inner)), true) = (cursor.quoted('`'), cursor.is_done()) {
            return Some(inner.into());
        }
    }
    Some(text.into())
}

/// The text of a cell; `None` if it is empty.
pub(super) fn text(cell: &str) -> Option<Cow<'_, str>> {
    unguarded(cell).or(Some(cell.trim().into()).filter(|_| !cell.trim().is_empty()))
}

/// How a file writes the fraction of a number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fractions {
    AfterPoint,
    AfterComma,
}

/// A number that may be read in two ways.
pub(super) struct Ambiguous;

/// Whether `text` is a number with commas in it, as in `1,5` or `1,234.5`.
pub(super) fn has_commas(text: &str) -> bool {
    let digits = text.trim().trim_start_matches('-');
    let is_digit = |c: char| c.is_ascii_digit();
    digits.starts_with(is_digit)
        && digits.ends_with(is_digit)
        && digits.contains(',')
        && digits.chars().all(|c| is_digit(c) || ",.eE+-".contains(c))
}

/// Whether `text` may be an integer with a mark between its thousands.
pub(super) fn may_have_thousands(text: &str, mark: char) -> bool {
    let groups: Vec<&str> = text.trim().trim_start_matches('-').split(mark).collect();
    groups.len() > 1
        && groups
            .iter()
            .all(|group| group.bytes().all(|byte| byte.is_ascii_digit()))
        && (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3)
}

/// The value of a cell; `None` if it is empty.
pub(super) fn value(cell: &str, fractions: Fractions) -> Result<Option<Value>, Ambiguous> {
    if let Some(text) = unguarded(cell) {
        return Ok(Some((*text).into()));
    }
    let text = cell.trim();
    if text.is_empty() {
        return Ok(None);
    }
    Ok(Some(match (text.to_ascii_lowercase().parse(), fractions) {
        (Ok(truth), _) => Value::Bool(truth),
        (_, Fractions::AfterComma) if has_commas(text) => {
            let number = guess(&text.replace(',', "."));
            Some(number)
                .filter(|own| own.as_number().is_some())
                .ok_or(Ambiguous)?
        }
        (_, Fractions::AfterComma) if may_have_thousands(text, '.') => return Err(Ambiguous),
        (_, Fractions::AfterPoint) if has_commas(text) => return Err(Ambiguous),
        _ => guess(text),
    }))
}
