//! Expressions with their names resolved, and their evaluation.

use super::ValueErrorKind::{DivisionByZero, Overflow, WrongOperands};
use super::{Cause, Operator};
use crate::Value;

/// The longest string that concatenation may make, in bytes.
const LONGEST_TEXT: usize = 1 << 24;

/// New numbers for the nodes and the variables of a rule.
pub(crate) trait Renaming {
    fn node(&self, node: usize) -> usize;
    fn variable(&self, variable: usize) -> usize;
}

/// An expression that gives a value.
#[derive(Clone, Debug, PartialEq)]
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
    pub(crate) fn evaluate(&self, values: &[Value]) -> Result<Value, Cause> {
        let (operator, [left, right]) = match self {
            Self::Constant(value) => return Ok(value.clone()),
            Self::Variable(variable) => return Ok(values[*variable].clone()),
            Self::Arithmetic(operator, operands) => (*operator, &**operands),
        };
        match (operator, left.evaluate(values)?, right.evaluate(values)?) {
            (Operator::Divide | Operator::Remainder, Value::Int(a), Value::Int(0)) => {
                Err(DivisionByZero.because(format!("division of {a} by zero")))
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
                    .ok_or_else(|| Overflow.because(format!("integer overflow in {a} {sign} {b}")))
            }
            (Operator::Add, Value::Text(a), Value::Text(b)) if a.len() + b.len() > LONGEST_TEXT => {
                Err(Overflow.because(format!(
                    "overflow: a string would be longer than {LONGEST_TEXT} bytes"
                )))
            }
            (Operator::Add, Value::Text(a), Value::Text(b)) => {
                Ok(Value::Text(format!("{a}{b}").into()))
            }
            (_, a, b) => Err(WrongOperands.because(format!("cannot compute with {a} and {b}"))),
        }
    }

    pub(crate) fn variables(&self) -> Vec<usize> {
        match self {
            Self::Constant(_) => Vec::new(),
            Self::Variable(variable) => vec![*variable],
            Self::Arithmetic(_, operands) => operands.iter().flat_map(Self::variables).collect(),
        }
    }

    pub(crate) fn renamed(&self, names: &impl Renaming) -> Self {
        match self {
            Self::Constant(_) => self.clone(),
            Self::Variable(variable) => Self::Variable(names.variable(*variable)),
            Self::Arithmetic(operator, operands) => Self::Arithmetic(
                *operator,
                Box::new(operands.each_ref().map(|operand| operand.renamed(names))),
            ),
        }
    }
}

impl Guard {
    pub(crate) fn holds<N: PartialEq>(&self, nodes: &[N], values: &[Value]) -> Result<bool, Cause> {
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
                        return Err(WrongOperands.because(format!("cannot order {a} and {b}")));
                    }
                    (Operator::Less, a, b) => a < b,
                    (Operator::LessOrEqual, a, b) => a <= b,
                    (Operator::Greater, a, b) => a > b,
                    (_, a, b) => a >= b,
                }
            }
        })
    }

    /// If it is an equation, each side that is a variable, with the other side.
    pub(crate) fn definitions(&self) -> impl Iterator<Item = (usize, &Formula)> {
        let sides = match self {
            Self::Compare(Operator::Equal, [left, right]) => vec![(left, right), (right, left)],
            _ => Vec::new(),
        };
        sides.into_iter().filter_map(|(one, other)| match one {
            Formula::Variable(variable) => Some((*variable, other)),
            _ => None,
        })
    }

    pub(crate) fn renamed(&self, names: &impl Renaming) -> Self {
        match self {
            Self::Truth(_) => self.clone(),
            Self::SameNode(one, other) => Self::SameNode(names.node(*one), names.node(*other)),
            Self::Compare(operator, operands) => Self::Compare(
                *operator,
                operands.each_ref().map(|operand| operand.renamed(names)),
            ),
            Self::Not(inner) => Self::Not(Box::new(inner.renamed(names))),
            Self::Either(go_on, parts) => Self::Either(
                *go_on,
                Box::new(parts.each_ref().map(|part| part.renamed(names))),
            ),
        }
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
            Self::Compare(_, operands) => {
                variables.extend(operands.iter().flat_map(Formula::variables))
            }
        }
    }
}
