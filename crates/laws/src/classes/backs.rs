//! The two backs of a cube, made separately and then fitted together.

use dpo_category::squares::{Cube, Square};
use dpo_category::{Error, MatchKind, Morphism, Pullbacks, Pushouts, Span};

use crate::Generate;
use crate::case::all;

/// No isomorphism is sought between larger objects.
pub(super) const LARGEST_COMPARED: usize = 7;

/// The pullback of a vertical `X′ → X` along a leg `A → X` of the bottom.
pub(crate) struct Back<M> {
    pub(super) vertical: M,
    /// `A ← A′ → X′`.
    pulled: Span<M>,
}

impl<M: Morphism> Back<M> {
    pub(crate) fn new<C: Pullbacks<Morphism = M>>(
        category: &C,
        leg: &M,
        vertical: M,
    ) -> Result<Self, Error> {
        let pulled = category.pullback(leg, &vertical)?;
        Ok(Self { vertical, pulled })
    }

    /// Every isomorphism over `A` from the `A′` of `right` to its own. Each makes another cube. `None` if the search is
    /// too large.
    pub(crate) fn fits<C: Generate<Morphism = M, Object = M::Object>>(
        &self,
        category: &C,
        right: &Self,
    ) -> Option<Vec<M>> {
        let [from, to] = [right.pulled.apex(), self.pulled.apex()];
        if category.size(from) != category.size(to) {
            return Some(Vec::new());
        }
        if category.size(from) > LARGEST_COMPARED {
            return None;
        }
        let mut found =
            all(|visit| category.for_each_match(from, to, MatchKind::Injective, visit)).ok()?;
        found.retain(|fit| {
            category.compose(fit, &self.pulled.left).as_ref() == Ok(&right.pulled.left)
                && category.inverse(fit).is_some()
        });
        Some(found)
    }

    /// The cube with these backs whose top is a pushout.
    pub(crate) fn glue<C: Pushouts<Morphism = M>>(
        &self,
        category: &C,
        right: &Self,
        fit: &M,
        bottom: &Square<M>,
    ) -> Result<Cube<M>, Error> {
        let span = Span {
            left: category.compose(fit, &self.pulled.right)?,
            right: right.pulled.right.clone(),
        };
        let verticals = [&right.pulled.left, &self.vertical, &right.vertical];
        Cube::glued(category, bottom, span, verticals.map(M::clone))
    }
}
