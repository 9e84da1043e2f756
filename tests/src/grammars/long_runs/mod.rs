//! What the engine does differently on a graph that is large or has often changed, against the textbook construction.

mod descent;
mod loading;
mod rooted;

use dpo_category::Canonical;
use dpo_category::program::Advance;
use dpo_hypergraph::engine::{Event, Outcome, Stepper};
use dpo_hypergraph::{Application, Grammar, Hypergraph, Hypergraphs, RuleSchema};
use dpo_laws::Choices;
use itertools::Itertools;

use crate::support::steps;

/// More changes than make a store busy, and more nodes than give it rows.
const PLENTY: usize = 1100;

fn key(graph: &Hypergraph) -> Vec<u8> {
    Hypergraphs.canonical_key(graph)
}

/// A stepper at the start graph, which has been through much and has undone it all. `None` if that graph has no edge.
fn seasoned(grammar: &Grammar, choices: &mut Choices) -> Option<Stepper> {
    let mut stepper = Stepper::new(grammar.clone(), grammar.start()?).unwrap();
    let edge = stepper.edges().next()?;
    for _ in 0..PLENTY / 2 {
        stepper.remove_edge(edge).ok()?;
        stepper.undo();
    }
    if choices.one_in(3) {
        let node = stepper.nodes().next()?;
        let sort = stepper.sort(node)?.clone();
        for _ in 0..PLENTY {
            stepper.add_node(sort.clone()).ok()?;
        }
        while stepper.undo() {}
    }
    Some(stepper)
}

/// Runs on, and brings `derivation` up to date. `None` after a failed computation.
fn observed(stepper: &mut Stepper, derivation: &mut Vec<Application>) -> Option<Outcome> {
    let observer = |event| match event {
        Event::Step(application) => derivation.push(application),
        Event::Undo(count) => derivation.truncate(derivation.len() - count as usize),
        _ => unreachable!(),
    };
    stepper.run_observed(observer).ok()
}

/// The textbook construction makes the stepper's graph by `derivation`, and finds a match of just those rules that it does.
fn assert_agrees(stepper: &Stepper, derivation: &[Application]) {
    let grammar = stepper.grammar();
    let start = grammar.start().unwrap();
    let results = grammar.replay(start, derivation);
    let last = results.map(|step| step.unwrap().result().clone()).last();
    let graph = stepper.graph();
    assert_eq!(
        key(&graph),
        key(last.as_ref().unwrap_or(start)),
        "at {graph}"
    );
    for (index, rule) in grammar.rules().iter().enumerate() {
        if let (Ok(steps), Ok(first)) = (
            rule.steps(&graph),
            stepper.matches(index).next().transpose(),
        ) {
            assert_eq!(
                first.is_some(),
                !steps.is_empty(),
                "{} at {graph}",
                rule.name()
            );
        }
    }
}

/// Advances the program with a history, and undoes that. Shorthand that a run has left must then be spelt out.
fn assert_goes_on_and_back(mut stepper: Stepper) {
    // This forgets the actions so far.
    stepper.keep_history(false);
    stepper.set_budget(steps(6));
    let mut running = stepper.clone();
    // A failed computation stops both at the same step.
    _ = running.run();
    stepper.keep_history(true);
    let state = |stepper: &Stepper| {
        let edges = stepper
            .edges()
            .map(|edge| format!("{:?}", stepper.edge(edge)));
        (stepper.nodes().collect_vec(), edges.sorted().collect_vec())
    };
    let mut states = vec![state(&stepper)];
    while stepper
        .advance()
        .is_ok_and(|advance| !matches!(advance, Advance::Ended(_)))
    {
        states.push(state(&stepper));
    }
    assert_eq!(stepper.graph(), running.graph());
    states.truncate(stepper.undoable());
    while let Some(earlier) = states.pop() {
        assert!(stepper.undo());
        assert_eq!(state(&stepper), earlier);
    }
}

/// Checks a run of `grammar` that stops after every few steps, as long as its graphs are `small`. Tells whether it made a step.
pub(super) fn check_run(
    grammar: &Grammar,
    is_small: impl Fn(&Hypergraph) -> bool,
    choices: &mut Choices,
) -> bool {
    let Some(mut stepper) = seasoned(grammar, choices) else {
        return false;
    };
    stepper.keep_history(choices.one_in(4));
    let mut derivation = Vec::new();
    let mut has_stepped = false;
    for _ in 0..4 {
        if !is_small(&stepper.graph()) {
            break;
        }
        stepper.set_budget(steps(1 + choices.below(3) as u64));
        let mut unobserved = stepper.clone();
        let outcome = observed(&mut stepper, &mut derivation);
        assert_eq!(unobserved.run().ok(), outcome);
        assert_eq!(unobserved.graph(), stepper.graph());
        if !is_small(&stepper.graph()) {
            break;
        }
        assert_agrees(&stepper, &derivation);
        assert_goes_on_and_back(unobserved);
        has_stepped |= !derivation.is_empty();
        if !matches!(outcome, Some(Outcome::Limit(_))) {
            break;
        }
    }
    if stepper.run().is_ok_and(|outcome| outcome == Outcome::Done) && grammar.programs().is_empty()
    {
        let graph = stepper.graph();
        let applies = |rule: &RuleSchema| rule.steps(&graph).is_ok_and(|steps| !steps.is_empty());
        assert!(
            !is_small(&graph) || !grammar.rules().iter().any(applies),
            "a run ends at {graph}"
        );
    }
    has_stepped
}
