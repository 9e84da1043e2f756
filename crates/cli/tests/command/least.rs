//! The clause `least`.

use crate::shell::{Shell, numbers};

const JOBS: &str = "graph start { job[1](a), held(a), job[2](b), note(b), job[3](c), job[3](d), job[5](e), log[0]() }
    rule serve { delete x, job[cost](x), log[s]() create log[10 * s + cost]() least cost forbid held(x) }";

#[test]
fn the_least_is_among_the_matches_that_apply_and_ties_stay() {
    let shell = Shell::new().with("g.hgr", JOBS);
    assert_eq!(
        numbers(&shell.json("dpo explore g.hgr"), ["states", "transitions"]),
        [4, 4]
    );
    assert!(shell.out("dpo run g.hgr --save d").contains("log[335]()"));
    shell.out("dpo replay g.hgr d");
    // A derivation that takes a dearer job is none.
    let shell = shell.with("any.hgr", &JOBS.replace("least cost", "when cost == 5"));
    shell.out("dpo run any.hgr --save other");
    shell.fails("dpo replay g.hgr other", 1, "step 1");
}

#[test]
fn wildcards_compete_and_calls_do_not() {
    let graph =
        "sort N edge a[int](N), b[int](N), done[int](N) graph start { a[2](x), b[1](y), b[3](z) }";
    for (program, done) in [("take", "done[1](y)"), ("take(\"a\")", "done[2](x)")] {
        let text = format!(
            "{graph} rule take(l) {{ least d delete ?l[d](n) create done[d](n) }} program main = {program}"
        );
        let shell = Shell::new().with("g.hgr", &text);
        assert!(shell.out("dpo run g.hgr").contains(done));
        assert_eq!(numbers(&shell.json("dpo explore g.hgr"), ["states"]), [2]);
    }
}

#[test]
fn it_is_a_clause_wherever_it_cannot_be_a_node() {
    for (rule, left) in [
        ("delete v[d](x) least d", "v[2](b)"),
        ("delete v[d](x) least -d", "v[1](a)"),
        ("delete v[d](x) least (d)", "v[2](b)"),
        ("delete v[d](x) least (d) * -1", "v[1](a)"),
        ("delete v[d](x) create least(x) least d", "least(a)"),
        ("delete v[d](x), least (d - 2) * (d - 2)", "v[1](a)"),
        ("delete v[d](x) when d > 0, least count(m(x))", "v[1](a)"),
        ("delete v[2](least) keep least v[1](x)", "v[1](a)"),
    ] {
        let text = format!(
            "graph start {{ v[1](a), v[2](b), m(a) }} rule r {{ {rule} }} program main = r"
        );
        let shell = Shell::new().with("g.hgr", &text);
        assert!(
            shell
                .out("dpo convert g.hgr h.hgr && dpo run h.hgr")
                .contains(left),
            "{rule}"
        );
    }
}

#[test]
fn a_cost_must_be_one_number() {
    let run = |rule: &str| {
        Shell::new().with(
            "g.hgr",
            &format!("graph start {{ v[1](a), v[\"s\"](b), m(b) }} rule r {{ {rule} }}"),
        )
    };
    run("delete v[d](x) least d").fails("dpo run g.hgr", 1, "`least` needs a number");
    run("delete v[d](x) least d").fails("dpo explore g.hgr", 1, "`least` needs a number");
    run("delete v[d](x) least d forbid m(x)").out("dpo run g.hgr");
    run("delete v[d](x) least d least 1").fails("dpo check g.hgr", 2, "only one `least`");
    run("forall { least d delete v[d](x) }").fails("dpo check g.hgr", 2, "a block may hold no");
}

#[test]
fn a_step_that_makes_a_cheaper_match_is_not_independent() {
    let shell = Shell::new().with(
        "g.hgr",
        "graph start { job[5](), order(), turn() }
        rule serve { least d delete job[d](), turn() create served[d]() }
        rule add { delete order() create job[1]() }",
    );
    for flag in ["", "--reduce"] {
        assert_eq!(
            numbers(&shell.json(&format!("dpo explore g.hgr {flag}")), ["final"]),
            [2]
        );
    }
    assert!(shell.run("dpo confluence g.hgr").out.starts_with("NO"));
    assert!(shell.out("dpo termination g.hgr").starts_with("YES"));
}

#[test]
fn a_test_that_fails_matters_only_at_the_cheapest_match() {
    let shell = |zero: i64| {
        let rule =
            format!("rule r {{ least d delete j[d](x) keep k[m](y) when m / (d - {zero}) < 5 }}");
        Shell::new().with(
            "g.hgr",
            &format!("graph start {{ j[2](a), j[1](b), k[1](c) }} {rule} program main = r"),
        )
    };
    shell(2).out("dpo run g.hgr --save d && dpo replay g.hgr d && dpo explore g.hgr");
    shell(1).fails("dpo run g.hgr", 1, "by zero");
    shell(1).fails("dpo explore g.hgr", 1, "by zero");
}

#[test]
fn a_real_hides_no_greater_integer() {
    let text =
        "graph start { j[9007199254740992](a), k[9007199254740992.0](b), k[9007199254740993](c) }
        rule r { delete j[d](x) forbid k[e](y) { when e > d } }";
    assert_eq!(
        numbers(
            &Shell::new().with("g.hgr", text).json("dpo run g.hgr"),
            ["steps"]
        ),
        [0]
    );
}
