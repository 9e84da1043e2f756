//! Collapsing and copying (Plump 1998), and exact simulation (Schett 2011).

use dpo_category::Budget;
use dpo_jungle::eval::{Options, Strategy};
use dpo_jungle::{Relation, System, TermGraph};
use dpo_laws::property;
use itertools::{Itertools, iproduct};

use super::evaluators::evaluate;
use crate::support::random_systems::{self, Kind};
use crate::support::{system, term};

/// The terms of the graphs that the tree of `start` leads to.
fn reachable(system: &mut System, start: &str, relation: Relation) -> Vec<String> {
    let mut graphs = vec![TermGraph::tree(&term(start, system))];
    let rules = system.graph_rules().unwrap();
    for _ in 0..8 {
        graphs = graphs
            .iter()
            .flat_map(|graph| graph.successors(&rules, relation))
            .chain(graphs.clone())
            .unique()
            .collect();
    }
    graphs
        .iter()
        .map(|graph| graph.show(system.signature()).to_string())
        .collect()
}

fn assert_needs(rules: &str, start: &str, goal: &str, [enough, too_little]: [Relation; 2]) {
    let mut system = system(rules);
    for (relation, reaches) in [
        (Relation::Plain, false),
        (too_little, false),
        (enough, true),
        (Relation::Both, true),
    ] {
        assert_eq!(
            reachable(&mut system, start, relation).contains(&goal.into()),
            reaches,
            "{relation:?}"
        );
    }
    let start = TermGraph::tree(&term(start, &mut system));
    assert_eq!(
        evaluate(&system, Options::new(Strategy::Outermost).exact(), &start)
            .0
            .show(system.signature())
            .to_string(),
        goal
    );
}

#[test]
fn lemma_3_11_unsharing_alone_is_not_adequate() {
    assert_needs(
        "eq(x, x) -> T  comp(F) -> T",
        "eq(comp(F), T)",
        "T",
        [Relation::Collapsing, Relation::Copying],
    );
}

#[test]
fn lemma_3_12_sharing_alone_is_not_adequate() {
    assert_needs(
        "dup(x) -> f(x, x)  f(a, b) -> a  b -> a",
        "dup(b)",
        "a",
        [Relation::Copying, Relation::Collapsing],
    );
}

#[test]
fn theorem_3_21_and_lemma_5_2_a_graph_step_is_one_term_step() {
    property(500, |choices| {
        let system = random_systems::system(5, Kind::default(), choices);
        let graph = random_systems::shared(3, choices);
        let term = graph.to_term().unwrap();
        let rules = system.graph_rules().unwrap();
        let exact = iproduct!(0..term.size(), 0..rules.len()).filter_map(|(position, rule)| {
            let path = term.path(position);
            let result = graph.exact_step(&rules[rule], &path)?;
            assert!(
                result.nodes().len()
                    <= graph.unshare_above(&path)?.nodes().len()
                        + rules[rule].right().nodes().len()
            );
            Some((position, rule, result.to_term()?))
        });
        assert_eq!(exact.collect_vec(), system.steps(&term).collect_vec());
        system.steps(&term).count() > 1
    });
}

#[test]
fn copying_is_the_inverse_of_collapsing() {
    property(200, |choices| {
        let graph = random_systems::shared(3, choices);
        assert!(
            graph
                .collapsings()
                .all(|smaller| smaller.to_term() == graph.to_term()
                    && smaller.copyings().contains(&graph))
        );
        assert!(
            graph
                .copyings()
                .all(|larger| larger.collapsings().contains(&graph))
        );
        assert_eq!(
            graph.collapsings().next().is_none(),
            graph == graph.collapse()
        );
        graph.copyings().next().is_some()
    });
}

#[test]
fn rewriting_modulo_bisimilarity_covers_every_term_step() {
    property(200, |choices| {
        let system = random_systems::system(5, Kind::default(), choices);
        let graph = random_systems::shared(2, choices);
        let results = graph
            .successors_modulo_bisimilarity(&system.graph_rules().unwrap(), &Budget::default())
            .unwrap();
        let term = graph.to_term().unwrap();
        assert!(
            system
                .steps(&term)
                .all(|(_, _, next)| results.contains(&TermGraph::tree(&next).collapse()))
        );
        assert_eq!(results.is_empty(), system.steps(&term).next().is_none());
        !results.is_empty()
    });
}
