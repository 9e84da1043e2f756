//! Deleting in context, and final pullback complements.

use dpo_category::approaches::{FinalComplements, Obstacle, PartialPushouts};
use dpo_category::{Budget, Complement, Cospan, Morphism, Pullbacks, Refusal, Span};

use crate::Generate;
use crate::case::{Case, Class, Stop, Verdict, all, failed, require};

/// A construction that needs more bytes than this is too large for a quick test.
const MOST_MEMORY: usize = 1 << 16;

pub(super) fn small_budget() -> Budget {
    Budget::default().with_memory(MOST_MEMORY)
}

/// The case is dropped if there is no step, and what is infinite, large or missing is out of reach.
pub(super) fn stop_at(refusal: Refusal<Obstacle>) -> Stop {
    match refusal {
        Refusal::Gluing(Obstacle::Conflict(..) | Obstacle::Label(_)) => Stop::Discard,
        Refusal::Gluing(obstacle @ Obstacle::NoClassifier(_)) => {
            Stop::OutOfReach(obstacle.to_string())
        }
        Refusal::Gluing(_) => {
            Stop::OutOfReach("what it constructs is infinite or too large here".into())
        }
        Refusal::Construction(error) => error.into(),
        other => failed("the construction is refused", other),
    }
}

impl<C: Generate> Case<'_, C> {
    /// A left leg in `class`, and a match.
    pub(super) fn redex(&mut self, class: Class) -> Result<[C::Morphism; 2], Stop> {
        let object = self.category.object(self.choices);
        Ok([
            self.onto("left leg", &object, class)?,
            self.match_from("match", &object)?,
        ])
    }
}

impl<C: Generate + Pullbacks> Case<'_, C> {
    /// Whether all that `along` takes into the image of `into` lies in `part`, which is in M.
    pub(super) fn preimage_lies_in(
        &self,
        along: &C::Morphism,
        into: &C::Morphism,
        part: &C::Morphism,
    ) -> Result<bool, Stop> {
        Ok(self
            .category
            .lift(&self.category.pullback(along, into)?.left, part)
            .is_some())
    }
}

impl<C: Generate + FinalComplements> Case<'_, C> {
    fn final_complement(
        &mut self,
        left: &C::Morphism,
        matched: &C::Morphism,
    ) -> Result<Complement<C::Morphism>, Stop> {
        let found = self
            .category
            .final_complement(left, matched, &small_budget())
            .map_err(stop_at)?;
        Ok(Complement {
            interface: self.note("interface", found.interface)?,
            inclusion: self.note("context", found.inclusion)?,
        })
    }
}

pub(crate) fn surviving_part<C: Generate + PartialPushouts>(case: &mut Case<'_, C>) -> Verdict {
    let [left, matched] = case.redex(Class::M)?;
    let rest = case.category.surviving_part(&left, &matched)?;
    let rest = case.note("surviving part", rest)?;
    require(
        case.category.is_in_m(&rest),
        "the surviving part is not in M",
    )?;
    require(
        case.preimage_lies_in(&matched, &rest, &left)?,
        "the image of a deleted item survives",
    )?;
    for _ in 0..4 {
        let other = case.onto("another part", matched.codomain(), Class::M)?;
        let could_survive = case.preimage_lies_in(&matched, &other, &left)?;
        require(
            !could_survive || case.category.lift(&other, &rest).is_some(),
            "another part could survive too",
        )?;
        case.diagram.pop();
    }
    Ok(!case.is_iso(&left))
}

pub(crate) fn is_pullback<C: Generate + FinalComplements>(case: &mut Case<'_, C>) -> Verdict {
    let [left, matched] = case.redex(Class::Any)?;
    let context = case.final_complement(&left, &matched)?;
    let span = Span {
        left,
        right: context.interface,
    };
    require(
        case.is_pullback(
            &span,
            &Cospan {
                left: matched,
                right: context.inclusion,
            },
        )?,
        "the square is not a pullback",
    )?;
    Ok(case.is_proper(&span.left))
}

/// The morphisms `X → D` over some `x: X → G` are as many as those over `L` from the pullback of `x` to `K`.
pub(crate) fn is_final<C: Generate + FinalComplements>(case: &mut Case<'_, C>) -> Verdict {
    let category = case.category;
    let [left, matched] = case.redex(Class::Any)?;
    let context = case.final_complement(&left, &matched)?;
    let probe = case.onto("probe", matched.codomain(), Class::Any)?;
    let count_over = |from: &C::Morphism, to: &C::Morphism| -> Result<usize, Stop> {
        let found = all(|visit| category.for_each_morphism(from.domain(), to.domain(), visit))?;
        Ok(found
            .iter()
            .filter(|found| category.compose(found, to).as_ref() == Ok(from))
            .count())
    };
    let wanted = count_over(&category.pullback(&matched, &probe)?.left, &left)?;
    let found = count_over(&probe, &context.inclusion)?;
    require(
        found == wanted,
        &format!("the probe has {found} morphisms into the context, but should have {wanted}"),
    )?;
    Ok(case.is_proper(&left) && category.size(probe.domain()) > 0)
}

pub(crate) fn exists<C: Generate + FinalComplements>(case: &mut Case<'_, C>) -> Verdict {
    let [left, matched] = case.redex(Class::M)?;
    let is_free = case.preimage_lies_in(&matched, &case.then(&left, &matched)?, &left)?;
    match case
        .category
        .final_complement(&left, &matched, &small_budget())
    {
        Ok(_) => require(
            is_free,
            "a kept and a deleted item have one image, yet there is a complement",
        )?,
        Err(Refusal::Gluing(Obstacle::Conflict(..))) => require(
            !is_free,
            "no kept and deleted item have one image, yet there is a conflict",
        )?,
        Err(other) => return Err(stop_at(other)),
    }
    Ok(case.is_proper(&left))
}

pub(crate) fn composes<C: Generate + FinalComplements>(case: &mut Case<'_, C>) -> Verdict {
    let category = case.category;
    let [left, matched] = case.redex(Class::Any)?;
    let unchanged = category
        .final_complement(
            &category.identity(matched.domain()),
            &matched,
            &small_budget(),
        )
        .map_err(stop_at)?;
    require(
        case.is_iso(&unchanged.inclusion),
        "the complement along an identity is not the host",
    )?;
    let further = case.onto("second leg", left.domain(), Class::Any)?;
    let first = case.final_complement(&left, &matched)?;
    let second = case.final_complement(&further, &first.interface)?;
    let both = case.final_complement(&case.then(&further, &left)?, &matched)?;
    case.require_isomorphic(
        [second.inclusion.domain(), both.inclusion.domain()],
        "the complement along both legs is not the two in turn",
    )?;
    Ok(case.is_proper(&left) && !case.is_iso(&further))
}
