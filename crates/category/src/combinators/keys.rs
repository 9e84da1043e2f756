//! The outlines of the combinators' objects, and the keys that follow from them.

use super::{Comma, Coslice, Origins, Product, Slice};
use crate::finite::{Concrete, Function, Outline, write_number};
use crate::{Canonical, CanonicalTypings, Morphism};

/// The outline of the domain of `typing`, with each item's type in its label.
fn typed<C: Concrete>(category: &C, typing: &C::Morphism) -> Outline {
    let types = category.item_map(typing);
    let mut outline = category.outline(typing.domain());
    for (item, &own) in types.images().iter().enumerate() {
        outline.mark(item, &[own]);
    }
    outline
}

impl<C: Concrete> Concrete for Slice<C> {
    fn outline(&self, typing: &C::Morphism) -> Outline {
        typed(self.base(), typing)
    }

    fn item_map(&self, f: &Self::Morphism) -> Function {
        self.base().item_map(&f.map)
    }
}

impl<A: Concrete, B: Concrete> Concrete for Product<A, B> {
    fn outline(&self, (first, second): &Self::Object) -> Outline {
        Outline::sum([self.0.outline(first), self.1.outline(second)])
    }

    fn item_map(&self, f: &Self::Morphism) -> Function {
        Function::sum([&self.0.item_map(&f.map.0), &self.1.item_map(&f.map.1)])
    }
}

/// An item's label says which items of the interface mark it.
impl<C: Concrete, S> Concrete for Coslice<C, S> {
    fn outline(&self, object: &C::Morphism) -> Outline {
        let mut outline = self.base().outline(object.codomain());
        let mut marks = vec![Vec::new(); outline.len()];
        for (mark, &item) in self.base().item_map(object).images().iter().enumerate() {
            marks[item].push(mark);
        }
        for (item, marks) in marks.iter().enumerate() {
            outline.mark(item, marks);
        }
        outline
    }

    fn item_map(&self, f: &Self::Morphism) -> Function {
        self.base().item_map(&f.map)
    }
}

impl<C: Concrete, S> Canonical for Coslice<C, S> {
    fn canonical_key(&self, object: &C::Morphism) -> Vec<u8> {
        self.outline(object).key()
    }
}

impl<C: Concrete, S> CanonicalTypings for Coslice<C, S> {
    fn typing_key(&self, typing: &Self::Morphism) -> Vec<u8> {
        typed(self, typing).key()
    }
}

/// The items are those of both parts, then one for each item `x` that is linked. That one has the labels of `x` and
/// of `link(x)`, and is tied to the origins of both. Labels and origins tell items apart, so they fix the link.
impl<F, G> Concrete for Comma<F, G>
where
    F: Origins<Source: Concrete, Target: Concrete>,
    G: Origins<Source: Concrete, Target = F::Target>,
{
    fn outline(&self, object: &Self::Object) -> Outline {
        let target = self.left().target();
        let link = target.item_map(&object.link);
        let starts = target.outline(object.link.domain());
        let ends = target.outline(object.link.codomain());
        let mut links = Outline::default();
        for (start, &end) in link.images().iter().enumerate() {
            let mut label = Vec::new();
            write_number(&mut label, starts.label(start).len() as u64);
            label.extend([starts.label(start), ends.label(end)].concat());
            links.push(label);
        }

        let left = self.left().source().outline(&object.left);
        let right = self.right().source().outline(&object.right);
        let first_right = left.len();
        let first_link = first_right + right.len();
        let mut outline = Outline::sum([left, right, links]);
        let left_origins = self.left().origins(&object.left);
        let right_origins = self.right().origins(&object.right);
        for (start, &end) in link.images().iter().enumerate() {
            for origin in &left_origins[start] {
                outline.tie(first_link + start, origin.place, origin.item);
            }
            for origin in &right_origins[end] {
                outline.tie(first_link + start, origin.place, first_right + origin.item);
            }
        }
        outline
    }

    fn item_map(&self, f: &Self::Morphism) -> Function {
        let image = self.left().morphism(&f.map.0);
        Function::sum([
            &self.left().source().item_map(&f.map.0),
            &self.right().source().item_map(&f.map.1),
            &self.left().target().item_map(&image),
        ])
    }
}

impl<F, G> Canonical for Comma<F, G>
where
    F: Origins<Source: Concrete, Target: Concrete>,
    G: Origins<Source: Concrete, Target = F::Target>,
{
    fn canonical_key(&self, object: &Self::Object) -> Vec<u8> {
        self.outline(object).key()
    }
}

impl<F, G> CanonicalTypings for Comma<F, G>
where
    F: Origins<Source: Concrete, Target: Concrete>,
    G: Origins<Source: Concrete, Target = F::Target>,
{
    fn typing_key(&self, typing: &Self::Morphism) -> Vec<u8> {
        typed(self, typing).key()
    }
}
