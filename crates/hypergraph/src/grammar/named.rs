//! Finding a condition by the name that a user gives.

use std::fmt;

use super::Grammar;
use crate::{Hint, Name};

/// A name is not that of a condition on whole graphs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NoSuchCondition {
    /// The name.
    pub name: Name,
    /// Whether it is that of a condition with parameters.
    pub has_parameters: bool,
    /// A name that it may be a misspelling of.
    pub hint: Hint,
}

impl fmt::Display for NoSuchCondition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, hint, .. } = self;
        if self.has_parameters {
            write!(
                f,
                "the condition `{name}` has parameters; name one without, which may call it"
            )
        } else {
            write!(f, "there is no condition `{name}`{hint}")
        }
    }
}

impl std::error::Error for NoSuchCondition {}

impl Grammar {
    /// The index in [`conditions`](Self::conditions) of the one with this name.
    ///
    /// ```
    /// let grammar = dpo_hypergraph::Grammar::builder().condition("safe", []).build()?;
    /// assert_eq!(grammar.condition_named("safe"), Ok(0));
    /// assert_eq!(grammar.condition_named("sfae").unwrap_err().to_string(), "there is no condition `sfae`; did you mean `safe`?");
    /// # Ok::<(), dpo_hypergraph::GrammarError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is none.
    pub fn condition_named(&self, name: &str) -> Result<usize, NoSuchCondition> {
        let names = || self.conditions().iter().map(|own| own.name());
        names().position(|own| own == name).ok_or_else(|| {
            let name = Name::from(name);
            NoSuchCondition {
                has_parameters: self
                    .conditions_with_parameters()
                    .iter()
                    .any(|(own, _)| *own == name),
                hint: Hint::among(&name, names()),
                name,
            }
        })
    }
}
