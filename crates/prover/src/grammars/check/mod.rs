//! The checker of proofs about grammars.
//!
//! A search may be clever, and wrong. So a proof is plain data, and this folder verifies it once more, as simply as it can.
//! It reads the [lowered rules](dpo_hypergraph::lowered) itself, and has its own reasoning on [values]. With the search it
//! shares only what defines a step: the lowering, the constructions of the category, and those on
//! [fragments](crate::fragments) with the [stages](crate::stages) of a program.

pub(super) mod confluence;
pub(super) mod invariant;
pub(super) mod termination;
pub(super) mod values;
