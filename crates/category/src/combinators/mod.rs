//! New categories from old ones.
//!
//! ```
//! use dpo_category::combinators::Coslice;
//! use dpo_category::finite::{Structure, Structures};
//! use dpo_category::{MatchKind, Matching};
//!
//! // A pointed graph is a morphism out of one node. A match takes the point to the point.
//! let graphs = Structures::plain();
//! let graph = |nodes, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
//! let pointed = Coslice::new(graphs.clone(), graph(1, &[]));
//! let edge = graphs.morphism(pointed.interface(), &graph(2, &[[0, 1]]), vec![0])?;
//! let path = graphs.morphism(pointed.interface(), &graph(3, &[[0, 1], [1, 2]]), vec![1])?;
//! assert_eq!(pointed.morphisms(&edge, &path, MatchKind::Any).len(), 1);
//! # Ok::<(), dpo_category::Error>(())
//! ```
//!
//! | Combinator | Its objects |
//! | --- | --- |
//! | [`Subcategory`] | Those that satisfy a predicate |
//! | [`WithClasses`] | The same, with other classes M and N of morphisms |
//! | [`Slice`] | Morphisms into a fixed object: typed graphs |
//! | [`Coslice`] | Morphisms out of a fixed object: pointed graphs |
//! | [`Cospans`] | Two morphisms out of fixed objects: graphs with inputs and outputs |
//! | [`Arrows`] | All morphisms |
//! | [`Comma`] | Morphisms from the image of one [`Functor`] to that of another: undirected graphs |
//! | [`Product`] | Pairs |
//!
//! Each has the traits that its parts allow, so they nest. Where a construction of the parts settles nothing about
//! the whole, the result is [`Error::NotKnown`](crate::Error::NotKnown).

mod approaches;
mod classes;
mod comma;
mod coslice;
mod functors;
mod inherit;
mod keys;
mod product;
mod slice;
mod subcategory;

pub use classes::WithClasses;
pub use comma::{Arrows, Comma, CommaViolation, Linked};
pub use coslice::{Coslice, Cospans};
pub use functors::{Ends, Functor, Identity, ItemsOf, Origin, Origins, PreservesColimits};
pub use product::{Product, ProductViolation};
pub use slice::Slice;
pub use subcategory::{Hereditary, Subcategory, Unclosed};
