//! The labels of GROOVE's rules, which are regular expressions.

use dpo_hypergraph::Name;

use super::folder::Spot;
use super::labels::{Kind, Vocabulary};
use crate::Source;
use crate::text::{Cursor, Parsed};

const DEEPEST: usize = 40;
/// The longest label of a rule, in bytes.
const LONGEST: usize = 2000;

/// `?x[a, b]` or `?[^a, b]`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Wildcard {
    /// It may be empty.
    pub(super) variable: Name,
    pub(super) listed: Vec<Name>,
    pub(super) excludes: bool,
}

impl Wildcard {
    /// The wildcard without a variable that admits just `label`.
    pub(super) fn only(label: Name) -> Self {
        Self {
            variable: Name::default(),
            listed: vec![label],
            excludes: false,
        }
    }

    /// The variable for its label, in the fact with this index.
    pub(super) fn name(&self, index: usize) -> Name {
        if self.variable.is_empty() {
            format!("label{index}").into()
        } else {
            Self::name_of(&self.variable)
        }
    }

    /// The name that a variable of the rule gets. No node has it.
    pub(super) fn name_of(variable: &Name) -> Name {
        format!("label:{variable}").into()
    }

    pub(super) fn admits(&self, label: &Name) -> bool {
        self.listed.contains(label) != self.excludes
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Regex {
    Label(Kind, Name),
    Wildcard(Kind, Wildcard),
    /// `type:#T`, for which subtypes do not count.
    ExactType(Name),
    /// `=`.
    Empty,
    Reverse(Box<Self>),
    Sequence(Vec<Self>),
    Choice(Vec<Self>),
    Star(Box<Self>),
    Plus(Box<Self>),
    Not(Box<Self>),
}

/// Reads all of `text`, the label at `spot`.
pub(super) fn parse(text: &str, vocabulary: &Vocabulary, spot: &Spot) -> Parsed<Regex> {
    if text.len() > LONGEST {
        return Err(spot.error(format!("a rule's label may have at most {LONGEST} bytes")));
    }
    let source = Source::from_text("", text);
    let cursor = Cursor::new(&source, |_| 0);
    let mut parser = Parser { cursor, vocabulary };
    let parsed = parser
        .negated(0)
        .and_then(|regex| parser.cursor.expect_end().map(|()| regex));
    parsed.map_err(|error| spot.error(format!("in the label `{text}`: {}", error.cause)))
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    vocabulary: &'a Vocabulary,
}

impl<'a> Parser<'a> {
    fn negated(&mut self, depth: usize) -> Parsed<Regex> {
        let is_negated = self.cursor.eat("!");
        let inner = self.joined("|", Regex::Choice, |parser| {
            parser.joined(".", Regex::Sequence, |parser| parser.repeated(depth))
        })?;
        Ok(if is_negated {
            Regex::Not(Box::new(inner))
        } else {
            inner
        })
    }

    fn joined(
        &mut self,
        sign: &str,
        many: fn(Vec<Regex>) -> Regex,
        mut part: impl FnMut(&mut Self) -> Parsed<Regex>,
    ) -> Parsed<Regex> {
        let mut parts = vec![part(self)?];
        while self.cursor.eat(sign) {
            parts.push(part(self)?);
        }
        Ok(if parts.len() == 1 {
            parts.remove(0)
        } else {
            many(parts)
        })
    }

    fn repeated(&mut self, depth: usize) -> Parsed<Regex> {
        if depth > DEEPEST {
            return Err(self
                .cursor
                .error(format!("this is nested more than {DEEPEST} deep")));
        }
        if self.cursor.eat("-") {
            return Ok(Regex::Reverse(Box::new(self.repeated(depth + 1)?)));
        }
        let atom = Box::new(self.atom(depth)?);
        Ok(if self.cursor.eat("*") {
            Regex::Star(atom)
        } else if self.cursor.eat("+") {
            Regex::Plus(atom)
        } else {
            *atom
        })
    }

    fn peek_word(&self) -> &'a str {
        self.cursor
            .peek_until(|c, _| !c.is_alphanumeric() && !"_$-".contains(c))
    }

    /// Single quotes are no part of a label. Double quotes and angle brackets are.
    fn word(&mut self) -> Parsed<Name> {
        if let Some(text) = self.vocabulary.escapes.quoted(&mut self.cursor, '\'')? {
            return Ok(text.into());
        }
        let rest = self.cursor.rest();
        let enclosed = [('"', '"'), ('<', '>')]
            .into_iter()
            .find_map(|(opener, closer)| {
                let length = rest.strip_prefix(opener)?.find(closer)?;
                Some(&rest[..length + 2])
            });
        let word = enclosed.unwrap_or_else(|| self.peek_word());
        self.cursor.take(word, "a label").map(Name::from)
    }

    fn wildcard(&mut self, kind: Kind) -> Parsed<Wildcard> {
        let mut wildcard = Wildcard {
            variable: self.cursor.advance(self.peek_word().len()).into(),
            listed: Vec::new(),
            excludes: true,
        };
        if self.cursor.eat("[") {
            wildcard.excludes = self.cursor.eat("^");
            wildcard.listed.push(self.word()?);
            while self.cursor.eat(",") {
                wildcard.listed.push(self.word()?);
            }
            self.cursor.expect("]")?;
        }
        if kind == Kind::Type {
            // A type in the list stands for its subtypes too.
            let vocabulary = self.vocabulary;
            let is_below = |sort: &&Name| {
                let mut above = vocabulary.supersorts(sort).into_iter().skip(1);
                above.any(|upper| wildcard.listed.contains(upper))
            };
            let below: Vec<Name> = vocabulary.sorts.iter().filter(is_below).cloned().collect();
            wildcard.listed.extend(below);
        }
        Ok(wildcard)
    }

    fn atom(&mut self, depth: usize) -> Parsed<Regex> {
        for (opener, closer) in [("(", ")"), ("{", "}")] {
            if self.cursor.eat(opener) {
                let inner = self.negated(depth + 1)?;
                return self.cursor.expect(closer).map(|()| inner);
            }
        }
        if self.cursor.eat("=") {
            return Ok(Regex::Empty);
        }
        if self.cursor.eat("type:#") {
            return self.word().map(Regex::ExactType);
        }
        let kind = if self.cursor.eat("type:") {
            Kind::Type
        } else if self.cursor.eat("flag:") {
            Kind::Flag
        } else {
            Kind::Binary
        };
        Ok(if self.cursor.eat("?") {
            Regex::Wildcard(kind, self.wildcard(kind)?)
        } else {
            Regex::Label(kind, self.word()?)
        })
    }
}
