//! The ways in which a step of the first rule disables one of the second, or does not commute with it.

use super::overlaps::{Causes, Miss, Outcome};
use super::steps::Refused;
use super::{Found, Meeting, Scope};
use crate::approaches::{Dangling, NotApplied, Residual, Residuals};
use crate::theory::PairKind;
use crate::theory::atoms::{Atom, Sign};
use crate::{
    Category, Complements, Cospan, Error, Items, MatchKind, Matching, Morphism, Overlaps, Pushouts,
    Refusal, Rewriting, Step,
};

/// What is made of a conflict. It may ask for more, and so have the search go on.
pub(super) type Conclusion<'a, M> = &'a dyn Fn(Found<M>) -> Outcome<M>;

impl<S> Meeting<'_, '_, S>
where
    S: Residuals<Category: Rewriting + Overlaps>,
{
    pub(super) fn conflicts(&self) -> Vec<Found<S::Morphism>> {
        let mut found = self.concluded_conflicts(&Ok);
        let folded = found
            .iter()
            .flat_map(|own| self.with_deleted_items_folded(own));
        found.extend(folded.collect::<Vec<_>>());
        found
    }

    pub(super) fn concluded_conflicts(
        &self,
        conclude: Conclusion<'_, S::Morphism>,
    ) -> Vec<Found<S::Morphism>> {
        let legs = [self.first.bare.left(), self.second.bare.left()];
        let causes = |overlap: &_| self.direct_causes(overlap);
        let mut found = self.in_overlaps(legs, causes, |overlap| {
            conclude(self.direct_conflict(overlap)?)
        });
        for atom in &self.second.atoms {
            found.extend(self.through_atom(atom, conclude));
        }
        if !self.category.has_unique_complements() {
            found.extend(self.produce_delete(conclude));
            let swapped = |Found {
                               steps: [one, other],
                               ..
                           }| {
                conclude(Found {
                    kind: PairKind::DeleteProduce,
                    steps: [other, one],
                })
            };
            found.extend(
                self.search
                    .meeting(self.second, self.first)
                    .produce_delete(&swapped),
            );
        }
        found
    }

    fn direct_causes(&self, overlap: &Cospan<S::Morphism>) -> Causes<S::Morphism> {
        let [first, second] = [&self.first.bare, &self.second.bare];
        let changed = Items::changed(first.left(), &overlap.left);
        let used = Items::Image(overlap.right.clone());
        let mut causes = Causes::single(vec![[changed.clone(), used.clone()]]);
        if self.second.semantics.dangling() != Dangling::Deleted {
            let deleted = Items::changed(second.left(), &overlap.right);
            causes
                .single
                .push([Items::Image(overlap.left.clone()), deleted]);
        }
        if !self.category.is_injective(first.right())
            && let Ok(placed) = self.category.compose(first.left(), &overlap.left)
        {
            let leg = first.right().clone();
            let merged = Items::Identified { leg, placed };
            // Merges chain through items that the match identifies, and a deletion spreads along them.
            let partners = [used, merged.clone(), changed];
            causes
                .joint
                .extend(partners.map(|items| [merged.clone(), items]));
        }
        causes
    }

    fn direct_conflict(&self, overlap: &Cospan<S::Morphism>) -> Outcome<S::Morphism> {
        let one = self.step(self.first, &overlap.left)?;
        let kind = match self.residual(self.first, &one, &overlap.right) {
            Residual::Deleted => PairKind::DeleteUse,
            Residual::Copied => PairKind::CopyUse,
            // To label an item takes away the absence of a label, which the other match needs.
            Residual::Kept(late) if !self.category.is_match(&late) => PairKind::DeleteUse,
            Residual::Kept(late) if !self.second.bare.matching().admits(self.category, &late) => {
                PairKind::MergeUse
            }
            Residual::Kept(late) if self.is_classical => self.classical_obstacle(&late)?,
            Residual::Kept(late) => self.obstacle(&late)?,
        };
        let steps = [one, self.step(self.second, &overlap.right)?];
        Ok(Found { kind, steps })
    }

    /// What keeps the second rule from a step at `late`, a match that has survived a step of the first.
    fn obstacle(&self, late: &S::Morphism) -> Result<PairKind, Miss<S::Morphism>> {
        let merges = !self.category.is_injective(self.first.bare.right());
        if !merges
            && self.second.semantics.dangling() == Dangling::Deleted
            && self.category.is_in_m(self.first.bare.right())
        {
            return Err(Miss::Harmless);
        }
        match self
            .second
            .semantics
            .step_at(&self.second.bare, late, self.search.budget)
        {
            Err(NotApplied::Refused(Refusal::Construction(_))) => Ok(PairKind::ProduceClash),
            Err(NotApplied::Refused(_)) if merges && !self.category.is_injective(late) => {
                Ok(PairKind::MergeUse)
            }
            Err(NotApplied::Refused(_)) => Ok(PairKind::ProduceDangling),
            _ => Err(Miss::Harmless),
        }
    }

    /// The same where an overlap that also breaks a condition is left to the search through that condition.
    fn classical_obstacle(&self, late: &S::Morphism) -> Result<PairKind, Miss<S::Morphism>> {
        let rule = &self.second.plain;
        if let Err(Refusal::Gluing(_)) = self.category.check_gluing(rule.left(), late) {
            return if self.allows(self.second, late) {
                Ok(PairKind::ProduceDangling)
            } else {
                Err(Miss::Blocked(Vec::new()))
            };
        }
        if self.category.has_all_pushouts() {
            return Err(Miss::Harmless);
        }
        let Err(Refusal::Construction(error)) = self.category.apply(rule, late) else {
            return Err(Miss::Harmless);
        };
        let outcome = match error {
            Error::NoPushout(_) => Ok(PairKind::ProduceClash),
            _ => Err(Miss::ForGood),
        };
        self.search.note_failure(error);
        outcome
    }

    pub(super) fn through_atom(
        &self,
        atom: &Atom<S::Morphism>,
        conclude: Conclusion<'_, S::Morphism>,
    ) -> Vec<Found<S::Morphism>> {
        match atom.sign {
            Sign::Forbidden => self.making(atom, |undone, late| {
                let early = undone.follow(self.category, &late).ok_or(Miss::ForGood)?;
                let found = self.produce_forbid(undone.comatch(), &early, atom.is_plain);
                found
                    .and_then(conclude)
                    .map_err(|miss| miss.before(undone.track()))
            }),
            Sign::Needed => self.removing(atom, |one, early| {
                conclude(self.delete_require(atom, one, &early)?)
            }),
        }
    }

    /// `is_plain` says that the pattern which the first step completes is a whole condition.
    fn produce_forbid(
        &self,
        matched: &S::Morphism,
        early: &S::Morphism,
        is_plain: bool,
    ) -> Outcome<S::Morphism> {
        let other = self.step_beside_pattern(early)?;
        let one = self.step(self.first, matched)?;
        if !self.is_classical {
            // The step need not undo the step back.
            let late = self.survivor(self.first, &one, early)?;
            if is_plain && self.allows(self.second, &late) {
                return Err(Miss::ForGood);
            }
        }
        Ok(Found {
            kind: PairKind::ProduceForbid,
            steps: [one, other],
        })
    }

    fn delete_require(
        &self,
        atom: &Atom<S::Morphism>,
        one: Step<S::Morphism>,
        early: &S::Morphism,
    ) -> Outcome<S::Morphism> {
        let other = self.step_beside_pattern(early)?;
        let late = self.survivor(self.first, &one, early)?;
        if atom.is_plain
            && let Some(another) = self.occurrence(&atom.whole, &late, self.second.bare.matching())
        {
            return Err(another.into_miss_before(&one));
        }
        Ok(Found {
            kind: PairKind::DeleteRequire,
            steps: [one, other],
        })
    }

    /// The step of the second rule in an overlap with one of its conditions. The least such overlaps do not identify what it
    /// deletes, so an instance may mend its gluing condition.
    fn step_beside_pattern(
        &self,
        early: &S::Morphism,
    ) -> Result<Step<S::Morphism>, Miss<S::Morphism>> {
        self.attempt(self.second, early).map_err(|why| match why {
            Refused::Gluing(hindrance) => hindrance.into_miss(),
            why => self.miss(self.second, early, why),
        })
    }

    /// The first creates an item that is there already, and the second deletes it.
    fn produce_delete(&self, conclude: Conclusion<'_, S::Morphism>) -> Vec<Found<S::Morphism>> {
        let [right, left] = [self.first.bare.right(), self.second.bare.left()];
        if !self.can_go_back() || self.category.inverse(left).is_some() {
            return Vec::new();
        }
        let causes = |overlap: &Cospan<S::Morphism>| {
            let created = Items::changed(right, &overlap.left);
            Causes::single(vec![[created, Items::changed(left, &overlap.right)]])
        };
        self.in_overlaps([right, left], causes, |overlap| {
            // No instance has a created node before the step, so there is nothing to mend.
            let undone = self
                .undone(&overlap.left, Some(&overlap.right))
                .map_err(|_| Miss::ForGood)?;
            let early = undone
                .follow(self.category, &overlap.right)
                .ok_or(Miss::ForGood)?;
            let found = self.overwritten(undone.comatch(), &early);
            found
                .and_then(conclude)
                .map_err(|miss| miss.before(undone.track()))
        })
    }

    /// Each step leaves the other's match alone, and yet the second deletes some of the comatch of the first.
    fn overwritten(&self, matched: &S::Morphism, early: &S::Morphism) -> Outcome<S::Morphism> {
        let one = self.step(self.first, matched)?;
        let other = self.step(self.second, early)?;
        self.survivor(self.second, &other, matched)?;
        let late = self.survivor(self.first, &one, early)?;
        let after = self
            .second
            .semantics
            .step_at(&self.second.bare, &late, self.search.budget);
        let after = after.map_err(|_| Miss::ForGood)?;
        match self.residual(self.second, &after, one.comatch()) {
            Residual::Deleted => Ok(Found {
                kind: PairKind::ProduceDelete,
                steps: [one, other],
            }),
            Residual::Kept(_) | Residual::Copied => Err(Miss::Harmless),
        }
    }

    /// The step back keeps the items that a step deletes apart from all others. Without the double pushout's identification
    /// condition they need not be, and each way to identify them is a further pair.
    fn with_deleted_items_folded(&self, pair: &Found<S::Morphism>) -> Vec<Found<S::Morphism>> {
        let maker = match pair.kind {
            PairKind::ProduceForbid | PairKind::ProduceDelete => 0,
            PairKind::DeleteProduce => 1,
            _ => return Vec::new(),
        };
        let rule = &[self.first, self.second][maker].bare;
        let is_wanted = self.search.scope == Scope::All
            && !self.is_classical
            && rule.matching() == MatchKind::Any;
        let Some(items) = self.category.itemwise().filter(|_| is_wanted) else {
            return Vec::new();
        };
        let step = &pair.steps[maker];
        let mut quotients = vec![self.category.identity(step.host())];
        let mut next = 0;
        while let Some(quotient) = quotients.get(next).cloned()
            && self.search.budget.check().is_ok()
        {
            let matched = self.category.compose(step.matched(), &quotient);
            let fold = matched.map(|matched| {
                [
                    Items::changed(rule.left(), &matched),
                    Items::Image(quotient.clone()),
                ]
            });
            for further in fold
                .iter()
                .flat_map(|fold| items.folds(quotient.codomain(), fold))
            {
                let Ok(further) = self.category.compose(&quotient, &further) else {
                    continue;
                };
                // To identify kept items gives another overlap.
                let context = self.category.compose(&step.track().left, &further);
                if context.is_ok_and(|own| self.category.is_injective(&own))
                    && !quotients.contains(&further)
                {
                    quotients.push(further);
                }
            }
            next += 1;
        }
        let instance = |quotient: &S::Morphism| {
            let [one, other] = pair
                .steps
                .each_ref()
                .map(|step| self.category.compose(step.matched(), quotient));
            let one = self.step(self.first, &one.ok()?).ok()?;
            let other = self.step(self.second, &other.ok()?).ok()?;
            let steps = [one, other];
            self.is_still(pair.kind, &steps).then_some(Found {
                kind: pair.kind,
                steps,
            })
        };
        quotients[1..].iter().filter_map(instance).collect()
    }

    /// Whether the steps of an instance of a pair still are one of that kind.
    fn is_still(&self, kind: PairKind, [one, other]: &[Step<S::Morphism>; 2]) -> bool {
        let [matched, early] = [one.matched(), other.matched()];
        match kind {
            PairKind::ProduceDelete => self.overwritten(matched, early).is_ok(),
            PairKind::DeleteProduce => self
                .search
                .meeting(self.second, self.first)
                .overwritten(early, matched)
                .is_ok(),
            _ => {
                let is_plain = self.second.atoms.iter().all(|atom| atom.is_plain);
                self.produce_forbid(matched, early, is_plain).is_ok()
            }
        }
    }
}
