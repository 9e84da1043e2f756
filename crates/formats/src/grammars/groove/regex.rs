//! The labels of GROOVE's rules, which are regular expressions.

use dpo_hypergraph::{Name, Path};

use super::labels::{Kind, Vocabulary};
use crate::Source;
use crate::text::{Cursor, Parsed};

const DEEPEST: usize = 40;

/// `?x[a, b]` or `?[^a, b]`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Wildcard {
    /// It may be empty.
    pub(super) variable: Name,
    pub(super) listed: Vec<Name>,
    pub(super) excludes: bool,
}

impl Wildcard {
    pub(super) fn admits(&self, label: &Name) -> bool {
        self.listed.contains(label) != self.excludes
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Regex {
    Label(Kind, Name),
    Wildcard(Kind, Wildcard),
    Type(Name),
    /// Exactly this type.
    SharpType(Name),
    AnyType(Wildcard),
    /// `=`.
    Empty,
    Reverse(Box<Self>),
    Sequence(Vec<Self>),
    Choice(Vec<Self>),
    Star(Box<Self>),
    Plus(Box<Self>),
    Not(Box<Self>),
}

/// Reads all of `text`. An error is its cause alone.
pub(super) fn parse(text: &str) -> Result<Regex, String> {
    let source = Source::from_text("", text);
    let mut cursor = Cursor::new(&source, |_| 0);
    let parsed = negated(&mut cursor, 0).and_then(|regex| cursor.expect_end().map(|()| regex));
    parsed.map_err(|error| format!("in the label `{text}`: {}", error.cause))
}

fn negated(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Regex> {
    let is_negated = cursor.eat("!");
    let inner = joined(cursor, "|", Regex::Choice, |cursor| {
        joined(cursor, ".", Regex::Sequence, |cursor| {
            repeated(cursor, depth)
        })
    })?;
    Ok(if is_negated {
        Regex::Not(Box::new(inner))
    } else {
        inner
    })
}

fn joined(
    cursor: &mut Cursor<'_>,
    sign: &str,
    many: fn(Vec<Regex>) -> Regex,
    mut part: impl FnMut(&mut Cursor<'_>) -> Parsed<Regex>,
) -> Parsed<Regex> {
    let mut parts = vec![part(cursor)?];
    while cursor.eat(sign) {
        parts.push(part(cursor)?);
    }
    Ok(if parts.len() == 1 {
        parts.remove(0)
    } else {
        many(parts)
    })
}

fn repeated(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Regex> {
    if depth > DEEPEST {
        return Err(cursor.error(format!("this is nested more than {DEEPEST} deep")));
    }
    if cursor.eat("-") {
        return Ok(Regex::Reverse(Box::new(repeated(cursor, depth + 1)?)));
    }
    let atom = Box::new(atom(cursor, depth)?);
    Ok(if cursor.eat("*") {
        Regex::Star(atom)
    } else if cursor.eat("+") {
        Regex::Plus(atom)
    } else {
        *atom
    })
}

fn peek_word<'a>(cursor: &Cursor<'a>) -> &'a str {
    cursor.peek_until(|c, _| !c.is_alphanumeric() && !"_$-".contains(c))
}

fn word(cursor: &mut Cursor<'_>) -> Parsed<Name> {
    match cursor.quoted('\'')? {
        Some(text) => Ok(text.into()),
        None => cursor.take(peek_word(cursor), "a label").map(Name::from),
    }
}

fn wildcard(cursor: &mut Cursor<'_>) -> Parsed<Wildcard> {
    let mut wildcard = Wildcard {
        variable: cursor.advance(peek_word(cursor).len()).into(),
        listed: Vec::new(),
        excludes: true,
    };
    if cursor.eat("[") {
        wildcard.excludes = cursor.eat("^");
        while !cursor.eat("]") {
            wildcard.listed.push(word(cursor)?);
            cursor.eat(",");
        }
    }
    Ok(wildcard)
}

fn atom(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Regex> {
    for (opener, closer) in [("(", ")"), ("{", "}")] {
        if cursor.eat(opener) {
            let inner = negated(cursor, depth + 1)?;
            return cursor.expect(closer).map(|()| inner);
        }
    }
    if cursor.eat("=") {
        return Ok(Regex::Empty);
    }
    if cursor.eat("type:") {
        return if cursor.eat("?") {
            wildcard(cursor).map(Regex::AnyType)
        } else if cursor.eat("#") {
            word(cursor).map(Regex::SharpType)
        } else {
            word(cursor).map(Regex::Type)
        };
    }
    let kind = if cursor.eat("flag:") {
        Kind::Flag
    } else {
        Kind::Binary
    };
    Ok(if cursor.eat("?") {
        Regex::Wildcard(kind, wildcard(cursor)?)
    } else {
        Regex::Label(kind, word(cursor)?)
    })
}

impl Regex {
    /// The path that it stands for, or the name of a feature that paths do not have.
    pub(super) fn path(&self, vocabulary: &Vocabulary) -> Result<Path, &'static str> {
        let each = |parts: &[Self]| {
            parts
                .iter()
                .map(|part| part.path(vocabulary))
                .collect::<Result<Vec<_>, _>>()
        };
        Ok(match self {
            Self::Label(Kind::Binary, label) if vocabulary.fields.contains_key(label) => {
                return Err("paths over fields");
            }
            Self::Label(kind, label) => vocabulary.step(*kind, |own| own == label),
            Self::Wildcard(kind, wildcard) if wildcard.variable.is_empty() => {
                vocabulary.step(*kind, |own| wildcard.admits(own))
            }
            Self::Wildcard(..) => return Err("label variables in paths"),
            Self::Type(sort) if vocabulary.sorts.contains(sort) => Path::Sort(sort.clone()),
            Self::Type(_) => Path::Choice(Vec::new()),
            Self::SharpType(_) | Self::AnyType(_) => {
                return Err("`type:#` and `type:?` other than as the type of a node");
            }
            Self::Empty => Path::Sequence(Vec::new()),
            Self::Reverse(inner) if !vocabulary.fields.is_empty() && inner.has_wildcard() => {
                return Err("wildcards that may lead back from a value");
            }
            Self::Reverse(inner) => Path::Reverse(Box::new(inner.path(vocabulary)?)),
            Self::Sequence(parts) => Path::Sequence(each(parts)?),
            Self::Choice(parts) => Path::Choice(each(parts)?),
            Self::Star(inner) => inner.path(vocabulary)?.star(),
            Self::Plus(inner) => Path::Repeat(Box::new(inner.path(vocabulary)?)),
            Self::Not(_) => return Err("`!` inside a path, or on an edge that is not kept"),
        })
    }

    fn has_wildcard(&self) -> bool {
        match self {
            Self::Wildcard(Kind::Binary, _) => true,
            Self::Reverse(inner) | Self::Star(inner) | Self::Plus(inner) | Self::Not(inner) => {
                inner.has_wildcard()
            }
            Self::Sequence(parts) | Self::Choice(parts) => parts.iter().any(Self::has_wildcard),
            _ => false,
        }
    }
}
