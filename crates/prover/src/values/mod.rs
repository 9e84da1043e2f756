//! Reasoning on the values of a grammar, as unbounded integers.
//!
//! Here no computation fails: sums do not overflow, and where an operation would end in an error it has some result.
//! Each step of the grammar is a step in this sense too, and each of its normal forms is one. So what is proved of
//! termination and confluence holds for the runs without an error.

mod claim;
mod codes;
mod failures;
mod scene;
mod solver;
mod sum;

pub(crate) use claim::Claim;
pub(crate) use failures::may_fail;
pub(crate) use scene::{Bindings, Bound, Scene, evaluate, with_constants};
pub(crate) use solver::{Decision, Model, decide};
pub(crate) use sum::Sum;
