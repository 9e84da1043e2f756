//! Generators, lists and descriptions for the combinators, from those of their parts.

mod classes;
mod comma;
mod coslice;
mod subcategory;

use dpo_category::{Budget, MatchKind, Matching, Morphism, Search};

use crate::Choices;
use crate::generate::first_few;

/// How often a generator draws before it settles for something trivial.
const ATTEMPTS: usize = 8;

/// One of the first so many results of a search is picked.
const MOST_CANDIDATES: usize = 64;

/// Some morphism that gives `f` when followed by `through`, if there is one.
fn some_lift<C: Matching>(
    category: &C,
    [f, through]: [&C::Morphism; 2],
    choices: &mut Choices,
) -> Option<C::Morphism> {
    choices.pick(first_few(MOST_CANDIDATES, |visit| {
        Budget::unlimited(|budget| {
            let search = Search::matches(f.domain(), through.domain(), MatchKind::Any, budget);
            category.for_each_lift(&search, [f, through], visit)
        })
    }))
}
