//! Computations that have no result.

use std::fmt;

use dpo_category::{Limit, Stopped};
use itertools::Itertools;

use super::{RateFault, ValueFault};
use crate::{GraphError, Name, Value};

/// A computation that has no result, such as an overflow or a division by zero; or an edge that breaks
/// the grammar's declarations.
///
/// ```
/// use dpo_hypergraph::engine::{Engine, RunOptions};
/// use dpo_hypergraph::{Clause, Expr, Grammar, Hypergraph, Operator, ValueErrorKind, ValueFault, edge};
///
/// let item = edge("v", ["a"], []).with_value(Expr::binary(1, Operator::Divide, 0));
/// let grammar = Grammar::builder().rule("r", [Clause::Create(vec![item])]).build()?;
/// let error = Engine::new(&grammar).run(&Hypergraph::default(), RunOptions::default()).unwrap_err();
/// assert_eq!(error.kind(), ValueErrorKind::DivisionByZero);
/// assert_eq!(*error.cause, ValueFault::DivisionByZero(1.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ValueError {
    /// The rule in which it happened; empty if it was in none.
    pub rule: Name,
    /// What went wrong, with the operands.
    pub cause: Box<ValueFault>,
}

/// What a [`ValueError`] is about: the group that its [cause](ValueFault) belongs to.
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

impl Cause {
    /// An element would have all these as its value `label`.
    pub(crate) fn two_values<'a>(label: &Name, values: impl Iterator<Item = &'a Value>) -> Self {
        let values = values.sorted().take(2).cloned().collect();
        ValueFault::TwoValues {
            label: label.clone(),
            values,
        }
        .into()
    }

    /// The same, met while a rate was computed.
    pub(crate) fn in_rate(self) -> Self {
        match *self.0 {
            Stopped::Limit(limit) => limit.into(),
            Stopped::Failed(error) => RateFault::Failed(error.cause).into(),
        }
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

impl<F: Into<ValueFault>> From<F> for Cause {
    #[cold]
    fn from(fault: F) -> Self {
        ValueError::new(fault).into()
    }
}

impl ValueError {
    pub(crate) fn new(cause: impl Into<ValueFault>) -> Self {
        Self {
            rule: Name::default(),
            cause: Box::new(cause.into()),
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
        self.cause.kind()
    }
}

impl fmt::Display for ValueError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.rule.is_empty() {
            write!(f, "in rule `{}`: ", self.rule)?;
        }
        self.cause.fmt(f)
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
        Self::new(ValueFault::IllTypedGraph(error))
    }
}
