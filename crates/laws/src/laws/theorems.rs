//! The theorems on two steps, on overlaps and on conditions.

use dpo_category::theory::{self, Dependence, PairKind};
use dpo_category::{
    Budget, Condition, Cospan, Initial, MatchKind, Morphism, Overlaps, Pullbacks, Pushouts,
    Refusal, Rewriting,
};

use crate::Generate;
use crate::case::{Case, Class, Stop, Verdict, all, assume, failed, require};

/// Two objects with more items than this have too many overlaps for a quick test.
const LARGEST_OVERLAP: usize = 9;

/// An overlap, and its embedding.
type Image<M> = (Cospan<M>, M);
/// A condition, and the largest object in it.
type Measured<M> = (Condition<M>, <M as Morphism>::Object);

impl<C: Generate> Case<'_, C> {
    fn assume_small(&self, objects: [&C::Object; 2]) -> Result<(), Stop> {
        assume(
            objects
                .iter()
                .map(|object| self.category.size(object))
                .sum::<usize>()
                <= LARGEST_OVERLAP,
        )
    }

    /// A condition over `object`, nested at most once.
    fn condition(&mut self, object: &C::Object) -> Result<Measured<C::Morphism>, Stop> {
        let outer = self.match_from("condition", object)?;
        if self.choices.one_in(3) {
            let inner = self.match_from("nested negative condition", outer.codomain())?;
            return Ok((
                Condition::Exists(outer, Box::new(Condition::forbid(inner.clone()))),
                inner.codomain().clone(),
            ));
        }
        Ok((Condition::forbid(outer.clone()), outer.codomain().clone()))
    }
}

impl<C: Generate + Overlaps> Case<'_, C> {
    /// The overlaps that `cospan` factors through by an injective morphism.
    fn images(
        &self,
        cospan: &Cospan<C::Morphism>,
        kind: MatchKind,
    ) -> Result<Vec<Image<C::Morphism>>, Stop> {
        let feet = [cospan.left.domain(), cospan.right.domain()];
        self.assume_small(feet)?;
        let [left, right] = feet.map(|foot| self.category.identity(foot));
        let mut images = Vec::new();
        for overlap in all(|visit| self.category.for_each_overlap(&left, &right, kind, visit))? {
            require(
                [&overlap.left, &overlap.right]
                    .iter()
                    .all(|leg| self.category.is_morphism(leg)),
                "a leg of an overlap is no morphism",
            )?;
            images.extend(
                self.factorings(&overlap, cospan, MatchKind::Injective)?
                    .into_iter()
                    .map(|onward| (overlap.clone(), onward)),
            );
        }
        Ok(images)
    }
}

pub(crate) fn overlaps_are_exact<C: Generate + Overlaps>(case: &mut Case<'_, C>) -> Verdict {
    let cospan = case.cospan(Class::Any)?;
    let kind = case.kind();
    assume(kind.admits(case.category, &cospan.left) && kind.admits(case.category, &cospan.right))?;
    let count = case.images(&cospan, kind)?.len();
    require(
        count == 1,
        &format!("f and g factor through the overlaps in {count} ways"),
    )?;
    Ok(case.is_proper(&cospan.left) && case.is_proper(&cospan.right))
}

pub(crate) fn shifting<C: Generate + Pushouts + Overlaps>(case: &mut Case<'_, C>) -> Verdict {
    let object = case.object();
    let kind = case.kind();
    let category = case.category;
    let along = case.onto("along", &object, kind.into())?;
    let matched = case.out_of("match", &object, kind.into())?;
    let (condition, largest) = case.condition(along.domain())?;
    case.assume_small([&object, &largest])?;
    let expected = condition.holds(category, &case.then(&along, &matched)?, kind);
    let shifted = theory::shift(category, &condition, &along, kind)?;
    require(
        shifted.holds(category, &matched, kind) == expected,
        "the shifted condition gives another answer",
    )?;
    Ok(case.is_proper(&along))
}

pub(crate) fn conditions_cross_rules<C: Generate + Rewriting + Overlaps + Initial>(
    case: &mut Case<'_, C>,
) -> Verdict {
    let host = case.object();
    let category = case.category;
    let (rule, step) = case.step("the", &host, MatchKind::Injective)?;
    let (condition, _) = case.condition(step.matched().domain())?;
    let expected = condition.holds(category, step.matched(), MatchKind::Injective);
    let shifted = theory::shift_over_rule(category, &condition, &rule)?;
    require(
        shifted.holds(category, step.comatch(), MatchKind::Injective) == expected,
        "the comatch gives another answer",
    )?;
    Ok(!case.is_iso(rule.left()) || !case.is_iso(rule.right()))
}

/// Plump 1993, Theorem 3.8, and its sequential form.
pub(crate) fn church_rosser<C: Generate + Rewriting + Pullbacks>(
    case: &mut Case<'_, C>,
) -> Verdict {
    let host = case.object();
    let category = case.category;
    let one = case.step("first", &host, MatchKind::Any)?;
    let other = case.step("second", &host, MatchKind::Any)?;
    let diamond = match theory::church_rosser(category, (&one.0, &one.1), (&other.0, &other.1)) {
        // To relabel an item that the other step reads is a conflict too.
        Err(Dependence::Deletes(_) | Dependence::Refused(_, Refusal::NotAMatch)) => {
            return Err(Stop::Discard);
        }
        diamond => diamond.map_err(|why| failed("independent steps do not commute", why))?,
    };
    let swapped = theory::sequential_independence(
        category,
        (&one.0, &one.1),
        (&other.0, &diamond.left.steps()[1].1),
    );
    let [early, _] = swapped.map_err(|why| {
        failed(
            "one side of the diamond is not sequentially independent",
            why,
        )
    })?;
    require(
        early.matched() == other.1.matched(),
        "swapping the steps gives another match",
    )?;
    Ok(
        !case.are_isomorphic(&host, one.1.result())
            && !case.are_isomorphic(&host, other.1.result()),
    )
}

pub(crate) fn parallelism<C: Generate + Rewriting + Initial + Overlaps>(
    case: &mut Case<'_, C>,
) -> Verdict {
    let host = case.object();
    let category = case.category;
    let one = case.step("first", &host, MatchKind::Any)?;
    let other = case.step("second", &host, MatchKind::Any)?;
    let [last, _] = theory::parallel_independence(category, (&one.0, &one.1), (&other.0, &other.1))
        .map_err(|_| Stop::Discard)?;
    let (rule, injections) = theory::parallel_rule(category, &one.0, &other.0)?;
    let matched = category.pushout_mediator(
        &injections,
        &Cospan {
            left: one.1.matched().clone(),
            right: other.1.matched().clone(),
        },
    )?;
    assume(category.is_match(&matched))?;
    let both = category
        .apply(&rule, &matched)
        .map_err(|why| failed("the parallel rule is refused", why))?;
    require(
        case.are_isomorphic(both.result(), last.result()),
        "the parallel rule gives another result",
    )?;
    Ok(
        !case.are_isomorphic(&host, one.1.result())
            && !case.are_isomorphic(&host, other.1.result()),
    )
}

pub(crate) fn concurrency<C: Generate + Rewriting + Pullbacks + Overlaps + Initial>(
    case: &mut Case<'_, C>,
) -> Verdict {
    let host = case.object();
    let category = case.category;
    let (first, one) = case.step("first", &host, MatchKind::Injective)?;
    let (second, other) = case.step("second", one.result(), MatchKind::Injective)?;
    let cospan = Cospan {
        left: one.comatch().clone(),
        right: other.matched().clone(),
    };
    let (overlap, _) = case
        .images(&cospan, MatchKind::Injective)?
        .pop()
        .ok_or(Stop::Discard)?;
    let rule = theory::concurrent_rule(category, &first, &second, &overlap)?;
    let reaches = category
        .try_steps(&rule, &host)?
        .iter()
        .any(|step| case.are_isomorphic(step.result(), other.result()));
    require(
        reaches,
        "no step through the concurrent rule gives the result of the two steps",
    )?;
    Ok(!case.is_iso(first.right()) && !case.is_iso(second.left()))
}

pub(crate) fn critical_pairs_are_complete<C>(case: &mut Case<'_, C>) -> Verdict
where
    C: Generate + Rewriting + Overlaps + Sync,
    C::Morphism: Send + Sync,
{
    let host = case.object();
    let category = case.category;
    let (first, one) = case.step("first", &host, MatchKind::Injective)?;
    let (second, other) = case.step("second", &host, MatchKind::Injective)?;
    assume(
        one.follow(category, other.matched())
            .is_none_or(|late| !category.is_match(&late)),
    )?;
    let conflict = Cospan {
        left: one.matched().clone(),
        right: other.matched().clone(),
    };
    [&conflict.left, &conflict.right]
        .into_iter()
        .try_for_each(|leg| case.assume_small([leg.domain(); 2]))?;
    let mut embeddings = 0;
    for pair in theory::conflicts(category, &[first, second], &Budget::default()).pairs {
        if (pair.rules, pair.kind) == ([0, 1], PairKind::DeleteUse) {
            let overlap = Cospan {
                left: pair.steps[0].matched().clone(),
                right: pair.steps[1].matched().clone(),
            };
            embeddings += case
                .factorings(&overlap, &conflict, MatchKind::Injective)?
                .len();
        }
    }
    require(
        embeddings == 1,
        &format!("{embeddings} critical pairs embed into this conflict"),
    )?;
    Ok(true)
}
