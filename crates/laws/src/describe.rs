//! Showing the objects and morphisms of a category.

use dpo_category::figure::{Description, Item, Shape};
use dpo_category::finite::{Labelled, LabelledMap, Labels, Structure, Structures};
use dpo_category::{Category, Morphism, Product, Slice};
use itertools::Itertools;

/// A category whose objects can be shown item by item. Counterexamples then name their items, and are drawn as graphs.
/// Without it, the kit shows what `Debug` gives.
///
/// ```
/// use dpo_category::finite::{Structure, Structures};
/// use dpo_laws::Describe;
///
/// let graphs = Structures::plain();
/// let edge = graphs.unlabelled(Structure::graph(2, [[0, 1]]));
/// assert_eq!(graphs.describe(&edge).to_string(), "{v0, v1, e0 | source(e0) = v0, target(e0) = v1}");
/// ```
pub trait Describe: Category {
    /// The items of `object`.
    fn describe(&self, object: &Self::Object) -> Description;

    /// For each item in the description of the domain, the place of its image in that of the codomain.
    fn images(&self, morphism: &Self::Morphism) -> Vec<usize>;
}

/// The items of a structure, without labels. An item is named after its colour, and numbered within it.
pub(crate) fn items_of(
    structure: &Structure,
    prefix: impl Fn(usize) -> String,
    link_name: impl Fn(usize, usize) -> String,
) -> impl Iterator<Item = Item> {
    let colours = structure.colours();
    colours.iter().enumerate().map(move |(place, &colour)| {
        let number = colours[..place].iter().filter(|&&own| own == colour);
        let mut item = Item::new(format!("{}{}", prefix(colour), number.count()));
        for (index, &link) in structure.links(place).iter().enumerate() {
            item = item.with_link(link_name(colour, index), link);
        }
        match item.links.as_slice() {
            [from, to] if from.name == "source" && to.name == "target" => {
                item.with_shape(Shape::Arrow)
            }
            _ => item,
        }
    })
}

impl<L: Labels> Describe for Structures<L> {
    fn describe(&self, object: &Labelled<L::Label>) -> Description {
        let names = self.item_names(object.structure());
        let link_name = |colour: usize, index: usize| {
            let sort = self.sorts().get(colour);
            let name = sort.and_then(|sort| sort.links().nth(index));
            name.unwrap_or("?").into()
        };
        let mut items = items_of(object.structure(), |_| String::new(), link_name).collect_vec();
        for (item, name) in items.iter_mut().zip(names) {
            item.name = name;
        }
        let labelled = |(item, label): (Item, &L::Label)| match format!("{label:?}") {
            text if text == "()" => item,
            text => item.with_label(text),
        };
        items
            .into_iter()
            .zip(object.labels())
            .map(labelled)
            .collect()
    }

    fn images(&self, morphism: &LabelledMap<L::Label>) -> Vec<usize> {
        morphism.map.images().to_vec()
    }
}

/// The label of an item ends with the name of its type.
impl<C: Describe> Describe for Slice<C> {
    fn describe(&self, typing: &C::Morphism) -> Description {
        let types = self.base().describe(self.types());
        let mut description = self.base().describe(typing.domain());
        for (item, image) in description.items.iter_mut().zip(self.base().images(typing)) {
            let label = format!("{} of type {}", item.label, types.name(image));
            item.label = label.trim_start().into();
        }
        description
    }

    fn images(&self, morphism: &Self::Morphism) -> Vec<usize> {
        self.base().images(&morphism.map)
    }
}

/// The names of items start with `1.` and `2.`.
impl<A: Describe, B: Describe> Describe for Product<A, B> {
    fn describe(&self, object: &Self::Object) -> Description {
        let mut description = Description::default();
        description.append("1.", self.0.describe(&object.0));
        description.append("2.", self.1.describe(&object.1));
        description
    }

    fn images(&self, morphism: &Self::Morphism) -> Vec<usize> {
        let offset = self.0.describe(&morphism.codomain.0).items.len();
        let mut images = self.0.images(&morphism.map.0);
        images.extend(
            self.1
                .images(&morphism.map.1)
                .iter()
                .map(|own| own + offset),
        );
        images
    }
}
