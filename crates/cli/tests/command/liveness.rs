//! `fired`, `W` and `R`, strong fairness, fairness for each match, and witnesses.

use serde_json::{Value, json};

use crate::shell::Shell;

fn verdicts(text: &str, arguments: &str) -> Value {
    let shell = Shell::new().with("g.hgr", text);
    shell.json(&format!("dpo explore g.hgr {arguments}"))["verdicts"].clone()
}

const DOOR: &str = "graph start { shut(d) }
    rule knock { keep shut(d) }
    rule lock { delete shut(d) create locked(d) }
    condition W { require shut(d) }
    condition fired { require locked(d) }";

#[test]
fn fired_is_false_at_the_start_and_where_a_last_state_repeats() {
    let formulas = "--ltl 'not fired(knock, lock)' --ltl 'X fired(knock, lock)' --ltl 'G (fired implies fired(lock))' \
        --ltl 'G (fired(lock) implies X G not fired(lock))' --ctl 'AG (fired implies fired(lock))' --ctl 'EX EG fired(knock)'";
    assert_eq!(
        verdicts(DOOR, formulas),
        json!([true, true, false, true, true, true])
    );
}

#[test]
fn weak_until_and_release_may_wait_for_ever() {
    let formulas = "--ltl 'W W fired' --ltl 'W U fired' --ltl 'fired R W' --ctl 'E(fired R W)' --ctl 'A(W W fired)' --ctl 'A(fired R W)'";
    assert_eq!(
        verdicts(DOOR, formulas),
        json!([true, false, false, true, true, false])
    );
}

#[test]
fn a_strongly_fair_rule_gets_a_lock_that_comes_and_goes() {
    let text = "graph start { free() }
        rule one { delete free() create first() } rule two { delete free() create second() }
        rule leave { either { delete first() } either { delete second() } create free() }";
    let formulas = "--ltl 'G F fired(one)' --ltl 'G F fired(two)' --ctl 'EG count(first) == 0'";
    assert_eq!(
        verdicts(text, &format!("{formulas} --fair one")),
        json!([false, false, true])
    );
    assert_eq!(
        verdicts(text, &format!("{formulas} --strongly-fair one")),
        json!([true, false, false])
    );
}

#[test]
fn a_match_is_followed_through_symmetries_merges_and_new_nodes() {
    for (rules, holds) in [
        ("rule other { keep token(x) }", true),
        (
            "rule other { delete token(x) keep next(x -> y) create token(y) }",
            false,
        ),
        (
            "rule other { keep token(x) create spare(y) forbid spare(z) } rule join { keep token(x) delete spare(y) merge x = y }",
            true,
        ),
        (
            "rule other { delete token(x) create token(y), old(x) forbid old(z) } rule back { delete y, token(y), old(x) create token(x) }",
            false,
        ),
    ] {
        let text = format!(
            "graph start {{ next(a -> b), next(b -> a), token(a) }} rule drop {{ delete token(x) }} {rules}"
        );
        assert_eq!(
            verdicts(&text, "--fair-each drop --ltl 'F count(token) == 0'"),
            json!([holds]),
            "{rules}"
        );
    }
}

#[test]
fn a_fair_counterexample_gives_each_process_its_turn() {
    let text = "graph start { ready(a), ready(b), ready(c) } rule turn { keep ready(p) }";
    let shell = Shell::new().with("g.hgr", text);
    shell.out(
        "dpo explore g.hgr --fair-each turn --ltl 'F count(ready) == 0' --save fair.derivation",
    );
    shell.fails("dpo replay g.hgr fair.derivation", 0, "3 steps checked");
    let steps = shell.read("fair.derivation");
    assert_eq!(
        steps
            .lines()
            .collect::<std::collections::BTreeSet<_>>()
            .len(),
        steps.lines().count()
    );
    let shell = shell.with("g.hgr", &format!("{text} program main = <turn>!"));
    shell.fails(
        "dpo explore g.hgr --fair-each turn --ltl 'F false'",
        1,
        "cannot follow nodes",
    );
}

#[test]
fn a_true_formula_about_some_path_shows_one() {
    let shell = Shell::new().with("g.hgr", DOOR);
    let found =
        shell.json("dpo explore g.hgr --ctl 'EF fired' --ctl 'AG true' --save w.derivation");
    assert_eq!(found["witnesses"][0]["derivation"][0]["rule"], "lock");
    assert_eq!(found["witnesses"][1], Value::Null);
    shell.fails("dpo replay g.hgr w.derivation", 0, "1 step checked");
}

#[test]
fn elements_without_names_each_get_their_turn() {
    let shell = Shell::new().with(
        "g.hgr",
        "schema { sort p, n  value v: p -> int  value w: n -> int }
        graph start { p[1], p[2], n[1], n[2] } rule w { keep p[k] forall { delete n[k] } }",
    );
    let report = shell.json("dpo explore g.hgr --ltl 'F count(n) == 0' --fair-each w");
    assert_eq!(report["verdicts"][0], true);
}
