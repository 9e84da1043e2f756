//! `explore --reduce`, and `causes`.

use serde_json::json;

use crate::shell::{Shell, numbers};

const JOBS: &str = "docs/examples/jobs.hgr";
const BREAKFAST: &str = "docs/examples/breakfast.hgr docs/examples/breakfast.derivation";

#[test]
fn a_reduction_is_the_same_on_any_number_of_threads() {
    let text = "graph start { a[1](), a[2](), a[3](), a[4](), a[5](), a[6](), on() } condition both { require b[n](), c[n]() }
        rule tick { delete on() create off() } rule tock { delete off() create on() }
        rule left { delete a[n]() create b[n]() } rule right { delete a[n]() create c[n]() } rule back { delete b[n]() create a[n]() }";
    let shell = Shell::new().with("g.hgr", text);
    let export = |threads: u8| {
        let value = shell.json(&format!(
            "dpo explore g.hgr --reduce --find both --threads {threads} --export {threads}.aut"
        ));
        assert_eq!(value["answer"], "NO");
        assert!(numbers(&value, ["states"])[0] > 64);
        shell.read(&format!("{threads}.aut"))
    };
    assert_eq!(export(1), export(4));
}

#[test]
fn what_a_reduction_finds_replays() {
    let shell = Shell::new();
    let value = shell.json(&format!(
        "dpo explore {JOBS} --reduce --find finished --save d"
    ));
    assert_eq!(value["answer"], "YES");
    assert_eq!(
        numbers(&shell.json(&format!("dpo replay {JOBS} d")), ["steps"]),
        [160]
    );
}

#[test]
fn a_reduction_refuses_what_it_cannot_keep() {
    let shell = Shell::new()
        .with("hosts", "127.0.0.1:1\n")
        .with("f", "ctl true\n");
    let cases = [
        ("--ltl 'G true' --fair ship", "formulas or fairness"),
        ("--ctl true", "formulas"),
        ("--formulas f", "formulas"),
        ("--properties", "--properties"),
        ("--hosts hosts --process 0", "--hosts"),
    ];
    for (flags, reason) in cases {
        let message = format!("--reduce does not go with {reason}");
        shell.fails(&format!("dpo explore {JOBS} --reduce {flags}"), 2, &message);
    }
}

#[test]
fn a_checkpoint_knows_whether_it_is_reduced() {
    let shell = Shell::new();
    shell.fails(
        &format!("dpo explore {JOBS} --reduce --max-states 9 --checkpoint saved"),
        3,
        "9 states",
    );
    shell.fails(&format!("dpo explore {JOBS} --resume saved"), 2, "saved");
    let resumed = shell.json(&format!("dpo explore {JOBS} --reduce --resume saved"));
    assert_eq!(numbers(&resumed, ["states", "final"]), [161, 1]);
}

#[test]
fn a_reduction_says_what_hinders_it() {
    let text = "graph start { e(a -> b), e(b -> c) } rule fuse { delete e(x -> y) merge x = y } program main = fuse; fuse";
    let notes = Shell::new()
        .with("g.hgr", text)
        .out("dpo explore g.hgr --reduce 2>&1");
    for part in ["repeats some rules", "as `fuse` does", "found no step"] {
        assert!(notes.contains(part), "{notes}");
    }
}

#[test]
fn causes_are_listed_and_drawn() {
    let shell = Shell::new();
    let value = shell.json(&format!("dpo causes {BREAKFAST}"));
    let need = |step: u8, item: &str| json!({"step": step, "kind": "produce-use", "item": item});
    let last =
        json!({"step": 4, "rule": "brew", "needs": [need(1, "water(k)"), need(3, "powder(b)")]});
    assert_eq!(
        (&value["steps"][3], &value["longest_chain"]),
        (&last, &json!(2))
    );
    let svg = shell.out(&format!("dpo causes {BREAKFAST} --to svg"));
    assert!(
        ["<svg", "1 boil", "2 toast", "3 grind", "4 brew"]
            .iter()
            .all(|part| svg.contains(part))
    );
    shell.out(&format!("dpo causes {BREAKFAST} -o order.dot"));
    assert_eq!(shell.read("order.dot").matches(" -> ").count(), 2);
}

#[test]
fn a_derivation_that_does_not_replay_has_no_causes() {
    let shell = Shell::new().with("early", "derivation 1\nboil(k = 0)\nbrew(k = 0, b = 1)\n");
    shell.fails(
        "dpo causes docs/examples/breakfast.hgr early",
        1,
        "early: step 2 does not apply",
    );
}
