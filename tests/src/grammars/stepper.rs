//! The stepper against the textbook construction, under random steps, edits and undos.

use std::collections::{HashMap, HashSet};

use dpo_category::explore::System;
use dpo_category::program::{Advance, Ending};
use dpo_category::{Budget, Limit};
use dpo_hypergraph::engine::{
    Change, EdgeId, Engine, Event, Match, NodeId, Outcome, RunOptions, Scratch, StepError, Stepper,
    View,
};
use dpo_hypergraph::{Application, Hypergraph, ReplayError, Value};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use crate::support::{assert_isomorphic, grammar, graph, on, random_grammars, steps};

fn stepper(text: &str) -> Stepper {
    let grammar = grammar(text);
    Stepper::new(grammar.clone(), grammar.start().unwrap()).unwrap()
}

/// A match by the numbers that its images have in the stepper's `graph()`.
fn numbers(stepper: &Stepper, found: &Match) -> (Vec<usize>, Vec<usize>) {
    let nodes = found
        .nodes()
        .iter()
        .map(|node| stepper.nodes().position(|own| own == *node).unwrap());
    let edges = found
        .edges()
        .iter()
        .map(|edge| stepper.edges().position(|own| own == *edge).unwrap());
    (nodes.collect(), edges.collect())
}

/// The reference makes a whole step for each match, which is too slow for more.
const MOST_MATCHES: usize = 500;

/// Checks both ways of listing against exhaustive search. Returns each match with its result.
fn checked_matches(stepper: &mut Stepper, rule: usize) -> Vec<(Match, Hypergraph)> {
    let steps = stepper.grammar().rules()[rule]
        .steps(&stepper.graph())
        .unwrap();
    let results: HashMap<_, _> = steps
        .iter()
        .map(|step| {
            let matched = step.matched();
            (
                (
                    matched.nodes().images().to_vec(),
                    matched.edges().images().to_vec(),
                ),
                step.result().clone(),
            )
        })
        .collect();
    let listed: Vec<Match> = stepper.matches(rule).try_collect().unwrap();
    let kept = stepper.match_set(rule).unwrap().iter().collect_vec();
    let wanted = results.keys().cloned().sorted().collect_vec();
    assert_eq!(
        listed
            .iter()
            .map(|found| numbers(stepper, found))
            .sorted()
            .collect_vec(),
        wanted,
        "rule {rule}"
    );
    assert_eq!(
        (kept.len(), kept.iter().collect::<HashSet<_>>()),
        (listed.len(), listed.iter().collect())
    );
    listed
        .into_iter()
        .map(|found| (found.clone(), results[&numbers(stepper, &found)].clone()))
        .collect()
}

/// The graph by identifiers.
#[derive(Clone, Debug, PartialEq)]
struct Snapshot {
    nodes: HashSet<NodeId>,
    edges: HashMap<EdgeId, Vec<NodeId>>,
}

impl Snapshot {
    fn of(stepper: &Stepper) -> Self {
        let ends = |edge| {
            stepper
                .edge(edge)
                .map(|data| (edge, [data.sources, data.targets].concat()))
                .unwrap()
        };
        Self {
            nodes: stepper.nodes().collect(),
            edges: stepper.edges().map(ends).collect(),
        }
    }

    /// Checks that the changes of the last action lead from this to the stepper's graph.
    fn assert_changes(mut self, stepper: &Stepper) {
        let mut has_split = false;
        for change in stepper.changes() {
            match change {
                Change::AddedNode(node) => assert!(self.nodes.insert(node)),
                Change::RemovedNode(node) => assert!(self.nodes.remove(&node)),
                Change::AddedEdge(edge) => assert!(
                    self.edges
                        .insert(edge.id, [edge.sources, edge.targets].concat())
                        .is_none()
                ),
                Change::RemovedEdge(edge) => assert!(self.edges.remove(&edge.id).is_some()),
                Change::Merged { lost, kept } => {
                    assert!(self.nodes.remove(&lost));
                    self.edges
                        .values_mut()
                        .flatten()
                        .filter(|node| **node == lost)
                        .for_each(|node| *node = kept);
                }
                Change::Split { lost, .. } => has_split = self.nodes.insert(lost),
                _ => unreachable!(),
            }
        }
        let now = Self::of(stepper);
        assert_eq!(self.nodes, now.nodes);
        assert_eq!(
            self.edges.keys().collect::<HashSet<_>>(),
            now.edges.keys().collect()
        );
        assert!(has_split || self == now);
    }
}

/// Makes a random edit, and tells whether there was one to make.
fn edit(stepper: &mut Stepper, choices: &mut Choices) -> bool {
    let nodes = stepper.nodes().collect_vec();
    let (Some(&one), Some(&other)) = (choices.pick(&nodes), choices.pick(&nodes)) else {
        return stepper.add_node("").is_ok();
    };
    // Adding a simple edge that is there already is no edit.
    let size = stepper.node_count() + stepper.edge_count();
    let is_done = match choices.below(9) {
        0 => stepper.add_node("").is_ok(),
        1 => stepper.remove_node(one).is_ok(),
        2 => stepper.add_edge("e", [], &[one], &[other]).is_ok(),
        3 => stepper
            .add_edge(choices.pick(["m", "e", "new"]).unwrap(), [], &[one], &[])
            .is_ok(),
        4 => stepper
            .add_edge("v", [Value::Int(choices.below(2) as i64)], &[one], &[])
            .is_ok(),
        5 => stepper.add_edge("z", [], &[], &[]).is_ok(),
        _ => choices
            .pick(stepper.edges().collect_vec())
            .is_some_and(|edge| stepper.remove_edge(edge).is_ok()),
    };
    is_done && stepper.node_count() + stepper.edge_count() != size
}

#[test]
fn matches_equal_a_fresh_search_after_steps_edits_and_undos() {
    property(700, |choices| {
        let text = random_grammars::any_grammar(choices);
        on(&text, || {
            let mut stepper = stepper(&text);
            let mut earlier = Vec::new();
            let mut old_matches = Vec::<Match>::new();
            let mut applied = 0;
            for _ in 0..12 {
                let rules = 0..stepper.grammar().rules().len();
                if rules
                    .clone()
                    .any(|rule| stepper.matches(rule).nth(MOST_MATCHES).is_some())
                {
                    break;
                }
                let matches = rules
                    .flat_map(|rule| checked_matches(&mut stepper, rule))
                    .collect_vec();
                let before = Snapshot::of(&stepper);
                if let Some(old) = choices.pick(&old_matches) {
                    let is_still_one = matches.iter().any(|(found, _)| found == old);
                    assert_eq!(
                        stepper.clone().apply(old),
                        if is_still_one {
                            Ok(())
                        } else {
                            Err(StepError::NoMatch)
                        }
                    );
                }
                match (choices.below(5), choices.pick(&matches)) {
                    (0, _) => {
                        assert_eq!(stepper.undo(), !earlier.is_empty());
                        let Some(wanted) = earlier.pop() else {
                            continue;
                        };
                        assert_eq!(Snapshot::of(&stepper), wanted);
                        assert!(
                            wanted
                                .nodes
                                .iter()
                                .all(|&node| stepper.sort(node).is_some())
                        );
                    }
                    (1 | 2, Some((found, result))) => {
                        stepper.apply(found).unwrap();
                        assert_isomorphic(&stepper.graph(), result);
                        earlier.push(before.clone());
                        applied += 1;
                    }
                    _ if edit(&mut stepper, choices) => earlier.push(before.clone()),
                    _ => continue,
                }
                before.assert_changes(&stepper);
                old_matches = matches.into_iter().map(|(found, _)| found).collect();
            }
            applied > 0
        })
    });
}

#[test]
fn a_program_can_be_advanced_undone_and_resumed() {
    property(600, |choices| {
        let main = format!("program main = {}", random_grammars::program(2, choices));
        let fuel = "delete fuel[k]() create fuel[k - 1]() when k > 0";
        let text = random_grammars::grammar_with(false, fuel, ", fuel[3]()", choices) + &main;
        on(&text, || {
            let mut stepper = stepper(&text);
            let mut earlier = Vec::new();
            for _ in 0..20 {
                let before = (Snapshot::of(&stepper), stepper.steps());
                if choices.one_in(3) && !earlier.is_empty() {
                    assert!(stepper.undo());
                    assert_eq!(
                        (Snapshot::of(&stepper), stepper.steps()),
                        earlier.pop().unwrap()
                    );
                } else if matches!(stepper.advance().unwrap(), Advance::Ended(_)) {
                    break;
                } else {
                    earlier.push(before.clone());
                }
                before.0.assert_changes(&stepper);
            }
            stepper.keep_history(choices.one_in(2));
            let outcome = stepper.run().unwrap();
            let wanted = super::programs::endings_of_main(stepper.grammar());
            assert!(wanted.contains(
                &(outcome == Outcome::Done).then(|| super::programs::key(&stepper.graph()))
            ));
            earlier.len() > 1
        })
    });
}

#[test]
fn a_local_replay_checks_what_a_whole_one_does() {
    property(1500, |choices| {
        let text = random_grammars::any_grammar(choices);
        let grammar = grammar(&text);
        let engine = Engine::new(&grammar);
        let start = grammar.start().unwrap();
        let mut stepper = engine.stepper(start).unwrap();
        let mut replay = engine.replay(start).unwrap();
        for _ in 0..4 {
            let rule = choices.below(grammar.rules().len());
            let matches: Vec<Match> = stepper.matches(rule).try_collect().unwrap();
            let Some(found) = choices.pick(&matches) else {
                continue;
            };
            let mut wrong = found.to_application();
            wrong
                .nodes
                .iter_mut()
                .for_each(|node| *node = choices.below(5) as u64);
            if matches.iter().all(|other| other.to_application() != wrong) {
                let refused = ReplayError::Refused(stepper.steps() as usize);
                assert_eq!(
                    replay.step(&wrong, View::Local).unwrap_err(),
                    refused,
                    "{text}"
                );
            }
            on(&text, || {
                replay.step(&found.to_application(), View::Local).unwrap()
            });
            stepper.apply(found).unwrap();
            assert_isomorphic(&replay.stepper().graph(), &stepper.graph());
        }
        stepper.steps() > 0
    });
}

#[test]
fn a_local_view_has_what_the_conditions_can_see_and_little_else() {
    let grammar = grammar(
        "graph start { m(a), e(a -> b), k(b -> c), e(far -> away), k(away -> c) }
         rule r { delete m(x) forbid e(x -> y), k(y -> z) { require m(z) } }",
    );
    let mut replay = Engine::new(&grammar)
        .replay(grammar.start().unwrap())
        .unwrap();
    let step = replay
        .step(&Application::new(0, vec![0], Vec::new()), View::Local)
        .unwrap();
    assert_isomorphic(step.host(), &graph("m(a), e(a -> b), k(b -> c)"));
}

#[test]
fn a_stepper_owns_its_parts_and_resumes_after_a_limit() {
    let mut stepper = stepper("graph start { m(a), m(b), m(c) } rule eat { delete m(x) }");
    stepper.set_budget(steps(2));
    assert_eq!(stepper.run(), Ok(Outcome::Limit(Limit::Steps)));
    let resumed = std::thread::spawn(move || {
        stepper.set_budget(Budget::default());
        [stepper.advance(), stepper.advance()]
    });
    assert_eq!(
        resumed.join().unwrap(),
        [Ok(Advance::Applied(0)), Ok(Advance::Ended(Ending::Success))]
    );
}

#[test]
fn edits_keep_the_declarations() {
    let mut stepper = stepper("sort A, B edge e[int](A -> B) graph start { e[1](a -> b) }");
    let [a, b] = ["a", "b"].map(|name| stepper.node_named(name).unwrap());
    assert!(matches!(stepper.add_node("C"), Err(StepError::IllTyped(_))));
    assert!(matches!(
        stepper.add_edge("e", [1.into()], &[b], &[a]),
        Err(StepError::IllTyped(_))
    ));
    assert!(matches!(
        stepper.add_edge("e", ["one".into()], &[a], &[b]),
        Err(StepError::IllTyped(_))
    ));
    assert!(!stepper.undo());
    stepper.add_edge("e", [2.into()], &[a], &[b]).unwrap();
    assert_eq!(stepper.edges_at(a).count(), 2);
}

#[test]
fn the_engine_infers_the_sorts_of_a_start_graph() {
    let grammar = grammar("sort A, B edge e(A -> B) rule r { delete e(a -> b) }");
    let engine = Engine::new(&grammar);
    assert_eq!(
        engine
            .run(&graph("e(p -> q)"), RunOptions::default())
            .unwrap()
            .steps,
        1
    );
    assert!(
        engine
            .run(&graph("e(p -> p)"), RunOptions::default())
            .unwrap_err()
            .to_string()
            .contains("does not fit")
    );
}

#[test]
fn a_stop_takes_effect_at_the_next_step() {
    let grammar = grammar("graph start { } rule grow { create a }");
    let budget = Budget::default();
    let mut seen = 0;
    let observer = |_: Event| {
        seen += 1;
        if seen == 3 {
            budget.stop(Limit::Interrupted);
        }
    };
    let mut stepper = Stepper::new(grammar, &graph("")).unwrap();
    stepper.set_budget(budget.clone());
    assert_eq!(
        (stepper.run_observed(observer).unwrap(), stepper.steps()),
        (Outcome::Limit(Limit::Interrupted), 3)
    );
}

#[test]
fn a_limit_is_no_short_list_of_successors() {
    let nodes = (0..40).map(|node| format!("v[{node}](n{node})")).join(", ");
    let grammar = grammar(&format!(
        "graph start {{ {nodes} }} rule r {{ keep v[i](a), v[j](b), v[k](c) create fresh when i + j + k < 0 }}"
    ));
    let engine = Engine::new(&grammar);
    let budget = Budget::default();
    let states = engine.states(grammar.start().unwrap(), None, &budget);
    budget.stop(Limit::Interrupted);
    let (key, ()) = states.start();
    let listed = states.successors(
        &key,
        &(),
        &mut Scratch::default(),
        &budget,
        &mut |_, _, (), _| std::ops::ControlFlow::Continue(()),
    );
    assert_eq!(
        listed,
        Err(dpo_category::Stopped::Limit(Limit::Interrupted))
    );
    assert_eq!(
        states.succeeds(&key),
        Err(dpo_category::Stopped::Limit(Limit::Interrupted))
    );
}

#[test]
fn a_false_condition_counts_before_an_error_in_any_order() {
    for conditions in [
        "when 1 / n > 0 when n != 0",
        "when n != 0 and 1 / n > 0",
        "when 1 / n > 0 forbid v[0]()",
    ] {
        let stepper = stepper(&format!(
            "graph start {{ v[0]() }} rule r {{ keep v[n]() {conditions} }}"
        ));
        assert_eq!(stepper.matches(0).count(), 0);
        assert!(
            stepper.grammar().rules()[0]
                .steps(&stepper.graph())
                .unwrap()
                .is_empty()
        );
    }
    let stepper =
        stepper("graph start { v[0]() } rule r { keep v[n]() when 1 / n > 0 when n == 0 }");
    assert!(matches!(
        stepper.matches(0).exactly_one().ok(),
        Some(Err(StepError::Value(_)))
    ));
}
