//! The part of Java that AGG's attributes may use: arithmetic, comparisons and strings.
//!
//! AGG has an interpreter of its own, which computes all numbers in 32 bits.

mod methods;
mod operators;
mod syntax;

use dpo_hypergraph::{Expr, Function, Operator, Value, ValueType};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub(super) use self::syntax::{Java, parse};
use crate::grammars::logic::call;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum JavaType {
    Int,
    Float,
    /// Its constants have 64 bits, but it is computed with like a float.
    Double,
    Boolean,
    String,
}

impl JavaType {
    pub(super) fn named(class: &str) -> Option<Self> {
        Some(match class.trim().trim_start_matches("java.lang.") {
            "byte" | "short" | "int" | "Integer" | "long" | "Long" => Self::Int,
            "float" | "Float" => Self::Float,
            "double" | "Double" => Self::Double,
            "boolean" | "Boolean" => Self::Boolean,
            "String" => Self::String,
            _ => return None,
        })
    }

    fn of(value: &Value) -> Self {
        match value {
            Value::Int(_) => Self::Int,
            Value::Real(_) => Self::Double,
            Value::Bool(_) => Self::Boolean,
            _ => Self::String,
        }
    }

    pub(super) fn value_type(self) -> ValueType {
        match self {
            Self::Int => ValueType::Int,
            Self::Float | Self::Double => ValueType::Real,
            Self::Boolean => ValueType::Bool,
            Self::String => ValueType::Text,
        }
    }

    fn is_real(self) -> bool {
        self.value_type() == ValueType::Real
    }

    fn is_number(self) -> bool {
        self == Self::Int || self.is_real()
    }

    /// The constant that `text` is.
    pub(super) fn constant(self, text: &str) -> Option<Value> {
        let number = text.trim().trim_end_matches(['f', 'F', 'd', 'D']);
        match self {
            Self::Int => text
                .trim()
                .parse::<i32>()
                .ok()
                .map(i64::from)
                .map(Value::Int),
            // AGG keeps the shortest decimal that tells the float.
            Self::Float => Self::Double.constant(&number.parse::<f32>().ok()?.to_string()),
            Self::Double => number.parse().ok().and_then(Value::real),
            Self::Boolean => text.trim().parse().ok().map(Value::Bool),
            Self::String => Some(text.into()),
        }
    }
}

/// A translated expression.
#[derive(Clone)]
pub(super) struct Typed {
    value: Expr,
    java_type: JavaType,
    /// Java throws an exception unless these hold. Each can be computed if those before it hold.
    needs: Vec<Expr>,
    /// Whether `value` may have a result although Java throws.
    hides_failure: bool,
}

pub(super) type Variables = FxHashMap<String, Typed>;

/// Why an expression has no translation.
pub(super) enum Refusal {
    Unbound(String),
    Java(String),
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Unbound(name) => write!(
                f,
                "the variable or input parameter `{name}`, which the left side does not bind"
            ),
            Self::Java(what) => write!(f, "this Java: {what}"),
        }
    }
}

impl Refusal {
    fn of(operation: &str, operands: &[Typed]) -> Self {
        let types = operands.iter().map(|operand| operand.java_type);
        Self::Java(format!("`{operation}` on ({:?})", types.format(", ")))
    }
}

impl Typed {
    pub(super) fn new(value: impl Into<Expr>, java_type: JavaType) -> Self {
        Self::from_operands(value.into(), java_type, &[])
    }

    /// A result for which all of `operands` are computed.
    fn from_operands(value: Expr, java_type: JavaType, operands: &[Self]) -> Self {
        Self {
            value,
            java_type,
            needs: operands.iter().flat_map(|own| own.needs.clone()).collect(),
            hides_failure: operands.iter().any(|own| own.hides_failure),
        }
    }

    fn needing(mut self, test: Expr) -> Self {
        self.needs.push(test);
        self
    }

    /// The same as one of the type `wanted`.
    pub(super) fn converted(mut self, wanted: JavaType) -> Result<Self, Refusal> {
        if self.java_type == JavaType::Int && wanted.is_real() {
            self.value = call(Function::Real, [self.value]);
        } else if self.java_type.value_type() != wanted.value_type() {
            return Err(Refusal::Java(format!(
                "a value of the type {:?} where {wanted:?} is needed",
                self.java_type
            )));
        }
        self.java_type = wanted;
        Ok(self)
    }

    /// The value for a right side. It is an error where Java throws.
    pub(super) fn into_value(self) -> Expr {
        match all(self.needs).filter(|_| self.hides_failure) {
            None => self.value,
            Some(is_defined) => {
                let failure = Value::from("a substring that is out of range");
                let failure = call(Function::Int, [failure.into()]);
                call(Function::If, [is_defined, self.value, failure])
            }
        }
    }

    /// The `test` of the value. It is false where Java throws, since AGG then drops the match.
    pub(super) fn into_test(self, test: impl FnOnce(Expr) -> Expr) -> Expr {
        let test = test(self.value);
        match all(self.needs) {
            None => test,
            Some(is_defined) => Expr::binary(is_defined, Operator::And, test),
        }
    }
}

/// The conjunction of `tests`, in their order. It is balanced, so that it stays low.
fn all(tests: Vec<Expr>) -> Option<Expr> {
    let both = |one: Expr, other: Expr| Expr::binary(one, Operator::And, other);
    tests.into_iter().tree_reduce(both)
}

pub(super) fn translate(java: &Java, variables: &Variables) -> Result<Typed, Refusal> {
    let inner = |operand: &Java| translate(operand, variables);
    let class = |owner: &Java| match owner {
        Java::Name(name) if name.starts_with(char::is_uppercase) => {
            Some(name.clone()).filter(|name| !variables.contains_key(name))
        }
        _ => None,
    };
    match java {
        Java::Literal(value) => Ok(Typed::new(value.clone(), JavaType::of(value))),
        Java::Name(name) => {
            let known = variables.get(name).cloned();
            known.ok_or_else(|| Refusal::Unbound(name.clone()))
        }
        Java::Prefix(sign, operand) => operators::prefix(*sign, inner(operand)?),
        Java::Infix(infix, parts) => {
            operators::infix(*infix, [inner(&parts[0])?, inner(&parts[1])?])
        }
        Java::Choice(parts) => {
            operators::choice(inner(&parts[0])?, inner(&parts[1])?, inner(&parts[2])?)
        }
        Java::Field(owner, name) => methods::field(class(owner).as_deref(), name),
        Java::Method(owner, name, arguments) => {
            let mut operands: Vec<Typed> = arguments.iter().map(inner).try_collect()?;
            let Some(class) = class(owner) else {
                operands.insert(0, inner(owner)?);
                return methods::apply(name, &operands);
            };
            methods::apply(&format!("{class}.{name}"), &operands)
        }
    }
}
