//! Single-pushout rewriting (Löwe 1993).

use std::convert::Infallible;
use std::ops::ControlFlow;

use super::{Dangling, NotApplied, PartialPushouts, Residuals, Semantics};
use crate::{
    Budget, Complement, Error, Matching, Morphism, Pushouts, Refusal, Rule, Span, Step, Stopped,
    Visitor,
};

/// A single-pushout step. Where the match gives a kept and a deleted item one image, deletion wins,
/// so only a part of the rule arrives in the result.
///
/// ```text
///            K ←── K' ──→ R' ──→ R
///            ↓     ↓      ↓
///     L ──→  G ←── D  ──→ H
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PartialStep<M> {
    /// The step of the surviving rule `L ← K' → R'`. Its left square is a pullback.
    pub step: Step<M>,
    /// `K' → K`.
    pub interface: M,
    /// `R' → R`: where the comatch is defined.
    pub right: M,
}

/// Applies `rule`, as a partial morphism `L ⇀ R`, at `matched`. There is no gluing condition.
///
/// # Errors
///
/// If the match is of the wrong kind or breaks a condition, or the left leg is not in M.
///
/// # Examples
///
/// ```
/// use dpo_category::approaches::single_pushout;
/// use dpo_category::finite::{Structure, Structures};
/// use dpo_category::{Category, Initial, Morphism, Rule};
///
/// // Delete the middle of a path. Both edges go with it.
/// let graphs = Structures::plain();
/// let node = graphs.unlabelled(Structure::graph(1, []));
/// let path = graphs.unlabelled(Structure::graph(3, [[0, 1], [1, 2]]));
/// let left = graphs.initial_morphism(&node);
/// let rule = Rule::new(&graphs, left.clone(), graphs.identity(left.domain()))?;
/// let done = single_pushout(&graphs, &rule, &graphs.morphism(&node, &path, vec![1])?)?;
/// assert_eq!(done.step.result().structure(), &Structure::graph(2, []));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn single_pushout<C: PartialPushouts + Pushouts + Matching>(
    category: &C,
    rule: &Rule<C::Morphism>,
    matched: &C::Morphism,
) -> Result<PartialStep<C::Morphism>, Refusal<Infallible>> {
    rule.check_kind(category, matched)?;
    Budget::unlimited(|budget| rule.check_conditions(category, matched, budget))?;
    Ok(partial_pushout(category, rule, matched)?)
}

fn partial_pushout<C: PartialPushouts + Pushouts + Matching>(
    category: &C,
    rule: &Rule<C::Morphism>,
    matched: &C::Morphism,
) -> Result<PartialStep<C::Morphism>, Error> {
    if !category.is_in_m(rule.left()) {
        return Err(Error::NeedsSesquiPushout);
    }
    let mut interface = category.identity(rule.left().domain());
    // What dies on one side takes its partners on the other with it, until nothing more dies.
    loop {
        let left = category.compose(&interface, rule.left())?;
        let context = category.surviving_part(&left, matched)?;
        let right = category.surviving_part(&interface, rule.right())?;
        let in_context = category.pullback(&category.compose(&left, matched)?, &context)?;
        let onward = category.compose(
            &category.compose(&in_context.left, &interface)?,
            rule.right(),
        )?;
        let in_both = category.pullback(&onward, &right)?;
        let survivors = category.compose(&in_both.left, &in_context.left)?;
        interface = category.compose(&survivors, &interface)?;
        if category.inverse(&survivors).is_some() {
            let surviving_rule = Span {
                left: category.compose(&interface, rule.left())?,
                right: in_both.right,
            };
            let complement = Complement {
                interface: category.compose(&in_both.left, &in_context.right)?,
                inclusion: context,
            };
            let step = Step::glue(category, surviving_rule, matched, complement)?;
            return Ok(PartialStep {
                step,
                interface,
                right,
            });
        }
    }
}

/// The [`Semantics`] of [`single_pushout`] in a category. Its steps are those of the surviving rule.
///
/// ```
/// use dpo_category::approaches::SinglePushout;
/// use dpo_category::finite::{Structure, Structures};
/// use dpo_category::{Budget, Category, Derivation, Initial, Morphism, Rule};
///
/// // Delete nodes as long as there is one, whatever their edges.
/// let graphs = Structures::plain();
/// let left = graphs.initial_morphism(&graphs.unlabelled(Structure::graph(1, [])));
/// let rules = [Rule::new(&graphs, left.clone(), graphs.identity(left.domain()))?];
/// let mut derivation = Derivation::new(graphs.unlabelled(Structure::graph(3, [[0, 1], [1, 2]])));
/// derivation.normalize(&SinglePushout(&graphs), &rules, &Budget::default())?;
/// assert_eq!((derivation.steps().len(), derivation.result()), (3, left.domain()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct SinglePushout<'a, C>(pub &'a C);

impl<C: PartialPushouts + Pushouts + Matching> Semantics for SinglePushout<'_, C> {
    type Object = C::Object;
    type Morphism = C::Morphism;
    type Category = C;
    type Rule = Rule<C::Morphism>;
    type Match = C::Morphism;
    type Violation = Infallible;

    fn category(&self) -> &C {
        self.0
    }

    fn for_each_candidate(
        &self,
        rule: &Self::Rule,
        host: &C::Object,
        budget: &Budget,
        visit: Visitor<'_, Self::Match>,
    ) -> Result<ControlFlow<()>, Stopped> {
        Ok(rule.for_each_match(self.0, host, budget, visit)?)
    }

    fn step_at(
        &self,
        rule: &Self::Rule,
        matched: &Self::Match,
        budget: &Budget,
    ) -> Result<Step<C::Morphism>, NotApplied<Infallible>> {
        rule.check_kind(self.0, matched)?;
        rule.check_conditions(self.0, matched, budget)??;
        Ok(partial_pushout(self.0, rule, matched)?.step)
    }
}

impl<C: PartialPushouts + Pushouts + Matching> Residuals for SinglePushout<'_, C> {
    fn dangling(&self) -> Dangling {
        Dangling::Deleted
    }
}
