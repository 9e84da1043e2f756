//! Categories for double-pushout rewriting that come from a schema, with no code.
//!
//! A [`Schema`] has sorts, arrows and path equations. An [`Instance`] gives a finite set for each sort and a function for
//! each arrow. [`Presheaves`] is their category; with [`Schema::sets`] it is that of finite sets.
//!
//! ```
//! use dpo_category::{MatchKind, Matching};
//! use dpo_presheaf::{Presheaves, Schema};
//!
//! let graphs = Presheaves::new(Schema::directed_graphs());
//! let edge = graphs.instance(&[2, 1], vec![vec![0], vec![1]])?;
//! let triangle = graphs.instance(&[3, 3], vec![vec![0, 1, 2], vec![1, 2, 0]])?;
//! assert_eq!(graphs.morphisms(&edge, &triangle, MatchKind::Any).len(), 3);
//! # Ok::<(), dpo_presheaf::SchemaError>(())
//! ```
//!
//! A [`NamedInstance`] has names and values, and a [`SchemaGrammar`] rewrites it in place. Instances and rules
//! move to another schema along a [`SchemaMorphism`].
//!
//! [`SimpleGraphs`] are no presheaves, and show why the class M is not always all monomorphisms.

mod approaches;
mod category;
mod error;
mod grammar;
mod instance;
mod migration;
mod named;
#[cfg(feature = "petgraph")]
mod petgraph;
mod schema;
mod search;
#[cfg(feature = "serde")]
mod serialization;
mod simple;
mod simple_encoding;

pub use category::Violation;
pub use dpo_hypergraph::ValueType;
pub use error::SchemaError;
pub use grammar::{SchemaGrammar, SchemaMistake};
pub use instance::{Homomorphism, Instance, Presheaves};
pub use migration::{
    Migrate, MigrationError, SchemaMorphism, SchemaMorphismBuilder, SchemaMorphismError,
};
pub use named::{
    Element, Encoding, Flaw, InstanceBuilder, InstanceError, Mention, Misfit, NamedInstance,
    element,
};
pub use schema::Schema;
pub use simple::{SimpleGraph, SimpleGraphs, SimpleMorphism};
