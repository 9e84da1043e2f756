//! Java's operators.

use dpo_hypergraph::{Expr, Function, Operator, Value};

use super::JavaType::{Boolean, Double, Float, Int, String};
use super::syntax::Infix;
use super::{Refusal, Typed, all};
use crate::grammars::logic::{call, not};

fn wrapped(number: Expr) -> Expr {
    call(Function::Wrap, [number])
}

/// The nearest float. To compute in 64 bits and round then gives what floats would.
fn rounded(number: Expr) -> Expr {
    match number {
        Expr::Call(Function::JavaFloat, _) => number,
        _ => call(Function::JavaFloat, [number]),
    }
}

/// As a string. Reals have none here, since their digits depend on how AGG happens to hold them.
pub(super) fn text(operand: &Typed) -> Option<Expr> {
    match operand.java_type {
        String => Some(operand.value.clone()),
        Int | Boolean => Some(call(Function::String, [operand.value.clone()])),
        Float | Double => None,
    }
}

pub(super) fn prefix(sign: char, operand: Typed) -> Result<Typed, Refusal> {
    let value = match (sign, operand.java_type, operand.value.clone()) {
        ('!', Boolean, value) => not(value),
        ('+', Int | Float | Double, value) => value,
        ('-', Int, Expr::Value(Value::Int(number))) => i64::from((-number) as i32).into(),
        ('-', Int, value) => wrapped(Expr::binary(0, Operator::Subtract, value)),
        ('~', Int, value) => Expr::binary(-1, Operator::Subtract, value),
        ('-', Float | Double, _) => {
            let cause = "`-` before a real, on which AGG fails; write `0 - x`";
            return Err(Refusal::Java(cause.into()));
        }
        _ => return Err(Refusal::of(&sign.to_string(), &[operand])),
    };
    Ok(Typed { value, ..operand })
}

pub(super) fn infix(infix: Infix, operands: [Typed; 2]) -> Result<Typed, Refusal> {
    let result = match (infix, operands.each_ref().map(|own| own.java_type)) {
        (Infix::Bitwise(operator), [Boolean, Boolean]) => Some(test(operator, &operands)),
        (Infix::Bitwise(_), _) => None,
        (Infix::Plain(operator @ (Operator::And | Operator::Or)), types) => {
            (types == [Boolean; 2]).then(|| shortcut(operator, &operands))
        }
        (Infix::Plain(operator), [one, other]) if one.is_number() && other.is_number() => {
            on_numbers(operator, &operands)
        }
        (Infix::Plain(Operator::Add), [String, _] | [_, String]) => concatenation(&operands),
        (Infix::Plain(operator @ (Operator::Equal | Operator::NotEqual)), [one, other]) => {
            (one == other).then(|| test(operator, &operands))
        }
        (Infix::Plain(_), _) => None,
    };
    result.ok_or_else(|| Refusal::of(infix.spelling(), &operands))
}

fn test(operator: Operator, operands: &[Typed; 2]) -> Typed {
    let [one, other] = operands.each_ref().map(|own| own.value.clone());
    Typed::from_operands(Expr::binary(one, operator, other), Boolean, operands)
}

/// `&&` or `||`, whose right operand throws only if it is computed.
fn shortcut(operator: Operator, operands: &[Typed; 2]) -> Typed {
    let [left, right] = operands;
    let is_decided = match operator {
        Operator::And => not(left.value.clone()),
        _ => left.value.clone(),
    };
    let mut needs = left.needs.clone();
    needs.extend(unless(is_decided, right));
    Typed {
        needs,
        ..test(operator, operands)
    }
}

/// What `operand` needs, unless it is skipped.
fn unless(is_skipped: Expr, operand: &Typed) -> Option<Expr> {
    all(operand.needs.clone()).map(|needs| Expr::binary(is_skipped, Operator::Or, needs))
}

fn concatenation(operands: &[Typed; 2]) -> Option<Typed> {
    let value = Expr::binary(text(&operands[0])?, Operator::Add, text(&operands[1])?);
    Some(Typed::from_operands(value, String, operands))
}

fn on_numbers(operator: Operator, operands: &[Typed; 2]) -> Option<Typed> {
    use Operator::{Add, Divide, Multiply, Remainder, Subtract};
    let [one, other] = operands.each_ref().map(|own| own.value.clone());
    let is_arithmetic = matches!(operator, Add | Subtract | Multiply | Divide | Remainder);
    let result = |value, java_type| Typed::from_operands(value, java_type, operands);
    if operands.iter().any(|own| own.java_type.is_real()) {
        let value = Expr::binary(rounded(one), operator, rounded(other));
        return match operator {
            Remainder => None,
            _ if is_arithmetic => Some(result(rounded(value), Float)),
            _ => Some(result(value, Boolean)),
        };
    }
    if !is_arithmetic {
        return Some(test(operator, operands));
    }
    let number = result(wrapped(Expr::binary(one, operator, other.clone())), Int);
    let may_be_zero = !matches!(other, Expr::Value(Value::Int(divisor)) if divisor != 0);
    Some(if matches!(operator, Divide | Remainder) && may_be_zero {
        number.needing(Expr::binary(other, Operator::NotEqual, 0))
    } else {
        number
    })
}

pub(super) fn choice(test: Typed, pass: Typed, fail: Typed) -> Result<Typed, Refusal> {
    let mut test = test.converted(Boolean)?;
    let java_type = if pass.java_type == Int {
        fail.java_type
    } else {
        pass.java_type
    };
    let [pass, fail] = [pass.converted(java_type)?, fail.converted(java_type)?];
    test.needs.extend(unless(not(test.value.clone()), &pass));
    test.needs.extend(unless(test.value.clone(), &fail));
    Ok(Typed {
        value: call(Function::If, [test.value, pass.value, fail.value]),
        java_type,
        needs: test.needs,
        hides_failure: test.hides_failure || pass.hides_failure || fail.hides_failure,
    })
}
