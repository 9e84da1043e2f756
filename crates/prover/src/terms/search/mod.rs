//! The search for proofs. Nothing here is trusted. Each question is tried at rising levels of effort.

mod automata;
pub(crate) mod completion;
mod confluence;
mod graphs;

mod termination;
mod terms;
mod validity;

use dpo_category::Budget;
use dpo_jungle::System;

use crate::Model;
use crate::effort::Effort;
use crate::terms::proof::{Confluence, GraphConfluence, Proof};
pub(crate) use termination::{label_roots, uncurry};
pub(crate) use validity::validity;

fn termination_of_terms(system: &System, budget: &Budget) -> Option<Proof> {
    let mut terms = termination::Prover::new(system, budget);
    let uncurrying = uncurry(system);
    let mut uncurried = uncurrying
        .as_ref()
        .map(|uncurrying| termination::Prover::new(&uncurrying.system, budget).without_loops());
    let labelling = label_roots(system);
    let mut labelled = labelling
        .as_ref()
        .map(|labelling| termination::Prover::new(&labelling.system, budget).without_loops());
    Effort::levels(budget).find_map(|effort| {
        if let Some(outcome) = terms.attempt(effort) {
            return Some(outcome.map_or_else(Proof::Loop, Proof::Terminating));
        }
        if let Some(Ok(proof)) = uncurried.as_mut().and_then(|prover| prover.attempt(effort)) {
            return Some(Proof::Uncurried(Box::new(uncurrying.clone()?), proof));
        }
        let endless = |size| automata::endless(system, size, effort, budget);
        termination::by_parts(system, effort, budget)
            .or_else(|| effort.automaton_sizes().find_map(endless))
            .or_else(|| {
                let proof = labelled.as_mut()?.attempt(effort)?.ok()?;
                Some(Proof::Labelled(Box::new(labelling.clone()?), proof))
            })
    })
}

pub(crate) fn termination(system: &System, model: Model, budget: &Budget) -> Option<Proof> {
    if model == Model::Term {
        return termination_of_terms(system, budget);
    }
    let mut terms = termination::Prover::new(system, budget);
    let outcome = Effort::levels(budget)
        .find_map(|effort| graphs::termination(system, &mut terms, effort, budget))?;
    Some(outcome.map_or_else(Proof::GraphLoop, Proof::GraphTerminating))
}

pub(crate) fn innermost_termination(system: &System, budget: &Budget) -> Option<Proof> {
    let counts = |steps: &crate::terms::proof::Steps| termination::stays_innermost(system, steps);
    let mut prover = termination::Prover::new(system, budget)
        .innermost()
        .with_loops(&counts);
    let outcome = Effort::levels(budget).find_map(|effort| prover.attempt(effort))?;
    Some(outcome.map_or_else(Proof::InnermostLoop, Proof::InnermostTerminating))
}

pub(crate) fn relative_termination(
    system: &System,
    weak: &[usize],
    budget: &Budget,
) -> Option<Proof> {
    Some(
        match Effort::levels(budget)
            .find_map(|effort| termination::relative(system, weak, effort, budget))?
        {
            Ok(proof) => Proof::RelativeTerminating(weak.into(), proof),
            Err(steps) => Proof::RelativeLoop(weak.into(), steps),
        },
    )
}

pub(crate) fn confluence(system: &System, model: Model, budget: &Budget) -> Option<Proof> {
    let mut terms = termination::Prover::new(system, budget);
    Effort::levels(budget).find_map(|effort| {
        let on_terms = match confluence::decide(system, &mut terms, effort, budget) {
            Some(Err(peak)) => return Some(Proof::Peak(peak)),
            Some(Ok(proof)) if model == Model::Term => return Some(Proof::Confluent(proof)),
            other => other.and_then(Result::ok),
        };
        if model == Model::Graph
            && let Some(peak) = graphs::peak(system, effort, budget)
        {
            return Some(Proof::GraphPeak(peak));
        }
        let on_graphs = |terms: &mut termination::Prover<'_>| {
            graphs::termination(system, terms, effort, budget)?.ok()
        };
        let proof = match on_terms {
            Some(proof) => GraphConfluence::Terms(on_graphs(&mut terms)?, proof),
            None => graphs::joinable_parts(system, effort, budget)
                .and_then(|parts| Some(GraphConfluence::Pairs(on_graphs(&mut terms)?, parts)))?,
        };
        Some(if model == Model::Term {
            Proof::Confluent(Confluence::Graphs(Box::new(proof)))
        } else {
            Proof::GraphConfluent(proof)
        })
    })
}
