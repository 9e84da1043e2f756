//! `<P>`, `<P>?` and `each` in programs.

use crate::shell::{Shell, numbers};

const PAIRS: &str = "graph start { free(c), free(a), free(b), next(a -> b) }
    rule take { delete free(x) create held(x) }
    rule join { delete held(x), held(y) keep next(x -> y) create pair(x, y) }
    condition paired { require pair(x, y) }";

fn with_main(rest: &str, main: &str) -> Shell {
    Shell::new().with("g.hgr", &format!("{rest}\nprogram main = {main}"))
}

/// The counts of the grammar, which it must keep when it is written.
fn counts(shell: &Shell) -> [u64; 4] {
    shell.out("dpo convert g.hgr --to hgr > written.hgr");
    let [own, written] = ["g.hgr", "written.hgr"].map(|file| {
        numbers(
            &shell.json(&format!("dpo explore {file}")),
            ["states", "transitions", "final", "failed"],
        )
    });
    assert_eq!(own, written);
    own
}

#[test]
fn a_transaction_has_a_transition_for_each_result_and_counted_match() {
    for (main, wanted) in [
        ("<take; take; join>", [2, 1, 1, 0]),
        ("<each take; take; join>", [2, 2, 1, 0]),
        ("<take!>", [2, 1, 1, 0]),
        ("<each take; each take; take>", [2, 6, 1, 0]),
        ("<<each take; take>; take>", [2, 1, 1, 0]),
        ("<join>", [1, 0, 1, 1]),
        ("<take; halt>", [1, 0, 1, 1]),
        ("<join!>", [1, 0, 1, 0]),
        ("<take; take; join>?", [1, 0, 1, 0]),
        (
            "try <take; join>? then fail else (each take | take)",
            [4, 3, 3, 0],
        ),
    ] {
        assert_eq!(counts(&with_main(PAIRS, main)), wanted, "{main}");
    }
}

#[test]
fn a_run_finds_the_matches_that_succeed_and_replays() {
    let shell = with_main(PAIRS, "<take; take; join>");
    for seed in 0..4 {
        let graph = shell.out(&format!(
            "dpo run g.hgr --seed {seed} --save run.derivation"
        ));
        assert!(
            graph.contains("free(c)") && graph.contains("pair("),
            "{graph}"
        );
        assert_eq!(shell.json("dpo replay g.hgr run.derivation")["steps"], 3);
    }
    assert!(
        shell
            .out("dpo explore g.hgr --find paired")
            .contains("paired is reached after 1 step")
    );
}

#[test]
fn the_search_ends_on_a_cycle_and_at_limits() {
    let ring = "graph start { next(a -> b), next(b -> a), token(a) }
        rule pass { keep next(x -> y) delete token(x) create token(y) }
        rule grow { create more() }";
    assert_eq!(counts(&with_main(ring, "<pass!>")), [1, 0, 1, 1]);
    let endless = with_main(ring, "<grow!>");
    endless.fails("dpo run g.hgr --max-steps 50", 3, "step limit");
    endless.fails("dpo explore g.hgr --max-states 50", 3, "state limit");
    with_main(ring, "<pass; main>").fails("dpo run g.hgr", 3, "transactions within each other");
}

#[test]
fn each_is_a_name_where_no_call_follows() {
    let rules = "rule each { create e() } rule counter { create c() }";
    let shell = with_main(
        rules,
        "each; try each then each or <each each; each `counter`>; each\nsimple e\ngraph start {}",
    );
    assert_eq!(counts(&shell)[2], 2);
}

#[test]
fn misplaced_commands_are_refused() {
    for (main, cause) in [
        ("<take; break>!", "may not leave a transaction"),
        ("<main>", "before it makes a step"),
        ("take; <each main>", "no rule"),
        ("<take", "expected `>`"),
    ] {
        with_main(PAIRS, main).fails("dpo check g.hgr", 2, cause);
    }
}

#[test]
fn the_provers_look_inside() {
    let grow = "rule grow { create more() } rule cut { delete more() }";
    let answer = |main: &str| {
        with_main(grow, main).json("dpo termination g.hgr --timeout 1")["answer"].clone()
    };
    assert_eq!(answer("<grow; cut!>"), "YES");
    assert_eq!(answer("<cut; cut>!"), "YES");
    assert_eq!(answer("<grow!>?"), "MAYBE");
}
