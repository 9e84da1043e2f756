//! How an element, in an instance or in a rule, can fail to fit its schema.

use std::fmt;

use dpo_hypergraph::{Hint, Name};
use itertools::Itertools;

use super::presentation::MOST_FRESH;
use crate::ValueType;

/// Why an element does not fit its schema.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Misfit {
    /// The schema has no sort of this name.
    #[error("the schema has no sort `{0}`{1}")]
    UnknownSort(Name, Hint),
    /// It is given some of its values, or too many.
    #[error("the values of `{sort}` are [{}], but this element is given {given}", values.iter().format(", "))]
    Values {
        /// Its sort.
        sort: Name,
        /// The values of that sort.
        values: Vec<Name>,
        /// How many it is given.
        given: usize,
    },
    /// It is given some of its images, or too many.
    #[error("the arrows of `{sort}` are ({}), but this element is given {given} images", arrows.iter().format(", "))]
    Images {
        /// Its sort.
        sort: Name,
        /// The arrows of that sort.
        arrows: Vec<Name>,
        /// How many images it is given.
        given: usize,
    },
    /// A value has the wrong type.
    #[error("the value `{value}` has the type {wanted}, not {found}")]
    Type {
        /// The name of the value.
        value: Name,
        /// Its declared type.
        wanted: ValueType,
        /// The type of what it is given.
        found: ValueType,
    },
    /// In an instance, a value is an expression.
    #[error("a value in a graph must be a constant")]
    NotConstant,
    /// An equation would make two given elements one.
    #[error("the equation `{equation}` fails at {at}: it needs {} and {} to be one", pair[0], pair[1])]
    BrokenEquation {
        /// The number of the equation.
        number: usize,
        /// The equation, as it is written.
        equation: String,
        /// The element at which its paths start.
        at: Mention,
        /// The two elements.
        pair: [Mention; 2],
    },
    /// An element is given two images under one arrow.
    #[error("{at} is given two different images, {} and {}", pair[0], pair[1])]
    TwoImages {
        /// That element.
        at: Mention,
        /// The two images.
        pair: [Mention; 2],
    },
    /// This element has this flaw.
    #[error("{0} {1}")]
    Element(Mention, Flaw),
    /// In a graph of `petgraph`, the links of a vertex are not those of its sort.
    #[error("a vertex needs one link for each arrow of its sort, to one with a name")]
    Links,
}

/// How an error speaks of an element.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mention {
    /// By its name.
    Named(Name),
    /// By its sort, since it has no name.
    OfSort(Name),
}

impl fmt::Display for Mention {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(name) => write!(f, "`{name}`"),
            Self::OfSort(sort) => write!(f, "this {sort}"),
        }
    }
}

/// What is wrong with one element. It is shown as the end of a sentence about that element.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Flaw {
    /// Nothing tells its sort.
    #[error("has no sort; state it")]
    NoSort,
    /// It stands where another sort is needed.
    #[error("has the sort `{own}`, but here it needs the sort `{wanted}`")]
    WrongSort {
        /// The sort that it has.
        own: Name,
        /// The sort that is needed.
        wanted: Name,
    },
    /// Its fresh images do not come to an end.
    #[error(
        "would need infinitely many fresh elements as its images, or more than {MOST_FRESH}; give its images"
    )]
    Endless,
    /// In an instance, its values are not given.
    #[error("needs its values")]
    NeedsValues,
    /// In an instance, its images are not given, and one of this sort would need values.
    #[error("needs its images, since a fresh {0} would have no values")]
    NeedsImages(Name),
    /// It is given two different lists of values.
    #[error("has other values already")]
    OtherValues,
    /// A rule creates it without its values.
    #[error("is created, so it needs its values")]
    CreatedWithoutValues,
    /// A rule matches it, and describes it again in `create`.
    #[error("exists already, so `create` cannot give it images or values")]
    Exists,
    /// A rule keeps it, and deletes one of its images.
    #[error("is kept, but points to a deleted element; delete it too")]
    Dangles,
    /// A rule deletes it, and also keeps, merges, clones or points to it.
    #[error("is deleted, so only `delete` and conditions may name it")]
    Deleted,

    /// A rule deletes or clones it, and with it open images without end.
    #[error("would take ever more of its images with it; give its images")]
    DrawsInAll,
}
