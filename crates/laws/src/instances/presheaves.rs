//! Random instances of any schema: random functions, with the equations enforced by a quotient.

use dpo_category::Morphism;
use dpo_category::finite::Function;
use dpo_presheaf::{Homomorphism, Instance, Presheaves};
use itertools::Itertools;

use super::{place, some_items};
use crate::{Choices, Generate};

fn lists(functions: &[Function]) -> Vec<Vec<usize>> {
    functions
        .iter()
        .map(|function| function.images().to_vec())
        .collect()
}

/// Adds up to `most` elements, with whatever they must refer to, and perhaps identifies some.
fn extend(
    category: &Presheaves,
    old: &Instance,
    most: usize,
    choices: &mut Choices,
) -> Homomorphism {
    let (arrows, mut sizes, mut actions) = (
        category.schema().arrows(),
        old.sizes().to_vec(),
        lists(old.actions()),
    );
    let (sorts, mut spare) = (sizes.len(), most);
    choices.list(if sorts > 0 { most } else { 0 }, |choices| {
        sizes[choices.below(sorts)] += 1
    });
    while let Some(arrow) =
        (0..arrows.len()).find(|&arrow| actions[arrow].len() < sizes[arrows[arrow].1])
    {
        let to = arrows[arrow].2;
        let image = choices.below(sizes[to] + spare.min(1));
        spare = spare.saturating_sub(usize::from(image == sizes[to]));
        sizes[to] = sizes[to].max(image + 1);
        actions[arrow].push(image);
    }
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
        let (arrows, repeat) = (self.schema().arrows(), choices.one_in(3));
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
