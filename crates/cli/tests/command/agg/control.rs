//! Which steps are taken: multiplicities, constraints, and the order of rules.

use super::file::{File, Rule, USUAL, rule};

#[test]
fn no_step_breaks_a_multiplicity_of_its_level() {
    let types = r#"go:Go; a:A; b:B sourcemax="2"; c:C; k:e(a>b) targetmin="1" targetmax="1"; j:e(b>b) sourcemax="1""#;
    let start = "go:Go; x:A; y:C; k:e(x>y); j:e(y>y)";
    for (left, right, lowest_that_blocks) in [
        ("x:A", "x:A; z:B; i:e(x>z)", 1),
        ("", "y:B; z:B", 1),
        ("y:B", "y:B; z:B; i:e(z>y)", 1),
        ("x:A; y:B; k:e(x>y)", "x:A; y:B", 2),
        ("", "z:A", 2),
        ("x:A; y:B; k:e(x>y)", "x:A; y:B; z:B; i:e(x>z)", 3),
    ] {
        for (index, level) in ["ENABLED", "ENABLED_MAX", "ENABLED_MAX_MIN"]
            .into_iter()
            .enumerate()
        {
            let file = File::new(USUAL, start).typed(level, types);
            let file = file.rule(rule("r", &format!("go:Go; {left}"), right));
            assert_eq!(
                file.counts()[1],
                u64::from(index < lowest_that_blocks),
                "{right} at {level}"
            );
        }
    }
}

#[test]
fn a_start_graph_that_breaks_a_multiplicity_lifts_them_all() {
    let file = |start| {
        File::new(USUAL, start)
            .typed("ENABLED_MAX", r#"go:Go; a:A sourcemax="1""#)
            .rule(rule("r", "go:Go", "x:A"))
    };
    assert_eq!(file("go:Go; x:A").result(), "A Go");
    assert_eq!(file("go:Go; x:A; y:A").result(), "A A A");
}

/// Each A becomes a B, and there must not be two of those.
fn at_most_one(options: &str, start: &str, layers: &str) -> File {
    let file = File::new(&format!("{USUAL} {options}"), start).constraint(
        ["", "x:B; y:B"],
        "(!1)",
        layers,
    );
    file.rule(Rule {
        rank: 1,
        ..rule("r", "x:A", "y:B")
    })
}

#[test]
fn a_constraint_bars_a_step_or_ends_the_run() {
    let start = "x:A; y:A; z:A";
    for (options, layers, wanted) in [
        ("consistency", "", "A A B"),
        ("", "", "A B B"),
        ("consistencyCheckAfterGraphTrafo", "", "B B B"),
        ("priority", "", "B B B"),
        ("consistency layered", "[1, 2]", "A A B"),
        ("consistency layered", "2", "B B B"),
    ] {
        assert_eq!(
            at_most_one(options, start, layers).result(),
            wanted,
            "{options} {layers}"
        );
    }
    assert_eq!(at_most_one("consistency", start, "").counts(), [2, 3, 1]);
    assert_eq!(at_most_one("", start, "").counts(), [3, 5, 1]);
    for options in ["consistency", "", "consistencyCheckAfterGraphTrafo"] {
        assert_eq!(
            at_most_one(options, "x:A; y:B; z:B", "").result(),
            "A B B",
            "{options}"
        );
    }
}

#[test]
fn a_barred_step_leaves_the_other_matches() {
    // Each A needs a loop, and only the second has one to spare.
    let file = File::new(
        &format!("{USUAL} consistency"),
        "x:A; y:A; i:e(x>x); j:e(y>y); k:e(y>y)",
    );
    let file = file
        .constraint(["x:A", "x:A; k:e(x>x)"], "1", "")
        .rule(rule("r", "x:A; k:e(x>x)", "x:A"));
    assert_eq!(
        (file.result().as_str(), file.counts()),
        ("A A e e", [2, 2, 1])
    );
}

#[test]
fn the_first_sequence_is_run_if_its_option_is_on() {
    let file = |options: &str, items, iterations| {
        let file = File::new(&format!("{USUAL} {options}"), "x:A; y:A; z:A");
        file.rule(rule("r", "x:A", "y:B"))
            .rule(rule("s", "x:B", "y:Go"))
            .sequence(items, iterations)
    };
    for (options, items, iterations, wanted) in [
        ("", "r:1", "1", "Go Go Go"),
        ("ruleSequence", "s:1 r:2 s:1", "1", "A B Go"),
        ("ruleSequence", "r:* s:1", "2", "B Go Go"),
        ("ruleSequence", "s:1 r:1", "*", "Go Go Go"),
        ("ruleSequence eachRuleToApply", "r:5 s:1", "1", "B B Go"),
    ] {
        assert_eq!(
            file(options, items, iterations).result(),
            wanted,
            "{options} {items}"
        );
    }
    file("ruleSequence eachRuleToApply", "s:1 r:1", "1")
        .shell()
        .fails("dpo run g.ggx", 1, "after 0 steps");
}

#[test]
fn a_trigger_applies_once_and_opens_its_layer() {
    let file = |start| {
        let trigger = Rule {
            flags: r#"trigger="true""#,
            ..rule("open", "go:Go", "")
        };
        File::new(&format!("{USUAL} layered"), start)
            .rule(trigger)
            .rule(rule("r", "x:A", "y:B"))
    };
    assert_eq!(file("a:Go; b:Go; x:A; y:A").result(), "B B Go");
    assert_eq!(file("x:A").result(), "A");
}

#[test]
fn priorities_need_a_rule_that_has_one() {
    let file = |rank| {
        File::new("priority", "x:A").rule(Rule {
            rank,
            ..rule("r", "x:A", "y:B")
        })
    };
    assert_eq!([file(0).result(), file(1).result()], ["A", "B"]);
}
