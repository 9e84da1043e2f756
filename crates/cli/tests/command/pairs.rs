//! `dpo pairs` on grammars beyond plain double pushouts.

use crate::shell::Shell;

#[test]
fn gp2_programs_get_their_pairs() {
    let shell = Shell::new();
    for (name, line) in [
        ("acyclic", "change-read, cut / cut"),
        ("series-parallel", "delete-use, parallel / parallel"),
        ("closure", "produce-forbid, bridge / bridge"),
    ] {
        for options in ["", "--initial --dependencies"] {
            let printed = shell.out(&format!("dpo pairs cases/gp2/{name}.gp2 {options}"));
            assert!(printed.contains(line), "{printed}");
        }
    }
}

#[test]
fn every_feature_has_a_page_and_json() {
    let boxes = "schema { sort Box, Cell arrow parent: Box -> Box arrow home: Cell -> Box }";
    for (text, is_exact) in [
        (
            "rewriting spo rule r { keep x delete y, e(x -> y) create m(x) }",
            true,
        ),
        ("rewriting sqpo rule r { delete m(x) clone y = x }", false),
        (
            "simple e rule r { keep x create e(x) } rule s { delete e(x) }",
            true,
        ),
        (
            "sort A sort B < A rule r { delete x: A } rule s { keep x: B }",
            true,
        ),
        ("rule r { keep x forall { delete e(x -> y) } }", false),
        ("rule r { keep x, y delete m(x) merge x = y }", false),
        (
            &*format!("rewriting spo {boxes} rule r {{ delete b: Box }} rule s {{ keep c: Cell }}"),
            false,
        ),
        (
            &*format!("rewriting sqpo {boxes} rule r {{ keep b: Box clone c = b }}"),
            false,
        ),
    ] {
        let shell = Shell::new().with("g.hgr", text);
        let found = shell.json("dpo pairs g.hgr --dependencies --html page.html");
        assert_ne!(found["pairs"].as_array().unwrap().len(), 0, "{text}");
        assert_eq!(found["exact"], is_exact, "{text}");
        assert_eq!(
            found["approximations"].as_array().unwrap().is_empty(),
            is_exact
        );
        assert!(shell.read("page.html").contains("<svg"), "{text}");
    }
}

#[test]
fn a_join_heeds_the_conditions_of_a_rule_with_subsorts() {
    let rules = "sort N sort M < N edge b(N), c(N), d(M), z(N), v[int](N)
        rule p { delete d(x) create b(x) } rule q { delete d(x) create c(x) }";
    for (condition, joins) in [
        ("", true),
        ("forbid z(x)", false),
        ("require z(x)", false),
        ("require v[1](y) require v[n](x) { when n > 0 }", false),
    ] {
        let text = format!("{rules} rule j {{ keep x: M delete b(x) create c(x) {condition} }}");
        let shell = Shell::new().with("g.hgr", &text);
        let pairs = shell.out("dpo pairs g.hgr");
        let pair = pairs.lines().find(|line| line.contains("p / q")).unwrap();
        assert_eq!(pair.ends_with("; joins"), joins, "{text}");
        let verdict = shell.out("dpo confluence g.hgr");
        let answer = if joins { "YES" } else { "NO" };
        assert!(verdict.starts_with(answer), "{text}: {verdict}");
    }
}
