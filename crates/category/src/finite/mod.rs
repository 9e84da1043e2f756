//! Tools for writing a category whose objects are made of finitely many items.
//!
//! [`Function`] has the limits and colimits of one sort of item. [`Structure`] searches for morphisms and overlaps.
//! [`Labeller`] computes canonical forms.

mod canonical;
mod classes;
mod components;
mod function;
mod morphisms;
mod number;
mod overlaps;
mod structure;

pub use canonical::Labeller;
#[doc(hidden)]
pub use classes::Classes;
#[doc(hidden)]
pub use components::strong_components;
pub use function::Function;
#[doc(hidden)]
pub use number::{read_number, write_number};
pub use structure::Structure;
