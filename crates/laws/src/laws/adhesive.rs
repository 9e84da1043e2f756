//! M-adhesivity. The bottom of each cube is a pushout along M, and its four vertical morphisms are in M.

use dpo_category::{Cospan, Morphism, Pullbacks, Pushouts, Span};

use crate::Generate;
use crate::case::{Case, Class, Stop, Verdict, assume, require};

pub(crate) fn pushouts_are_pullbacks<C: Generate + Pushouts + Pullbacks>(
    case: &mut Case<'_, C>,
) -> Verdict {
    case.allow_growth();
    let span = case.span(Class::M)?;
    let pushout = case.pushout("pushout", &span)?;
    require(
        case.is_pullback(&span, &pushout)?,
        "the pushout along f, which is in M, is not a pullback",
    )?;
    Ok(case.are_proper(&span))
}

pub(crate) fn stability<C: Generate + Pushouts + Pullbacks>(case: &mut Case<'_, C>) -> Verdict {
    case.allow_growth();
    let span = case.span(Class::M)?;
    let bottom = case.pushout("bottom", &span)?;
    let d = case.onto("vertical", bottom.apex(), Class::M)?;
    let left = case.pullback(
        "left front",
        &Cospan {
            left: bottom.left,
            right: d.clone(),
        },
    )?;
    let right = case.pullback(
        "right front",
        &Cospan {
            left: bottom.right,
            right: d.clone(),
        },
    )?;
    let back = case.pullback(
        "left back",
        &Cospan {
            left: span.left.clone(),
            right: left.left,
        },
    )?;
    let cone = Span {
        left: case.then(&back.left, &span.right)?,
        right: case.then(&back.right, &left.right)?,
    };
    let top = Span {
        left: back.right,
        right: case.category.pullback_mediator(&right, &cone)?,
    };
    require(
        case.is_pushout(
            &top,
            &Cospan {
                left: left.right,
                right: right.right,
            },
        )?,
        "the top of the cube is not a pushout",
    )?;
    Ok(case.is_proper(&span.left) && case.is_proper(&d))
}

pub(crate) fn descent<C: Generate + Pushouts + Pullbacks>(case: &mut Case<'_, C>) -> Verdict {
    let span = case.span(Class::M)?;
    let category = case.category;
    let bottom = case.pushout("bottom", &span)?;
    let c = case.onto("right vertical", span.right.codomain(), Class::M)?;
    let back = case.pullback(
        "right back",
        &Cospan {
            left: span.right.clone(),
            right: c.clone(),
        },
    )?;
    // The left back must be a pullback with the same apex.
    let diagonal = case.then(&back.left, &span.left)?;
    let fitting = |_| {
        let b = category.morphism_into(span.left.codomain(), case.choices);
        let top = category
            .lift(&diagonal, &b)
            .filter(|_| category.is_in_m(&b))?;
        let square = (
            Span {
                left: back.left.clone(),
                right: top,
            },
            Cospan {
                left: span.left.clone(),
                right: b,
            },
        );
        case.is_pullback(&square.0, &square.1)
            .ok()?
            .then_some((square.0.right, square.1.right))
    };
    let (top_left, b) = (0..12).find_map(fitting).ok_or(Stop::Discard)?;
    case.note("left vertical", b.clone())?;
    let top = case.pushout(
        "top",
        &Span {
            left: top_left,
            right: back.right,
        },
    )?;
    let d = category.pushout_mediator(
        &top,
        &Cospan {
            left: case.then(&b, &bottom.left)?,
            right: case.then(&c, &bottom.right)?,
        },
    )?;
    assume(category.is_in_m(&d))?;
    for (vertical, upper, lower) in [(b, top.left, bottom.left), (c, top.right, bottom.right)] {
        let front = Span {
            left: vertical,
            right: upper,
        };
        require(
            case.is_pullback(
                &front,
                &Cospan {
                    left: lower,
                    right: d.clone(),
                },
            )?,
            "a front of the cube is not a pullback",
        )?;
    }
    Ok(case.is_proper(&span.left) && case.is_proper(&d))
}
