//! Which overlaps are tried: all, the least ones of the double pushout, or those that grow from a cause.
//!
//! To grow them, start with the two sides apart. If an overlap is no pair, but lies in some object where its steps are
//! one, then that object identifies two items of it, and the miss tells which those may be. So a search that tries each such
//! *fold* reaches a pair of which that object holds an instance.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::{Found, Meeting, Scope};
use crate::approaches::Residuals;
use crate::{
    Category, Complements, Cospan, Items, Itemwise, MatchKind, Matching, Morphism, Overlaps,
    Pushouts, Rewriting, Span,
};

/// One of the first items is to be identified with one of the second.
pub(super) type Fold<M> = [Items<M>; 2];

/// Why an overlap gives no pair.
pub(super) enum Miss<M> {
    /// Nor does any instance of it.
    ForGood,
    /// The cause of a pair is not in it.
    Harmless,
    /// Something is in the way, which an instance with one of these folds may be rid of.
    Blocked(Vec<Fold<M>>),
}

pub(super) type Outcome<M> = Result<Found<M>, Miss<M>>;

impl<M: Clone> Miss<M> {
    /// The same for the object in which `track` starts.
    pub(super) fn before(self, track: &Span<M>) -> Self {
        match self {
            Self::Blocked(folds) => {
                let earlier = |fold: Fold<M>| fold.map(|items| items.before(track));
                Self::Blocked(folds.into_iter().map(earlier).collect())
            }
            other => other,
        }
    }
}

/// The folds that bring the cause of a pair into an overlap.
pub(super) struct Causes<M> {
    /// One of these is enough.
    pub(super) single: Vec<Fold<M>>,
    /// It may take several of these.
    pub(super) joint: Vec<Fold<M>>,
    /// Each further one of these gives another pair, which is no instance of the one without it.
    pub(super) varying: Vec<Fold<M>>,
}

impl<M> Causes<M> {
    pub(super) fn single(single: Vec<Fold<M>>) -> Self {
        Self {
            single,
            joint: Vec::new(),
            varying: Vec::new(),
        }
    }
}

/// An overlap on the way.
#[derive(Clone, PartialEq)]
struct Growth<M> {
    overlap: Cospan<M>,
    /// Whether it has one of the single causes.
    has_cause: bool,
}

impl<'a, S> Meeting<'a, '_, S>
where
    S: Residuals<Category: Rewriting + Overlaps>,
{
    fn kind(&self) -> MatchKind {
        if self.first.bare.matching() == self.second.bare.matching() {
            self.first.bare.matching()
        } else {
            MatchKind::Any
        }
    }

    fn proceed(&self) -> ControlFlow<()> {
        if self.search.budget.check().is_ok() {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    /// The items, if overlaps are grown.
    pub(super) fn growing(&self) -> Option<&'a dyn Itemwise<S::Morphism>> {
        let is_wanted = self.search.scope == Scope::Initial && !self.is_classical;
        self.category.itemwise().filter(|_| is_wanted)
    }

    /// The pairs that `judge` makes of the overlaps of the codomains of two legs.
    pub(super) fn in_overlaps(
        &self,
        legs: [&S::Morphism; 2],
        causes: impl Fn(&Cospan<S::Morphism>) -> Causes<S::Morphism>,
        judge: impl Fn(&Cospan<S::Morphism>) -> Outcome<S::Morphism>,
    ) -> Vec<Found<S::Morphism>> {
        if let Some(items) = self.growing() {
            let apart = items.apart(legs[0].codomain(), legs[1].codomain());
            return self.grown(items, apart, causes, judge);
        }
        if let Some(found) = self.in_least_overlaps(legs, &judge) {
            return found;
        }
        // Only the double pushout's gluing condition lets the category skip overlaps.
        let whole = legs.map(|leg| self.category.identity(leg.codomain()));
        let [left, right] = if self.is_classical {
            legs
        } else {
            whole.each_ref()
        };
        let mut found = Vec::new();
        let _ = self
            .category
            .for_each_overlap(left, right, self.kind(), &mut |overlap| {
                match judge(&overlap) {
                    Ok(pair) if self.search.scope == Scope::Initial => {
                        self.keep_least(&mut found, pair)
                    }
                    other => found.extend(other),
                }
                self.proceed()
            });
        found
    }

    /// The initial pairs, if the least overlaps of the double pushout show them all.
    fn in_least_overlaps(
        &self,
        [left, right]: [&S::Morphism; 2],
        judge: impl Fn(&Cospan<S::Morphism>) -> Outcome<S::Morphism>,
    ) -> Option<Vec<Found<S::Morphism>>> {
        let [first, second] = [&self.first.bare, &self.second.bare];
        // A merge, or a pushout that fails, can cause a conflict through items that no rule deletes.
        let is_regular = self.category.is_injective(first.right())
            && first.matching() == second.matching()
            && self.category.has_all_pushouts();
        if self.search.scope == Scope::All || !self.is_classical || !is_regular {
            return None;
        }
        let mut found = Vec::new();
        let flow =
            self.category
                .for_each_least_overlap(left, right, self.kind(), &mut |overlap| {
                    match judge(&overlap) {
                        Ok(pair) => found.push(pair),
                        Err(Miss::Blocked(_)) => return ControlFlow::Break(()),
                        Err(Miss::ForGood | Miss::Harmless) => {}
                    }
                    self.proceed()
                })?;
        (flow.is_continue() || self.proceed().is_break()).then_some(found)
    }

    fn grown(
        &self,
        items: &dyn Itemwise<S::Morphism>,
        overlap: Cospan<S::Morphism>,
        causes: impl Fn(&Cospan<S::Morphism>) -> Causes<S::Morphism>,
        judge: impl Fn(&Cospan<S::Morphism>) -> Outcome<S::Morphism>,
    ) -> Vec<Found<S::Morphism>> {
        let start = Growth {
            overlap,
            has_cause: false,
        };
        let mut seen = vec![start.clone()];
        let mut pending = VecDeque::from([start]);
        let mut found = Vec::new();
        while let Some(Growth { overlap, has_cause }) = pending.pop_front()
            && self.proceed().is_continue()
        {
            let mut own = causes(&overlap);
            let mut single = Vec::new();
            let mut further = own.varying;
            match judge(&overlap) {
                Ok(pair) => self.keep_least(&mut found, pair),
                Err(Miss::ForGood) => {}
                Err(Miss::Blocked(folds)) => further.extend(folds),
                Err(Miss::Harmless) => {
                    further.append(&mut own.joint);
                    single.extend(own.single.into_iter().filter(|_| !has_cause));
                }
            }
            for (folds, has_cause) in [(single, true), (further, has_cause)] {
                for overlap in self.folded(items, &overlap, &folds) {
                    let next = Growth { overlap, has_cause };
                    if !seen.contains(&next) {
                        seen.push(next.clone());
                        pending.push_back(next);
                    }
                }
            }
        }
        found
    }

    /// The instances of `overlap` with one of these folds, whose legs are still of the rules' kind.
    pub(super) fn folded(
        &self,
        items: &dyn Itemwise<S::Morphism>,
        overlap: &Cospan<S::Morphism>,
        folds: &[Fold<S::Morphism>],
    ) -> Vec<Cospan<S::Morphism>> {
        let quotients = folds
            .iter()
            .flat_map(|fold| items.folds(overlap.apex(), fold));
        let instance = |quotient: S::Morphism| {
            let leg = |leg: &S::Morphism| {
                let leg = self.category.compose(leg, &quotient).ok()?;
                self.kind().admits(self.category, &leg).then_some(leg)
            };
            Some(Cospan {
                left: leg(&overlap.left)?,
                right: leg(&overlap.right)?,
            })
        };
        quotients.filter_map(instance).collect()
    }

    fn keep_least(&self, least: &mut Vec<Found<S::Morphism>>, pair: Found<S::Morphism>) {
        if !least.iter().any(|old| self.is_instance(&pair, old)) {
            least.retain(|old| !self.is_instance(old, &pair));
            least.push(pair);
        }
    }

    /// Whether a morphism takes the matches of `general` to those of `special`. Under the double pushout it may identify no
    /// deleted item, since the steps must extend along it.
    fn is_instance(&self, special: &Found<S::Morphism>, general: &Found<S::Morphism>) -> bool {
        let category = self.category;
        let [from, to] =
            [general, special].map(|own| own.steps.each_ref().map(|step| step.matched()));
        if special.kind != general.kind {
            return false;
        }
        if let Some(items) = self.growing() {
            return items.leads_to(from, to);
        }
        let extends = |morphism: &S::Morphism| {
            let mut steps = general.steps.iter();
            steps.all(|step| category.check_gluing(&step.track().left, morphism).is_ok())
        };
        let mut visit = |morphism: S::Morphism| {
            if category.compose(from[1], &morphism).as_ref() == Ok(to[1])
                && (!self.is_classical || extends(&morphism))
            {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        from[0].domain() == to[0].domain()
            && category
                .for_each_extension(from[0], to[0], MatchKind::Any, &mut visit)
                .is_break()
    }
}
