//! The two halves of the van Kampen condition, on the cubes over a pushout.

use std::ops::RangeInclusive;

use dpo_category::squares::{Cube, Square, is_pullback, is_pushout};
use dpo_category::{Error, Morphism, Pullbacks, Pushouts, Span};

use super::adhesivity::Scope;
use super::backs::{Back, LARGEST_COMPARED};
use super::search::{CUBE, Search};
use super::{Diagram, Flaw, Front};
use crate::Generate;
use crate::meter::{Halt, Meter};

impl<C: Generate + Pushouts + Pullbacks> Search<'_, C> {
    /// Those of `scope` that are open, and speak of cubes with these verticals.
    fn over<'m>(&self, scope: Scope, verticals: impl IntoIterator<Item = &'m C::Morphism>) -> Scope
    where
        C::Morphism: 'm,
    {
        let is_in_m = |vertical| self.category.is_in_m(vertical);
        let speaks = !scope.meets(Scope::M) || verticals.into_iter().all(is_in_m);
        self.open(if speaks {
            scope
        } else {
            scope.without(Scope::M)
        })
    }

    /// Pullbacks at the sides must give a pushout on top.
    pub(super) fn try_stability(
        &mut self,
        scope: Scope,
        bottom: &Square<C::Morphism>,
        vertical: &C::Morphism,
        meter: &Meter<'_>,
    ) -> Result<(), Halt> {
        let scope = self.over(scope, [vertical]);
        if scope.is_empty() {
            return Ok(());
        }
        if self.category.size(vertical.domain()) > LARGEST_COMPARED {
            self.ledger.count(scope, |tally| &mut tally.too_large);
            return Ok(());
        }
        meter.count(CUBE)?;
        let judged = Cube::pulled_back(self.category, bottom, vertical).and_then(|cube| {
            let flaw = (!is_pushout(self.category, &cube.top)?).then_some(Flaw::TopIsNoPushout);
            Ok((cube, flaw))
        });
        self.enter(scope, judged, meter)
    }

    /// A pushout on top must give pullbacks in front. The backs of `cube` are pullbacks, and its top is a pushout.
    pub(super) fn try_descent(
        &mut self,
        scope: Scope,
        cube: Result<Cube<C::Morphism>, Error>,
        meter: &Meter<'_>,
    ) -> Result<(), Halt> {
        meter.count(CUBE)?;
        let judged = cube.and_then(|cube| {
            for (front, face) in [Front::Left, Front::Right].into_iter().zip(cube.fronts()) {
                if !is_pullback(self.category, &face)? {
                    return Ok((cube, Some(Flaw::FrontIsNoPullback(front))));
                }
            }
            Ok((cube, None))
        });
        self.enter(scope.within(Scope::DESCENT), judged, meter)
    }

    fn enter(
        &mut self,
        scope: Scope,
        judged: Result<(Cube<C::Morphism>, Option<Flaw>), Error>,
        meter: &Meter<'_>,
    ) -> Result<(), Halt> {
        let (cube, flaw) = match judged {
            Ok(judged) => judged,
            // Every cone and cocone here commutes, so it has a mediator.
            Err(Error::NoMediator | Error::Mismatch) => return Err(Halt::Contradiction),
            Err(_) => {
                self.ledger.refuse(scope);
                return Ok(());
            }
        };
        let scope = self.over(scope, &cube.verticals);
        match flaw {
            Some(flaw) => self.refute(scope, flaw, Diagram::Cube(Box::new(cube)), meter)?,
            None => self.ledger.count(scope, |tally| &mut tally.cubes),
        }
        Ok(())
    }

    /// Tries every way to fit two backs together over `bottom`.
    pub(super) fn try_backs(
        &mut self,
        scope: Scope,
        bottom: &Square<C::Morphism>,
        [left, right]: [&Back<C::Morphism>; 2],
        meter: &Meter<'_>,
    ) -> Result<(), Halt> {
        let scope = self.over(
            scope.within(Scope::DESCENT),
            [&left.vertical, &right.vertical],
        );
        if scope.is_empty() {
            return Ok(());
        }
        meter.spend(1)?;
        let is_small = |back: &Back<C::Morphism>| {
            self.category.size(back.vertical.domain()) <= LARGEST_COMPARED
        };
        let fits = (is_small(left) && is_small(right)).then(|| left.fits(self.category, right));
        let Some(fits) = fits.flatten() else {
            self.ledger.count(scope, |tally| &mut tally.too_large);
            return Ok(());
        };
        fits.iter().try_for_each(|fit| {
            self.try_descent(scope, left.glue(self.category, right, fit, bottom), meter)
        })
    }

    /// The pullbacks of `verticals` along `leg`.
    pub(super) fn backs(
        &mut self,
        scope: Scope,
        leg: &C::Morphism,
        verticals: Vec<C::Morphism>,
    ) -> Vec<Back<C::Morphism>> {
        let mut backs = Vec::new();
        for vertical in verticals {
            let scope = self.over(scope.within(Scope::DESCENT), [&vertical]);
            if scope.is_empty() {
                continue;
            }
            match Back::new(self.category, leg, vertical) {
                Ok(back) => backs.push(back),
                Err(_) => self.ledger.refuse(scope),
            }
        }
        backs
    }
}

/// The small cubes over small squares.
pub(super) struct CubeList<'s, 'a, C: Generate> {
    pub(super) search: &'s mut Search<'a, C>,
    /// The sizes for `D′`, or for the larger of `B′` and `C′`.
    pub(super) sizes: RangeInclusive<usize>,
    pub(super) meter: &'s Meter<'s>,
}

impl<C: Generate + Pushouts + Pullbacks> CubeList<'_, '_, C> {
    fn verticals(
        &self,
        scope: Scope,
        object: &C::Object,
        sizes: RangeInclusive<usize>,
    ) -> Result<Vec<C::Morphism>, Halt> {
        let is_wanted = |vertical: &C::Morphism| !self.search.over(scope, [vertical]).is_empty();
        self.search
            .catalogue
            .entering(object, sizes, &is_wanted, self.meter)
    }

    pub(super) fn backs(
        &mut self,
        scope: Scope,
        leg: &C::Morphism,
    ) -> Result<Vec<Back<C::Morphism>>, Halt> {
        let verticals = self.verticals(
            scope.within(Scope::DESCENT),
            leg.codomain(),
            0..=*self.sizes.end(),
        )?;
        self.meter.spend(verticals.len() as u64)?;
        Ok(self.search.backs(scope, leg, verticals))
    }

    /// Tries the cubes over `bottom`, given the backs over its two legs.
    pub(super) fn try_over(
        &mut self,
        scope: Scope,
        bottom: &Square<C::Morphism>,
        [lefts, rights]: [&[Back<C::Morphism>]; 2],
    ) -> Result<(), Halt> {
        for vertical in self.verticals(scope, bottom.cospan.apex(), self.sizes.clone())? {
            self.search
                .try_stability(scope, bottom, &vertical, self.meter)?;
        }
        let category = self.search.category;
        let size = |back: &Back<C::Morphism>| category.size(back.vertical.domain());
        for (left, right) in itertools::iproduct!(lefts, rights) {
            if self.sizes.contains(&size(left).max(size(right))) {
                self.search
                    .try_backs(scope, bottom, [left, right], self.meter)?;
            }
        }
        Ok(())
    }

    /// Tries the cubes over all spans with these legs.
    pub(super) fn try_fan(
        &mut self,
        lefts: &[C::Morphism],
        rights: &[C::Morphism],
    ) -> Result<(), Halt> {
        let mut right_backs = Vec::new();
        for left in lefts {
            let scope = self.search.scope_of(left, self.meter)?;
            if scope.is_empty() {
                continue;
            }
            let left_backs = self.backs(scope, left)?;
            for (place, right) in rights.iter().enumerate() {
                if place == right_backs.len() {
                    right_backs.push(self.backs(Scope::ALL, right)?);
                }
                let scope = self.search.narrowed(scope, right);
                let span = Span {
                    left: left.clone(),
                    right: right.clone(),
                };
                if !scope.is_empty()
                    && let Some(bottom) = self.search.bottom(scope, span, self.meter)?
                {
                    self.try_over(scope, &bottom, [&left_backs, &right_backs[place]])?;
                }
            }
        }
        Ok(())
    }
}
