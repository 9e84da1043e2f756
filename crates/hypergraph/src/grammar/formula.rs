//! Expressions with their names resolved, and their evaluation.

use super::Operator;
use crate::{Name, Value};

/// The longest string that concatenation may make, in bytes.
const LONGEST_TEXT: usize = 1 << 24;

/// A computation that has no result, such as an overflow or a division by zero.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in rule `{rule}`: {cause}")]
#[non_exhaustive]
pub struct ValueError {
    /// The rule in which it happened.
    pub rule: Name,
    /// What went wrong, with the operands.
    pub cause: String,
}

/// An expression that gives a value.
#[derive(Clone, Debug)]
pub(crate) enum Formula {
    Constant(Value),
    Variable(usize),
    Arithmetic(Operator, Box<[Self; 2]>),
}

/// An expression that gives a truth value.
#[derive(Clone, Debug)]
pub(crate) enum Guard {
    Truth(bool),
    SameNode(usize, usize),
    Compare(Operator, [Formula; 2]),
    Not(Box<Self>),
    /// The first, unless it gives this truth value; then the second.
    Either(bool, Box<[Self; 2]>),
}

impl Formula {
    pub(crate) fn evaluate(&self, values: &[Value]) -> Result<Value, String> {
        let (operator, [left, right]) = match self {
            Self::Constant(value) => return Ok(value.clone()),
            Self::Variable(variable) => return Ok(values[*variable].clone()),
            Self::Arithmetic(operator, operands) => (*operator, &**operands),
        };
        match (operator, left.evaluate(values)?, right.evaluate(values)?) {
            (Operator::Divide | Operator::Remainder, Value::Int(a), Value::Int(0)) => {
                Err(format!("division of {a} by zero"))
            }
            (_, Value::Int(a), Value::Int(b)) => {
                let (sign, result) = match operator {
                    Operator::Add => ('+', a.checked_add(b)),
                    Operator::Subtract => ('-', a.checked_sub(b)),
                    Operator::Multiply => ('*', a.checked_mul(b)),
                    Operator::Divide => ('/', a.checked_div(b)),
                    _ => ('%', Some(a.wrapping_rem(b))),
                };
                result
                    .map(Value::Int)
                    .ok_or_else(|| format!("integer overflow in {a} {sign} {b}"))
            }
            (Operator::Add, Value::Text(a), Value::Text(b)) if a.len() + b.len() > LONGEST_TEXT => {
                Err(format!(
                    "overflow: a string would be longer than {LONGEST_TEXT} bytes"
                ))
            }
            (Operator::Add, Value::Text(a), Value::Text(b)) => {
                Ok(Value::Text(format!("{a}{b}").into()))
            }
            (_, a, b) => Err(format!("cannot compute with {a} and {b}")),
        }
    }

    fn variables(&self, found: &mut Vec<usize>) {
        match self {
            Self::Constant(_) => {}
            Self::Variable(variable) => found.push(*variable),
            Self::Arithmetic(_, operands) => {
                operands.iter().for_each(|operand| operand.variables(found))
            }
        }
    }
}

impl Guard {
    pub(crate) fn holds<N: PartialEq>(
        &self,
        nodes: &[N],
        values: &[Value],
    ) -> Result<bool, String> {
        Ok(match self {
            Self::Truth(truth) => *truth,
            Self::SameNode(one, other) => nodes[*one] == nodes[*other],
            Self::Not(inner) => !inner.holds(nodes, values)?,
            Self::Either(go_on, parts) if parts[0].holds(nodes, values)? == *go_on => {
                parts[1].holds(nodes, values)?
            }
            Self::Either(go_on, _) => !go_on,
            Self::Compare(operator, [left, right]) => {
                match (operator, left.evaluate(values)?, right.evaluate(values)?) {
                    (Operator::Equal, a, b) => a == b,
                    (Operator::NotEqual, a, b) => a != b,
                    (_, a, b) if std::mem::discriminant(&a) != std::mem::discriminant(&b) => {
                        return Err(format!("cannot order {a} and {b}"));
                    }
                    (Operator::Less, a, b) => a < b,
                    (Operator::LessOrEqual, a, b) => a <= b,
                    (Operator::Greater, a, b) => a > b,
                    (_, a, b) => a >= b,
                }
            }
        })
    }

    /// Whether evaluation can end in an error.
    pub(crate) fn may_fail(&self) -> bool {
        match self {
            Self::Truth(_) | Self::SameNode(..) => false,
            Self::Not(inner) => inner.may_fail(),
            Self::Either(_, parts) => parts.iter().any(Self::may_fail),
            Self::Compare(operator, operands) => {
                !matches!(operator, Operator::Equal | Operator::NotEqual)
                    || operands
                        .iter()
                        .any(|operand| matches!(operand, Formula::Arithmetic(..)))
            }
        }
    }

    /// Collects the nodes and the variables that it reads.
    pub(crate) fn reads(&self, nodes: &mut Vec<usize>, variables: &mut Vec<usize>) {
        match self {
            Self::Truth(_) => {}
            Self::SameNode(one, other) => nodes.extend([one, other]),
            Self::Not(inner) => inner.reads(nodes, variables),
            Self::Either(_, parts) => parts.iter().for_each(|part| part.reads(nodes, variables)),
            Self::Compare(_, operands) => operands
                .iter()
                .for_each(|operand| operand.variables(variables)),
        }
    }
}
