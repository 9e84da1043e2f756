//! The search for an argument: breadth first from both results, and by cases where values decide.

use std::collections::VecDeque;

use dpo_category::{Budget, Matching, Morphism as _};
use dpo_hypergraph::Hypergraphs;

use super::peak::{Doubt, Position};
use super::{Argument, Move, Peak};
use crate::values::Claim;

/// How deep cases are nested.
const DEEPEST: usize = 6;

/// Why no argument was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// All derivations from both results were tried, none is in doubt, and no context adds one.
    Apart,
    Unsure,
}

struct Search<'a, 'b> {
    peak: &'b Peak<'a>,
    /// The most graphs on each side.
    states: usize,
    goal: Goal,
    budget: &'b Budget,
}

/// What a search is to find out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    /// Only whether there is a join. It never fails with [`Failure::Apart`].
    Join,
    /// Also whether there is none.
    Decision,
}

/// What stood in the way of a join.
struct Doubts {
    claim: Option<Claim>,
    failure: Failure,
}

impl Doubts {
    const LIMIT: Self = Self {
        claim: None,
        failure: Failure::Unsure,
    };

    fn add(&mut self, doubt: Doubt) {
        match doubt {
            Doubt::Never => return,
            Doubt::Values(claim) => _ = self.claim.get_or_insert(claim),
            Doubt::Context => {}
        }
        self.failure = Failure::Unsure;
    }
}

impl<'a> Search<'a, '_> {
    fn join(&self, facts: &Claim) -> Result<[Vec<Move>; 2], Doubts> {
        let mut doubts = Doubts {
            claim: None,
            failure: Failure::Apart,
        };
        let mut equalities = Doubts {
            claim: None,
            failure: Failure::Apart,
        };
        let mut waiting: VecDeque<_> = (0..2)
            .map(|side| (side, self.peak.result(side), Vec::new()))
            .collect();
        let mut seen: [Vec<(Position<'a>, Vec<Move>)>; 2] = [Vec::new(), Vec::new()];
        while let Some((side, position, moves)) = waiting.pop_front() {
            if self.budget.check().is_err() {
                return Err(Doubts::LIMIT);
            }
            if seen[side]
                .iter()
                .any(|(old, _)| old.meets(&position, facts).is_ok())
            {
                continue;
            }
            for (other, other_moves) in &seen[1 - side] {
                if self.budget.check().is_err() {
                    return Err(Doubts::LIMIT);
                }
                match position.meets(other, facts) {
                    Ok(()) if side == 0 => return Ok([moves, other_moves.clone()]),
                    Ok(()) => return Ok([other_moves.clone(), moves]),
                    Err(doubt) => equalities.add(doubt),
                }
            }
            if seen[side].len() >= self.states {
                doubts.add(Doubt::Context);
                continue;
            }
            for (rule, own) in self.peak.view.rules.iter().enumerate() {
                for matched in Hypergraphs.morphisms(
                    own.span.left().codomain(),
                    &position.scene.graph,
                    own.span.matching(),
                ) {
                    if self.budget.check().is_err() {
                        return Err(Doubts::LIMIT);
                    }
                    let step = Move { rule, matched };
                    match self.peak.advance(&position, &step, facts) {
                        Ok(next) => waiting.push_back((
                            side,
                            next,
                            moves.iter().cloned().chain([step]).collect(),
                        )),
                        Err(doubt) => doubts.add(doubt),
                    }
                }
            }
            seen[side].push((position, moves));
        }
        // A guard is more likely to matter than a coincidence of values.
        if let Some(claim) = equalities.claim {
            doubts.add(Doubt::Values(claim));
        }
        if doubts.failure == Failure::Apart && !self.shows_apart(&seen) {
            doubts.add(Doubt::Context);
        }
        Err(doubts)
    }

    /// Whether the graphs that were `seen` are all that a join could pass through, in any context.
    fn shows_apart(&self, seen: &[Vec<(Position<'a>, Vec<Move>)>; 2]) -> bool {
        let mut positions = seen.iter().flatten().map(|(position, _)| position);
        self.goal == Goal::Decision
            && self.peak.needs_no_context()
            && positions.all(|own| self.budget.check().is_ok() && !self.peak.may_get_help(own))
    }

    fn argue(&self, facts: &Claim, depth: usize) -> Result<Argument, Failure> {
        if facts.is_impossible() {
            return Ok(Argument::Impossible);
        }
        match self.join(facts) {
            Ok(sides) => Ok(Argument::Join(sides)),
            Err(Doubts {
                claim: Some(claim), ..
            }) if depth < DEEPEST => {
                // A case that fails may be one that no values have.
                let case = |claim: Claim| {
                    self.argue(&facts.and(claim), depth + 1)
                        .map_err(|_| Failure::Unsure)
                };
                let otherwise = case(!claim.clone())?;
                Ok(Argument::Cases(
                    claim.clone(),
                    Box::new([case(claim)?, otherwise]),
                ))
            }
            Err(doubts) => Err(doubts.failure),
        }
    }
}

/// Looks at no more than `states` graphs on each side.
pub(crate) fn argue(
    peak: &Peak<'_>,
    states: usize,
    goal: Goal,
    budget: &Budget,
) -> Result<Argument, Failure> {
    Search {
        peak,
        states,
        goal,
        budget,
    }
    .argue(&peak.facts, 0)
}
