//! Counterexamples as figures.

use dpo_category::figure::{Cell, Content, Description, Figure};
use dpo_category::{Category, Morphism};
use itertools::Itertools;

use crate::{Describe, Generate, Kit};

/// The methods of [`Describe`], for code that does not know whether the category has them.
pub(crate) struct Captions<C: Category> {
    describe: fn(&C, &C::Object) -> Description,
    images: fn(&C, &C::Morphism) -> Vec<usize>,
}

impl<C: Describe> Captions<C> {
    pub(crate) fn described() -> Self {
        Self {
            describe: C::describe,
            images: C::images,
        }
    }
}

/// An object's name and place in a figure.
#[derive(Clone, Copy)]
pub(crate) struct Corner {
    pub(crate) name: &'static str,
    pub(crate) cell: Cell,
}

/// A morphism in a figure, between the corners with these numbers.
pub(crate) struct Edge<'m, M> {
    pub(crate) name: &'static str,
    pub(crate) morphism: &'m M,
    pub(crate) ends: [usize; 2],
}

/// What `Debug` says of a morphism, without its two ends if it starts with them as [`Arrow`](dpo_category::Arrow) does.
fn debug_map<M: Morphism>(morphism: &M) -> String {
    let text = format!("{morphism:?}");
    let [domain, codomain] = [morphism.domain(), morphism.codomain()];
    let ends = format!("Arrow {{ domain: {domain:?}, codomain: {codomain:?}, map: ");
    let map = text
        .strip_prefix(&ends)
        .and_then(|rest| rest.strip_suffix(" }"));
    map.unwrap_or(&text).into()
}

/// `A` to `Z`, then `A1` and so on.
fn letter(number: usize) -> String {
    let letter = char::from(b'A' + (number % 26) as u8);
    match number / 26 {
        0 => letter.into(),
        round => format!("{letter}{round}"),
    }
}

impl<C: Generate> Kit<'_, C> {
    fn content(&self, object: &C::Object) -> Content {
        match &self.abilities.captions {
            Some(captions) => Content::Items((captions.describe)(self.category, object)),
            None => Content::Text(format!("{object:?}")),
        }
    }

    fn map(&self, morphism: &C::Morphism) -> String {
        let Some(captions) = &self.abilities.captions else {
            return debug_map(morphism);
        };
        let ends = [morphism.domain(), morphism.codomain()];
        let [from, to] = ends.map(|end| (captions.describe)(self.category, end));
        let images = (captions.images)(self.category, morphism);
        let pair =
            |(item, &image): (usize, &usize)| format!("{} ↦ {}", from.name(item), to.name(image));
        images.iter().enumerate().map(pair).join(", ")
    }

    /// The figure of any morphisms. Equal objects get one name.
    pub(crate) fn loose_figure(&self, morphisms: &[(String, C::Morphism)]) -> Figure {
        let mut figure = Figure::default();
        let mut objects = Vec::new();
        for (name, morphism) in morphisms {
            let ends = [morphism.domain(), morphism.codomain()].map(|end| {
                objects
                    .iter()
                    .position(|&own| own == end)
                    .unwrap_or_else(|| {
                        objects.push(end);
                        figure.add_object(&letter(objects.len() - 1), self.content(end), None)
                    })
            });
            figure.add_morphism(name, ends, &self.map(morphism));
        }
        figure
    }

    /// The figure of a diagram with a known shape. Each corner must be an end of some edge.
    pub(crate) fn shaped_figure(
        &self,
        corners: &[Corner],
        edges: &[Edge<'_, C::Morphism>],
    ) -> Figure {
        let mut figure = Figure::default();
        for (number, corner) in corners.iter().enumerate() {
            let object = edges.iter().find_map(|edge| match edge.ends {
                [from, _] if from == number => Some(edge.morphism.domain()),
                [_, to] => (to == number).then(|| edge.morphism.codomain()),
            });
            let content = self.content(object.expect("each corner has an edge"));
            figure.add_object(corner.name, content, Some(corner.cell));
        }
        for edge in edges {
            figure.add_morphism(edge.name, edge.ends, &self.map(edge.morphism));
        }
        figure
    }
}
