//! `expect` and `dpo test`, and several invariants.

use crate::shell::Shell;

const JOBS: &str = "const jobs = 2
graph start { queue[jobs](), idle(a) }
graph goal { queue[0](), idle(x) }
rule take { delete queue[k](), idle(w) create queue[k - 1](), busy(w) when k > 0 }
rule finish { delete busy(w) create idle(w) }
condition safe { forbid idle(w), busy(w) }
condition lazy { forbid busy(w) }
condition full { forbid queue[0]() }
";

fn with(lines: &str) -> Shell {
    Shell::new().with("g.hgr", &format!("{JOBS}{lines}"))
}

#[test]
fn true_expectations_pass_also_when_written_again() {
    let shell = with(
        r#"expect states 2 * jobs + 1 expect invariant safe expect result goal expect result lazy
        expect ltl "F G count(busy) == 0" expect ctl "AG jobs > count(busy)""#,
    );
    shell.fails("dpo test g.hgr --set jobs=7", 0, "6 expectations met");
    shell.fails(
        "dpo convert g.hgr --to hgr | dpo test - --format hgr",
        0,
        "6 expectations met",
    );
}

#[test]
fn every_failure_is_told_with_its_line() {
    let shell = with(
        "expect states 4\nexpect invariant lazy\nexpect invariant safe\nexpect ltl \"G lazy\"\nexpect result full",
    );
    let out = shell.fails("dpo test g.hgr", 1, "4 of 5 expectations failed");
    for line in [
        "g.hgr:9: FAILED: expect states 4, but there are 5 states",
        "g.hgr:10: FAILED: expect invariant lazy, but it is broken after 1 step",
        "g.hgr:11: ok: expect invariant safe",
        "g.hgr:12: FAILED: expect ltl \"G lazy\", but it is false",
        "g.hgr:13: FAILED: expect result full, but after 4 steps the run ends in",
    ] {
        assert!(out.contains(line), "{line}: {out}");
    }
    assert_eq!(
        shell.json("dpo test g.hgr")["expectations"][2]["holds"],
        true
    );
}

#[test]
fn a_limit_or_a_mistake_is_no_pass() {
    with("expect invariant safe").fails("dpo test g.hgr --max-states 2", 3, "stopped");
    with("expect states 1").fails("dpo test g.hgr --max-states 2", 1, "1 of 1");
    with("").fails("dpo test g.hgr", 2, "no `expect` line");
    let misspelt = with("expect invariant saef");
    misspelt.fails(
        "dpo test g.hgr",
        2,
        "g.hgr:9:1: there is no condition `saef`; did you mean `safe`?",
    );
    misspelt.out("dpo run g.hgr");
    with("expect ctl \"AG (\"").fails(
        "dpo test g.hgr",
        2,
        "g.hgr:9:1: at character 5 of the formula",
    );
    let out = with("rule bad { keep queue[0]() create v[1 / 0]() } expect states 5").fails(
        "dpo test g.hgr",
        1,
        "",
    );
    assert!(out.contains("division of 1 by zero"), "{out}");
}

#[test]
fn several_invariants_stop_at_the_nearest_breach() {
    let shell = with("");
    let found = shell.json("dpo explore g.hgr --invariant full --invariant safe --invariant lazy");
    assert_eq!([&found["answer"], &found["invariant"]], ["NO", "lazy"]);
    assert_eq!(found["derivation"].as_array().unwrap().len(), 1);
    let out = shell.out("dpo explore g.hgr --invariant safe --invariant lazy --set jobs=0");
    assert!(
        out.ends_with("safe holds in every state\nlazy holds in every state\n"),
        "{out}"
    );
}
