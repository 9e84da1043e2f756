//! The checker of invariants.
//!
//! For each rule and each check of the condition, `reading` states in `logic` that a step of the rule breaks the check. A
//! proof lists inferences for each such statement. The checker draws them again, and a SAT solver must then find that the
//! statement and the conclusions contradict each other. So it never searches for an instance, and trusts none.

mod logic;
mod reading;
mod vocabulary;

use dpo_category::Budget;
use dpo_hypergraph::{Grammar, Variant};
use itertools::{Itertools, iproduct};

use crate::checked::{Checked, ensure, in_time};
pub(crate) use logic::{
    Clauses, Form, Inference, Item, Kind, Leaf, Logic, Period, Quantity, Relation, Satisfiable,
    Statement, Total, leaves_of,
};
pub(crate) use reading::{Assertion, Gap, Obligation};
pub(crate) use vocabulary::{Shape, Standing, Vocabulary};

/// Whether every step from a graph with the assumed assertions leads to one with the goals.
pub(crate) struct Question<'a> {
    pub(crate) grammar: &'a Grammar,
    /// The variants that can make a step.
    pub(crate) rules: Vec<&'a Variant>,
    pub(crate) assumed: Vec<Assertion<'a>>,
    pub(crate) goals: Vec<Assertion<'a>>,
    pub(crate) vocabulary: Vocabulary<'a>,
}

/// Why every step preserves a condition: for each rule, and each check of the condition, the inferences that show it.
#[derive(Clone, Debug)]
pub struct Preservation(pub(crate) Vec<Vec<Inference>>);

impl<'a> Question<'a> {
    /// The assertions may be of another grammar with the same signature.
    pub(crate) fn new(
        grammar: &'a Grammar,
        assumed: Vec<Assertion<'a>>,
        goals: Vec<Assertion<'a>>,
    ) -> Self {
        let rules = match grammar.program("main") {
            None => grammar
                .rules()
                .iter()
                .flat_map(|rule| rule.free_variants())
                .collect_vec(),
            Some(main) => {
                let commands = grammar.commands_from(main).into_iter();
                let called = commands
                    .filter_map(|command| grammar.variants_called_by(command))
                    .flatten();
                called.unique_by(|rule| rule.name()).collect()
            }
        };
        let conditions = assumed.iter().chain(&goals).map(|own| own.condition);
        let readers = rules.iter().copied().chain(conditions).collect_vec();
        let vocabulary = Vocabulary::new(grammar.signature(), &readers);
        Self {
            grammar,
            rules,
            assumed,
            goals,
            vocabulary,
        }
    }

    /// The rules that keep `rule` from making a step where they apply. A program takes no notice of priorities.
    pub(crate) fn rules_above(&self, rule: &Variant) -> Vec<&'a Variant> {
        let is_free = self.grammar.program("main").is_none();
        let higher = self
            .rules
            .iter()
            .filter(|own| is_free && own.priority() > rule.priority());
        higher.copied().collect()
    }

    /// Each rule with each goal, in the order of a proof.
    pub(crate) fn cases(&self) -> impl Iterator<Item = (&'a Variant, Assertion<'a>)> {
        iproduct!(self.rules.iter().copied(), self.goals.iter().copied())
    }

    pub(crate) fn check(&self, proof: &Preservation, budget: &Budget) -> Checked {
        ensure(proof.0.len() == self.cases().count(), "a rule is left out")?;
        let mut cases = self.cases().zip(&proof.0);
        cases.try_for_each(|((rule, goal), inferences)| {
            self.check_case(rule, goal, inferences, budget)
        })
    }

    /// Fails unless `inferences` show that `goal` holds after each step of `rule`.
    pub(crate) fn check_case(
        &self,
        rule: &Variant,
        goal: Assertion<'_>,
        inferences: &[Inference],
        budget: &Budget,
    ) -> Checked {
        let Obligation {
            logic,
            breaks,
            induction,
            unfolding,
            ..
        } = Obligation::read(self, rule, goal);
        let mut clauses = Clauses::new(budget);
        for statement in [breaks, induction, unfolding] {
            clauses.assert(statement, &logic);
        }
        for inference in inferences {
            in_time(budget)?;
            clauses.assert(logic.conclusion(inference, &self.vocabulary)?, &logic);
            if let Inference::Lemma(statements) = inference {
                logic.verify_lemma(statements, &self.vocabulary, budget)?;
            }
        }
        ensure(
            clauses.solve() == Satisfiable::No,
            "the inferences leave a step that breaks the condition",
        )
    }
}
