//! Which structures are objects.

use rustc_hash::FxHashMap;

use super::{Labelled, LabelledMap, Labels, Structures};
use crate::finite::{Concrete, Function, Outline, Structure};
use crate::{Error, NamedItem};

/// Why a structure with labels is no object of [`Structures`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum IllFormed {
    /// There is not one label for each item.
    #[error("there are {labels} labels for {items} items")]
    LabelCount {
        /// The number of items.
        items: usize,
        /// The number of labels.
        labels: usize,
    },
    /// The category has no such colour.
    #[error("item {item} has the colour {colour}, which the category lacks")]
    Colour {
        /// The item.
        item: usize,
        /// Its colour.
        colour: usize,
    },
    /// An item has more or fewer links than its sort asks for.
    #[error("the sort of {item} has {wanted} links, but {item} has {found}")]
    LinkCount {
        /// The item.
        item: NamedItem,
        /// How many it has.
        found: usize,
        /// How many its sort has.
        wanted: usize,
    },
    /// A link leads to no item, or to one of another sort.
    #[error("{link}({item}) is no item of the sort `{wanted}`")]
    Link {
        /// The item.
        item: NamedItem,
        /// The name of the link.
        link: String,
        /// The sort that it must lead to.
        wanted: String,
    },
}

impl From<IllFormed> for Error {
    fn from(error: IllFormed) -> Self {
        Self::NotAnObject(error.to_string())
    }
}

/// Whether some category has `structure`: every link leads to an item, and items of one colour link to the same colours.
pub(super) fn has_types(structure: &Structure) -> bool {
    let colours = structure.colours();
    let linked = |item: usize| structure.links(item).iter().map(|&link| colours.get(link));
    let mut firsts = FxHashMap::default();
    (0..structure.len()).all(|item| {
        let first = *firsts.entry(colours[item]).or_insert(item);
        linked(item).all(|colour| colour.is_some()) && linked(item).eq(linked(first))
    })
}

impl<L: Labels> Structures<L> {
    /// `structure` with these labels, as an object of this category.
    ///
    /// # Errors
    ///
    /// The first item that does not fit the [types](Self::types), or a wrong number of labels.
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_category::finite::{Structure, Structures};
    ///
    /// let graphs = Structures::plain();
    /// assert!(graphs.object_of(Structure::graph(2, [[0, 1]]), vec![(); 3]).is_ok());
    /// let error = graphs.object_of(Structure::graph(2, [[0, 2]]), vec![(); 3]).unwrap_err();
    /// assert_eq!(error.to_string(), "target(e0) is no item of the sort `node`");
    /// ```
    pub fn object_of(
        &self,
        structure: Structure,
        labels: Vec<L::Label>,
    ) -> Result<Labelled<L::Label>, IllFormed> {
        if labels.len() != structure.len() {
            return Err(IllFormed::LabelCount {
                items: structure.len(),
                labels: labels.len(),
            });
        }
        self.check_types(&structure)?;
        Ok(Labelled::unchecked(structure, labels))
    }

    pub(super) fn check_types(&self, structure: &Structure) -> Result<(), IllFormed> {
        (0..structure.len()).try_for_each(|item| self.check_item(structure, item))
    }

    fn check_item(&self, structure: &Structure, item: usize) -> Result<(), IllFormed> {
        let colour = structure.colours()[item];
        if colour >= self.types.len() {
            return Err(IllFormed::Colour { item, colour });
        }
        let links = structure.links(item);
        let types = self.types.links(colour);
        if links.len() != types.len() {
            return Err(IllFormed::LinkCount {
                item: self.item(structure, item),
                found: links.len(),
                wanted: types.len(),
            });
        }
        for (place, (&link, &wanted)) in links.iter().zip(types).enumerate() {
            if structure.colours().get(link) != Some(&wanted) {
                return Err(IllFormed::Link {
                    item: self.item(structure, item),
                    link: self.link_name(colour, place),
                    wanted: self.sorts[wanted].name().into(),
                });
            }
        }
        Ok(())
    }
}

impl<L: Labels> Concrete for Structures<L> {
    fn outline(&self, object: &Labelled<L::Label>) -> Outline {
        let mut outline = Outline::from(object.structure());
        for (item, label) in object.labels.iter().enumerate() {
            outline.extend_label(item, format!("{label:?}").as_bytes());
        }
        outline
    }

    fn item_map(&self, f: &LabelledMap<L::Label>) -> Function {
        f.map.clone()
    }
}
