//! Computations that have no result.

use std::fmt;

use dpo_category::{Limit, Stopped};
use itertools::Itertools;

use crate::{GraphError, Name, Value};

/// A computation that has no result, such as an overflow or a division by zero; or an edge that breaks
/// the grammar's declarations.
///
/// ```
/// use dpo_hypergraph::engine::{Engine, RunOptions};
/// use dpo_hypergraph::{Clause, Expr, Grammar, Hypergraph, Operator, ValueErrorKind, edge};
///
/// let item = edge("v", ["a"], []).with_value(Expr::binary(1, Operator::Divide, 0));
/// let grammar = Grammar::builder().rule("r", [Clause::Create(vec![item])]).build()?;
/// let error = Engine::new(&grammar).run(&Hypergraph::default(), RunOptions::default()).unwrap_err();
/// assert_eq!(error.kind(), ValueErrorKind::DivisionByZero);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ValueError {
    /// The rule in which it happened; empty if it was in none.
    pub rule: Name,
    /// What went wrong, with the operands.
    pub cause: String,
    kind: ValueErrorKind,
}

/// What a [`ValueError`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueErrorKind {
    /// An integer or a string is too large.
    Overflow,
    /// A division by zero, or its remainder.
    DivisionByZero,
    /// An operator does not take such values.
    WrongOperands,
    /// A graph or a created edge breaks the grammar's declarations.
    IllTyped,
    /// Cloning would make infinitely many copies, or too many to tell.
    InfiniteCopies,
    /// Anything else.
    Other,
    /// In a simulation, a rate is missing, negative or infinite, or cannot be computed.
    BadRate,
    /// Over a schema, the matches of blocks give one value of one element two different new values.
    TwoValues,
}

/// Why an evaluation has no value, before its rule is known. It is one word, since every evaluation may return one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cause(Box<Stopped<ValueError>>);

impl ValueErrorKind {
    #[cold]
    pub(crate) fn because(self, text: String) -> Cause {
        ValueError::new(self, text).into()
    }
}

impl Cause {
    /// An element would have all these as its value `label`.
    pub(crate) fn two_values<'a>(label: &Name, values: impl Iterator<Item = &'a Value>) -> Self {
        let values = values.sorted().take(2).map(Value::excerpt).join(" and ");
        ValueErrorKind::TwoValues.because(format!(
            "one step would give the same element both {values} as `{label}`"
        ))
    }

    /// The limit, if it was the budget that stopped the computation.
    pub(crate) fn limit(&self) -> Option<Limit> {
        match *self.0 {
            Stopped::Limit(limit) => Some(limit),
            Stopped::Failed(_) => None,
        }
    }

    pub(crate) fn in_rule(self, rule: &Name) -> Stopped<ValueError> {
        match *self.0 {
            Stopped::Limit(limit) => Stopped::Limit(limit),
            Stopped::Failed(error) => Stopped::Failed(error.in_rule(rule)),
        }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl From<Limit> for Cause {
    fn from(limit: Limit) -> Self {
        Self(Box::new(Stopped::Limit(limit)))
    }
}

impl From<ValueError> for Cause {
    fn from(error: ValueError) -> Self {
        Self(Box::new(Stopped::Failed(error)))
    }
}

impl From<String> for Cause {
    fn from(text: String) -> Self {
        ValueErrorKind::Other.because(text)
    }
}

impl ValueError {
    pub(crate) fn new(kind: ValueErrorKind, cause: String) -> Self {
        Self {
            rule: Name::default(),
            cause,
            kind,
        }
    }

    pub(crate) fn in_rule(self, rule: &Name) -> Self {
        Self {
            rule: rule.clone(),
            ..self
        }
    }

    /// What it is about.
    pub fn kind(&self) -> ValueErrorKind {
        self.kind
    }
}

impl fmt::Display for ValueError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.rule.is_empty() {
            write!(f, "in rule `{}`: ", self.rule)?;
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for ValueError {}

impl From<ValueError> for Stopped<ValueError> {
    fn from(error: ValueError) -> Self {
        Self::Failed(error)
    }
}

impl From<GraphError> for ValueError {
    fn from(error: GraphError) -> Self {
        let cause = format!("the graph breaks the grammar's declarations: {error}");
        Self::new(ValueErrorKind::IllTyped, cause)
    }
}
