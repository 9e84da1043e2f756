//! Composition, matching, the initial object and canonical forms.

use dpo_category::{Canonical, Initial, MatchKind, Morphism};
use itertools::Itertools;

use crate::Generate;
use crate::case::{Case, Stop, Verdict, all, require};

/// All morphisms with the same ends as `f`.
fn parallel<C: Generate>(case: &Case<'_, C>, f: &C::Morphism) -> Result<Vec<C::Morphism>, Stop> {
    all(|visit| {
        case.category
            .for_each_morphism(f.domain(), f.codomain(), visit)
    })
}

pub(crate) fn identity<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    let f = case.morphism(false)?;
    let [before, after] = [f.domain(), f.codomain()].map(|object| case.category.identity(object));
    require(
        case.then(&before, &f)? == f && case.then(&f, &after)? == f,
        "composing f with an identity changes it",
    )?;
    Ok(case.is_proper(&f))
}

pub(crate) fn associativity<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    let f = case.morphism(false)?;
    let g = case.out_of("g", f.codomain(), false)?;
    let h = case.out_of("h", g.codomain(), false)?;
    let first = case.note("f then g", case.then(&f, &g)?)?;
    require(
        case.then(&first, &h)? == case.then(&f, &case.then(&g, &h)?)?,
        "the two ways to compose f, g and h differ",
    )?;
    Ok(case.is_proper(&f) && case.is_proper(&g))
}

pub(crate) fn class_m<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    let object = case.object();
    let (f, g) = (
        case.onto("f", &object, true)?,
        case.out_of("g", &object, true)?,
    );
    require(
        case.category.is_in_m(&case.category.identity(&object)),
        "an identity is not in M",
    )?;
    require(
        case.category.is_in_m(&case.then(&f, &g)?),
        "f and g are in M, but their composite is not",
    )?;
    let h = case.onto("h", &object, false)?;
    let composites: Vec<_> = parallel(case, &h)?
        .iter()
        .dedup()
        .take(24)
        .map(|other| case.then(other, &g))
        .try_collect()?;
    require(
        composites.iter().tuple_combinations().all(|(a, b)| a != b),
        "g is in M but is no monomorphism",
    )?;
    Ok(composites.len() > 1)
}

pub(crate) fn matching_is_sound<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    let f = case.morphism(false)?;
    for (from, to) in [(f.domain(), f.codomain()), (f.codomain(), f.domain())] {
        for found in all(|visit| case.category.for_each_morphism(from, to, visit))? {
            require(
                found.domain() == from && found.codomain() == to,
                "a match has the wrong ends",
            )?;
            case.note("a match", found)?;
            case.diagram.pop();
        }
    }
    Ok(case.is_proper(&f))
}

pub(crate) fn matching_is_complete<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    let f = case.morphism(false)?;
    require(parallel(case, &f)?.contains(&f), "matching does not find f")?;
    Ok(case.is_proper(&f))
}

pub(crate) fn matching_is_duplicate_free<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    let f = case.morphism(false)?;
    let found = parallel(case, &f)?;
    require(
        found.iter().tuple_combinations().all(|(a, b)| a != b),
        "matching finds a morphism with the ends of f twice",
    )?;
    Ok(found.len() > 1)
}

pub(crate) fn searches_agree<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    let (f, kind, category) = (case.morphism(false)?, case.kind(), case.category);
    let g = case.onto("g", f.domain(), false)?;
    let (given, mut expected) = (case.then(&g, &f)?, parallel(case, &f)?);
    let agree = |found: Vec<C::Morphism>, expected: &[C::Morphism]| {
        found.len() == expected.len() && expected.iter().all(|m| found.contains(m))
    };
    expected.retain(|found| kind.admits(category, found));
    require(
        agree(
            category.morphisms(f.domain(), f.codomain(), kind),
            &expected,
        ),
        "`for_each_match` differs from filtering",
    )?;
    expected.retain(|found| category.compose(&g, found).as_ref() == Ok(&given));
    let extensions = all(|visit| category.for_each_extension(&g, &given, kind, visit))?;
    require(
        agree(extensions, &expected),
        "`for_each_extension` differs from filtering",
    )?;
    require(
        !category.is_injective(&f) || category.lift(&given, &f).as_ref() == Some(&g),
        "`lift` does not recover g",
    )?;
    Ok(case.is_proper(&g) && !expected.is_empty())
}

pub(crate) fn initial<C: Generate + Initial>(case: &mut Case<'_, C>) -> Verdict {
    let (object, other) = (case.object(), case.object());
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

pub(crate) fn canonical_forms<C: Generate + Canonical>(case: &mut Case<'_, C>) -> Verdict {
    let (object, category) = (case.object(), case.category);
    let mut objects = Vec::new();
    for _ in 0..3 {
        objects.push(
            category
                .morphism_into(&object, case.choices)
                .domain()
                .clone(),
        );
        objects.push(
            category
                .morphism_from(&object, case.choices)
                .codomain()
                .clone(),
        );
    }
    let mut counts = false;
    for (one, other) in objects.iter().tuple_combinations() {
        // An exhaustive search, because `isomorphism` may itself use canonical forms.
        let same_size = category.size(one) == category.size(other);
        let isomorphic = same_size
            && all(|visit| category.for_each_match(one, other, MatchKind::Injective, visit))?
                .iter()
                .any(|found| case.is_iso(found));
        case.diagram = [("A", one), ("B", other)]
            .map(|(name, object)| (name.into(), category.identity(object)))
            .into();
        let equal = category.canonical_key(one) == category.canonical_key(other);
        require(
            equal == isomorphic,
            if equal {
                "A and B have one key but are not isomorphic"
            } else {
                "A and B are isomorphic but have two keys"
            },
        )?;
        require(
            case.are_isomorphic(one, other) == isomorphic,
            "`isomorphism` differs from exhaustive search",
        )?;
        counts |= category.size(one) > 0 && same_size;
    }
    Ok(counts)
}
