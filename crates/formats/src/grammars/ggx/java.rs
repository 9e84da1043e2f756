//! The part of Java that AGG's attributes may use: arithmetic, comparisons and strings.

use dpo_hypergraph::{Expr, Function, Operator, Value, ValueType};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::grammars::infix::Infix;
use crate::grammars::logic::{call, equal, not};

/// In the order in which Java widens numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum JavaType {
    Int,
    Long,
    Double,
    Boolean,
    String,
}

impl JavaType {
    pub(super) fn named(class: &str) -> Option<Self> {
        Some(match class.trim().trim_start_matches("java.lang.") {
            "int" | "Integer" => Self::Int,
            "long" | "Long" => Self::Long,
            "double" | "Double" | "float" | "Float" => Self::Double,
            "boolean" | "Boolean" => Self::Boolean,
            "String" => Self::String,
            _ => return None,
        })
    }

    pub(super) fn value_type(self) -> ValueType {
        match self {
            Self::Int | Self::Long => ValueType::Int,
            Self::Double => ValueType::Real,
            Self::Boolean => ValueType::Bool,
            Self::String => ValueType::Text,
        }
    }

    /// The constant that `text` is.
    pub(super) fn constant(self, text: &str) -> Option<Value> {
        match self {
            Self::Int | Self::Long => text.trim().parse().ok().map(Value::Int),
            Self::Double => text
                .trim()
                .trim_end_matches(['f', 'F', 'd', 'D'])
                .parse()
                .ok()
                .and_then(Value::real),
            Self::Boolean => text.trim().parse().ok().map(Value::Bool),
            Self::String => Some(text.into()),
        }
    }

    /// What Java starts a field with, and the empty string.
    pub(super) fn default_value(self) -> Value {
        self.constant(match self {
            Self::Boolean => "false",
            Self::String => "",
            _ => "0",
        })
        .expect("it has this type")
    }
}

pub(super) type Typed = (Expr, JavaType);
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

/// `value` as one of the type `wanted`.
pub(super) fn converted((value, own): Typed, wanted: JavaType) -> Result<Expr, Refusal> {
    match (own, wanted) {
        _ if own.value_type() == wanted.value_type() => Ok(value),
        (JavaType::Int | JavaType::Long, JavaType::Double) => Ok(call(Function::Real, [value])),
        _ => Err(Refusal::Java(format!(
            "a value of the type {own:?} where {wanted:?} is needed"
        ))),
    }
}

pub(super) fn translate(parsed: &Infix, variables: &Variables) -> Result<Typed, Refusal> {
    let each = |operands: &[Infix]| {
        operands
            .iter()
            .map(|operand| translate(operand, variables))
            .collect::<Result<Vec<_>, _>>()
    };
    match parsed {
        Infix::Literal(value) => Ok((
            value.clone().into(),
            match value {
                Value::Int(number) if i32::try_from(*number).is_ok() => JavaType::Int,
                Value::Int(_) => JavaType::Long,
                Value::Real(_) => JavaType::Double,
                Value::Bool(_) => JavaType::Boolean,
                _ => JavaType::String,
            },
        )),
        Infix::Name(name) => variables
            .get(name)
            .cloned()
            .ok_or_else(|| Refusal::Unbound(name.clone())),
        Infix::Call(name, operands) => apply(name, each(operands)?),
        Infix::Method(class, name, operands) if matches!(&**class, Infix::Name(class) if class.starts_with(char::is_uppercase) && !variables.contains_key(class)) =>
        {
            let Infix::Name(class) = &**class else {
                unreachable!("the guard has seen a name")
            };
            apply(&format!("{class}.{name}"), each(operands)?)
        }
        Infix::Method(owner, name, operands) => apply(
            &format!(".{name}"),
            [vec![translate(owner, variables)?], each(operands)?].concat(),
        ),
        Infix::Field(_, name) => Err(Refusal::Java(format!("the field `{name}`"))),
        Infix::Typed(sort, _) => Err(Refusal::Java(format!("`{sort}:`"))),
    }
}

/// Applies an operator, a static method `Class.name`, or a method `.name` whose owner comes first.
fn apply(name: &str, operands: Vec<Typed>) -> Result<Typed, Refusal> {
    use JavaType::{Boolean, Double, Int, String};
    let types = operands.iter().map(|operand| operand.1).collect_vec();
    let widest = types.iter().copied().max().unwrap_or(Int);
    let value = |index: usize| operands[index].0.clone();
    let wide = |index: usize| converted(operands[index].clone(), widest);
    let number = |value: Expr| {
        (
            if widest == Int {
                call(Function::Wrap, [value])
            } else {
                value
            },
            widest,
        )
    };
    let text = |index: usize| {
        if types[index] == String {
            value(index)
        } else {
            call(Function::String, [value(index)])
        }
    };
    let binary = |operator: Operator| Ok(Expr::binary(wide(0)?, operator, wide(1)?));
    Ok(match (name, &types[..]) {
        // Java writes very large and very small reals in another way.
        ("add" | ".concat", [_, _]) if widest == String && !types.contains(&Double) => {
            (Expr::binary(text(0), Operator::Add, text(1)), String)
        }
        ("add", [_, _]) if widest <= Double => number(binary(Operator::Add)?),
        ("sub", [_, _]) if widest <= Double => number(binary(Operator::Subtract)?),
        ("mul", [_, _]) if widest <= Double => number(binary(Operator::Multiply)?),
        ("div", [_, _]) if widest <= Double => number(binary(Operator::Divide)?),
        ("mod", [_, _]) if widest <= Double => number(binary(Operator::Remainder)?),
        ("neg", [_]) if widest <= Double => number(Expr::binary(0, Operator::Subtract, value(0))),
        ("Math.abs", [_]) if widest <= Double => number(call(Function::Abs, [value(0)])),
        ("Math.min", [_, _]) if widest <= Double => {
            (call(Function::Min, [wide(0)?, wide(1)?]), widest)
        }
        ("Math.max", [_, _]) if widest <= Double => {
            (call(Function::Max, [wide(0)?, wide(1)?]), widest)
        }
        ("lt", [_, _]) if widest <= Double => (binary(Operator::Less)?, Boolean),
        ("le", [_, _]) if widest <= Double => (binary(Operator::LessOrEqual)?, Boolean),
        ("gt", [_, _]) if widest <= Double => (binary(Operator::Greater)?, Boolean),
        ("ge", [_, _]) if widest <= Double => (binary(Operator::GreaterOrEqual)?, Boolean),
        ("eq" | ".equals", [_, _]) => (binary(Operator::Equal)?, Boolean),
        ("neq", [_, _]) => (binary(Operator::NotEqual)?, Boolean),
        ("and", [Boolean, Boolean]) => (binary(Operator::And)?, Boolean),
        ("or", [Boolean, Boolean]) => (binary(Operator::Or)?, Boolean),
        ("not", [Boolean]) => (not(value(0)), Boolean),
        ("ite", &[Boolean, one, other]) => {
            let branch = |index: usize| converted(operands[index].clone(), one.max(other));
            (
                call(Function::If, [value(0), branch(1)?, branch(2)?]),
                one.max(other),
            )
        }
        (".length", [String]) => (call(Function::Letters, [value(0)]), Int),
        (".isEmpty", [String]) => (equal(value(0), Value::from("")), Boolean),
        (".startsWith", [String, String]) => (
            equal(
                call(
                    Function::Substring,
                    [value(0), 0.into(), call(Function::Letters, [value(1)])],
                ),
                value(1),
            ),
            Boolean,
        ),
        (".substring", [String, Int]) => (
            call(
                Function::Substring,
                [value(0), value(1), call(Function::Letters, [value(0)])],
            ),
            String,
        ),
        (".substring", [String, Int, Int]) => (
            call(Function::Substring, [value(0), value(1), value(2)]),
            String,
        ),
        (".toString" | "String.valueOf" | "Integer.toString", [own]) if *own != Double => {
            (text(0), String)
        }
        ("Integer.parseInt", [String]) => (call(Function::Int, [value(0)]), Int),
        _ => {
            return Err(Refusal::Java(format!(
                "`{}` on ({:?})",
                name.trim_start_matches('.'),
                types.iter().format(", ")
            )));
        }
    })
}
