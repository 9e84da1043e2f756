//! Random cubes, which are larger than those that can be listed.

use dpo_category::squares::is_monomorphism;
use dpo_category::{Morphism, Pullbacks, Pushouts, Span};

use super::adhesivity::Scope;
use super::backs::{Back, LARGEST_COMPARED};
use super::ledger::Ledger;
use super::search::Search;
use super::{Adhesivity, Counterexample};
use crate::choices::{later_seed, shrink};
use crate::meter::{Halt, Meter};
use crate::{Choices, Generate};

/// The random squares for each case of the kit.
const SQUARES: u64 = 3;
/// How often a morphism is drawn in the hope of a monomorphism.
const DRAWS: usize = 8;
/// The random verticals over each corner of a square.
const VERTICALS: usize = 3;

impl<C: Generate + Pushouts + Pullbacks> Search<'_, C> {
    pub(super) fn try_random(&mut self, meter: &Meter<'_>) -> Result<(), Halt> {
        for number in 0..self.kit.cases.saturating_mul(SQUARES) {
            let mut choices = Choices::of_run(later_seed(self.kit.seed, number));
            let before = self.ledger.open();
            let end = self.try_drawn(&mut choices, meter);
            for class in before.without(self.ledger.open()).classes() {
                self.shrink(class, Choices::replaying(choices.record().to_vec()), meter);
            }
            end?;
        }
        Ok(())
    }

    /// Replaces the counterexample to `class` by that of the simplest choices that can be found from `choices`.
    fn shrink(&mut self, class: Adhesivity, mut choices: Choices, meter: &Meter<'_>) {
        let meter = &meter.watch.meter(u64::MAX);
        if let Some(found) = self.refutation_from(class, &mut choices, meter) {
            let simplest = shrink(choices, found, |choices| {
                self.refutation_from(class, choices, meter)
            });
            *self.ledger.refutation(class) = Some(simplest);
        }
    }

    /// The counterexample to `class` that `choices` give. It leaves the ledger as it is.
    fn refutation_from(
        &mut self,
        class: Adhesivity,
        choices: &mut Choices,
        meter: &Meter<'_>,
    ) -> Option<Counterexample<C::Morphism>> {
        let ledger = std::mem::replace(&mut self.ledger, Ledger::new(Scope::of(&[class])));
        let end = self.try_drawn(choices, meter);
        let found = std::mem::replace(&mut self.ledger, ledger)
            .refutation(class)
            .take();
        found.filter(|_| end == Err(Halt::Done))
    }

    fn drawn_span(&self, choices: &mut Choices) -> Option<Span<C::Morphism>> {
        let category = self.category;
        let object = category.object(choices);
        let is_mono =
            |own: &C::Morphism| category.is_in_m(own) || is_monomorphism(category, own) == Ok(true);
        let draw = |_| match choices.below(2) {
            0 => category.morphism_into(&object, choices),
            _ => category.morphism_from(&object, choices),
        };
        let left = (0..DRAWS).map(draw).find(is_mono)?;
        let right = category.morphism_from(left.domain(), choices);
        let is_iso = |own: &C::Morphism| {
            category.size(own.domain()) == category.size(own.codomain())
                && category.is_injective(own)
                && category.inverse(own).is_some()
        };
        let is_wanted =
            category.size(left.domain()) <= LARGEST_COMPARED && !is_iso(&left) && !is_iso(&right);
        is_wanted.then_some(Span { left, right })
    }

    fn drawn_backs(
        &mut self,
        scope: Scope,
        leg: &C::Morphism,
        choices: &mut Choices,
    ) -> Vec<Back<C::Morphism>> {
        let mut verticals = vec![self.category.identity(leg.codomain())];
        verticals
            .extend((0..VERTICALS).map(|_| self.category.morphism_into(leg.codomain(), choices)));
        self.backs(scope, leg, verticals)
    }

    fn try_drawn(&mut self, choices: &mut Choices, meter: &Meter<'_>) -> Result<(), Halt> {
        meter.spend(1)?;
        let Some(span) = self.drawn_span(choices) else {
            return Ok(());
        };
        let scope = self.scope_of(&span.left, meter)?;
        let scope = self.narrowed(scope, &span.right);
        if scope.is_empty() {
            return Ok(());
        }
        let Some(bottom) = self.bottom(scope, span, meter)? else {
            return Ok(());
        };
        self.try_square(scope, &bottom, meter)?;
        for _ in 0..VERTICALS {
            let vertical = self.category.morphism_into(bottom.cospan.apex(), choices);
            self.try_stability(scope, &bottom, &vertical, meter)?;
        }
        let lefts = self.drawn_backs(scope, &bottom.span.left, choices);
        let rights = self.drawn_backs(scope, &bottom.span.right, choices);
        itertools::iproduct!(&lefts, &rights)
            .try_for_each(|(left, right)| self.try_backs(scope, &bottom, [left, right], meter))
    }
}
