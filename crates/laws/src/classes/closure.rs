//! What M and N must be closed under (Habel and Plump 2012, Definition 1). That M decomposes follows from the rest.

use dpo_category::squares::{Square, is_monomorphism};
use dpo_category::{Cospan, Pullbacks, Pushouts};
use itertools::iproduct;

use super::adhesivity::Scope;
use super::search::Search;
use super::{Diagram, Family, Flaw};
use crate::Generate;
use crate::catalogue::Entry;
use crate::meter::{Halt, Meter};

impl Family {
    /// The classes that a flaw of it refutes.
    fn scope(self) -> Scope {
        match self {
            Self::M => Scope::M,
            Self::N => Scope::N,
        }
    }
}

const FAMILIES: [Family; 2] = [Family::M, Family::N];

impl<C: Generate + Pushouts + Pullbacks> Search<'_, C> {
    fn has(&self, family: Family, morphism: &C::Morphism) -> bool {
        match family {
            Family::M => self.category.is_in_m(morphism),
            Family::N => self.category.is_match(morphism),
        }
    }

    /// Tries the morphisms between `entry` and the objects with at most `size` items.
    pub(super) fn try_closure(
        &mut self,
        entry: &Entry<C>,
        size: usize,
        meter: &Meter<'_>,
    ) -> Result<(), Halt> {
        let catalogue = self.catalogue;
        for (family, iso) in iproduct!(FAMILIES, catalogue.automorphisms(entry, meter)?) {
            if !self.has(family, iso) {
                self.refute(
                    family.scope(),
                    Flaw::LacksIsomorphism(family),
                    Diagram::Morphism(iso.clone()),
                    meter,
                )?;
            }
        }
        let entering = catalogue.entering(&entry.object, 0..=size, &|_| true, meter)?;
        for own in &entering {
            if self.has(Family::M, own) && is_monomorphism(self.category, own) == Ok(false) {
                self.refute(
                    Scope::M,
                    Flaw::NoMonomorphism,
                    Diagram::Morphism(own.clone()),
                    meter,
                )?;
            }
        }
        for size in 0..=size {
            for (first, second) in iproduct!(&entering, catalogue.leaving(entry, size, meter)?) {
                self.try_path([first, second], meter)?;
            }
        }
        for (left, right) in iproduct!(&entering, &entering) {
            if self.has(Family::M, right) {
                self.try_pullback(
                    Cospan {
                        left: left.clone(),
                        right: right.clone(),
                    },
                    meter,
                )?;
            }
        }
        Ok(())
    }

    fn try_path(
        &mut self,
        [first, second]: [&C::Morphism; 2],
        meter: &Meter<'_>,
    ) -> Result<(), Halt> {
        meter.spend(1)?;
        let both = self
            .category
            .compose(first, second)
            .map_err(|_| Halt::Contradiction)?;
        let diagram = || Diagram::Path([first.clone(), second.clone()]);
        for family in FAMILIES {
            if !self.has(family, second) {
                continue;
            }
            if self.has(family, first) && !self.has(family, &both) {
                self.refute(
                    family.scope(),
                    Flaw::DoesNotCompose(family),
                    diagram(),
                    meter,
                )?;
            }
            if self.has(Family::N, &both) && !self.has(Family::N, first) {
                self.refute(Scope::N, Flaw::DoesNotDecompose(family), diagram(), meter)?;
            }
        }
        Ok(())
    }

    /// The right leg of `cospan` is in M.
    fn try_pullback(&mut self, cospan: Cospan<C::Morphism>, meter: &Meter<'_>) -> Result<(), Halt> {
        meter.spend(2)?;
        let Ok(square) = Square::pullback(self.category, cospan) else {
            self.ledger.refuse(Scope::M);
            return Ok(());
        };
        let Square { span, cospan } = &square;
        let family = if !self.has(Family::M, &span.left) {
            Family::M
        } else if self.has(Family::N, &cospan.left) && !self.has(Family::N, &span.right) {
            Family::N
        } else {
            return Ok(());
        };
        self.refute(
            family.scope(),
            Flaw::UnstableUnderPullback(family),
            Diagram::Square(square),
            meter,
        )
    }
}
