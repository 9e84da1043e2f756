//! Whether all runs from one graph can be brought together again.
//!
//! A program has a choice of steps only in its [stages](crate::stages). A stage that makes one step must have one result.
//! One that repeats its rules has one if each [peak](crate::joins) joins in every context, and it terminates (Newman's
//! lemma) or the joins are short.

mod explanation;
mod forks;
mod marks;
mod peaks;
mod question;
#[cfg(test)]
mod tests;

use dpo_category::Budget;
use dpo_hypergraph::Grammar;
use dpo_hypergraph::view::View;

use super::check::confluence::{Checker, StageProof};
use super::check::termination::{self, Priorities, Question};
use super::invariant::preserved_checks;
use super::termination::{Measures, question_of};
use crate::checked::Checked;

pub use question::{grammar_confluence, grammar_confluence_among};

/// A proof that a grammar is confluent. Its `Debug` form shows the joins.
#[derive(Clone, Debug, Default)]
pub struct Joins {
    /// It is not needed if every join is short.
    termination: Option<Measures>,
    stages: Vec<StageProof>,
}

/// The checker for the runs from the graphs that satisfy the condition with this index.
fn checker<'a>(grammar: &'a Grammar, among: Option<usize>, budget: &'a Budget) -> Checker<'a> {
    let condition = among.and_then(|index| match grammar.conditions()[index].variants() {
        [only] if only.top().pattern.nodes.is_empty() && only.top().pattern.edges.is_empty() => {
            Some(only)
        }
        _ => None,
    });
    let invariants = condition.map(|own| preserved_checks(grammar, &[own], &[], budget));
    Checker::new(grammar, condition, invariants.unwrap_or_default(), budget)
}

/// The question of termination on which `proofs` rest.
fn termination_of<'a, 'p>(
    view: &View<'a>,
    among: Option<usize>,
    proofs: impl IntoIterator<Item = &'p StageProof>,
) -> Question<'a> {
    let priorities = if proofs.into_iter().any(|own| own.ignores_priorities) {
        Priorities::Ignored
    } else {
        Priorities::Heeded
    };
    Question {
        among,
        priorities,
        ..question_of(view)
    }
}

impl Joins {
    fn check(
        &self,
        view: &View<'_>,
        among: Option<usize>,
        checker: &Checker<'_>,
        budget: &Budget,
    ) -> Checked {
        checker.check(&self.stages, || {
            let measures = self.termination.as_ref();
            let measures = measures.ok_or("a join is long, and termination is not shown")?;
            termination::check(measures, &termination_of(view, among, &self.stages), budget)
        })
    }
}
