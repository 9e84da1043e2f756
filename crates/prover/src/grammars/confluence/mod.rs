//! Local confluence with conditions and values: each critical pair joins, in every context that allows both its steps.

mod apart;
mod context;
mod invariants;
mod peak;
mod search;
#[cfg(test)]
mod tests;

use dpo_category::Budget;
use dpo_category::theory::{CriticalPair, conflicts};
use dpo_hypergraph::Morphism;
use dpo_hypergraph::view::{RuleView, Test, View};
use itertools::Itertools;

use super::values::Claim;
use super::{Measures, names};
use crate::check::{Checked, ensure, in_time};
pub(super) use context::builder_with;
pub(super) use invariants::invariants;
pub(super) use peak::Peak;
pub(super) use search::{Failure, Goal, argue};

/// A step of a join.
#[derive(Clone, Debug)]
pub(super) struct Move {
    rule: usize,
    matched: Morphism,
}

/// Why a critical pair does no harm.
#[derive(Clone, Debug)]
pub(super) enum Argument {
    /// No graph has it.
    Impossible,
    /// The steps from each result to one graph.
    Join([Vec<Move>; 2]),
    /// One argument for the values that satisfy the claim, and one for the others.
    Cases(Claim, Box<[Self; 2]>),
}

impl Argument {
    pub(super) fn check(&self, peak: &Peak<'_>, facts: &Claim) -> Checked {
        match self {
            Self::Impossible => ensure(facts.is_impossible(), "a pair is not impossible"),
            Self::Cases(claim, cases) => cases[0]
                .check(peak, &facts.and(claim.clone()))
                .and(cases[1].check(peak, &facts.and(!claim.clone()))),
            Self::Join(sides) => {
                let [one, other] = [0, 1].map(|side| {
                    sides[side]
                        .iter()
                        .try_fold(peak.result(side), |position, step| {
                            peak.advance(&position, step, facts)
                        })
                });
                let (Ok(one), Ok(other)) = (one, other) else {
                    return Err("a step of a join may not apply".into());
                };
                ensure(one.meets(&other, facts).is_ok(), "a join is not strong")
            }
        }
    }

    /// The rules of its further steps.
    pub(super) fn rules(&self) -> Vec<usize> {
        match self {
            Self::Impossible => Vec::new(),
            Self::Join(sides) => sides.iter().flatten().map(|step| step.rule).collect(),
            Self::Cases(_, cases) => cases.iter().flat_map(Self::rules).collect(),
        }
    }

    /// Whether each side needs at most one step.
    fn is_short(&self) -> bool {
        match self {
            Self::Impossible => true,
            Self::Join(sides) => sides.iter().all(|side| side.len() <= 1),
            Self::Cases(_, cases) => cases.iter().all(Self::is_short),
        }
    }

    fn explain(&self, view: &View<'_>, firsts: [usize; 2]) -> String {
        match self {
            Self::Impossible => "it cannot occur".into(),
            Self::Join(sides) => {
                let [one, other] = [0, 1].map(|side| {
                    names(
                        view,
                        &[firsts[side]]
                            .into_iter()
                            .chain(sides[side].iter().map(|step| step.rule))
                            .collect_vec(),
                    )
                });
                format!("by {one} and by {other}")
            }
            Self::Cases(claim, cases) => format!(
                "if {claim}, ({}), and else ({})",
                cases[0].explain(view, firsts),
                cases[1].explain(view, firsts)
            ),
        }
    }
}

/// The critical pairs, or why they do not cover all ways in which one step can bear on another.
pub(super) fn critical_pairs(
    view: &View<'_>,
    budget: &Budget,
) -> Checked<Vec<CriticalPair<Morphism>>> {
    ensure(
        !view.rules.iter().any(|rule| rule.chooses),
        "a `per` takes one of several matches, and any other step may change which",
    )?;
    ensure(
        !view.rules.iter().any(RuleView::has_probes),
        "a rule asks for paths, degrees or counts, which any other step may change",
    )?;
    let minds_merges = |rule: &RuleView| {
        rule.has_test(|test| matches!(test, Test::Exists(..) | Test::SameNode(..)))
    };
    if view.rules.iter().any(RuleView::merges) {
        ensure(
            !view.rules.iter().any(minds_merges),
            "a merge may change what a condition sees",
        )?;
        ensure(
            view.grammar.signature().has_plain_edges(),
            "a merge in a schema may spread to other elements",
        )?;
    }
    let rules = view
        .rules
        .iter()
        .map(RuleView::with_conditions)
        .collect_vec();
    let found = conflicts(&view.category(), &rules, budget);
    in_time(budget).map(|()| found.pairs)
}

/// A proof that a grammar is confluent. Its `Debug` form shows the joins.
#[derive(Clone, Debug)]
pub struct Joins {
    /// It is not needed if every join is short.
    pub(super) termination: Option<Measures>,
    /// One for each critical pair, in order.
    pub(super) arguments: Vec<Argument>,
}

impl Joins {
    pub(super) fn are_short(&self) -> bool {
        self.arguments.iter().all(Argument::is_short)
    }

    /// With `among`, the claim is about the graphs that satisfy it. It returns the pairs that it has checked.
    pub(super) fn check(
        &self,
        view: &View<'_>,
        among: Option<&RuleView>,
        budget: &Budget,
    ) -> Checked<Vec<CriticalPair<Morphism>>> {
        match &self.termination {
            Some(measures) => measures.check(view, budget)?,
            None => ensure(
                self.are_short(),
                "a join is long, and termination is not shown",
            )?,
        }
        let known = invariants(view, among, budget);
        let pairs = critical_pairs(view, budget)?;
        ensure(
            pairs.len() == self.arguments.len(),
            "a critical pair is missing",
        )?;
        for (pair, argument) in pairs.iter().zip(&self.arguments) {
            in_time(budget)?;
            let peak = Peak::new(view, pair, &known);
            argument.check(&peak, &peak.facts)?;
        }
        Ok(pairs)
    }

    pub(super) fn explain(&self, view: &View<'_>, pairs: &[CriticalPair<Morphism>]) -> String {
        let lines = pairs.iter().zip(&self.arguments).map(|(pair, argument)| {
            let scene = Peak::new(view, pair, &[]).scene;
            format!(
                "  {}: {}\n",
                super::one_line(scene.show()),
                scene.with_constants(argument.explain(view, pair.rules))
            )
        });
        let start = self.termination.as_ref().map_or_else(
            || "No join needs more than one further step on each side, so termination is not needed.\n".into(),
            |measures| measures.explain(view),
        );
        format!(
            "{start}Every critical pair is strongly joinable, in each context that allows both its steps ({} in all):\n{}",
            pairs.len(),
            lines.unique().format("")
        )
    }
}
