//! Conditions that are Rust functions: each tool calls them, or says that it cannot.

use dpo_category::approaches::{Semantics, SesquiPushout, SinglePushout};
use dpo_category::explore::{Options, RuleSystem, explore};
use dpo_category::theory::{
    Dependence, Doubt, conflicts, dependencies, inverse_rule, parallel_independence, shift,
};
use dpo_category::{
    Budget, Category, Condition, Error, Initial, MatchKind, Morphism as _, Refusal, Rewriting,
    Rule, RuleName,
};
use dpo_hypergraph::{Grammar, Hypergraphs, Morphism};
use dpo_laws::{Generate, property};

use crate::support::graph;

/// It adds a node while there are fewer than three.
fn grow() -> Rule<Morphism> {
    let add = Hypergraphs.initial_morphism(&graph("a"));
    let has_room = Condition::function("room", |matched: &Morphism| {
        matched.codomain().node_count() < 3
    });
    let rule = Rule::new(&Hypergraphs, Hypergraphs.identity(add.domain()), add).unwrap();
    let rule = rule.with_matching(MatchKind::Injective);
    rule.with_condition(has_room).unwrap()
}

#[test]
fn state_spaces_call_the_function_under_each_approach() {
    let (rules, options) = ([grow()], Options::default().with_transitions());
    let (single, sesqui) = (SinglePushout(&Hypergraphs), SesquiPushout(&Hypergraphs));
    // Without the condition the spaces would have no end.
    let host = graph("a, b, c");
    let budget = Budget::default();
    assert_eq!(Hypergraphs.try_steps(&rules[0], &host), Ok(vec![]));
    assert_eq!(single.steps_within(&rules[0], &host, &budget), Ok(vec![]));
    assert_eq!(sesqui.steps_within(&rules[0], &host, &budget), Ok(vec![]));
    let spaces = [
        explore(&RuleSystem::new(&Hypergraphs, &rules, graph("")), &options),
        explore(&RuleSystem::new(&single, &rules, graph("")), &options),
        explore(&RuleSystem::new(&sesqui, &rules, graph("")), &options),
    ];
    assert_eq!(spaces.map(|space| space.unwrap().states().len()), [4; 3]);
}

#[test]
fn independence_sees_a_conflict_that_the_pairs_say_they_may_miss() {
    let rules = [grow()];
    let step = Hypergraphs.first_step(&rules[0], &graph("a, b")).unwrap();
    assert!(matches!(
        parallel_independence(&Hypergraphs, (&rules[0], &step), (&rules[0], &step)),
        Err(Dependence::Refused(_, Refusal::Condition(0)))
    ));
    let budget = Budget::default();
    for found in [
        conflicts(&Hypergraphs, &rules, &budget),
        dependencies(&Hypergraphs, &rules, &budget).unwrap(),
    ] {
        assert!(!found.exact);
        assert_eq!(found.doubts, [Doubt::Function(0, "room".into())]);
    }
}

#[test]
fn what_would_translate_a_function_refuses_it() {
    let opaque = Error::Opaque("room".into());
    assert_eq!(inverse_rule(&Hypergraphs, &grow()), Err(opaque.clone()));
    assert_eq!(
        Grammar::encoding(&Hypergraphs, [("grow", &grow())]).err(),
        Some(opaque.in_rule(RuleName::Given("grow".into())))
    );
    assert!(serde_json::to_string(&grow()).is_err());
}

#[test]
fn a_shifted_function_sees_the_restriction_of_the_match() {
    let is_injective = || Condition::function("injective", |own| Hypergraphs.is_injective(own));
    property(300, |choices| {
        let object = Hypergraphs.object(choices);
        let condition = if choices.one_in(2) {
            is_injective()
        } else {
            let extension = Hypergraphs.morphism_from(&object, choices);
            Condition::Exists(extension, Box::new(!is_injective()))
        };
        let mut shifted = condition.clone();
        let mut along = Hypergraphs.identity(&object);
        for _ in 0..2 {
            let further = Hypergraphs.morphism_from(along.codomain(), choices);
            shifted = shift(&Hypergraphs, &shifted, &further, MatchKind::Any).unwrap();
            along = Hypergraphs.compose(&along, &further).unwrap();
        }
        let matched = Hypergraphs.morphism_from(along.codomain(), choices);
        let restricted = Hypergraphs.compose(&along, &matched).unwrap();
        let holds = condition.holds(&Hypergraphs, &restricted, MatchKind::Any);
        assert_eq!(shifted.holds(&Hypergraphs, &matched, MatchKind::Any), holds);
        holds
    });
}
