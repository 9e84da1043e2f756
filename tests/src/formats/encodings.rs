//! Every reader gives the clean file's result for the same text in another dress.

use super::{content, samples};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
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
            ("CR LF", text.replace('\n', "\r\n").into()),
            ("CR", text.replace('\n', "\r").into()),
            ("tabs", text.replace(' ', "\t").into()),
            ("arrows", text.replace(" -> ", " → ").into()),
            ("no last newline", text.trim_end().into()),
        ];
        // JSON and XML say themselves what a blank is.
        let is_strict = text.starts_with(['{', '<']);
        let pasted = ("no-break spaces", text.replace(' ', "\u{a0}").into());
        for (variant, bytes) in variants.into_iter().chain((!is_strict).then_some(pasted)) {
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

#[test]
fn a_byte_that_does_not_decode_is_an_error_with_its_place() {
    for (name, text) in samples() {
        let error = content(&name, &latin1(&text)).unwrap_err();
        assert!(error.cause.contains("not valid UTF-8"), "{error}");
        let line = text.lines().nth(error.line - 1).unwrap();
        assert_eq!(line.chars().nth(error.column - 1), Some('é'), "{error}");
        let error = content(&name, &utf16(&text, u16::to_le_bytes)).unwrap_err();
        assert!(error.cause.contains("byte-order mark"), "{error}");
    }
}

#[test]
fn a_comment_need_not_decode() {
    for (name, text) in [
        ("g.hgr", "# café\ngraph start { m[\"#\"](a) } # é"),
        ("g.dot", "/* café */ digraph { a // é\n}"),
        ("g.host", "[ (0, 1) // café\n| ]"),
        ("g.graphml", "<graphml><!-- café --><graph/></graphml>"),
        ("s.trs", "(COMMENT (café)) (RULES a -> b)"),
        ("s.ari", "; café\n(format TRS) (fun a 0) (rule a a)"),
        ("s.rec", "REC-SPEC A # café\nSORTS\nS % é\nEND-SPEC # é"),
    ] {
        let wanted = content(name, text.as_bytes()).unwrap();
        assert_eq!(content(name, &latin1(text)), Ok(wanted), "{name}");
    }
    let in_string = latin1("# café\ngraph start { m[\"# café\"](a) }");
    let error = content("g.hgr", &in_string).unwrap_err();
    assert_eq!((error.line, error.column), (2, 23));
    let error = content("g.hgr", &latin1("graph start { -> }\n# café")).unwrap_err();
    assert_eq!(error.line, 1, "{error}");
}

#[test]
fn xml_may_declare_its_encoding() {
    let file = |encoding: &str| {
        format!(
            r#"<?xml version="1.0" encoding="{encoding}"?><graphml><graph><node id="é"/></graph></graphml>"#
        )
    };
    for bytes in [latin1(&file("ISO-8859-1")), file("UTF-16").into_bytes()] {
        assert_eq!(
            content("g.graphml", &bytes).unwrap(),
            "graph start {\n  é\n}\n"
        );
    }
}
