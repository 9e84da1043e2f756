//! What operators, functions and folds make of values.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use itertools::Itertools;

use super::Cause;
use super::ValueErrorKind::{DivisionByZero, Overflow, WrongOperands};
use crate::Value;

/// The longest string that concatenation may make, in bytes, and the longest list.
const LONGEST: usize = 1 << 24;

/// A function in an [`Expr`](super::Expr).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Function {
    /// The absolute value of a number.
    Abs,
    /// The lesser of two values.
    Min,
    /// The greater of two values.
    Max,
    /// The second argument if the first is true, and else the third. The other is not evaluated.
    If,
    /// A number rounded towards zero, or a string read as an integer.
    Int,
    /// A number or a string as a real.
    Real,
    /// A value as a string.
    String,
    /// An integer wrapped around to 32 bits. Other values stay as they are.
    Wrap,
    /// The number of items in a list.
    Length,
    /// The items of a list from one position, counted from 0, up to another. Both are cut to its length.
    Slice,
    /// The number of characters in a string.
    Letters,
    /// Like `Slice`, for the characters of a string.
    Substring,
    /// The number of edges that have a node as a target.
    Indegree,
    /// The number of edges that have a node as a source, and have a target.
    Outdegree,
    /// The sort of a node, as a string.
    Sort,
    /// Whether a node has the sort, or a value the type, that the second argument names.
    Is,
    /// Whether some nodes are all different.
    Distinct,
}

/// Each function with its name and its numbers of arguments.
const FUNCTIONS: &[(Function, &str, RangeInclusive<usize>)] = &[
    (Function::Abs, "abs", 1..=1),
    (Function::Min, "min", 2..=2),
    (Function::Max, "max", 2..=2),
    (Function::If, "if", 3..=3),
    (Function::Int, "int", 1..=1),
    (Function::Real, "real", 1..=1),
    (Function::String, "string", 1..=1),
    (Function::Wrap, "wrap", 1..=1),
    (Function::Length, "length", 1..=1),
    (Function::Slice, "slice", 3..=3),
    (Function::Letters, "letters", 1..=1),
    (Function::Substring, "substring", 3..=3),
    (Function::Indegree, "indegree", 1..=1),
    (Function::Outdegree, "outdegree", 1..=1),
    (Function::Sort, "sort", 1..=1),
    (Function::Is, "is", 2..=2),
    (Function::Distinct, "distinct", 2..=100),
];

impl Function {
    /// All of them.
    pub fn all() -> impl Iterator<Item = Self> {
        FUNCTIONS.iter().map(|entry| entry.0)
    }

    /// Its name in .hgr.
    pub fn name(self) -> &'static str {
        FUNCTIONS[self as usize].1
    }

    pub(super) fn arities(self) -> &'static RangeInclusive<usize> {
        &FUNCTIONS[self as usize].2
    }

    /// Applies a function that reads only values.
    pub(super) fn apply(self, arguments: &[Value]) -> Result<Value, Cause> {
        let result = match (self, arguments) {
            (Self::Abs, [Value::Int(number)]) => number.checked_abs().map(Value::Int),
            (Self::Abs, [Value::Real(number)]) => Value::real(f64::from(*number).abs()),
            (Self::Min, [one, other]) => Some(
                if order(one, other)?.is_le() {
                    one
                } else {
                    other
                }
                .clone(),
            ),
            (Self::Max, [one, other]) => Some(
                if order(one, other)?.is_ge() {
                    one
                } else {
                    other
                }
                .clone(),
            ),
            (Self::Int, [Value::Int(number)]) => Some(Value::Int(*number)),
            (Self::Int, [Value::Real(number)]) => i64::try_from(f64::from(*number) as i128)
                .ok()
                .map(Value::Int),
            (Self::Int, [Value::Text(text)]) => text.parse().ok().map(Value::Int),
            (Self::Real, [Value::Text(text)]) => text.parse().ok().and_then(Value::real),
            (Self::Real, [number]) => number.as_number().and_then(Value::real),
            (Self::String, [Value::Text(text)]) => Some(text.clone().into()),
            (Self::String, [other]) => Some(other.to_string().into()),
            (Self::Wrap, [Value::Int(number)]) => Some(Value::Int((*number as i32).into())),
            (Self::Wrap, [other]) => Some(other.clone()),
            (Self::Length, [list]) => Some(Value::Int(list.items().len() as i64)),
            (Self::Slice, [list, Value::Int(from), Value::Int(to)]) => Some(
                match &list.items()[within(*from, *to, list.items().len())] {
                    [only] => only.clone(),
                    items => Value::list(items.iter().cloned()),
                },
            ),
            (Self::Letters, [Value::Text(text)]) => Some(Value::Int(text.chars().count() as i64)),
            (Self::Substring, [Value::Text(text), Value::Int(from), Value::Int(to)]) => {
                let range = within(*from, *to, text.len());
                Some(
                    text.chars()
                        .skip(range.start)
                        .take(range.len())
                        .collect::<String>()
                        .into(),
                )
            }
            _ => None,
        };
        result.ok_or_else(|| {
            WrongOperands.because(format!(
                "cannot compute {}({})",
                self.name(),
                arguments.iter().map(Value::excerpt).format(", ")
            ))
        })
    }
}

fn within(from: i64, to: i64, length: usize) -> std::ops::Range<usize> {
    let from = from.clamp(0, length as i64);
    from as usize..to.clamp(from, length as i64) as usize
}

/// How an [`Expr::Fold`](super::Expr::Fold) makes one value of many.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Fold {
    /// Their sum; 0 if there are none.
    Sum,
    /// Their product; 1 if there are none.
    Product,
    /// The least. There must be one.
    Min,
    /// The greatest. There must be one.
    Max,
}

impl Fold {
    pub(crate) fn apply(self, mut values: Vec<Value>) -> Result<Value, Cause> {
        // Rounding and overflow must not depend on the order in which a search finds them.
        values.sort_unstable();
        let mut values = values.into_iter();
        let first = match (values.next(), self) {
            (Some(first), _) => first,
            (None, Self::Sum) => Value::Int(0),
            (None, Self::Product) => Value::Int(1),
            (None, _) => {
                return Err(
                    WrongOperands.because("there is no least or greatest of no values".into())
                );
            }
        };
        values.try_fold(first, |one, other| match self {
            Self::Sum => compute(Operator::Add, one, other),
            Self::Product => compute(Operator::Multiply, one, other),
            Self::Min => Function::Min.apply(&[one, other]),
            Self::Max => Function::Max.apply(&[one, other]),
        })
    }
}

#[inline]
pub(super) fn compare(operator: Operator, left: &Value, right: &Value) -> Result<bool, Cause> {
    Ok(match operator {
        Operator::Equal => left == right,
        Operator::NotEqual => left != right,
        Operator::Less => order(left, right)?.is_lt(),
        Operator::LessOrEqual => order(left, right)?.is_le(),
        Operator::Greater => order(left, right)?.is_gt(),
        _ => order(left, right)?.is_ge(),
    })
}

#[inline]
pub(super) fn order(one: &Value, other: &Value) -> Result<Ordering, Cause> {
    match (one, other) {
        (Value::Int(one), Value::Int(other)) => Ok(one.cmp(other)),
        (Value::Text(one), Value::Text(other)) => Ok(one.cmp(other)),
        _ => match one.as_number().zip(other.as_number()) {
            Some((one, other)) => Ok(one.total_cmp(&other)),
            None => Err(WrongOperands.because(format!(
                "cannot order {} and {}",
                one.excerpt(),
                other.excerpt()
            ))),
        },
    }
}

/// Applies an operator that gives no truth value.
#[inline]
pub(super) fn compute(operator: Operator, left: Value, right: Value) -> Result<Value, Cause> {
    match (operator, &left, &right) {
        (Operator::Join, ..) if left.items().len() + right.items().len() > LONGEST => Err(Overflow
            .because(format!(
                "overflow: a list would have more than {LONGEST} items"
            ))),
        (Operator::Join, ..) => Ok(Value::list([left, right])),
        (_, &Value::Int(a), &Value::Int(b)) => on_integers(operator, a, b),
        (Operator::Add, Value::Text(a), Value::Text(b)) if a.len() + b.len() > LONGEST => {
            Err(Overflow.because(format!(
                "overflow: a string would be longer than {LONGEST} bytes"
            )))
        }
        (Operator::Add, Value::Text(a), Value::Text(b)) => {
            Ok(Value::Text(format!("{a}{b}").into()))
        }
        _ => match left.as_number().zip(right.as_number()) {
            Some((a, b)) => on_reals(operator, a, b),
            None => Err(WrongOperands.because(format!(
                "cannot compute with {} and {}",
                left.excerpt(),
                right.excerpt()
            ))),
        },
    }
}

/// The exact quotient. That of two integers is an integer if nothing remains, and otherwise a real.
pub(super) fn quotient(left: Value, right: Value) -> Result<Value, Cause> {
    match (&left, &right) {
        (&Value::Int(a), &Value::Int(b)) if b != 0 && a.checked_rem(b) != Some(0) => {
            on_reals(Operator::Divide, a as f64, b as f64)
        }
        _ => compute(Operator::Divide, left, right),
    }
}

#[inline]
fn on_integers(operator: Operator, a: i64, b: i64) -> Result<Value, Cause> {
    let (sign, result) = match operator {
        Operator::Add => ('+', a.checked_add(b)),
        Operator::Subtract => ('-', a.checked_sub(b)),
        Operator::Multiply => ('*', a.checked_mul(b)),
        _ if b == 0 => return Err(DivisionByZero.because(format!("division of {a} by zero"))),
        Operator::Divide => ('/', a.checked_div(b)),
        _ => ('%', Some(a.wrapping_rem(b))),
    };
    result
        .map(Value::Int)
        .ok_or_else(|| Overflow.because(format!("integer overflow in {a} {sign} {b}")))
}

fn on_reals(operator: Operator, a: f64, b: f64) -> Result<Value, Cause> {
    let (sign, result) = match operator {
        Operator::Add => ('+', a + b),
        Operator::Subtract => ('-', a - b),
        Operator::Multiply => ('*', a * b),
        _ if b == 0.0 => return Err(DivisionByZero.because(format!("division of {a:?} by zero"))),
        Operator::Divide => ('/', a / b),
        _ => ('%', a % b),
    };
    Value::real(result).ok_or_else(|| Overflow.because(format!("overflow in {a:?} {sign} {b:?}")))
}

/// An operator on two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Operator {
    /// Addition of numbers, or concatenation of strings.
    Add,
    /// Subtraction.
    Subtract,
    /// Multiplication.
    Multiply,
    /// Division. On two integers it rounds towards zero.
    Divide,
    /// The remainder of that division.
    Remainder,
    /// Equality of two values or two nodes.
    Equal,
    /// Inequality of two values or two nodes.
    NotEqual,
    /// `<`, on two numbers or two strings.
    Less,
    /// `<=`.
    LessOrEqual,
    /// `>`.
    Greater,
    /// `>=`.
    GreaterOrEqual,
    /// Conjunction; the right side is evaluated only if it matters.
    And,
    /// Disjunction; likewise.
    Or,
    /// Concatenation of lists.
    Join,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_is_in_the_order_of_the_functions() {
        assert!(
            Function::all()
                .enumerate()
                .all(|(index, function)| function as usize == index)
        );
    }

    #[test]
    fn slices_are_cut_to_the_list() {
        let list = Value::list([1, 2, 3].map(Value::Int));
        let slice = |from: i64, to: i64| {
            Function::Slice
                .apply(&[list.clone(), from.into(), to.into()])
                .unwrap()
                .to_string()
        };
        assert_eq!(
            [slice(-1, 2), slice(2, 9), slice(2, 1)],
            ["1 : 2", "3", "[]"]
        );
    }
}
