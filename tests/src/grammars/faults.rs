//! Kinds of fault that other tools have had, on the textbook construction and on the engine alike.

use dpo_category::explore::{Options, explore};
use dpo_category::theory::{conflicts, coproduct};
use dpo_category::{Budget, Limit, Morphism as _};
use dpo_hypergraph::engine::{Engine, Goal, Outcome};
use dpo_hypergraph::{Grammar, Hypergraph, Hypergraphs};
use itertools::Itertools;

use crate::support::{assert_isomorphic, grammar, graph, isomorphic, run};

/// Checks that every way of applying the rule finds this many matches, with this result.
#[track_caller]
fn assert_steps(rule: &str, host: &str, count: usize, result: &str) {
    let grammar = grammar(&format!(
        "graph start {{ {host} }} rule r {{ {rule} }} program main = r"
    ));
    let start = grammar.start().unwrap();
    let engine = Engine::new(&grammar);
    let run = run(&grammar);
    let steps = grammar.rules()[0].steps(start).unwrap();
    let space = explore(
        &engine.states(start, None, &Budget::default()),
        &Options::default(),
    )
    .unwrap();
    assert_eq!(
        (
            steps.len(),
            space.transition_count(),
            run.outcome == Outcome::Done
        ),
        (count, count as u64, count > 0)
    );
    steps
        .iter()
        .for_each(|step| assert_isomorphic(step.result(), &graph(result)));
    assert_isomorphic(&run.graph(), &graph(result));
}

#[track_caller]
fn assert_no_step(rule: &str, host: &str) {
    assert_steps(rule, host, 0, host);
}

#[test]
fn every_path_checks_the_gluing_condition() {
    assert_no_step("delete a, m(a)", "m(p), e(p -> q)");
    assert_no_step("delete a, e(a -> b)", "e(p -> p)");
    assert_no_step("delete a, b", "p");
    assert_no_step("keep m(a) delete m(b)", "m(p)");
    assert_steps(
        "keep m(a), m(b) delete e(a -> b)",
        "m(p), e(p -> p)",
        1,
        "m(p)",
    );
}

#[test]
fn updating_a_value_is_still_two_pushouts() {
    let rule = "delete v[n](a) create v[n + 1](a)";
    assert_steps(rule, "v[1](p)", 1, "v[2](p)");
    assert_no_step(&format!("keep v[k](a) {rule}"), "v[1](p)");
    let step = grammar(&format!("rule r {{ {rule} }}")).rules()[0]
        .steps(&graph("v[1](p)"))
        .unwrap()
        .remove(0);
    assert_isomorphic(step.track().left.domain(), &graph("p"));
}

#[test]
fn empty_things_are_ordinary() {
    assert_steps("", "", 1, "");
    assert_steps("create m(a)", "", 1, "m(a)");
    assert_steps("create z()", "e(p -> q)", 1, "e(p -> q), z()");
    assert_no_step("keep a", "");
    let empty = Hypergraph::default();
    assert_eq!(
        coproduct(&Hypergraphs, &empty, &empty).unwrap().apex(),
        &empty
    );
}

#[test]
fn loops_parallel_edges_and_isolated_nodes_count() {
    assert_no_step("delete e(a -> a)", "e(p -> q)");
    assert_steps("delete e(a -> b)", "e(p -> p), e(p -> p)", 2, "e(p -> p)");
    assert_steps("delete a", "p, q, m(r)", 2, "q, m(r)");
    let graphs = [
        "e(p -> q)",
        "e(p -> p), q",
        "e(p -> q), e(p -> q)",
        "e(p -> q), e(q -> p)",
        "e(p -> q), r",
    ]
    .map(graph);
    assert!(
        graphs
            .iter()
            .tuple_combinations()
            .all(|(one, other)| !isomorphic(one, other))
    );
}

#[test]
fn one_label_with_two_arities_never_overlaps() {
    assert_no_step(
        "delete e(a -> b)",
        "e(p), e(p, q), e(-> p, q), e(p -> q, r), e[1](p -> q)",
    );
    let grammar = grammar("rule one { delete e(a) } rule two { delete e(a -> b) }");
    let rules = grammar
        .rules()
        .iter()
        .map(|rule| rule.to_rule().unwrap())
        .collect_vec();
    let pairs = conflicts(&Hypergraphs, &rules, &Budget::default()).pairs;
    assert_eq!(
        pairs.iter().map(|pair| pair.rules).dedup().collect_vec(),
        [[0, 0], [1, 1]]
    );
}

#[test]
fn names_are_never_captured() {
    assert_steps(
        "delete m(a) create e(a -> b), k(n2)",
        "m(b), a, n2",
        1,
        "e(p -> q), k(r), s, t",
    );
    let result = run(&grammar(
        "graph start { m(n1), n2 } rule r { delete m(a) create e(a -> b) }",
    ))
    .graph();
    assert!((0..3).map(|node| result.node_name(node)).all_unique());
}

#[test]
fn negation_follows_the_usual_logic() {
    for (host, p, q) in [
        ("z()", false, false),
        ("z(), p()", true, false),
        ("z(), q()", false, true),
        ("z(), p(), q()", true, true),
    ] {
        let cases = [
            ("forbid z() { forbid p() }", p),
            ("forbid p(), q()", !(p && q)),
            ("forbid z() { forbid p() forbid q() }", p || q),
            ("forbid p() { forbid q() }", !p || q),
        ];
        cases
            .into_iter()
            .for_each(|(condition, holds)| assert_steps(condition, host, holds.into(), host));
    }
}

#[test]
fn a_runaway_rule_ends_at_a_reported_limit() {
    let grammar = grammar("graph start { } rule grow { create a }");
    assert_eq!(run(&grammar).outcome, Outcome::Limit(Limit::Steps));
    let options = dpo_hypergraph::engine::RunOptions::new(Budget::default().with_memory(1 << 20));
    assert_eq!(
        Engine::new(&grammar)
            .run(&graph(""), options)
            .unwrap()
            .outcome,
        Outcome::Limit(Limit::Memory)
    );
}

#[test]
fn nodes_keep_their_names_along_a_derivation() {
    let grammar = grammar(
        "graph start { t[0](a) } rule r { delete x, t[n](x) create t[n + 1](y), u[n](w) when n < 4 }
         condition end { require t[4](x) }",
    );
    let start = grammar.start().unwrap();
    let engine = Engine::new(&grammar);
    let step = |graph: &Hypergraph| {
        grammar.rules()[0]
            .steps(graph)
            .unwrap()
            .pop()
            .map(|step| step.result().clone())
    };
    let states = engine.states(start, Some(Goal::Satisfies(0)), &Budget::default());
    let space = explore(&states, &Options::default()).unwrap();
    let explored = states
        .trace(start, &space, &space.path_to(4))
        .unwrap()
        .graphs()[1..]
        .to_vec();
    for graphs in [std::iter::successors(step(start), step).collect(), explored] {
        assert_eq!(graphs.len(), 4);
        for (before, after) in graphs.iter().tuple_windows() {
            let mut kept = (0..before.edge_count())
                .map(|edge| before.show_edge(edge))
                .filter(|e| e.starts_with('u'));
            assert!(
                kept.all(|edge| after.to_string().contains(&edge)),
                "{before} => {after}"
            );
            assert!(
                (0..after.node_count())
                    .map(|node| after.node_name(node))
                    .all_unique()
            );
        }
    }
}

#[test]
fn a_built_grammar_types_its_graphs() {
    let signature = grammar("sort A, B edge e(A -> B)").signature().clone();
    let build = |items| {
        Grammar::builder()
            .signature(signature.clone())
            .graph("start", graph(items))
            .build()
    };
    assert_isomorphic(
        build("e(a -> b)").unwrap().start().unwrap(),
        &graph("a: A, b: B, e(a -> b)"),
    );
    assert!(
        build("e(a -> a)")
            .unwrap_err()
            .to_string()
            .contains("does not fit")
    );
}
