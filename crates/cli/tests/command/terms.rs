//! The commands on rewriting systems.

use itertools::Itertools;

use crate::shell::{Shell, numbers};

fn number(value: usize) -> String {
    format!("{}0{}", "s(".repeat(value), ")".repeat(value))
}

#[test]
fn a_huge_result_is_printed_shared_and_reads_back() {
    let shell = Shell::new();
    let eval = format!(
        "dpo eval cases/systems/doubling.trs 'f({}, a)'",
        number(200)
    );
    let shared = shell.fails(&eval, 0, "printed shared");
    assert_eq!(
        numbers(&shell.json(&eval)["results"][0], ["steps", "nodes"]),
        [201, 201]
    );
    assert_eq!(
        shell.out(&format!("dpo eval cases/systems/doubling.trs '{shared}'")),
        shared
    );
}

#[test]
fn flags_choose_the_sharing() {
    let shell = Shell::new();
    let steps = |flags: &str| {
        numbers(
            &shell.json(&format!(
                "dpo eval cases/systems/fibonacci.trs 'fib({})' {flags}",
                number(15)
            ))["results"][0],
            ["steps"],
        )[0]
    };
    assert_eq!(
        ["", "--portable", "--exact", "--fold always", "--memo"].map(steps),
        [1973, 1973, 1973, 16, 16]
    );
}

#[test]
fn a_completed_system_is_one_that_the_provers_accept() {
    let shell = Shell::new();
    shell.out("dpo complete cases/systems/group-axioms.trs > done.ari");
    assert_eq!(shell.json("dpo check done.ari")["rules"], 10);
    for question in ["termination", "confluence", "confluence --model graph"] {
        assert_eq!(
            shell.json(&format!("dpo {question} done.ari"))["answer"],
            "YES"
        );
    }
    shell.fails(
        "echo '(VAR x y) (RULES f(x, y) -> f(y, x))' | dpo complete -",
        1,
        "f(y, x)",
    );
}

#[test]
fn pairs_are_listed_for_each_model() {
    let shell = Shell::new();
    let count = |name: &str| {
        shell.json(&format!("dpo pairs cases/systems/{name}.ari --model graph"))["pairs"]
            .as_array()
            .unwrap()
            .len()
    };
    assert_eq!(["two-pairs", "sharing-converges"].map(count), [2, 1]);
}

#[test]
fn an_endless_search_is_fair_and_says_that_it_was_cut_short() {
    let line = "dpo solve docs/examples/arithmetic.trs 'plus(x, y)' 'plus(y, x)' --max-steps 300";
    let solutions = Shell::new().fails(line, 3, "not exhaustive");
    assert!(
        ["x = 0, y = s(0)", "x = s(0), y = 0"]
            .iter()
            .all(|wanted| solutions.lines().contains(wanted)),
        "{solutions}"
    );
}

#[test]
fn conditional_problems_are_refused_by_the_provers_or_answered_soundly() {
    // The condition never holds, so the system terminates.
    let output = Shell::new()
        .run("echo '(format CTRS join) (fun a 0) (fun b 0) (fun c 0) (rule a a (= b c))' | dpo termination -");
    assert!(
        output.err.contains("conditional")
            || output.out.starts_with("YES")
            || output.out.starts_with("MAYBE"),
        "{output:?}"
    );
}

#[test]
fn inclusions_are_followed_but_not_in_a_circle() {
    let shell = Shell::new()
        .with(
            "base.rec",
            "REC-SPEC Base\nSORTS\nS\nCONS\nb : -> S\nOPNS\na : -> S\nRULES\na -> b\nEND-SPEC\n",
        )
        .with("top.rec", "REC-SPEC Top : Base\nEVAL\na\nEND-SPEC\n")
        .with("one.rec", "REC-SPEC One\n#include \"two.rec\"\nEND-SPEC\n")
        .with("two.rec", "#include \"one.rec\"\n");
    assert_eq!(shell.out("dpo eval top.rec"), "b\n");
    shell.fails("dpo check one.rec", 2, "cycle");
    let chain = (1..99).fold(shell, |shell, file| {
        shell.with(
            &format!("{file}.rec"),
            &format!("#include \"{}.rec\"", file + 1),
        )
    });
    chain.fails("dpo check 1.rec", 2, "64 deep");
}
