//! Random instances of any schema: random functions, with the equations enforced by a quotient.

use dpo_category::Morphism;
use dpo_category::figure::Description;
use dpo_category::finite::{Equation, Function, Structure};
use dpo_presheaf::{Homomorphism, Instance, Presheaves, Schema};
use itertools::Itertools;

use super::hypergraphs::place;
use crate::describe::items_of;
use crate::generate::some_items;
use crate::linking::structures;
use crate::{Choices, Describe, Enumerate, Generate, Objects};

fn lists(functions: &[Function]) -> Vec<Vec<usize>> {
    functions
        .iter()
        .map(|function| function.images().to_vec())
        .collect()
}

/// An instance in which some images are still missing.
struct Draft<'a> {
    arrows: &'a [(String, usize, usize)],
    /// The paths of each equation.
    equations: Vec<[Vec<usize>; 2]>,
    sizes: Vec<usize>,
    actions: Vec<Vec<Option<usize>>>,
}

impl<'a> Draft<'a> {
    fn new(schema: &'a Schema, old: &Instance) -> Self {
        let arrows = schema.arrows();
        let number = |name: &str| arrows.iter().position(|arrow| arrow.0 == name);
        Self {
            arrows,
            equations: schema
                .equations()
                .map(|paths| paths.map(|path| path.into_iter().filter_map(number).collect()))
                .collect(),
            sizes: old.sizes().to_vec(),
            actions: old
                .actions()
                .iter()
                .map(|action| action.images().iter().copied().map(Some).collect())
                .collect(),
        }
    }

    fn add(&mut self, sort: usize) -> usize {
        self.sizes[sort] += 1;
        for (action, arrow) in self.actions.iter_mut().zip(self.arrows) {
            action.resize(self.sizes[arrow.1], None);
        }
        self.sizes[sort] - 1
    }

    fn follow(&self, element: usize, path: &[usize]) -> Option<usize> {
        path.iter()
            .try_fold(element, |at, &arrow| self.actions[arrow][at])
    }

    /// A missing image that an equation decides: the arrow, the element and the image.
    fn deduction(&self) -> Option<[usize; 3]> {
        let sides = self
            .equations
            .iter()
            .flat_map(|[one, other]| [[one, other], [other, one]]);
        sides
            .filter(|[open, _]| !open.is_empty())
            .find_map(|[open, known]| {
                let (&last, before) = open.split_last()?;
                (0..self.sizes[self.arrows[open[0]].1]).find_map(|element| {
                    let at = self
                        .follow(element, before)
                        .filter(|&at| self.actions[last][at].is_none())?;
                    Some([last, at, self.follow(element, known)?])
                })
            })
    }

    /// Gives every element its images, with about `spare` new elements. What the equations decide comes
    /// first, since a quotient would enforce it by identifying elements.
    fn complete(&mut self, mut spare: usize, choices: &mut Choices) {
        loop {
            while let Some([arrow, element, image]) = self.deduction() {
                self.actions[arrow][element] = Some(image);
            }
            // An arrow within one sort comes first, since its images constrain the others.
            let by_need = (0..self.arrows.len())
                .sorted_by_key(|&arrow| self.arrows[arrow].1 != self.arrows[arrow].2);
            let Some((arrow, element)) = by_need.into_iter().find_map(|arrow| {
                Some((arrow, self.actions[arrow].iter().position(Option::is_none)?))
            }) else {
                return;
            };
            let to = self.arrows[arrow].2;
            let is_constrained = self
                .equations
                .iter()
                .flatten()
                .any(|path| path.contains(&arrow));
            let unused = (0..self.sizes[to])
                .filter(|&image| !is_constrained || !self.actions[arrow].contains(&Some(image)));
            let image = if self.sizes[to] == 0
                || (spare > 0 && choices.below(if is_constrained { 3 } else { 2 }) > 0)
            {
                spare = spare.saturating_sub(1);
                self.add(to)
            } else {
                choices
                    .pick(unused)
                    .unwrap_or_else(|| choices.below(self.sizes[to]))
            };
            self.actions[arrow][element] = Some(image);
        }
    }
}

/// Adds up to `most` elements, with whatever they must refer to, and perhaps identifies some.
fn extend(
    category: &Presheaves,
    old: &Instance,
    most: usize,
    choices: &mut Choices,
) -> Homomorphism {
    let mut draft = Draft::new(category.schema(), old);
    let sorts = draft.sizes.len();
    if sorts > 0 {
        let is_empty = draft.sizes.iter().all(|&size| size == 0);
        let count = choices
            .below(most + 1)
            .max(usize::from(is_empty && choices.below(8) > 0));
        for _ in 0..count {
            draft.add(choices.below(sorts));
        }
    }
    draft.complete(most, choices);
    let sizes = draft.sizes;
    let actions = draft
        .actions
        .into_iter()
        .map(|action| action.into_iter().flatten().collect())
        .collect();
    let pairs = choices.list(1, |choices| {
        let sort = choices.pick((0..sorts).filter(|&sort| sizes[sort] > 1))?;
        Some((sort, choices.below(sizes[sort]), choices.below(sizes[sort])))
    });
    let (new, maps) = category
        .quotient(&sizes, actions, &pairs.into_iter().flatten().collect_vec())
        .expect("the functions are total");
    let images = maps
        .iter()
        .zip(old.sizes())
        .map(|(map, &size)| map.images()[..size].to_vec());
    Homomorphism::new(old, &new, images.collect()).expect("a quotient preserves the arrows")
}

impl Generate for Presheaves {
    fn object(&self, choices: &mut Choices) -> Instance {
        let empty = self.instance(
            &vec![0; self.schema().sorts().len()],
            vec![Vec::new(); self.schema().arrows().len()],
        );
        extend(
            self,
            &empty.expect("the empty instance satisfies every equation"),
            3,
            choices,
        )
        .codomain()
        .clone()
    }

    fn morphism_from(&self, instance: &Instance, choices: &mut Choices) -> Homomorphism {
        extend(self, instance, 1 + usize::from(choices.one_in(3)), choices)
    }

    fn morphism_into(&self, instance: &Instance, choices: &mut Choices) -> Homomorphism {
        let arrows = self.schema().arrows();
        let repeat = choices.one_in(3);
        let mut copies = instance
            .sizes()
            .iter()
            .map(|&size| some_items(size, repeat, choices))
            .collect_vec();
        let mut actions = vec![Vec::new(); arrows.len()];
        while let Some(arrow) =
            (0..arrows.len()).find(|&arrow| actions[arrow].len() < copies[arrows[arrow].1].len())
        {
            let (_, from, to) = arrows[arrow];
            let original = instance.actions()[arrow][copies[from][actions[arrow].len()]];
            actions[arrow].push(place(&mut copies[to], original, true, choices));
        }
        let (part, maps) = self
            .quotient(&copies.iter().map(Vec::len).collect_vec(), actions, &[])
            .expect("the functions are total");
        let images = maps.iter().zip(&copies).map(|(map, copies)| {
            map.preimages()
                .into_iter()
                .flatten()
                .map(|copy| copies[copy])
                .collect()
        });
        Homomorphism::new(&part, instance, images.collect())
            .expect("the equations hold in the codomain")
    }

    fn is_morphism(&self, f: &Homomorphism) -> bool {
        [f.domain(), f.codomain()]
            .into_iter()
            .all(|end| self.instance(end.sizes(), lists(end.actions())).is_ok())
            && Homomorphism::new(f.domain(), f.codomain(), lists(f.components())).is_ok()
    }

    fn size(&self, instance: &Instance) -> usize {
        instance.sizes().iter().sum()
    }
}

/// The numbers of the arrows that leave `sort`. They are the links of its elements.
fn leaving(schema: &Schema, sort: usize) -> impl Iterator<Item = usize> {
    schema
        .arrows()
        .iter()
        .positions(move |arrow| arrow.1 == sort)
}

/// The place of an arrow among the links of its sort.
fn link_place(schema: &Schema, arrow: usize) -> usize {
    leaving(schema, schema.arrows()[arrow].1)
        .take_while(|&own| own < arrow)
        .count()
}

fn equations(schema: &Schema) -> Vec<Equation> {
    let arrows = schema.arrows();
    let number = |name: &str| arrows.iter().position(|arrow| arrow.0 == name);
    let equation = |paths: [Vec<&str>; 2]| {
        let paths = paths.map(|path| path.into_iter().filter_map(number).collect_vec());
        Some(Equation {
            colour: arrows[*paths.iter().flatten().next()?].1,
            paths: paths.map(|path| {
                path.into_iter()
                    .map(|arrow| link_place(schema, arrow))
                    .collect()
            }),
        })
    };
    schema.equations().filter_map(equation).collect()
}

impl Enumerate for Presheaves {
    fn objects(&self, size: usize) -> Objects<'_, Instance> {
        let schema = self.schema();
        let arrows = schema.arrows();
        let mut types = Structure::default();
        for sort in 0..schema.sorts().len() {
            types.push(sort, leaving(schema, sort).map(|arrow| arrows[arrow].2));
        }
        let instance = move |structure: Structure| {
            let start = |sort: usize| structure.colours().partition_point(|&colour| colour < sort);
            let elements = |sort: usize| start(sort)..start(sort + 1);
            let sizes = (0..schema.sorts().len()).map(|sort| elements(sort).len());
            let action = |(arrow, &(_, from, to)): (usize, &(String, usize, usize))| {
                let image =
                    |element| structure.links(element)[link_place(schema, arrow)] - start(to);
                elements(from).map(image).collect()
            };
            self.instance(
                &sizes.collect_vec(),
                arrows.iter().enumerate().map(action).collect(),
            )
            .expect("the structure satisfies the equations")
        };
        Box::new(structures(types, equations(schema), size).map(instance))
    }
}

/// An element is named after its sort.
impl Describe for Presheaves {
    fn describe(&self, instance: &Instance) -> Description {
        let schema = self.schema();
        let arrows = schema.arrows();
        let start = |sort: usize| instance.sizes()[..sort].iter().sum::<usize>();
        let mut structure = Structure::default();
        for (sort, &size) in instance.sizes().iter().enumerate() {
            for element in 0..size {
                let image =
                    |arrow: usize| start(arrows[arrow].2) + instance.actions()[arrow][element];
                structure.push(sort, leaving(schema, sort).map(image));
            }
        }
        let link_name = |sort, place| {
            let arrow = leaving(schema, sort).nth(place);
            arrows[arrow.expect("each link is an arrow")].0.clone()
        };
        items_of(&structure, |sort| schema.sorts()[sort].clone(), link_name).collect()
    }

    fn images(&self, morphism: &Homomorphism) -> Vec<usize> {
        Function::sum(morphism.components()).images().to_vec()
    }
}
