//! The crate `dpo` with serde, petgraph and QuickCheck, as a user would write it.

use dpo::category::Product;
use dpo::category::finite::{PartialLabels, Structures};
use dpo::formats::DiagnosticKind;
use dpo::hypergraph::petgraph::{Digraph, from_rule, to_rule};
use dpo::jungle::Jungles;
use dpo::laws::arbitrary::{
    AnyMatch, AnyMorphism, AnyObject, AnyRule, AnySpanAlongM, Fixture, PetriNets,
    SemiSimplicialSets, Sets,
};
use dpo::prelude::*;
use dpo::presheaf::{Misfit, SchemaError, SimpleGraphs};
use dpo::prover::proof::{GrammarProof, Proof};
use quickcheck::{Arbitrary, Gen};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::support::{grammar, isomorphic, system};

fn reread<T: Serialize + DeserializeOwned>(value: &T) -> T {
    serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
}

fn samples<T: Arbitrary>() -> impl Iterator<Item = T> {
    (0..100).map(|seed| T::arbitrary(&mut Gen::from_size_and_seed(10, seed)))
}

#[test]
fn graphs_instances_and_rules_read_back_through_serde() {
    assert!(samples::<AnyRule<Hypergraphs>>().all(|rule| reread(&*rule) == *rule));
    assert!(samples::<AnyRule<SemiSimplicialSets>>().all(|rule| reread(&*rule) == *rule));
    let grammar =
        grammar("rule r { delete v[n](a) create v[n + 1](a) forbid e(a -> b) { when n < 2 } }");
    let clauses = grammar.rules()[0].clauses().to_vec();
    assert_eq!(reread(&clauses), clauses);
    let schema = Schema::directed_graphs()
        .with_value("length", "edge", ValueType::Int)
        .unwrap();
    let roads = NamedInstance::from_items(&schema, [element("", "edge", ["a", "b"]).with_value(3)])
        .unwrap();
    assert_eq!(reread(&roads).to_string(), "{edge[3](a, b)}");
}

#[test]
fn serde_refuses_what_is_no_graph() {
    let text =
        r#"{"nodes": [], "edges": [{"label": "e", "values": [], "sources": [0], "targets": []}]}"#;
    assert!(
        serde_json::from_str::<Hypergraph>(text)
            .unwrap_err()
            .to_string()
            .contains("does not exist")
    );
}

#[test]
fn graphs_and_rules_come_back_from_petgraph() {
    for graph in samples::<AnyObject<Hypergraphs>>() {
        assert!(isomorphic(
            &Hypergraph::try_from(&Digraph::from(&*graph)).unwrap(),
            &graph
        ));
    }
    let rules: Vec<_> = samples::<AnyRule<Hypergraphs>>()
        .filter_map(|rule| Some((to_rule(&from_rule(&rule).ok()?).unwrap(), rule)))
        .collect();
    for (back, rule) in &rules {
        assert!(
            isomorphic(back.left().codomain(), rule.left().codomain())
                && isomorphic(back.right().codomain(), rule.right().codomain())
        );
        assert!(isomorphic(back.left().domain(), rule.left().domain()));
    }
    assert!(rules.len() > 30);
}

fn assert_shrinks_to_matches<F: Fixture<Category: Rewriting>>() {
    let category = F::category();
    let mut smaller = 0;
    for redex in samples::<AnyMatch<F>>().take(20) {
        for redex in redex.shrink().take(20).chain([redex.clone()]) {
            assert!(
                category.is_morphism(&redex.matched)
                    && category.apply(&redex.rule, &redex.matched).is_ok()
            );
            smaller += 1;
        }
    }
    assert!(smaller > 100);
}

#[test]
fn a_match_of_every_instance_stays_one_as_it_shrinks() {
    assert_shrinks_to_matches::<Hypergraphs>();
    assert_shrinks_to_matches::<Jungles>();
    assert_shrinks_to_matches::<PetriNets>();
    assert_shrinks_to_matches::<Product<Sets, SimpleGraphs>>();
    assert_shrinks_to_matches::<Structures<PartialLabels<bool>>>();
}

#[test]
fn a_counterexample_shrinks_to_a_few_items() {
    let fails = |f: &AnyMorphism<Hypergraphs>| !f.nodes().is_injective();
    let first = samples()
        .filter(fails)
        .max_by_key(|f| Hypergraphs.size(f.codomain()));
    let last = std::iter::successors(first, |f| f.shrink().find(fails))
        .last()
        .unwrap();
    assert!(Hypergraphs.size(last.domain()) <= 4, "{last:?}");
}

quickcheck::quickcheck! {
    fn pushouts_along_m_keep_m(span: AnySpanAlongM<Hypergraphs>) -> bool {
        Hypergraphs.is_in_m(&Hypergraphs.pushout(&span.left, &span.right).unwrap().right)
    }
}

#[test]
fn errors_have_kinds() {
    let kind =
        |name: &str, text: &str| Source::from_text(name, text).read(None).unwrap_err().kind();
    assert_eq!(kind("g.hgr", "graph {"), DiagnosticKind::Invalid);
    assert_eq!(
        kind("g.json", r#"{"version": 9, "nodes": [], "edges": []}"#),
        DiagnosticKind::Unsupported
    );
    assert_eq!(
        Schema::sets().with_sort("element").unwrap_err(),
        SchemaError::SortTwice("element".into())
    );
    let one_way = NamedInstance::from_items(
        &Schema::symmetric_graphs(),
        [element("e", "edge", ["a", "b", "e"])],
    );
    assert!(matches!(
        *one_way.unwrap_err().cause,
        Misfit::BrokenEquation { number: 1, .. }
    ));
}

#[test]
fn a_verdict_gives_its_proof() {
    let budget = Budget::default();
    let verdict = dpo::prover::termination(
        &system("f(x) -> g(f(x))"),
        dpo::prover::Model::Term,
        &budget,
    )
    .unwrap();
    assert!(matches!(verdict.proof(), Some(Proof::Loop(terms)) if terms.len() == 2));
    let verdict = dpo::prover::grammar_confluence(&grammar("rule r { delete m(a) }"), &budget);
    assert!(matches!(
        verdict.grammar_proof(),
        Some(GrammarProof::Joined(_))
    ));
}
