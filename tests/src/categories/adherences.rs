//! The search for the adherences of PBPO+ finds them all, with little work.

use std::ops::ControlFlow;

use dpo_category::approaches::{PbpoPlus, PbpoRule, Semantics};
use dpo_category::combinators::Coslice;
use dpo_category::explore::{Options, RuleSystem, explore};
use dpo_category::finite::{Labelled, Structure, Structures};
use dpo_category::program::{Control, Program};
use dpo_category::{
    Budget, Category, Derivation, Initial, MatchKind, Matching, Morphism, Product, Pullbacks,
    Slice, Span,
};
use dpo_hypergraph::Hypergraphs;
use dpo_jungle::Jungles;
use dpo_laws::{Generate, SignatureFeature, property};
use dpo_presheaf::{Presheaves, Schema, SimpleGraphs};

use super::orders::{Bits, nodes};
use super::semantics::graphs::{Graphs, Plain, plain};
use crate::support::graph;

/// The rule with this typing of its left side that changes nothing.
fn idle<C: Pullbacks + Matching>(category: &C, typing: &C::Morphism) -> PbpoRule<C::Morphism> {
    let same = category.identity(typing.domain());
    let legs = Span {
        left: same.clone(),
        right: same,
    };
    let types = category.identity(typing.codomain());
    PbpoRule::new(category, legs, [typing.clone(), typing.clone()], types).unwrap()
}

/// It panics if that takes more than a little work.
fn adherences<C: Pullbacks + Matching>(
    category: &C,
    matched: &C::Morphism,
    typing: &C::Morphism,
) -> Vec<C::Morphism> {
    let mut found = Vec::new();
    let budget = Budget::default().with_work(2000);
    let flow = idle(category, typing).for_each_adherence(category, matched, &budget, &mut |own| {
        found.push(own);
        ControlFlow::Continue(())
    });
    assert_eq!(flow, Ok(ControlFlow::Continue(())));
    found
}

/// The reference tries all extensions, and keeps those whose square is a pullback.
fn agrees_with_the_definition<C: Generate + Pullbacks>(category: &C) {
    property(300, |choices| {
        let left = category.object(choices);
        let matched = category.morphism_from(&left, choices);
        // Types that extend the host often have an adherence.
        let wider = category.morphism_from(matched.codomain(), choices);
        let typing = if choices.one_in(3) {
            category.morphism_from(&left, choices)
        } else {
            category.compose(&matched, &wider).unwrap()
        };
        if !category.is_injective(&matched) || !category.is_injective(&typing) {
            return false;
        }
        let mut wanted = Vec::new();
        let _ = category.for_each_extension(&matched, &typing, MatchKind::Any, &mut |own| {
            let over_left = category.pullback(&own, &typing).unwrap().right;
            if category.is_injective(&over_left) && category.inverse(&over_left).is_some() {
                wanted.push(own);
            }
            ControlFlow::Continue(())
        });
        if wanted.len() > 500 {
            return false;
        }
        let found = adherences(category, &matched, &typing);
        assert_eq!(found.len(), wanted.len(), "{matched:?} and {typing:?}");
        assert!(wanted.iter().all(|own| found.contains(own)));
        !found.is_empty() && category.size(&left) < category.size(matched.codomain())
    });
}

#[test]
fn each_category_finds_the_adherences_of_the_definition() {
    use SignatureFeature::{Subsorts, SymmetricLabels};
    agrees_with_the_definition(&Structures::graphs(Bits(&[0, 1, 2, 3])));
    agrees_with_the_definition(&Hypergraphs);
    agrees_with_the_definition(&Jungles);
    agrees_with_the_definition(&SimpleGraphs::EdgeReflecting);
    agrees_with_the_definition(&Presheaves::new(Schema::symmetric_graphs()));
    let signature = SignatureFeature::signature(&[Subsorts, SymmetricLabels]);
    agrees_with_the_definition(&signature.category());
    let types = graph("e(a -> b), e(b -> b), m(a)");
    agrees_with_the_definition(&Slice::new(Hypergraphs, types));
    agrees_with_the_definition(&Coslice::new(Structures::plain(), nodes(&[()])));
    let sets = Presheaves::new(Schema::sets());
    agrees_with_the_definition(&Product(sets, Structures::plain()));
}

fn path(nodes: usize) -> Plain {
    let edges: Vec<_> = (1..nodes).map(|node| [node - 1, node]).collect();
    plain(nodes, &edges)
}

fn long_contexts_take_little_work(category: &impl Graphs) {
    let node = plain(1, &[]);
    let count = |host: &Plain, types: &Plain| {
        let [matched, typing] = [host, types].map(|own| category.map(&node, own, &[0], &[]));
        adherences(category, &matched, &typing).len()
    };
    let complete = plain(2, &[[0, 0], [0, 1], [1, 0], [1, 1]]);
    assert_eq!(count(&path(2000), &complete), 1);

    // Each edge has two types to choose from, but the last one leads back to the match, and has none.
    let mut ring = path(2000);
    ring.edges.push([1999, 0]);
    assert_eq!(count(&ring, &plain(2, &[[0, 1], [1, 1], [1, 1]])), 0);

    // Node 2 is a dead end, which only the last node of the path may take.
    assert_eq!(count(&path(2000), &plain(3, &[[0, 1], [1, 2], [1, 1]])), 2);
}

#[test]
fn the_work_is_linear_in_the_context() {
    long_contexts_take_little_work(&Structures::plain());
    long_contexts_take_little_work(&Hypergraphs);
    long_contexts_take_little_work(&Presheaves::new(Schema::directed_graphs()));
}

#[test]
fn a_slice_never_tries_another_type() {
    let graphs = Structures::plain();
    let [two, many] = [2, 200].map(|count| graphs.graph(&plain(count, &[])));
    let slice = Slice::new(graphs.clone(), two.clone());
    let host = graphs.morphism(&many, &two, [0, 1].repeat(100)).unwrap();
    let [matched, typing] = [&host, &graphs.identity(&two)].map(|own| slice.initial_morphism(own));
    assert_eq!(adherences(&slice, &matched, &typing).len(), 1);
}

#[test]
fn a_coslice_searches_as_its_base_does() {
    let graphs = Structures::plain();
    let node = plain(1, &[]);
    let pointed = Coslice::new(graphs.clone(), graphs.graph(&node));
    let ends = [path(200), plain(2, &[[0, 0], [0, 1], [1, 0], [1, 1]])];
    let [matched, typing] =
        ends.map(|own| pointed.initial_morphism(&graphs.map(&node, &own, &[0], &[])));
    assert_eq!(adherences(&pointed, &matched, &typing).len(), 1);
}

#[test]
fn a_rule_relabels_where_matches_may_raise_labels() {
    let graphs = Structures::graphs(Bits(&[0, 1, 2, 3]));
    let map = |from: &[u8], to: &[u8]| {
        let images = (0..from.len()).collect();
        graphs.morphism(&nodes(from), &nodes(to), images).unwrap()
    };
    // The first node has any label, loses it and gets 2. The second is the type of the context.
    let legs = Span {
        left: map(&[0], &[0]),
        right: map(&[0], &[2]),
    };
    let typings = [map(&[0], &[3, 3]), map(&[0], &[0, 3])];
    let rules = [PbpoRule::new(&graphs, legs, typings, map(&[0, 3], &[3, 3])).unwrap()];
    let pbpo = PbpoPlus(&graphs);
    let budget = Budget::default();
    let steps = pbpo
        .steps_within(&rules[0], &nodes(&[1, 3]), &budget)
        .unwrap();
    let results: Vec<_> = steps.iter().map(|step| step.result().labels()).collect();
    assert_eq!(results, [[2, 3], [1, 2]]);

    let system = RuleSystem::new(&pbpo, &rules, nodes(&[1, 3]));
    assert_eq!(
        explore(&system, &Options::default())
            .unwrap()
            .states()
            .len(),
        4
    );
    let mut derivation = Derivation::new(nodes(&[1]));
    let once = Control::new(&Program::Rule(0), &[]).unwrap();
    once.run(&pbpo, &rules, &mut derivation, &budget).unwrap();
    assert_eq!(derivation.result(), &nodes(&[2]));
}

#[test]
fn labels_without_a_join_give_no_step() {
    let graphs = Structures::graphs(Bits(&[0, 1, 2]));
    let node = |label| Labelled::new(Structure::graph(1, []), vec![label]).unwrap();
    let raise = |label| graphs.morphism(&node(0), &node(label), vec![0]).unwrap();
    let legs = Span {
        left: raise(0),
        right: raise(2),
    };
    let rule = PbpoRule::new(
        &graphs,
        legs,
        [raise(1), raise(1)],
        graphs.identity(&node(1)),
    );
    let count = |label| {
        let steps = rule
            .clone()
            .unwrap()
            .steps(&graphs, &raise(label), &Budget::default());
        steps.unwrap().len()
    };
    assert_eq!([count(0), count(1)], [1, 0]);
}
