//! Matching, overlaps and canonical forms of instances. The elements of all sorts are numbered in one sequence.

use std::ops::ControlFlow;

use dpo_category::finite::{Concrete, Function, Labeller, Outline, Structure};
use dpo_category::{
    Budget, Canonical, CanonicalTypings, Category, Cospan, Initial, Limit, MatchKind, Matching,
    Overlaps, Visitor,
};

use crate::category::cover;
use crate::{Homomorphism, Instance, Presheaves};

/// Each element's sort, and its images under the arrows that leave the sort.
pub(crate) fn elements(instance: &Instance) -> impl Iterator<Item = (usize, Vec<usize>)> {
    let offset = |sort: usize| instance.sizes()[..sort].iter().sum::<usize>();
    instance
        .sizes()
        .iter()
        .enumerate()
        .flat_map(move |(sort, &size)| {
            (0..size).map(move |element| {
                (
                    sort,
                    instance
                        .leaving(sort)
                        .map(|(action, to)| offset(to) + action[element])
                        .collect(),
                )
            })
        })
}

pub(crate) fn structure(instance: &Instance) -> Structure {
    let mut structure = Structure::default();
    elements(instance).for_each(|(sort, links)| structure.push(sort, links));
    structure
}

impl Matching for Presheaves {
    fn for_each_morphism(
        &self,
        pattern: &Instance,
        host: &Instance,
        visit: Visitor<'_, Homomorphism>,
    ) -> ControlFlow<()> {
        self.for_each_match(pattern, host, MatchKind::Any, visit)
    }

    fn for_each_match(
        &self,
        pattern: &Instance,
        host: &Instance,
        kind: MatchKind,
        visit: Visitor<'_, Homomorphism>,
    ) -> ControlFlow<()> {
        self.for_each_extension(
            &self.initial_morphism(pattern),
            &self.initial_morphism(host),
            kind,
            visit,
        )
    }

    fn for_each_match_within(
        &self,
        pattern: &Instance,
        host: &Instance,
        kind: MatchKind,
        budget: &Budget,
        visit: Visitor<'_, Homomorphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        let [along, matched] = [pattern, host].map(|end| self.initial_morphism(end));
        self.for_each_extension_within(&along, &matched, kind, budget, visit)
    }

    fn for_each_extension(
        &self,
        along: &Homomorphism,
        matched: &Homomorphism,
        kind: MatchKind,
        visit: Visitor<'_, Homomorphism>,
    ) -> ControlFlow<()> {
        Budget::unlimited(|budget| {
            self.for_each_extension_within(along, matched, kind, budget, visit)
        })
    }

    fn for_each_extension_within(
        &self,
        along: &Homomorphism,
        matched: &Homomorphism,
        kind: MatchKind,
        budget: &Budget,
        visit: Visitor<'_, Homomorphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        if along.domain != matched.domain {
            return Ok(ControlFlow::Continue(()));
        }
        let pattern = &along.codomain;
        let host = &matched.codomain;
        let given = [
            Function::sum(&along.components),
            Function::sum(&matched.components),
        ];
        structure(pattern).for_each_morphism_within(
            &structure(host),
            given.each_ref(),
            kind,
            &|_, _| true,
            budget,
            &mut |found| {
                let components = found.summands(pattern.sizes(), host.sizes());
                components.map_or(ControlFlow::Continue(()), |components| {
                    visit(Homomorphism::unchecked(pattern, host, components))
                })
            },
        )
    }

    fn for_each_adherence(
        &self,
        matched: &Homomorphism,
        typing: &Homomorphism,
        over: &[Cospan<Homomorphism>],
        budget: &Budget,
        visit: Visitor<'_, Homomorphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        if matched.domain != typing.domain {
            return Ok(ControlFlow::Continue(()));
        }
        let (host, types) = (&matched.codomain, &typing.codomain);
        let items = |morphism: &Homomorphism| Function::sum(&morphism.components);
        let over: Vec<_> = over
            .iter()
            .map(|own| [&own.left, &own.right].map(items))
            .collect();
        let fits = |item, image| over.iter().all(|[left, right]| left[item] == right[image]);
        structure(host).for_each_adherence(
            &structure(types),
            [matched, typing].map(items).each_ref(),
            &fits,
            budget,
            &mut |found| {
                let components = found.summands(host.sizes(), types.sizes());
                components.map_or(ControlFlow::Continue(()), |components| {
                    visit(Homomorphism::unchecked(host, types, components))
                })
            },
        )
    }

    fn lift(&self, f: &Homomorphism, through: &Homomorphism) -> Option<Homomorphism> {
        if f.codomain != through.codomain || !self.is_in_m(through) {
            return None;
        }
        let components = f
            .components
            .iter()
            .zip(&through.components)
            .map(|(f, through)| f.lift(through));
        Some(Homomorphism::unchecked(
            &f.domain,
            &through.domain,
            components.collect::<Option<_>>()?,
        ))
    }
}

/// Visits the overlaps of the codomains of `legs` that `enumerate` finds.
fn overlaps(
    enumerate: impl FnOnce(
        [(&Structure, &Function); 2],
        MatchKind,
        Visitor<'_, Cospan<Function>>,
    ) -> ControlFlow<()>,
    legs: [&Homomorphism; 2],
    kind: MatchKind,
    visit: Visitor<'_, Cospan<Homomorphism>>,
) -> ControlFlow<()> {
    let feet = legs.map(|leg| &leg.codomain);
    if feet[0].schema() != feet[1].schema() {
        return ControlFlow::Continue(());
    }
    let [one, other] = legs.map(|leg| (structure(&leg.codomain), Function::sum(&leg.components)));
    enumerate(
        [(&one.0, &one.1), (&other.0, &other.1)],
        kind,
        &mut |classes| {
            let overlap = classes
                .summands(feet[0].sizes(), feet[1].sizes())
                .and_then(|legs| cover(feet, legs).ok());
            overlap.map_or(ControlFlow::Continue(()), &mut *visit)
        },
    )
}

impl Overlaps for Presheaves {
    fn for_each_overlap(
        &self,
        left: &Homomorphism,
        right: &Homomorphism,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Homomorphism>>,
    ) -> ControlFlow<()> {
        overlaps(Structure::for_each_overlap, [left, right], kind, visit)
    }

    fn for_each_least_overlap(
        &self,
        left: &Homomorphism,
        right: &Homomorphism,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Homomorphism>>,
    ) -> Option<ControlFlow<()>> {
        Some(overlaps(
            Structure::for_each_least_overlap,
            [left, right],
            kind,
            visit,
        ))
    }
}

impl Canonical for Presheaves {
    fn canonical_key(&self, instance: &Instance) -> Vec<u8> {
        let mut labeller = Labeller::default();
        let mut key = Vec::new();
        for (sort, links) in elements(instance) {
            let element = labeller.add_vertex(sort as u32);
            (0..)
                .zip(links)
                .for_each(|(place, link)| labeller.add_tuple(place, [element, link as u32]));
        }
        labeller.write_key(&mut key);
        key
    }
}

impl CanonicalTypings for Presheaves {
    fn typing_key(&self, typing: &Homomorphism) -> Vec<u8> {
        let types = Function::sum(&typing.components);
        let mut key = Vec::new();
        structure(&typing.domain).write_key(|item| types[item] as u32, &mut key);
        key
    }
}

impl Concrete for Presheaves {
    fn outline(&self, instance: &Instance) -> Outline {
        Outline::from(&structure(instance))
    }

    fn item_map(&self, morphism: &Homomorphism) -> Function {
        Function::sum(&morphism.components)
    }
}
