//! Bad input gets a place and a cause, and never a panic.

use dpo_laws::property;
use itertools::Itertools;

use super::{content, samples};
use crate::support::case;

#[track_caller]
pub(super) fn assert_refused(name: &str, text: &str, cause: &str) -> (usize, usize) {
    let error = content(name, text.as_bytes()).expect_err(cause);
    assert!(error.cause.contains(cause) && error.line > 0, "{error}");
    (error.line, error.column)
}

#[test]
fn errors_name_the_place_and_the_cause() {
    for (name, text, place, cause) in [
        (
            "a.hgr",
            "rule r {\n  delete e(a -> b\n}",
            (3, 1),
            "expected `,`, `->` or `)`",
        ),
        (
            "a.hgr",
            "rule grow { }\nprogram main = gorw!",
            (2, 16),
            "`grow`",
        ),
        (
            "a.hgr",
            "sort Place\nedge token(Place)\ngraph g { tokne(é) }",
            (3, 11),
            "`token`",
        ),
        (
            "a.hgr",
            "sort Place\ngraph g { é, p: Plcae }",
            (2, 14),
            "`Place`",
        ),
        (
            "a.hgr",
            "rule r {\n  keep a\n  delet m(a)\n}",
            (3, 3),
            "`delete`",
        ),
        ("a.hgr", "rule r { create v[n]() }", (1, 19), "`n`"),
        ("a.hgr", "rule r { delete a create m(a) }", (1, 28), "`a`"),
        (
            "a.hgr",
            "graph g { v[9223372036854775808]() }",
            (1, 13),
            "64 bits",
        ),
        ("a.hgr", "program main = main; skip", (1, 9), "main"),
        ("a.trs", "(VAR x)\n(RULES f(x) -> f(x, x))", (2, 16), "`f`"),
        (
            "a.ari",
            "(format TRS)\n(fun f 1)\n(rule (g x) x)",
            (3, 8),
            "`g`",
        ),
        (
            "a.host",
            "[ (0, empty) |\n (0, 0, 1, empty) ]",
            (2, 9),
            "no node `1`",
        ),
        (
            "a.json",
            "{\"version\": 2, \"nodes\": [], \"edges\": []}",
            (1, 1),
            "version 2",
        ),
        (
            "a.rec",
            "REC-SPEC A : Missing\nEND-SPEC",
            (1, 1),
            "missing.rec",
        ),
        ("a.hgr", "\n", (1, 1), "empty"),
        ("unknown", "what is this?", (1, 1), "format"),
    ] {
        assert_eq!(assert_refused(name, text, cause), place, "{text}");
    }
}

#[test]
fn features_that_change_the_meaning_are_refused_by_name() {
    let ggx = case("formats/grammar.ggx");
    let xml = case("formats/system.xml");
    for (name, text, feature) in [
        ("a.trs", "(VAR x) (RULES f(x) ->= x)".into(), "relative"),
        (
            "a.trs",
            "(VAR x) (THEORY (AC f)) (RULES f(x, x) -> x)".into(),
            "theory",
        ),
        (
            "a.trs",
            "(VAR x) (STRATEGY INNERMOST) (RULES f(x) -> x)".into(),
            "strategy",
        ),
        (
            "a.ari",
            "(format TRS) (fun a 0) (rule a a :cost 0)".into(),
            "relative",
        ),
        (
            "a.ari",
            "(format ETRS) (fun f 2 :theory AC)".into(),
            "theory",
        ),
        (
            "a.ari",
            "(format CSTRS) (fun f 1 :replacement-map ())".into(),
            "context-sensitive",
        ),
        ("a.rec", "REC-SPEC A\nMETA\nEND-SPEC".into(), "META"),
        (
            "a.xml",
            xml.replace("<rules>", "<rules><relrules>")
                .replace("</rules>", "</relrules></rules>"),
            "relative",
        ),
        (
            "a.xml",
            xml.replace("</arity>", "</arity><theory>AC</theory>"),
            "theory",
        ),
        (
            "a.ggx",
            ggx.replace(
                "[NODE]:\"/>",
                "[NODE]:\"><AttrType ID=\"a\" attrname=\"a\" typename=\"Vector\"/></NodeType>",
            ),
            "Vector",
        ),
    ] {
        assert_refused(name, &text, feature);
    }
}

#[test]
fn limits_are_refused_clearly() {
    let nested =
        |open: &str, close: &str| format!("{}{}", open.repeat(100_000), close.repeat(100_000));
    for (name, text, cause) in [
        (
            "a.hgr",
            format!("rule r {{ {} }}", nested("forbid z() { ", "} ")),
            "nested more than 200",
        ),
        (
            "a.hgr",
            format!("program main = {}", nested("(", ")")),
            "nested more than 200",
        ),
        (
            "a.hgr",
            format!("program main = skip{}", "!".repeat(100_000)),
            "nested more than 200",
        ),
        (
            "a.hgr",
            format!("rule r {{ when {}1 > 0 }}", "1 + ".repeat(100_000)),
            "nested more than 200",
        ),
        (
            "a.hgr",
            format!("rule r {{ keep n{} }}", (0..501).format(", n")),
            "500",
        ),
        (
            "a.graphml",
            format!("<graphml>{}</graphml>", nested("<a>", "</a>")),
            "nested more than 1000",
        ),
        (
            "a.graphml",
            "<!DOCTYPE graphml [<!ENTITY a \"b\">]><graphml/>".into(),
            "entities",
        ),
        ("a.ari", "(format TRS) (fun f 4000000000)".into(), "100000"),
    ] {
        assert_refused(name, &text, cause);
    }
}

/// Inputs that fuzzing found, reduced.
#[test]
fn hard_inputs_are_read_or_refused() {
    let nodes = |prefix: &str| (0..14).map(|node| format!("{prefix}{node}")).join(", ");
    let text = format!(
        "rule r {{ keep {} forbid {}, other: Sort }}",
        nodes("a"),
        nodes("b")
    );
    assert!(
        content("a.hgr", text.as_bytes())
            .unwrap()
            .contains("forbid")
    );
    let rule = content("a.tgr", b"{a = f(|),|, b), b = |}|} -> c").unwrap();
    assert_eq!(rule, "f(|),|, |}|) -> c");
    let quoted = "f(|a->b|, |→|, |μx.y|, mux|.) -> c";
    assert_eq!(content("a.tgr", quoted.as_bytes()).unwrap(), quoted);
    let ggx = case("formats/grammar.ggx");
    assert_refused(
        "a.ggx",
        &ggx.replace(r#"ID="I2" type="T1""#, r#"ID="I2" type="T2""#),
        "NodeType",
    );
    assert_refused(
        "a.ggx",
        &ggx.replace(r#"<EdgeType ID="T2""#, r#"<NodeType ID="T1""#),
        "twice",
    );
}

#[test]
fn damaged_files_never_panic() {
    let samples = samples();
    property(20_000, |choices| {
        let (name, text) = choices.pick(&samples).unwrap();
        let (_, other) = choices.pick(&samples).unwrap();
        let mut bytes = text.clone().into_bytes();
        for _ in 0..1 + choices.below(3) {
            let at = choices.below(bytes.len());
            let from = choices.below(other.len());
            let end = bytes.len().min(at + choices.below(12));
            let until = other.len().min(from + choices.below(12));
            bytes.splice(at..end, other.as_bytes()[from..until].iter().copied());
        }
        content(name, &bytes).is_err_and(|error| {
            assert!(error.line > 0 && error.column > 0, "{error}");
            true
        })
    });
}
