//! `compose`, `parallel` and `invert`.

use crate::shell::Shell;

#[test]
fn an_inverse_keeps_the_conditions_and_the_gluing_condition() {
    let rule = "rule hire { delete idle(p) create works(p -> j), job(j) forbid banned(p) }";
    let graph = "graph start {
        works(ann -> j1), job(j1)
        works(bob -> j2), job(j2), banned(bob)
        works(cay -> j3), job(j3), urgent(j3) }";
    let shell = Shell::new().with("g.hgr", rule).with("h.hgr", graph);
    let result = shell.out("dpo invert g.hgr hire -o i.hgr && dpo run i.hgr --graph h.hgr");
    assert!(
        result.contains("idle(ann)") && !result.contains("j1"),
        "{result}"
    );
    assert_eq!(result.matches("idle").count(), 1, "{result}");
}

#[test]
fn an_inverse_can_be_appended_to_its_grammar() {
    let shell = Shell::new();
    shell.out(
        "cp docs/examples/bank.hgr g.hgr; dpo invert g.hgr withdraw -o i.hgr; cat i.hgr >> g.hgr",
    );
    assert!(
        shell
            .out("dpo invert g.hgr withdraw")
            .contains("rule undo_withdraw_2 ")
    );
}

#[test]
fn an_inverse_passes_over_values_that_the_rule_cannot_have_made() {
    let shell = Shell::new()
        .with(
            "g.hgr",
            "rule r { delete c[n](x) create d[2 * n + 1](x) when is(n, int) }",
        )
        .with(
            "h.hgr",
            r#"graph start { d[7](a), d[4](b), d["s"](c), d[3.0](d), d[-1](e) }"#,
        );
    let result = shell.out("dpo invert g.hgr r -o i.hgr && dpo run i.hgr --graph h.hgr");
    assert!(
        result.contains("c[3](a)") && result.contains("c[-1](e)"),
        "{result}"
    );
    assert_eq!(result.matches("c[").count(), 2, "{result}");
}

#[test]
fn what_cannot_be_inverted_is_refused_with_its_cause_and_place() {
    for (declarations, clauses, cause) in [
        ("", "keep e(x -> y) merge x = y", "the `merge` of `x`"),
        (
            "",
            "delete c[n](x) create c[n * n](x)",
            "the value of `n` is lost",
        ),
        (
            "sort A edge c[real](A)",
            "delete c[n](x) create c[n + 1](x)",
            "the value of `n` is lost",
        ),
        (
            "rewriting spo",
            "delete x",
            "deleting `x` also deletes edges",
        ),
        ("rewriting spo", "create x", "the new node `x`"),
        ("rewriting sqpo", "keep x clone y = x", "the `clone` of `x`"),
        (
            "simple e",
            "keep x create e(x -> x)",
            "the simple edge `e` may have been there",
        ),
        ("sort A, B < A", "delete x: A", "the sort of `x` is lost"),
        ("", "forall { delete m(x) }", "a `forall`"),
    ] {
        let shell = Shell::new().with("g.hgr", &format!("{declarations}\nrule r {{ {clauses} }}"));
        shell.fails("dpo invert g.hgr r", 2, cause);
        let message = shell.run("dpo invert g.hgr r").err;
        assert!(
            message.contains("g.hgr:2:") && message.contains("`r`"),
            "{message}"
        );
    }
}

#[test]
fn a_composed_grammar_has_the_results_of_the_two_steps() {
    let shell = Shell::new();
    let result = shell.out("dpo compose docs/examples/bank.hgr deposit withdraw | dpo run -");
    assert!(result.contains("balance[2](a)"), "{result}");
    shell.fails(
        "dpo compose docs/examples/bank.hgr withdraw deposit | dpo run -",
        1,
        "fail",
    );
    shell.fails(
        "dpo parallel docs/examples/bank.hgr deposit withdrow",
        2,
        "did you mean `withdraw`?",
    );
}

#[test]
fn the_second_step_cannot_clear_the_way_for_the_first() {
    let text = "graph start { e(a -> c), e(b -> c) } rule prune { delete y, e(x -> y) }";
    let shell = Shell::new().with("g.hgr", text);
    shell.fails("dpo compose g.hgr prune prune | dpo run -", 1, "fail");
}

#[test]
fn two_deleted_edges_differ_also_under_single_pushouts() {
    let text = "rewriting spo graph start { idle(a) } graph two { idle(a), idle(a) }
        rule start priority 1 { delete idle(p) create busy(p) }
        condition pair { require busy(x), busy(y) }";
    let shell = Shell::new().with("g.hgr", text);
    for warning in ["matching injective", "the priority of `start`"] {
        shell.fails("dpo compose g.hgr start start -o c.hgr", 0, warning);
    }
    shell.fails("dpo run c.hgr", 1, "fail");
    assert_eq!(
        shell
            .out("dpo run c.hgr --graph two")
            .matches("busy(a)")
            .count(),
        2
    );
}

#[test]
fn an_intervention_is_left_out_with_the_rules_that_it_calls() {
    for head in ["", "schema { sort seed }"] {
        let text = format!("{head} rule sow {{ create x: seed }} at 1.0 do sow");
        let shell = Shell::new().with("g.hgr", &text);
        for command in [
            "compose g.hgr sow sow",
            "parallel g.hgr sow sow",
            "invert g.hgr sow",
        ] {
            let result = shell.out(&format!("dpo {command} | dpo check -"));
            assert!(result.contains("rules: 1"), "{result}");
        }
    }
}

#[test]
fn a_value_is_not_set_or_compared_on_what_the_other_rule_merges() {
    let text = "schema { sort town value size: town -> int }
        rule join { keep x: town, y: town merge x = y }
        rule pool { keep x: town[n], y: town[m] merge x = y set x.size = n + m }
        rule grow { keep x: town[n] set x.size = n + 1 }";
    let shell = Shell::new().with("g.hgr", text);
    for rules in ["join grow", "pool grow", "pool join", "grow join"] {
        let command = format!("dpo compose g.hgr {rules}");
        shell.fails(&command, 2, "`town.size` is set on elements");
    }
    for rules in ["join join", "grow grow"] {
        shell.out(&format!("dpo compose g.hgr {rules}"));
    }
}

#[test]
fn an_element_that_is_set_stays_apart_if_a_block_sets_it_again() {
    let text = "schema { sort town, road arrow from, to: road -> town value size: town -> int }
        graph start { a: town[1], road(a, a) }
        rule double { keep x: town[n], y: town[n] set x.size = 2 * n }
        rule grow { keep x: town forall { keep road(x, y), y: town[n] set y.size = n + 1 } }";
    let shell = Shell::new().with("g.hgr", text);
    shell.fails("dpo compose g.hgr double grow | dpo run -", 1, "fail");
}
