//! Hypergraphs, their morphisms, and their category.

mod builder;
mod canonical;
mod category;
mod graph;
mod morphism;
mod name;
mod search;
mod signature;

pub use builder::{GraphBuilder, GraphError};
pub use category::{Hypergraphs, Violation};
pub use graph::{Edge, Hypergraph};
pub use morphism::Morphism;
pub use name::{Name, Value};
pub(crate) use signature::Use;
pub use signature::{EdgeType, Signature};
