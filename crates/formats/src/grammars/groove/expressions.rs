//! The text of GROOVE's expressions and constants.

use dpo_hypergraph::{Value, ValueType};

use super::folder::Spot;
use super::operations::{Operation, Summary};
use crate::Source;
use crate::text::{Cursor, Parsed};

/// The deepest nesting of one expression.
const DEEPEST: usize = 40;

/// Each sign with the name of its operation and how tightly it binds.
const SIGNS: [(&str, &str, u8); 13] = [
    ("|", "or", 1),
    ("&", "and", 2),
    ("==", "eq", 4),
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
const UNARY: u8 = 8;
const PREFIX_SIGNS: [(&str, &str, u8); 5] = [
    ("!", "not", 3),
    ("-", "neg", UNARY),
    ("(int)", "toInt", UNARY),
    ("(real)", "toReal", UNARY),
    ("(string)", "toString", UNARY),
];

/// What a backslash escapes between quotes. Before anything else it stands for itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Escapes {
    #[default]
    Quote,
    /// From grammar version 3.12 on.
    QuoteAndBackslash,
}

impl Escapes {
    /// Takes the text between two `quote`s, if the cursor is at one.
    pub(super) fn quoted(self, cursor: &mut Cursor<'_>, quote: char) -> Parsed<Option<String>> {
        let Some(rest) = cursor.rest().strip_prefix(quote) else {
            return Ok(None);
        };
        let is_escaped = |c: char| c == quote || (c == '\\' && self == Self::QuoteAndBackslash);
        let mut text = String::new();
        let mut letters = rest.char_indices().peekable();
        while let Some((offset, letter)) = letters.next() {
            if letter == quote {
                cursor.advance(offset + 2);
                return Ok(Some(text));
            }
            let escaped = letters.next_if(|next| letter == '\\' && is_escaped(next.1));
            text.push(escaped.map_or(letter, |next| next.1));
        }
        Err(cursor.error("this quote is not closed"))
    }
}

/// An expression whose names are not yet looked up.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Syntax {
    Constant(Value),
    /// A value by its `id:`, or a field of the node that the expression stands on.
    Name(String),
    Field {
        owner: String,
        field: String,
    },
    /// `int:` and so on, before an operand.
    Typed(ValueType, Box<Self>),
    Apply(Operation, Vec<Self>),
    Fold(Summary, Box<Self>),
}

impl Syntax {
    fn height(&self) -> usize {
        match self {
            Self::Constant(_) | Self::Name(_) | Self::Field { .. } => 0,
            Self::Typed(_, inner) | Self::Fold(_, inner) => inner.height() + 1,
            Self::Apply(_, operands) => operands.iter().map(Self::height).max().unwrap_or(0) + 1,
        }
    }
}

/// Reads all of `text`, a part of the label at `spot`. One `=` at the top compares its two sides.
pub(super) fn parse(text: &str, escapes: Escapes, spot: &Spot) -> Parsed<Syntax> {
    let source = Source::from_text("", text);
    let cursor = Cursor::new(&source, |_| 0);
    let parsed = Parser { cursor, escapes }.whole();
    parsed.map_err(|error| spot.error(format!("in `{text}`: {}", error.cause)))
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    escapes: Escapes,
}

impl<'a> Parser<'a> {
    fn whole(&mut self) -> Parsed<Syntax> {
        let mut whole = self.above(0, 0)?;
        if self.cursor.eat("=") {
            let other = self.above(0, 0)?;
            whole = self.call("eq", vec![whole, other])?;
        }
        self.cursor.expect_end().map(|()| whole)
    }

    fn check_depth(&self, depth: usize) -> Parsed<()> {
        if depth <= DEEPEST {
            return Ok(());
        }
        let cause = format!("this is nested more than {DEEPEST} deep");
        Err(self.cursor.error(cause))
    }

    fn call(&self, name: &str, mut operands: Vec<Syntax>) -> Parsed<Syntax> {
        let call = match (Operation::named(name), Summary::named(name)) {
            (Some(operation), _) => Syntax::Apply(operation, operands),
            (_, Some(summary)) if operands.len() == 1 => {
                Syntax::Fold(summary, Box::new(operands.remove(0)))
            }
            (_, Some(_)) => return Err(self.cursor.error(format!("`{name}` takes one operand"))),
            (None, None) => {
                return Err(self.cursor.error(format!("there is no operation `{name}`")));
            }
        };
        self.check_depth(call.height()).map(|()| call)
    }

    /// An expression whose signs bind more tightly than `level`.
    fn above(&mut self, level: u8, depth: usize) -> Parsed<Syntax> {
        self.check_depth(depth)?;
        let mut left = self.operand(depth + 1)?;
        while let Some((sign, name, binding)) = self.sign_ahead(&SIGNS)
            && binding > level
        {
            self.cursor.advance(sign.len());
            let right = self.above(binding, depth + 1)?;
            left = self.call(name, vec![left, right])?;
        }
        Ok(left)
    }

    fn sign_ahead<'s>(&self, signs: &[(&'s str, &'s str, u8)]) -> Option<(&'s str, &'s str, u8)> {
        let is_ahead = |entry: &(&str, &str, u8)| self.cursor.rest().starts_with(entry.0);
        signs.iter().copied().find(is_ahead)
    }

    fn operand(&mut self, depth: usize) -> Parsed<Syntax> {
        if let Some(value) = self.literal()? {
            return Ok(Syntax::Constant(value));
        }
        if let Some((sign, name, binding)) = self.sign_ahead(&PREFIX_SIGNS) {
            self.cursor.advance(sign.len());
            let inner = self.above(binding, depth)?;
            return self.call(name, vec![inner]);
        }
        if self.cursor.eat("(") {
            let inner = self.above(0, depth)?;
            return self.cursor.expect(")").map(|()| inner);
        }
        let name = self.identifier()?;
        if let Some(sort) = ValueType::named(name).filter(|&sort| sort != ValueType::List)
            && self.cursor.eat(":")
        {
            return Ok(Syntax::Typed(sort, Box::new(self.above(UNARY, depth)?)));
        }
        if self.cursor.eat("(") {
            let operands = self.arguments(depth)?;
            return self.call(name, operands);
        }
        Ok(match name.parse::<bool>() {
            Ok(truth) => Syntax::Constant(truth.into()),
            Err(_) if self.cursor.eat(".") => Syntax::Field {
                owner: name.into(),
                field: self.identifier()?.into(),
            },
            Err(_) => Syntax::Name(name.into()),
        })
    }

    fn identifier(&mut self) -> Parsed<&'a str> {
        let word = self.cursor.peek_until(|c, _| !is_in_identifier(c));
        self.cursor.take(word, "an expression")
    }

    fn arguments(&mut self, depth: usize) -> Parsed<Vec<Syntax>> {
        let mut all = Vec::new();
        while !self.cursor.eat(")") {
            if !all.is_empty() {
                self.cursor.expect(",")?;
            }
            all.push(self.above(0, depth)?);
        }
        Ok(all)
    }

    fn literal(&mut self) -> Parsed<Option<Value>> {
        for quote in ['"', '\''] {
            if let Some(text) = self.escapes.quoted(&mut self.cursor, quote)? {
                return Ok(Some(text.into()));
            }
        }
        let Some(number) = number_at(self.cursor.rest()) else {
            return Ok(None);
        };
        let value = if number.contains(['.', 'e', 'E']) {
            number.parse().ok().and_then(Value::real)
        } else {
            number.parse().ok().map(Value::Int)
        };
        let value =
            value.ok_or_else(|| self.cursor.error("this number needs more than 64 bits"))?;
        self.cursor.advance(number.len());
        Ok(Some(value))
    }
}

pub(super) fn is_in_identifier(letter: char) -> bool {
    letter.is_alphanumeric() || "_$".contains(letter)
}

/// The number that `text` starts with. A real needs digits on only one side of its point.
fn number_at(text: &str) -> Option<&str> {
    fn after_digits(text: &str) -> &str {
        text.trim_start_matches(|c: char| c.is_ascii_digit())
    }
    let up_to = |rest: &str| &text[..text.len() - rest.len()];
    let mut rest = after_digits(text.strip_prefix('-').unwrap_or(text));
    rest = rest.strip_prefix('.').map_or(rest, after_digits);
    if !up_to(rest).contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let exponent = rest.strip_prefix(['e', 'E']).unwrap_or("");
    let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    if exponent.starts_with(|c: char| c.is_ascii_digit()) {
        rest = after_digits(exponent);
    }
    Some(up_to(rest))
}
