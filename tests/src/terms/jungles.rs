//! Plump 1993, chapters 4 to 8, on the generic construction.

use dpo_category::{Budget, Canonical, Morphism as _, Rewriting};
use dpo_hypergraph::{Hypergraphs, Morphism};
use dpo_jungle::analysis::{
    are_constructor_sharing, are_crosswise_disjoint, are_non_interfering, decide_confluence,
    decide_validity, jungle_pairs, split,
};
use dpo_jungle::{Jungle, JungleRules, Jungles, Relation, Signature, Term, TermGraph};
use dpo_laws::{Choices, property};
use itertools::Itertools;
use num_bigint::BigUint;

use super::evaluators::{evaluate, number};
use crate::support::random_systems::{self, Kind};
use crate::support::{assert_isomorphic, case_system, system, term};

type Step = dpo_category::Step<Morphism>;

fn some_jungle(choices: &mut Choices) -> (TermGraph, Jungle) {
    let graph = random_systems::shared(3, choices);
    (
        graph.clone(),
        Jungle::closed(&graph, &random_systems::signature()).unwrap(),
    )
}

fn result(step: &Step) -> Jungle {
    Jungle::new(step.result().clone()).expect("the result is a jungle")
}

fn terms(jungle: &Jungle, signature: &Signature) -> Vec<Term> {
    (0..jungle.graph().node_count())
        .map(|node| jungle.term(node, signature).unwrap())
        .collect()
}

fn fold_at_random(mut jungle: Jungle, choices: &mut Choices) -> Jungle {
    while let Some(step) = choices.pick(JungleRules::folding_steps(&jungle)) {
        jungle = result(&step);
    }
    jungle
}

#[test]
fn lemma_4_16_folding_keeps_terms() {
    property(200, |choices| {
        let (_, jungle) = some_jungle(choices);
        let signature = random_systems::signature();
        let Some(step) = choices.pick(JungleRules::folding_steps(&jungle)) else {
            return false;
        };
        let folded = result(&step);
        let track = (0..jungle.graph().node_count())
            .map(|node| Jungle::track(&step, node).unwrap())
            .collect_vec();
        assert_eq!(track.iter().unique().count(), folded.graph().node_count());
        let edges = jungle.graph().edges().map(|edge| {
            folded
                .outgoing(track[edge.sources[0]])
                .expect("no node is open")
        });
        assert!(
            Morphism::new(
                jungle.graph(),
                folded.graph(),
                track.clone(),
                edges.collect()
            )
            .unwrap()
            .edges()
            .is_surjective()
        );
        assert_eq!(
            track
                .iter()
                .map(|&node| folded.term(node, &signature).unwrap())
                .collect_vec(),
            terms(&jungle, &signature)
        );
        true
    });
}

#[test]
fn theorem_4_18_folding_is_confluent() {
    property(100, |choices| {
        let (graph, jungle) = some_jungle(choices);
        let collapsed = Jungle::closed(&graph.collapse(), &random_systems::signature()).unwrap();
        (0..2).for_each(|_| {
            assert_isomorphic(
                fold_at_random(jungle.clone(), choices).graph(),
                collapsed.graph(),
            )
        });
        graph.nodes().len() > collapsed.graph().node_count()
    });
}

#[test]
fn theorem_5_14_a_step_is_one_term_step_for_each_path() {
    property(1000, |choices| {
        let system = random_systems::system(5, Kind::default(), choices);
        let (graph, jungle) = some_jungle(choices);
        let Some((index, step)) =
            choices.pick(JungleRules::new(&system).unwrap().evaluation_steps(&jungle))
        else {
            return false;
        };
        let rule = &system.rules()[index];
        let redex = JungleRules::redex(&step).unwrap();
        let mut most = 0;
        for (node, term) in graph.nodes().zip(terms(&jungle, system.signature())) {
            let below = graph.below(node, &[redex as u32]);
            let positions = (0..term.size())
                .filter(|&position| below.node_at(&term.path(position)) == Some(below.roots()[1]))
                .collect_vec();
            assert_eq!(
                graph.path_counts::<u16>(node).unwrap()[redex],
                positions.len() as u16
            );
            most = most.max(positions.len());
            let rewrite = |term: Term, &position: &usize| {
                term.replace(
                    position,
                    term.at(position)
                        .rewrite(&rule.left, &rule.right)
                        .unwrap()
                        .root(),
                )
            };
            let tracked = result(&step).term(
                Jungle::track(&step, node as usize).unwrap(),
                system.signature(),
            );
            assert_eq!(tracked, Some(positions.iter().rev().fold(term, rewrite)));
        }
        most > 1
    });
}

#[test]
fn corollary_5_18_counts_paths_in_any_number_type() {
    let mut system = case_system("doubling.trs");
    let start = TermGraph::tree(&term(&format!("f({}, a)", number(100)), &mut system));
    let (graph, steps) = evaluate(&system, Default::default(), &start);
    assert_eq!((steps, graph.nodes().len()), (101, 101));
    assert_eq!(
        graph.path_counts::<BigUint>(graph.root()).unwrap()[0],
        BigUint::from(2_u8).pow(100)
    );
    assert_eq!(graph.path_counts::<u64>(graph.root()), None);
}

#[test]
fn corollary_5_23_normal_forms() {
    property(500, |choices| {
        let system = random_systems::system(3, Kind::default(), choices);
        let (_, jungle) = some_jungle(choices);
        let jungle = if choices.one_in(2) {
            fold_at_random(jungle, choices)
        } else {
            jungle
        };
        let terms = terms(&jungle, system.signature());
        let normal = JungleRules::folding_steps(&jungle).is_empty()
            && JungleRules::new(&system)
                .unwrap()
                .evaluation_steps(&jungle)
                .is_empty();
        assert_eq!(
            normal,
            terms.iter().all_unique()
                && terms.iter().all(|term| system.steps(term).next().is_none())
        );
        normal
    });
}

/// Definition 6.5: term graph rewriting is the generic construction, followed by garbage collection.
#[test]
fn collapsed_tree_rewriting_agrees_with_the_generic_construction() {
    property(400, |choices| {
        let system = random_systems::system(5, Kind::default(), choices);
        let (graph, jungle) = some_jungle(choices);
        let evaluations = JungleRules::new(&system)
            .unwrap()
            .evaluation_steps(&jungle)
            .into_iter()
            .map(|(_, step)| step)
            .collect_vec();
        let collect = |step: &Step| {
            let (result, root) = Jungle::collect_garbage(step, graph.root() as usize).unwrap();
            result.to_graph(&[root], system.signature()).unwrap()
        };
        let generic: std::collections::HashSet<_> = evaluations
            .iter()
            .chain(&JungleRules::folding_steps(&jungle))
            .map(collect)
            .collect();
        assert_eq!(
            generic,
            graph
                .successors(&system.graph_rules().unwrap(), Relation::Collapsing)
                .collect()
        );
        for (one, other) in evaluations.iter().tuple_combinations() {
            let uses = |one: &Step, other: &Step| {
                one.matched().domain().edges().any(|edge| {
                    Some(one.matched().nodes()[edge.sources[0]]) == JungleRules::redex(other)
                })
            };
            assert_eq!(
                JungleRules::are_independent(one, other),
                !uses(one, other) && !uses(other, one)
            );
        }
        !evaluations.is_empty()
    });
}

#[test]
fn definition_7_7_and_figure_7_4() {
    for (name, count, confluent) in [
        ("two-pairs.ari", Some(2), false),
        ("sharing-converges.ari", Some(1), true),
        ("two-pairs-joined.ari", None, true),
        ("garbage.ari", None, true),
    ] {
        let system = case_system(name);
        let budget = Budget::default();
        let rules = system.graph_rules().unwrap();
        let pairs = jungle_pairs(&rules, system.signature(), &budget).unwrap();
        assert!(count.is_none_or(|count| pairs.len() == count), "{name}");
        assert_eq!(
            pairs
                .iter()
                .all(|pair| pair.is_joinable(&rules, &budget).unwrap()),
            confluent,
            "{name}"
        );
        assert_eq!(
            decide_confluence(&rules, system.signature(), &budget)
                .unwrap()
                .is_none(),
            confluent,
            "{name}"
        );
    }
}

#[test]
fn figure_6_4_decides_equations_that_terms_loop_on() {
    let mut system = case_system("sharing-converges.ari");
    let [one, other, third] =
        ["f(a)", "g(a, b)", "g(b, f(b))"].map(|text| TermGraph::tree(&term(text, &mut system)));
    let valid =
        |sides| decide_validity(&system.graph_rules().unwrap(), sides, &Budget::default()).unwrap();
    assert!(valid([&one, &other]) && !valid([&one, &third]));
}

#[test]
fn chapter_8_splits_systems() {
    let system = system("f(a, b, x) -> f(x, x, x)  g(x, y) -> x  h(x) -> g(x, a)  a -> c");
    let rules = system.rules();
    assert!(
        are_crosswise_disjoint(&rules[0], &rules[1])
            && !are_crosswise_disjoint(&rules[1], &rules[2])
    );
    assert!(
        are_non_interfering(&rules[1], &rules[2]) && !are_non_interfering(&rules[0], &rules[3])
    );
    assert!(
        are_constructor_sharing(&rules[0], &rules[2])
            && !are_constructor_sharing(&rules[2], &rules[3])
    );
    assert_eq!(
        split(
            &system.restrict([0, 1, 3]),
            are_non_interfering,
            &Budget::default()
        )
        .unwrap(),
        [vec![0, 2], vec![1]]
    );
}

#[test]
fn evaluation_and_folding_rules_work_in_the_category_of_jungles() {
    property(150, |choices| {
        let system = random_systems::system(3, Kind::default(), choices);
        let (_, jungle) = some_jungle(choices);
        let rules = [
            JungleRules::new(&system).unwrap().evaluation(),
            &JungleRules::folding(&jungle),
        ]
        .concat();
        let mut count = 0;
        for rule in &rules {
            let steps = Jungles.try_steps(rule, jungle.graph()).unwrap();
            assert_eq!(steps, Hypergraphs.try_steps(rule, jungle.graph()).unwrap());
            count += steps.len();
        }
        count > 0
    });
}

#[test]
fn the_fast_critical_pairs_are_those_of_the_generic_theory() {
    let budget = Budget::default();
    let two = JungleRules::new(&system("a -> b a -> c"))
        .unwrap()
        .critical_pairs(&budget);
    assert_eq!((two.pairs.len(), two.exact), (2, true));
    property(150, |choices| {
        let system = random_systems::system(3, Kind::default(), choices);
        if system.rules().iter().any(|rule| rule.left.size() > 4) {
            return false;
        }
        let fast =
            jungle_pairs(&system.graph_rules().unwrap(), system.signature(), &budget).unwrap();
        let fast = fast.iter().map(|pair| {
            let peak = Jungle::open(&pair.peak, system.signature()).unwrap();
            (pair.rules, Hypergraphs.canonical_key(peak.graph()))
        });
        let generic = JungleRules::new(&system)
            .unwrap()
            .critical_pairs(&budget)
            .pairs;
        let once = generic.iter().filter(|pair| {
            JungleRules::redex(&pair.steps[0]) != JungleRules::redex(&pair.steps[1])
                || pair.rules[1] < pair.rules[0]
        });
        let once = once.map(|pair| {
            (
                [pair.rules[1], pair.rules[0]],
                Hypergraphs.canonical_key(pair.steps[0].host()),
            )
        });
        assert_eq!(
            fast.sorted().collect_vec(),
            once.sorted().collect_vec(),
            "{}",
            random_systems::show(&system)
        );
        !generic.is_empty()
    });
}
