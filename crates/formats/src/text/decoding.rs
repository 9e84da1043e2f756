//! From bytes to text.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::Range;

use encoding_rs::{Encoding, UTF_8};

use super::{Diagnostic, Source};

/// The text, the encoding that it was in, and whether some bytes did not decode. A byte-order mark wins over a declaration.
pub(super) fn decode(bytes: &[u8]) -> (Cow<'_, str>, &'static Encoding, bool) {
    declared_encoding(bytes).unwrap_or(UTF_8).decode(bytes)
}

/// The encoding that XML's declaration names.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes
        .strip_prefix(b"<?xml")?
        .split(|&byte| byte == b'>')
        .next()?;
    let (_, value) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let label = value.split(['"', '\'']).nth(1)?;
    // A declaration that reads as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding)
}

/// The places of a text where bytes did not decode, but for those that are known to be in comments.
#[derive(Debug)]
pub(super) struct Damage {
    encoding: &'static Encoding,
    offsets: RefCell<BTreeSet<usize>>,
}

impl Damage {
    pub(super) fn of(text: &str, encoding: &'static Encoding) -> Self {
        let replaced = text.match_indices(char::REPLACEMENT_CHARACTER);
        Self {
            encoding,
            offsets: RefCell::new(replaced.map(|(offset, _)| offset).collect()),
        }
    }

    pub(super) fn excuse(&self, comment: Range<usize>) {
        let mut offsets = self.offsets.borrow_mut();
        offsets.extract_if(comment, |_| true).for_each(drop);
    }

    /// The error for the first place, if one is left.
    pub(super) fn refusal(&self, source: &Source) -> Option<Diagnostic> {
        let offset = *self.offsets.borrow().first()?;
        let encoding = self.encoding.name();
        let cause = format!("this is not valid {encoding}; save the file as UTF-8");
        Some(source.error(offset, cause))
    }
}
