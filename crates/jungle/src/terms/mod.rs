//! Many-sorted terms and term rewriting.

mod signature;
mod substitution;
mod system;
mod term;

pub use signature::{Head, Signature, Sort, Symbol, TermError, Variable};
pub use substitution::Substitution;
pub use system::{Condition, System, TermRule};
pub use term::{Subterm, Term, TermBuilder};
