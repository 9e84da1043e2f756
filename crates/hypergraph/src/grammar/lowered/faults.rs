//! The ways in which a computation or a step can fail, and the words for them.

use std::fmt;

use dpo_category::approaches::Obstacle;
use dpo_category::{Error, Refusal};
use itertools::Itertools;

use super::operations::LONGEST;
use super::{Builtin, ValueErrorKind};
use crate::graphs::declarations;
use crate::{EdgeType, GraphError, Name, Value, ValueType, Violation};

/// What went wrong in a [`ValueError`](crate::ValueError).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueFault {
    /// The result is too large for its type.
    Overflow {
        /// The operator, as it is written.
        sign: char,
        /// Two integers, or two reals.
        operands: [Value; 2],
    },
    /// A list would be too long.
    ListTooLong,
    /// A string would be too long.
    TextTooLong,
    /// This number is divided by zero.
    DivisionByZero(Value),
    /// The function has no result for these arguments.
    WrongArguments(Builtin, Vec<Value>),
    /// Arithmetic does not take these operands.
    NotNumbers([Value; 2]),
    /// These values have no order.
    Unordered([Value; 2]),
    /// A test has this value, which is no truth value.
    NotATruth(Value),
    /// An observable has this value, which is no number.
    NotANumber(Value),
    /// An edge with this label is to be a cost, but its first value is no number.
    NoCost(Name),
    /// A `least` has this value, which is no number.
    NoLeast(Value),
    /// An aggregate asks for the least or the greatest of no values.
    NoValues,
    /// A value of an element would have the wrong type.
    WrongType {
        /// The label of that value.
        label: Name,
        /// Its declared type.
        wanted: ValueType,
        /// What it is given.
        found: Value,
    },
    /// A created edge fits none of the types of its label.
    Misfit {
        /// Its label.
        label: Name,
        /// Its values.
        values: Vec<Value>,
        /// The types of that label.
        declared: Vec<EdgeType>,
    },
    /// The start graph breaks the grammar's declarations.
    IllTypedGraph(GraphError),
    /// This label is symmetric, but the graph has an edge of it with a direction.
    DirectedEdge(Name),
    /// One step would give an element two values.
    TwoValues {
        /// The label of that value.
        label: Name,
        /// The least two.
        values: Vec<Value>,
    },
    /// Nodes of these sorts are merged, and neither sort lies below the other.
    Unmergeable([Name; 2]),
    /// A sesqui-pushout step does not exist, as when its copies would be infinitely many.
    Copies(Refusal<Obstacle>),
    /// The textbook construction refuses a match of the rule.
    Refused(Refusal<Violation>),
    /// The textbook construction was given something that is not a morphism.
    NoMorphism(GraphError),
    /// The grammar has no rule with this index.
    NoSuchRule(usize),
    /// The grammar has no condition with this index.
    NoSuchCondition(usize),
    /// Nodes are to be followed through a transaction, or through steps that are taken back.
    Untracked,
    /// A simulation cannot tell how often the rule applies.
    Rate(RateFault),
}

/// Why a simulation cannot tell how often a rule applies.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RateFault {
    /// It has no rate.
    #[error("it has no rate; write one after its name, as in `rate 1.5`")]
    Missing,
    /// It has a priority.
    #[error("a simulation follows rates, not priorities")]
    Priority,
    /// It applies only with the arguments of a call.
    #[error("it needs arguments, but a simulation runs no program; write a rule for each value")]
    NeedsArguments,
    /// Its rate cannot be computed.
    #[error("in its rate: {0}")]
    Failed(Box<ValueFault>),
    /// A factor of its rate has this value, which is no number.
    #[error("{NEEDED} {}", .0.excerpt())]
    NotANumber(Value),
    /// Its rate is this negative number.
    #[error("{NEEDED} {}", .0.as_number().unwrap_or_default())]
    Negative(Value),
    /// Its rate at one match is infinite.
    #[error("{NEEDED} infinite")]
    Infinite,
    /// The sum of its rates is infinite.
    #[error("the rate of its matches together is infinite")]
    InfiniteTotal,
}

const NEEDED: &str = "a rate must be a finite number that is not negative, but this one is";

impl ValueFault {
    pub(super) fn kind(&self) -> ValueErrorKind {
        match self {
            Self::Overflow { .. } | Self::ListTooLong | Self::TextTooLong => {
                ValueErrorKind::Overflow
            }
            Self::DivisionByZero(_) => ValueErrorKind::DivisionByZero,
            Self::WrongArguments(..)
            | Self::NotNumbers(_)
            | Self::Unordered(_)
            | Self::NotATruth(_)
            | Self::NotANumber(_)
            | Self::NoCost(_)
            | Self::NoLeast(_)
            | Self::NoValues => ValueErrorKind::WrongOperands,
            Self::WrongType { .. }
            | Self::Misfit { .. }
            | Self::IllTypedGraph(_)
            | Self::DirectedEdge(_) => ValueErrorKind::IllTyped,
            Self::TwoValues { .. } => ValueErrorKind::TwoValues,
            Self::Copies(Refusal::Gluing(_)) => ValueErrorKind::InfiniteCopies,
            Self::Rate(_) => ValueErrorKind::BadRate,
            Self::Copies(_)
            | Self::Unmergeable(_)
            | Self::Refused(_)
            | Self::NoMorphism(_)
            | Self::Untracked
            | Self::NoSuchRule(_)
            | Self::NoSuchCondition(_) => ValueErrorKind::Other,
        }
    }

    fn message(&self) -> String {
        let list = |values: &[Value], separator| values.iter().map(Value::excerpt).join(separator);
        match self {
            Self::Overflow {
                sign,
                operands: [a @ Value::Int(_), b],
            } => format!("integer overflow in {a} {sign} {b}"),
            Self::Overflow {
                sign,
                operands: [a, b],
            } => format!("overflow in {a} {sign} {b}"),
            Self::ListTooLong => format!("overflow: a list would have more than {LONGEST} items"),
            Self::TextTooLong => format!("overflow: a string would be longer than {LONGEST} bytes"),
            Self::DivisionByZero(number) => format!("division of {number} by zero"),
            Self::WrongArguments(function, arguments) => format!(
                "cannot compute {}({})",
                function.name(),
                list(arguments, ", ")
            ),
            Self::NotNumbers(operands) => {
                format!("cannot compute with {}", list(operands, " and "))
            }
            Self::Unordered(operands) => format!("cannot order {}", list(operands, " and ")),
            Self::NotATruth(value) => format!("{} is neither true nor false", value.excerpt()),
            Self::NotANumber(value) => format!("an observable must be a number, but this is {}", value.excerpt()),
            Self::NoCost(label) => format!("an edge `{label}` has no number as its first value, so it is no cost"),
            Self::NoLeast(value) => format!("`least` needs a number, but this is {}", value.excerpt()),
            Self::NoValues => "there is no least or greatest of no values".into(),
            Self::WrongType {
                label,
                wanted,
                found,
            } => format!(
                "`{label}` needs a value of the type {wanted}, but is given {}",
                found.excerpt()
            ),
            Self::Misfit {
                label,
                values,
                declared,
            } => format!(
                "the edge `{label}[{}]` does not fit its declaration, {}",
                list(values, ", "),
                declarations(label, declared)
            ),
            Self::IllTypedGraph(error) => {
                format!("the graph breaks the grammar's declarations: {error}")
            }
            Self::DirectedEdge(label) => format!(
                "`{label}` is symmetric, but the graph has it with a direction; pass the graph through `typed`"
            ),
            Self::TwoValues { label, values } => format!(
                "one step would give the same element both {} as `{label}`",
                list(values, " and ")
            ),
            Self::Unmergeable([one, other]) => format!(
                "nodes of the sorts `{one}` and `{other}` cannot be merged, since neither is a subsort of the other"
            ),
            Self::Copies(refusal) => refusal.to_string(),
            Self::Refused(refusal) => refusal.to_string(),
            Self::NoMorphism(error) => error.to_string(),
            Self::Untracked => "fairness for each match cannot follow nodes through a transaction, or where the program takes steps back".into(),
            Self::NoSuchRule(rule) => format!("there is no rule {rule}"),
            Self::NoSuchCondition(condition) => format!("there is no condition {condition}"),
            Self::Rate(fault) => fault.to_string(),
        }
    }
}

impl fmt::Display for ValueFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message())
    }
}

impl From<RateFault> for ValueFault {
    fn from(fault: RateFault) -> Self {
        Self::Rate(fault)
    }
}

impl From<Error> for ValueFault {
    fn from(error: Error) -> Self {
        Self::Refused(error.into())
    }
}

impl From<Refusal<Violation>> for ValueFault {
    fn from(refusal: Refusal<Violation>) -> Self {
        Self::Refused(refusal)
    }
}
