//! The path to a state is a run of the grammar, and so is every recorded derivation.

use dpo_category::Budget;
use dpo_category::explore::{Options, UNDO, explore};
use dpo_hypergraph::engine::{Engine, Stepper, Trace};
use dpo_hypergraph::{Grammar, ReplayError};
use dpo_laws::property;
use itertools::Itertools;

use super::blocks::random_grammar;
use crate::support::{assert_isomorphic, grammar, graph, on, random_grammars};

/// Checks the trace to each of the first states with the textbook construction, and returns them.
pub(super) fn checked_traces(grammar: &Grammar) -> Vec<Trace> {
    let start = grammar.start().unwrap();
    let engine = Engine::new(grammar);
    let options = Options::new(Budget::default().with_states(10));
    let states = engine.states(start, None, &options.budget);
    let Ok(space) = explore(&states, &options) else {
        return Vec::new();
    };
    let trace_to = |state: usize| {
        let path = space.path_to(state);
        let trace = states.trace(start, &space, &path).unwrap();
        for (index, (step, graph)) in path.iter().zip_eq(&trace.graphs()[1..]).enumerate() {
            assert_isomorphic(graph, &states.graph(space.key(step.target as usize)));
            if step.label == UNDO && index + 1 == path.len() {
                assert!((0..=index).any(|earlier| trace.returns_to(earlier)));
            }
        }
        if let Some(last) = grammar.replay(start, trace.applications()).last() {
            assert_isomorphic(last.unwrap().result(), trace.graphs().last().unwrap());
        }
        trace
    };
    (0..space.states().len()).map(trace_to).collect()
}

#[test]
fn the_path_to_a_state_is_a_run_whatever_blocks_and_programs_do() {
    property(200, |choices| {
        let mut text = random_grammar(choices);
        if choices.one_in(2) {
            let program = random_grammars::program(2, choices);
            text += &format!("\nrule r2 {{ keep x: Dog }} program main = {program}");
        }
        on(&text, || checked_traces(&grammar(&text)).len() > 1)
    });
}

#[test]
fn a_path_takes_the_extension_that_leads_to_its_state() {
    for block in ["exists", "optional"] {
        let traces = checked_traces(&grammar(&format!(
            "graph start {{ waiting(bob), banned(bob), waiting(ann), waiting(cat), old(cat), door() }}
             rule admit {{ delete door() {block} {{ delete waiting(p) create inside(p) }} }}"
        )));
        let inside = traces[1..].iter().map(|trace| {
            let line = trace.graphs()[1].to_string();
            ["ann", "bob", "cat"]
                .into_iter()
                .find(|name| line.contains(&format!("inside({name})")))
        });
        assert!(inside.flatten().sorted().eq(["ann", "bob", "cat"]));
    }
}

#[test]
fn an_undo_goes_back_past_isomorphic_graphs() {
    let traces = checked_traces(&grammar(
        "graph start { next(a -> b), next(b -> c), next(c -> a), token(a) }
         rule pass { keep next(x -> y) delete token(x) create token(y) }
         rule mark { keep token(x) create seen(x) }
         program main = if (pass; pass) then mark",
    ));
    let last = traces.last().unwrap();
    assert_eq!((last.graphs().len(), last.applications().len()), (5, 1));
    assert!(last.graphs()[4].to_string().contains("seen(a)"));
}

#[test]
fn a_path_from_another_graph_is_refused() {
    let grammar = grammar("graph start { m(a) } rule r { delete m(x) }");
    let engine = Engine::new(&grammar);
    let states = engine.states(grammar.start().unwrap(), None, &Budget::default());
    let space = explore(&states, &Options::default()).unwrap();
    let refusal = states.trace(&graph("m(a), m(a)"), &space, &space.path_to(1));
    assert_eq!(refusal.unwrap_err(), ReplayError::Refused(0));
    let twice = [space.path_to(1), space.path_to(1)].concat();
    let refusal = states.trace(grammar.start().unwrap(), &space, &twice);
    assert_eq!(refusal.unwrap_err(), ReplayError::Refused(1));
}

#[test]
fn a_recorded_choice_among_parallel_edges_means_the_same_in_a_replay() {
    let grammar = grammar(
        "graph start { e(a -> b), e(a -> b), e(a -> b) }
         rule r { delete e(x -> y) exists { delete e(x -> y) } }",
    );
    let start = grammar.start().unwrap();
    let mut stepper = Stepper::new(grammar.clone(), start).unwrap();
    let matches: Vec<_> = stepper.matches(0).try_collect().unwrap();
    assert_eq!(matches.len(), 9);
    for found in matches {
        stepper.apply(&found).unwrap();
        let recorded = [found.to_application()];
        let replayed = grammar.replay(start, &recorded).next().unwrap().unwrap();
        assert_isomorphic(replayed.result(), &stepper.graph());
        stepper.undo();
    }
}
