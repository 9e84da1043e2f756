//! A construction that fails is reported, and never taken for "no result".

use std::ops::ControlFlow;

use dpo_category::explore::{Options, RuleSystem, Stop, explore};
use dpo_category::theory::{conflicts, strong_join};
use dpo_category::{Budget, Derivation, Error, Limit, Rewriting, Rule};
use dpo_hypergraph::{Hypergraphs, Morphism};
use dpo_jungle::Jungles;

use crate::support::{grammar, graph};

fn rules(text: &str) -> Vec<Rule<Morphism>> {
    grammar(text)
        .rules()
        .iter()
        .map(|rule| rule.to_rule().unwrap())
        .collect()
}

/// They make edges with two sources, so their pushout is not defined for jungles.
fn undefined() -> Vec<Rule<Morphism>> {
    rules("rule one { delete a(x) create b(x, x) } rule two { delete a(x) create c(x, x) }")
}

#[test]
fn steps_report_a_failed_construction() {
    let rules = undefined();
    let host = graph("a(p)");
    assert!(matches!(
        Jungles.try_steps(&rules[0], &host),
        Err(Error::Undefined(_))
    ));
    assert!(matches!(
        Jungles.try_first_step(&rules[0], &host),
        Err(Error::Undefined(_))
    ));
    assert!(
        Jungles
            .for_each_step(&rules[0], &host, &mut |_| ControlFlow::Continue(()))
            .is_break()
    );
    assert_eq!(Hypergraphs.try_steps(&rules[0], &host).unwrap().len(), 1);
}

#[test]
fn analyses_report_a_failed_construction() {
    let rules = undefined();
    let host = graph("a(p)");
    let budget = Budget::default();
    assert_eq!(
        Derivation::new(host.clone()).normalize(&Jungles, &rules, &budget),
        Err(Limit::Construction)
    );
    let space = explore(
        &RuleSystem::new(&Jungles, &rules, host),
        &Options::default(),
    )
    .unwrap();
    assert_eq!(
        (space.stop(), space.finals()),
        (Stop::Limit(Limit::Construction), &[][..])
    );
    assert!(!conflicts(&Jungles, &rules, &budget).exact);
}

#[test]
fn a_failed_construction_is_no_proof_that_a_pair_does_not_join() {
    let rules = rules(
        "rule one { delete a(x) create b(x, x) } rule two { delete a(x) create c(x) } rule back { delete c(x) create b(x, x) }",
    );
    let budget = Budget::default();
    let pair = conflicts(&Hypergraphs, &rules, &budget)
        .pairs
        .into_iter()
        .find(|pair| pair.rules == [0, 1])
        .unwrap();
    assert!(
        strong_join(&Hypergraphs, &rules, &pair, &budget)
            .unwrap()
            .is_some()
    );
    assert_eq!(
        strong_join(&Jungles, &rules, &pair, &budget).unwrap_err(),
        Limit::Construction
    );
}

#[test]
fn a_derivation_heeds_the_memory_limit() {
    let mut derivation = Derivation::new(graph(""));
    let budget = Budget::default().with_memory(200_000).with_steps(2000);
    assert_eq!(
        derivation.normalize(&Hypergraphs, &rules("rule grow { create m(x) }"), &budget),
        Err(Limit::Memory)
    );
}
