//! What each reader makes of its sample.

use dpo_formats::{Document, Source};
use dpo_jungle::TermGraph;
use dpo_jungle::eval::Evaluator;

use super::content;
use crate::support::{assert_isomorphic, case, graph, problem, read, run, steps};

fn sample(name: &str) -> String {
    case(&format!("formats/{name}"))
}

#[test]
fn graphs_mean_what_the_manual_says() {
    for (name, items) in [
        (
            "graph.host",
            r#"label["e", -1](a), red(a), root(a), e[7](a -> b), e_dashed(b -> b)"#,
        ),
        ("graph.json", r#"a: Café, t[1, "x"](a -> b, b)"#),
        ("graph.graphml", "a: Café, e(a -> b), m(b)"),
        (
            "graph.dot",
            "a: Café, road[3](a -> b), road[3](b -> c), e(c -> a)",
        ),
    ] {
        let Document::Graph(found) = read(name, &sample(name)) else {
            panic!("{name} holds no graph")
        };
        assert_isomorphic(&found, &graph(items));
    }
}

#[test]
fn systems_have_their_rules() {
    for (name, rules) in [
        ("system.trs", "+(zéro, y) -> y\n+(s(x), y) -> s(+(x, y))"),
        ("system.ari", "s'(s'(x)) -> zéro"),
        ("system.xml", "é(x) -> x"),
    ] {
        assert_eq!(content(name, sample(name).as_bytes()).unwrap(), rules);
    }
}

#[test]
fn agg_layers_and_priorities_order_the_rules() {
    let result = |text: &str| {
        let Document::Grammar(grammar) = read("grammar.ggx", text) else {
            panic!("no grammar")
        };
        run(&grammar).graph()
    };
    assert_isomorphic(
        &result(&sample("grammar.ggx")),
        &graph("a: Café, b: Café, next(a -> a), next(b -> b)"),
    );
    // Priority 0 comes last, and else the least comes first.
    let by_priority = sample("grammar.ggx").replace("\"layered\"", "\"priority\"");
    assert_eq!(result(&by_priority).edges().len(), 2);
    let later = by_priority.replace(r#""priority" TagValue="1""#, r#""priority" TagValue="2""#);
    assert_isomorphic(
        &result(&later.replace(r#""priority" TagValue="0""#, r#""priority" TagValue="1""#)),
        &graph(""),
    );
}

#[test]
fn what_is_passed_over_gets_a_warning() {
    for (name, text, warning) in [
        (
            "a.ggx",
            &*sample("grammar.ggx").replace("\"NACs\"", "\"PACs\""),
            "NACs is off",
        ),
        (
            "a.hgr",
            "rule r { delete e(from -> to) create e(to -> form) }",
            "`form`",
        ),
        ("a.hgr", "rule r { keep m(a) forbid m(a) }", "never"),
        (
            "a.hgr",
            "graph start { m(a) } rule r { delete k(a) }",
            "never",
        ),
    ] {
        let source = Source::from_text(name, text);
        source.check(None).unwrap();
        let warnings = source.take_warnings();
        assert!(
            warnings.iter().any(|found| found.cause.contains(warning)),
            "{text}: {warnings:?}"
        );
    }
}

#[test]
fn both_rec_dialects_evaluate_alike() {
    let other = sample("system.rec")
        .replace(" = ", " -><- ")
        .replace(" <> ", " ->/<- ")
        .replace('#', "%");
    for text in [sample("system.rec"), other] {
        let problem = problem(
            "a.rec",
            &text.replace("half(s(s(zéro)))", "half(s(s(s(s(zéro)))))"),
        );
        let evaluation = Evaluator::new(&problem.system, Default::default())
            .unwrap()
            .evaluate(&TermGraph::tree(&problem.terms[0]), &steps(99));
        assert_eq!(
            evaluation
                .unwrap()
                .normal_form()
                .unwrap()
                .show(problem.system.signature())
                .to_string(),
            "s(half(s(s(zéro))))"
        );
    }
}
