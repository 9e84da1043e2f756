//! Functors, of which comma categories are made.

mod ends;
mod items;

pub use ends::Ends;
pub use items::ItemsOf;

use std::ops::ControlFlow;

use crate::figure::Item;
use crate::finite::Concrete;
use crate::{Category, Limit, Matching, Morphism, Search, Visitor};

pub(super) type SourceObject<F> = <<F as Functor>::Source as Category>::Object;
pub(super) type SourceMorphism<F> = <<F as Functor>::Source as Category>::Morphism;
pub(super) type TargetObject<F> = <<F as Functor>::Target as Category>::Object;
pub(super) type TargetMorphism<F> = <<F as Functor>::Target as Category>::Morphism;

/// A map from the morphisms of one category to those of another, which keeps identities and composites. As the right
/// functor of a [`Comma`](super::Comma) category it must also keep morphisms injective.
///
/// [`Identity`], [`ItemsOf`] and [`Ends`] are ready ones.
///
/// ```
/// use dpo_category::combinators::Functor;
/// use dpo_category::finite::{LabelledMap, Structures};
///
/// /// Adds one element, so that a link may lead nowhere.
/// struct Optional(Structures<()>);
///
/// impl Functor for Optional {
///     type Source = Structures<()>;
///     type Target = Structures<()>;
///
///     fn source(&self) -> &Structures<()> {
///         &self.0
///     }
///     fn target(&self) -> &Structures<()> {
///         &self.0
///     }
///     fn morphism(&self, f: &LabelledMap<()>) -> LabelledMap<()> {
///         let [from, to] = [&f.domain, &f.codomain].map(|set| set.labels().len());
///         let images = [f.map.images(), &[to]].concat();
///         self.0.morphism(&self.0.set(from + 1), &self.0.set(to + 1), images).unwrap()
///     }
/// }
///
/// let sets = Structures::sets("element");
/// assert_eq!(Optional(sets.clone()).object(&sets.set(2)), sets.set(3));
/// ```
pub trait Functor {
    /// Where it starts.
    type Source: Category;
    /// Where it ends.
    type Target: Category;

    /// The category where it starts.
    fn source(&self) -> &Self::Source;

    /// The category where it ends.
    fn target(&self) -> &Self::Target;

    /// The image of a morphism.
    fn morphism(&self, morphism: &SourceMorphism<Self>) -> TargetMorphism<Self>;

    /// The image of an object.
    fn object(&self, object: &SourceObject<Self>) -> TargetObject<Self> {
        let identity = self.source().identity(object);
        self.morphism(&identity).domain().clone()
    }

    /// The morphism with this image, if the functor is an isomorphism of categories. By default it is none.
    fn preimage(&self, _image: &TargetMorphism<Self>) -> Option<SourceMorphism<Self>> {
        None
    }

    /// The search in the right part of a comma category, given the links into the images of the pattern and the host.
    /// It may skip each morphism whose image takes an item that the first link hits to one that the second misses.
    /// The default skips none.
    ///
    /// # Errors
    ///
    /// The limit that cut the search short.
    fn for_each_candidate(
        &self,
        search: &Search<'_, SourceMorphism<Self>>,
        _links: [&TargetMorphism<Self>; 2],
        visit: Visitor<'_, SourceMorphism<Self>>,
    ) -> Result<ControlFlow<()>, Limit>
    where
        Self::Source: Matching,
    {
        search.run(self.source(), visit)
    }
}

/// Claims that a functor takes pushouts to pushouts, and the initial object to the initial object. The law kit tests
/// the claim through the [`Comma`](super::Comma) category.
pub trait PreservesColimits: Functor {}

/// A functor between [concrete](Concrete) categories that says what the items of an image are made of. It gives a
/// [`Comma`](super::Comma) category its keys and pictures.
pub trait Origins: Functor {
    /// What a picture adds to the names of the right part's items, to tell them from those of the left part.
    const SUFFIX: &'static str = "'";

    /// For each item of the image of `object`, the items of `object` that it is made of.
    ///
    /// No two items may have the same origins and the same label. The image of an isomorphism must move an item as
    /// the isomorphism moves its origins.
    fn origins(&self, object: &SourceObject<Self>) -> Vec<Vec<Origin>>;

    /// How a picture shows that `item` is linked to an item with these origins.
    fn show_link(&self, item: Item, origins: &[Origin]) -> Item {
        origins
            .iter()
            .fold(item, |item, origin| match origin.place {
                0 => item.with_link("link", origin.item),
                place => item.with_link(format!("link{place}"), origin.item),
            })
    }
}

/// An item that another is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    /// Its number in the [outline](Concrete::outline).
    pub item: usize,
    /// Its place among the origins. Those that share a place have no order.
    pub place: usize,
}

impl Origin {
    /// The origins of an item that is a copy of `item`.
    fn copy_of(item: usize) -> Vec<Self> {
        vec![Self { item, place: 0 }]
    }
}

/// The functor from a category to itself that changes nothing.
#[derive(Clone, Debug)]
pub struct Identity<C>(pub C);

impl<C: Category> Functor for Identity<C> {
    type Source = C;
    type Target = C;

    fn source(&self) -> &C {
        &self.0
    }

    fn target(&self) -> &C {
        &self.0
    }

    fn morphism(&self, morphism: &C::Morphism) -> C::Morphism {
        morphism.clone()
    }

    fn object(&self, object: &C::Object) -> C::Object {
        object.clone()
    }

    fn preimage(&self, image: &C::Morphism) -> Option<C::Morphism> {
        Some(image.clone())
    }
}

impl<C: Category> PreservesColimits for Identity<C> {}

impl<C: Concrete> Origins for Identity<C> {
    fn origins(&self, object: &C::Object) -> Vec<Vec<Origin>> {
        let items = 0..self.0.outline(object).len();
        items.map(Origin::copy_of).collect()
    }
}
