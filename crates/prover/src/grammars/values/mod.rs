//! Reasoning on the values of a grammar, as unbounded integers.

mod claim;
mod scene;
mod solver;
mod sum;

pub(super) use claim::Claim;
pub(super) use scene::{Bindings, Bound, Scene, has_walk};
pub(super) use sum::Sum;
