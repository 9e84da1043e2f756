//! Moving instances and homomorphisms.

use dpo_category::{Budget, Morphism};
use itertools::Itertools;

use super::{Migrate, MigrationError, SchemaMorphism};
use crate::named::Presentation;
use crate::{Homomorphism, Instance, Presheaves};

/// An instance that was pushed forward.
pub(super) struct Pushed {
    pub(super) instance: Instance,
    /// For each sort of the source, what became of each element. All others are images of these.
    pub(super) generators: Vec<Vec<usize>>,
}

/// Where a path of arrows leads from `element`.
pub(super) fn follow(instance: &Instance, element: usize, path: &[usize]) -> usize {
    let actions = instance.actions();
    path.iter().fold(element, |at, &arrow| actions[arrow][at])
}

fn check_schema(instance: &Instance, category: &Presheaves) -> Result<(), MigrationError> {
    if instance.schema() == category.schema() {
        Ok(())
    } else {
        Err(MigrationError::OtherSchema)
    }
}

impl SchemaMorphism {
    /// The homomorphism from `instance` to what it becomes when it is pushed forward and pulled back. It says what became
    /// of each element.
    ///
    /// # Errors
    ///
    /// Those of [`push_forward`](Migrate::push_forward).
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_category::Budget;
    /// use dpo_presheaf::{Schema, SchemaMorphism};
    ///
    /// // To push a graph forward to a set is to find its components.
    /// let along = SchemaMorphism::builder(&Schema::directed_graphs(), &Schema::sets())
    ///     .sort("node", "element").sort("edge", "element")
    ///     .arrow("source", &[]).arrow("target", &[])
    ///     .build()?;
    /// let graph = along.source().instance(&[3, 1], vec![vec![0], vec![2]])?;
    /// assert_eq!(along.unit(&graph, &Budget::default())?.components()[0].images(), [0, 1, 0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn unit(
        &self,
        instance: &Instance,
        budget: &Budget,
    ) -> Result<Homomorphism, MigrationError> {
        let pushed = self.push(instance, budget)?;
        let back = pushed.instance.pull_back(self)?;
        Ok(Homomorphism::new(instance, &back, pushed.generators)
            .expect("each arrow became its path"))
    }

    /// The homomorphism into `instance` from what it becomes when it is pulled back and pushed forward.
    ///
    /// # Errors
    ///
    /// Those of [`pull_back`](Migrate::pull_back) and [`push_forward`](Migrate::push_forward).
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_category::{Budget, Morphism};
    /// use dpo_presheaf::{Schema, SchemaMorphism};
    ///
    /// // A loop is glued together from an edge with two ends.
    /// let along = SchemaMorphism::builder(&Schema::sets(), &Schema::directed_graphs()).sort("element", "edge").build()?;
    /// let looped = along.target().instance(&[1, 1], vec![vec![0], vec![0]])?;
    /// assert_eq!(along.counit(&looped, &Budget::default())?.domain().sizes(), [2, 1]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn counit(
        &self,
        instance: &Instance,
        budget: &Budget,
    ) -> Result<Homomorphism, MigrationError> {
        let pushed = self.push(&instance.pull_back(self)?, budget)?;
        Ok(self.extend(&pushed, instance, |_, element| element))
    }

    /// The instance of the target with a generator for each element, in which each arrow's path leads where the arrow does.
    pub(super) fn push(
        &self,
        instance: &Instance,
        budget: &Budget,
    ) -> Result<Pushed, MigrationError> {
        check_schema(instance, &self.source)?;
        let mut presentation = Presentation::new(self.encoding.clone());
        let mut generators: Vec<Vec<usize>> = Vec::new();
        for (&size, &sort) in instance.sizes().iter().zip(&self.sorts) {
            generators.push((0..size).map(|_| presentation.add_of_sort(sort)).collect());
        }
        for (arrow, &(_, from, to)) in instance.schema().arrows().iter().enumerate() {
            let path = self.encoding.places(self.arrows[arrow].iter().copied());
            for (&start, &image) in generators[from]
                .iter()
                .zip(instance.actions()[arrow].images())
            {
                presentation.heed(budget)?;
                let end = presentation.follow_path(start, &path);
                presentation.identify([end, generators[to][image]], start, None);
            }
        }
        if let Err(endless) = presentation.complete_within(0, budget)? {
            let sort = &self.target.schema().sorts()[presentation.sort(endless.at)];
            return Err(MigrationError::Infinite(sort.clone()));
        }
        Ok(self.numbered(&presentation, generators))
    }

    /// The instance whose elements are the classes of a complete `presentation`.
    fn numbered(&self, presentation: &Presentation, mut generators: Vec<Vec<usize>>) -> Pushed {
        let schema = self.target.schema();
        let mut members = vec![Vec::new(); schema.sorts().len()];
        let mut numbers = vec![0; presentation.len()];
        for class in presentation.classes_from(0) {
            let own = &mut members[presentation.sort(class)];
            numbers[class] = own.len();
            own.push(class);
        }
        let places = self.encoding.places(0..schema.arrows().len());
        let action = |(&(_, from, _), place): (&(String, usize, usize), usize)| {
            let images = members[from]
                .iter()
                .filter_map(|&class| presentation.images(class).nth(place));
            images.map(|image| numbers[image]).collect()
        };
        let actions = schema.arrows().iter().zip(places).map(action).collect();
        let sizes = members.iter().map(Vec::len).collect_vec();
        for generator in generators.iter_mut().flatten() {
            *generator = numbers[presentation.find(*generator)];
        }
        let instance = self.target.instance(&sizes, actions);
        Pushed {
            instance: instance.expect("a complete presentation is an instance"),
            generators,
        }
    }

    /// The one homomorphism out of `pushed` that takes each generator, by its sort and number in the source, to its `image`.
    /// Those images must make a homomorphism into `codomain` pulled back.
    fn extend(
        &self,
        pushed: &Pushed,
        codomain: &Instance,
        image: impl Fn(usize, usize) -> usize,
    ) -> Homomorphism {
        let domain = &pushed.instance;
        let mut images = domain
            .sizes()
            .iter()
            .map(|&size| vec![None; size])
            .collect_vec();
        let mut pending = Vec::new();
        for (sort, generators) in pushed.generators.iter().enumerate() {
            for (element, &generator) in generators.iter().enumerate() {
                pending.push((self.sorts[sort], generator, image(sort, element)));
            }
        }
        while let Some((sort, element, image)) = pending.pop() {
            if images[sort][element].replace(image).is_none() {
                for ((own, to), (other, _)) in domain.leaving(sort).zip(codomain.leaving(sort)) {
                    pending.push((to, own[element], other[image]));
                }
            }
        }
        let images = images
            .into_iter()
            .map(|own| own.into_iter().flatten().collect());
        Homomorphism::new(domain, codomain, images.collect())
            .expect("the codomain satisfies all that the generators were glued by")
    }
}

impl Migrate for Instance {
    fn pull_back(&self, along: &SchemaMorphism) -> Result<Self, MigrationError> {
        check_schema(self, &along.target)?;
        let sizes = along
            .sorts
            .iter()
            .map(|&sort| self.sizes()[sort])
            .collect_vec();
        let arrows = along.source.schema().arrows().iter().zip(&along.arrows);
        let actions = arrows.map(|(&(_, from, _), path)| {
            let elements = 0..sizes[from];
            elements
                .map(|element| follow(self, element, path))
                .collect()
        });
        let pulled = along.source.instance(&sizes, actions.collect());
        Ok(pulled.expect("the equations of the source follow from those of the target"))
    }

    fn push_forward(
        &self,
        along: &SchemaMorphism,
        budget: &Budget,
    ) -> Result<Self, MigrationError> {
        Ok(along.push(self, budget)?.instance)
    }
}

impl Migrate for Homomorphism {
    fn pull_back(&self, along: &SchemaMorphism) -> Result<Self, MigrationError> {
        let domain = self.domain().pull_back(along)?;
        let codomain = self.codomain().pull_back(along)?;
        let components = along
            .sorts
            .iter()
            .map(|&sort| self.components[sort].clone());
        Ok(Self::unchecked(&domain, &codomain, components.collect()))
    }

    fn push_forward(
        &self,
        along: &SchemaMorphism,
        budget: &Budget,
    ) -> Result<Self, MigrationError> {
        let domain = along.push(self.domain(), budget)?;
        let codomain = along.push(self.codomain(), budget)?;
        let image =
            |sort: usize, element: usize| codomain.generators[sort][self.components[sort][element]];
        Ok(along.extend(&domain, &codomain.instance, image))
    }
}
