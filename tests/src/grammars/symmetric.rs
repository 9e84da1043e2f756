//! Symmetric labels: how they are written, and what the textbook's steps make of them.

use dpo_category::{Canonical, MatchKind, Matching};
use dpo_formats::Source;
use dpo_hypergraph::petgraph::Digraph;
use dpo_hypergraph::{Hypergraph, Hypergraphs};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use crate::support::{assert_isomorphic, grammar, graph};

fn undirected(items: &str) -> Hypergraph {
    let text = format!("symmetric b graph start {{ {items} }}");
    grammar(&text).start().unwrap().clone()
}

/// The result of each step of the first rule from the start graph, with `b` symmetric.
fn results(text: &str) -> Vec<Hypergraph> {
    let grammar = grammar(&format!("symmetric b\n{text}"));
    let rule = &grammar.rules()[0];
    let steps = rule.steps(grammar.start().unwrap()).unwrap();
    steps.iter().map(|step| step.result().clone()).collect()
}

fn error(text: &str) -> String {
    let read = Source::from_text("test.hgr", text).read(None);
    read.err().unwrap().to_string()
}

#[test]
fn all_ways_to_write_an_edge_give_one_graph() {
    for items in ["x, y, b(y, x)", "b(x -> y)", "x, y, b(y -> x)"] {
        assert_eq!(undirected(items), undirected("b(x, y)"));
        assert_eq!(undirected(items).to_string(), "{b(x, y)}");
    }
    assert_ne!(undirected("b(x, y)"), graph("b(x, y)"));
    assert_eq!(undirected("b(x, y), b(y, x)").edge_count(), 2);
    let simple = grammar("symmetric b simple b graph start { b(x, y), b(y, x) }");
    assert_eq!(simple.start().unwrap().edge_count(), 1);
}

#[test]
fn a_symmetric_edge_has_two_nodes() {
    for (text, place) in [
        ("graph g { b(x, y, z) }", ":2:11"),
        ("rule r { keep x forbid b(x) }", ":2:24"),
        ("sort A edge b(A)", ":2:13"),
    ] {
        let error = error(&format!("symmetric b\n{text}"));
        assert!(
            error.contains("two nodes") && error.contains(place),
            "{error}"
        );
    }
}

#[test]
fn a_declaration_admits_either_order() {
    let declared = "sort A, B, C edge b(A -> B)";
    let rule = "rule r { keep x: A delete b(y, x) }";
    let found = results(&format!(
        "{declared} {rule} graph start {{ p: B, b(p -> q) }}"
    ));
    assert_eq!(
        found.iter().map(Hypergraph::sorts).collect_vec(),
        [["B", "A"]]
    );
    let unfit = error(&format!(
        "{declared} symmetric b graph g {{ p: A, q: A, b(p, q) }}"
    ));
    assert!(unfit.contains("its declaration, `b(A, B)`"), "{unfit}");
}

#[test]
fn further_labels_become_symmetric_unless_they_are_declared() {
    let rule = "rule r { delete b(x -> y) }";
    let open = grammar(rule).with_symmetric(["b"]).unwrap();
    assert_eq!(
        open.rules()[0].steps(&undirected("b(p, q)")).unwrap().len(),
        2
    );
    let declared = grammar(&format!("sort A edge b(A -> A) {rule}"));
    assert!(undirected("b(p, q)").typed(declared.signature()).is_err());
    assert!(declared.with_symmetric(["b"]).is_err());
    assert!(
        grammar("rule r { delete b(x) }")
            .with_symmetric(["b"])
            .is_err()
    );
}

#[test]
fn patterns_paths_and_degrees_go_both_ways() {
    for (rule, items, count) in [
        ("delete b(x, y)", "b(p, q)", 2),
        ("delete b(x, y)", "b(p, p)", 1),
        ("delete b(x, x)", "b(p, q)", 0),
        ("delete y, b(x, y)", "b(p, q), b(q, r)", 2),
        ("keep x, y forbid b(y -> x)", "b(p, q)", 2),
        (
            "keep m(x), y require (b . b)(x -> y)",
            "m(r), b(p, q), b(q, r)",
            2,
        ),
        (
            "keep m(x), y require (-b)+(x -> y)",
            "m(p), b(p, q), b(r, q), s",
            3,
        ),
        ("keep x, y require ?(x -> y)", "b(p, q), t(p, r)", 2),
        (
            "keep x when indegree(x) == 2 and outdegree(x) == 2",
            "b(p, q), b(q, r), b(s, s)",
            2,
        ),
        (
            "keep x when count(b(x, y)) == 1",
            "b(p, q), b(q, r), b(s, s)",
            3,
        ),
    ] {
        let found = results(&format!("rule r {{ {rule} }} graph start {{ {items} }}"));
        assert_eq!(found.len(), count, "{rule} in {items}");
    }
    let wildcard = "sort A edge b(A, A), e(A -> A) rule r { delete ?l(x -> y) }";
    assert_eq!(
        results(&format!("{wildcard} graph start {{ b(p, q), e(p -> q) }}")).len(),
        3
    );
}

#[test]
fn warnings_and_the_check_of_paths_know_of_no_direction() {
    let warnings = |rule: &str| {
        let text = format!("symmetric b graph start {{ b(p, q) }} rule r {{ {rule} }}");
        grammar(&text).warnings().len()
    };
    assert_eq!(warnings("delete b(x -> y) require b+(y -> x)"), 0);
    assert_eq!(warnings("keep b(x, y) forbid b(y, x)"), 1);
    let path = "graph start { b(p, q) } rule r { keep x require b+(x -> x) }";
    assert!(error(path).contains("another shape"));
}

#[test]
fn each_approach_has_its_result() {
    for (head, rule, items, wanted) in [
        (
            "simple b",
            "keep m(x), k(y) create b(y, x)",
            "m(p), k(q), b(p, q)",
            "m(p), k(q), b(p, q)",
        ),
        (
            "simple b",
            "keep m(x), k(y) merge x = y",
            "m(p), r, k(q), b(p, r), b(r, q)",
            "m(p), k(p), b(p, r)",
        ),
        (
            "attribute b",
            "delete x, m(x)",
            "b(p, q), m(q), b(q, r)",
            "p, r",
        ),
        (
            "",
            "delete x, m(x) forall { delete b(x, y) create k(y) }",
            "b(p, q), m(q), b(q, r)",
            "k(p), k(r)",
        ),
        (
            "rewriting spo",
            "delete x, m(x)",
            "b(p, q), m(q), b(q, r), b(r, p)",
            "b(p, r)",
        ),
        (
            "rewriting sqpo",
            "delete m(x) clone y = x",
            "b(p, q), m(q), b(q, q), b(q, r)",
            "b(p, q), b(p, t), b(q, q), b(t, t), b(q, t), b(q, r), b(t, r)",
        ),
    ] {
        let found = results(&format!(
            "{head} rule r {{ {rule} }} graph start {{ {items} }}"
        ));
        assert_eq!(found.len(), 1, "{rule}");
        assert_isomorphic(&found[0], &undirected(wanted));
    }
}

/// A graph on three nodes whose three edges all have the label `b`, and the same with each edge as two directed ones.
fn random_pair(choices: &mut Choices) -> [Hypergraph; 2] {
    let edges = [(); 3].map(|()| [choices.below(3), choices.below(3)]);
    let items = |show: fn(&[usize; 2]) -> String| {
        let nodes = ["n0, n1, n2".to_owned()];
        nodes.into_iter().chain(edges.iter().map(show)).join(", ")
    };
    [
        undirected(&items(|[one, other]| format!("b(n{one}, n{other})"))),
        graph(&items(|[one, other]| {
            format!("b(n{one} -> n{other}), b(n{other} -> n{one})")
        })),
    ]
}

#[test]
fn keys_and_isomorphisms_agree_with_edges_in_both_directions() {
    property(300, |choices| {
        let [[one, one_doubled], [other, other_doubled]] = [(); 2].map(|()| random_pair(choices));
        let wanted = Hypergraphs
            .isomorphism(&one_doubled, &other_doubled)
            .is_some();
        let embeds = !Hypergraphs
            .morphisms(&one, &other, MatchKind::Injective)
            .is_empty();
        assert_eq!(Hypergraphs.isomorphism(&one, &other).is_some(), wanted);
        assert_eq!(embeds && one.edge_count() == other.edge_count(), wanted);
        assert_eq!(
            Hypergraphs.canonical_key(&one) == Hypergraphs.canonical_key(&other),
            wanted
        );
        wanted
    });
}

#[test]
fn serde_and_petgraph_keep_symmetric_edges() {
    let graph = undirected("b[1](x, y), e(x -> y), b(y, y), t(x, y)");
    let text = serde_json::to_string(&graph).unwrap();
    assert!(text.contains(r#""sources":[0],"targets":[1]}"#), "{text}");
    assert_eq!(serde_json::from_str::<Hypergraph>(&text).unwrap(), graph);
    assert!(serde_json::from_str::<Hypergraph>(&text.replace("[1,1]", "[1]")).is_err());
    assert_eq!(Hypergraph::try_from(&Digraph::from(&graph)).unwrap(), graph);
}

#[test]
fn the_textbook_refuses_a_host_that_has_a_symmetric_label_with_a_direction() {
    let grammar = grammar("symmetric bond rule r { delete bond(x, y) }");
    let host = graph("bond(a, b)");
    let rule = &grammar.rules()[0];
    assert_eq!(
        rule.steps(&host).unwrap_err().kind(),
        dpo_hypergraph::ValueErrorKind::IllTyped
    );
    assert_eq!(
        rule.steps(&host.typed(grammar.signature()).unwrap())
            .unwrap()
            .len(),
        2
    );
}
