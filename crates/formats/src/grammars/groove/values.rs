//! GROOVE's operations on values.

use dpo_hypergraph::{Expr, Function, Operator, Value, ValueType};

use crate::grammars::infix::{self, Infix};
use crate::grammars::logic::{call, not};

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

/// An expression, and its type if that is known.
pub(super) type Typed = (Expr, Option<ValueType>);

/// The one value of a type in the point algebra.
pub(super) fn point(sort: ValueType) -> Value {
    match sort {
        ValueType::Int => Value::Int(0),
        ValueType::Bool => Value::Bool(true),
        ValueType::Real => Value::real(0.0).expect("zero is finite"),
        _ => "".into(),
    }
}

impl Algebra {
    /// `value` as one of the type `sort`, if that is given.
    pub(super) fn constant(self, value: Value, sort: Option<ValueType>) -> Result<Value, String> {
        let value = match (sort, value.as_number()) {
            (Some(ValueType::Real), Some(number)) => Value::real(number).unwrap_or(value),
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

    /// Reads a constant.
    pub(super) fn literal(self, text: &str, mut sort: Option<ValueType>) -> Result<Value, String> {
        let mut parsed = infix::parse(text)?;
        while let Infix::Typed(own, inner) = parsed {
            sort = Some(own);
            parsed = *inner;
        }
        match parsed {
            Infix::Literal(value) => self.constant(value, sort),
            _ => Err(format!(
                "not supported: the expression `{text}` where a constant is needed"
            )),
        }
    }

    pub(super) fn wrapped(self, value: Expr, sort: Option<ValueType>) -> Expr {
        if self == Self::Java && sort.is_none_or(|sort| sort == ValueType::Int) {
            call(Function::Wrap, [value])
        } else {
            value
        }
    }

    /// Applies the operation `name`, which belongs to the type `sort` if that is given.
    pub(super) fn apply(
        self,
        name: &str,
        sort: Option<ValueType>,
        operands: Vec<Typed>,
    ) -> Result<Typed, String> {
        let sort = sort.or_else(|| operands.iter().rev().take(2).find_map(|operand| operand.1));
        let operands: Vec<Expr> = operands.into_iter().map(|operand| operand.0).collect();
        let unary = |function: Function, sort: ValueType| {
            (Expr::Call(function, operands.clone()), Some(sort))
        };
        Ok(match (name, &operands[..]) {
            ("add" | "concat" | "sub" | "mul" | "div" | "mod", [one, other]) => {
                let operator = match name {
                    "sub" => Operator::Subtract,
                    "mul" => Operator::Multiply,
                    "div" => Operator::Divide,
                    "mod" => Operator::Remainder,
                    _ => Operator::Add,
                };
                (
                    self.wrapped(Expr::binary(one.clone(), operator, other.clone()), sort),
                    sort,
                )
            }
            ("neg", [one]) => (
                self.wrapped(Expr::binary(0, Operator::Subtract, one.clone()), sort),
                sort,
            ),
            ("abs", [_]) => (
                self.wrapped(Expr::Call(Function::Abs, operands), sort),
                sort,
            ),
            ("min", [_, _]) => (Expr::Call(Function::Min, operands), sort),
            ("max", [_, _]) => (Expr::Call(Function::Max, operands), sort),
            ("ite", [_, _, _]) => (Expr::Call(Function::If, operands), sort),
            ("not", [one]) => (not(one.clone()), Some(ValueType::Bool)),
            ("and", [one, other]) => (
                Expr::binary(one.clone(), Operator::And, other.clone()),
                Some(ValueType::Bool),
            ),
            ("or", [one, other]) => (
                Expr::binary(one.clone(), Operator::Or, other.clone()),
                Some(ValueType::Bool),
            ),
            ("eq" | "neq" | "lt" | "le" | "gt" | "ge", [one, other]) => {
                (comparison(name, one, other, sort), Some(ValueType::Bool))
            }
            ("toReal", [_]) => unary(Function::Real, ValueType::Real),
            ("toInt", [_]) => unary(Function::Int, ValueType::Int),
            // Java writes very large and very small reals in another way.
            ("toString", [_]) if sort == Some(ValueType::Int) => {
                unary(Function::String, ValueType::Text)
            }
            ("length", [_]) => unary(Function::Letters, ValueType::Int),
            _ => {
                return Err(format!(
                    "not supported: the operation `{name}` on {} values",
                    operands.len()
                ));
            }
        })
    }
}

fn comparison(name: &str, one: &Expr, other: &Expr, sort: Option<ValueType>) -> Expr {
    let operator = match name {
        "eq" => Operator::Equal,
        "neq" => Operator::NotEqual,
        "lt" => Operator::Less,
        "le" => Operator::LessOrEqual,
        "gt" => Operator::Greater,
        _ => Operator::GreaterOrEqual,
    };
    let exact = Expr::binary(one.clone(), operator, other.clone());
    if sort != Some(ValueType::Real) {
        return exact;
    }
    let size = |value: Expr| call(Function::Abs, [value]);
    let tolerance = Value::real(TOLERANCE).expect("it is finite");
    let sizes = Expr::binary(
        Expr::binary(size(one.clone()), Operator::Add, size(other.clone())),
        Operator::Add,
        tolerance.clone(),
    );
    let distance = size(Expr::binary(one.clone(), Operator::Subtract, other.clone()));
    let is_close = Expr::binary(
        distance,
        Operator::LessOrEqual,
        Expr::binary(sizes, Operator::Multiply, tolerance),
    );
    match name {
        "eq" => is_close,
        "neq" => not(is_close),
        "le" | "ge" => Expr::binary(exact, Operator::Or, is_close),
        _ => Expr::binary(exact, Operator::And, not(is_close)),
    }
}
