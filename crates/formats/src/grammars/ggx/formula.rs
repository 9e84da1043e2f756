//! Formulas over numbered conditions, as rules and graph constraints have them.

use dpo_hypergraph::{Clause, Expr};

use crate::Source;
use crate::grammars::logic::{disjunction, negation};
use crate::text::xml::Element;
use crate::text::{Cursor, Parsed};

/// The deepest nesting of a formula. AGG puts parentheses around each operator.
const DEEPEST: usize = 60;

/// How many matches of a condition must meet what is nested in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Matches {
    Some,
    All,
}

#[derive(Clone, Debug)]
pub(super) enum Formula {
    /// A condition by its place, from 0.
    Atom(Matches, usize),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl Formula {
    /// Each of this many conditions.
    pub(super) fn atoms(count: usize) -> Vec<Self> {
        (0..count)
            .map(|place| Self::Atom(Matches::Some, place))
            .collect()
    }

    /// The formula over this many conditions that `holder` has.
    pub(super) fn read(text: &str, conditions: usize, holder: Element<'_>) -> Parsed<Self> {
        let source = Source::from_text("", text);
        let mut reader = Reader {
            cursor: Cursor::new(&source, |_| 0),
            conditions,
            turns: 0,
        };
        let parsed = reader
            .chain(0)
            .and_then(|all| reader.cursor.expect_end().map(|()| all));
        parsed.map_err(|error| holder.unsupported(format!("the formula `{text}`: {}", error.cause)))
    }

    pub(super) fn names(&self, condition: usize) -> bool {
        match self {
            Self::Atom(_, place) => *place == condition,
            Self::Not(inner) => inner.names(condition),
            Self::All(parts) | Self::Any(parts) => parts.iter().any(|part| part.names(condition)),
        }
    }

    pub(super) fn has_universal(&self) -> bool {
        match self {
            Self::Atom(matches, _) => *matches == Matches::All,
            Self::Not(inner) => inner.has_universal(),
            Self::All(parts) | Self::Any(parts) => parts.iter().any(Self::has_universal),
        }
    }

    /// The conditions that say it, given those that say an atom.
    pub(super) fn clauses(
        &self,
        atom: &mut dyn FnMut(Matches, usize) -> Parsed<Vec<Clause>>,
    ) -> Parsed<Vec<Clause>> {
        let mut each = |parts: &[Self]| -> Parsed<Vec<_>> {
            parts.iter().map(|part| part.clauses(atom)).collect()
        };
        Ok(match self {
            Self::All(parts) => each(parts)?.concat(),
            Self::Any(parts) if parts.is_empty() => vec![Clause::When(Expr::Truth(false))],
            Self::Any(parts) => disjunction(each(parts)?),
            Self::Not(inner) => negation(inner.clauses(atom)?),
            Self::Atom(matches, place) => atom(*matches, *place)?,
        })
    }
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    conditions: usize,
    /// How often a chain has changed its operator, which nests it as parentheses would.
    turns: usize,
}

impl Reader<'_> {
    fn deeper(&self, depth: usize) -> Parsed<usize> {
        if depth >= DEEPEST {
            return Err(self
                .cursor
                .error(format!("it is nested more than {DEEPEST} deep")));
        }
        Ok(depth + 1)
    }

    /// `&` and `|` bind alike, from the left.
    fn chain(&mut self, depth: usize) -> Parsed<Formula> {
        let mut left = self.operand(depth)?;
        let mut previous = None;
        while let Some(sign) = ["&", "|"].into_iter().find(|sign| self.cursor.eat(sign)) {
            self.cursor.eat(sign);
            if previous.replace(sign).is_some_and(|own| own != sign) {
                self.turns = self.deeper(self.turns)?;
            }
            let right = self.operand(depth)?;
            match (sign, &mut left) {
                ("&", Formula::All(parts)) | ("|", Formula::Any(parts)) => parts.push(right),
                _ => {
                    let join = if sign == "&" {
                        Formula::All
                    } else {
                        Formula::Any
                    };
                    left = join(vec![left, right]);
                }
            }
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Parsed<Formula> {
        let depth = self.deeper(depth)?;
        if self.cursor.eat("(") {
            let inner = self.chain(depth)?;
            self.cursor.expect(")").map(|()| inner)
        } else if self.cursor.eat("!") {
            Ok(Formula::Not(Box::new(self.operand(depth)?)))
        } else if self.cursor.eat("E") {
            self.operand(depth)
        } else if self.cursor.eat("A") {
            match self.operand(depth)? {
                Formula::Atom(_, place) => Ok(Formula::Atom(Matches::All, place)),
                _ => Err(self
                    .cursor
                    .error("`A` takes only the number of a condition")),
            }
        } else if self.cursor.eat("T") || self.cursor.eat("true") {
            Ok(Formula::All(Vec::new()))
        } else if self.cursor.eat("F") || self.cursor.eat("false") {
            Ok(Formula::Any(Vec::new()))
        } else {
            self.atom()
        }
    }

    fn atom(&mut self) -> Parsed<Formula> {
        let digits = self.cursor.peek_until(|c, _| !c.is_ascii_digit());
        let number = digits
            .parse()
            .ok()
            .filter(|own| (1..=self.conditions).contains(own));
        let number: usize =
            number.ok_or_else(|| self.cursor.expected("the number of a condition"))?;
        self.cursor.advance(digits.len());
        Ok(Formula::Atom(Matches::Some, number - 1))
    }
}
