//! Many-sorted terms and term rewriting.

mod error;
mod names;
mod signature;
mod substitution;
mod system;
mod term;

pub use error::{RuleFault, TermError};
pub use signature::{Head, Signature, Sort, Symbol, Variable};
pub use substitution::Substitution;
pub use system::{Condition, System, TermRule};
pub use term::{Subterm, Term, TermBuilder};
