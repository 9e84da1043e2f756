//! `include`, `const`, `--set` and `--program`.

use crate::shell::{Shell, numbers};

const TANK: &str = "graph start { level[0](), room[room](n) }
    rule pour { delete level[k]() create level[k + 1]() when k < room }
    const n = 2
    const room = 2 * n + 1";

fn states(shell: &Shell, arguments: &str) -> u64 {
    numbers(&shell.json(&format!("dpo explore {arguments}")), ["states"])[0]
}

#[test]
fn a_file_is_read_once_from_beside_the_one_that_names_it() {
    let shell = Shell::new();
    shell.out("mkdir parts");
    let shell = shell
        .with(
            "g.hgr",
            "include \"parts/start.hgr\" include \"parts/../parts/rule.hgr\" const n = 3",
        )
        .with(
            "parts/start.hgr",
            "sort A\n include \"rule.hgr\" edge c[int](A) graph start { c[n](a) }",
        )
        .with(
            "parts/rule.hgr",
            "rule down { delete c[k](x) create c[k - 1](x) when k > 0 }",
        );
    assert_eq!(states(&shell, "g.hgr"), 4);
    assert_eq!(states(&shell, "g.hgr --set n=6"), 7);
    shell.fails("dpo run g.hgr --save parts/rule.hgr", 2, "rule.hgr");
    assert!(shell.read("parts/rule.hgr").starts_with("rule down"));
}

#[test]
fn an_error_names_the_included_file_and_its_line() {
    for (included, message) in [
        (
            "\nrule r { create c[amount](a) }",
            "part.hgr:2:19: in `r`: `amount` is not bound",
        ),
        ("\n\ngraph g { e(a -> }", "part.hgr:3:18: expected"),
        (
            "sort A edge e(A -> B)",
            "part.hgr:1:20: the sort `B` is not declared",
        ),
        ("sort A edge e(A)\ngraph g { f(a) }", "part.hgr:2:11:"),
        (
            "\ninclude \"nowhere.hgr\"",
            "part.hgr:2:1: cannot include `nowhere.hgr`",
        ),
        ("include \".\"", "it is not a file"),
        (
            "include \"./g.hgr\"",
            "g.hgr includes part.hgr includes g.hgr",
        ),
        (
            "const n = 1 / 0",
            "part.hgr:1:7: in `n`: division of 1 by zero",
        ),
        ("const n = m const m = 1", "`m` is not an earlier constant"),
        (
            "const n = count(e(x))",
            "a constant cannot depend on a graph",
        ),
        (
            "const n = 1\nconst n = 2",
            "part.hgr:2:7: in `n`: `n` is declared twice",
        ),
    ] {
        let shell = Shell::new().with("g.hgr", "# The model.\ninclude \"part.hgr\"");
        shell
            .with("part.hgr", included)
            .fails("dpo check g.hgr", 2, message);
    }
}

#[test]
fn constants_follow_those_that_are_set() {
    let shell = Shell::new().with("g.hgr", TANK);
    assert_eq!(states(&shell, "g.hgr"), 6);
    assert_eq!(states(&shell, "g.hgr --set n=0 --set n=4"), 10);
    assert_eq!(states(&shell, "g.hgr --set room=1"), 2);
    shell.out("dpo convert g.hgr --set n=3 --to hgr > written.hgr");
    assert_eq!(states(&shell, "written.hgr"), 8);
    shell.fails(
        "dpo run g.hgr --set rom=1",
        2,
        "no constant `rom` to set; did you mean `room`?",
    );
    shell.fails(
        "dpo run g.hgr --set n=two",
        2,
        "a string needs double quotes",
    );
    shell.fails(
        "dpo check docs/examples/buffer.pnml --set n=1",
        2,
        "--set needs a .hgr grammar",
    );
}

#[test]
fn a_constant_stands_for_values_and_not_for_nodes() {
    for (rest, result) in [
        ("rule r { delete v[n](x) create hit(x) }", "hit(b)"),
        (
            "rule r { keep e[1](n -> m) create w[n + indegree(m)](n) when n != m forbid w[_](n) }",
            "w[3](a)",
        ),
        (
            "rule r(n) { delete v[n](x) create hit(x) } program main = r(1)",
            "hit(a)",
        ),
        (
            "rule r(k) { delete v[k](x) create hit(x) } program main = r(n)",
            "hit(b)",
        ),
        (
            "rule r { delete v[1](x) keep e[n]+(x -> y) create hit(y) }",
            "hit(c)",
        ),
        (
            "rule r priority n { delete v[1](x) create hit(x) } rule s { delete v[1](x) }",
            "hit(a)",
        ),
    ] {
        let start = "graph start { v[1](a), v[n](b), e[1](a -> b), e[2](a -> c) } const n = 2";
        let shell = Shell::new().with("g.hgr", &format!("{start} {rest}"));
        let out = shell.out("dpo run g.hgr");
        assert!(
            out.contains(result) && out.matches("hit").count() < 2,
            "{rest}: {out}"
        );
    }
}

#[test]
fn constants_work_over_a_schema() {
    let text = "schema { sort tank value level: tank -> int } const top = 3
        graph start { t: tank[top] }
        rule drain { keep t: tank[k] set t.level = k - 1 when k > top - 2 }";
    let shell = Shell::new().with("g.hgr", text);
    assert!(shell.out("dpo run g.hgr --set top=9").contains("tank[7]"));
}

#[test]
fn another_program_runs_and_main_keeps_its_meaning() {
    let text = "graph start { raw(a), raw(b), raw(c) }
        rule cook { delete raw(x) create meal(x) }
        rule burn { delete raw(x) create ash(x) }
        program main = burn!
        program rescue = cook; main";
    let shell = Shell::new().with("g.hgr", text);
    let out = shell.out("dpo run g.hgr --program rescue");
    assert_eq!(
        [out.matches("meal").count(), out.matches("ash").count()],
        [1, 2]
    );
    assert_eq!(states(&shell, "g.hgr"), 4);
    assert_eq!(states(&shell, "g.hgr --program none"), 10);
    shell.fails("dpo run g.hgr --program rescu", 2, "did you mean `rescue`?");
}
