//! What all stages of a classification share.

use dpo_category::{Pullbacks, Pushouts};

use super::adhesivity::Scope;
use super::gluing::Gluer;
use super::ledger::Ledger;
use super::{Counterexample, Diagram, Flaw};
use crate::catalogue::Catalogue;
use crate::meter::{Halt, Meter};
use crate::{Generate, Kit};

/// The units of work for judging one square, and one cube.
pub(super) const SQUARE: u64 = 4;
pub(super) const CUBE: u64 = 8;

pub(super) struct Search<'a, C: Generate> {
    pub(super) category: &'a C,
    pub(super) kit: &'a Kit<'a, C>,
    pub(super) catalogue: &'a Catalogue<'a, C>,
    pub(super) gluer: Gluer<C::Morphism>,
    pub(super) ledger: Ledger<C::Morphism>,
}

impl<'a, C: Generate + Pushouts + Pullbacks> Search<'a, C> {
    pub(super) fn new(
        kit: &'a Kit<'a, C>,
        catalogue: &'a Catalogue<'a, C>,
        classes: Scope,
    ) -> Self {
        Self {
            category: kit.category,
            kit,
            catalogue,
            gluer: Gluer::new(),
            ledger: Ledger::new(classes),
        }
    }

    /// The classes of `scope` that are not yet refuted.
    pub(super) fn open(&self, scope: Scope) -> Scope {
        scope.within(self.ledger.open())
    }

    /// Checks a diagram that seems to refute `scope`, and enters it.
    pub(super) fn refute(
        &mut self,
        scope: Scope,
        flaw: Flaw,
        diagram: Diagram<C::Morphism>,
        meter: &Meter<'_>,
    ) -> Result<(), Halt> {
        if self.open(scope).is_empty() {
            return Ok(());
        }
        if !self.confirm(flaw, &diagram, meter.watch)? {
            self.ledger.count(scope, |tally| &mut tally.too_large);
            return Ok(());
        }
        let figure = diagram.figure(self.kit);
        self.ledger.refute(
            scope,
            &Counterexample {
                flaw,
                diagram,
                figure,
            },
        );
        if self.ledger.open().is_empty() {
            Err(Halt::Done)
        } else {
            Ok(())
        }
    }
}
