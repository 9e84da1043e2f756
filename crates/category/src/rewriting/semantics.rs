//! What all approaches to rewriting have in common.

use std::fmt::{Debug, Display};
use std::ops::ControlFlow;

use crate::traits::try_search;
use crate::{
    Budget, Error, Limit, Matching, Morphism, Object, Refusal, Rule, Step, Stopped, Visitor,
};

/// An approach to rewriting in one category: what a rule and a match are, and the step that they make.
///
/// A category with [`Rewriting`](crate::Rewriting) is its own semantics, the double pushout. For another approach, wrap
/// it as [the module](crate::approaches) shows. State spaces, programs and derivations take either.
///
/// Every approach gives a [`Step`], with a result and a track `G ← D → H`. An item of `G` has one descendant for each
/// of its preimages in `D`: none if it is deleted, and several if it is copied.
///
/// ```
/// use dpo_category::approaches::{Semantics, SinglePushout};
/// use dpo_category::finite::{Structure, Structures};
/// use dpo_category::{Budget, Category, Initial, Morphism, Rule};
///
/// let graphs = Structures::plain();
/// let left = graphs.initial_morphism(&graphs.unlabelled(Structure::graph(1, [])));
/// let delete_node = Rule::new(&graphs, left.clone(), graphs.identity(left.domain()))?;
///
/// // Of three nodes, two have an edge. The double pushout can delete only the third.
/// let host = graphs.unlabelled(Structure::graph(3, [[0, 1]]));
/// let budget = Budget::default();
/// assert_eq!(graphs.steps_within(&delete_node, &host, &budget)?.len(), 1);
/// assert_eq!(SinglePushout(&graphs).steps_within(&delete_node, &host, &budget)?.len(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Semantics {
    /// What is rewritten.
    type Object: Object;
    /// What steps are made of.
    type Morphism: Morphism<Object = Self::Object>;
    /// The category in which the steps are made.
    type Category: Matching<Object = Self::Object, Morphism = Self::Morphism>;
    /// A rule.
    type Rule;
    /// A place to apply a rule, with every choice that decides the step.
    type Match: Clone + Debug;
    /// Why a match leaves no context.
    type Violation: Clone + Debug + Display;

    /// The category in which the steps are made.
    fn category(&self) -> &Self::Category;

    /// Visits each match at which `rule` may apply in `host`, once, in an order that depends on these two alone.
    /// [`step_at`](Self::step_at) may still refuse it.
    ///
    /// # Errors
    ///
    /// A limit, or a failed construction.
    fn for_each_candidate(
        &self,
        rule: &Self::Rule,
        host: &Self::Object,
        budget: &Budget,
        visit: Visitor<'_, Self::Match>,
    ) -> Result<ControlFlow<()>, Stopped>;

    /// The step through `rule` at `matched`.
    ///
    /// # Errors
    ///
    /// Why there is none, or why that is not known.
    fn step_at(
        &self,
        rule: &Self::Rule,
        matched: &Self::Match,
        budget: &Budget,
    ) -> Result<Step<Self::Morphism>, NotApplied<Self::Violation>>;

    /// Visits every step from `host` through `rule`, one for each match that is not refused.
    ///
    /// # Errors
    ///
    /// A limit, or the first construction that fails.
    fn for_each_step(
        &self,
        rule: &Self::Rule,
        host: &Self::Object,
        budget: &Budget,
        visit: Visitor<'_, Step<Self::Morphism>>,
    ) -> Result<ControlFlow<()>, Stopped> {
        try_search(
            |visit| self.for_each_candidate(rule, host, budget, visit),
            |matched| {
                budget.check()?;
                match self.step_at(rule, &matched, budget) {
                    Ok(step) => Ok(visit(step)),
                    Err(NotApplied::Refused(_)) => Ok(ControlFlow::Continue(())),
                    Err(NotApplied::Stopped(stopped)) => Err(stopped),
                }
            },
        )
    }

    /// The first step from `host` through `rule`, if there is one.
    ///
    /// # Errors
    ///
    /// A limit, or a construction that fails before a step is found.
    fn first_step_within(
        &self,
        rule: &Self::Rule,
        host: &Self::Object,
        budget: &Budget,
    ) -> Result<Option<Step<Self::Morphism>>, Stopped> {
        let mut first = None;
        let _ = self.for_each_step(rule, host, budget, &mut |step| {
            first = Some(step);
            ControlFlow::Break(())
        })?;
        Ok(first)
    }

    /// All steps from `host` through `rule`. There can be exponentially many, and the step limit bounds them.
    ///
    /// # Errors
    ///
    /// A limit, or the first construction that fails.
    fn steps_within(
        &self,
        rule: &Self::Rule,
        host: &Self::Object,
        budget: &Budget,
    ) -> Result<Vec<Step<Self::Morphism>>, Stopped> {
        let mut steps = Vec::new();
        let _ = try_search(
            |visit| self.for_each_step(rule, host, budget, visit),
            |step| {
                if steps.len() as u64 >= budget.max_steps() {
                    return Err(Limit::Steps.into());
                }
                steps.push(step);
                Ok(ControlFlow::Continue(()))
            },
        )?;
        Ok(steps)
    }
}

/// Why a match gave no step.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NotApplied<V> {
    /// There is none.
    #[error("{0}")]
    Refused(Refusal<V>),
    /// There may be one.
    #[error(transparent)]
    Stopped(#[from] Stopped),
}

impl<V> From<Limit> for NotApplied<V> {
    fn from(limit: Limit) -> Self {
        Self::Stopped(limit.into())
    }
}

/// That a pushout does not exist is an answer: there is no step. Any other error leaves the question open.
impl<V> From<Error> for NotApplied<V> {
    fn from(error: Error) -> Self {
        match error {
            Error::NoPushout(_) => Self::Refused(error.into()),
            _ => Self::Stopped(error.into()),
        }
    }
}

impl<V> From<Refusal<V>> for NotApplied<V> {
    fn from(refusal: Refusal<V>) -> Self {
        match refusal {
            Refusal::Construction(error) => error.into(),
            _ => Self::Refused(refusal),
        }
    }
}

/// An approach in which two steps commute if each leaves the match of the other alone. It unlocks
/// [independence](crate::theory::parallel_independence).
///
/// The double, single and sesqui-pushout are such. Under AGREE and PBPO+ a step can change what it does not match in
/// ways that another step notices, so disjoint matches are not enough.
///
/// ```
/// use dpo_category::approaches::{Residual, Residuals, Semantics, SesquiPushout};
/// use dpo_category::finite::{Structure, Structures};
/// use dpo_category::{Budget, Category, Rule};
///
/// let graphs = Structures::plain();
/// let [one, two] = [1, 2].map(|nodes| graphs.unlabelled(Structure::graph(nodes, [])));
/// let clone_node = Rule::cloning(graphs.morphism(&two, &one, vec![0, 0])?, graphs.identity(&two))?;
///
/// let [here, there] = [graphs.morphism(&one, &two, vec![0])?, graphs.morphism(&one, &two, vec![1])?];
/// let sqpo = SesquiPushout(&graphs);
/// let step = sqpo.step_at(&clone_node, &here, &Budget::default())?;
/// assert_eq!(sqpo.residual(&step, &here)?, Residual::Copied);
/// assert!(matches!(sqpo.residual(&step, &there)?, Residual::Kept(_)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Residuals:
    Semantics<Rule = Rule<<Self as Semantics>::Morphism>, Match = <Self as Semantics>::Morphism>
{
    /// What `step: G ⇒ H` makes of `matched: X → G`. The default is right for steps that copy nothing.
    ///
    /// # Errors
    ///
    /// If `matched` does not end in `G`, or a construction fails.
    fn residual(
        &self,
        step: &Step<Self::Morphism>,
        matched: &Self::Morphism,
    ) -> Result<Residual<Self::Morphism>, Error> {
        if matched.codomain() != step.host() {
            return Err(Error::Mismatch);
        }
        let followed = step.follow(self.category(), matched);
        Ok(followed.map_or(Residual::Deleted, Residual::Kept))
    }

    /// What becomes of a match at which something unmatched points to a deleted item. The default is always sound.
    fn dangling(&self) -> Dangling {
        Dangling::Either
    }

    /// Whether a match may give a kept and a deleted item one image, which is then deleted. The default is always sound.
    fn deletion_wins(&self) -> bool {
        self.dangling() != Dangling::Refused
    }
}

/// What an approach does about an unmatched item that points to a deleted one. The search for
/// [critical pairs](crate::theory::conflicts) asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dangling {
    /// It refuses the match. Its steps are just the double pushouts of its category.
    Refused,
    /// It deletes the item.
    Deleted,
    /// It may do either.
    Either,
}

/// What a step makes of another match.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Residual<M> {
    /// Each of its items has one descendant, and this is the match of those.
    Kept(M),
    /// Some item has none or loses a part of its label, and no item has several.
    Deleted,
    /// Some item has several.
    Copied,
}
