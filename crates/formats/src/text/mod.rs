//! What all readers and writers share: decoding, places in a text, scanning and escaping.

mod cursor;
mod diagnostic;
pub(crate) mod escape;
mod source;
pub(crate) mod xml;

pub(crate) use cursor::{Cursor, is_word_byte};
pub use diagnostic::{Diagnostic, DiagnosticKind};
pub use source::Source;

pub(crate) type Parsed<T> = Result<T, Diagnostic>;
