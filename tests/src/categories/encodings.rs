//! The engine makes the textbook's steps on labelled structures, or refuses.

use dpo_category::approaches::{Approach, Semantics, SesquiPushout, SinglePushout};
use dpo_category::finite::{
    FiniteLabels, Labelled, LabelledMap, PartialLabels, Structure, Structures,
};
use dpo_category::{
    Budget, Canonical, Category, Error, MatchKind, Morphism as _, Rewriting, Rule, Slice,
};
use dpo_hypergraph::engine::Stepper;
use dpo_hypergraph::{Encode, Grammar, Hypergraph, Hypergraphs, edge, node};
use dpo_laws::{Choices, Generate, Status, kit, property};
use dpo_presheaf::SimpleGraphs;
use itertools::{Itertools, iproduct};

use super::orders::{Bits, nodes, raise};
use crate::support::graph;

const LAW: &str = "the engine makes the category's own steps";
const DIAMOND: &[u8] = &[0, 1, 2, 4, 7];
const PENTAGON: &[u8] = &[0, 1, 3, 4, 7];

fn encoded<L: FiniteLabels>(
    graphs: &Structures<L>,
    rule: &Rule<LabelledMap<L::Label>>,
) -> Result<Grammar, String> {
    let builder = Grammar::encoding(graphs, [("rule", rule)]).map_err(|error| error.to_string())?;
    Ok(builder.build().unwrap())
}

#[test]
fn a_rule_that_may_meet_labels_without_a_join_is_refused() {
    let graphs = Structures::graphs(Bits(&[0, 1, 2, 3, 4]));
    assert!(
        encoded(&graphs, &raise(&graphs, 0, 1))
            .unwrap_err()
            .contains("the labels 4 and 1")
    );
    assert!(encoded(&graphs, &raise(&graphs, 1, 3)).is_ok());
    for (label, is_safe) in [(0, false), (1, true)] {
        let two = nodes(&[label; 2]);
        let merge = graphs.morphism(&two, &nodes(&[label]), vec![0, 0]).unwrap();
        let rule = Rule::new(&graphs, graphs.identity(&two), merge).unwrap();
        assert_eq!(encoded(&graphs, &rule).is_ok(), is_safe);
    }
}

#[test]
fn labels_that_are_not_distributive_are_refused() {
    for labels in [DIAMOND, PENTAGON] {
        let graphs = Structures::graphs(Bits(labels));
        assert!(
            encoded(&graphs, &raise(&graphs, 0, 1))
                .unwrap_err()
                .contains("distributive")
        );
    }
}

#[test]
fn every_raise_that_the_engine_takes_gives_the_textbooks_graph() {
    let mut compared = 0;
    for labels in [
        &[0, 1, 2][..],
        &[0, 1, 2, 3, 4],
        &[0, 1, 3, 7],
        &[0, 1, 2, 3, 4, 5, 6],
        DIAMOND,
        PENTAGON,
    ] {
        let graphs = Structures::graphs(Bits(labels));
        for (&from, &to, &label) in
            iproduct!(labels, labels, labels).filter(|&(from, to, _)| from & to == *from)
        {
            let rule = raise(&graphs, from, to);
            let Ok(grammar) = encoded(&graphs, &rule) else {
                continue;
            };
            let host = nodes(&[label]);
            let mut stepper = Stepper::new(grammar, &graphs.encode(&host)).unwrap();
            let matches: Vec<_> = stepper.matches(0).try_collect().unwrap();
            let steps = graphs.try_steps(&rule, &host).unwrap();
            for (found, step) in matches.iter().zip_eq(&steps) {
                stepper.apply(found).unwrap();
                assert_eq!(
                    graphs.decode(&stepper.graph()).as_ref(),
                    Some(step.result())
                );
                compared += usize::from(*step.result() != host);
            }
        }
    }
    assert!(compared > 10);
}

/// It returns whether the rule deletes in context.
fn deletes_as_the_textbook<L: FiniteLabels>(graphs: &Structures<L>, choices: &mut Choices) -> bool {
    let left = graphs.morphism_into(&graphs.object(choices), choices);
    let right = graphs.morphism_from(left.domain(), choices);
    let host = graphs
        .morphism_from(left.codomain(), choices)
        .codomain()
        .clone();
    let kind = choices
        .pick([MatchKind::Any, MatchKind::Injective])
        .unwrap();
    let Ok(rule) = Rule::new(graphs, left, right).map(|rule| rule.with_matching(kind)) else {
        return false;
    };
    let budget = Budget::default().with_steps(50);
    let (approach, steps) = if choices.one_in(2) {
        (
            Approach::SinglePushout,
            SinglePushout(graphs).steps_within(&rule, &host, &budget),
        )
    } else {
        (
            Approach::SesquiPushout,
            SesquiPushout(graphs).steps_within(&rule, &host, &budget),
        )
    };
    let (Ok(steps), Ok(builder)) = (steps, Grammar::encoding(graphs, [("rule", &rule)])) else {
        return false;
    };
    let grammar = builder.rewriting(approach).build().unwrap();
    let mut stepper = Stepper::new(grammar, &graphs.encode(&host)).unwrap();
    let matches: Vec<_> = stepper.matches(0).try_collect().unwrap();
    let mut found = Vec::new();
    for matched in matches {
        stepper.apply(&matched).unwrap();
        found.push(graphs.canonical_key(&graphs.decode(&stepper.graph()).unwrap()));
        stepper.undo();
    }
    let wanted = steps.iter().map(|step| graphs.canonical_key(step.result()));
    assert!(
        found.into_iter().sorted().eq(wanted.sorted()),
        "{approach}: {rule:?} in {host:?}"
    );
    graphs.try_steps(&rule, &host).unwrap().len() < steps.len()
}

#[test]
fn the_engine_deletes_labelled_items_in_context_as_the_textbook_does() {
    let lattice = Structures::graphs(Bits(&[0, 1, 2, 3]));
    property(500, |choices| deletes_as_the_textbook(&lattice, choices));
    let partial = Structures::graphs(PartialLabels::default());
    property(500, |choices| deletes_as_the_textbook(&partial, choices));
}

#[test]
fn the_law_is_tried_where_the_engine_takes_the_labels_and_else_left_out() {
    for (labels, is_taken) in [
        (&[0, 1, 2][..], true),
        (&[0, 1, 2, 3], true),
        (DIAMOND, false),
    ] {
        let graphs = Structures::graphs(Bits(labels));
        let all = kit!(&graphs).cases(0).run();
        let others = all
            .laws()
            .iter()
            .map(|(name, _)| *name)
            .filter(|name| *name != LAW);
        let report = others
            .fold(kit!(&graphs), |kit, other| kit.waive(other))
            .run();
        let status = report.laws().iter().find(|(name, _)| *name == LAW);
        match status {
            Some((_, status)) => {
                assert!(is_taken && matches!(status, Status::Passed(_)), "{report}")
            }
            None => assert!(
                !is_taken && report.to_string().contains("distributive"),
                "{report}"
            ),
        }
    }
}

#[test]
fn a_label_that_is_not_listed_is_refused() {
    let graphs = Structures::graphs(PartialLabels(vec!["red"]));
    let [red, blue] = ["red", "blue"].map(|label| nodes(&[Some(label)]));
    let idle =
        |object| Rule::new(&graphs, graphs.identity(object), graphs.identity(object)).unwrap();
    assert_eq!(graphs.decode(&graphs.encode(&blue)), None);
    assert!(encoded(&graphs, &idle(&blue)).unwrap_err().contains("blue"));
    let start =
        |host| Stepper::new(encoded(&graphs, &idle(&red)).unwrap(), &graphs.encode(host)).map(drop);
    assert!(start(&blue).unwrap_err().to_string().contains("blue"));
    assert!(start(&red).is_ok());

    let lattice = Structures::graphs(Bits(&[0, 1]));
    assert_eq!(lattice.decode(&lattice.encode(&nodes(&[3]))), None);
}

#[test]
fn the_engine_refuses_an_object_of_another_category() {
    let graphs = Structures::graphs(Bits(&[0]));
    for colour in [1, 2] {
        let mut structure = Structure::default();
        structure.push(colour, []);
        let foreign = graphs.encode(&Labelled::new(structure, vec![0]).unwrap());
        assert!(Stepper::new(encoded(&graphs, &raise(&graphs, 0, 0)).unwrap(), &foreign).is_err());
    }
}

#[test]
fn a_rule_that_the_textbook_refuses_is_not_encoded() {
    let graphs = Structures::graphs(Bits(&[0, 1]));
    let up = raise(&graphs, 0, 1).right().clone();
    let lower = Rule::cloning(up.clone(), graphs.identity(up.domain())).unwrap();
    assert_eq!(
        encoded(&graphs, &lower).unwrap_err(),
        format!("rule `rule`: {}", Error::NeedsSesquiPushout)
    );
}

#[test]
fn decoding_drops_nothing() {
    let with_edges = |labels: &[&str]| {
        let edges = labels.iter().map(|&label| edge(label, ["x"], []));
        Hypergraph::from_items([node("x").of_sort("0")].into_iter().chain(edges)).unwrap()
    };
    let chain = Structures::graphs(Bits(&[0, 1, 3]));
    assert_eq!(
        chain.decode(&with_edges(&["label 2", "label 1"])),
        Some(nodes(&[3]))
    );
    for stray in [
        &["other"][..],
        &["label 2"],
        &["label 1", "label 1"],
        &["label 9"],
    ] {
        assert_eq!(chain.decode(&with_edges(stray)), None, "{stray:?}");
    }
    let typed = Slice::new(Hypergraphs, graph("m(a)"));
    let mut valued = Hypergraph::builder();
    let only = valued.add_node("0");
    valued.add_edge("0", [1.into()], &[only], &[]);
    assert!(typed.decode(&with_edges(&["0"])).is_some());
    assert_eq!(typed.decode(&valued.build().unwrap()), None);
    for stray in ["f(a -> b)", "e[1](a -> b)", "e(a, b)", "a: S"] {
        assert_eq!(
            SimpleGraphs::EdgeReflecting.decode(&graph(stray)),
            None,
            "{stray}"
        );
    }
}
