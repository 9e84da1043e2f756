//! Composition, the classes of morphisms, and the initial object.

use dpo_category::{Initial, Morphism};
use itertools::Itertools;

use super::searches::parallel;
use crate::Generate;
use crate::case::{Case, Class, Verdict, assume, require};

/// So many parallel morphisms are compared.
const MOST_PARALLEL: usize = 24;

pub(crate) fn identity<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    case.allow_growth();
    let f = case.morphism(Class::Any)?;
    let [before, after] = [f.domain(), f.codomain()].map(|object| case.category.identity(object));
    require(
        case.then(&before, &f)? == f && case.then(&f, &after)? == f,
        "composing f with an identity changes it",
    )?;
    Ok(case.is_proper(&f))
}

pub(crate) fn associativity<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    case.allow_growth();
    let f = case.morphism(Class::Any)?;
    let g = case.out_of("g", f.codomain(), Class::Any)?;
    let h = case.out_of("h", g.codomain(), Class::Any)?;
    let first = case.note("f then g", case.then(&f, &g)?)?;
    require(
        case.then(&first, &h)? == case.then(&f, &case.then(&g, &h)?)?,
        "the two ways to compose f, g and h differ",
    )?;
    Ok(case.is_proper(&f) && case.is_proper(&g))
}

pub(crate) fn class_m<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    let object = case.object();
    let f = case.onto("f", &object, Class::M)?;
    let g = case.out_of("g", &object, Class::M)?;
    require(
        case.category.is_in_m(&case.category.identity(&object)),
        "an identity is not in M",
    )?;
    require(
        case.category.is_in_m(&case.then(&f, &g)?),
        "f and g are in M, but their composite is not",
    )?;
    let h = case.onto("h", &object, Class::Any)?;
    let composites: Vec<_> = parallel(case, &h)?
        .iter()
        .dedup()
        .take(MOST_PARALLEL)
        .map(|other| case.then(other, &g))
        .try_collect()?;
    require(
        composites.iter().tuple_combinations().all(|(a, b)| a != b),
        "g is in M but is no monomorphism",
    )?;
    Ok(composites.len() > 1)
}

pub(crate) fn injections<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    let category = case.category;
    let f = case.morphism(Class::Any)?;
    require(
        category.is_injective(&f) || !category.is_in_m(&f),
        "f is in M, but is not injective",
    )?;
    assume(category.is_injective(&f))?;
    let g = case.onto("g", f.domain(), Class::Any)?;
    let given = case.then(&g, &f)?;
    let is_confused = parallel(case, &g)?
        .iter()
        .any(|other| *other != g && category.compose(other, &f).as_ref() == Ok(&given));
    require(!is_confused, "f is injective, but is no monomorphism")?;
    Ok(category.size(g.domain()) > 0)
}

pub(crate) fn class_n<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    case.allow_growth();
    let category = case.category;
    let object = case.object();
    require(
        category.is_match(&category.identity(&object)),
        "an identity is not a match",
    )?;
    let f = case.match_from("f", &object)?;
    let g = case.match_from("g", f.codomain())?;
    require(
        category.is_match(&case.then(&f, &g)?),
        "f and g are matches, but their composite is not",
    )?;
    Ok(category.size(&object) > 0)
}

pub(crate) fn initial<C: Generate + Initial>(case: &mut Case<'_, C>) -> Verdict {
    let object = case.object();
    let other = case.object();
    let f = case.note("f", case.category.initial_morphism(&object))?;
    require(
        f.domain() == case.category.initial_morphism(&other).domain(),
        "there are two initial objects",
    )?;
    require(
        *f.codomain() == object && parallel(case, &f)? == [f],
        "f is not the only morphism with its ends",
    )?;
    Ok(case.category.size(&object) > 0)
}
