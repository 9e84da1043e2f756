//! Random squares and cubes.

use dpo_category::squares::{Cube, Square};
use dpo_category::{Cospan, MatchKind, Morphism, Pullbacks, Pushouts};

use crate::Generate;
use crate::case::{Case, Class, Stop, all};
use crate::classes::backs::Back;

/// So many verticals over `B` are tried against one over `C`.
const TRIES: usize = 8;

impl<C: Generate> Case<'_, C> {
    /// A square that commutes.
    pub(crate) fn square(&mut self) -> Result<Square<C::Morphism>, Stop> {
        // It needs a search, so its objects stay small.
        self.is_grown = false;
        let span = self.span(Class::Any)?;
        let left = self.out_of("h", span.left.codomain(), Class::Any)?;
        let diagonal = self.then(&span.left, &left)?;
        let rights = all(|visit| {
            self.category
                .for_each_extension(&span.right, &diagonal, MatchKind::Any, visit)
        })?;
        let right = self.choices.pick(rights).ok_or(Stop::Discard)?;
        let cospan = Cospan {
            left,
            right: self.note("k", right)?,
        };
        Ok(Square { span, cospan })
    }
}

impl<C: Generate + Pushouts> Case<'_, C> {
    pub(crate) fn pushout_square(&mut self, class: Class) -> Result<Square<C::Morphism>, Stop> {
        let span = self.span(class)?;
        let cospan = self.pushout("pushout", &span)?;
        Ok(Square { span, cospan })
    }
}

impl<C: Generate + Pullbacks> Case<'_, C> {
    pub(crate) fn pullback_square(&mut self) -> Result<Square<C::Morphism>, Stop> {
        let cospan = self.cospan(Class::Any)?;
        let span = self.pullback("pullback", &cospan)?;
        Ok(Square { span, cospan })
    }
}

impl<C: Generate + Pushouts + Pullbacks> Case<'_, C> {
    /// A cube over a pushout along M, whose backs are pullbacks.
    pub(crate) fn cube(&mut self) -> Result<Cube<C::Morphism>, Stop> {
        self.is_grown = false;
        let category = self.category;
        let bottom = self.pushout_square(Class::M)?;
        let cube = if self.choices.one_in(2) {
            self.glued_cube(&bottom)?
        } else {
            let vertical = category.morphism_into(bottom.cospan.apex(), self.choices);
            Cube::pulled_back(category, &bottom, &vertical)?
        };
        let Square { span, cospan } = &cube.top;
        let top = [&span.left, &span.right, &cospan.left, &cospan.right];
        let names = [
            "f'",
            "g'",
            "top, left leg",
            "top, right leg",
            "a",
            "b",
            "c",
            "d",
        ];
        for (name, morphism) in names
            .into_iter()
            .zip(top.into_iter().chain(&cube.verticals))
        {
            self.note(name, morphism.clone())?;
        }
        Ok(cube)
    }

    fn glued_cube(&mut self, bottom: &Square<C::Morphism>) -> Result<Cube<C::Morphism>, Stop> {
        let category = self.category;
        let mut back = |leg: &C::Morphism| {
            Back::new(
                category,
                leg,
                category.morphism_into(leg.codomain(), self.choices),
            )
        };
        let right = back(&bottom.span.right)?;
        for _ in 0..TRIES {
            let left = back(&bottom.span.left)?;
            if let Some(fit) = left.fits(category, &right).ok_or(Stop::TooLarge)?.pop() {
                return Ok(left.glue(category, &right, &fit, bottom)?);
            }
        }
        Err(Stop::Discard)
    }
}
