//! The steps in an overlap, and what an instance would have to identify for a step that is refused.

use super::overlaps::{Fold, Miss};
use super::{Meeting, PairSearch, Party};
use crate::approaches::{NotApplied, Residual, Residuals};
use crate::traits::first;
use crate::{Error, Items, MatchKind, Matching, Overlaps, Refusal, Rewriting, Step, Stopped};

/// Items that are in the way.
pub(super) struct Hindrance<M> {
    items: Items<M>,
    /// If one of them is identified with one of these, it may no longer be.
    partners: Option<Items<M>>,
}

impl<M: Clone> Hindrance<M> {
    fn folds(self) -> Vec<Fold<M>> {
        Vec::from_iter(self.partners.map(|partners| [self.items, partners]))
    }

    pub(super) fn into_miss(self) -> Miss<M> {
        Miss::Blocked(self.folds())
    }

    /// The miss before `step`, for a hindrance in its result. An instance may also have the step delete those items.
    pub(super) fn into_miss_before(self, step: &Step<M>) -> Miss<M>
    where
        M: crate::Morphism,
    {
        let deleted = Items::changed(&step.rule().left, step.matched());
        let removed = [deleted, self.items.clone().before(step.track())];
        let earlier = |fold: Fold<M>| fold.map(|items| items.before(step.track()));
        let folds = self.folds().into_iter().map(earlier);
        Miss::Blocked(folds.chain([removed]).collect())
    }
}

/// Why a step is not made.
pub(super) enum Refused<M> {
    ForGood,
    Gluing(Hindrance<M>),
    /// The plain negative condition with this index is broken.
    Condition(usize),
}

impl<'a, S> PairSearch<'a, S>
where
    S: Residuals<Category: Rewriting + Overlaps>,
{
    pub(super) fn meeting<'b>(
        &'b self,
        first: &'b Party<'a, S>,
        second: &'b Party<'a, S>,
    ) -> Meeting<'b, 'a, S> {
        Meeting {
            search: self,
            category: first.semantics.category(),
            first,
            second,
            is_classical: first.is_classical() && second.is_classical(),
        }
    }
}

impl<S> Meeting<'_, '_, S>
where
    S: Residuals<Category: Rewriting + Overlaps>,
{
    pub(super) fn attempt(
        &self,
        party: &Party<'_, S>,
        matched: &S::Morphism,
    ) -> Result<Step<S::Morphism>, Refused<S::Morphism>> {
        let step = party
            .semantics
            .step_at(&party.plain, matched, self.search.budget);
        step.map_err(|why| match why {
            NotApplied::Refused(Refusal::Gluing(_)) => {
                let leg = party.bare.left();
                Refused::Gluing(Hindrance {
                    items: Items::Attached {
                        leg: leg.clone(),
                        matched: matched.clone(),
                    },
                    partners: Some(Items::changed(leg, matched)),
                })
            }
            NotApplied::Refused(Refusal::Condition(index)) => Refused::Condition(index),
            // That is a doubt of its own.
            NotApplied::Stopped(Stopped::Failed(Error::NeedsSesquiPushout)) => Refused::ForGood,
            NotApplied::Refused(Refusal::Construction(error))
            | NotApplied::Stopped(Stopped::Failed(error)) => {
                self.search.note_failure(error);
                Refused::ForGood
            }
            _ => Refused::ForGood,
        })
    }

    /// The step of `party` at `matched`.
    pub(super) fn step(
        &self,
        party: &Party<'_, S>,
        matched: &S::Morphism,
    ) -> Result<Step<S::Morphism>, Miss<S::Morphism>> {
        self.attempt(party, matched)
            .map_err(|why| self.miss(party, matched, why))
    }

    pub(super) fn miss(
        &self,
        party: &Party<'_, S>,
        matched: &S::Morphism,
        why: Refused<S::Morphism>,
    ) -> Miss<S::Morphism> {
        match why {
            // The least overlaps identify deleted items in every way already.
            Refused::Gluing(_) if self.is_classical => Miss::ForGood,
            Refused::Condition(_) if party.bare.matching() == MatchKind::Any => Miss::ForGood,
            Refused::Condition(_) if self.growing().is_none() => Miss::Blocked(Vec::new()),
            why => self
                .hindrance(party, matched, why)
                .map_or(Miss::ForGood, Hindrance::into_miss),
        }
    }

    /// The step of `party` at what `earlier` has made of `matched`.
    pub(super) fn step_after(
        &self,
        earlier: &Step<S::Morphism>,
        party: &Party<'_, S>,
        late: &S::Morphism,
    ) -> Result<Step<S::Morphism>, Miss<S::Morphism>> {
        self.attempt(party, late).map_err(|why| {
            let hindrance = self.hindrance(party, late, why);
            hindrance.map_or(Miss::ForGood, |own| own.into_miss_before(earlier))
        })
    }

    fn hindrance(
        &self,
        party: &Party<'_, S>,
        matched: &S::Morphism,
        why: Refused<S::Morphism>,
    ) -> Option<Hindrance<S::Morphism>> {
        match why {
            Refused::ForGood => None,
            Refused::Gluing(hindrance) => Some(hindrance),
            Refused::Condition(index) => {
                let pattern = party.plain.conditions()[index].forbidden()?;
                self.occurrence(pattern, matched, party.bare.matching())
            }
        }
    }

    /// An extension of `matched` along `pattern`. An injective one is none in an instance that identifies two of its items.
    pub(super) fn occurrence(
        &self,
        pattern: &S::Morphism,
        matched: &S::Morphism,
        kind: MatchKind,
    ) -> Option<Hindrance<S::Morphism>> {
        let found = first(|visit| {
            self.category
                .for_each_extension(pattern, matched, kind, visit)
        })?;
        Some(Hindrance {
            items: Items::changed(pattern, &found),
            partners: (kind == MatchKind::Injective).then_some(Items::Image(found)),
        })
    }

    /// What `step`, which is one of `party`, makes of `matched`.
    pub(super) fn residual(
        &self,
        party: &Party<'_, S>,
        step: &Step<S::Morphism>,
        matched: &S::Morphism,
    ) -> Residual<S::Morphism> {
        party
            .semantics
            .residual(step, matched)
            .unwrap_or_else(|error| {
                self.search.note_failure(error);
                Residual::Deleted
            })
    }

    /// The same, where it must be kept.
    pub(super) fn survivor(
        &self,
        party: &Party<'_, S>,
        step: &Step<S::Morphism>,
        matched: &S::Morphism,
    ) -> Result<S::Morphism, Miss<S::Morphism>> {
        match self.residual(party, step, matched) {
            Residual::Kept(late) => Ok(late),
            Residual::Deleted | Residual::Copied => Err(Miss::ForGood),
        }
    }

    pub(super) fn allows(&self, party: &Party<'_, S>, matched: &S::Morphism) -> bool {
        let mut conditions = party.plain.conditions().iter();
        conditions.all(|condition| condition.holds(self.category, matched, party.bare.matching()))
    }
}
