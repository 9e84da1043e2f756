//! What operators, functions and folds make of values.

use std::cmp::Ordering;

use super::{Cause, Java, ValueFault};
use crate::Value;
use crate::grammar::syntax::Fold;

/// The longest string that concatenation may make, in bytes, and the longest list.
pub(super) const LONGEST: usize = 1 << 24;

/// A [function](crate::Function) that reads only its arguments, all of them values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Builtin {
    /// `abs`.
    Abs,
    /// `min`.
    Min,
    /// `max`.
    Max,
    /// `int`.
    Int,
    /// `real`.
    Real,
    /// `string`.
    String,
    /// `wrap`.
    Wrap,
    /// `length`.
    Length,
    /// `slice`.
    Slice,
    /// `letters`.
    Letters,
    /// `substring`.
    Substring,
    /// `exp`.
    Exp,
    /// `log`.
    Log,
    /// `pow`.
    Pow,
    /// One of the functions that start with `java_`.
    Java(Java),
}

impl Builtin {
    /// Its name in .hgr.
    pub fn name(self) -> &'static str {
        match self {
            Self::Abs => "abs",
            Self::Min => "min",
            Self::Max => "max",
            Self::Int => "int",
            Self::Real => "real",
            Self::String => "string",
            Self::Wrap => "wrap",
            Self::Length => "length",
            Self::Slice => "slice",
            Self::Letters => "letters",
            Self::Substring => "substring",
            Self::Exp => "exp",
            Self::Log => "log",
            Self::Pow => "pow",
            Self::Java(function) => function.name(),
        }
    }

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
            (Self::Exp, [number]) => number.as_number().map(libm::exp).and_then(Value::real),
            (Self::Log, [number]) => number.as_number().map(libm::log).and_then(Value::real),
            (Self::Pow, [base, exponent]) => {
                let both = base.as_number().zip(exponent.as_number());
                both.and_then(|(base, exponent)| Value::real(libm::pow(base, exponent)))
            }
            (Self::Java(function), _) => function.apply(arguments),
            _ => None,
        };
        result.ok_or_else(|| ValueFault::WrongArguments(self, arguments.to_vec()).into())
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
            (None, _) => return Err(ValueFault::NoValues.into()),
        };
        values.try_fold(first, |one, other| match self {
            Self::Sum => Arithmetic::Add.apply(one, other),
            Self::Product => Arithmetic::Multiply.apply(one, other),
            Self::Min => Builtin::Min.apply(&[one, other]),
            Self::Max => Builtin::Max.apply(&[one, other]),
        })
    }
}

/// An [operator](crate::Operator) that tests two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// `==`. An integer equals no real.
    Equal,
    /// `!=`.
    NotEqual,
    /// `<`, on numbers or on strings, as are those that follow.
    Less,
    /// `<=`.
    LessOrEqual,
    /// `>`.
    Greater,
    /// `>=`.
    GreaterOrEqual,
}

impl Comparison {
    /// The comparison that says the same with its sides exchanged.
    pub(crate) fn converse(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
        }
    }

    #[inline]
    pub(crate) fn holds(self, left: &Value, right: &Value) -> Result<bool, Cause> {
        Ok(match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => order(left, right)?.is_lt(),
            Self::LessOrEqual => order(left, right)?.is_le(),
            Self::Greater => order(left, right)?.is_gt(),
            Self::GreaterOrEqual => order(left, right)?.is_ge(),
        })
    }
}

#[inline]
fn order(one: &Value, other: &Value) -> Result<Ordering, Cause> {
    match (one, other) {
        (Value::Int(one), Value::Int(other)) => Ok(one.cmp(other)),
        (Value::Text(one), Value::Text(other)) => Ok(one.cmp(other)),
        _ => match one.as_number().zip(other.as_number()) {
            Some((one, other)) => Ok(one.total_cmp(&other)),
            None => Err(ValueFault::Unordered([one.clone(), other.clone()]).into()),
        },
    }
}

/// An [operator](crate::Operator) that makes a value of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Arithmetic {
    /// `+`, on numbers or on strings.
    Add,
    /// `-`.
    Subtract,
    /// `*`.
    Multiply,
    /// `/`, which rounds two integers towards zero.
    Divide,
    /// `/` in a rate. Of two integers it makes an integer if nothing remains, and otherwise a real.
    Quotient,
    /// `%`.
    Remainder,
    /// `:`, on lists.
    Join,
}

impl Arithmetic {
    #[inline]
    pub(super) fn apply(self, left: Value, right: Value) -> Result<Value, Cause> {
        match (self, &left, &right) {
            (Self::Join, ..) => join(left, right),
            (_, &Value::Int(a), &Value::Int(b)) => self.on_integers(a, b),
            (Self::Add, Value::Text(a), Value::Text(b)) => concatenate(a, b),
            _ => match left.as_number().zip(right.as_number()) {
                Some((a, b)) => self.on_reals(a, b),
                None => Err(ValueFault::NotNumbers([left, right]).into()),
            },
        }
    }

    #[inline]
    fn on_integers(self, a: i64, b: i64) -> Result<Value, Cause> {
        let (sign, result) = match self {
            Self::Add => ('+', a.checked_add(b)),
            Self::Subtract => ('-', a.checked_sub(b)),
            Self::Multiply => ('*', a.checked_mul(b)),
            Self::Divide | Self::Quotient | Self::Remainder if b == 0 => {
                return Err(ValueFault::DivisionByZero(Value::Int(a)).into());
            }
            Self::Quotient if a.checked_rem(b) != Some(0) => {
                return self.on_reals(a as f64, b as f64);
            }
            Self::Divide | Self::Quotient => ('/', a.checked_div(b)),
            Self::Remainder => ('%', Some(a.wrapping_rem(b))),
            Self::Join => unreachable!("lists are joined before numbers are looked at"),
        };
        result
            .map(Value::Int)
            .ok_or_else(|| overflow(sign, [a, b].map(Value::Int)))
    }

    fn on_reals(self, a: f64, b: f64) -> Result<Value, Cause> {
        let operand = |number| Value::real(number).expect("the operands are values");
        let (sign, result) = match self {
            Self::Add => ('+', a + b),
            Self::Subtract => ('-', a - b),
            Self::Multiply => ('*', a * b),
            Self::Divide | Self::Quotient | Self::Remainder if b == 0.0 => {
                return Err(ValueFault::DivisionByZero(operand(a)).into());
            }
            Self::Divide | Self::Quotient => ('/', a / b),
            Self::Remainder => ('%', a % b),
            Self::Join => unreachable!("lists are joined before numbers are looked at"),
        };
        Value::real(result).ok_or_else(|| overflow(sign, [a, b].map(operand)))
    }
}

#[cold]
fn overflow(sign: char, operands: [Value; 2]) -> Cause {
    ValueFault::Overflow { sign, operands }.into()
}

fn join(left: Value, right: Value) -> Result<Value, Cause> {
    if left.items().len() + right.items().len() > LONGEST {
        return Err(ValueFault::ListTooLong.into());
    }
    Ok(Value::list([left, right]))
}

fn concatenate(left: &str, right: &str) -> Result<Value, Cause> {
    if left.len() + right.len() > LONGEST {
        return Err(ValueFault::TextTooLong.into());
    }
    Ok(Value::Text(format!("{left}{right}").into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slices_are_cut_to_the_list() {
        let list = Value::list([1, 2, 3].map(Value::Int));
        let slice = |from: i64, to: i64| {
            Builtin::Slice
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
