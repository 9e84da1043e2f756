//! Why a rule does not apply: its nearest misses.
//!
//! The matcher searches for the rule with one thing less at a time: a condition, the gluing condition, or an edge. Whatever it
//! finds is then held against the whole rule, and what has the fewest flaws is nearest.

mod diagnosis;
mod relaxations;

use itertools::Itertools;

use self::diagnosis::Candidate;
use super::matching::{CompiledRule, Halt};
use super::{StepError, Stepper};
use crate::{Expr, Item, Name, Value, ValueError};

/// So many misses are given at most.
const MOST_MISSES: usize = 5;

/// A part of the graph at which a rule nearly applies. [`Stepper::misses`] has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Miss {
    /// The name of the rule's variant.
    pub variant: Name,
    /// Each node of the rule that has an image, with the name of that.
    pub nodes: Vec<(Name, Name)>,
    /// What is in the way. There is at least one.
    pub flaws: Vec<Flaw>,
}

/// One reason why a [`Miss`] is no match. Its items have the graph's names; a node that has no image is `_` and its name in the rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// The graph lacks this item of the left side.
    Lacks(Item),
    /// Two items of the rule, which must differ, would both be this one.
    Shared(Item),
    /// These edges would be left at a deleted node.
    Dangling(Vec<Item>),
    /// The graph lacks what a `require` or a block needs.
    Required(Vec<Item>),
    /// The graph has what a `forbid` names.
    Forbidden {
        /// The items that it has.
        witness: Vec<Item>,
        /// For each `forbid` inside that one, the items that it lacks there.
        without: Vec<Vec<Item>>,
    },
    /// A test is false.
    False {
        /// The test, unless the rule only implies it.
        test: Option<Expr>,
        /// The variables that it reads.
        values: Vec<(Name, Value)>,
        /// What it compares, if it is a comparison of values.
        sides: Option<[Value; 2]>,
    },
    /// A computation in a test fails.
    Fails(ValueError),
    /// Its blocks would leave an edge dangling, or its merges cannot be made.
    Blocks,
}

impl Stepper {
    /// The nearest misses of the rule with this index. All have equally many flaws. There are none if no variant of the rule can
    /// apply at all, and there may be some although it applies elsewhere.
    ///
    /// ```
    /// use dpo_hypergraph::engine::{Flaw, Stepper};
    /// use dpo_hypergraph::{Clause, Grammar, Hypergraph, edge};
    ///
    /// let flag = |label: &str, node: &str| edge(label, [node], []);
    /// let grammar = Grammar::builder().rule("ship", [Clause::Keep(vec![flag("packed", "o"), flag("paid", "o")])]).build()?;
    /// let stepper = Stepper::new(grammar, &Hypergraph::from_items([flag("packed", "parcel")])?)?;
    /// assert_eq!(stepper.misses(0)?[0].flaws, [Flaw::Lacks(flag("paid", "parcel"))]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A limit, or that there is no such rule.
    pub fn misses(&self, rule: usize) -> Result<Vec<Miss>, StepError> {
        let declared = self.grammar().rules().get(rule);
        let mut misses = Vec::new();
        for variant in declared
            .ok_or(StepError::NoSuchRule(rule))?
            .general_variants()
        {
            // `least` only chooses among the matches, so it is never why there is none.
            let rule = self.compiled.compiled(variant);
            let rule = rule
                .contenders()
                .get(variant.earlier_siblings)
                .unwrap_or(rule);
            misses.extend(self.misses_of(rule)?);
        }
        let nearest = misses.into_iter().min_set_by_key(|miss| miss.flaws.len());
        // One that shows no part of the graph tells least.
        let has_nodes = nearest.iter().any(|miss| !miss.nodes.is_empty());
        let mut different = Vec::new();
        for miss in nearest {
            if different.len() < MOST_MISSES
                && has_nodes != miss.nodes.is_empty()
                && !different.contains(&miss)
            {
                different.push(miss);
            }
        }
        Ok(different)
    }

    /// Why the graph breaks the named condition with this index; nothing if it satisfies it.
    ///
    /// ```
    /// use dpo_hypergraph::engine::{Flaw, Stepper};
    /// use dpo_hypergraph::{Clause, Grammar, Hypergraph, edge};
    ///
    /// let grammar = Grammar::builder().condition("no_loop", [Clause::Forbid(vec![edge("e", ["x"], ["x"])], vec![])]).build()?;
    /// let stepper = Stepper::new(grammar, &Hypergraph::from_items([edge("e", ["a"], ["a"])])?)?;
    /// let [Flaw::Forbidden { witness, .. }] = &stepper.breaches(0)?[..] else { unreachable!() };
    /// assert_eq!(*witness, [edge("e", ["a"], ["a"])]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A limit, or that there is no such condition.
    pub fn breaches(&self, condition: usize) -> Result<Vec<Flaw>, StepError> {
        let compiled = self.compiled.conditions.get(condition);
        let compiled = compiled.ok_or(StepError::NoSuchRule(condition))?;
        Ok(Candidate::empty(self, compiled)
            .flaws()?
            .unwrap_or_default())
    }

    fn misses_of(&self, rule: &CompiledRule) -> Result<Vec<Miss>, Halt> {
        let mut misses = Vec::new();
        for mut candidate in relaxations::candidates(self, rule)? {
            if let Some(flaws) = candidate.flaws()?.filter(|flaws| !flaws.is_empty()) {
                misses.push(Miss {
                    variant: rule.variant().name.clone(),
                    nodes: candidate.images(),
                    flaws,
                });
            }
        }
        Ok(misses)
    }
}
