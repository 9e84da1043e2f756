//! Pushouts and pullbacks.

use dpo_category::{Cospan, Error, MatchKind, Morphism, Pullbacks, Pushouts, Span};
use itertools::Itertools;

use crate::Generate;
use crate::case::{Case, Class, Stop, Verdict, all, require};
use crate::catalogue::{Catalogue, LARGEST_LISTED};
use crate::kit::{Miss, Tell};
use crate::meter::{Halt, Meter};

/// Whether the category gives no result, and may do so outside M.
fn is_declined<T>(result: &Result<T, Error>) -> bool {
    matches!(result, Err(Error::NoPushout(_) | Error::NotKnown { .. }))
}

pub(crate) fn pushouts_commute<C: Generate + Pushouts>(case: &mut Case<'_, C>) -> Verdict {
    case.allow_growth();
    let span = case.span(Class::Any)?;
    let glued = case.category.pushout(&span.left, &span.right);
    require(
        !(case.category.has_all_pushouts() && is_declined(&glued)),
        "every span is said to have a pushout, but this one has none",
    )?;
    let pushout = case.pushout("pushout", &span)?;
    require(
        case.commutes(&span, &pushout)?,
        "the square does not commute",
    )?;
    Ok(case.are_proper(&span))
}

pub(crate) fn pushouts_are_universal<C: Generate + Pushouts>(case: &mut Case<'_, C>) -> Verdict {
    let span = case.span(Class::Any)?;
    let category = case.category;
    let left = case.out_of("cocone, left leg", span.left.codomain(), Class::Any)?;
    let diagonal = case.then(&span.left, &left)?;
    let right = case.choices.pick(all(|visit| {
        category.for_each_extension(&span.right, &diagonal, MatchKind::Any, visit)
    })?);
    let cocone = Cospan {
        left,
        right: case.note("cocone, right leg", right.ok_or(Stop::Discard)?)?,
    };
    let glued = category.pushout(&span.left, &span.right);
    require(
        !(category.no_pushout_means_no_cocone() && matches!(glued, Err(Error::NoPushout(_)))),
        "the span is said to have no cocone, yet it has one",
    )?;
    let pushout = case.pushout("pushout", &span)?;
    case.may_search(pushout.apex(), cocone.apex())?;
    for cocone in [cocone, pushout.clone()] {
        let mediators = case.factorings(&pushout, &cocone, MatchKind::Any)?;
        require(
            mediators.len() == 1,
            &format!(
                "{} morphisms mediate from the pushout to a cocone",
                mediators.len()
            ),
        )?;
        require(
            category.pushout_mediator(&pushout, &cocone)? == mediators[0],
            "`pushout_mediator` gives the wrong morphism",
        )?;
    }
    Ok(case.are_proper(&span))
}

/// Plump 1993, Lemma 3.7.
pub(crate) fn pushouts_compose<C: Generate + Pushouts>(case: &mut Case<'_, C>) -> Verdict {
    case.allow_growth();
    let span = case.span(Class::Any)?;
    let h = case.out_of("h", span.right.codomain(), Class::Any)?;
    let first = case.pushout("first pushout", &span)?;
    let inner = Span {
        left: first.right.clone(),
        right: h.clone(),
    };
    let outer = Span {
        left: span.left.clone(),
        right: case.then(&span.right, &h)?,
    };
    let second = case.pushout("second pushout", &inner)?;
    let pasted = Cospan {
        left: case.then(&first.left, &second.left)?,
        right: second.right,
    };
    require(
        case.is_pushout(&outer, &pasted)?,
        "two pushouts side by side are not a pushout",
    )?;
    let whole = case.pushout("outer pushout", &outer)?;
    let across = case.category.pushout_mediator(
        &first,
        &Cospan {
            left: whole.left,
            right: case.then(&h, &whole.right)?,
        },
    )?;
    require(
        case.is_pushout(
            &inner,
            &Cospan {
                left: across,
                right: whole.right,
            },
        )?,
        "the outer and the first square are pushouts, but the second is not",
    )?;
    Ok(case.is_proper(&span.left) && case.is_proper(&h))
}

pub(crate) fn m_is_stable_under_pushout<C: Generate + Pushouts>(case: &mut Case<'_, C>) -> Verdict {
    case.allow_growth();
    let span = case.span(Class::M)?;
    let refused = is_declined(&case.category.pushout(&span.left, &span.right));
    require(!refused, "there is no pushout along f, which is in M")?;
    let pushout = case.pushout("pushout", &span)?;
    require(
        case.category.is_in_m(&pushout.right),
        "f is in M, but the leg opposite is not",
    )?;
    require(
        case.category.is_match(&pushout.left),
        "g is a match, but the leg opposite is not",
    )?;
    Ok(case.are_proper(&span))
}

/// A missing pushout can be too rare for random cases.
pub(crate) fn small_spans_have_pushouts<C: Generate + Pushouts>(
    catalogue: &Catalogue<'_, C>,
    meter: &Meter<'_>,
    visit: &mut Tell<'_, C::Morphism>,
) -> Result<(), Halt> {
    let category = catalogue.category;
    let mut try_fan = |lefts: &[C::Morphism], rights: &[C::Morphism]| {
        let rights = rights.iter().filter(|right| category.is_match(right));
        let lefts = lefts.iter().filter(|left| category.is_in_m(left));
        lefts
            .cartesian_product(rights)
            .try_for_each(|(left, right)| {
                meter.count(1)?;
                visit(
                    category
                        .pushout(left, right)
                        .map(drop)
                        .map_err(|error| Miss {
                            message: format!("f is in M and g is a match, but: {error}"),
                            diagram: vec![("f".into(), left.clone()), ("g".into(), right.clone())],
                        }),
                )
            })
    };
    (0..=LARGEST_LISTED).try_for_each(|size| catalogue.for_each_fan(size, meter, &mut try_fan))
}

pub(crate) fn pullbacks_commute<C: Generate + Pullbacks>(case: &mut Case<'_, C>) -> Verdict {
    case.allow_growth();
    let cospan = case.cospan(Class::Any)?;
    let pullback = case.pullback("pullback", &cospan)?;
    require(
        case.commutes(&pullback, &cospan)?,
        "the square does not commute",
    )?;
    Ok(case.are_proper(&pullback))
}

pub(crate) fn pullbacks_are_universal<C: Generate + Pullbacks>(case: &mut Case<'_, C>) -> Verdict {
    let cospan = case.cospan(Class::Any)?;
    let category = case.category;
    let left = case.onto("cone, left leg", cospan.left.domain(), Class::Any)?;
    let mut rights =
        all(|visit| category.for_each_morphism(left.domain(), cospan.right.domain(), visit))?;
    rights.retain(|right| {
        category.compose(right, &cospan.right) == category.compose(&left, &cospan.left)
    });
    let right = case.choices.pick(rights).ok_or(Stop::Discard)?;
    let cone = Span {
        left,
        right: case.note("cone, right leg", right)?,
    };
    let pullback = case.pullback("pullback", &cospan)?;
    let mut mediators =
        all(|visit| category.for_each_morphism(cone.apex(), pullback.apex(), visit))?;
    let gives = |onto: &C::Morphism, leg: &C::Morphism, wanted: &C::Morphism| {
        category.compose(onto, leg).as_ref() == Ok(wanted)
    };
    mediators.retain(|onto| {
        gives(onto, &pullback.left, &cone.left) && gives(onto, &pullback.right, &cone.right)
    });
    require(
        mediators.len() == 1,
        &format!(
            "{} morphisms mediate from a cone to the pullback",
            mediators.len()
        ),
    )?;
    require(
        category.pullback_mediator(&pullback, &cone)? == mediators[0],
        "`pullback_mediator` gives the wrong morphism",
    )?;
    Ok(category.size(cone.apex()) > 0 && case.is_proper(&cospan.left))
}

pub(crate) fn m_is_stable_under_pullback<C: Generate + Pullbacks>(
    case: &mut Case<'_, C>,
) -> Verdict {
    case.allow_growth();
    let cospan = case.cospan(Class::M)?;
    let refused = is_declined(&case.category.pullback(&cospan.left, &cospan.right));
    require(!refused, "there is no pullback along f, which is in M")?;
    let pullback = case.pullback("pullback", &cospan)?;
    require(
        case.category.is_in_m(&pullback.right),
        "f is in M, but the leg opposite is not",
    )?;
    Ok(case.is_proper(&pullback.right))
}
