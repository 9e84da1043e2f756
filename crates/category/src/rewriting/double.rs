//! The double pushout: the meaning that every engine is tested against.

use std::ops::ControlFlow;

use super::{Dangling, NotApplied, Residuals, Semantics};
use crate::{
    Budget, Complements, Error, Matching, Pushouts, Refusal, Rule, Step, Stopped, Visitor,
};

/// Double-pushout rewriting, which every category with pushouts, complements and matching has.
///
/// Each step copies the host. These are short forms of the calls of [`Semantics`], which take a budget.
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{theory::*, explore::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// # let [ends, edge, path] = [graph(2, &[]), graph(2, &[[0, 1]]), graph(3, &[[0, 1], [1, 2]])];
/// # let cut = Rule::new(&graphs, graphs.morphism(&ends, &edge, vec![0, 1])?, graphs.identity(&ends))?;
/// # let cut = cut.with_matching(MatchKind::Injective);
/// // The rule `cut` deletes an edge, and `path` has two.
/// let matches = graphs.morphisms(cut.left().codomain(), &path, cut.matching());
/// let step = graphs.apply(&cut, &matches[1])?;
/// assert_eq!(step.result(), &graph(3, &[[0, 1]]));
///
/// assert_eq!(graphs.try_steps(&cut, &path)?.len(), 2);
/// assert_eq!(graphs.first_step(&cut, &ends), Err(NoStep::NoMatch));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Rewriting: Pushouts + Complements + Matching + Sized {
    /// Applies `rule` at `matched`.
    ///
    /// # Errors
    ///
    /// Why it does not apply.
    fn apply(
        &self,
        rule: &Rule<Self::Morphism>,
        matched: &Self::Morphism,
    ) -> Result<Step<Self::Morphism>, Refusal<Self::Violation>> {
        Budget::unlimited(|budget| match self.step_at(rule, matched, budget) {
            Ok(step) => Ok(Ok(step)),
            Err(NotApplied::Refused(refusal)) => Ok(Err(refusal)),
            Err(NotApplied::Stopped(Stopped::Failed(error))) => Ok(Err(error.into())),
            Err(NotApplied::Stopped(Stopped::Limit(limit))) => Err(limit),
        })
    }

    /// The first step from `host` through `rule`.
    ///
    /// # Errors
    ///
    /// If there is none, or a construction fails before one is found.
    fn first_step(
        &self,
        rule: &Rule<Self::Morphism>,
        host: &Self::Object,
    ) -> Result<Step<Self::Morphism>, NoStep> {
        without_limits(|budget| self.first_step_within(rule, host, budget))?.ok_or(NoStep::NoMatch)
    }

    /// All steps from `host` through `rule`. A match whose pushout does not exist has none.
    ///
    /// # Errors
    ///
    /// The first construction that fails in another way.
    fn try_steps(
        &self,
        rule: &Rule<Self::Morphism>,
        host: &Self::Object,
    ) -> Result<Vec<Step<Self::Morphism>>, Error> {
        without_limits(|budget| self.steps_within(rule, host, budget))
    }
}

impl<C: Pushouts + Complements + Matching> Rewriting for C {}

/// Why [`Rewriting::first_step`] gives no step.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoStep {
    /// The rule applies at no match.
    #[error("the rule does not apply")]
    NoMatch,
    /// A construction failed, so the rule may apply.
    #[error(transparent)]
    Failed(#[from] Error),
}

/// Does `work` with a budget that has no limits.
pub(crate) fn without_limits<T>(
    work: impl FnOnce(&Budget) -> Result<T, Stopped>,
) -> Result<T, Error> {
    Budget::unlimited(|budget| match work(budget) {
        Ok(done) => Ok(Ok(done)),
        Err(Stopped::Failed(error)) => Ok(Err(error)),
        Err(Stopped::Limit(limit)) => Err(limit),
    })
}

/// A category is its own semantics under the double pushout.
impl<C: Pushouts + Complements + Matching> Semantics for C {
    type Object = C::Object;
    type Morphism = C::Morphism;
    type Category = C;
    type Rule = Rule<C::Morphism>;
    type Match = C::Morphism;
    type Violation = C::Violation;

    fn category(&self) -> &C {
        self
    }

    fn for_each_candidate(
        &self,
        rule: &Self::Rule,
        host: &C::Object,
        budget: &Budget,
        visit: Visitor<'_, C::Morphism>,
    ) -> Result<ControlFlow<()>, Stopped> {
        Ok(rule.for_each_match(self, host, budget, visit)?)
    }

    fn step_at(
        &self,
        rule: &Self::Rule,
        matched: &C::Morphism,
        budget: &Budget,
    ) -> Result<Step<C::Morphism>, NotApplied<C::Violation>> {
        rule.check_kind(self, matched)?;
        let context = match self.complement(rule.left(), matched) {
            Err(Refusal::Construction(Error::NotInM)) => {
                return Err(Error::NeedsSesquiPushout.into());
            }
            other => other?,
        };
        rule.check_conditions(self, matched, budget)??;
        Ok(Step::glue(self, rule.span(), matched, context)?)
    }
}

impl<C: Pushouts + Complements + Matching> Residuals for C {
    fn dangling(&self) -> Dangling {
        Dangling::Refused
    }
}
