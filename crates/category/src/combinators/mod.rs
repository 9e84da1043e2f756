//! New categories from old ones.

mod approaches;
mod product;
mod slice;

pub use product::{Product, ProductViolation};
pub use slice::Slice;
