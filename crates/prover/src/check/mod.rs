//! The checker. It uses nothing from the search: terms are its own trees, and graph steps are made by the textbook
//! construction. It favours being plain over being fast.

mod confluence;
mod equations;
mod graphs;
mod orders;
mod termination;
#[cfg(test)]
mod tests;
mod trees;

use dpo_category::Budget;
use dpo_jungle::System;

use crate::proof::Proof;
pub(crate) use equations::completion;

/// Why a proof is not accepted.
pub(crate) type Checked<T = ()> = Result<T, String>;

pub(crate) fn ensure(holds: bool, otherwise: &str) -> Checked {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

pub(crate) fn in_time(budget: &Budget) -> Checked {
    budget.check().map_err(|limit| limit.to_string())
}

/// Checks that `parts` partition the rules, and that `independent` holds of any two rules from different parts.
fn partition<'a>(
    system: &System,
    parts: impl Iterator<Item = &'a Vec<usize>>,
    independent: impl Fn(&trees::Rule, &trees::Rule) -> bool,
    budget: &Budget,
) -> Checked {
    let (rules, mut owners) = (trees::rules(system), vec![None; system.rules().len()]);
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
        Proof::GraphTerminating(proof) => graphs::terminates(system, proof, budget),
        Proof::GraphLoop(graphs) => graphs::loops(system, graphs),
        Proof::Confluent(proof) => confluence::is_confluent(system, proof, budget),
        Proof::Peak(peak) => confluence::diverges(system, peak, budget),
        Proof::GraphConfluent(proof) => graphs::is_confluent(system, proof, budget),
        Proof::GraphPeak(sides) => graphs::diverges(system, sides, budget),
        Proof::Equation(sides, validity) => equations::validity(system, sides, validity, budget),
    }
}
