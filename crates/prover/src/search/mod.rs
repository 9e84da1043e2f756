//! The search for proofs. Nothing here is trusted. Each question is tried at rising levels of effort.

pub(crate) mod completion;
mod confluence;
mod graphs;
pub(crate) mod sat;
mod termination;
mod terms;
mod validity;

use dpo_category::Budget;
use dpo_jungle::System;

use crate::Model;
use crate::proof::{Confluence, GraphConfluence, Proof};
pub(crate) use validity::validity;

/// How hard to try, from 0. Each level allows several times the work of the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Effort(u32);

impl Effort {
    pub(crate) const LEAST: Self = Self(0);

    pub(crate) fn levels(budget: &Budget) -> impl Iterator<Item = Self> {
        (0..4).map(Self).take_while(|_| budget.check().is_ok())
    }

    /// An amount of work that is `least` at the lowest level.
    pub(crate) fn scale(self, least: usize) -> usize {
        least * 6_usize.pow(self.0)
    }
}

pub(crate) fn termination(system: &System, model: Model, budget: &Budget) -> Option<Proof> {
    let mut terms = termination::Prover::new(system, budget);
    Effort::levels(budget).find_map(|effort| match model {
        Model::Term => terms
            .attempt(effort)
            .map(|outcome| outcome.map_or_else(Proof::Loop, Proof::Terminating)),
        Model::Graph => graphs::termination(system, &mut terms, effort, budget)
            .map(|outcome| outcome.map_or_else(Proof::GraphLoop, Proof::GraphTerminating)),
    })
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
