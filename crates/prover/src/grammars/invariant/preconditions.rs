//! A second opinion, from the weakest preconditions that `dpo precondition` prints.
//!
//! A proof refutes the checker's own statement of what a step does, so the checker cannot see a fault in that statement.
//! [`Grammar::precondition`] says the same by other means. A graph that satisfies the condition and not that precondition
//! has a step that breaks the condition, and such a step overrules a proof.

use dpo_category::Budget;
use dpo_hypergraph::{Clause, Grammar, RuleSchema, Variant};
use itertools::Itertools;

use super::attempts::Case;
use super::breaches::{Breach, Judge};
use crate::grammars::check::invariant::{Assertion, Question};

/// Simplifying a precondition takes no budget. So it is asked for only if no case of the rule has more statements than this.
const LARGEST_CASE: usize = 600;

/// Clauses that have been lowered as a condition, with the declarations of a grammar.
pub(super) struct Lowered(Grammar);

impl Lowered {
    /// `None` if `clauses` do not fit the declarations.
    pub(super) fn new(clauses: &[Clause], grammar: &Grammar) -> Option<Self> {
        let builder = Grammar::builder()
            .signature(grammar.signature().clone())
            .matching(grammar.matching());
        builder
            .condition("further", clauses.to_vec())
            .build()
            .ok()
            .map(Self)
    }

    /// A grammar whose only condition it is.
    pub(super) fn grammar(&self) -> &Grammar {
        &self.0
    }

    pub(super) fn condition(&self) -> &Variant {
        &self.0.conditions()[0].variants()[0]
    }
}

/// A step that breaks `condition`, if a quick search finds a graph without the precondition of its rule.
pub(super) fn second_opinion(
    judge: &Judge<'_>,
    condition: &RuleSchema,
    budget: &Budget,
) -> Option<Breach> {
    let question = judge.question;
    let by_rule = question
        .rules
        .iter()
        .copied()
        .into_group_map_by(|variant| variant.rule());
    let rules = by_rule.into_iter().sorted_by_key(|(index, _)| *index);
    rules
        .take_while(|_| budget.check().is_ok())
        .find_map(|(index, variants)| {
            let cases = variants.iter().cartesian_product(&question.goals);
            let size: usize = cases
                .map(|(rule, goal)| Case::new(question, rule, *goal, budget).size())
                .max()?;
            let rule = Some(&question.grammar.rules()[index]).filter(|_| size <= LARGEST_CASE)?;
            let precondition = question.grammar.precondition(rule, condition, &[]).ok()?;
            let lowered = Lowered::new(&precondition.clauses, question.grammar)?;
            let goals = Assertion::all_of(lowered.condition()).collect();
            let about_graphs = Question::new(question.grammar, question.assumed.clone(), goals);
            let mut cases = variants.iter().cartesian_product(&about_graphs.goals);
            cases.find_map(|(rule, goal)| {
                let breach = Case::of_precondition(&about_graphs, rule, *goal, budget)
                    .easy_breach(rule, judge)?;
                Some(judge.shrunk(rule, breach))
            })
        })
}
