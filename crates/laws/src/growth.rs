//! Larger objects from a category's small generators: by chains of morphisms, and by gluing.
//!
//! A category's search may take exponential time, and nothing can interrupt it. So only the laws that
//! search from small objects alone get large ones.

use dpo_category::{Morphism, Pushouts};

use crate::Generate;
use crate::case::Case;
use crate::generate::first_few;

/// A piece is glued at one of the first so many places.
const MOST_PLACES: usize = 40;

pub(crate) const DEFAULT_SIZE: usize = 10;

pub(crate) fn glue<C: Pushouts>(
    category: &C,
    [left, right]: [&C::Morphism; 2],
) -> Option<C::Object> {
    Some(category.pushout(left, right).ok()?.apex().clone())
}

impl<C: Generate> Case<'_, C> {
    /// Lets the objects of this case be large, in one case of three.
    pub(crate) fn allow_growth(&mut self) {
        self.is_grown = self.size > 0 && self.choices.one_in(3);
    }

    pub(crate) fn object(&mut self) -> C::Object {
        if self.is_grown {
            self.large_object()
        } else {
            self.category.object(self.choices)
        }
    }

    /// Some object that is grown as far as the size allows.
    pub(crate) fn large_object(&mut self) -> C::Object {
        let mut object = self.category.object(self.choices);
        let piece = self.piece();
        for _ in 0..self.choices.below(self.size + 1) {
            object = self.grown(object, &piece);
        }
        object
    }

    /// A small object to build others from.
    pub(crate) fn piece(&mut self) -> C::Object {
        let category = self.category;
        let mut piece = category.object(self.choices);
        let wanted = 3 + self.choices.below(2);
        for _ in 0..6 {
            if category.size(&piece) < wanted {
                piece = category
                    .morphism_from(&piece, self.choices)
                    .codomain()
                    .clone();
            } else if category.size(&piece) > wanted {
                piece = category
                    .morphism_into(&piece, self.choices)
                    .domain()
                    .clone();
            }
        }
        piece
    }

    /// Whether each morphism from `piece` into two copies of it stays within one.
    pub(crate) fn is_connected(&mut self, piece: &C::Object) -> Option<bool> {
        let category = self.category;
        let mut nothing = category.identity(piece);
        for _ in 0..30 {
            if category.size(nothing.domain()) == 0 {
                let both = self.glue?(category, [&nothing; 2])?;
                let count = |host: &C::Object| {
                    first_few(100, |visit| category.for_each_morphism(piece, host, visit)).len()
                };
                return Some(count(&both) == 2 * count(piece));
            }
            nothing = category
                .compose(
                    &category.morphism_into(nothing.domain(), self.choices),
                    &nothing,
                )
                .ok()?;
        }
        None
    }

    /// `object` with a copy of `piece` glued to it somewhere.
    pub(crate) fn glued(&mut self, object: &C::Object, piece: &C::Object) -> Option<C::Object> {
        let category = self.category;
        let glue = self.glue?;
        let parts = (0..4).map(|_| category.morphism_into(piece, self.choices));
        let seam = parts
            .into_iter()
            .find(|part| category.size(part.domain()) < category.size(piece).min(4))?;
        let places = first_few(MOST_PLACES, |visit| {
            category.for_each_morphism(seam.domain(), object, visit)
        });
        glue(category, [&seam, &self.choices.pick(places)?])
    }

    /// `object` with a copy of `piece`, or after one more morphism, unless that is too large.
    fn grown(&mut self, object: C::Object, piece: &C::Object) -> C::Object {
        let glued = if self.choices.one_in(5) {
            None
        } else {
            self.glued(&object, piece)
        };
        let larger = glued.unwrap_or_else(|| {
            self.category
                .morphism_from(&object, self.choices)
                .codomain()
                .clone()
        });
        if self.category.size(&larger) <= self.size {
            larger
        } else {
            object
        }
    }
}
