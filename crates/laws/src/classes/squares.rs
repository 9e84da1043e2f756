//! Which classes speak of a span, and whether its pushout is as they demand.

use dpo_category::squares::{Square, is_monomorphism, is_pullback};
use dpo_category::{Pullbacks, Pushouts, Span};

use super::adhesivity::Scope;
use super::gluing::Gluing;
use super::search::{SQUARE, Search};
use super::{Diagram, Family, Flaw};
use crate::Generate;
use crate::meter::{Halt, Meter};

impl<C: Generate + Pushouts + Pullbacks> Search<'_, C> {
    /// Whether a monomorphism is regular, which it is exactly if its pushout with itself is a pullback. `None` if that
    /// pushout is not to be had.
    pub(super) fn is_regular(
        &self,
        mono: &C::Morphism,
        meter: &Meter<'_>,
    ) -> Result<Option<bool>, Halt> {
        meter.spend(SQUARE)?;
        let span = Span {
            left: mono.clone(),
            right: mono.clone(),
        };
        Ok(match self.gluer.pushout(self.catalogue, &span, meter)? {
            Gluing::Found(cospan) => is_pullback(self.category, &Square { span, cospan }).ok(),
            Gluing::Missing { .. } | Gluing::Unknown => None,
        })
    }

    /// The open classes that speak of pushouts along `left`.
    pub(super) fn scope_of(
        &mut self,
        left: &C::Morphism,
        meter: &Meter<'_>,
    ) -> Result<Scope, Halt> {
        meter.spend(1)?;
        let mut scope = if self.category.is_in_m(left) {
            Scope::M
        } else {
            Scope::NONE
        };
        let intrinsic = self.open(Scope::MONO.with(Scope::REGULAR));
        if intrinsic.is_empty() {
            return Ok(self.open(scope));
        }
        match is_monomorphism(self.category, left) {
            Ok(true) => scope = scope.with(Scope::MONO),
            Ok(false) => {}
            Err(_) => self.ledger.refuse(intrinsic),
        }
        if scope.meets(Scope::MONO) && intrinsic.meets(Scope::REGULAR) {
            match self.is_regular(left, meter)? {
                Some(true) => scope = scope.with(Scope::REGULAR),
                Some(false) => {}
                None => self.ledger.refuse(Scope::REGULAR),
            }
        }
        Ok(self.open(scope))
    }

    /// Those of `scope` that are open, and speak of spans with this right leg.
    pub(super) fn narrowed(&self, scope: Scope, right: &C::Morphism) -> Scope {
        self.open(if self.category.is_match(right) {
            scope
        } else {
            scope.without(Scope::N)
        })
    }

    /// The pushout of `span`. If there is none, that refutes `scope`.
    pub(super) fn bottom(
        &mut self,
        scope: Scope,
        span: Span<C::Morphism>,
        meter: &Meter<'_>,
    ) -> Result<Option<Square<C::Morphism>>, Halt> {
        meter.spend(1)?;
        match self.gluer.pushout(self.catalogue, &span, meter)? {
            Gluing::Found(cospan) => return Ok(Some(Square { span, cospan })),
            Gluing::Missing { listed_up_to } => {
                self.refute(
                    scope,
                    Flaw::NoPushout { listed_up_to },
                    Diagram::Span(span),
                    meter,
                )?;
            }
            Gluing::Unknown => self.ledger.refuse(scope),
        }
        Ok(None)
    }

    /// Every class makes its pushouts pullbacks, and M and N must be stable.
    pub(super) fn try_square(
        &mut self,
        scope: Scope,
        square: &Square<C::Morphism>,
        meter: &Meter<'_>,
    ) -> Result<(), Halt> {
        meter.count(SQUARE)?;
        let diagram = || Diagram::Square(square.clone());
        match is_pullback(self.category, square) {
            Ok(true) => self.ledger.count(scope, |tally| &mut tally.squares),
            Ok(false) => self.refute(scope, Flaw::PushoutIsNoPullback, diagram(), meter)?,
            Err(_) => self.ledger.refuse(scope),
        }
        if scope.meets(Scope::M) && !self.category.is_in_m(&square.cospan.right) {
            self.refute(
                scope.within(Scope::M),
                Flaw::UnstableUnderPushout(Family::M),
                diagram(),
                meter,
            )?;
        }
        if scope.meets(Scope::N) && !self.category.is_match(&square.cospan.left) {
            self.refute(
                Scope::N,
                Flaw::UnstableUnderPushout(Family::N),
                diagram(),
                meter,
            )?;
        }
        Ok(())
    }

    /// Tries the squares of all spans with these legs, and pulls each back along its own cospan. Those two cubes need no
    /// search, so they reach sizes that the list of all cubes does not.
    pub(super) fn try_squares(
        &mut self,
        lefts: &[C::Morphism],
        rights: &[C::Morphism],
        meter: &Meter<'_>,
    ) -> Result<(), Halt> {
        for left in lefts {
            let scope = self.scope_of(left, meter)?;
            for right in rights {
                let scope = self.narrowed(scope, right);
                if scope.is_empty() {
                    continue;
                }
                let span = Span {
                    left: left.clone(),
                    right: right.clone(),
                };
                if let Some(square) = self.bottom(scope, span, meter)? {
                    self.try_square(scope, &square, meter)?;
                    self.try_stability(scope, &square, &square.cospan.left, meter)?;
                    self.try_stability(scope, &square, &square.cospan.right, meter)?;
                }
            }
        }
        Ok(())
    }
}
