//! A list of pairs is called exact only if it is.

use dpo_category::finite::{FiniteLabels, Labels, PartialLabels, Structure, Structures};
use dpo_category::theory::{
    CriticalPair, Doubt, PairKind, conflicts, dependencies, initial_conflicts,
    parallel_independence, strong_join,
};
use dpo_category::{
    Budget, Category, Condition, Error, Limit, MatchKind, Morphism as _, Overlaps, Product,
    Pushouts, Rewriting, Rule, RuleName, Slice,
};
use dpo_hypergraph::{Hypergraphs, Morphism};
use dpo_jungle::Jungles;
use dpo_laws::{Choices, Generate, check, property};
use dpo_presheaf::{Homomorphism, Presheaves, Schema};
use itertools::{Itertools, iproduct};

use super::orders::{Bits, nodes, raise};
use crate::support::graph;

#[test]
fn labels_without_a_join_are_a_conflict() {
    let graphs = Structures::graphs(Bits(&[0, 1, 2]));
    let rules = [raise(&graphs, 0, 1), raise(&graphs, 0, 2)];
    for list in [conflicts, initial_conflicts] {
        let found = list(&graphs, &rules, &Budget::default());
        let pairs = found.pairs.iter().map(|pair| (pair.rules, pair.kind));
        assert_eq!(
            pairs.collect_vec(),
            [[0, 1], [1, 0]].map(|rules| (rules, PairKind::ProduceClash))
        );
        assert!(!found.exact);
    }
}

#[test]
fn a_clash_that_only_the_host_causes_makes_the_list_inexact() {
    // Any two of the three bits have a join, but not all three.
    let graphs = Structures::graphs(Bits(&[0, 1, 2, 3, 4, 5, 6]));
    let rules = [raise(&graphs, 0, 1), raise(&graphs, 0, 2)];
    let [one, other] = [0, 1].map(|rule| graphs.try_steps(&rules[rule], &nodes(&[4])).unwrap());
    assert!(parallel_independence(&graphs, (&rules[0], &one[0]), (&rules[1], &other[0])).is_err());
    let found = conflicts(&graphs, &rules, &Budget::default());
    assert!(found.pairs.is_empty() && !found.exact);
    assert_eq!(found.doubts, [0, 1].map(Doubt::Pushout));

    let sliced = Slice::new(graphs.clone(), nodes(&[3]));
    assert!(!sliced.has_all_pushouts());
    assert!(!Product(Hypergraphs, graphs).has_all_pushouts());
}

#[test]
fn edges_that_close_a_cycle_are_a_conflict() {
    let ends = graph("a, b");
    let add = Morphism::new(&ends, &graph("a, b, f(a -> b)"), vec![0, 1], vec![]).unwrap();
    let rule = Rule::new(&Jungles, Jungles.identity(&ends), add).unwrap();
    let rules = [rule.with_matching(MatchKind::Injective)];
    let found = conflicts(&Jungles, &rules, &Budget::default());
    let is_cycle = |pair: &&CriticalPair<Morphism>| {
        pair.kind == PairKind::ProduceClash && pair.steps[0].host().node_count() == 2
    };
    assert_eq!(found.pairs.iter().filter(is_cycle).count(), 1);
    assert!(!found.exact);
}

#[test]
fn rules_whose_pushouts_exist_have_an_exact_list() {
    let budget = Budget::default();
    let lattice = Structures::graphs(Bits(&[0, 1, 2, 3]));
    let found = conflicts(
        &lattice,
        &[raise(&lattice, 0, 1), raise(&lattice, 0, 2)],
        &budget,
    );
    assert!(found.pairs.is_empty() && found.exact);
    let partial = Structures::graphs(Bits(&[0, 1, 2]));
    assert!(conflicts(&partial, &[raise(&partial, 1, 1)], &budget).exact);
}

#[test]
fn a_list_that_was_cut_short_is_not_exact() {
    let graphs = Structures::graphs(Bits(&[0]));
    let rules = [raise(&graphs, 0, 0)];
    let budget = Budget::default();
    budget.stop(Limit::Interrupted);
    assert!(!conflicts(&graphs, &rules, &budget).exact);
    assert!(!dependencies(&graphs, &rules, &budget).unwrap().exact);
}

#[test]
fn a_rule_that_the_double_pushout_cannot_apply_is_a_doubt() {
    let budget = Budget::default();
    let sets = Presheaves::new(Schema::sets());
    let [one, two] = [1, 2].map(|size| sets.instance(&[size], vec![]).unwrap());
    let twins = Homomorphism::new(&two, &one, vec![vec![0, 0]]).unwrap();
    let rules = [Rule::cloning(twins, sets.identity(&two)).unwrap()];
    for list in [conflicts, initial_conflicts] {
        let found = list(&sets, &rules, &budget);
        assert_eq!(
            (found.exact, found.doubts),
            (false, vec![Doubt::LeftLeg(0)])
        );
    }

    let graphs = Structures::graphs(Bits(&[0, 1]));
    let up = raise(&graphs, 0, 1).right().clone();
    let lower = Rule::cloning(up.clone(), graphs.identity(up.domain())).unwrap();
    let found = conflicts(&graphs, &[raise(&graphs, 0, 0), lower], &budget);
    assert_eq!(found.doubts, [Doubt::LeftLeg(1)]);
}

#[test]
fn dependencies_name_the_rule_that_cannot_be_undone() {
    let graphs = Structures::graphs(Bits(&[0, 1]));
    for kind in [MatchKind::Any, MatchKind::Injective] {
        let rules = [0, 1].map(|to| raise(&graphs, 0, to).with_matching(kind));
        let error = dependencies(&graphs, &rules, &Budget::default()).unwrap_err();
        assert_eq!(error, Error::Irreversible.in_rule(RuleName::Index(1)));
        assert!(error.to_string().starts_with("rule 1: the right leg"));
    }
}

#[test]
fn the_kit_catches_a_false_claim_of_all_pushouts() {
    struct Boastful;
    impl Labels for Boastful {
        type Label = u8;
        fn join(&self, one: &u8, other: &u8) -> Option<u8> {
            Bits(&[0, 1, 2]).join(one, other)
        }
        fn meet(&self, one: &u8, other: &u8) -> u8 {
            one & other
        }
        fn has_all_joins(&self) -> bool {
            true
        }
    }
    impl FiniteLabels for Boastful {
        fn all(&self) -> Vec<u8> {
            vec![1, 2, 0]
        }
    }
    let report = check!(Structures::graphs(Boastful));
    let failed = report.failures().map(|(name, _)| name).collect_vec();
    assert_eq!(failed, ["pushouts commute"]);
}

#[test]
fn a_join_through_a_step_that_a_context_can_hinder_says_so() {
    for (labels, holds) in [(&[0, 1, 2][..], false), (&[0, 1, 2, 3], true)] {
        // Two rules use up a loop, and one of them also raises the node. The third catches up.
        let graphs = Structures::graphs(Bits(labels));
        let looped = graphs
            .object_of(Structure::graph(1, [[0, 0]]), vec![0, 0])
            .unwrap();
        let cut = graphs.morphism(&nodes(&[0]), &looped, vec![0]).unwrap();
        let cutting = |label| {
            Rule::new(
                &graphs,
                cut.clone(),
                raise(&graphs, 0, label).right().clone(),
            )
            .unwrap()
        };
        let rules = [cutting(0), cutting(1), raise(&graphs, 0, 1)];
        let budget = Budget::default();
        let found = conflicts(&graphs, &rules, &budget);
        let pair = found
            .pairs
            .iter()
            .find(|pair| pair.rules == [0, 1])
            .unwrap();
        let join = strong_join(&graphs, &rules, pair, &budget)
            .unwrap()
            .unwrap();
        assert_eq!(join.holds_in_context, holds);
    }
}

/// A small rule whose left side occurs in `host`.
fn random_rule<C: Generate>(
    category: &C,
    host: &C::Object,
    choices: &mut Choices,
) -> Option<Rule<C::Morphism>> {
    let matched = category.morphism_into(host, choices);
    let left = category.morphism_into(matched.domain(), choices);
    let right = category.morphism_from(left.domain(), choices);
    let forbidden = category.morphism_from(left.codomain(), choices);
    let kind = choices.pick([MatchKind::Any, MatchKind::Injective])?;
    let rule = Rule::new(category, left, right).ok()?.with_matching(kind);
    if category.size(matched.domain()) > 3 {
        None
    } else if choices.one_in(3) {
        rule.with_condition(Condition::forbid(forbidden)).ok()
    } else {
        Some(rule)
    }
}

/// It returns whether two random rules are in conflict, and their list is exact.
fn an_exact_list_is_right<C>(category: &C, choices: &mut Choices) -> bool
where
    C: Generate + Rewriting + Overlaps + Sync,
    C::Morphism: Send + Sync,
{
    let host = category.object(choices);
    let [Some(first), Some(second)] = [(); 2].map(|()| random_rule(category, &host, choices))
    else {
        return false;
    };
    let rules = [first, second];
    let found = conflicts(category, &rules, &Budget::default());
    if !found.exact {
        return false;
    }
    let depend = |[one, other]: [usize; 2], [left, right]: [_; 2]| {
        parallel_independence(category, (&rules[one], left), (&rules[other], right)).is_err()
    };
    for pair in &found.pairs {
        assert!(depend(pair.rules, pair.steps.each_ref()), "{pair:?}");
    }
    let steps = [0, 1].map(|rule| category.try_steps(&rules[rule], &host).unwrap());
    let in_conflict =
        iproduct!(&steps[0], &steps[1]).any(|(one, other)| depend([0, 1], [one, other]));
    let is_listed = found
        .pairs
        .iter()
        .any(|pair| pair.rules[0] != pair.rules[1]);
    assert!(is_listed || !in_conflict, "{rules:?} in {host:?}");
    in_conflict
}

#[test]
fn an_exact_list_has_only_conflicts_and_one_for_any_two_dependent_steps() {
    property(600, |choices| {
        let labels: [&[u8]; 3] = [&[0, 1, 2], &[0, 1, 2, 3], &[0, 1, 2, 3, 4, 5, 6]];
        let graphs = Structures::graphs(Bits(choices.pick(labels).unwrap()));
        an_exact_list_is_right(&graphs, choices)
    });
    let relabelled = Structures::graphs(PartialLabels::default());
    property(1000, |choices| an_exact_list_is_right(&relabelled, choices));
}
