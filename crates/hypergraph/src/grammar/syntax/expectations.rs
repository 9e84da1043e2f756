//! What the author of a model expects of it.

use crate::{Name, Place};

/// A test of a grammar from its start graph. The grammar only carries it, and nothing else depends on it.
///
/// ```
/// use dpo_hypergraph::{Expectation, Expected, Grammar};
///
/// let grammar = Grammar::builder().expectation(Expectation::new(Expected::States(1), None)).build()?;
/// assert_eq!(grammar.expectations()[0].expected, Expected::States(1));
/// # Ok::<(), dpo_hypergraph::GrammarError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Expectation {
    /// What should be so.
    pub expected: Expected,
    /// Where it stands, if it was read from a file.
    pub place: Option<Place>,
}

impl Expectation {
    /// The expectation that stands at `place`.
    pub fn new(expected: Expected, place: Option<Place>) -> Self {
        Self { expected, place }
    }
}

/// What an [`Expectation`] says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expected {
    /// There are exactly so many states.
    States(u64),
    /// The condition with this name holds in every state.
    Invariant(Name),
    /// This formula of LTL is true.
    Ltl(String),
    /// This formula of CTL is true.
    Ctl(String),
    /// A run ends in the graph with this name, or in one that satisfies the condition with this name.
    Result(Name),
}
