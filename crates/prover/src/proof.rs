//! Proofs, as plain data. Rules and symbols are given by their numbers.

pub use crate::grammars::{Breach, GrammarProof, Loop, Measures, Run, RunStep};
#[cfg(feature = "terms")]
pub use crate::terms::proof::*;
