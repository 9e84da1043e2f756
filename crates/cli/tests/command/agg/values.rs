//! Attributes and Java.

use super::file::{File, Rule, USUAL, rule};
use crate::shell::Shell;

const START: &str = "go:Go; x:V{i=7, l=2147483647, d=0.1, s=a  b}";
const LEFT: &str = "go:Go; x:V{i=$i, l=$l, d=$d, s=$s}";

fn testing(test: &str) -> File {
    File::new(USUAL, START).rule(Rule {
        test,
        ..rule("r", LEFT, "")
    })
}

#[test]
fn java_is_computed_in_32_bits() {
    for test in [
        "l + 1 < 0 && l * l == 1 && -i % 4 == -3 && ~i == -8",
        "d + 0.2 == 0.3 && 16777216f + 1 == 16777216 && i / 2.0 == 3.5 && 1e1 == 10",
        "010 + 0x10 == 24 && Integer.MAX_VALUE == l",
        "i < 8 == true && !false == true",
        r#"s == "a b" && "a\nb".length() == 4 && s.indexOf("b") == 2 && s.startsWith("a ")"#,
        r#"(i + 1 + s + i + 1).equals("8a b71") && "😀b".substring(2) == "b""#,
        "i == 7 || i / (i - 7) == 0",
    ] {
        assert_eq!(testing(test).result(), "", "{test}");
    }
}

#[test]
fn an_exception_fails_a_test_and_stops_a_step() {
    for test in [
        "i / (i - 7) == 0 || true",
        "!(i % (i - 7) == 0)",
        "s.substring(9).isEmpty()",
    ] {
        assert_eq!(testing(test).counts(), [1, 0, 1], "{test}");
    }
    let file = File::new(USUAL, START).rule(rule("r", LEFT, "y:V{s=#s.substring(1,9)}"));
    file.shell()
        .fails("dpo run g.ggx", 1, "a substring that is out of range");
}

#[test]
fn what_agg_cannot_compute_is_refused() {
    for (test, cause) in [
        ("d > -1.5", "`-` before a real"),
        ("l < 3000000000", "`3000000000` is no number of 32 bits"),
        ("i == 08", "`08` is no number"),
        ("i = 7", "in `i = 7`"),
        ("(i & 3) == 3", "`&` on (Int, Int)"),
        ("d % 2 == 0", "`%` on (Double, Int)"),
        ("s != null", "`null`"),
    ] {
        testing(test).shell().fails("dpo check g.ggx", 2, cause);
    }
    File::new(USUAL, "x:V{l=3000000000}")
        .shell()
        .fails("dpo check g.ggx", 2, "no Int of 32 bits");
    let computing = File::new(USUAL, "").rule(rule("r", "x:V{i=$i}; y:V{i=#i+1}", ""));
    computing
        .shell()
        .fails("dpo check g.ggx", 2, "expressions on the left side");
}

#[test]
fn an_attribute_without_a_value_matches_nothing() {
    let start = "go:Go; x:V; k:f(x>x)";
    for (left, right, wanted) in [
        ("x:V{i=0}", "x:V", "Go V f[[]]"),
        ("x:V{i=$i}", "x:V", "Go V f[[]]"),
        ("x:V; k:f{w=$w}(x>x)", "x:V", "Go V f[[]]"),
        ("x:V; k:f(x>x)", "x:V{i=3}; k:f{w=4}(x>x)", "V f[4] i[3]"),
        ("x:V; k:f(x>x)", "", ""),
    ] {
        let file = File::new(USUAL, start).rule(rule("r", &format!("go:Go; {left}"), right));
        assert_eq!(file.result(), wanted, "{left}");
    }
    let setting = File::new(USUAL, "a:Go; b:Go; x:V").rule(rule("r", "go:Go; x:V", "x:V{i=3}"));
    assert_eq!(setting.result(), "V i[3]");
    let deleting = File::new(USUAL, "x:V; y:V{i=1}").rule(rule("r", "x:V", ""));
    assert_eq!(deleting.counts(), [4, 4, 1]);
}

#[test]
fn the_type_graph_and_the_parameters_give_values() {
    let file = File::new(USUAL, "go:Go; x:V").typed("DISABLED", "a:V{i=5}");
    assert_eq!(
        file.rule(rule("r", "go:Go; x:V{i=5}", "y:V")).result(),
        "V i[5]"
    );

    let text = File::new(USUAL, "x:V{i=1}; y:V{i=4}")
        .rule(rule("r", "x:V{i=$p}", ""))
        .text();
    for (kind, steps) in [("", 2), (r#"PTYPE="input""#, 1)] {
        let text = text.replace("<Parameter ", &format!(r#"<Parameter value="4" {kind} "#));
        let shell = Shell::new().with("g.ggx", &text);
        assert_eq!(shell.json("dpo run g.ggx")["steps"], steps, "{kind}");
    }
}
