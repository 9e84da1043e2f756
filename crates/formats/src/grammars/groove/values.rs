//! What GROOVE's operations make of values, as expressions.

use dpo_hypergraph::ValueType::{Bool, Int, Real, Text};
use dpo_hypergraph::{Expr, Function, Operator, Value, ValueType};
use itertools::Itertools;

use super::operations::Operation;
use crate::grammars::logic::{call, equal, named, not};

/// Two reals are equal if they differ by about this much of their size.
const TOLERANCE: f64 = 1e-7;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Algebra {
    /// Integers of 32 bits that wrap around, and reals that are compared approximately.
    #[default]
    Java,
    /// Integers that do not wrap. Beyond 64 bits they are an error.
    Big,
    /// One value of each type.
    Point,
}

/// A value of GROOVE. A division by zero gives an error value there, and so does every operation that gets one.
#[derive(Clone)]
pub(super) struct Computed {
    /// It can be evaluated where the failure does not hold.
    pub(super) value: Expr,
    /// The test for the error value, if that is possible.
    pub(super) failure: Option<Expr>,
}

impl From<Expr> for Computed {
    fn from(value: Expr) -> Self {
        Self {
            value,
            failure: None,
        }
    }
}

impl Computed {
    /// Its value, or `error` where it fails.
    pub(super) fn or(self, error: impl Into<Expr>) -> Expr {
        match self.failure {
            Some(failure) => call(Function::If, [failure, error.into(), self.value]),
            None => self.value,
        }
    }

    /// The test that it is true, which the error value is not.
    pub(super) fn is_true(&self) -> Expr {
        match &self.failure {
            Some(failure) => Expr::binary(not(failure.clone()), Operator::And, self.value.clone()),
            None => self.value.clone(),
        }
    }
}

/// Each type has one error value. Here it is a list, which no other value of GROOVE is.
pub(super) fn error_value(sort: ValueType) -> Value {
    Value::list(["error".into(), sort.to_string().into()])
}

/// The value of a type where none is given.
pub(super) fn default_value(sort: ValueType) -> Value {
    match sort {
        Int => Value::Int(0),
        Bool => Value::Bool(false),
        Real => Value::real(0.0).expect("zero is finite"),
        _ => "".into(),
    }
}

/// The one value of a type in the point algebra. Every test holds there, so its truth value is true.
pub(super) fn point(sort: ValueType) -> Value {
    match sort {
        Bool => Value::Bool(true),
        _ => default_value(sort),
    }
}

/// The test that `value` has the type `sort`.
pub(super) fn has_type(value: Expr, sort: ValueType) -> Expr {
    call(Function::Is, [value, named(sort.to_string())])
}

/// The test that one of `tests` holds, which are tried in their order; `None` if there is none.
pub(super) fn any_of(tests: impl IntoIterator<Item = Expr>) -> Option<Expr> {
    let tests = tests.into_iter();
    tests.tree_reduce(|one, other| Expr::binary(one, Operator::Or, other))
}

impl Algebra {
    /// `value` as one of the type `sort`, if that is given.
    pub(super) fn constant(self, value: Value, sort: Option<ValueType>) -> Result<Value, String> {
        let value = match (sort, value.as_number()) {
            (Some(Real), Some(number)) => Value::real(number).unwrap_or(value),
            _ => value,
        };
        match (self, &value) {
            _ if sort.is_some_and(|sort| sort != ValueType::of(&value)) => {
                Err(format!("{value} has the wrong type"))
            }
            (Self::Point, _) => Ok(point(ValueType::of(&value))),
            (Self::Java, &Value::Int(number)) => Ok(Value::Int((number as i32).into())),
            (Self::Big, Value::Real(_)) => Err("not supported: reals in the algebra `big`".into()),
            _ => Ok(value),
        }
    }

    pub(super) fn wrapped(self, value: Expr, sort: ValueType) -> Expr {
        if self == Self::Java && sort == Int {
            call(Function::Wrap, [value])
        } else {
            value
        }
    }

    /// Applies an operation of the type `owner` to operands that fit it. All are computed, even those of `ite` and `|`.
    pub(super) fn apply(
        self,
        operation: Operation,
        owner: ValueType,
        operands: Vec<Computed>,
    ) -> Computed {
        let failures = operands.iter().filter_map(|own| own.failure.clone());
        let mut failures = failures.collect_vec();
        let operands = operands.into_iter().map(|own| own.value).collect_vec();
        let zero = default_value(owner);
        if operation.divides() && !matches!(&operands[1], Expr::Value(own) if *own != zero) {
            failures.push(equal(operands[1].clone(), zero));
        }
        Computed {
            value: self.result(operation, owner, operands),
            failure: any_of(failures),
        }
    }

    fn result(self, operation: Operation, owner: ValueType, mut operands: Vec<Expr>) -> Expr {
        let first = operands[0].clone();
        let binary = |operator| Expr::binary(operands[0].clone(), operator, operands[1].clone());
        match operation {
            Operation::Arithmetic(operator) => self.wrapped(binary(operator), owner),
            Operation::Comparison(operator) => {
                comparison(first, operator, operands.remove(1), owner)
            }
            Operation::Connective(operator) => binary(operator),
            Operation::Negate => self.wrapped(Expr::binary(0, Operator::Subtract, first), owner),
            Operation::Abs => self.wrapped(call(Function::Abs, [first]), owner),
            Operation::Min => Expr::Call(Function::Min, operands),
            Operation::Max => Expr::Call(Function::Max, operands),
            Operation::IfThenElse => Expr::Call(Function::If, operands),
            Operation::Not => not(first),
            Operation::Cast(result) => self.cast(first, owner, result),
            Operation::Denotes(sort) => denotes(first, sort),
            Operation::Length => call(Function::JavaLength, [first]),
            Operation::Substring => Expr::Call(Function::JavaSubstring, operands),
            Operation::Suffix => {
                operands.push(call(Function::JavaLength, [first]));
                Expr::Call(Function::JavaSubstring, operands)
            }
            Operation::Lookup => Expr::Call(Function::JavaIndex, operands),
        }
    }

    fn cast(self, value: Expr, from: ValueType, to: ValueType) -> Expr {
        match (from, to) {
            (_, Text) => call(Function::JavaString, [value]),
            (_, Bool) => equal(value, Value::from("true")),
            (Int, _) => call(Function::Real, [value]),
            (Real, _) => call(Function::JavaInt, [value]),
            // Java would read more than 32 bits, and `int` stops the run where it cannot.
            _ if self == Self::Big => call(Function::Int, [value]),
            _ => {
                let number = read_number(value, to);
                let is_number = has_type(number.clone(), to);
                call(Function::If, [is_number, number, default_value(to).into()])
            }
        }
    }
}

fn read_number(text: Expr, sort: ValueType) -> Expr {
    match sort {
        Int => call(Function::JavaInt, [text]),
        _ => call(Function::JavaReal, [text]),
    }
}

/// The test that `text` spells a value of the type `sort`.
fn denotes(text: Expr, sort: ValueType) -> Expr {
    if sort != Bool {
        return has_type(read_number(text, sort), sort);
    }
    let [one, other] = ["true", "false"].map(|word| equal(text.clone(), Value::from(word)));
    Expr::binary(one, Operator::Or, other)
}

fn comparison(one: Expr, operator: Operator, other: Expr, sort: ValueType) -> Expr {
    let exact = Expr::binary(one.clone(), operator, other.clone());
    match (sort, operator) {
        (Real, Operator::Equal) => is_close(one, other),
        (Real, Operator::NotEqual) => not(is_close(one, other)),
        (Real, Operator::LessOrEqual | Operator::GreaterOrEqual) => {
            Expr::binary(exact, Operator::Or, is_close(one, other))
        }
        (Real, _) => Expr::binary(exact, Operator::And, not(is_close(one, other))),
        (_, Operator::Equal | Operator::NotEqual) | (Int, _) => exact,
        _ => Expr::binary(call(Function::JavaCompare, [one, other]), operator, 0),
    }
}

fn is_close(one: Expr, other: Expr) -> Expr {
    let size = |value: Expr| call(Function::Abs, [value]);
    let tolerance = Value::real(TOLERANCE).expect("it is finite");
    let sizes = Expr::binary(size(one.clone()), Operator::Add, size(other.clone()));
    let scale = Expr::binary(sizes, Operator::Add, tolerance.clone());
    Expr::binary(
        size(Expr::binary(one, Operator::Subtract, other)),
        Operator::LessOrEqual,
        Expr::binary(scale, Operator::Multiply, tolerance),
    )
}
