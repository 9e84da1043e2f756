//! Termination where the features of the language meet. Each grammar that stops has a close relative that does not.

use dpo_prover::{Answer, grammar_termination, grammar_termination_among};

use crate::provers::{AMPLE, answer, within};
use crate::support::grammar;

/// It is about the graphs that satisfy `good`, if there is such a condition.
fn stops(text: &str) -> Answer {
    let (grammar, budget) = (grammar(text), within(AMPLE));
    let among = grammar_termination_among(&grammar, "good", &budget);
    answer(among.unwrap_or_else(|| grammar_termination(&grammar, &budget)))
}

/// `text` stops, and does not once `old` is replaced by `new`.
fn assert_hinges_on(text: &str, old: &str, new: &str) {
    assert_eq!(stops(text), Answer::Yes, "{text}");
    let other = text.replacen(old, new, 1);
    assert_eq!(stops(&other), Answer::No, "{other}");
}

#[test]
fn approaches_decide() {
    assert_hinges_on(
        "rewriting dpo rule r { delete a(x), a(y) create a(x) }",
        "dpo",
        "spo",
    );
    assert_hinges_on(
        "rewriting sqpo sort Cell, Lab edge permit(Lab) rule divide { keep x: Cell delete permit(l) clone c = x }",
        "delete",
        "keep",
    );
    assert_hinges_on(
        "rewriting sqpo rule copy { delete order(x) clone c = x create twin(x -> c) forbid order(x) }
         rule fold { delete twin(x -> c) merge x = c }",
        "forbid order(x)",
        "",
    );
}

#[test]
fn labels_and_sorts_decide() {
    assert_hinges_on(
        "simple e matching injective rule r { keep f(x -> y) create e(x -> y) forbid e(x -> y) }",
        "keep f",
        "keep e",
    );
    assert_hinges_on(
        "sort Cat < Animal sort Dog < Animal edge a(Animal), b(Animal), c(Animal)
         rule r { delete a(x) create b(x) }
         rule s { keep x: Cat delete b(x) create c(x) } rule t { keep x: Dog delete c(x) create a(x) }",
        "edge",
        "sort Both < Cat sort Both < Dog edge",
    );
    assert_hinges_on(
        r#"rule r { delete s[v](x) create s["done"](x) when v != "done" }"#,
        "!= \"done",
        "!= \"new",
    );
}

#[test]
fn blocks_decide() {
    assert_hinges_on(
        "rule r { require a(y) forall { delete a(x) } }",
        "require a",
        "require b",
    );
    assert_hinges_on(
        "sort N edge e(N -> N), p[int](N) rule r { delete p[n](x) when n > 0 forall { keep e(x -> y) create p[n - 1](y) } }",
        "n - 1",
        "n",
    );
    assert_hinges_on(
        "rule r { keep x either { delete a(x) create b(x) } either { delete b(x) } }",
        "delete b(x)",
        "delete b(x) create a(x)",
    );
}

#[test]
fn priorities_and_programs_decide() {
    assert_hinges_on(
        "rule cut priority 1 { delete on(x) } rule blink { keep on(x) }",
        "delete on",
        "delete x, on",
    );
    assert_hinges_on(
        "rule end priority 1 { keep m(x) delete a(x) } rule mark { keep a(x) create m(x) }",
        "priority 1",
        "",
    );
    assert_hinges_on(
        "sort N edge c[int](N) rule end priority 1 { delete c[n](x) when n <= 0 } rule tick { delete c[n](x) create c[n / 2](x) }",
        "<=",
        "<",
    );
    let coins =
        "rule earn { keep coin(x) create coin(x) } rule spend { delete coin(x) } program main =";
    assert_hinges_on(
        &format!("{coins} (earn; spend; spend)!"),
        "spend; spend",
        "spend",
    );
    assert_hinges_on(
        &format!("{coins} (earn; spend; spend)!"),
        "(earn",
        "(earn; earn; earn",
    );
    assert_hinges_on(
        &format!("{coins} <earn; spend; spend>!"),
        "spend; spend",
        "spend",
    );
    assert_hinges_on(
        &format!("{coins} (spend; (spend; fail)!)!"),
        "(spend; (",
        "((",
    );
    assert_hinges_on(
        &format!("{coins} (try spend else earn)!"),
        "try spend else",
        "spend |",
    );
}

#[test]
fn a_condition_decides() {
    assert_hinges_on(
        "rule r { delete a(x) create b(x) forbid c(x) } rule spin { keep b(x), c(x) } condition good { forbid b(x), c(x) }",
        "forbid c(x)",
        "",
    );
    assert_hinges_on(
        "sort T edge c[int](T) rule r { delete c[n](t) create c[n / 2](t) when n != 0 or n < 0 }
         rule s { keep c[n](t) when n < 0 } condition good { forbid c[n](t) { when n < 0 } }",
        "{ when n < 0 }",
        "{ when n < -1 }",
    );
    assert_hinges_on(
        "rule up { keep e(x -> y) delete at(y) create at(x) } condition good { forbid e+(x -> x) }",
        "e+",
        "e",
    );
    assert_hinges_on(
        "rule jump { keep p(y -> z) delete p(x -> y) create p(x -> z) } condition good { forbid p+(x -> x) }",
        "p+",
        "q+",
    );
    assert_hinges_on(
        "rule turn { delete t(x) create b(x) } rule spin { keep g(x) } condition good { forbid g(x) }",
        "create b",
        "create g",
    );
}

#[test]
fn a_larger_graph_is_no_loop_if_what_it_adds_stops_the_rules() {
    for text in [
        "rule r { delete m, a(x -> m) create a(x -> n), b(x -> p), b(n -> p) }",
        "rule r { keep a(x) create b(x) when count(b(x)) < 3 }",
        "matching injective rule r { keep a(x) create b(x) forbid b(x), b(x), b(x) }",
        "matching injective rule r { keep a(x) create b(x) } rule s priority 1 { delete a(x), b(x), b(x), b(x) }",
        "matching injective rule r { keep a(x) create b(x) } rule s { keep b(x), b(x), b(x) } program main = (r; if s then break)!",
    ] {
        let verdict = grammar_termination(&grammar(text), &within(1500));
        assert_ne!(answer(verdict), Answer::No, "{text}");
    }
}
