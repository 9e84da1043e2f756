//! What operators, functions and folds make of values.

use std::cmp::Ordering;

use itertools::Itertools;

use super::Cause;
use super::ValueErrorKind::{DivisionByZero, Overflow, WrongOperands};
use crate::Value;
use crate::grammar::syntax::{Fold, Function, Operator};

/// The longest string that concatenation may make, in bytes, and the longest list.
const LONGEST: usize = 1 << 24;

impl Function {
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

#[cfg(test)]
mod tests {
    use super::*;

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
