//! Pushout complements, and single steps.

use dpo_category::{Cospan, MatchKind, Morphism, Overlaps, Refusal, Rewriting, Rule, Span, Step};

use crate::Generate;
use crate::case::{Case, Class, Stop, Verdict, assume, failed, require};

/// How many rules are drawn in the hope that one applies.
const ATTEMPTS: usize = 6;

type Applied<M> = (Rule<M>, Step<M>);

impl<C: Generate + Rewriting> Case<'_, C> {
    /// A rule with both legs in M, and a step through it from `host`.
    pub(super) fn step(
        &mut self,
        name: &str,
        host: &C::Object,
        kind: MatchKind,
    ) -> Result<Applied<C::Morphism>, Stop> {
        let category = self.category;
        let shown = self.diagram.len();

        for _ in 0..ATTEMPTS {
            self.diagram.truncate(shown);
            let matched = self.onto(&format!("{name} match"), host, kind.into())?;
            let left = self.onto(&format!("{name} left leg"), matched.domain(), Class::M)?;
            let right = self.out_of(&format!("{name} right leg"), left.domain(), Class::M)?;
            let rule = Rule::new(category, left, right)?.with_matching(kind);
            if let Ok(step) = category.apply(&rule, &matched) {
                return Ok((rule, step));
            }
        }
        Err(Stop::Discard)
    }
}

/// Whatever passes the gluing condition has a complement (Plump 1993, Lemma 3.5).
pub(crate) fn gluing_is_sufficient<C: Generate + Rewriting>(case: &mut Case<'_, C>) -> Verdict {
    // A match into a large host leaves many items that could dangle.
    case.is_grown = case.size > 0 && !case.choices.one_in(3);
    let object = case.object();
    let matched = if case.is_grown {
        case.onto("match", &object, Class::Any)?
    } else {
        case.match_from("match", &object)?
    };
    assume(case.category.is_match(&matched))?;
    let left = case.onto("left leg", matched.domain(), Class::M)?;
    let complement = case.category.complement(&left, &matched);
    require(
        case.category.check_gluing(&left, &matched).is_ok() == complement.is_ok(),
        "`check_gluing` and `complement` disagree",
    )?;
    let complement = match complement {
        Err(Refusal::Construction(error)) => return Err(error.into()),
        other => other.map_err(|_| Stop::Discard)?,
    };
    let span = Span {
        left: left.clone(),
        right: case.note("interface", complement.interface)?,
    };
    let cospan = Cospan {
        left: matched,
        right: case.note("inclusion", complement.inclusion)?,
    };
    require(
        case.is_pushout(&span, &cospan)?,
        "the complement does not make a pushout",
    )?;
    Ok(!case.is_iso(&left) && case.is_proper(&cospan.left))
}

pub(crate) fn gluing_is_necessary<C: Generate + Rewriting>(case: &mut Case<'_, C>) -> Verdict {
    case.allow_growth();
    let span = case.span(Class::M)?;
    let pushout = case.pushout("pushout", &span)?;
    case.category
        .complement(&span.left, &pushout.left)
        .map_err(|why| failed("a match that has a complement is refused", why))?;
    Ok(case.are_proper(&span))
}

pub(crate) fn complements_are_unique<C: Generate + Rewriting>(case: &mut Case<'_, C>) -> Verdict {
    let span = case.span(Class::M)?;
    let category = case.category;
    let pushout = case.pushout("pushout", &span)?;
    let found = category
        .complement(&span.left, &pushout.left)
        .map_err(|_| Stop::Discard)?;
    let inclusion = case.note("the other complement", found.inclusion)?;
    assume(category.is_injective(&inclusion))?;
    let comparison = category
        .lift(&pushout.right, &inclusion)
        .filter(|comparison| case.is_iso(comparison));
    let agrees = comparison.is_some_and(|comparison| {
        category.compose(&span.right, &comparison) == Ok(found.interface)
    });
    require(
        agrees,
        "g and the right leg are a complement, and not the one that is found",
    )?;
    Ok(case.are_proper(&span))
}

pub(crate) fn steps_are_invertible<C: Generate + Rewriting>(case: &mut Case<'_, C>) -> Verdict {
    let host = case.object();
    let (rule, step) = case.step("the", &host, MatchKind::Any)?;
    let back = case
        .category
        .apply(&rule.reversed(case.category)?, step.comatch());
    let back = back.map_err(|why| failed("the inverse rule is refused at the comatch", why))?;
    require(
        case.category
            .isomorphism_under(back.comatch(), step.matched())
            .is_some(),
        "the inverse step ends elsewhere",
    )?;
    Ok(!case.is_iso(rule.left()) && !case.is_iso(rule.right()))
}

/// Whatever an object is embedded in, the rest of the host is glued to its boundary alone.
pub(crate) fn boundary<C: Generate + Rewriting + Overlaps>(case: &mut Case<'_, C>) -> Verdict {
    case.allow_growth();
    let category = case.category;
    let host = case.object();
    let matched = case.onto("embedding", &host, Class::M)?;
    assume(category.is_match(&matched))?;
    let boundary = case.note("boundary", category.boundary(matched.domain()))?;
    require(
        boundary.codomain() == matched.domain() && category.is_in_m(&boundary),
        "the boundary is no inclusion into its object",
    )?;
    category
        .complement(&boundary, &matched)
        .map_err(|why| failed("the host attaches outside the boundary", why))?;
    Ok(case.is_proper(&matched))
}
