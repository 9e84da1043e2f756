//! `dpo repl` heeds the program, priorities, arguments and limits.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use crate::shell::Shell;

const RULES: &str = "graph start { raw(a) }
rule burn { delete raw(x) create ash(x) }
rule cook { delete raw(x) create meal(x) }
rule eat { delete meal(x) create full(x) }";

fn script(lines: &str) -> String {
    format!("printf '{}' | dpo repl g.hgr", lines.replace("; ", "\\n"))
}

fn with_program(program: &str) -> Shell {
    Shell::new().with("g.hgr", &format!("{RULES} program main = {program}"))
}

#[test]
fn step_and_normalize_follow_the_program() {
    let shell = with_program("cook; eat");
    for (lines, expected) in [
        ("normalize", "{full(a)}\n"),
        ("step", "{meal(a)}\n"),
        ("step 9", "{full(a)}\n"),
        ("step; normalize; step", "{meal(a)}\n{full(a)}\n"),
        (
            "step; normalize; undo; undo; step",
            "{meal(a)}\n{full(a)}\n{meal(a)}\n{raw(a)}\n{meal(a)}\n",
        ),
    ] {
        assert_eq!(shell.out(&script(lines)), expected, "{lines}");
    }
    with_program("eat").fails(&script("step"), 1, "the program failed");
    let undone = with_program("if cook then burn").out(&script("step; step; step"));
    assert_eq!(undone, "{meal(a)}\n{raw(a)}\n{ash(a)}\n");
}

#[test]
fn a_step_by_hand_starts_the_program_anew() {
    let out = with_program("try eat").out(&script("normalize; apply 2; normalize"));
    assert_eq!(out, "{raw(a)}\n{meal(a)}\n{full(a)}\n");
}

#[test]
fn only_the_highest_priority_is_possible() {
    let shell = Shell::new().with("g.hgr", &RULES.replace("cook", "cook priority 1"));
    assert_eq!(
        shell.out(&script("matches; step")),
        "1: cook(x = a)\n{meal(a)}\n"
    );
}

#[test]
fn matches_lists_one_rule_and_apply_counts_in_that_list() {
    let shell = with_program("burn");
    assert_eq!(
        shell.out(&script("matches cook; apply 1")),
        "1: cook(x = a)\n{meal(a)}\n"
    );
    shell.fails(&script("matches cok"), 2, "did you mean `cook`");

    let terms =
        |lines: &str| format!("printf 'term f(a)\\n{lines}' | dpo repl docs/examples/sharing.trs");
    assert_eq!(
        shell.out(&terms("redexes 1\\napply 1")),
        "f(a)\n1: rule 1 at root: f(a)\n{c = g(d, d), d = a}\n"
    );
    shell.fails(&terms("redexes 9"), 2, "there is no rule `9`");
}

#[test]
fn no_argument_is_ignored() {
    let shell = with_program("cook");
    for lines in ["step; undo 3", "rules cook", "show shared", "help step"] {
        shell.fails(&script(lines), 2, "takes no argument");
    }
    shell.fails("dpo repl --json", 2, "--json");
}

#[test]
fn an_interrupt_ends_a_script_with_how_far_it_got() {
    for command in ["normalize", "step"] {
        let shell = Shell::new()
            .with(
                "g.hgr",
                "graph start { n[0]() } rule tick { delete n[k]() create n[k + 1]() }",
            )
            .with("script", &format!("show\n{command} 900000000"));
        let mut child = shell
            .command("exec dpo repl g.hgr < script 2>&1")
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut out = BufReader::new(child.stdout.take().unwrap());
        let mut text = String::new();
        out.read_line(&mut text).unwrap();
        shell.out(&format!("kill -INT {}", child.id()));
        out.read_to_string(&mut text).unwrap();
        assert!(text.contains("stopped: the work was interrupted"), "{text}");
        assert_eq!(child.wait().unwrap().code(), Some(3));
    }
}
