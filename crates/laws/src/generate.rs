//! What the kit needs to know about a category.

use std::ops::ControlFlow;

use dpo_category::{Category, MatchKind, Matching, Morphism, Product, Slice, Visitor};

use crate::Choices;

/// One of the first so many typings is picked.
const MOST_TYPINGS: usize = 32;

/// Random objects and morphisms. Keep them to a handful of items, since the laws search exhaustively, and build them
/// without the constructions under test.
pub trait Generate: Matching {
    /// Some object.
    fn object(&self, choices: &mut Choices) -> Self::Object;

    /// Some morphism out of `object`. It should sometimes add items and sometimes identify them.
    fn morphism_from(&self, object: &Self::Object, choices: &mut Choices) -> Self::Morphism;

    /// Some morphism into `object`. It should often be in M, and sometimes not.
    fn morphism_into(&self, object: &Self::Object, choices: &mut Choices) -> Self::Morphism;

    /// Whether `morphism` preserves what morphisms must. This is the judge of everything that the category returns.
    fn is_morphism(&self, morphism: &Self::Morphism) -> bool;

    /// The number of items of `object`. Cases on empty objects count as trivial.
    fn size(&self, object: &Self::Object) -> usize;
}

/// The first results of a search, which may have very many.
pub(crate) fn first_few<T>(
    most: usize,
    search: impl FnOnce(Visitor<'_, T>) -> ControlFlow<()>,
) -> Vec<T> {
    let mut found = Vec::new();
    let _ = search(&mut |item| {
        found.push(item);
        if found.len() < most {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    });
    found
}

/// Preimages for a morphism into `0..size`: most items once, some not at all, and with `repeat` some twice; shuffled.
pub(crate) fn some_items(size: usize, repeat: bool, choices: &mut Choices) -> Vec<usize> {
    let mut items = Vec::new();
    for item in 0..size {
        for _ in 0..[0, 1, 1, 1 + usize::from(repeat)][choices.below(4)] {
            items.insert(choices.below(items.len() + 1), item);
        }
    }
    items
}

/// One of the places at which `items` holds `item`.
pub(crate) fn some_copy<T: PartialEq>(
    items: &[T],
    item: &T,
    choices: &mut Choices,
) -> Option<usize> {
    choices.pick((0..items.len()).filter(|&place| items[place] == *item))
}

impl<C: Generate> Generate for Slice<C> {
    fn object(&self, choices: &mut Choices) -> C::Morphism {
        self.base().morphism_into(self.types(), choices)
    }

    fn morphism_from(&self, typing: &C::Morphism, choices: &mut Choices) -> Self::Morphism {
        let attempt = |_| {
            let map = self.base().morphism_from(typing.domain(), choices);
            let typings = first_few(MOST_TYPINGS, |visit| {
                self.base()
                    .for_each_extension(&map, typing, MatchKind::Any, visit)
            });
            self.morphism(typing, &choices.pick(typings)?, map).ok()
        };
        (0..8)
            .find_map(attempt)
            .unwrap_or_else(|| self.identity(typing))
    }

    fn morphism_into(&self, typing: &C::Morphism, choices: &mut Choices) -> Self::Morphism {
        self.inherit(typing, self.base().morphism_into(typing.domain(), choices))
            .unwrap_or_else(|_| self.identity(typing))
    }

    fn is_morphism(&self, f: &Self::Morphism) -> bool {
        self.base().is_morphism(&f.map)
            && self.morphism(&f.domain, &f.codomain, f.map.clone()).is_ok()
    }

    fn size(&self, typing: &C::Morphism) -> usize {
        self.base().size(typing.domain())
    }
}

impl<A: Generate, B: Generate> Generate for Product<A, B> {
    fn object(&self, choices: &mut Choices) -> Self::Object {
        (self.0.object(choices), self.1.object(choices))
    }

    fn morphism_from(&self, object: &Self::Object, choices: &mut Choices) -> Self::Morphism {
        self.morphism(
            self.0.morphism_from(&object.0, choices),
            self.1.morphism_from(&object.1, choices),
        )
    }

    fn morphism_into(&self, object: &Self::Object, choices: &mut Choices) -> Self::Morphism {
        self.morphism(
            self.0.morphism_into(&object.0, choices),
            self.1.morphism_into(&object.1, choices),
        )
    }

    fn is_morphism(&self, f: &Self::Morphism) -> bool {
        self.0.is_morphism(&f.map.0)
            && self.1.is_morphism(&f.map.1)
            && *f == self.morphism(f.map.0.clone(), f.map.1.clone())
    }

    fn size(&self, object: &Self::Object) -> usize {
        self.0.size(&object.0) + self.1.size(&object.1)
    }
}
