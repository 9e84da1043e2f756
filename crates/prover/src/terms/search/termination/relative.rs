//! Relative termination: the weak rules may go on for ever, if only the others do not.

use dpo_category::Budget;
use dpo_jungle::System;
use itertools::Itertools;

use super::Prover;
use super::orient::{self, Template};
use super::schedule::{FIRST, LAST, RELATIVE};
use crate::effort::Effort;
use crate::terms::proof::{Steps, Termination};

pub(in crate::terms::search) fn relative(
    system: &System,
    weak: &[usize],
    effort: Effort,
    budget: &Budget,
) -> Option<Result<Termination, Steps>> {
    let mut remaining = (0..system.rules().len()).collect_vec();
    let mut removals = Vec::new();
    while remaining.iter().any(|rule| !weak.contains(rule)) {
        let rest = system.restrict(remaining.iter().copied());
        let mut templates = FIRST
            .iter()
            .chain(LAST)
            .chain(RELATIVE)
            .filter(|&&template| {
                template != Template::KnuthBendix || rest.check_executable().is_ok()
            });
        if let Some((order, removed)) = templates
            .find_map(|&template| orient::rules(template, rest.rules(), effort, budget).ok())
        {
            let removed = removed
                .into_iter()
                .map(|index| remaining[index])
                .collect_vec();
            remaining.retain(|rule| !removed.contains(rule));
            removals.push((order, removed));
            continue;
        }
        let counts = |steps: &Steps| {
            let is_strict = |pair: &[dpo_jungle::Term]| {
                system
                    .steps(&pair[0])
                    .any(|(_, rule, result)| !weak.contains(&rule) && result == pair[1])
            };
            steps.windows(2).any(is_strict)
        };
        let mut proof = match Prover::new(&rest, budget)
            .with_loops(&counts)
            .attempt(effort)?
        {
            Ok(proof) => proof,
            found => return Some(found),
        };
        proof
            .removals
            .iter_mut()
            .flat_map(|removal| &mut removal.1)
            .for_each(|rule| *rule = remaining[*rule]);
        proof.removals.splice(0..0, removals);
        return Some(Ok(proof));
    }
    Some(Ok(Termination {
        removals,
        ..Termination::default()
    }))
}
