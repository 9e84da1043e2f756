//! Checking a counterexample by the definitions, before it is shown.

use dpo_category::squares::Square;
use dpo_category::{Pullbacks, Pushouts};

use super::search::Search;
use super::{Diagram, Flaw, Front};
use crate::Generate;
use crate::meter::{Halt, Meter, Watch};

/// The most work for one face.
const WORK: u64 = 20_000;
/// A pushout or a pullback is tested against the objects with at most this many items.
const LARGEST_TEST: usize = 3;

/// What a counterexample says of a face.
#[derive(Clone, Copy)]
enum Claim {
    Pushout,
    Pullback,
    NoPushout,
    NoPullback,
    Commutes,
}

fn claims<M: dpo_category::Morphism>(flaw: Flaw, diagram: &Diagram<M>) -> Vec<(Claim, Square<M>)> {
    let cube = match (flaw, diagram) {
        (_, Diagram::Morphism(_) | Diagram::Path(_) | Diagram::Span(_)) => return Vec::new(),
        (Flaw::PushoutIsNoPullback, Diagram::Square(square)) => {
            return vec![
                (Claim::Pushout, square.clone()),
                (Claim::NoPullback, square.clone()),
            ];
        }
        (Flaw::UnstableUnderPullback(_), Diagram::Square(square)) => {
            return vec![(Claim::Pullback, square.clone())];
        }
        (_, Diagram::Square(square)) => return vec![(Claim::Pushout, square.clone())],
        (_, Diagram::Cube(cube)) => cube,
    };
    let (top, fronts) = match flaw {
        Flaw::FrontIsNoPullback(Front::Left) => {
            (Claim::Pushout, [Claim::NoPullback, Claim::Commutes])
        }
        Flaw::FrontIsNoPullback(Front::Right) => {
            (Claim::Pushout, [Claim::Commutes, Claim::NoPullback])
        }
        _ => (Claim::NoPushout, [Claim::Pullback; 2]),
    };
    let mut claims = vec![
        (Claim::Pushout, cube.bottom.clone()),
        (top, cube.top.clone()),
    ];
    claims.extend(cube.backs().map(|back| (Claim::Pullback, back)));
    claims.extend(fronts.into_iter().zip(cube.fronts()));
    claims
}

impl<C: Generate + Pushouts + Pullbacks> Search<'_, C> {
    /// Whether the counterexample is confirmed, which it is not if a search is too large.
    ///
    /// # Errors
    ///
    /// [`Halt::Contradiction`] if it is wrong, and so are the constructions that led to it.
    pub(super) fn confirm(
        &self,
        flaw: Flaw,
        diagram: &Diagram<C::Morphism>,
        watch: &Watch<'_>,
    ) -> Result<bool, Halt> {
        if !diagram
            .edges()
            .iter()
            .all(|edge| self.category.is_morphism(edge.morphism))
        {
            return Err(Halt::Contradiction);
        }
        for (claim, face) in claims(flaw, diagram) {
            if face.commutes(self.category) != Ok(true) {
                return Err(Halt::Contradiction);
            }
            match (claim, self.is_borne_out(claim, &face, &watch.meter(WORK))) {
                (_, Ok(true)) => {}
                (_, Ok(false)) => return Err(Halt::Contradiction),
                // The category has constructed this face, and it has passed all the tests that there was room for.
                (Claim::Pushout | Claim::Pullback, Err(Halt::Spent)) => {}
                (_, Err(Halt::Spent)) => return Ok(false),
                (_, Err(halt)) => return Err(halt),
            }
        }
        Ok(true)
    }

    /// A face is refuted by a witness. If it is not the real pushout, then either it has no single mediator to that, or
    /// it has a second one to itself. The same goes for pullbacks.
    fn is_borne_out(
        &self,
        claim: Claim,
        face: &Square<C::Morphism>,
        meter: &Meter<'_>,
    ) -> Result<bool, Halt> {
        let catalogue = self.catalogue;
        let Square { span, cospan } = face;
        match claim {
            Claim::Commutes => Ok(true),
            Claim::NoPushout => {
                let real = Square::pushout(self.category, span.clone())
                    .map_err(|_| Halt::Contradiction)?;
                let is_cocone = real.commutes(self.category) == Ok(true);
                Ok(is_cocone
                    && !catalogue.is_below(cospan, &[real.cospan, cospan.clone()], meter)?)
            }
            Claim::NoPullback => {
                let real = Square::pullback(self.category, cospan.clone())
                    .map_err(|_| Halt::Contradiction)?;
                let is_cone = real.commutes(self.category) == Ok(true);
                Ok(is_cone && !catalogue.is_above(span, &[real.span, span.clone()], meter)?)
            }
            Claim::Pushout => {
                for host in catalogue
                    .objects(LARGEST_TEST)?
                    .into_iter()
                    .chain([cospan.apex()])
                {
                    if !catalogue.is_below(cospan, &catalogue.cocones(span, host, meter)?, meter)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            Claim::Pullback => {
                for source in catalogue
                    .objects(LARGEST_TEST)?
                    .into_iter()
                    .chain([span.apex()])
                {
                    if !catalogue.is_above(span, &catalogue.cones(cospan, source, meter)?, meter)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
        }
    }
}
