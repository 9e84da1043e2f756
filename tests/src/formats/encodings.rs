//! Every reader gives the clean file's result for the same text in another dress.

use super::{content, samples};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn encodings_line_ends_and_blanks_change_nothing() {
    for (name, text) in samples() {
        assert!(text.contains('é'), "{name} needs a name beyond ASCII");
        let wanted = content(&name, text.as_bytes()).unwrap();
        let marked = format!("\u{feff}{text}");
        assert!(wanted.contains('é'), "{name}: {wanted}");
        let variants = [
            ("byte-order mark", marked.clone().into_bytes()),
            ("UTF-16 LE", utf16(&marked, u16::to_le_bytes)),
            ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
            ("unmarked UTF-16", utf16(&text, u16::to_le_bytes)),
            ("Windows-1252", text.chars().map(|c| c as u8).collect()),
            ("CR LF", text.replace('\n', "\r\n").into()),
            ("CR", text.replace('\n', "\r").into()),
            ("tabs", text.replace(' ', "\t").into()),
            ("no-break spaces", text.replace(' ', "\u{a0}").into()),
            ("arrows", text.replace(" -> ", " → ").into()),
            ("no last newline", text.trim_end().into()),
        ];
        for (variant, bytes) in variants {
            assert_eq!(
                content(&name, &bytes).map_err(|error| error.to_string()),
                Ok(wanted.clone()),
                "{name} with {variant}"
            );
        }
        for other in [name.to_uppercase(), "no-extension".into()] {
            assert_eq!(
                content(&other, text.as_bytes()).unwrap(),
                wanted,
                "{name} as {other}"
            );
        }
    }
}
