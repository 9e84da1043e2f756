//! What objects and morphisms must offer.

use std::fmt::Debug;

/// An object of a category. Equality is identity of the representation, not isomorphism.
pub trait Object: Clone + Debug + PartialEq {}

impl<T: Clone + Debug + PartialEq> Object for T {}

/// A morphism, which knows its two ends. [`Arrow`](crate::Arrow) is a ready implementation.
pub trait Morphism: Clone + Debug + PartialEq {
    /// The type of its ends.
    type Object: Object;
    /// Where it starts.
    fn domain(&self) -> &Self::Object;
    /// Where it ends.
    fn codomain(&self) -> &Self::Object;
}
