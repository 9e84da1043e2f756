//! Expressions of .hgr, by precedence climbing.

use dpo_hypergraph::{Expr, Fold, Function, Name, Operator, Value};

use super::items::Items;
use super::lists::{deeper, owned_name};
use super::{clauses, paths};
use crate::text::words::EXPRESSION_WORDS;
use crate::text::{Cursor, Parsed};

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
    (":", Operator::Join, LIST),
    ("+", Operator::Add, 6),
    ("-", Operator::Subtract, 6),
    ("−", Operator::Subtract, 6),
    ("*", Operator::Multiply, 7),
    ("/", Operator::Divide, 7),
    ("%", Operator::Remainder, 7),
];
pub(super) const NEGATION: u8 = 3;
pub(super) const COMPARISON: u8 = 4;
pub(super) const LIST: u8 = 5;
pub(super) const FOLDS: [(&str, Fold); 4] = [
    ("sum", Fold::Sum),
    ("product", Fold::Product),
    ("min", Fold::Min),
    ("max", Fold::Max),
];
/// The deepest nesting of aggregates.
const MOST_AGGREGATES: u8 = 4;
const UNARY_MINUS: u8 = 8;

pub(super) fn expression(cursor: &mut Cursor<'_>) -> Parsed<Expr> {
    Ok(above(cursor, 0, 0)?.0)
}

/// An expression whose operators bind more tightly than `level`, and its height.
fn above(cursor: &mut Cursor<'_>, level: u8, depth: usize) -> Parsed<(Expr, usize)> {
    let (mut left, mut height) = operand(cursor, depth)?;
    loop {
        let ahead = |spelling: &str| {
            if EXPRESSION_WORDS.contains(&spelling) {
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
        left = Expr::binary(left, operator, right);
        height = deeper(cursor, height.max(other))?;
    }
}

/// The same, one level deeper.
fn nested(cursor: &mut Cursor<'_>, level: u8, depth: usize) -> Parsed<(Expr, usize)> {
    above(cursor, level, deeper(cursor, depth)?)
}

fn operand(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<(Expr, usize)> {
    let mut ahead = cursor.clone();
    if let Some((path, [from, to])) = paths::between(&mut ahead)
        && cursor.peek_word() != "not"
    {
        *cursor = ahead;
        Ok((Expr::Path(Box::new(path), from, to), 0))
    } else if let Some(value) = cursor.literal()? {
        Ok((Expr::Value(value), 0))
    } else if cursor.eat("[") {
        cursor
            .expect("]")
            .map(|()| (Expr::Value(Value::list([])), 0))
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
        let start = cursor.clone();
        let name = owned_name(cursor, "an expression")?;
        if cursor.eat("(") {
            call(cursor, &name, &start, deeper(&start, depth)?)
        } else {
            Ok((Expr::Name(name), 0))
        }
    }
}

/// Expressions with commas between them, up to `closer`.
pub(super) fn listed(cursor: &mut Cursor<'_>, closer: &str) -> Parsed<Vec<Expr>> {
    let mut all = Vec::new();
    while !cursor.eat(closer) {
        all.push(expression(cursor)?);
        if !cursor.eat(",") && !cursor.rest().starts_with(closer) {
            return Err(cursor.expected(format!("`,` or `{closer}`")));
        }
    }
    Ok(all)
}

/// A function or an aggregate, from after its parenthesis.
fn call(
    cursor: &mut Cursor<'_>,
    name: &Name,
    start: &Cursor<'_>,
    depth: usize,
) -> Parsed<(Expr, usize)> {
    if *name == "count" {
        return Ok((aggregate(cursor, Fold::Sum, 1.into())?, 0));
    }
    let fold = FOLDS.iter().find(|entry| *name == entry.0);
    let function = Function::all().find(|function| *name == function.name());
    if fold.is_none() && function.is_none() {
        let known = Function::all()
            .map(Function::name)
            .chain(["count", "sum", "product"]);
        return Err(start.error(format!(
            "there is no function `{name}`{}",
            name.suggest(known)
        )));
    }
    let (first, mut height) = above(cursor, 0, depth)?;
    if let Some(&(_, fold)) = fold
        && cursor.eat_word("for")
    {
        return Ok((aggregate(cursor, fold, first)?, height + 1));
    }
    let function = function.ok_or_else(|| cursor.expected("`for`"))?;
    let mut arguments = vec![first];
    while cursor.eat(",") {
        let (argument, own) = above(cursor, 0, depth)?;
        arguments.push(argument);
        height = height.max(own);
    }
    cursor.expect(")")?;
    Ok((Expr::Call(function, arguments), height + 1))
}

fn aggregate(cursor: &mut Cursor<'_>, fold: Fold, value: Expr) -> Parsed<Expr> {
    if cursor.aggregates == MOST_AGGREGATES {
        return Err(cursor.error(format!(
            "aggregates are nested more than {MOST_AGGREGATES} deep"
        )));
    }
    cursor.aggregates += 1;
    let (items, conditions) = clauses::extension(cursor, 0, Items::NodesAndEdges)?;
    cursor.aggregates -= 1;
    cursor.expect(")")?;
    Ok(Expr::Fold(fold, Box::new(value), items, conditions))
}
