//! A run passes over the rules of a long choice that lack an edge. It must still apply the first that has a match.

use std::ops::Range;

use dpo_category::program::Advance;
use dpo_hypergraph::engine::{Event, Stepper};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use crate::support::{grammar, on, steps};

const LABELS: usize = 40;
const RULES: usize = 100;
const STEPS: usize = 1500;

/// All edges lie on one node, so it does not matter which match a step takes.
fn rule(number: usize, choices: &mut Choices) -> String {
    let [own, second, third] = [(); 3].map(|()| choices.below(LABELS));
    let new = choices.below(LABELS);
    let clauses = match choices.below(5) {
        // The last rules let a run go on from every label.
        _ if number >= RULES - LABELS => {
            format!("delete l{}(x) create l{new}(x)", number % LABELS)
        }
        0 => format!("delete l{own}(x), l{second}(x) create l{new}(x), l{third}(x)"),
        1 => format!("delete l{own}(x) create l{new}(x) forbid l{second}(x)"),
        2 => format!("delete l{own}(x) forall {{ keep mark(x) create l{new}(x) }}"),
        3 => format!("delete l{own}(x) create y, l{new}(y) merge x = y"),
        _ => format!("delete l{own}(x) keep l{second}(x) create l{new}(x)"),
    };
    format!("rule r{number} {{ {clauses} }}")
}

#[test]
fn a_run_applies_the_rules_that_single_advances_do() {
    property(30, |choices| {
        let rules = (0..RULES).map(|number| rule(number, choices)).join("\n");
        let choice = |rules: Range<usize>| rules.map(|number| format!("r{number}")).join(" | ");
        // The steps of another choice come in between.
        let program = if choices.one_in(2) {
            let [few, all] = [RULES - LABELS / 2..RULES, 0..RULES].map(choice);
            format!("program main = (try ({few}); ({all}))!")
        } else {
            String::new()
        };
        let text = format!("graph start {{ mark(a), l0(a), l1(a), l2(a) }} {rules} {program}");
        on(&text, || {
            let grammar = grammar(&text);
            let [mut whole, mut single] =
                [(); 2].map(|()| Stepper::new(grammar.clone(), grammar.start().unwrap()).unwrap());
            whole.set_budget(steps(STEPS as u64));
            let mut found = Vec::new();
            let note = |event| {
                if let Event::Step(step) = event {
                    found.push(step.rule);
                }
            };
            whole.run_observed(note).unwrap();
            let applied = std::iter::from_fn(|| match single.advance().unwrap() {
                Advance::Applied(rule) => Some(Some(rule)),
                Advance::Ended(_) => None,
                _ => Some(None),
            });
            assert_eq!(found, applied.flatten().take(STEPS).collect_vec());
            found.len() == STEPS
        })
    });
}
