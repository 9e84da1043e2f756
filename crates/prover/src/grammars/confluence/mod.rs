//! Local confluence with conditions and values: each critical pair joins, in every context that allows both its steps.

mod invariants;
mod normal_forms;
mod question;
#[cfg(test)]
mod tests;

use dpo_category::Budget;
use dpo_category::theory::{CriticalPair, conflicts};
use dpo_hypergraph::Morphism;
use dpo_hypergraph::view::{RuleView, Test, View};
use itertools::Itertools;

use super::termination::Measures;
use crate::checked::{Checked, ensure, in_time};
use crate::joins::{Argument, Peak};

use invariants::invariants;
pub use question::{grammar_confluence, grammar_confluence_among};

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
                crate::text::one_line(scene.show()),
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
