//! Expressions of .hgr, by precedence climbing.

use dpo_hypergraph::{Expr, Operator};

use super::items::{deeper, owned_name};
use crate::text::{Cursor, Parsed};

pub(super) const KEYWORDS: [&str; 5] = ["and", "or", "not", "true", "false"];

/// Each spelling with its operator and how tightly that binds. The first spelling is the one written.
pub(super) const OPERATORS: &[(&str, Operator, u8)] = &[
    ("or", Operator::Or, 1),
    ("||", Operator::Or, 1),
    ("and", Operator::And, 2),
    ("&&", Operator::And, 2),
    ("==", Operator::Equal, COMPARISON),
    ("=", Operator::Equal, COMPARISON),
    ("!=", Operator::NotEqual, COMPARISON),
    ("<>", Operator::NotEqual, COMPARISON),
    ("≠", Operator::NotEqual, COMPARISON),
    ("<=", Operator::LessOrEqual, COMPARISON),
    ("≤", Operator::LessOrEqual, COMPARISON),
    (">=", Operator::GreaterOrEqual, COMPARISON),
    ("≥", Operator::GreaterOrEqual, COMPARISON),
    ("<", Operator::Less, COMPARISON),
    (">", Operator::Greater, COMPARISON),
    ("+", Operator::Add, 5),
    ("-", Operator::Subtract, 5),
    ("−", Operator::Subtract, 5),
    ("*", Operator::Multiply, 6),
    ("/", Operator::Divide, 6),
    ("%", Operator::Remainder, 6),
];
pub(super) const NEGATION: u8 = 3;
pub(super) const COMPARISON: u8 = 4;
const UNARY_MINUS: u8 = 7;

pub(super) fn expression(cursor: &mut Cursor<'_>) -> Parsed<Expr> {
    Ok(above(cursor, 0, 0)?.0)
}

/// An expression whose operators bind more tightly than `level`, and its height.
fn above(cursor: &mut Cursor<'_>, level: u8, depth: usize) -> Parsed<(Expr, usize)> {
    let (mut left, mut height) = operand(cursor, depth)?;
    loop {
        let ahead = |spelling: &str| {
            if KEYWORDS.contains(&spelling) {
                cursor.peek_word() == spelling
            } else {
                cursor.rest().starts_with(spelling)
            }
        };
        let Some(&(spelling, operator, binding)) = OPERATORS
            .iter()
            .find(|entry| ahead(entry.0))
            .filter(|entry| entry.2 > level)
        else {
            return Ok((left, height));
        };
        cursor.advance(spelling.len());
        let (right, other) = above(cursor, binding, depth)?;
        (left, height) = (
            Expr::binary(left, operator, right),
            deeper(cursor, height.max(other))?,
        );
    }
}

/// The same, one level deeper.
fn nested(cursor: &mut Cursor<'_>, level: u8, depth: usize) -> Parsed<(Expr, usize)> {
    above(cursor, level, deeper(cursor, depth)?)
}

fn operand(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<(Expr, usize)> {
    if let Some(value) = cursor.value()? {
        Ok((Expr::Value(value), 0))
    } else if cursor.eat("(") {
        let inner = nested(cursor, 0, depth)?;
        cursor.expect(")").map(|()| inner)
    } else if cursor.eat_word("not") || cursor.eat("!") {
        nested(cursor, NEGATION, depth)
            .map(|(inner, height)| (Expr::Not(Box::new(inner)), height + 1))
    } else if cursor.eat("-") {
        nested(cursor, UNARY_MINUS, depth)
            .map(|(inner, height)| (Expr::binary(0, Operator::Subtract, inner), height + 1))
    } else if let word @ ("true" | "false") = cursor.peek_word() {
        Ok((Expr::Truth(cursor.advance(word.len()) == "true"), 0))
    } else {
        Ok((Expr::Name(owned_name(cursor, "an expression")?), 0))
    }
}
