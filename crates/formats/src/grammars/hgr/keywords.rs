//! Where a declaration starts. Most of its keywords are ordinary names too.

use dpo_category::approaches::Approach;

use super::expectations::KINDS;
use super::files::{constant_ahead, expression, inclusion_ahead};
use crate::text::Cursor;
use crate::text::words::{DECLARATIONS, name};

pub(super) const APPROACHES: [Approach; 3] = [
    Approach::DoublePushout,
    Approach::SinglePushout,
    Approach::SesquiPushout,
];

/// Whether a declaration starts here, where a list of sorts or labels could also go on. Some keywords are ordinary
/// names unless their argument follows on the same line.
pub(super) fn declaration_ahead(cursor: &Cursor<'_>) -> bool {
    let word = cursor.peek_word();
    let mut ahead = cursor.clone();
    ahead.advance(word.len());
    match word {
        "rewriting" => {
            has_argument(cursor)
                && APPROACHES
                    .iter()
                    .any(|own| own.to_string() == ahead.peek_word())
        }
        "simple" | "symmetric" | "attribute" | "abstract" | "counter" => has_argument(cursor),
        "observe" => {
            !DECLARATIONS.contains(&ahead.peek_word())
                && name(&mut ahead, "").is_ok()
                && ahead.rest().starts_with(['{', '='])
        }
        "const" => constant_ahead(cursor),
        "include" => inclusion_ahead(cursor),
        "expect" => has_argument(cursor) && KINDS.contains(&ahead.peek_word()),
        "at" => has_argument(cursor) && expression(&mut ahead).is_ok() && ahead.peek_word() == "do",
        "schema" => ahead.rest().starts_with(['{', '"']),
        _ => DECLARATIONS.contains(&word),
    }
}

/// Whether a name or a string follows the next word on its line, and starts no declaration.
pub(super) fn has_argument(cursor: &Cursor<'_>) -> bool {
    let mut ahead = cursor.clone();
    ahead.advance(cursor.peek_word().len());
    let is_name = ahead.rest().starts_with(['`', '"']) || !ahead.peek_word().is_empty();
    is_name && !ahead.on_new_line && !DECLARATIONS.contains(&ahead.peek_word())
}
