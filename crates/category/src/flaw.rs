//! What errors name: items, constructions, and the flaws of what is no morphism.

use std::fmt;

/// An item of an object, as a message names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedItem {
    /// Its number among all items of its object.
    pub number: usize,
    /// Its name, such as `e0` for the first edge.
    pub name: String,
}

impl fmt::Display for NamedItem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// A construction that a category may be asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Construction {
    /// A pushout.
    Pushout,
    /// A pullback.
    Pullback,
    /// A pushout complement.
    Complement,
}

impl fmt::Display for Construction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Pushout => "pushout",
            Self::Pullback => "pullback",
            Self::Complement => "pushout complement",
        })
    }
}

/// Why a map is no morphism.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Flaw {
    /// There is not one image for each item.
    #[error("the domain has {items} items, but the list of images has {images}")]
    ImageCount {
        /// The number of items.
        items: usize,
        /// The number of images.
        images: usize,
    },
    /// An image is no item of the codomain.
    #[error("{item} goes to item {image}, but the codomain has {items} items")]
    OutOfRange {
        /// The item of the domain.
        item: NamedItem,
        /// The number given as its image.
        image: usize,
        /// The number of items of the codomain.
        items: usize,
    },
    /// An image is of another sort.
    #[error("{item} goes to {image}, which is of another sort")]
    Sort {
        /// The item of the domain.
        item: NamedItem,
        /// Its image.
        image: NamedItem,
    },
    /// A link is not kept.
    #[error(
        "{item} goes to {image}, so {link}({item}) must go to {wanted}, but it goes to {found}"
    )]
    Link {
        /// The item of the domain.
        item: NamedItem,
        /// Its image.
        image: NamedItem,
        /// The name of the link.
        link: String,
        /// Where the link of the image leads.
        wanted: NamedItem,
        /// The image of where the link of the item leads.
        found: NamedItem,
    },
    /// A label does not rise.
    #[error(
        "{item} has the label {label}, which is not below the label {above} of its image {image}"
    )]
    Label {
        /// The item of the domain.
        item: NamedItem,
        /// Its label.
        label: String,
        /// Its image.
        image: NamedItem,
        /// The label of its image.
        above: String,
    },
    /// In a [slice](crate::Slice), an item and its image have different types.
    #[error("it does not respect the typing")]
    Typing,
    /// In a [coslice](crate::combinators::Coslice), a marked item does not go to the item with that mark.
    #[error("it does not keep the marks of the interface")]
    Marks,
    /// In a [comma category](crate::combinators::Comma), the square with the two links does not commute.
    #[error("its two parts do not commute with the links")]
    Square,
}
