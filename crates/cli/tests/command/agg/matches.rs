//! Matches and conditions.

use super::file::{File, Rule, USUAL, rule};
use crate::shell::Shell;

const ANY: &str = "dangling identification NACs PACs GACs";

/// The steps of a rule that can apply only once.
fn steps(options: &str, start: &str, rule: Rule<'_>) -> u64 {
    let left = &format!("go:Go; {}", rule.left);
    File::new(options, &format!("go:Go; {start}"))
        .rule(Rule { left, ..rule })
        .counts()[1]
}

#[test]
fn what_a_condition_adds_differs_from_all_that_is_matched() {
    let pair = "x:A; y:A";
    let link = "x:A; y:A; k:e(x>y)";
    let second = "x:A; y:A; k:e(x>y); j:e(x>y)";
    for (start, left, condition, wanted) in [
        ("a:A", pair, ["NAC", "z:A"], 1),
        ("a:A; b:A", pair, ["NAC", "z:A"], 2),
        ("a:C", "x:B", ["PAC", "z:C"], 0),
        ("a:A; k:e(a>a)", link, ["NAC", second], 1),
        ("a:A; k:e(a>a); j:e(a>a)", link, ["PAC", second], 2),
        ("a:A; k:e(a>a)", link, ["NestedAC", "x:A; y:A; j:e(y>x)"], 0),
        // Only the matches that take both loops leave none for the condition.
        (
            "a:A; k:e(a>a); j:e(a>a)",
            second,
            ["NAC", "x:A; y:A; i:e(x>y)"],
            2,
        ),
        ("a:A; b:A", pair, ["NAC", "x_y:A"], 2),
    ] {
        let rule = Rule {
            conditions: &[condition],
            ..rule("r", left, left)
        };
        assert_eq!(steps(ANY, start, rule), wanted, "{start} by {condition:?}");
    }
}

#[test]
fn the_identification_condition_only_keeps_the_deleted_from_the_kept() {
    let loops = "x:A; k:e(x>x); j:e(x>x)";
    assert_eq!(steps(ANY, "a:A", rule("r", "x:A; y:A", "")), 1);
    assert_eq!(steps(ANY, "a:A; k:e(a>a)", rule("r", loops, "x:A")), 1);
    assert_eq!(steps(ANY, "a:A", rule("r", "x:A; y:A", "x:A")), 0);
    for options in ["dangling", ""] {
        let file = File::new(options, "a:A").rule(rule("r", "x:A; y:A", "x:A; z:B; k:e(x>z)"));
        assert_eq!(file.result(), "B", "{options}");
    }
}

#[test]
fn nodes_with_one_image_must_get_the_same_values() {
    let result = |right| {
        File::new(ANY, "go:Go; a:V{i=1}")
            .rule(rule("r", "go:Go; x:V{i=$u}; y:V{i=$v}", right))
            .result()
    };
    assert_eq!(result("x:V{i=#u+v}; y:V"), "V i[2]");
    assert_eq!(result("x:V{i=2}; y:V{i=2}"), "V i[2]");
    assert_eq!(result("x:V{i=2}; y:V{i=3}"), "Go V i[1]");
}

#[test]
fn a_condition_that_is_off_takes_its_tests_along() {
    let blocked = || Rule {
        conditions: &[["NAC", "x:V{i=$v}"]],
        test: "v == 1",
        ..rule("r", "", "")
    };
    assert_eq!(steps(USUAL, "a:V{i=1}", blocked()), 0);
    assert_eq!(steps("injective", "a:V{i=1}", blocked()), 1);
}

#[test]
fn formulas_are_read_as_agg_saves_them() {
    let conditions = &[
        ["NestedAC", "y:A"],
        ["NestedAC", "y:B"],
        ["NestedAC", "x:V{i=2}; y:B"],
    ];
    for (formula, wanted) in [
        ("true", 0),
        ("false", 1),
        ("( E( 1 ) &amp; (!2) )", 1),
        ("( F | ( 2 | (!T) ) )", 0),
        ("1 | 2 &amp; 2", 0),
        ("A( 2 )", 1),
        // What is matched already does not fit.
        ("A( 3 )", 0),
    ] {
        let flags = &format!("formula=\"{formula}\"");
        let rule = Rule {
            conditions,
            flags,
            ..rule("r", "x:V", "x:V")
        };
        assert_eq!(steps(USUAL, "a:A; b:V{i=1}", rule), wanted, "{formula}");
    }
}

#[test]
fn a_universal_makes_the_condition_around_it_universal() {
    // No B is there, so the rule applies only if the condition is about all of them.
    let outer = Rule {
        conditions: &[["NestedAC", "y:B"]],
        ..rule("r", "go:Go", "")
    };
    let text = File::new(USUAL, "go:Go").rule(outer).text();
    for (formula, wanted) in [("1", 0), ("A( 1 )", 1)] {
        let inner = format!(
            r#"<ApplCondition><NestedAC formula="{formula}"><Graph ID="I"><Node ID="z" type="A"/></Graph><Morphism name="I"/></NestedAC></ApplCondition></NestedAC>"#
        );
        let shell = Shell::new().with("g.ggx", &text.replace("</NestedAC>", &inner));
        assert_eq!(shell.json("dpo explore g.ggx")["transitions"], wanted);
    }
}
