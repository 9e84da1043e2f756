//! The single pushout, the sesqui-pushout and AGREE on structures with labels.

use dpo_category::approaches::{
    Agree, AgreeRule, Obstacle, Semantics, SesquiPushout, SinglePushout, sesqui_pushout,
};
use dpo_category::explore::{Options, RuleSystem, explore};
use dpo_category::finite::{Labelled, LabelledMap, PartialLabels, Structure, Structures};
use dpo_category::theory::parallel_independence;
use dpo_category::{Budget, Category, Error, Matching, Morphism, Refusal, Rule, Span, Stopped};
use dpo_laws::{Choices, Generate, Kit, property};
use itertools::{Itertools, iproduct};

use super::orders::{Bits, nodes, raise};

const SQUARE: Bits = Bits(&[0, 1, 2, 3]);
const DIAMOND: Bits = Bits(&[0, 1, 2, 4, 7]);
const TOPLESS: Bits = Bits(&[0, 1, 2]);

/// The nodes come first among the labels.
fn graph<T>(nodes: usize, edges: &[[usize; 2]], labels: Vec<T>) -> Labelled<T> {
    Labelled::new(Structure::graph(nodes, edges.to_vec()), labels).unwrap()
}

/// The rule that takes `bits` away from a node.
fn revoke(graphs: &Structures<Bits>, bits: u8) -> Rule<LabelledMap<u8>> {
    let left = raise(graphs, 0, bits).right().clone();
    Rule::cloning(left.clone(), graphs.identity(left.domain())).unwrap()
}

#[test]
fn the_laws_of_the_approaches_hold_with_labels() {
    for labels in [SQUARE, DIAMOND, TOPLESS] {
        let graphs = Structures::graphs(labels);
        let kit = Kit::new(&graphs)
            .with_partial_pushouts()
            .with_final_complements();
        let kit = kit
            .with_classifiers()
            .with_approaches()
            .with_typed_contexts();
        let report = kit.run();
        report.assert_lawful();
        let is_left_out = report.to_string().contains("no label is above all others");
        assert_eq!(is_left_out, labels.0 == TOPLESS.0, "{report}");
    }
}

#[test]
fn a_left_leg_takes_away_just_what_it_raises() {
    let graphs = Structures::graphs(SQUARE);
    let rules = [revoke(&graphs, 1), revoke(&graphs, 2)];
    let sesqui = SesquiPushout(&graphs);
    let host = graph(1, &[[0, 0]], vec![3, 3]);
    let step = sesqui.first_step_within(&rules[0], &host, &Budget::default());
    assert_eq!(step.unwrap().unwrap().result().labels(), [2, 3]);
    let space = explore(&RuleSystem::new(&sesqui, &rules, host), &Options::default()).unwrap();
    assert_eq!((space.states().len(), space.finals().len()), (4, 1));
}

#[test]
fn without_a_greatest_rest_there_is_no_step() {
    let graphs = Structures::graphs(DIAMOND);
    let result = |label| {
        let matched = raise(&graphs, 1, label).right().clone();
        let step = sesqui_pushout(&graphs, &revoke(&graphs, 1), &matched, &Budget::default());
        step.map(|step| step.result().clone())
    };
    assert_eq!(result(1), Ok(nodes(&[0])));
    assert_eq!(
        result(7),
        Err(Refusal::Gluing(Obstacle::Label("v0".into())))
    );
}

#[test]
fn one_item_cannot_both_keep_and_lose_a_label() {
    let graphs = Structures::graphs(SQUARE);
    let left = graphs
        .morphism(&nodes(&[0, 1]), &nodes(&[1, 1]), vec![0, 1])
        .unwrap();
    let matched = graphs
        .morphism(left.codomain(), &nodes(&[3]), vec![0, 0])
        .unwrap();
    let rule = Rule::cloning(left.clone(), graphs.identity(left.domain())).unwrap();
    assert_eq!(
        sesqui_pushout(&graphs, &rule, &matched, &Budget::default()),
        Err(Refusal::Gluing(Obstacle::Conflict(
            "v1".into(),
            "v0".into()
        )))
    );
}

#[test]
fn the_single_pushout_relabels_and_deletes_in_context() {
    // Neither label is listed. A red node turns blue, and its neighbour goes with all its edges.
    let graphs = Structures::graphs(PartialLabels(Vec::new()));
    let [red, blue] = [Some("red"), Some("blue")];
    let left = graphs.morphism(&nodes(&[None]), &graph(2, &[[0, 1]], vec![red; 3]), vec![0]);
    let right = graphs.morphism(&nodes(&[None]), &nodes(&[blue]), vec![0]);
    let rule = Rule::new(&graphs, left.unwrap(), right.unwrap()).unwrap();
    let host = graph(2, &[[0, 1], [1, 1], [0, 0]], vec![red; 5]);
    let budget = Budget::default();
    for steps in [
        SinglePushout(&graphs).steps_within(&rule, &host, &budget),
        SesquiPushout(&graphs).steps_within(&rule, &host, &budget),
    ] {
        let step = steps.unwrap().into_iter().exactly_one().unwrap();
        assert_eq!(step.result(), &graph(1, &[[0, 0]], vec![blue, red]));
    }
}

/// An edge that leaves the node keeps at most the label 1. Node 1 stands for the context, which has labels up to `top`.
fn filter(graphs: &Structures<Bits>, top: u8) -> AgreeRule<LabelledMap<u8>> {
    let node = nodes(&[0]);
    let allowed = graph(2, &[[0, 1], [1, 1]], vec![0, top, 1, top]);
    let keep = Span {
        left: graphs.identity(&node),
        right: graphs.identity(&node),
    };
    AgreeRule::new(
        graphs,
        keep,
        graphs.morphism(&node, &allowed, vec![0]).unwrap(),
    )
    .unwrap()
}

#[test]
fn agree_bounds_the_labels_of_the_context_and_needs_a_greatest_one() {
    let budget = Budget::default();
    let graphs = Structures::graphs(SQUARE);
    let host = graph(2, &[[0, 1], [1, 1]], vec![0, 2, 3, 3]);
    let steps = Agree(&graphs).steps_within(&filter(&graphs, 3), &host, &budget);
    let step = steps.unwrap().into_iter().exactly_one().unwrap();
    assert_eq!(step.result().labels(), [0, 2, 1, 3]);

    let graphs = Structures::graphs(TOPLESS);
    let steps = Agree(&graphs).steps_within(&filter(&graphs, 1), &nodes(&[0]), &budget);
    assert!(
        matches!(steps, Err(Stopped::Failed(Error::Undefined(why))) if why.contains("above all"))
    );
}

/// A rule on one or two nodes that may lower, clone, raise and merge.
fn random_rule(graphs: &Structures<Bits>, choices: &mut Choices) -> Rule<LabelledMap<u8>> {
    let labels = (0..=choices.below(2)).map(|_| choices.below(3) as u8);
    let left = graphs.morphism_into(&nodes(&labels.collect_vec()), choices);
    let right = graphs.morphism_from(left.domain(), choices);
    Rule::cloning(left, right).unwrap()
}

#[test]
fn lowering_and_raising_one_label_are_dependent() {
    let graphs = Structures::graphs(SQUARE);
    let sesqui = SesquiPushout(&graphs);
    let rules = [revoke(&graphs, 1), raise(&graphs, 0, 1)];
    let [lowers, raises] = rules.each_ref().map(|rule| {
        let steps = sesqui.steps_within(rule, &nodes(&[1, 0]), &Budget::default());
        steps.unwrap()
    });
    let is_independent = |node: usize| {
        parallel_independence(&sesqui, (&rules[0], &lowers[0]), (&rules[1], &raises[node])).is_ok()
    };
    assert_eq!([is_independent(0), is_independent(1)], [false, true]);
}

#[test]
fn independent_steps_that_change_labels_commute() {
    let graphs = Structures::graphs(SQUARE);
    let sesqui = SesquiPushout(&graphs);
    property(400, |choices| {
        let rules = [(); 2].map(|()| random_rule(&graphs, choices));
        let host = graph(2, &[[0, 1]], vec![3, choices.below(4) as u8, 1]);
        let steps = rules.each_ref().map(|rule| {
            let steps = sesqui.steps_within(rule, &host, &Budget::default());
            steps.unwrap()
        });
        let mut has_commuted = false;
        for (one, other) in iproduct!(&steps[0], &steps[1]) {
            if let Ok([late, early]) =
                parallel_independence(&sesqui, (&rules[0], one), (&rules[1], other))
            {
                assert!(
                    graphs.isomorphism(late.result(), early.result()).is_some(),
                    "{one:?} and {other:?}"
                );
                has_commuted = true;
            }
        }
        has_commuted && !graphs.is_in_m(rules[0].left())
    });
}
