//! What the further approaches need of a category.

use std::ops::ControlFlow;

use super::NotApplied;
use crate::{
    Budget, Complement, Cospan, Error, Limit, MatchKind, Matching, Pullbacks, Refusal, Span,
};

/// Why there is no final pullback complement, or no classifier.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Obstacle {
    /// These two items of the left side have one image, but the rule leaves different copies or labels of them.
    #[error("{0} and {1} of the left side have one image, but not the same copies")]
    Conflict(String, String),
    /// The rule takes a part of this host item's label away, and of the labels that lack that part none is the greatest.
    /// That takes labels that are not distributive.
    #[error("there is no greatest label that {0} of the host could keep")]
    Label(String),
    /// The category has no classifier, for this reason.
    #[error("there is no classifier, since {0}")]
    NoClassifier(&'static str),
    /// This item lies on a cycle, and its copies did not settle. Whether they ever would is
    /// undecidable, so the search gives up after a fixed amount of work.
    #[error("{0} would have infinitely many copies, or too many to tell")]
    Infinite(String),
    /// The budget ran out.
    #[error(transparent)]
    Limit(#[from] Limit),
}

impl From<Limit> for Refusal<Obstacle> {
    fn from(limit: Limit) -> Self {
        Self::Gluing(limit.into())
    }
}

/// Of the obstacles, only a conflict or a label shows that there is no step.
pub(super) fn not_applied(refusal: Refusal<Obstacle>) -> NotApplied<Obstacle> {
    match refusal {
        Refusal::Gluing(Obstacle::Limit(limit)) => limit.into(),
        Refusal::Gluing(Obstacle::Infinite(item)) => Error::Infinite(item).into(),
        Refusal::Gluing(obstacle @ Obstacle::NoClassifier(_)) => {
            Error::Undefined(obstacle.to_string()).into()
        }
        _ => refusal.into(),
    }
}

/// Deleting with all that hangs on an item. With pushouts, it gives the pushouts of partial morphisms.
pub trait PartialPushouts: Pullbacks {
    /// Given `part: A' → A` in M and `along: A → B`, the inclusion of the largest part of `B` whose
    /// preimage lies in `A'`. It lacks the images of what `part` lacks, and all that points to them.
    fn surviving_part(
        &self,
        part: &Self::Morphism,
        along: &Self::Morphism,
    ) -> Result<Self::Morphism, Error>;
}

/// Deleting and copying with all that hangs on an item.
pub trait FinalComplements: Pullbacks {
    /// The final pullback complement `K → D → G` of `left: K → L` and `matched: L → G`: the largest
    /// `D` that has exactly `K` over the match. `left` need not be in M.
    fn final_complement(
        &self,
        left: &Self::Morphism,
        matched: &Self::Morphism,
        budget: &Budget,
    ) -> Result<Complement<Self::Morphism>, Refusal<Obstacle>>;
}

/// A partial map classifier: for each `B` an object `T(B)` with room for "undefined", so that
/// partial morphisms into `B` are total ones into `T(B)`.
pub trait Classifier: Pullbacks + Matching {
    /// The inclusion `B → T(B)` for `object`. Where a category has infinitely many kinds of item,
    /// `T(B)` has room only for those of `object` and of `context`.
    fn classifier(
        &self,
        object: &Self::Object,
        context: &[&Self::Object],
        budget: &Budget,
    ) -> Result<Self::Morphism, Refusal<Obstacle>>;

    /// Given `part: A' → A` in M, `map: A' → B` and the [classifier](Self::classifier) `unit` of `B`,
    /// the one `A → T(B)` that is `map` on the part and undefined elsewhere. The default searches.
    fn classify(
        &self,
        part: &Self::Morphism,
        map: &Self::Morphism,
        unit: &Self::Morphism,
        budget: &Budget,
    ) -> Result<Self::Morphism, Refusal<Obstacle>> {
        let span = Span {
            left: part.clone(),
            right: map.clone(),
        };
        let defined = self.compose(map, unit)?;
        let mut result = Err(Error::NoMediator);
        let _ =
            self.for_each_extension_within(part, &defined, MatchKind::Any, budget, &mut |found| {
                match is_pullback(self, &span, [&found, unit]) {
                    Ok(false) => return ControlFlow::Continue(()),
                    outcome => result = outcome.map(|_| found),
                }
                ControlFlow::Break(())
            })?;
        Ok(result?)
    }
}

/// Whether `span` is the pullback of `left` and `right`.
pub(super) fn is_pullback<C: Pullbacks + Matching + ?Sized>(
    category: &C,
    span: &Span<C::Morphism>,
    [left, right]: [&C::Morphism; 2],
) -> Result<bool, Error> {
    Cospan::check(left, right)?;
    if category.compose(&span.left, left)? != category.compose(&span.right, right)? {
        return Ok(false);
    }
    let comparison = category.pullback_mediator(&category.pullback(left, right)?, span)?;
    Ok(category.is_injective(&comparison) && category.inverse(&comparison).is_some())
}
