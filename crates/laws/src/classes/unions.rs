//! Cubes made from two regular subobjects.
//!
//! An rm-quasiadhesive category is rm-adhesive exactly if the union of two regular subobjects is regular (Garner and Lack
//! 2012). A union that is not regular shows up in a far smaller object than a cube does, and it tells which cube to try.

use dpo_category::squares::{Cube, is_monomorphism, is_pullback};
use dpo_category::{Cospan, Error, Morphism, Pullbacks, Pushouts, Span};
use itertools::Itertools;

use super::search::{SQUARE, Search};
use crate::Generate;
use crate::meter::{Halt, Meter};

/// Two subobjects `U → X ← V`, glued over their intersection to `W`.
struct Union<M> {
    parts: Cospan<M>,
    /// `U ← I → V`.
    common: Span<M>,
    /// `U → W ← V`.
    glued: Cospan<M>,
    /// `W → X`.
    inclusion: M,
}

/// The backs of a cube, whose verticals over `A` and `C` are identities.
struct Candidate<M> {
    bottom: Span<M>,
    /// `A → B′`.
    upper: M,
    /// `B′ → B`.
    vertical: M,
}

impl<M: Morphism> Union<M> {
    fn new<C: Pushouts<Morphism = M> + Pullbacks>(
        category: &C,
        left: &M,
        right: &M,
    ) -> Result<Self, Error> {
        let parts = Cospan {
            left: left.clone(),
            right: right.clone(),
        };
        let common = category.pullback(left, right)?;
        let glued = category.pushout(&common.left, &common.right)?;
        let inclusion = category.pushout_mediator(&glued, &parts)?;
        Ok(Self {
            parts,
            common,
            glued,
            inclusion,
        })
    }

    /// `B` is two copies of `X` that share `V`, and the bottom folds their copies of `U` together. In `B′` the second
    /// copy is only `W`. If `W → X` is epic, both fold to `X`, so the front cannot tell `B′` from `B`.
    fn candidate<C: Pushouts<Morphism = M, Object = M::Object>>(
        &self,
        category: &C,
    ) -> Result<Candidate<M>, Error> {
        let Cospan { left: u, right: v } = &self.parts;
        let a = category.pushout(&self.common.left, &self.common.left)?;
        let b = category.pushout(v, v)?;
        let thinner = category.pushout(v, &self.glued.right)?;
        let pair = |from: &Cospan<M>, left, right| {
            category.pushout_mediator(from, &Cospan { left, right })
        };
        let fold = category.identity(u.domain());
        Ok(Candidate {
            bottom: Span {
                left: pair(
                    &a,
                    category.compose(u, &b.left)?,
                    category.compose(u, &b.right)?,
                )?,
                right: pair(&a, fold.clone(), fold)?,
            },
            upper: pair(
                &a,
                category.compose(u, &thinner.left)?,
                category.compose(&self.glued.left, &thinner.right)?,
            )?,
            vertical: pair(
                &thinner,
                b.left.clone(),
                category.compose(&self.inclusion, &b.right)?,
            )?,
        })
    }
}

impl<C: Generate + Pushouts + Pullbacks> Search<'_, C> {
    /// Tries a cube for each pair of regular subobjects of `object` whose union is not regular. These are only hints, so
    /// one that the category refuses to construct is passed over.
    pub(super) fn try_unions(&mut self, object: &C::Object, meter: &Meter<'_>) -> Result<(), Halt> {
        let category = self.category;
        let is_mono = |own: &C::Morphism| is_monomorphism(category, own) == Ok(true);
        let mut parts = Vec::new();
        for part in self
            .catalogue
            .entering(object, 0..category.size(object), &is_mono, meter)?
        {
            if self.is_regular(&part, meter)? == Some(true) {
                parts.push(part);
            }
        }
        for (left, right) in parts.iter().tuple_combinations() {
            meter.spend(SQUARE)?;
            if let Ok(union) = Union::new(category, left, right)
                && self.is_regular(&union.inclusion, meter)? == Some(false)
                && let Ok(candidate) = union.candidate(category)
            {
                self.try_candidate(candidate, meter)?;
            }
        }
        Ok(())
    }

    fn try_candidate(
        &mut self,
        candidate: Candidate<C::Morphism>,
        meter: &Meter<'_>,
    ) -> Result<(), Halt> {
        let category = self.category;
        let Candidate {
            bottom: span,
            upper,
            vertical,
        } = candidate;
        let scope = self.scope_of(&span.left, meter)?;
        let scope = self.narrowed(scope, &span.right);
        let top = Span {
            left: upper,
            right: span.right.clone(),
        };
        let verticals = [
            category.identity(span.apex()),
            vertical,
            category.identity(span.right.codomain()),
        ];
        if !scope.is_empty()
            && let Some(bottom) = self.bottom(scope, span, meter)?
            && let Ok(cube) = Cube::glued(category, &bottom, top, verticals)
            && cube
                .backs()
                .iter()
                .all(|back| is_pullback(category, back) == Ok(true))
        {
            self.try_descent(scope, Ok(cube), meter)?;
        }
        Ok(())
    }
}
