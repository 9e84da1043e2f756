//! What can be wrong with the declarations of a grammar.

use crate::{Name, Place};

/// The name at fault, and the cause.
pub(crate) type Fault = (Name, String);

pub(crate) const ONLY_CONDITIONS: &str = "a condition may hold only `forbid`, `require` and `when`";

/// Why some declarations are not a grammar.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in `{declaration}`: {cause}")]
#[non_exhaustive]
pub struct GrammarError {
    /// The rule, condition, program or graph at fault.
    pub declaration: Name,
    /// The name in it that is at fault; empty if there is none.
    pub subject: Name,
    /// What is wrong.
    pub cause: String,
}

impl GrammarError {
    /// For the crates that encode grammars.
    #[doc(hidden)]
    pub fn new(declaration: Name, subject: Name, cause: String) -> Self {
        Self {
            declaration,
            subject,
            cause,
        }
    }

    pub(crate) fn at(declaration: &Name, (subject, cause): Fault) -> Self {
        Self::new(declaration.clone(), subject, cause)
    }

    /// An error about a declaration as a whole.
    pub(crate) fn about(declaration: &Name, cause: String) -> Self {
        Self::new(declaration.clone(), declaration.clone(), cause)
    }

    /// Where the subject stands, or else the declaration, if they were read from a file.
    pub fn place(&self) -> Option<&Place> {
        self.subject.place().or(self.declaration.place())
    }
}
