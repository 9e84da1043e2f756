//! What the command says about grammars that are probably not meant.

use crate::shell::Shell;

fn diagnostics(text: &str, line: &str) -> String {
    let output = Shell::new().with("g.hgr", text).run(line);
    assert_eq!(output.status, 0, "{text}: {}", output.err);
    output.err
}

const DOOR: &str =
    "graph start { idle(p), near(p -> q) }\nrule enter { delete idle(x) create inside(x) }\n";

#[test]
fn a_label_that_nothing_provides_is_pointed_at() {
    for (clauses, place, hint) in [
        ("forbid inside(x), insde(y)", "3:33", "`inside`"),
        ("forbid inside(x) { require idel(x) }", "3:42", "`idle`"),
        ("when count(insde(x)) < 2", "3:26", "`inside`"),
        ("forbid naer+(x -> x)", "3:22", "`near`"),
        ("forbid inside(x -> y)", "3:22", "like this `inside`"),
    ] {
        let text = format!("{DOOR}condition c {{ {clauses} }}");
        for line in [
            "dpo check g.hgr",
            "dpo explore g.hgr --invariant c",
            "dpo explore g.hgr --ctl 'AG c'",
        ] {
            let said = diagnostics(&text, line);
            assert!(
                said.contains(&format!("warning: g.hgr:{place}:")) && said.contains(hint),
                "{line}: {said}"
            );
        }
        assert_eq!(diagnostics(&text, "dpo explore g.hgr"), "");
    }
}

#[test]
fn a_label_of_the_given_graph_is_provided() {
    let shell = Shell::new()
        .with("g.hgr", &format!("{DOOR}condition c {{ forbid ill(x) }}"))
        .with("h.hgr", "graph start { ill(p) }");
    assert_eq!(
        shell
            .run("dpo explore g.hgr --graph h.hgr --invariant c")
            .err,
        ""
    );
}

#[test]
fn no_empty_name_is_suggested() {
    let said = diagnostics(&format!("{DOOR}rule r {{ keep g(y) }}"), "dpo check g.hgr");
    assert!(said.contains("`g`") && !said.contains("``"), "{said}");
}

#[test]
fn a_rule_that_needs_arguments_and_is_not_run_is_named() {
    let text = format!("{DOOR}rule give(k) {{ create coin[k]() }} program demo = give(1)");
    assert!(
        diagnostics(&text, "dpo check g.hgr")
            .contains("g.hgr:3:6: in `give`: this rule can never apply")
    );
}

#[test]
fn an_observed_counter_is_named() {
    let text = "counter tokens graph start { tokens[5]() } observe stock { keep tokens[n]() }";
    let said = diagnostics(text, "dpo simulate g.hgr --until 1");
    assert!(
        said.contains("warning") && said.contains("`tokens`"),
        "{said}"
    );
}

#[test]
fn a_path_that_no_edge_fits_is_an_error() {
    let shell = Shell::new()
        .with(
            "own.hgr",
            "graph start { makes(a, b -> a) }\ncondition c { forbid makes+(x -> x) }",
        )
        .with(
            "flag.hgr",
            "graph start { e(a -> b) }\ncondition c { forbid e.[e](x -> y) }",
        )
        .with("bare.hgr", "\ncondition c { forbid makes+(x -> x) }")
        .with("h.hgr", "graph start { makes(a, b) }");
    shell.fails("dpo check own.hgr", 2, "own.hgr:2:22");
    shell.fails("dpo check flag.hgr", 2, "flag.hgr:2:25");
    shell.fails(
        "dpo explore bare.hgr --graph h.hgr --invariant c",
        2,
        "bare.hgr:2:22",
    );
}

#[test]
fn an_error_shows_only_the_start_of_a_long_value() {
    for clause in [
        "create n[v - 1]()",
        "when v < 1",
        "when v",
        "create n[abs(v)]()",
    ] {
        let long = "x".repeat(5000);
        let text = format!("graph start {{ t[\"{long}\"]() }} rule r {{ delete t[v]() {clause} }}");
        let output = Shell::new().with("g.hgr", &text).run("dpo run g.hgr");
        assert!(
            output.status == 1 && output.err.contains("xxx…") && output.err.len() < 300,
            "{clause}"
        );
    }
}

#[test]
fn a_word_that_looks_like_a_keyword_is_no_node_before_more_of_the_rule() {
    for (clauses, word) in [
        ("forbid inside(x), not { require idle(x) }", "not"),
        ("forbid inside(x) unless { require idle(x) }", "unless"),
        ("forbid inside(x), not\n idle(x)", "not"),
        ("require inside(x) or require idle(x)", "or"),
        ("create inside(x) and forbid idle(x)", "and"),
        ("delete idle(x)\n craete\n inside(x)", "craete"),
        ("require inside(x), paid", "paid"),
    ] {
        let text = format!("{DOOR}condition paid {{}} rule r {{ {clauses} }}");
        Shell::new()
            .with("g.hgr", &text)
            .fails("dpo check g.hgr", 2, &format!("`{word}` is"));
    }
}

#[test]
fn accents_are_alike_in_arguments_and_in_strings_that_stand_for_names() {
    let text = "sort `e\u{301}` edge `a\u{301}`(`e\u{301}`) graph `g\u{301}` { `a\u{301}`(x) }
        rule `r\u{301}` { delete ?l(x) when sort(x) == \"e\u{301}\" and l == \"a\u{301}\" }";
    let line = "dpo explore g.hgr --graph g\u{301} --fair r\u{301} --ctl 'EX true'";
    assert_eq!(Shell::new().with("g.hgr", text).json(line)["states"], 2);
    let beside_a_file = Shell::new()
        .with("g.hgr", text)
        .with("g\u{301}", "graph start {}");
    assert_eq!(beside_a_file.json(line)["states"], 2);
}
