//! Instances of a schema, and homomorphisms between them.

use std::fmt;
use std::sync::Arc;

use dpo_category::Morphism;
use dpo_category::finite::{Classes, Function};
use itertools::Itertools;

use crate::{Schema, SchemaError};

/// The category of the finite instances of a schema, with M the injective homomorphisms.
///
/// ```
/// use dpo_presheaf::{Presheaves, Schema};
///
/// // Two nodes, and two edges that are each other's reverse.
/// let graphs = Presheaves::new(Schema::symmetric_graphs());
/// assert!(graphs.instance(&[2, 2], vec![vec![0, 1], vec![1, 0], vec![1, 0]]).is_ok());
/// assert!(graphs.instance(&[2, 2], vec![vec![0, 1], vec![1, 0], vec![0, 1]]).is_err());
/// ```
#[derive(Clone, Debug)]
pub struct Presheaves {
    schema: Arc<Schema>,
}

/// A finite set `0..n` for each sort, and a function for each arrow, such that the equations hold. Cheap to clone.
#[derive(Clone, PartialEq, Eq)]
pub struct Instance {
    schema: Arc<Schema>,
    sizes: Arc<[usize]>,
    actions: Arc<[Function]>,
}

/// A function for each sort, such that all arrows are preserved.
#[derive(Clone, PartialEq, Eq)]
pub struct Homomorphism {
    pub(crate) domain: Instance,
    pub(crate) codomain: Instance,
    pub(crate) components: Vec<Function>,
}

fn functions(
    images: Vec<Vec<usize>>,
    shapes: Vec<(&str, usize, usize)>,
) -> Result<Vec<Function>, SchemaError> {
    if images.len() != shapes.len() {
        return Err(SchemaError::Functions {
            wanted: shapes.len(),
            found: images.len(),
        });
    }
    let one = |(images, (name, from, to)): (Vec<usize>, (&str, usize, usize))| {
        let function = Function::new(images, to).filter(|function| *function.domain() == from);
        function.ok_or_else(|| SchemaError::NotAFunction {
            name: name.into(),
            from,
            to,
        })
    };
    images.into_iter().zip(shapes).map(one).collect()
}

impl Presheaves {
    /// The category of the instances of `schema`.
    pub fn new(schema: Schema) -> Self {
        Self {
            schema: Arc::new(schema),
        }
    }

    /// Its schema.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    fn unchecked(
        &self,
        sizes: &[usize],
        actions: Vec<Vec<usize>>,
    ) -> Result<Instance, SchemaError> {
        if sizes.len() != self.schema.sorts().len() {
            return Err(SchemaError::Sizes {
                wanted: self.schema.sorts().len(),
                found: sizes.len(),
            });
        }
        let shapes = self
            .schema
            .arrows()
            .iter()
            .map(|(name, from, to)| (name.as_str(), sizes[*from], sizes[*to]))
            .collect();
        Ok(Instance {
            schema: Arc::clone(&self.schema),
            sizes: sizes.into(),
            actions: functions(actions, shapes)?.into(),
        })
    }

    /// The instance with this many elements of each sort, and these images under each arrow.
    pub fn instance(
        &self,
        sizes: &[usize],
        actions: Vec<Vec<usize>>,
    ) -> Result<Instance, SchemaError> {
        let instance = self.unchecked(sizes, actions)?;
        for (number, (start, paths)) in self.schema.equations.iter().enumerate() {
            let mut ends = instance.ends(*start, paths);
            if let Some((element, (end, one, other))) =
                ends.find_position(|(_, one, other)| one != other)
            {
                let [start, end] = [*start, end].map(|sort| self.schema.sorts()[sort].clone());
                return Err(SchemaError::BrokenEquation {
                    number,
                    equation: self.schema.show_equation(number),
                    start,
                    element,
                    end,
                    images: [one, other],
                });
            }
        }
        Ok(instance)
    }

    /// Like [`instance`](Self::instance), but identifies each `(sort, element, element)` of `pairs`, and whatever the
    /// equations and the arrows then demand. Also returns where each given element went.
    pub fn quotient(
        &self,
        sizes: &[usize],
        actions: Vec<Vec<usize>>,
        pairs: &[(usize, usize, usize)],
    ) -> Result<(Instance, Vec<Function>), SchemaError> {
        let free = self.unchecked(sizes, actions)?;
        if !pairs
            .iter()
            .all(|&(sort, one, other)| sizes.get(sort).is_some_and(|&size| one.max(other) < size))
        {
            return Err(SchemaError::UnknownElement);
        }
        let mut classes = sizes.iter().map(|&size| Classes::new(size)).collect_vec();
        let mut pending = free.forced().chain(pairs.iter().copied()).collect_vec();
        while let Some((sort, one, other)) = pending.pop() {
            if classes[sort].union(one, other) {
                pending.extend(
                    free.leaving(sort)
                        .map(|(action, to)| (to, action[one], action[other])),
                );
            }
        }
        let maps = classes.iter().map(Classes::quotient).collect_vec();
        let legs = maps.iter().map(|map| [map, map]).collect_vec();
        Ok((Instance::image([&free, &free], &legs)?, maps))
    }
}

impl Instance {
    /// The number of elements of each sort.
    pub fn sizes(&self) -> &[usize] {
        &self.sizes
    }

    /// The function of each arrow.
    pub fn actions(&self) -> &[Function] {
        &self.actions
    }

    /// Its schema.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// The arrows out of `sort`: each one's function, and the sort that it enters.
    pub(crate) fn leaving(&self, sort: usize) -> impl Iterator<Item = (&Function, usize)> {
        self.actions
            .iter()
            .zip(self.schema.arrows())
            .filter(move |(_, arrow)| arrow.1 == sort)
            .map(|(action, arrow)| (action, arrow.2))
    }

    /// The pairs of elements that the equations say are equal, each with its sort.
    fn forced(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        self.schema
            .equations
            .iter()
            .flat_map(|(start, paths)| self.ends(*start, paths))
    }

    /// For each element of the sort `start`, the sort and the two elements that `paths` lead to.
    fn ends<'a>(
        &'a self,
        start: usize,
        paths: &'a [Vec<usize>; 2],
    ) -> impl Iterator<Item = (usize, usize, usize)> + 'a {
        let end = paths[0]
            .last()
            .map_or(start, |&arrow| self.schema.arrows()[arrow].2);
        let follow = |path: &[usize], element: usize| {
            path.iter()
                .fold(element, |at, &arrow| self.actions[arrow][at])
        };
        (0..self.sizes[start])
            .map(move |element| (end, follow(&paths[0], element), follow(&paths[1], element)))
    }

    /// An instance of the same schema whose function for each arrow `action` gives from its number and two sorts.
    pub(crate) fn like<E>(
        &self,
        sizes: Vec<usize>,
        action: impl Fn(usize, usize, usize) -> Result<Function, E>,
    ) -> Result<Self, E> {
        let actions = self
            .schema
            .arrows()
            .iter()
            .enumerate()
            .map(|(arrow, &(_, from, to))| action(arrow, from, to));
        Ok(Self {
            schema: Arc::clone(&self.schema),
            sizes: sizes.into(),
            actions: actions.collect::<Result<_, E>>()?,
        })
    }

    /// The instance that two instances cover, given the two jointly surjective functions for each sort.
    pub(crate) fn image(
        feet: [&Self; 2],
        legs: &[[&Function; 2]],
    ) -> Result<Self, dpo_category::Error> {
        feet[0].like(
            legs.iter().map(|[leg, _]| *leg.codomain()).collect(),
            |arrow, from, to| {
                let onward = [
                    feet[0].actions[arrow].then(legs[to][0])?,
                    feet[1].actions[arrow].then(legs[to][1])?,
                ];
                Function::pushout_mediator(legs[from], onward.each_ref())
            },
        )
    }
}

impl Homomorphism {
    /// The homomorphism with these images for each sort, if it is one.
    pub fn new(
        domain: &Instance,
        codomain: &Instance,
        images: Vec<Vec<usize>>,
    ) -> Result<Self, SchemaError> {
        if domain.schema != codomain.schema {
            return Err(SchemaError::OtherSchema);
        }
        let shapes = (0..domain.sizes.len()).map(|sort| {
            (
                domain.schema.sorts()[sort].as_str(),
                domain.sizes[sort],
                codomain.sizes[sort],
            )
        });
        let components = functions(images, shapes.collect())?;
        for (arrow, (name, from, to)) in domain.schema.arrows().iter().enumerate() {
            if domain.actions[arrow].then(&components[*to])
                != components[*from].then(&codomain.actions[arrow])
            {
                return Err(SchemaError::NotPreserved(name.clone()));
            }
        }
        Ok(Self::unchecked(domain, codomain, components))
    }

    pub(crate) fn unchecked(
        domain: &Instance,
        codomain: &Instance,
        components: Vec<Function>,
    ) -> Self {
        Self {
            domain: domain.clone(),
            codomain: codomain.clone(),
            components,
        }
    }

    /// The function for each sort.
    pub fn components(&self) -> &[Function] {
        &self.components
    }
}

impl Morphism for Homomorphism {
    type Object = Instance;

    fn domain(&self) -> &Instance {
        &self.domain
    }

    fn codomain(&self) -> &Instance {
        &self.codomain
    }
}

impl fmt::Debug for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sizes = self
            .schema
            .sorts()
            .iter()
            .zip(&*self.sizes)
            .map(|(sort, size)| format!("{size} {sort}"));
        let actions = self
            .schema
            .arrows()
            .iter()
            .zip(&*self.actions)
            .filter(|(_, action)| !action.images().is_empty());
        write!(
            f,
            "{{{}}}",
            sizes
                .chain(actions.map(|(arrow, action)| format!("{} {action:?}", arrow.0)))
                .format(", ")
        )
    }
}

impl fmt::Debug for Homomorphism {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:?} → {:?} by {:?}",
            self.domain, self.codomain, self.components
        )
    }
}
