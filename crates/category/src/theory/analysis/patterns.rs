//! The overlaps of a step of the first rule with a pattern whose occurrence it removes or makes.

use super::overlaps::{Causes, Miss, Outcome};
use super::{Found, Meeting};
use crate::approaches::{Residual, Residuals};
use crate::theory::atoms::Atom;
use crate::{
    Category, Complements, Cospan, Items, Matching, Morphism, Overlaps, Rewriting, Span, Step,
};

impl<S> Meeting<'_, '_, S>
where
    S: Residuals<Category: Rewriting + Overlaps>,
{
    fn composite(
        &self,
        one: &S::Morphism,
        other: &S::Morphism,
    ) -> Result<S::Morphism, Miss<S::Morphism>> {
        self.category.compose(one, other).map_err(|_| Miss::ForGood)
    }

    /// Overlaps the left side with `atom`, so that the step deletes some of what the atom adds, and none of what it starts
    /// from. `judge` gets that step, and the second match before it.
    pub(super) fn removing(
        &self,
        atom: &Atom<S::Morphism>,
        judge: impl Fn(Step<S::Morphism>, S::Morphism) -> Outcome<S::Morphism>,
    ) -> Vec<Found<S::Morphism>> {
        let left = self.first.bare.left();
        let causes = |overlap: &Cospan<S::Morphism>| {
            let own = Items::changed(&atom.own, &overlap.right);
            Causes::single(vec![[Items::changed(left, &overlap.left), own]])
        };
        let whole = self.category.identity(atom.whole.codomain());
        self.in_overlaps([left, &whole], causes, |overlap| {
            let one = self.step(self.first, &overlap.left)?;
            if !self
                .second
                .bare
                .matching()
                .admits(self.category, &overlap.right)
            {
                return Err(Miss::ForGood);
            }
            self.survivor(
                self.first,
                &one,
                &self.composite(&atom.own, &overlap.right)?,
            )?;
            if let Residual::Kept(_) = self.residual(self.first, &one, &overlap.right) {
                return Err(Miss::Harmless);
            }
            judge(one, self.composite(&atom.whole, &overlap.right)?)
        })
    }

    /// Overlaps the right side with `atom`, so that the step creates some of what the atom adds, and none of what it starts
    /// from. `judge` gets that step backwards, and the second match after it.
    pub(super) fn making(
        &self,
        atom: &Atom<S::Morphism>,
        judge: impl Fn(Step<S::Morphism>, S::Morphism) -> Outcome<S::Morphism>,
    ) -> Vec<Found<S::Morphism>> {
        self.creating(atom.whole.codomain(), Some(&atom.own), |undone, found| {
            let base = self.composite(&atom.own, found)?;
            undone.follow(self.category, &base).ok_or(Miss::ForGood)?;
            judge(undone, self.composite(&atom.whole, found)?)
        })
    }

    /// Overlaps the right side with `pattern`, so that the step creates some of it. `old` is the part that is to be there
    /// before. `judge` gets that step backwards, and the occurrence of the pattern.
    pub(super) fn creating(
        &self,
        pattern: &S::Object,
        old: Option<&S::Morphism>,
        judge: impl Fn(Step<S::Morphism>, &S::Morphism) -> Outcome<S::Morphism>,
    ) -> Vec<Found<S::Morphism>> {
        if !self.can_go_back() {
            return Vec::new();
        }
        let right = self.first.bare.right();
        // The more of the pattern is created, the less is there before.
        let causes = |overlap: &Cospan<S::Morphism>| {
            let own = match old {
                Some(old) => Items::changed(old, &overlap.right),
                None => Items::Image(overlap.right.clone()),
            };
            let mut causes = Causes::single(Vec::new());
            let old = old.and_then(|old| self.category.compose(old, &overlap.right).ok());
            if self.undone(&overlap.left, old.as_ref()).is_ok() {
                causes
                    .varying
                    .push([Items::changed(right, &overlap.left), own]);
            }
            causes
        };
        self.in_overlaps(
            [right, &self.category.identity(pattern)],
            causes,
            |overlap| {
                let old = old
                    .map(|old| self.composite(old, &overlap.right))
                    .transpose()?;
                let undone = self.undone(&overlap.left, old.as_ref())?;
                if !self
                    .second
                    .bare
                    .matching()
                    .admits(self.category, &overlap.right)
                {
                    return Err(Miss::ForGood);
                }
                if undone.follow(self.category, &overlap.right).is_some() {
                    return Err(Miss::Harmless);
                }
                judge(undone, &overlap.right)
            },
        )
    }

    /// Whether the first rule creates something, and merges nothing.
    pub(super) fn can_go_back(&self) -> bool {
        let right = self.first.bare.right();
        self.category.is_in_m(right) && self.category.inverse(right).is_none()
    }

    /// The step backwards from `comatch`, which keeps the image of `old` if it can.
    pub(super) fn undone(
        &self,
        comatch: &S::Morphism,
        old: Option<&S::Morphism>,
    ) -> Result<Step<S::Morphism>, Miss<S::Morphism>> {
        let rule = &self.first.bare;
        if !rule.matching().admits(self.category, comatch) || !self.category.is_match(comatch) {
            return Err(Miss::ForGood);
        }
        let context = match self.category.itemwise().filter(|_| !self.is_classical) {
            Some(items) => items
                .least_context(rule.right(), comatch, old)
                .ok_or_else(|| {
                    let attached = Items::Attached {
                        leg: rule.right().clone(),
                        matched: comatch.clone(),
                    };
                    Miss::Blocked(vec![[attached, Items::changed(rule.right(), comatch)]])
                })?,
            None => self
                .category
                .complement(rule.right(), comatch)
                .map_err(|refusal| {
                    if let crate::Refusal::Construction(error) = refusal {
                        self.search.note_failure(error);
                    }
                    Miss::ForGood
                })?,
        };
        let backwards = Span {
            left: rule.right().clone(),
            right: rule.left().clone(),
        };
        Step::glue(self.category, backwards, comatch, context).map_err(|error| {
            self.search.note_failure(error);
            Miss::ForGood
        })
    }
}
