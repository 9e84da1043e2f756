//! Expressions in the style of Java, as GROOVE and AGG write them.

use dpo_hypergraph::{Value, ValueType};

use crate::Source;
use crate::text::{Cursor, Parsed};

/// The deepest nesting of one expression.
const DEEPEST: usize = 40;

/// Each spelling with the name of its operation and how tightly it binds.
const OPERATORS: &[(&str, &str, u8)] = &[
    ("||", "or", 1),
    ("|", "or", 1),
    ("&&", "and", 2),
    ("&", "and", 2),
    ("==", "eq", 4),
    ("=", "eq", 4),
    ("!=", "neq", 4),
    ("<=", "le", 5),
    (">=", "ge", 5),
    ("<", "lt", 5),
    (">", "gt", 5),
    ("+", "add", 6),
    ("-", "sub", 6),
    ("*", "mul", 7),
    ("/", "div", 7),
    ("%", "mod", 7),
];
const NEGATION: u8 = 3;
const PREFIX: u8 = 8;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Infix {
    Literal(Value),
    Name(String),
    /// `owner.field`.
    Field(Box<Self>, String),
    /// A call, or an operator by its name in [`OPERATORS`], `not`, `neg` or `ite`.
    Call(String, Vec<Self>),
    /// `owner.method(arguments)`.
    Method(Box<Self>, String, Vec<Self>),
    /// `int:` and so on, before an operand.
    Typed(ValueType, Box<Self>),
}

/// Reads all of `text`. An error is its cause alone.
pub(super) fn parse(text: &str) -> Result<Infix, String> {
    let source = Source::from_text("", text);
    let mut cursor = Cursor::new(&source, |_| 0);
    let parsed =
        conditional(&mut cursor, 0).and_then(|(infix, _)| cursor.expect_end().map(|()| infix));
    parsed.map_err(|error| format!("in `{text}`: {}", error.cause))
}

fn deeper(cursor: &Cursor<'_>, depth: usize) -> Parsed<usize> {
    if depth < DEEPEST {
        Ok(depth + 1)
    } else {
        Err(cursor.error(format!("this is nested more than {DEEPEST} deep")))
    }
}

/// An expression, and its height.
fn conditional(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<(Infix, usize)> {
    let depth = deeper(cursor, depth)?;
    let test = above(cursor, 0, depth)?;
    if !cursor.eat("?") {
        return Ok(test);
    }
    let pass = conditional(cursor, depth)?;
    cursor.expect(":")?;
    let fail = conditional(cursor, depth)?;
    operation(cursor, "ite", vec![test, pass, fail])
}

fn operation(
    cursor: &Cursor<'_>,
    name: &str,
    operands: Vec<(Infix, usize)>,
) -> Parsed<(Infix, usize)> {
    let (operands, heights): (Vec<_>, Vec<_>) = operands.into_iter().unzip();
    Ok((
        Infix::Call(name.into(), operands),
        deeper(cursor, heights.into_iter().max().unwrap_or(0))?,
    ))
}

fn above(cursor: &mut Cursor<'_>, level: u8, depth: usize) -> Parsed<(Infix, usize)> {
    let mut left = operand(cursor, deeper(cursor, depth)?)?;
    while let Some(&(spelling, name, binding)) = OPERATORS
        .iter()
        .find(|entry| cursor.rest().starts_with(entry.0))
        .filter(|entry| entry.2 > level)
    {
        cursor.advance(spelling.len());
        let right = above(cursor, binding, depth)?;
        left = operation(cursor, name, vec![left, right])?;
    }
    Ok(left)
}

fn identifier<'a>(cursor: &mut Cursor<'a>) -> Parsed<&'a str> {
    cursor.take(
        cursor.peek_until(|c, _| !c.is_alphanumeric() && !"_$".contains(c)),
        "an expression",
    )
}

fn arguments(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Vec<(Infix, usize)>> {
    let mut all = Vec::new();
    while !cursor.eat(")") {
        if !all.is_empty() {
            cursor.expect(",")?;
        }
        all.push(conditional(cursor, depth)?);
    }
    Ok(all)
}

fn operand(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<(Infix, usize)> {
    let (mut operand, mut height) = primary(cursor, depth)?;
    while cursor.eat(".") {
        let name = identifier(cursor)?.to_owned();
        operand = if cursor.eat("(") {
            let (arguments, heights): (Vec<_>, Vec<_>) =
                arguments(cursor, depth)?.into_iter().unzip();
            height = heights.into_iter().fold(height, usize::max);
            Infix::Method(Box::new(operand), name, arguments)
        } else {
            Infix::Field(Box::new(operand), name)
        };
        height = deeper(cursor, height)?;
    }
    Ok((operand, height))
}

fn primary(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<(Infix, usize)> {
    // Java needs digits on only one side of the point.
    let number = cursor.peek_until(|c, _| !c.is_ascii_digit() && c != '.');
    if (number.starts_with('.') || number.ends_with('.'))
        && let Some(value) = number.parse().ok().and_then(Value::real)
    {
        cursor.advance(number.len());
        return Ok((Infix::Literal(value), 0));
    }
    if let Some(value) = cursor.literal()? {
        return Ok((Infix::Literal(value), 0));
    }
    if cursor.eat("(") {
        let inner = conditional(cursor, depth)?;
        return cursor.expect(")").map(|()| inner);
    }
    for (sign, name, binding) in [("!", "not", NEGATION), ("-", "neg", PREFIX)] {
        if cursor.eat(sign) {
            let inner = above(cursor, binding, depth)?;
            return operation(cursor, name, vec![inner]);
        }
    }
    let name = identifier(cursor)?;
    if let Some(sort) = ValueType::named(name).filter(|&sort| sort != ValueType::List)
        && cursor.eat(":")
    {
        let (inner, height) = above(cursor, PREFIX, depth)?;
        return Ok((Infix::Typed(sort, Box::new(inner)), height + 1));
    }
    if cursor.eat("(") {
        let arguments = arguments(cursor, depth)?;
        return operation(cursor, name, arguments);
    }
    Ok((
        name.parse().map_or_else(
            |_| Infix::Name(name.into()),
            |truth| Infix::Literal(Value::Bool(truth)),
        ),
        0,
    ))
}
