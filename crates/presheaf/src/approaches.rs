//! Deleting in context, cloning, and partial map classifiers of instances.

use dpo_category::approaches::{Classifier, FinalComplements, Obstacle, PartialPushouts};
use dpo_category::finite::{Equation, Function, Setting, Structure};
use dpo_category::squares::InitialPushouts;
use dpo_category::{Budget, Complement, Error, Refusal};
use itertools::Itertools;

use crate::search::structure;
use crate::{Encoding, Homomorphism, Instance, Presheaves};

fn items(morphism: &Homomorphism) -> Function {
    Function::sum(&morphism.components)
}

/// The inverse of [`items`].
fn from_items([domain, codomain]: [&Instance; 2], items: &Function) -> Result<Homomorphism, Error> {
    let components = items
        .summands(domain.sizes(), codomain.sizes())
        .ok_or(Error::NoMediator)?;
    Ok(Homomorphism::unchecked(domain, codomain, components))
}

/// An item of the structure of `instance`, by its sort and its number within that.
fn name(instance: &Instance, item: usize) -> String {
    let all = instance
        .schema()
        .sorts()
        .iter()
        .zip(instance.sizes())
        .flat_map(|(sort, &size)| (0..size).map(move |number| (sort, number)));
    all.skip(item)
        .take(1)
        .map(|(sort, number)| format!("{sort} {number}"))
        .collect()
}

impl Presheaves {
    fn equations(&self) -> Vec<Equation> {
        let encoding = Encoding::bare(self.schema());
        let sorts = encoding.sorts.iter().enumerate();
        sorts
            .flat_map(|(colour, sort)| {
                sort.equations.iter().map(move |(_, paths)| Equation {
                    colour,
                    paths: paths.clone(),
                })
            })
            .collect()
    }

    /// The instance of a structure whose items come sort by sort.
    fn of_structure(&self, structure: &Structure) -> Result<Instance, Error> {
        let start = |sort: usize| structure.colours().partition_point(|&colour| colour < sort);
        let sizes = (0..self.schema().sorts().len())
            .map(|sort| start(sort + 1) - start(sort))
            .collect_vec();
        let arrows = self.schema().arrows();
        let action = |(arrow, &(_, from, to)): (usize, &(String, usize, usize))| {
            let place = arrows[..arrow]
                .iter()
                .filter(|other| other.1 == from)
                .count();
            let offset = start(to);
            (start(from)..start(from + 1))
                .map(|item| structure.links(item)[place] - offset)
                .collect()
        };
        self.instance(&sizes, arrows.iter().enumerate().map(action).collect())
            .map_err(|error| Error::Undefined(error.to_string()))
    }
}

impl PartialPushouts for Presheaves {
    fn surviving_part(
        &self,
        part: &Homomorphism,
        along: &Homomorphism,
    ) -> Result<Homomorphism, Error> {
        if part.codomain != along.domain {
            return Err(Error::Mismatch);
        }
        let whole = structure(&along.codomain);
        let inclusion = whole.surviving(&items(part), &items(along));
        let rest = self.of_structure(&whole.part(&inclusion).map_err(|_| Error::NoMediator)?)?;
        from_items([&rest, &along.codomain], &inclusion)
    }
}

impl InitialPushouts for Presheaves {
    fn gluing_points(&self, matched: &Homomorphism) -> Result<Homomorphism, Error> {
        let pattern = structure(&matched.domain);
        let kept = pattern.gluing_points(&items(matched), &structure(&matched.codomain), |_| false);
        let part = self.of_structure(&pattern.part(&kept).map_err(|_| Error::NoMediator)?)?;
        from_items([&part, &matched.domain], &kept)
    }
}

impl FinalComplements for Presheaves {
    fn final_complement(
        &self,
        left: &Homomorphism,
        matched: &Homomorphism,
        budget: &Budget,
    ) -> Result<Complement<Homomorphism>, Refusal<Obstacle>> {
        if left.codomain != matched.domain {
            return Err(Error::Mismatch.into());
        }
        let host = &matched.codomain;
        let found = structure(host).final_complement(
            [&structure(&left.domain), &structure(&left.codomain)],
            [&items(left), &items(matched)],
            &Setting {
                equations: &self.equations(),
                budget,
            },
            [&|item| name(&left.codomain, item), &|item| name(host, item)],
        );
        let (context, legs) = found.map_err(Refusal::Gluing)?;
        let context = self.of_structure(&context)?;
        Ok(Complement {
            interface: from_items([&left.domain, &context], &legs.interface)?,
            inclusion: from_items([&context, host], &legs.inclusion)?,
        })
    }
}

impl Classifier for Presheaves {
    fn classifier(
        &self,
        instance: &Instance,
        _: &[&Instance],
        budget: &Budget,
    ) -> Result<Homomorphism, Refusal<Obstacle>> {
        let schema = self.schema();
        let mut types = Structure::default();
        for sort in 0..schema.sorts().len() {
            types.push(sort, instance.leaving(sort).map(|(_, to)| to));
        }
        let own = structure(instance);
        let kinds = Function::new(own.colours().to_vec(), types.len()).ok_or(Error::Mismatch)?;
        let found = own.classifier(
            &types,
            &kinds,
            &Setting {
                equations: &self.equations(),
                budget,
            },
            &|sort| format!("an element of sort `{}`", schema.sorts()[sort]),
        );
        let (classifier, legs) = found.map_err(Refusal::Gluing)?;
        Ok(from_items(
            [instance, &self.of_structure(&classifier)?],
            &legs.interface,
        )?)
    }

    fn classify(
        &self,
        part: &Homomorphism,
        map: &Homomorphism,
        unit: &Homomorphism,
        budget: &Budget,
    ) -> Result<Homomorphism, Refusal<Obstacle>> {
        if part.domain != map.domain || map.codomain != unit.domain {
            return Err(Error::Mismatch.into());
        }
        let found = structure(&part.codomain).classify(
            [part, map, unit].map(items).each_ref(),
            &structure(&unit.codomain),
            budget,
        )?;
        Ok(from_items([&part.codomain, &unit.codomain], &found)?)
    }
}
