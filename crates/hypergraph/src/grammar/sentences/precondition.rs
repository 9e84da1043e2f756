//! The weakest precondition of a rule, as a condition of its grammar.

use dpo_category::approaches::Approach;

use super::{Direction, Logic, Node, Pattern, Sentence, Shape, Step, Term};
use crate::grammar::lowered::RuleSchema;
use crate::{Clause, Feature, Gap, Grammar, Mistake, Unsupported};

/// What [`Grammar::precondition`] gives.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Precondition {
    /// The clauses of a named condition. Without any it holds everywhere.
    pub clauses: Vec<Clause>,
    /// Whether it overlooks dangling edges of a kind that the grammar does not mention: those without a target, or all if there are
    /// attributes. No clause can ask for those. A graph with one may fail the condition although the rule does not apply. It takes
    /// a grammar without declarations, and a rule that deletes a node by a double pushout.
    pub assumes_known_labels: bool,
}

impl Grammar {
    /// The condition that holds in a graph exactly if each step of `rule` from it gives a graph that satisfies `condition`.
    ///
    /// That is said only of the graphs that satisfy the `given` conditions, so with some it is often much shorter.
    ///
    /// Priorities and programs play no part. It says nothing of a graph in which, or after a step from which, a computation fails.
    ///
    /// ```
    /// use dpo_hypergraph::{Clause, Grammar, edge};
    ///
    /// let grammar = Grammar::builder()
    ///     .rule("light", [Clause::Keep(vec![edge("match", ["x"], [])]), Clause::Create(vec![edge("fire", ["x"], [])])])
    ///     .condition("safe", [Clause::Forbid(vec![edge("fire", ["y"], []), edge("gas", ["y"], [])], vec![])])
    ///     .build()?;
    /// let before = grammar.precondition(&grammar.rules()[0], &grammar.conditions()[0], &[])?;
    /// let gas_at_a_match = Clause::Forbid(vec![edge("match", ["x"], []), edge("gas", ["x"], [])], vec![]);
    /// assert!(before.clauses.contains(&gas_at_a_match));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If no condition says that exactly, for one of the reasons in [`Gap`].
    pub fn precondition(
        &self,
        rule: &RuleSchema,
        condition: &RuleSchema,
        given: &[&RuleSchema],
    ) -> Result<Precondition, Unsupported> {
        let logic = Logic::of(self);
        let wanted = logic.simplified(&logic.condition(condition));
        let given = Sentence::all(given.iter().map(|own| logic.condition(own)));
        let given = Pattern::default().such_that(logic.simplified(&given));
        let mut assumes_known_labels = false;
        let mut faults = Vec::new();
        for step in logic.steps_of_rule(rule)? {
            let mut pattern = step.pattern.clone();
            let deletes_nodes = step.effects.iter().any(|own| !own.deleted_nodes.is_empty());
            if !logic.knows_all_shapes()
                && self.approach() == Approach::DoublePushout
                && deletes_nodes
            {
                // A degree also counts the attributes of unknown shapes, which do not dangle.
                if logic.roles().attributes.is_empty() {
                    pattern = logic.with_degrees(&step);
                }
                assumes_known_labels = true;
            }
            let known = step
                .pattern
                .clone()
                .such_that(Sentence::All(given.tests.clone()));
            let broken = logic.simplified_at(&known, &!logic.before(&step, &wanted));
            let cases = broken.disjuncts().into_iter();
            faults.extend(cases.map(|case| Sentence::exists(pattern.clone().such_that(case))));
        }
        let clauses = logic.clauses(&given, &!Sentence::any(faults));
        let clauses = clauses.and_then(|clauses| self.admitted(clauses).map_err(Gap::anywhere));
        let placed = |mut refusal: Unsupported| {
            if refusal.subject.is_empty() {
                refusal.subject = rule.name.clone();
            }
            refusal
        };
        Ok(Precondition {
            clauses: clauses.map_err(placed)?,
            assumes_known_labels,
        })
    }

    /// `clauses`, if the grammar could have them as a condition.
    fn admitted(&self, clauses: Vec<Clause>) -> Result<Vec<Clause>, Gap> {
        let alone = Self::builder().signature(self.signature().clone());
        match alone.condition("pre", clauses.clone()).build() {
            Ok(_) => Ok(clauses),
            Err(error) if matches!(*error.cause, Mistake::TooMany(..)) => Err(Gap::TooLarge),
            Err(_) => Err(Gap::IllTyped),
        }
    }
}

impl Gap {
    /// The refusal for it, without a subject.
    pub(super) fn anywhere(self) -> Unsupported {
        Feature::Inexpressible(self).of(&crate::Name::default())
    }
}

impl Logic<'_> {
    /// The pattern of `step`, with a dangling condition that also sees the edges of unknown shapes, if they have a target.
    /// No label may be an attribute.
    fn with_degrees(&self, step: &Step<'_>) -> Pattern {
        let has_degree = |direction: Direction, node: &Node| {
            let has_blocks = step.variant.has_blocks();
            let counted = self.counted_ends(direction, node, |_| has_blocks);
            // Without blocks, the deleted edges are different ones, and no other node of the rule is `node`.
            let listed = step.effects[0].deleted_edges.iter().filter(|_| !has_blocks);
            let ends = listed
                .flat_map(|edge| edge.counted_ends(direction))
                .filter(|end| *end == node);
            let known = counted
                .into_iter()
                .map(Term::count)
                .chain([(ends.count() as i64).into()]);
            Sentence::equal(&Term::Degree(direction, node.clone()), &Term::sum(known))
        };
        let mut pattern = step.pattern.clone();
        if !step.variant.has_blocks() {
            pattern.tests.truncate(pattern.tests.len() - step.dangling);
            let has_no_degree = |shape: &Shape| {
                shape.sources == shape.sorts.len()
                    && !self.grammar.signature().is_symmetric(&shape.label)
            };
            pattern.require(
                !self.at_a_deleted_node(step, |node| self.dangles(step, node, has_no_degree)),
            );
        }
        pattern.such_that(!self.at_a_deleted_node(step, |node| {
            !Sentence::all([Direction::In, Direction::Out].map(|own| has_degree(own, node)))
        }))
    }
}
