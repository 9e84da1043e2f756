//! Methods and constants of Java's library.

use dpo_hypergraph::{Expr, Function, Operator, Value};
use itertools::Itertools;

use super::JavaType::{Boolean, Double, Int, String};
use super::operators::text;
use super::{Refusal, Typed};
use crate::grammars::logic::{call, equal, named};

pub(super) fn field(class: Option<&str>, name: &str) -> Result<Typed, Refusal> {
    match (class, name) {
        (Some("Integer"), "MAX_VALUE") => Ok(Typed::new(i64::from(i32::MAX), Int)),
        (Some("Integer"), "MIN_VALUE") => Ok(Typed::new(i64::from(i32::MIN), Int)),
        _ => Err(Refusal::Java(format!("the field `{name}`"))),
    }
}

/// Applies a static method `Class.name`, or a method `name` whose owner comes first.
pub(super) fn apply(name: &str, operands: &[Typed]) -> Result<Typed, Refusal> {
    let result = match name.strip_prefix("Math.") {
        Some(name) => of_math(name, operands),
        None => on_strings(name, operands),
    };
    result.ok_or_else(|| Refusal::of(name, operands))
}

fn of_math(name: &str, operands: &[Typed]) -> Option<Typed> {
    let function = match (name, operands.len()) {
        ("abs", 1) => Function::Abs,
        ("min", 2) => Function::Min,
        ("max", 2) => Function::Max,
        _ => return None,
    };
    let are_ints = operands.iter().all(|own| own.java_type == Int);
    let java_type = if are_ints { Int } else { Double };
    let convert = |own: &Typed| Some(own.clone().converted(java_type).ok()?.value);
    let mut value = Expr::Call(
        function,
        operands.iter().map(convert).collect::<Option<_>>()?,
    );
    if are_ints && function == Function::Abs {
        value = call(Function::Wrap, [value]);
    }
    Some(Typed::from_operands(value, java_type, operands))
}

fn on_strings(name: &str, operands: &[Typed]) -> Option<Typed> {
    let types = operands.iter().map(|own| own.java_type).collect_vec();
    let value = |index: usize| operands[index].value.clone();
    let length = || call(Function::JavaLength, [value(0)]);
    let index = || call(Function::JavaIndex, [value(0), value(1)]);
    let result = |value, java_type| Typed::from_operands(value, java_type, operands);
    Some(match (name, &types[..]) {
        ("equals", [one, other]) if one == other => result(equal(value(0), value(1)), Boolean),
        ("concat", [String, String]) => {
            result(Expr::binary(value(0), Operator::Add, value(1)), String)
        }
        ("length", [String]) => result(length(), Int),
        ("isEmpty", [String]) => result(equal(value(0), Value::from("")), Boolean),
        ("indexOf", [String, String]) => result(index(), Int),
        ("startsWith", [String, String]) => result(equal(index(), 0), Boolean),
        ("compareTo", [String, String]) => {
            result(call(Function::JavaCompare, [value(0), value(1)]), Int)
        }
        ("substring", [String, Int]) => substring(operands, length()),
        ("substring", [String, Int, Int]) => substring(operands, value(2)),
        ("toString" | "String.valueOf" | "Integer.toString", [_]) => {
            result(text(&operands[0])?, String)
        }
        ("Integer.parseInt", [String]) => {
            // A string that is no number gives the empty list, on which `int` fails.
            let read = call(Function::JavaInt, [value(0)]);
            let is_number = call(Function::Is, [read.clone(), named("int")]);
            result(call(Function::Int, [read]), Int).needing(is_number)
        }
        _ => return None,
    })
}

fn substring(operands: &[Typed], to: Expr) -> Typed {
    let [whole, from] = [0, 1].map(|index| operands[index].value.clone());
    let at_most = |one: &Expr, other: Expr| Expr::binary(one.clone(), Operator::LessOrEqual, other);
    let value = call(
        Function::JavaSubstring,
        [whole.clone(), from.clone(), to.clone()],
    );
    let part = Typed {
        hides_failure: true,
        ..Typed::from_operands(value, String, operands)
    };
    part.needing(at_most(&0.into(), from.clone()))
        .needing(at_most(&from, to.clone()))
        .needing(at_most(&to, call(Function::JavaLength, [whole])))
}
