//! A rule is one rule, however it is called and whatever its wildcards stand for.

use serde_json::json;

use crate::shell::{Shell, numbers};

const ROOMS: &str = "sort Room edge dust(Room), mud(Room), mop(Room)
graph start { dust(a), mud(a), dust(b) }
";

fn with(text: &str) -> Shell {
    Shell::new().with("g.hgr", text)
}

fn counts(text: &str) -> [u64; 2] {
    let found = with(text).json("dpo explore g.hgr");
    numbers(&found, ["states", "transitions"])
}

#[test]
fn a_call_that_nothing_runs_changes_nothing() {
    let plain = "graph start { atom[1](a), atom[2](b) } rule decay(k) rate 1 { delete atom[k](x) }
        observe left { keep atom[k](x) }";
    let called = format!("{plain} program demo = decay(1)");
    for command in [
        "dpo simulate g.hgr --until 1 --runs 50",
        "dpo pairs g.hgr",
        "dpo run g.hgr --stats",
    ] {
        assert_eq!(
            with(&called).out(command),
            with(plain).out(command),
            "{command}"
        );
    }
    assert_eq!(counts(&called), counts(plain));
}

#[test]
fn calls_that_overlap_give_a_match_once() {
    let rule = "graph start { e[1, 2](a), e[1, 3](b) } rule r(i, j) { delete e[i, j](x) }";
    let plain = counts(&format!("{rule} program main = r!"));
    for choice in [
        "r | r(1, _)",
        "r(1, _) | r(_, 2)",
        "r(_, 2) | r(1, 3) | r(1, 2)",
    ] {
        assert_eq!(
            counts(&format!("{rule} program main = ({choice})!")),
            plain,
            "{choice}"
        );
    }
}

#[test]
fn fairness_and_statistics_see_calls_with_arguments() {
    let shell = with(
        "graph start { waiting[1](p) } rule poll { keep waiting[k](p) }
        rule enter(k) { delete waiting[k](p) create inside(p) } program main = (enter(1) | poll)!",
    );
    let question = "dpo explore g.hgr --ltl 'F count(inside) > 0'";
    assert_eq!(shell.json(question)["verdicts"], json!([false]));
    assert_eq!(
        shell.json(&format!("{question} --fair enter"))["verdicts"],
        json!([true])
    );
    let stats = shell.json("dpo run g.hgr --stats --max-steps 1");
    assert_eq!(stats["never_applied"], json!(["poll"]));
}

#[test]
fn formulas_know_a_rule_with_wildcards_by_its_name() {
    let shell = with(&format!(
        "{ROOMS} rule clean {{ delete ?l(x) }} rule idle {{}}"
    ));
    let found = shell.json(
        "dpo explore g.hgr --ctl 'enabled(clean)' --ltl 'F count(dust, mud) == 0' --fair clean",
    );
    assert_eq!(found["verdicts"], json!([true, true]));
    assert_eq!(shell.json("dpo check g.hgr")["rules"], 2);
    assert!(shell.out("dpo draw g.hgr --rule clean").contains("?l"));
}

#[test]
fn per_and_observables_count_across_the_labels_of_a_wildcard() {
    let shell = with(&format!(
        "{ROOMS} rule fetch rate 0 {{ keep ?l(x) create mop(x) forbid mop(x) per {{ x }} }}
        observe dirt {{ keep ?l(x) }}"
    ));
    let found = shell.json("dpo explore g.hgr");
    assert_eq!(numbers(&found, ["states", "transitions"]), [4, 4]);
    let curves = shell.json("dpo simulate g.hgr --until 1");
    assert_eq!(curves["observables"]["dirt"]["mean"], json!([3.0, 3.0]));
}

#[test]
fn a_call_whose_guard_is_false_just_fails() {
    let shell = with(&format!(
        "{ROOMS} rule clean(k) {{ delete ?l(x) when k > 0 }} program main = clean(0) | clean(1)"
    ));
    assert_eq!(shell.json("dpo run g.hgr --save d")["steps"], 1);
    assert_eq!(shell.json("dpo replay g.hgr d")["edges"], 2);
    let written = shell.out("dpo convert g.hgr --to hgr");
    assert!(
        written.contains("?l(x)") && written.contains("clean(0) | clean(1)"),
        "{written}"
    );
}

#[test]
fn the_provers_judge_the_calls_that_run() {
    let rule = "edge at[int]() rule advance(k) { delete at[k]() create at[k + 1]() }
        rule stay(k) { keep at[k]() }";
    for (main, answer) in [("advance(1)!", "YES"), ("stay(1)!", "NO")] {
        let shell = with(&format!("{rule} program main = {main}"));
        assert_eq!(
            shell.json("dpo termination g.hgr")["answer"],
            answer,
            "{main}"
        );
    }
    let shell = with(&format!(
        "{ROOMS} rule swap {{ delete ?l(x) create mop(x) }} program main = swap!"
    ));
    assert_eq!(shell.json("dpo termination g.hgr")["answer"], "NO");
}

#[test]
fn a_program_that_never_runs_enables_nothing() {
    let grammar = "graph start { a[1](x) } rule r(k) { delete a[n](x) when n == k }";
    for programs in [
        "program main = r(2) program demo = r(1)",
        "program demo = r(1)",
    ] {
        let found = with(&format!("{grammar} {programs}"))
            .json("dpo explore g.hgr --ltl 'G not enabled(r)'");
        assert_eq!(found["verdicts"], json!([true]), "{programs}");
    }
}

#[test]
fn a_simulation_refuses_a_rule_that_needs_arguments() {
    with("graph start { a(x) } rule decay(k) rate k { delete a(x) } program main = decay(5)")
        .fails(
            "dpo simulate g.hgr --until 1",
            2,
            "`decay`: it needs arguments",
        );
}

#[test]
fn the_provers_refute_through_any_label_of_a_wildcard() {
    for (command, rule) in [
        ("confluence", "delete ?l(x), a(x)"),
        ("termination", "delete ?l(x) create b(x) forbid a(u)"),
    ] {
        let shell = with(&format!("sort N edge a(N), b(N) rule r {{ {rule} }}"));
        assert_eq!(shell.json(&format!("dpo {command} g.hgr"))["answer"], "NO");
    }
}

#[test]
fn an_exploration_follows_each_result_of_the_steps_that_per_counts_as_one() {
    for (graph, rule, bad) in [
        (
            "c[2](x), c[1](x)",
            "delete c[n](x) create got[n](x) forbid got[m](x)",
            ["got[1](x)", "got[2](x)"],
        ),
        (
            "go(x), e(x -> y), e(x -> z), ill(z)",
            "delete go(x) keep e(x -> y) create got(y)",
            ["got(y), ill(y)", "got(y) { forbid ill(y) }"],
        ),
    ] {
        let grammar = format!("graph start {{ {graph} }} rule r {{ {rule} per {{ x }} }}");
        assert_eq!(counts(&grammar), [3, 2]);
        for bad in bad {
            let shell = with(&format!("{grammar} condition ok {{ forbid {bad} }}"));
            assert_eq!(
                shell.json("dpo explore g.hgr --invariant ok --save d")["answer"],
                "NO"
            );
            assert_eq!(shell.json("dpo replay g.hgr d")["steps"], 1);
        }
    }
    let star =
        "graph start { e(x -> a), e(x -> b), e(x -> c) } rule r { delete e(x -> y) per { x } }";
    assert_eq!(counts(star), [4, 3]);
}
