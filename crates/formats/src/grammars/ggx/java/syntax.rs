//! Reading Java as AGG does.

use dpo_hypergraph::{Operator, Value};

use crate::Source;
use crate::text::{Cursor, Parsed};

/// The greatest height of an expression.
const HIGHEST: usize = 40;
/// What a method adds to the height. Its translation may repeat an operand, so few may nest.
const METHOD_HEIGHT: usize = 4;

/// From the loosest to the tightest.
const LEVELS: [&[(&str, Infix)]; 9] = [
    &[("||", Infix::Plain(Operator::Or))],
    &[("&&", Infix::Plain(Operator::And))],
    &[("|", Infix::Bitwise(Operator::Or))],
    &[("^", Infix::Bitwise(Operator::NotEqual))],
    &[("&", Infix::Bitwise(Operator::And))],
    &[
        ("==", Infix::Plain(Operator::Equal)),
        ("!=", Infix::Plain(Operator::NotEqual)),
    ],
    &[
        ("<=", Infix::Plain(Operator::LessOrEqual)),
        (">=", Infix::Plain(Operator::GreaterOrEqual)),
        ("<", Infix::Plain(Operator::Less)),
        (">", Infix::Plain(Operator::Greater)),
    ],
    &[
        ("+", Infix::Plain(Operator::Add)),
        ("-", Infix::Plain(Operator::Subtract)),
    ],
    &[
        ("*", Infix::Plain(Operator::Multiply)),
        ("/", Infix::Plain(Operator::Divide)),
        ("%", Infix::Plain(Operator::Remainder)),
    ],
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in super::super) enum Infix {
    Plain(Operator),
    /// `|`, `^` or `&`, by what it does to Booleans.
    Bitwise(Operator),
}

impl Infix {
    pub(super) fn spelling(self) -> &'static str {
        let mut all = LEVELS.into_iter().flatten();
        all.find(|(_, own)| *own == self)
            .map_or("", |entry| entry.0)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in super::super) enum Java {
    Literal(Value),
    Name(String),
    /// `!`, `-`, `+` or `~`, and its operand.
    Prefix(char, Box<Self>),
    Infix(Infix, Box<[Self; 2]>),
    /// `test ? pass : fail`.
    Choice(Box<[Self; 3]>),
    Field(Box<Self>, String),
    Method(Box<Self>, String, Vec<Self>),
}

struct Measured {
    java: Java,
    height: usize,
}

/// Reads all of `text`. An error is its cause alone.
pub(in super::super) fn parse(text: &str) -> Result<Java, String> {
    let source = Source::from_text("", text);
    let mut cursor = Cursor::new(&source, |_| 0);
    let parsed = choice(&mut cursor, 0).and_then(|all| cursor.expect_end().map(|()| all.java));
    parsed.map_err(|error| format!("in `{text}`: {}", error.cause))
}

fn bounded(cursor: &Cursor<'_>, height: usize) -> Parsed<usize> {
    if height > HIGHEST {
        return Err(cursor.error(format!("this is nested more than {HIGHEST} deep")));
    }
    Ok(height)
}

fn choice(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Measured> {
    let depth = bounded(cursor, depth + 1)?;
    let test = operation(cursor, 0, depth)?;
    if !cursor.eat("?") {
        return Ok(test);
    }
    let pass = choice(cursor, depth)?;
    cursor.expect(":")?;
    let fail = choice(cursor, depth)?;
    Ok(Measured {
        height: bounded(cursor, test.height.max(pass.height).max(fail.height) + 1)?,
        java: Java::Choice(Box::new([test.java, pass.java, fail.java])),
    })
}

/// The operator at the cursor with its level, if that is at least `loosest`.
fn eat_operator(cursor: &mut Cursor<'_>, loosest: usize) -> Option<(Infix, usize)> {
    // A spelling comes before its prefixes in the table.
    let (level, &(spelling, infix)) = LEVELS
        .into_iter()
        .enumerate()
        .flat_map(|(level, all)| all.iter().map(move |entry| (level, entry)))
        .find(|(_, entry)| cursor.rest().starts_with(entry.0))?;
    (level >= loosest && cursor.eat(spelling)).then_some((infix, level))
}

fn operation(cursor: &mut Cursor<'_>, loosest: usize, depth: usize) -> Parsed<Measured> {
    let mut left = prefixed(cursor, depth)?;
    while let Some((infix, level)) = eat_operator(cursor, loosest) {
        let right = operation(cursor, level + 1, bounded(cursor, depth + 1)?)?;
        left = Measured {
            height: bounded(cursor, left.height.max(right.height) + 1)?,
            java: Java::Infix(infix, Box::new([left.java, right.java])),
        };
    }
    Ok(left)
}

fn prefixed(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Measured> {
    let Some(sign) = cursor.rest().chars().next().filter(|&c| "!-+~".contains(c)) else {
        return members(cursor, depth);
    };
    cursor.advance(1);
    let inner = prefixed(cursor, bounded(cursor, depth + 1)?)?;
    Ok(Measured {
        height: bounded(cursor, inner.height + 1)?,
        java: Java::Prefix(sign, Box::new(inner.java)),
    })
}

fn members(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Measured> {
    let Measured {
        mut java,
        mut height,
    } = primary(cursor, depth)?;
    while cursor.eat(".") {
        let name = identifier(cursor)?.to_owned();
        java = if cursor.eat("(") {
            let arguments = arguments(cursor, depth)?;
            height = arguments
                .iter()
                .map(|own| own.height)
                .fold(height, usize::max);
            let arguments = arguments.into_iter().map(|own| own.java);
            Java::Method(Box::new(java), name, arguments.collect())
        } else {
            Java::Field(Box::new(java), name)
        };
        height = bounded(cursor, height + METHOD_HEIGHT)?;
    }
    Ok(Measured { java, height })
}

fn arguments(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Vec<Measured>> {
    let mut all = Vec::new();
    while !cursor.eat(")") {
        if !all.is_empty() {
            cursor.expect(",")?;
        }
        all.push(choice(cursor, depth)?);
    }
    Ok(all)
}

fn identifier<'a>(cursor: &mut Cursor<'a>) -> Parsed<&'a str> {
    let word = cursor.peek_until(|c, _| !c.is_alphanumeric() && !"_$".contains(c));
    cursor.take(word, "an expression")
}

fn primary(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Measured> {
    if cursor.eat("(") {
        let inner = choice(cursor, depth)?;
        return cursor.expect(")").map(|()| inner);
    }
    let java = match cursor.rest().chars().next() {
        Some('"') => Java::Literal(string(cursor)?),
        Some('0'..='9' | '.') => Java::Literal(number(cursor)?),
        _ => match identifier(cursor)? {
            "true" => Java::Literal(Value::Bool(true)),
            "false" => Java::Literal(Value::Bool(false)),
            word @ ("null" | "new") => return Err(cursor.error(format!("`{word}`"))),
            name => Java::Name(name.into()),
        },
    };
    Ok(Measured { java, height: 0 })
}

/// A backslash keeps a quote from ending the string. AGG leaves it in, like all other escapes.
fn string(cursor: &mut Cursor<'_>) -> Parsed<Value> {
    let mut is_escaped = false;
    let length = cursor.rest()[1..].find(|c| {
        let is_end = c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        is_end
    });
    let length = length.ok_or_else(|| cursor.error("this `\"` is never closed"))?;
    Ok(cursor.advance(length + 2)[1..=length].into())
}

fn number(cursor: &mut Cursor<'_>) -> Parsed<Value> {
    let rest = cursor.rest();
    let is_hexadecimal = rest.starts_with("0x") || rest.starts_with("0X");
    let mut previous = '0';
    let end = rest.find(|c: char| {
        let is_exponent = !is_hexadecimal && "+-".contains(c) && "eE".contains(previous);
        previous = c;
        !(c.is_ascii_alphanumeric() || c == '.' || is_exponent)
    });
    let text = cursor.advance(end.unwrap_or(rest.len()));
    let integer = |digits, radix| i32::from_str_radix(digits, radix).ok().map(i64::from);
    let value = if is_hexadecimal {
        integer(&text[2..], 16).map(Value::Int)
    } else if text.contains(['.', 'e', 'E', 'f', 'F', 'd', 'D']) {
        let bare = text.strip_suffix(['f', 'F', 'd', 'D']).unwrap_or(text);
        bare.parse().ok().and_then(Value::real)
    } else {
        integer(text, if text.starts_with('0') { 8 } else { 10 }).map(Value::Int)
    };
    value.ok_or_else(|| cursor.error(format!("`{text}` is no number of 32 bits")))
}
