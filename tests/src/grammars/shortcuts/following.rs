//! Rules with paths, linking conditions and blocks, while the graph changes under them.

use dpo_hypergraph::engine::{Engine, Match, Stepper};
use dpo_laws::{Choices, property};

use super::world::{STIRRING, link, path, stirring, test, world};
use crate::support::{grammar, on};

/// A list must be longer than 16 for a search to follow a condition instead.
const NODES: usize = 22;

/// Makes a step of a random stirring rule, or takes one back.
fn stir(stepper: &mut Stepper, choices: &mut Choices) {
    if choices.one_in(8) {
        stepper.undo();
        return;
    }
    let matches = stepper
        .match_set(1 + choices.below(STIRRING.len()))
        .unwrap();
    if let Some(found) = matches.get(choices.below(matches.len().max(1))) {
        stepper.apply(&found).unwrap();
    }
}

fn first_match(stepper: &Stepper) -> Option<Match> {
    stepper.matches(0).next().map(Result::unwrap)
}

/// The table of the rule and a fresh search have the textbook's number of matches, and its agenda misses none.
fn check(cases: u64, nodes: usize, clauses: impl Fn(&mut Choices) -> String) {
    property(cases, |choices| {
        let counter = ["", "delete tick[k]() create tick[k + 1]()"];
        let counter = choices.pick(counter).unwrap();
        let rule = format!("rule r {{ {} {counter} }}\n", clauses(choices));
        let text = world(nodes, choices) + &rule + &stirring();
        on(&text, || {
            let grammar = grammar(&text);
            let engine = Engine::new(&grammar);
            let mut stepper = engine.stepper(grammar.start().unwrap()).unwrap();
            // It uses up all matches in each round, so that only its agenda can lead it to new ones.
            let mut greedy = stepper.clone();
            let mut has_matched = false;
            for _ in 0..2 {
                let graph = stepper.graph();
                let wanted = grammar.rules()[0].steps(&graph).unwrap().len();
                assert_eq!(stepper.matches(0).count(), wanted, "in {graph}");
                has_matched |= wanted > 0;
                for _ in 0..12 {
                    stir(&mut stepper, choices);
                    let fresh = stepper.matches(0).count();
                    assert_eq!(
                        stepper.match_set(0).unwrap().len(),
                        fresh,
                        "in {}",
                        stepper.graph()
                    );
                    stir(&mut greedy, choices);
                    while let Some(found) = first_match(&greedy) {
                        greedy.apply(&found).unwrap();
                    }
                    let afresh = engine.stepper(&greedy.graph()).unwrap();
                    assert!(first_match(&afresh).is_none(), "in {}", greedy.graph());
                }
            }
            has_matched
        })
    });
}

#[test]
fn a_condition_leads_from_one_part_to_all_matches_of_another() {
    check(30, NODES, |choices| {
        let other = choices.pick(["b(y)", "y", "e(y -> z)"]).unwrap();
        format!("delete a(x) keep {other} {}", link(choices))
    });
}

#[test]
fn each_change_of_a_path_in_a_condition_is_followed() {
    check(150, 8, |choices| format!("delete a(x) {}", test(choices)));
    check(8, NODES, |choices| format!("delete a(x) {}", test(choices)));
}

#[test]
fn each_change_of_what_only_values_tie_to_a_match_is_followed() {
    check(100, 6, |choices| {
        let tests = [
            "forbid v[i + 1](y)",
            "forbid v[j](y), f(y -> z) { when i - j == 1 }",
            "require v[j](y) { when j * j == i + 2 forbid b(y) }",
            "when count(v[i](y)) == 2",
        ];
        format!("delete a(x) keep v[i](x) {}", choices.pick(tests).unwrap())
    });
}

#[test]
fn each_change_of_what_would_dangle_is_followed() {
    check(200, 7, |choices| {
        let blocks = [
            "forall { delete a(x) }",
            "forall { delete b(x) }",
            "forall { delete v[i](x) }",
            "forall { delete e(x -> y) }",
            "forall { delete e(y -> x) forbid a(y) }",
            "forall { delete f(x -> y) forall { delete b(y) } }",
            "forall { keep e(x -> y) forall { delete f(y -> z), z } }",
        ];
        let some = blocks.into_iter().filter(|_| !choices.one_in(4));
        let some = some.collect::<Vec<_>>().join(" ");
        let heads = [
            "delete x".to_owned(),
            "delete x, a(x)".to_owned(),
            "delete x, b(w) create a(w)".to_owned(),
            format!(
                "delete x, a(x) forall {{ keep {} delete f(y -> x) }}",
                path("x", "y", choices)
            ),
            "keep w delete a(w) forall { delete f(w -> x), x ".to_owned(),
        ];
        let head = choices.pick(heads).unwrap();
        let end = if head.ends_with(' ') { "}" } else { "" };
        format!("{head} {some} {end}")
    });
}

/// Walks that meet, that are taken up again, and that cost too much to follow.
#[test]
fn a_long_path_is_found_and_lost() {
    let text = format!(
        "graph start {{ root(n0), {} }} rule below {{ keep root(r), e+(r -> x), m(x) }} rule cut {{ delete e(x -> y) }}",
        (0..600)
            .map(|node| format!("e(n{node} -> n{0}), m(n{0}) ", node + 1))
            .collect::<String>()
    );
    let grammar = grammar(&text);
    let mut stepper = Stepper::new(grammar.clone(), grammar.start().unwrap()).unwrap();
    for kept in [599, 590, 300, 20, 0] {
        assert!(stepper.match_set(0).unwrap().len() > kept);
        let node = stepper.node_named(&format!("n{kept}")).unwrap();
        let cut = stepper
            .matches(1)
            .map(Result::unwrap)
            .find(|found| found.nodes()[0] == node);
        stepper.apply(&cut.unwrap()).unwrap();
        assert_eq!(stepper.match_set(0).unwrap().len(), kept);
        assert_eq!(stepper.matches(0).count(), kept);
    }
}

/// A witness within each horizon of the search, beyond them, and none.
#[test]
fn a_far_witness_is_found() {
    let chain = (0..500).map(|node| format!("e(n{node} -> n{}), m(other{node}) ", node + 1));
    let text = format!(
        "graph start {{ m(n450), {} }} rule before {{ keep e(x -> y) require e+(x -> t), m(t) }}",
        chain.collect::<String>()
    );
    let grammar = grammar(&text);
    let stepper = Stepper::new(grammar.clone(), grammar.start().unwrap()).unwrap();
    assert_eq!(stepper.matches(0).count(), 450);
}
