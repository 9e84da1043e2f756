//! The category of the graphs over a signature: which laws hold with which features, and that grammars step in it.

use dpo_category::theory::shift;
use dpo_category::{
    Category, Condition, Error, MatchKind, Matching, Morphism as _, Overlaps, Pullbacks, Pushouts,
    Rewriting, Rule,
};
use dpo_hypergraph::{Hypergraph, Hypergraphs, Signature};
use dpo_laws::SignatureFeature::{Attributes, SimpleLabels, Subsorts, SymmetricLabels};
use dpo_laws::{SignatureFeature, Status, check};
use itertools::Itertools;

use crate::support::{assert_isomorphic, grammar, graph};

/// What must fail with a simple label, since gluing can identify a new edge with an old one.
const LOST_TO_SIMPLE_LABELS: [&str; 2] =
    ["pushouts along M are pullbacks", "complements are unique"];

/// What fails for the same reason or rests on those laws, but has rarer counterexamples.
const DOUBTFUL_WITH_SIMPLE_LABELS: [&str; 8] = [
    "van Kampen with verticals in M: a pushout on top gives pullbacks in front",
    "the gluing condition is necessary",
    "the inverse rule undoes a step",
    "local Church-Rosser",
    "conditions cross rules",
    "parallelism",
    "concurrency",
    "critical pairs are complete",
];

fn assert_laws(features: &[SignatureFeature]) {
    let signature = SignatureFeature::signature(features);
    let report = check!(signature.category());
    if !features.contains(&SimpleLabels) {
        return report.assert_lawful();
    }
    for (law, status) in report.laws() {
        if LOST_TO_SIMPLE_LABELS.contains(law) {
            assert!(matches!(status, Status::Failed(_)), "{law}\n{report}");
        } else if !DOUBTFUL_WITH_SIMPLE_LABELS.contains(law) {
            assert!(matches!(status, Status::Passed(_)), "{law}\n{report}");
        }
    }
}

macro_rules! laws {
    ($($name:ident: $features:expr,)*) => {$(
        #[test]
        fn $name() {
            assert_laws(&$features);
        }
    )*};
}

laws! {
    subsorts: [Subsorts],
    simple_labels: [SimpleLabels],
    attributes: [Attributes],
    symmetric_labels: [SymmetricLabels],
    all_but_simple_labels: [Subsorts, Attributes, SymmetricLabels],
    all_features: [Subsorts, SimpleLabels, Attributes, SymmetricLabels],
}

#[test]
fn a_condition_shifts_over_a_span_with_several_completions() {
    let mut signature = Signature::default();
    for (lower, upper) in ["C", "D"].into_iter().cartesian_product(["A", "B"]) {
        signature.add_subsort(lower, upper);
        signature.add_subsort(upper, "Top");
    }
    let category = signature.category();
    let arrow = |from: &str, to: &str| {
        let [from, to] = [from, to].map(|sort| graph(&format!("x: {sort}")));
        category.morphism(&from, &to, vec![0], vec![]).unwrap()
    };
    let is_an_a = Condition::require(arrow("Top", "A"));
    let shifted = shift(&category, &is_an_a, &arrow("Top", "B"), MatchKind::Any).unwrap();
    let holds = |sort| shifted.holds(&category, &arrow("B", sort), MatchKind::Any);
    assert_eq!(["B", "C", "D"].map(holds), [false, true, true]);
}

#[test]
fn sorts_without_a_join_or_a_meet_have_no_pullback_and_several_overlaps() {
    let mut signature = Signature::default();
    for (lower, upper) in ["C", "D"].into_iter().cartesian_product(["A", "B"]) {
        signature.add_subsort(lower, upper);
    }
    let category = signature.category();
    let [a, b, c] = ["x: A", "x: B", "x: C"].map(graph);
    let [from_a, from_b] = [&a, &b].map(|own| category.morphism(own, &c, vec![0], vec![]).unwrap());
    assert!(matches!(
        category.pullback(&from_a, &from_b),
        Err(Error::Undefined(_))
    ));
    assert!(Hypergraphs.pullback(&from_a, &from_a).is_err());

    let mut apexes = Vec::new();
    let [left, right] = [&a, &b].map(|own| category.identity(own));
    let _ = category.for_each_overlap(&left, &right, MatchKind::Any, &mut |overlap| {
        apexes.push(overlap.apex().sorts().iter().join(""));
        std::ops::ControlFlow::Continue(())
    });
    assert_eq!(apexes, ["AB", "C", "D"]);
}

#[test]
fn the_objects_are_the_graphs_that_can_be_written() {
    let declared = grammar("abstract A sort B < A edge e(A -> A), s(A, A) simple e symmetric s");
    let category = declared.signature().category();
    let typed = |items: &str| graph(items).typed(declared.signature()).unwrap();
    assert!(category.contains(&typed("x: B, e(x -> x), s(x, x)")));
    for items in [
        "x",
        "x: A",
        "x: B, e(x)",
        "x: B, e(x -> x), e(x -> x)",
        "x: B, s(x, x)",
    ] {
        assert!(!category.contains(&graph(items)), "{items}");
    }
    let undirected = grammar("symmetric s graph start { s(x, y) }");
    assert!(
        !Signature::default()
            .category()
            .contains(undirected.start().unwrap())
    );
}

/// The first step of the grammar's first rule, which must be a double pushout in the category of its signature.
fn double_pushout(text: &str) -> dpo_category::Step<dpo_hypergraph::Morphism> {
    let grammar = grammar(text);
    let category = grammar.signature().category();
    let step = grammar.rules()[0]
        .steps(grammar.start().unwrap())
        .unwrap()
        .remove(0);
    let rule = Rule::new(
        &category,
        step.rule().left.clone(),
        step.rule().right.clone(),
    )
    .unwrap();
    let graphs: [&Hypergraph; 3] = [
        rule.left().codomain(),
        rule.right().codomain(),
        step.result(),
    ];
    assert!(graphs.iter().all(|graph| category.contains(graph)));
    assert_isomorphic(
        category.apply(&rule, step.matched()).unwrap().result(),
        step.result(),
    );
    step
}

#[test]
fn a_node_that_a_merge_makes_more_special_is_kept_with_its_edges() {
    let step = double_pushout(
        "sort Dog < Animal edge likes(Animal -> Animal), m(Animal)
         graph start { a: Animal, b: Animal, d: Dog, m(a), likes(b -> a) }
         rule r { keep m(x), y: Dog merge x = y }",
    );
    assert!(Hypergraphs.inverse(&step.track().left).is_some());
    let along_m = [step.interface(), &step.rule().right];
    assert_isomorphic(
        Hypergraphs.pushout(along_m[0], along_m[1]).unwrap().apex(),
        step.result(),
    );
    let whole = Hypergraphs.identity(step.result());
    assert_eq!(
        Hypergraphs
            .pullback(&whole, &step.track().right)
            .unwrap()
            .apex(),
        step.host()
    );
    assert_eq!(step.track().right.nodes().images(), [0, 1, 0]);
    assert_eq!(
        step.result().to_string(),
        "{a: Dog, b: Animal, m(a), likes(b -> a)}"
    );
}

#[test]
fn the_rule_for_a_step_lists_the_attributes_that_go() {
    let step = double_pushout(
        "attribute name graph start { m(a), name[1](a), name[2](a) } rule r { delete x, m(x) }",
    );
    assert_eq!(step.matched().domain().edge_count(), 3);
    assert_eq!(step.result().node_count(), 0);
}
