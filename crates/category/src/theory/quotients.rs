//! The ways to identify items of one object.
//!
//! Every morphism is a quotient followed by an injective one. So a question about matches that need not be injective is
//! one question for each quotient, and often only the least of them matter.

use std::ops::ControlFlow;

use crate::traits::{first, try_search};
use crate::{
    Budget, Complements, Error, Initial, MatchKind, Matching, Morphism, Overlaps, Refusal, Stopped,
};

/// Visits each quotient of `object` once, the identity too. They are its overlaps with the empty object.
pub(super) fn for_each_quotient<C: Overlaps + Initial>(
    category: &C,
    object: &C::Object,
    budget: &Budget,
    mut visit: impl FnMut(C::Morphism) -> Result<(), Stopped>,
) -> Result<(), Stopped> {
    let whole = category.identity(object);
    let nothing = category.identity(category.initial_morphism(object).domain());
    let search = try_search(
        |visit| Ok(category.for_each_overlap(&whole, &nothing, MatchKind::Any, visit)),
        |overlap| {
            budget.check()?;
            visit(overlap.left).map(|()| ControlFlow::Continue(()))
        },
    );
    search.map(drop)
}

/// The morphism that gives `special` when it follows `general`. As that is a quotient, there is at most one.
pub(super) fn onward<C: Matching>(
    category: &C,
    general: &C::Morphism,
    special: &C::Morphism,
) -> Option<C::Morphism> {
    first(|visit| category.for_each_extension(general, special, MatchKind::Any, visit))
}

/// Whether `matched` satisfies the gluing condition of `left`.
pub(super) fn glues<C: Complements>(
    category: &C,
    left: &C::Morphism,
    matched: &C::Morphism,
) -> Result<bool, Error> {
    match category.check_gluing(left, matched) {
        Ok(()) => Ok(true),
        Err(Refusal::Construction(error)) => Err(error),
        Err(Refusal::NotAMatch) => Err(no_match()),
        Err(_) => Ok(false),
    }
}

/// What is said of a part of a condition at which the category makes no step.
pub(super) fn no_match() -> Error {
    Error::Undefined("a condition can cross a rule only if its morphisms are matches".into())
}

/// Adds `new` to `least`, unless one of those covers it, and removes those that it covers.
pub(super) fn keep_least<T>(
    least: &mut Vec<T>,
    new: T,
    covers: impl Fn(&T, &T) -> Result<bool, Error>,
) -> Result<(), Error> {
    for old in least.iter() {
        if covers(old, &new)? {
            return Ok(());
        }
    }
    for old in std::mem::take(least) {
        if !covers(&new, &old)? {
            least.push(old);
        }
    }
    least.push(new);
    Ok(())
}
