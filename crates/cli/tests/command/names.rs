//! A name cannot break a line or steer the terminal.

use crate::shell::Shell;

/// `@` stands for the rest of each name.
const GRAMMAR: &str = "graph start { `m@`(`a@`), `m@`(`b@`) }
rule `r@` rate 1 { delete `m@`(`x@`) create `p@`(`x@`) }
rule `s@` rate 1 { delete `m@`(`x@`) create `q@`(`x@`) }
rule `t@` rate 1 { delete `never@`(`x@`) }
condition `c@` { forbid `p@`(`x@`) }
condition safe { forbid `p@`(`x@`) }
observe `o@` { keep `m@`(`x@`) }";

const SYSTEM: &str = "(format TRS) (fun |f@| 1) (fun |a@| 0) (fun |b@| 0)
(rule (|f@| |x@|) |a@|) (rule (|f@| |a@|) |b@|)";

/// Its proof of termination names the symbols by themselves.
const ORDERED: &str = "(format TRS) (fun |f@| 1) (fun |g@| 1)
(rule (|f@| (|g@| x)) (|g@| (|g@| (|f@| x))))";

#[test]
fn control_characters_in_names_are_escaped_wherever_they_are_printed() {
    let grammar = GRAMMAR.replace('@', r"\nZ\u{1b}\u{9b}");
    let shell = Shell::new()
        .with("g.hgr", &grammar)
        .with(
            "unknown.hgr",
            &format!(r"{grammar} program main = `u\nZ\u{{1b}}`"),
        )
        .with(
            "fault.hgr",
            r"graph start { n[0]() } rule `r\nZ\u{1b}` { delete n[k]() create n[1 / k]() }",
        )
        .with("s.ari", &SYSTEM.replace('@', "\nZ\u{1b}\u{9b}"))
        .with("order.ari", &ORDERED.replace('@', "\nZ\u{1b}"))
        .with("script", "rules\nmatches\nstep\nshow");
    for line in [
        "check g.hgr",
        "check unknown.hgr",
        "run fault.hgr",
        "run g.hgr --stats --trace",
        "explore g.hgr --invariant safe --finals",
        "explore g.hgr --invariant missing",
        "explore g.hgr --ltl 'G safe'",
        "simulate g.hgr --until 1",
        "pairs g.hgr",
        "confluence g.hgr",
        "termination g.hgr",
        "convert g.hgr",
        "convert g.hgr --to json",
        "draw g.hgr --to dot",
        "repl g.hgr < script",
        "check s.ari",
        "pairs s.ari",
        "confluence s.ari",
        "termination s.ari",
        "termination order.ari",
    ] {
        for flag in ["", "--json"] {
            let output = shell.run(&format!("dpo {flag} {line}"));
            let text = format!("{}\n{}", output.out, output.err);
            let is_raw = text.contains("\nZ") || text.contains(['\u{1b}', '\u{9b}']);
            assert!(!is_raw, "{line} {flag}: {}", text.escape_debug());
        }
    }
    let rule = &shell.json("dpo check g.hgr")["rule_names"][0];
    assert_eq!(rule, "r\nZ\u{1b}\u{9b}");
}
