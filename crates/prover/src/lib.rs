//! Critical pairs; and termination, confluence, equational validity and completion, with checked proofs.
//!
//! A search finds a proof. A separate checker verifies it: for terms with its own terms, matching and unification, and for
//! grammars with the textbook construction and the critical pairs of `dpo-category`, which the search uses too. Only then is
//! the answer YES or NO. Effort is counted in work, not in time, so an answer does not depend on the machine unless the
//! budget cuts in. Without a time limit, a search can take minutes before it gives up.
//!
//! | Feature | Gives | Needs |
//! | --- | --- | --- |
//! | always | [`grammar_pairs`] | |
//! | `proofs` | Termination and confluence of grammars | A SAT solver |
//! | `terms`, default | Those, and the provers for terms | That, and `dpo-jungle` |

// The pairs and each prover use only a part of what they share.
#![cfg_attr(not(feature = "terms"), allow(dead_code, unused_imports))]

mod checked;
#[cfg(feature = "proofs")]
mod effort;
mod fragments;
#[cfg(feature = "proofs")]
mod grammars;
mod joins;
mod pairs;
#[cfg(feature = "proofs")]
pub mod proof;
#[cfg(feature = "proofs")]
mod sat;
mod stages;
#[cfg(feature = "terms")]
mod terms;
mod text;
mod values;
#[cfg(feature = "proofs")]
mod verdict;

#[cfg(feature = "proofs")]
pub use grammars::{Invariance, grammar_invariant};
#[cfg(feature = "proofs")]
pub use grammars::{
    grammar_confluence, grammar_confluence_among, grammar_termination, grammar_termination_among,
};
pub use pairs::{Approximation, GrammarPairs, Inexact, ListedPair, Selection, grammar_pairs};
#[cfg(feature = "terms")]
pub use terms::{
    CompletionError, Model, Orientation, complete, confluence, innermost_termination,
    relative_termination, termination, validity,
};
#[cfg(feature = "proofs")]
pub use verdict::{Answer, Verdict};
