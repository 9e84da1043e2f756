//! The approaches, compared with each other.

use dpo_category::approaches::{
    AgreeRule, Classifier, FinalComplements, PartialPushouts, PbpoRule, sesqui_pushout,
    single_pushout,
};
use dpo_category::{Cospan, Morphism, Pushouts, Refusal, Rewriting, Rule, Span, Step, Stopped};

use super::cloning::{small_budget, stop_at};
use crate::Generate;
use crate::case::{Case, Class, Stop, Verdict, all, assume, failed, require};

type Redex<M> = (Rule<M>, M);

impl<C: Generate> Case<'_, C> {
    /// A rule, which may merge, and outside [`Class::M`] may clone; and a morphism from its left side.
    fn any_rule(&mut self, class: Class) -> Result<Redex<C::Morphism>, Stop> {
        let [left, matched] = self.redex(class)?;
        let right = self.out_of("right leg", left.domain(), Class::Any)?;
        Ok((Rule::cloning(left, right)?, matched))
    }
}

fn single<C: Generate + Pushouts + PartialPushouts>(
    case: &Case<'_, C>,
    rule: &Rule<C::Morphism>,
    matched: &C::Morphism,
) -> Result<Step<C::Morphism>, Stop> {
    let done = single_pushout(case.category, rule, matched).map_err(|why| match why {
        Refusal::Construction(error) => error.into(),
        _ => failed("SPO is refused", why),
    })?;
    Ok(done.step)
}

pub(crate) fn single_extends_double<C: Generate + Rewriting + PartialPushouts>(
    case: &mut Case<'_, C>,
) -> Verdict {
    let (rule, matched) = case.any_rule(Class::M)?;
    let double = case
        .category
        .apply(&rule, &matched)
        .map_err(|_| Stop::Discard)?;
    case.require_isomorphic(
        [single(case, &rule, &matched)?.result(), double.result()],
        "SPO gives another result than DPO",
    )?;
    Ok(!case.is_iso(rule.left()))
}

pub(crate) fn sesqui_is_single<C: Generate + Pushouts + PartialPushouts + FinalComplements>(
    case: &mut Case<'_, C>,
) -> Verdict {
    let (rule, matched) = case.any_rule(Class::M)?;
    let sesqui =
        sesqui_pushout(case.category, &rule, &matched, &small_budget()).map_err(stop_at)?;
    case.require_isomorphic(
        [single(case, &rule, &matched)?.result(), sesqui.result()],
        "SqPO gives another result than SPO",
    )?;
    Ok(!case.is_iso(rule.left()))
}

/// The partial morphisms from the result to a probe are as many as the cocones. Each is a morphism into
/// the probe's classifier.
pub(crate) fn single_is_universal<C: Generate + Pushouts + PartialPushouts + Classifier>(
    case: &mut Case<'_, C>,
) -> Verdict {
    let category = case.category;
    let (rule, matched) = case.any_rule(Class::M)?;
    let step = single(case, &rule, &matched)?;
    let probe = case.onto("probe", step.result(), Class::M)?;
    let probe = case.onto("smaller probe", probe.domain(), Class::M)?;
    let unit = case.unit(
        probe.domain(),
        &[matched.codomain(), rule.right().codomain()],
    )?;
    let partial =
        |from: &C::Object| all(|visit| category.for_each_morphism(from, unit.codomain(), visit));
    let from_host: Vec<C::Morphism> = partial(matched.codomain())?
        .iter()
        .map(|onward| case.then(&matched, onward))
        .collect::<Result<_, _>>()?;
    let mut cocones = 0;
    for onward in partial(rule.right().codomain())? {
        let defined = category.pullback(&case.then(rule.right(), &onward)?, &unit)?;
        let through_rule = case.classify(
            &case.then(&defined.left, rule.left())?,
            &defined.right,
            &unit,
        )?;
        cocones += from_host
            .iter()
            .filter(|&other| *other == through_rule)
            .count();
    }
    let found = partial(step.result())?.len();
    require(
        found == cocones,
        &format!(
            "the result has {found} partial morphisms to the smaller probe, but there are {cocones} cocones"
        ),
    )?;
    Ok(!case.is_iso(rule.left()) && found > 1)
}

/// The complement through the classifier is the direct one, and the one adherence is the classifying morphism.
pub(crate) fn typed_contexts<C: Generate + Pushouts + FinalComplements + Classifier>(
    case: &mut Case<'_, C>,
) -> Verdict {
    let category = case.category;
    let (rule, matched) = case.any_rule(Class::Any)?;
    assume(category.is_in_m(&matched))?;
    let sesqui = sesqui_pushout(category, &rule, &matched, &small_budget()).map_err(stop_at)?;
    let legs = Span {
        left: rule.left().clone(),
        right: rule.right().clone(),
    };
    let embedding = case.unit(rule.left().domain(), &[matched.codomain()])?;
    let agree = AgreeRule::new(category, legs.clone(), embedding.clone())?
        .apply(category, &matched, &small_budget())
        .map_err(stop_at)?;
    case.require_isomorphic(
        [agree.step.result(), sesqui.result()],
        "AGREE with the unit as its embedding gives another result than SqPO",
    )?;

    let typing = case.unit(matched.domain(), &[matched.codomain()])?;
    let types = case.classify(&embedding, rule.left(), &typing)?;
    let typed = PbpoRule::new(category, legs, [typing.clone(), embedding], types)?;
    all(|visit| {
        category.for_each_extension(&matched, &typing, dpo_category::MatchKind::Any, visit)
    })?;
    let steps =
        typed
            .steps(category, &matched, &small_budget())
            .map_err(|stopped| match stopped {
                Stopped::Limit(limit) => stop_at(limit.into()),
                Stopped::Failed(error) => error.into(),
            })?;
    require(
        steps.len() == 1,
        &format!("there are {} adherences into the classifier", steps.len()),
    )?;
    let square = Span {
        left: matched.clone(),
        right: category.identity(matched.domain()),
    };
    require(
        case.is_pullback(
            &square,
            &Cospan {
                left: steps[0].adherence.clone(),
                right: typing,
            },
        )?,
        "the adherence is not strong",
    )?;
    case.require_isomorphic(
        [steps[0].step.result(), sesqui.result()],
        "PBPO+ typed by classifiers gives another result than SqPO",
    )?;
    Ok(!case.is_iso(rule.left()) && !case.is_iso(&matched))
}
