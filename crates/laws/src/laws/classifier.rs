//! Partial map classifiers.

use dpo_category::approaches::Classifier;
use dpo_category::{Cospan, Morphism, Span};

use super::cloning::{small_budget, stop_at};
use crate::Generate;
use crate::case::{Case, Class, Stop, Verdict, require};
use crate::generate::first_few;

impl<C: Generate + Classifier> Case<'_, C> {
    /// `B → T(B)`, with room for the items of `context`.
    pub(super) fn unit(
        &mut self,
        object: &C::Object,
        context: &[&C::Object],
    ) -> Result<C::Morphism, Stop> {
        let unit = self
            .category
            .classifier(object, context, &small_budget())
            .map_err(stop_at)?;
        let unit = self.note("unit", unit)?;
        require(
            unit.domain() == object && self.category.is_in_m(&unit),
            "the unit is not in M",
        )?;
        Ok(unit)
    }

    pub(super) fn classify(
        &self,
        part: &C::Morphism,
        map: &C::Morphism,
        unit: &C::Morphism,
    ) -> Result<C::Morphism, Stop> {
        let found = self.category.classify(part, map, unit, &small_budget());
        found.map_err(stop_at)
    }
}

pub(crate) fn classifies<C: Generate + Classifier>(case: &mut Case<'_, C>) -> Verdict {
    let object = case.category.object(case.choices);
    let part = case.onto("part", &object, Class::M)?;
    let map = case.out_of("map", part.domain(), Class::Any)?;
    let unit = case.unit(map.codomain(), &[&object])?;
    let total = case.classify(&part, &map, &unit)?;
    let cospan = Cospan {
        left: case.note("classifying morphism", total)?,
        right: unit,
    };
    let span = Span {
        left: part,
        right: map,
    };
    require(
        case.is_pullback(&span, &cospan)?,
        "pulling the unit back does not give the partial morphism",
    )?;
    Ok(case.is_proper(&span.left))
}

pub(crate) fn is_unique<C: Generate + Classifier>(case: &mut Case<'_, C>) -> Verdict {
    let category = case.category;
    let object = category.object(case.choices);
    let values = category.object(case.choices);
    let unit = case.unit(&values, &[&object])?;
    let totals = first_few(200, |visit| {
        category.for_each_morphism(&object, unit.codomain(), visit)
    });
    require(
        !totals.is_empty(),
        "the morphism that is nowhere defined has no classifying morphism",
    )?;
    for _ in 0..3 {
        let total = totals[case.choices.below(totals.len())].clone();
        let partial = category.pullback(&total, &unit)?;
        let is_own =
            case.classify(&partial.left, &partial.right, &unit)? == case.note("morphism", total)?;
        require(
            is_own,
            "another morphism classifies the pullback of this one",
        )?;
    }
    Ok(totals.len() > 1)
}

pub(crate) fn is_functor<C: Generate + Classifier>(case: &mut Case<'_, C>) -> Verdict {
    let category = case.category;
    let object = category.object(case.choices);
    let f = case.onto("f", &object, Class::Any)?;
    let g = case.out_of("g", &object, Class::Any)?;
    let context = [g.codomain()];
    let units = [
        case.unit(f.domain(), &context)?,
        case.unit(&object, &context)?,
        case.unit(g.codomain(), &context)?,
    ];
    let image = |morphism: &C::Morphism, from: usize, to: usize| {
        case.classify(&units[from], morphism, &units[to])
    };
    require(
        image(&category.identity(&object), 1, 1)? == category.identity(units[1].codomain()),
        "an identity is not kept",
    )?;
    let in_turn = case.then(&image(&f, 0, 1)?, &image(&g, 1, 2)?)?;
    require(
        image(&case.then(&f, &g)?, 0, 2)? == in_turn,
        "the composite of f and g is not kept",
    )?;
    Ok(case.is_proper(&f) || case.is_proper(&g))
}
