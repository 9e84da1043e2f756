//! From syntax to the lowered form: names become numbers, and sorts are inferred.
//!
//! `variants` fills in each call's arguments and each choice of labels. `levels` then turns the clauses of one variant into
//! its tree of levels; it is the only place that gives a clause its meaning. `programs` compiles the programs last, when
//! all variants have their numbers. A called condition is lowered in the place of its call (`calls`), and `apart` then sees to
//! it that each pattern keeps its own kind of match.

mod apart;
mod calls;
mod constants;
pub(super) mod definitions;
mod error;
mod expressions;
mod levels;
mod messages;
mod parts;
mod patterns;
pub(super) mod programs;
mod resolver;
mod sorts;
mod substitution;
mod tallies;
pub(super) mod variants;

pub use constants::Constants;
pub(super) use error::Fault;
pub use error::{
    Container, Counted, Doubt, EncodingError, GrammarError, ItemKind, Missing, Mistake, Wanted,
};
