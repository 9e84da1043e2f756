//! What a rule means: its steps, found by exhaustive search and made by the constructions of `dpo_category`.
//!
//! This is the reference that the engine is tested against, and by which derivations are replayed. `matches` finds the
//! matches of a pattern. At each, the rule is a plain span in the category of the signature: an instance from `spans`, or
//! one that `amalgamation` puts together from the matches of all blocks. `steps` applies it.

mod amalgamation;
mod matches;
mod spans;
mod steps;

pub(super) use spans::{Part, inclusion};
