//! A construction that fails is reported, and never taken for "no result".

use dpo_category::approaches::SesquiPushout;
use dpo_category::explore::{Options, RuleSystem, explore};
use dpo_category::program::{Control, Program, ProgramSystem};
use dpo_category::theory::{conflicts, strong_join};
use dpo_category::{Budget, Category, Derivation, Error, Limit, NoStep, Rewriting, Rule, Stopped};
use dpo_hypergraph::{Hypergraphs, Morphism};
use dpo_jungle::Jungles;
use dpo_presheaf::{Homomorphism, Presheaves, Schema};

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
        Jungles.first_step(&rules[0], &host),
        Err(NoStep::Failed(Error::Undefined(_)))
    ));
    assert_eq!(
        Jungles.first_step(&rules[0], &graph("")),
        Err(NoStep::NoMatch)
    );
    assert_eq!(Hypergraphs.try_steps(&rules[0], &host).unwrap().len(), 1);
}

#[test]
fn analyses_report_a_failed_construction() {
    let rules = undefined();
    let host = graph("a(p)");
    let budget = Budget::default();
    let failure = Jungles.try_steps(&rules[0], &host).unwrap_err();
    assert_eq!(
        Derivation::new(host.clone()).normalize(&Jungles, &rules, &budget),
        Err(Stopped::Failed(failure.clone()))
    );
    let system = RuleSystem::new(&Jungles, &rules, host);
    assert_eq!(explore(&system, &Options::default()).unwrap_err(), failure);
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
    assert!(matches!(
        strong_join(&Jungles, &rules, &pair, &budget),
        Err(Stopped::Failed(Error::Undefined(_)))
    ));
}

#[test]
fn a_derivation_heeds_the_memory_limit() {
    let mut derivation = Derivation::new(graph(""));
    let budget = Budget::default().with_memory(200_000).with_steps(2000);
    assert_eq!(
        derivation.normalize(&Hypergraphs, &rules("rule grow { create m(x) }"), &budget),
        Err(Stopped::Limit(Limit::Memory))
    );
}

/// To clone the owner of a cell that is its own successor gives a cell for each infinite sequence of owners.
#[test]
fn an_infinite_result_is_no_final_state() {
    let schema = Schema::sets()
        .with_sort("cell")
        .and_then(|schema| schema.with_arrow("next", "cell", "cell"))
        .and_then(|schema| schema.with_arrow("by", "cell", "element"));
    let category = Presheaves::new(schema.unwrap());
    let [one, two] = [1, 2].map(|owners| category.instance(&[owners, 0], vec![vec![]; 2]).unwrap());
    let twins = Homomorphism::new(&two, &one, vec![vec![0, 0], vec![]]).unwrap();
    let rules = [Rule::cloning(twins, category.identity(&two)).unwrap()];
    let ring = category.instance(&[1, 1], vec![vec![0]; 2]).unwrap();

    let sesqui = SesquiPushout(&category);
    let explored = explore(
        &RuleSystem::new(&sesqui, &rules, ring.clone()),
        &Options::default(),
    );
    assert_eq!(explored.unwrap_err(), Error::Infinite("cell 0".into()));
    // The double pushout cannot clone at all.
    let explored = explore(
        &RuleSystem::new(&category, &rules, ring),
        &Options::default(),
    );
    assert_eq!(explored.unwrap_err(), Error::NeedsSesquiPushout);
}

#[test]
fn a_program_that_names_a_missing_rule_is_an_error() {
    let rules = rules("rule grow { create m(x) }");
    let control = Control::new(
        &Program::Sequence(vec![Program::Rule(0), Program::Rule(1)]),
        &[],
    )
    .unwrap();
    let mut derivation = Derivation::new(graph(""));
    assert_eq!(
        control.run(&Hypergraphs, &rules, &mut derivation, &Budget::default()),
        Err(Stopped::Failed(Error::NoSuchRule(1)))
    );
    let system = ProgramSystem::new(&Hypergraphs, &rules, &control, graph(""));
    assert_eq!(
        explore(&system, &Options::default()).unwrap_err(),
        Error::NoSuchRule(1)
    );
}
