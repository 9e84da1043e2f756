//! Ariola and Klop 1995.

use dpo_formats::Source;
use dpo_formats::terms::{Unknown, read_equations};
use dpo_jungle::eval::{Options, Strategy};
use dpo_jungle::{GraphRule, Head, Signature, TermGraph};
use dpo_laws::property;
use itertools::{Itertools, iproduct};

use super::evaluators::evaluate;
use crate::support::{problem, random_systems, steps, system, term_graph};

/// Whether the terms at two nodes agree to a depth beyond which graphs of this size cannot differ.
fn unwind_alike(one: &TermGraph, other: &TermGraph) -> bool {
    let mut pairs = vec![(one.root(), other.root())];
    (0..one.nodes().len() * other.nodes().len()).all(|_| {
        let alike = pairs.iter().all(|&(a, b)| one.head(a) == other.head(b));
        pairs = pairs
            .iter()
            .flat_map(|&(a, b)| {
                one.arguments(a)
                    .iter()
                    .copied()
                    .zip(other.arguments(b).iter().copied())
            })
            .unique()
            .collect();
        alike
    })
}

#[test]
fn bisimilarity_is_equality_of_unwindings() {
    property(1500, |choices| {
        let mut signature = Signature::default();
        let [one, other] =
            [0, 1].map(|_| term_graph(&random_systems::equations(choices), &mut signature));
        assert_eq!(one.bisimilar(&other).is_ok(), unwind_alike(&one, &other));
        assert_eq!(
            one.collapse() == other.collapse(),
            unwind_alike(&one, &other)
        );
        assert!(one.collapses_to(&one.collapse()).is_some());
        if let Err(difference) = one.bisimilar(&other) {
            assert_eq!(
                [&one, &other].map(|graph| graph.head(graph.node_at(&difference.path).unwrap())),
                difference.heads
            );
            assert!(
                difference.heads[0] != difference.heads[1]
                    && one.join(&other).is_none()
                    && one.meet(&other).is_none()
            );
            return false;
        }
        let join = one.join(&other).unwrap();
        let meet = one.meet(&other).unwrap();
        assert!(
            [&one, &other]
                .iter()
                .all(|graph| graph.collapses_to(&join).is_some()
                    && meet.collapses_to(graph).is_some())
        );
        one != other
    });
}

#[test]
fn example_3_20_the_lattice_of_cycles_is_that_of_divisors() {
    let mut signature = Signature::default();
    let cycles = (1..=30)
        .map(|length| {
            term_graph(
                &format!("mu a. {}a{}", "F(".repeat(length), ")".repeat(length)),
                &mut signature,
            )
        })
        .collect_vec();
    for (m, n) in iproduct!(1..=6, 1..=6) {
        let gcd = (1..=m)
            .rfind(|divisor| m % divisor == 0 && n % divisor == 0)
            .unwrap();
        assert_eq!(
            cycles[m - 1].join(&cycles[n - 1]).as_ref(),
            Some(&cycles[gcd - 1])
        );
        assert_eq!(
            cycles[m - 1].meet(&cycles[n - 1]).as_ref(),
            Some(&cycles[m * n / gcd - 1])
        );
        assert_eq!(
            cycles[m - 1].collapses_to(&cycles[n - 1]).is_some(),
            m % n == 0
        );
    }
}

#[test]
fn both_notations_read_back() {
    property(300, |choices| {
        let mut signature = Signature::default();
        let graph = term_graph(&random_systems::equations(choices), &mut signature);
        let shared = graph.show_shared(&signature).to_string();
        let mu = graph.show_mu(&signature, 10_000).unwrap();
        assert_eq!(term_graph(&shared, &mut signature), graph);
        assert!(
            term_graph(&mu, &mut signature)
                .collapses_to(&graph)
                .is_some(),
            "{mu} is not {shared}"
        );
        graph.is_cyclic()
    });
}

#[test]
fn a_cycle_of_names_is_the_black_hole_and_unwinding_stops_at_a_depth() {
    let mut signature = Signature::default();
    for text in ["mu a. a", "{a = b, b = a}", "mu a. mu b. a"] {
        assert_eq!(term_graph(text, &mut signature).head(0), Head::BlackHole);
    }
    let [cyclic, cut] =
        ["mu a. G(C, a)", "G(C, G(mu a. a, mu a. a))"].map(|text| term_graph(text, &mut signature));
    assert_eq!(cyclic.unwind(2, 100), cut.to_term());
}

#[test]
fn copying_substitution_flattening_and_hiding_keep_the_unwinding() {
    property(300, |choices| {
        let source = Source::from_text("", random_systems::equations(choices));
        let equations =
            read_equations(&source, &mut Signature::default(), Unknown::Constant).unwrap();
        let graph = equations.to_graph();
        let flat = equations.flatten();
        assert!(
            flat.to_graph() == graph
                && flat
                    .equations()
                    .iter()
                    .all(|(_, term)| term.symbols().count() <= 1)
        );
        let [within, name] = [0, 1].map(|_| choices.pick(flat.equations()).unwrap().0);
        assert!(
            flat.hide(name)
                .is_none_or(|hidden| hidden.to_graph() == graph
                    && hidden.equations().len() < flat.equations().len())
        );
        let copies = [flat.copy(within, name), flat.substitute(within, name)]
            .into_iter()
            .flatten()
            .map(|copy| copy.to_graph())
            .collect_vec();
        assert!(
            copies
                .iter()
                .all(|copy| copy.collapses_to(&graph).is_some())
        );
        copies.iter().any(|copy| *copy != graph)
    });
}

#[test]
fn example_7_10_rules_with_cycles() {
    let rules = "vars x y\n{a = F(a, b), b = G(a, c, x), c = H(c, b, y, x)} -> {a = G(x, a, y)}\n{a = Ap(Y, x)} -> {a = Ap(x, a)}";
    let mut problem = problem("rules.tgr", rules);
    let rest = "l = G(k, m, s), s = G(k, e, m), m = H(m, l, r, s), r = C";
    for (start, end) in [
        (
            format!("{{e = P(e, k), k = F(k, l), {rest}}}"),
            format!("{{e = P(e, k), k = G(s, k, r), {rest}}}"),
        ),
        ("Ap(Y, C)".into(), "mu a. Ap(C, a)".into()),
    ] {
        let [mut graph, wanted] =
            [start, end].map(|text| term_graph(&text, problem.system.signature_mut()));
        assert_eq!(
            GraphRule::normalize(&problem.graph_rules, &mut graph, &steps(9), |_, _, _| {}),
            Ok(1)
        );
        assert_eq!(graph, wanted);
    }
    assert!(
        GraphRule::are_orthogonal(&problem.graph_rules[1..])
            && !GraphRule::are_orthogonal(&problem.graph_rules)
    );
    assert!(!GraphRule::are_orthogonal(
        &system("f(f(x)) -> x").graph_rules().unwrap()
    ));
}

#[test]
fn term_rules_evaluate_cyclic_graphs() {
    let mut system = system("tail(cons(x, y)) -> y  head(cons(x, y)) -> x  id(x) -> x  a -> b");
    let cases = [
        ("head(tail(tail(mu l. cons(a, cons(c, l)))))", "b"),
        ("mu l. id(l)", "mu l. l"),
        ("mu l. cons(a, id(l))", "mu l. cons(b, l)"),
    ];
    for ((start, end), strategy) in iproduct!(
        cases,
        [
            Strategy::Innermost,
            Strategy::Outermost,
            Strategy::ParallelOutermost
        ]
    ) {
        let [start, end] = [start, end].map(|text| term_graph(text, system.signature_mut()));
        assert_eq!(evaluate(&system, Options::new(strategy), &start).0, end);
    }
}
