//! Matching, and each method that may replace a search through it.

use std::ops::ControlFlow;

use dpo_category::{Budget, Limit, MatchKind, Morphism, Visitor};
use itertools::Itertools;

use crate::Generate;
use crate::case::{Case, Class, Stop, Verdict, all, assume, require};

/// The most items of a pattern that is searched for in a large object.
const LARGEST_PATTERN: usize = 4;

/// All morphisms with the same ends as `f`.
pub(super) fn parallel<C: Generate>(
    case: &Case<'_, C>,
    f: &C::Morphism,
) -> Result<Vec<C::Morphism>, Stop> {
    all(|visit| {
        case.category
            .for_each_morphism(f.domain(), f.codomain(), visit)
    })
}

pub(crate) fn matching_is_sound<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    let f = case.morphism(Class::Any)?;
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

/// Some morphism. One in three goes from a small object to a large one.
fn some_match<C: Generate>(case: &mut Case<'_, C>) -> Result<C::Morphism, Stop> {
    case.allow_growth();
    if !case.is_grown {
        return case.morphism(Class::Any);
    }
    let host = case.object();
    let mut f = case.category.identity(&host);
    for _ in 0..8 {
        if case.category.size(f.domain()) <= LARGEST_PATTERN {
            return case.note("f", f);
        }
        let smaller = case.category.morphism_into(f.domain(), case.choices);
        f = case.then(&smaller, &f)?;
    }
    Err(Stop::Discard)
}

pub(crate) fn matching_is_complete<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    let f = some_match(case)?;
    require(parallel(case, &f)?.contains(&f), "matching does not find f")?;
    Ok(case.is_proper(&f))
}

pub(crate) fn matching_is_duplicate_free<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    let f = some_match(case)?;
    let found = parallel(case, &f)?;
    require(
        found.iter().tuple_combinations().all(|(a, b)| a != b),
        "matching finds a morphism with the ends of f twice",
    )?;
    Ok(found.len() > 1)
}

pub(crate) fn searches_agree<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    let category = case.category;
    let f = case.morphism(Class::Any)?;
    let kind = case.kind();
    let g = case.onto("g", f.domain(), Class::Any)?;
    let given = case.then(&g, &f)?;
    let mut expected = parallel(case, &f)?;
    let agree = |found: Vec<C::Morphism>, expected: &[C::Morphism]| {
        found.len() == expected.len() && expected.iter().all(|m| found.contains(m))
    };
    expected.retain(|found| kind.admits(category, found));
    require(
        agree(
            category.morphisms(f.domain(), f.codomain(), kind),
            &expected,
        ),
        "`morphisms` differs from filtering",
    )?;
    let matches = all(|visit| category.for_each_match(f.domain(), f.codomain(), kind, visit))?;
    require(
        agree(matches, &expected),
        "`for_each_match` differs from filtering",
    )?;
    expected.retain(|found| category.compose(&g, found).as_ref() == Ok(&given));
    let extensions = all(|visit| category.for_each_extension(&g, &given, kind, visit))?;
    require(
        agree(extensions, &expected),
        "`for_each_extension` differs from filtering",
    )?;
    let within = all(|visit| {
        Budget::unlimited(|budget| {
            category.for_each_extension_within(&g, &given, kind, budget, visit)
        })
    })?;
    require(
        agree(within, &expected),
        "`for_each_extension_within` differs from filtering",
    )?;
    require(
        !category.is_injective(&f) || category.lift(&given, &f).as_ref() == Some(&g),
        "`lift` does not recover g",
    )?;
    Ok(case.is_proper(&g) && !expected.is_empty())
}

pub(crate) fn searches_stop<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    let category = case.category;
    let f = case.morphism(Class::Any)?;
    let g = case.onto("g", f.domain(), Class::Any)?;
    let given = case.then(&g, &f)?;
    let count = parallel(case, &f)?.len();
    let stops = |name: &str, search: &dyn Fn(Visitor<'_, C::Morphism>) -> ControlFlow<()>| {
        let mut visits = 0;
        let flow = search(&mut |_| {
            visits += 1;
            ControlFlow::Break(())
        });
        require(
            visits == usize::from(flow.is_break()),
            &format!("`{name}` does not stop, or does not say that it did"),
        )
    };
    stops("for_each_morphism", &|visit| {
        category.for_each_morphism(f.domain(), f.codomain(), visit)
    })?;
    stops("for_each_match", &|visit| {
        category.for_each_match(f.domain(), f.codomain(), MatchKind::Any, visit)
    })?;
    stops("for_each_extension", &|visit| {
        category.for_each_extension(&g, &given, MatchKind::Any, visit)
    })?;
    let spent = Budget::default();
    spent.stop(Limit::Interrupted);
    let go_on = &mut |_| ControlFlow::Continue(());
    require(
        category.for_each_extension_within(&g, &given, MatchKind::Any, &spent, go_on)
            == Err(Limit::Interrupted),
        "`for_each_extension_within` does not report a limit",
    )?;
    Ok(count > 1)
}

pub(crate) fn lifts_agree<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    let category = case.category;
    let object = case.object();
    let f = case.onto("f", &object, Class::Any)?;
    let g = case.onto("g", &object, Class::Any)?;
    let factoring = |f: &C::Morphism| -> Result<Option<C::Morphism>, Stop> {
        let found = all(|visit| category.for_each_morphism(f.domain(), g.domain(), visit))?;
        Ok(found
            .into_iter()
            .find(|found| category.compose(found, &g).as_ref() == Ok(f)))
    };
    if !category.is_injective(&g) {
        require(
            category.inverse(&g).is_none(),
            "g has an inverse, but is not injective",
        )?;
        return Ok(false);
    }
    require(
        category.lift(&f, &g) == factoring(&f)?,
        "`lift` of f through g differs from searching",
    )?;
    require(
        category.inverse(&g) == factoring(&category.identity(&object))?,
        "`inverse` of g differs from searching",
    )?;
    Ok(category.size(g.domain()) > 0)
}

pub(crate) fn isomorphisms_agree<C: Generate>(case: &mut Case<'_, C>) -> Verdict {
    let category = case.category;
    let object = case.object();
    let f = case.out_of("f", &object, Class::Any)?;
    // An equally large codomain is worth some tries, and f itself is one.
    let others = (0..12).map(|_| category.morphism_from(&object, case.choices));
    let other = others
        .into_iter()
        .find(|other| category.size(other.codomain()) == category.size(f.codomain()));
    let g = match other {
        Some(other) if !case.choices.one_in(3) => other,
        _ => case
            .choices
            .pick(parallel(case, &f)?)
            .ok_or(Stop::Discard)?,
    };
    let g = case.note("g", g)?;
    let ends = [f.codomain(), g.codomain()];
    assume(parallel(case, &category.identity(ends[0])).is_ok())?;
    for _ in 0..4 {
        let h = case.onto("h", ends[0], Class::Any)?;
        require(
            !case.is_iso(&h) || category.isomorphism(h.domain(), ends[0]).is_some(),
            "h is an isomorphism, but `isomorphism` finds none",
        )?;
        case.diagram.pop();
    }
    let commutes = |found: &C::Morphism| category.compose(&f, found).as_ref() == Ok(&g);
    let is_valid = |found: &C::Morphism| {
        category.is_morphism(found)
            && [found.domain(), found.codomain()] == ends
            && case.is_iso(found)
    };
    let found = category.isomorphism(ends[0], ends[1]);
    let is_right =
        found.is_some() == case.has_isomorphism(ends, |_| true)? && found.iter().all(is_valid);
    require(
        is_right,
        "`isomorphism` of the codomains differs from searching",
    )?;
    let found = category.isomorphism_under(&f, &g);
    let is_right = found.is_some() == case.has_isomorphism(ends, commutes)?
        && found.iter().all(|found| is_valid(found) && commutes(found));
    require(is_right, "`isomorphism_under` differs from searching")?;
    Ok(category.size(ends[0]) > 0)
}
