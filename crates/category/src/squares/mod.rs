//! Questions about squares and cubes, and the constructions that answer them.
//!
//! ```
//! use dpo_category::finite::{Structure, Structures};
//! use dpo_category::squares::{Square, is_pullback, is_pushout};
//! use dpo_category::Span;
//!
//! // Glue the two ends of an edge together.
//! let graphs = Structures::plain();
//! let [node, ends, edge] = [(1, vec![]), (2, vec![]), (2, vec![[0, 1]])].map(|(nodes, edges)| graphs.unlabelled(Structure::graph(nodes, edges)));
//! let span = Span { left: graphs.morphism(&ends, &edge, vec![0, 1])?, right: graphs.morphism(&ends, &node, vec![0, 0])? };
//! let square = Square::pushout(&graphs, span)?;
//! assert!(is_pushout(&graphs, &square)? && is_pullback(&graphs, &square)?);
//! # Ok::<(), dpo_category::Error>(())
//! ```
//!
//! Each test compares with what the category itself constructs. If the category refuses that, the test gives its
//! error and no answer.

mod cube;
mod images;
mod initial;
mod square;

pub use cube::{Cube, VanKampen, van_kampen};
pub use images::{Factorisation, coimage, image, is_monomorphism, is_regular_monomorphism};
pub use initial::InitialPushouts;
pub use square::{Square, is_pullback, is_pushout};
