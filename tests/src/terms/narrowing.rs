//! Term graph narrowing (Plump 1998), in each variant.

use std::ops::ControlFlow;

use dpo_jungle::analysis::{Narrowing, Search};
use dpo_jungle::{Substitution, System, Term, TermGraph};
use dpo_laws::{Choices, property};
use itertools::{Itertools, iproduct};

use super::evaluators::{evaluate, number};
use crate::support::{steps, system, term};

const ARITHMETIC: &str =
    "plus(0, y) -> y  plus(s(x), y) -> s(plus(x, y))  twice(x) -> plus(x, x)  eq(x, x) -> 0";

fn variants(system: &System) -> Vec<Narrowing<'_>> {
    let switches = [
        Narrowing::maximally_collapsing,
        Narrowing::basic,
        Narrowing::normal,
    ];
    switches
        .iter()
        .powerset()
        .map(|chosen| {
            chosen
                .into_iter()
                .fold(Narrowing::new(system).unwrap(), |all, switch| switch(all))
        })
        .collect()
}

fn solve(narrowing: &Narrowing<'_>, sides: &[Term; 2], most: u64) -> (Vec<Substitution>, Search) {
    let mut solutions = Vec::new();
    let search = narrowing.solve(sides.each_ref(), &steps(most), &mut |values| {
        solutions.push(
            values
                .iter()
                .map(|(variable, value)| (*variable, value.to_term().unwrap()))
                .collect(),
        );
        ControlFlow::Continue(())
    });
    (solutions, search)
}

#[test]
fn a_finite_search_is_exhaustive() {
    let mut system = system(ARITHMETIC);
    let sides = ["plus(x, y)", "s(s(0))"].map(|text| term(text, &mut system));
    for narrowing in variants(&system) {
        let (solutions, search) = solve(&narrowing, &sides, 1000);
        let sums = solutions.iter().map(|values| {
            values
                .apply(sides[0].root())
                .show(system.signature())
                .to_string()
        });
        assert_eq!(
            sums.collect_vec(),
            ["plus(0, s(s(0)))", "plus(s(0), s(0))", "plus(s(s(0)), 0)"]
        );
        assert_eq!(search, Search::Exhausted);
    }
}

fn sum(depth: usize, choices: &mut Choices) -> String {
    match choices.below(if depth == 0 { 3 } else { 8 }) {
        leaf @ 0..3 => ["0", "x", "y"][leaf].into(),
        3 | 4 => format!("s({})", sum(depth - 1, choices)),
        5 => format!("twice({})", sum(depth - 1, choices)),
        other => format!(
            "{}({}, {})",
            ["plus", "eq"][other - 6],
            sum(depth - 1, choices),
            sum(depth - 1, choices)
        ),
    }
}

#[test]
fn solutions_are_right_and_an_exhaustive_search_misses_none() {
    property(150, |choices| {
        let mut system = system(ARITHMETIC);
        let sides = [2, 1].map(|depth| term(&sum(depth, choices), &mut system));
        let [x, y] = ["x", "y"].map(|name| system.signature().variable(name).unwrap());
        let both = term("eq(x, y)", &mut system);
        let numbers = [0, 1, 2].map(|value| term(&number(value), &mut system));
        let solves = |values: &Substitution| {
            sides
                .iter()
                .map(|side| {
                    evaluate(
                        &system,
                        Default::default(),
                        &TermGraph::tree(&values.apply(side.root())),
                    )
                    .0
                    .collapse()
                })
                .all_equal()
        };
        let ground = iproduct!(&numbers, &numbers)
            .map(|(one, other)| [(x, one.clone()), (y, other.clone())].into_iter().collect())
            .filter(solves)
            .collect_vec();
        for narrowing in variants(&system) {
            let (solutions, search) = solve(&narrowing, &sides, 60);
            assert!(solutions.iter().all(solves), "{narrowing:?}");
            let covered = |wanted: &Substitution| {
                solutions.iter().any(|found| {
                    wanted
                        .apply(both.root())
                        .root()
                        .is_instance_of(found.apply(both.root()).root())
                })
            };
            assert!(
                search != Search::Exhausted || ground.iter().all(covered),
                "{} = {}",
                sides[0].show(system.signature()),
                sides[1].show(system.signature())
            );
        }
        !ground.is_empty()
    });
}
