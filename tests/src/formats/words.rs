//! Which words of .hgr are nodes, where lists end, and how deep things may be nested.

use dpo_formats::Source;
use dpo_formats::grammars::write_hgr;

use crate::support::{grammar, run};

/// The text is refused at the word after the `^`, with this advice.
#[track_caller]
fn assert_refused(marked: &str, advice: &str) {
    let (before, after) = marked.split_once('^').unwrap();
    let text = format!("{before}{after}");
    let error = Source::from_text("g.hgr", text).read(None).unwrap_err();
    let line = before.rsplit('\n').next().unwrap();
    let place = (before.matches('\n').count() + 1, line.chars().count() + 1);
    assert_eq!((error.line, error.column), place, "{error}");
    assert!(error.cause.contains(advice), "{error}");
}

#[test]
fn a_word_that_nothing_shows_to_be_a_node_is_an_error() {
    for (text, advice) in [
        (
            "condition c { forbid inside(x), ^not ticket(x) }",
            "`forbid`",
        ),
        (
            "condition c { forbid a(x) ^or b(x) forbid c(x) or d(x) }",
            "each case",
        ),
        ("condition c { require a(x) ^and b(x) }", "comma"),
        ("rule r { delete raw(x) ^craete cooked(x) }", "`create`"),
        ("rule r { keep level[n](t)\n ^set level[3](t) }", "schema"),
        ("rule r { keep a(x)\n ^rewriting spo\n }", "top of the file"),
        ("rule r { keep a(x) ^forall b(x) }", "brace"),
        ("rule r { forbid a(x) ^exsts { require b(y) } }", "`exists`"),
        (
            "rule r { keep x when count(a(x), ^not b(x)) > 0 }",
            "`forbid`",
        ),
        ("rule r { forall { keep ^x y } }", "comma"),
        ("observe o { keep a(x) ^unless b(x) }", "comma"),
        (
            "schema \"sets\" rule r { delete x: element ^craete y: element }",
            "`create`",
        ),
    ] {
        assert_refused(text, advice);
    }
}

#[test]
fn a_word_is_a_node_where_the_rule_shows_it() {
    for (rule, nodes) in [
        ("keep not, or", 2),
        ("keep crate\n y", 2),
        ("keep x delete y e(x -> y)", 2),
        ("keep x y merge x = y", 2),
        ("keep x y when x != y", 2),
        ("keep x y forbid e+(x -> x)", 2),
        ("keep `not` m(x)", 2),
        ("keep set e(set -> clone) clone m(x)", 3),
    ] {
        let grammar = grammar(&format!("rule r {{ {rule} }}"));
        assert_eq!(grammar.rules()[0].node_names().len(), nodes, "{rule}");
    }
}

#[test]
fn a_block_starts_wherever_it_stands() {
    let grammar = grammar(
        "graph start { open(a) } rule r { delete open(x) forbid jammed(x) exists { require key(y) } }",
    );
    assert_eq!(run(&grammar).steps, 0);
}

#[test]
fn a_condition_is_not_taken_for_a_new_node() {
    let calm = "condition calm { forbid smoke(x) }";
    assert_refused(
        &format!("condition c {{ require ^calm }} {calm}"),
        "`calm` is a condition",
    );
    assert_refused(
        &format!("{calm} rule r {{ keep x forbid y {{ forbid ^calm }} }}"),
        "backquotes",
    );
    for rule in [
        "require `calm`",
        "keep m(calm) require calm",
        "require calm { forbid m(calm) }",
    ] {
        let written = write_hgr(&grammar(&format!("{calm} rule r {{ {rule} }}")));
        assert_eq!(write_hgr(&grammar(&written)), written);
    }
}

#[test]
fn a_declaration_ends_a_list_wherever_its_argument_follows() {
    for text in [
        "sort A abstract A",
        "sort A, abstract A",
        "sort A edge e(A) simple e attribute e counter e rewriting spo abstract A",
    ] {
        let grammar = grammar(text);
        assert!(grammar.signature().sorts().eq(["A"].iter()), "{text}");
        assert!(grammar.signature().is_abstract(&"A".into()), "{text}");
    }
    let names = grammar("sort A abstract\n simple, counter rule r { }");
    assert_eq!(names.signature().sorts().count(), 4);
    assert_refused("sort ^abstract A", "declaration of its own");
}

#[test]
fn an_error_points_at_the_very_name() {
    assert_refused(
        "rule r { keep m(a) delete b create m(a), m(^b) }",
        "is deleted",
    );
    assert_refused(
        "rule r { keep v[n](x) when n > 0\n when ^x > 0 }",
        "is a node",
    );
    assert_refused("rule r { } condition r2 { } rule ^r { }", "declared twice");
}

/// Grammars with one thing that is nested `depth` deep, in the ways that the writer adds brackets to.
fn nested(depth: usize) -> [String; 5] {
    let program = |body: String| format!("rule r {{ delete m(x) }} program main = {body}");
    let test = |test: String| format!("rule r {{ keep x when {test} }}");
    let (open, close) = ("(".repeat(depth / 2), ")".repeat(depth / 2));
    [
        program(format!("{}skip", "try r else ".repeat(depth))),
        program(format!("{}r{close}", "(r; r | ".repeat(depth / 2))),
        test(format!("{}true", "not ".repeat(depth))),
        test(format!("{}e{close}(x -> x)", "(e | e . ".repeat(depth / 2))),
        test(format!("{open}{open}e{close}{close}(x -> x)")),
    ]
}

#[test]
fn what_is_read_within_the_limit_on_nesting_is_written_within_it() {
    for text in nested(200) {
        let written = write_hgr(&grammar(&text));
        assert_eq!(write_hgr(&grammar(&written)), written);
    }
    for text in nested(202).into_iter().chain(nested(5000)) {
        let error = Source::from_text("g.hgr", text).read(None).unwrap_err();
        assert!(error.cause.contains("more than 200 deep"), "{error}");
    }
}

#[test]
fn names_are_the_same_however_their_accents_are_encoded() {
    let (one, other) = ("caf\u{e9}", "cafe\u{301}");
    let grammar = grammar(&format!(
        "graph start {{ {other}({one}), m({other}) }} rule r {{ delete `{one}`(x), m(x) }}"
    ));
    assert_eq!(run(&grammar).steps, 1);
    let json = r#"{"version": 1, "nodes": [{"id": "a"}], "edges": [
        {"label": "cafe\u0301", "values": ["e\u0301"], "sources": ["a"], "targets": []}]}"#;
    let graph = Source::from_text("g.json", json)
        .read_graph(None, &Default::default())
        .unwrap();
    assert_eq!(*graph.edge(0).label, one);
    assert_eq!(graph.edge(0).values[0], "e\u{301}");
    let rules = format!("(RULES {one} -> a\n b -> {other})");
    let error = Source::from_text("s.trs", rules).read(None).unwrap_err();
    assert!(
        error.line == 2 && error.cause.contains("accents"),
        "{error}"
    );
}

#[test]
fn the_limit_on_commands_does_not_count_semicolons() {
    let calls = |count: usize| {
        format!(
            "graph start {{ }} rule r {{ }} program main = r{}",
            "; r".repeat(count - 1)
        )
    };
    assert_eq!(run(&grammar(&calls(10_000))).steps, 10_000);
    let error = Source::from_text("g.hgr", calls(10_001))
        .read(None)
        .unwrap_err();
    assert!(error.cause.contains("10000 commands"), "{error}");
}
