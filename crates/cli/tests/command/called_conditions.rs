//! Conditions with parameters, and `matching` for one rule.

use crate::shell::{Shell, numbers};

/// The number of transitions from the start graph, for a rule that changes nothing.
fn matches(text: &str) -> u64 {
    let shell = Shell::new().with("g.hgr", text);
    shell.out("dpo convert g.hgr h.hgr");
    let [written, again] = ["g", "h"].map(|file| {
        numbers(
            &shell.json(&format!("dpo explore {file}.hgr")),
            ["transitions"],
        )[0]
    });
    assert_eq!(written, again, "{text}");
    written
}

#[test]
fn the_nodes_of_a_condition_differ_only_from_its_arguments() {
    let grammar = |graph: &str, rule: &str| {
        format!(
            "matching injective graph start {{ {graph} }} condition held(f) {{ require holds(p -> f) }} rule r {{ {rule} }}"
        )
    };
    assert_eq!(
        matches(&grammar("holds(a -> x)", "keep holds(p -> f) when held(f)")),
        1
    );
    assert_eq!(
        matches(&grammar("holds(x -> x), a", "keep p, f when held(f)")),
        0
    );
    // The rule's own items still differ, parallel edges too.
    assert_eq!(
        matches(&grammar(
            "holds(a -> x)",
            "keep holds(p -> f), holds(p -> f) when held(f)"
        )),
        0
    );
    assert_eq!(
        matches(&grammar(
            "holds(a -> x) holds(a -> x)",
            "keep holds(p -> f), holds(p -> f) when held(f)"
        )),
        2
    );
}

#[test]
fn an_argument_means_what_it_means_to_the_caller() {
    let text = "graph start { v[1](a), v[2](b), v[3](c), e(a -> b) }
        const most = 3
        condition has(n) { require v[n](x) }
        condition below(x, n) { require v[m](x) { when m < n and has(n + m - most) } }";
    for (test, count) in [
        ("has(m + 1)", 2),
        ("below(x, m + 2)", 2),
        ("has(count(e(x -> y)))", 1),
        ("has(m) == has(most + 1)", 0),
    ] {
        assert_eq!(
            matches(&format!("{text} rule r {{ keep v[m](x) when {test} }}")),
            count,
            "{test}"
        );
    }
}

#[test]
fn a_rule_has_its_own_matching_and_a_condition_keeps_the_grammars() {
    let text = "graph start { m(a), m(b), e(a -> a) } condition leaves(x) { require e(x -> y) }";
    assert_eq!(
        matches(&format!(
            "{text} rule r {{ keep m(x), m(y) matching injective }}"
        )),
        2
    );
    assert_eq!(
        matches(&format!(
            "matching injective {text} rule r {{ matching any keep m(x), m(y) }}"
        )),
        4
    );
    assert_eq!(
        matches(&format!(
            "{text} rule r {{ matching injective keep m(x) require e(x -> y) }}"
        )),
        0
    );
    assert_eq!(
        matches(&format!(
            "{text} rule r {{ matching injective keep m(x) when leaves(x) }}"
        )),
        1
    );
}

#[test]
fn over_a_schema_arguments_may_share_their_images() {
    let text = r#"schema { sort node, edge, flag  arrow from: edge -> node  arrow to: edge -> node  arrow on: flag -> node }
        matching injective
        graph start { edge(a, b), edge(b, c), flag(b) }
        condition flagged(e, f) { require flag(x) }
        condition starts(e, v) { require e: edge(v, w) }
        condition same(x, y) { when x == y }"#;
    for (test, count) in [
        ("flagged(e, f)", 1),
        ("starts(f, q)", 1),
        ("starts(e, q)", 0),
        ("same(e, e) and not same(p, q)", 1),
    ] {
        let rule = format!("rule r {{ keep e: edge(p, q), f: edge(q, s) when {test} }}");
        assert_eq!(matches(&format!("{text} {rule}")), count, "{test}");
    }
}

#[test]
fn a_faulty_call_or_condition_is_refused_with_its_place() {
    let chain: String = (0..300)
        .map(|own| format!("condition c{own} {{ when c{}() }} ", own + 1))
        .collect();
    let doubling: String = (0..40)
        .map(|own| format!("condition d{own}(v) {{ when d{}(v + v) }} ", own + 1))
        .collect();
    for (text, message) in [
        (
            "condition a(x) { when b(x) } condition b(x) { when a(x) }",
            "1:52: in `a`: the condition `a` calls itself through `b`",
        ),
        (
            "condition free(f) { forbid m(f) } rule r { keep x when free() }",
            "the parameters of `free` are (f)",
        ),
        (
            "condition free(f) { forbid m(f) } rule r { keep x when fre(x) }",
            "did you mean `free`?",
        ),
        (
            "condition free(f) { forbid m(f) } rule r { keep x when free(1) }",
            "a call gives `f` a value",
        ),
        (
            "condition big(n) { require v[n]() } rule r { keep x when big(x) }",
            "`n` is a node, not a value",
        ),
        (
            "condition free(f) { forbid m(f) } rule r { keep x require free(x) }",
            "write `when free(x)`",
        ),
        (
            "condition idle(x) { when n > 1 }",
            "in `idle`: `n` is not bound",
        ),
        (
            "condition own(x) { when n > 1 } rule r { keep v[n](x) when own(x) }",
            "`n` is not bound",
        ),
        ("rule r { forall { matching any } }", "a block may hold no"),
        (
            "rule r { matching any matching injective }",
            "only one `matching`",
        ),
        (
            &format!("{chain} condition c300 {{}}"),
            "nested more than 200 deep",
        ),
        (
            &format!("{doubling} condition d40(v) {{ when v > 0 }}"),
            "at most 500",
        ),
    ] {
        Shell::new()
            .with("g.hgr", text)
            .fails("dpo check g.hgr", 2, message);
    }
    let shell = Shell::new().with("g.hgr", "graph start {} condition free(f) { forbid m(f) }");
    shell.fails("dpo explore g.hgr --invariant free", 2, "has parameters");
}

#[test]
fn a_call_stands_in_rates_observables_and_proofs() {
    let shell = Shell::new().with(
        "g.hgr",
        "graph start { idle(a), idle(b), lock(l) }
        condition free(l) { forbid holds(p -> l) }
        condition calm { forbid holds(p -> l) }
        condition safe { forbid holds(p -> l), holds(q -> l) { when p != q } }
        rule take rate if(calm(), 1, 0) { keep lock(l) delete idle(p) create holds(p -> l) when free(l) }
        observe open { keep lock(l) when free(l) }",
    );
    assert!(shell.out("dpo invariant g.hgr safe").starts_with("YES"));
    let means = &shell.json("dpo simulate g.hgr --until 100")["observables"]["open"]["mean"];
    assert_eq!(
        [means[0].as_f64(), means[1].as_f64()],
        [Some(1.0), Some(0.0)]
    );
}

#[test]
fn a_test_does_not_narrow_the_sort_of_a_node() {
    let typed = "sort A, B < A edge m(A), k(B) graph start { a: A, m(a) } condition has(x) { require k(x) }";
    for test in [
        "when not has(x)",
        "forbid k(x)",
        "when count(k(x)) == 0",
        "forall { delete k(x) }",
    ] {
        assert_eq!(
            matches(&format!("{typed} rule r {{ keep m(x) {test} }}")),
            1,
            "{test}"
        );
    }
    let untyped = "graph start { m(b), a: A, m(a) } condition is_a(x) { require x: A } condition is_b(x) { require x: B }";
    for (rule, count) in [
        ("keep m(x) when not is_a(x)", 1),
        ("keep m(x) when is_a(x)", 0),
        ("keep x: A when is_a(x) or is_b(x)", 1),
    ] {
        assert_eq!(
            matches(&format!("{untyped} rule r {{ {rule} }}")),
            count,
            "{rule}"
        );
    }
}

#[test]
fn why_names_the_test_that_a_call_fails() {
    let shell = Shell::new().with(
        "g.hgr",
        "graph start { k[1](b), j[0](b) } condition ok(x, v) { require k[w](x) { when w > v } }
        rule r { keep x when ok(x, 3) or ok(x, 7) } rule s { delete j[d](x) least 1 / d }",
    );
    assert!(shell.out("dpo why g.hgr r").contains("`w > v` is false"));
    assert!(
        shell
            .out("dpo why g.hgr s")
            .contains("division of 1 by zero")
    );
}
