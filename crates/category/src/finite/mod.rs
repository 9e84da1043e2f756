//! Tools for writing a category whose objects are made of finitely many items.
//!
//! [`Function`] has the limits and colimits of one sort of item. [`Structure`] searches for morphisms and overlaps.
//! [`Labeller`] computes canonical forms. [`Structures`] puts them together as a category, to which you
//! add only your [`Labels`].

mod canonical;
mod classes;
mod cloning;
mod components;
mod copies;
mod function;
mod labelled;
mod morphisms;
mod number;
mod overlaps;
mod structure;

pub use canonical::Labeller;
#[doc(hidden)]
pub use classes::Classes;
#[doc(hidden)]
pub use cloning::Setting;
#[doc(hidden)]
pub use components::strong_components;
#[doc(hidden)]
pub use copies::Equation;
pub use function::Function;
pub use labelled::{
    FiniteLabels, IllFormed, Labelled, LabelledMap, Labels, PartialLabels, Structures, Violation,
};
#[doc(hidden)]
pub use number::{read_number, write_number};
pub use structure::Structure;
