//! The checker. It uses nothing from the search: terms are its own trees, and graph steps are made by the textbook
//! construction. It favours being plain over being fast.

mod automata;
mod confluence;
mod equations;
mod evaluation;
mod graphs;
mod inequalities;
mod labelling;
mod maxima;
mod orders;
mod overlay;
mod pairs;
mod sizes;
mod termination;
#[cfg(test)]
mod tests;
mod trees;
mod uncurrying;
mod weighted;

use dpo_category::Budget;
use dpo_jungle::System;

use crate::checked::{Checked, ensure, in_time};
use crate::terms::proof::Proof;
pub(crate) use equations::completion;
use termination::Claim;

/// Checks that `parts` partition the rules, and that `independent` holds of any two rules from different parts.
fn partition<'a>(
    system: &System,
    parts: impl Iterator<Item = &'a Vec<usize>>,
    independent: impl Fn(&trees::Rule, &trees::Rule) -> bool,
    budget: &Budget,
) -> Checked {
    let rules = trees::rules(system);
    let mut owners = vec![None; system.rules().len()];
    for (number, part) in parts.enumerate() {
        part.iter().for_each(|&rule| owners[rule] = Some(number));
    }
    (0..rules.len()).try_for_each(|one| {
        let apart = (0..rules.len())
            .all(|other| owners[one] == owners[other] || independent(&rules[one], &rules[other]));
        in_time(budget).and(ensure(
            owners[one].is_some() && apart,
            "the parts are not independent",
        ))
    })
}

pub(crate) fn proof(system: &System, proof: &Proof, budget: &Budget) -> Checked {
    match proof {
        Proof::Terminating(proof) => termination::terminates(system, proof, budget),
        Proof::Loop(terms) => termination::loops(system, terms),
        Proof::Uncurried(uncurrying, proof) => uncurrying::simulates(system, uncurrying)
            .and_then(|()| termination::terminates(&uncurrying.system, proof, budget)),
        Proof::Labelled(labelling, proof) => labelling::simulates(system, labelling, budget)
            .and_then(|()| termination::terminates(&labelling.system, proof, budget)),
        Proof::Disjoint(parts) => termination::terminate_apart(system, parts, budget),
        Proof::Endless(automaton, state, used, start) => {
            automata::never_ends(system, (automaton, *state), used, start, budget)
        }
        Proof::InnermostTerminating(proof) => {
            termination::ends(system, Claim::Innermost, proof, budget)
        }
        Proof::InnermostLoop(terms) => termination::loops_innermost(system, terms, budget),
        Proof::RelativeTerminating(weak, proof) => {
            termination::ends(system, Claim::Relative(weak), proof, budget)
        }
        Proof::RelativeLoop(weak, terms) => termination::loops_relative(system, weak, terms),
        Proof::GraphTerminating(proof) => graphs::terminates(system, proof, budget),
        Proof::GraphLoop(graphs) => graphs::loops(system, graphs),
        Proof::Confluent(proof) => confluence::is_confluent(system, proof, budget),
        Proof::Peak(peak) => confluence::diverges(system, peak, budget),
        Proof::GraphConfluent(proof) => graphs::is_confluent(system, proof, budget),
        Proof::GraphPeak(sides) => graphs::diverges(system, sides, budget),
        Proof::Equation(sides, validity) => equations::validity(system, sides, validity, budget),
    }
}
