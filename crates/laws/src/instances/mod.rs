//! Generators for the categories that come with dpo.

#[cfg(feature = "hypergraphs")]
mod descriptions;
#[cfg(feature = "presheaves")]
pub(crate) mod fixtures;
#[cfg(feature = "hypergraphs")]
mod hypergraphs;
#[cfg(feature = "jungles")]
mod jungles;
#[cfg(feature = "presheaves")]
mod presheaves;
#[cfg(feature = "hypergraphs")]
pub(crate) mod signatures;
#[cfg(feature = "presheaves")]
mod simple_graphs;
