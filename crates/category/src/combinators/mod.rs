//! New categories from old ones.

mod product;
mod slice;

pub use product::{Product, ProductViolation};
pub use slice::Slice;
