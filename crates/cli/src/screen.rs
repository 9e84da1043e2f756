//! Keeping a terminal's control characters out of what is printed.
//!
//! Line ends and tabs pass, since they lay the output out. Those in a name are escaped where the name is put into a line.

use std::fmt::Write as _;
use std::io::{self, Write};

/// How a control character is escaped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    /// As in .hgr.
    Text,
    Json,
}

fn is_hidden(c: char) -> bool {
    c.is_control() && !matches!(c, '\n' | '\t')
}

/// A quick test, without a branch for each byte. In UTF-8, the controls beyond ASCII start with 0xc2.
fn may_hide(bytes: &[u8]) -> bool {
    bytes.iter().fold(false, |found, &byte| {
        found | (byte < 0x20 && byte != b'\n') | (byte == 0x7f) | (byte == 0xc2)
    })
}

pub(crate) fn screened(text: String, notation: Notation) -> String {
    if !may_hide(text.as_bytes()) {
        return text;
    }
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        let _ = match notation {
            _ if !is_hidden(c) => shown.write_char(c),
            Notation::Text => write!(shown, "{}", c.escape_unicode()),
            Notation::Json => write!(shown, "\\u{:04x}", u32::from(c)),
        };
    }
    shown
}

/// Standard output. Each write must be of whole characters.
pub(crate) struct Screen(pub(crate) Notation);

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if may_hide(bytes) {
            let text = screened(String::from_utf8_lossy(bytes).into(), self.0);
            io::stdout().write_all(text.as_bytes())?;
        } else {
            io::stdout().write_all(bytes)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
