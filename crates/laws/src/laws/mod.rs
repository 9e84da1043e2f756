//! The laws. Each draws a diagram, and says whether the case was non-trivial.

pub(crate) mod adhesive;
pub(crate) mod basic;
pub(crate) mod limits;
pub(crate) mod rewriting;
pub(crate) mod theorems;
