//! Reading the clauses of rules and conditions.

use dpo_category::MatchKind;
use dpo_hypergraph::{Clause, Item, Name, Quantifier};

use super::bare_words::BareWords;
use super::items::{Items, List, Purpose};
use super::nesting::deeper;
use crate::grammars::lists::{named_ends, owned_name};
use crate::text::words::{BLOCKS, CLAUSES, name, named_constant};
use crate::text::{Cursor, Parsed};

/// What a list of clauses belongs to. Only a rule may change the graph.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    Rule,
    NamedCondition,
    Condition,
}

impl Owner {
    fn keywords(self) -> Vec<&'static str> {
        match self {
            Self::Rule => [&CLAUSES[..], &["clone", "set", "least", "matching"]].concat(),
            Self::NamedCondition => vec!["forbid", "require", "when", "matching"],
            Self::Condition => vec!["forbid", "require", "when"],
        }
    }
}

/// Reads one rule, condition or observable. Clauses hold items, which hold expressions, which hold clauses again.
pub(super) struct RuleReader<'c, 'a> {
    pub(super) cursor: &'c mut Cursor<'a>,
    pub(super) syntax: Items,
    pub(super) words: BareWords,
    /// The variables of its wildcards so far.
    pub(super) wildcards: Vec<Name>,
    /// How many aggregates it is inside of.
    pub(super) aggregates: usize,
    /// Whether `least` and `matching` end a list of items. They do unless the rule can be read with them as nodes.
    has_soft_keywords: bool,
    /// The names that stand alone as the values of its items.
    pub(super) variables: Vec<Name>,
}

pub(super) fn block_ahead(cursor: &Cursor<'_>) -> bool {
    let mut ahead = cursor.clone();
    BLOCKS.contains(&ahead.advance(cursor.peek_word().len())) && ahead.rest().starts_with('{')
}

/// Whether a clause starts here. `clone` and `set` are ordinary names unless `x =` or `x.` follows.
pub(super) fn clause_ahead(cursor: &Cursor<'_>) -> bool {
    let word = cursor.peek_word();
    let sign = match word {
        "clone" => "=",
        "set" => ".",
        _ => return CLAUSES.contains(&word) || block_ahead(cursor),
    };
    let mut ahead = cursor.clone();
    ahead.advance(word.len());
    name(&mut ahead, "").is_ok() && ahead.eat(sign) && !ahead.rest().starts_with('=')
}

/// `any` or `injective`.
pub(super) fn match_kind(cursor: &mut Cursor<'_>) -> Parsed<MatchKind> {
    if cursor.eat_word("injective") {
        Ok(MatchKind::Injective)
    } else if cursor.eat_word("any") {
        Ok(MatchKind::Any)
    } else {
        Err(cursor.expected("`injective` or `any`"))
    }
}

/// Whether what could be the nodes of an edge is one of these variables in brackets.
fn is_a_variable([sources, targets]: &[Vec<Name>; 2], variables: &[Name]) -> bool {
    matches!((&sources[..], &targets[..]), ([name], []) if variables.contains(name))
}

/// Whether some edge `least(d)` among `clauses` is rather the clause, since `d` is one of these variables.
fn has_misread_least(clauses: &[Clause], variables: &[Name]) -> bool {
    let is_misread = |item: &Item| {
        item.name == "least"
            && item.values.is_empty()
            && item
                .ends
                .as_ref()
                .is_some_and(|ends| is_a_variable(ends, variables))
    };
    clauses.iter().any(|clause| match clause {
        Clause::Keep(items)
        | Clause::Delete(items)
        | Clause::Create(items)
        | Clause::Require(items, _)
        | Clause::Forbid(items, _) => items.iter().any(is_misread),
        _ => false,
    })
}

/// Whether `least` or `matching` stands here, with its argument on the same line.
fn soft_clause_ahead(cursor: &Cursor<'_>, variables: &[Name]) -> bool {
    let mut ahead = cursor.clone();
    let word = ahead.advance(cursor.peek_word().len());
    !ahead.on_new_line
        && match word {
            "matching" => match_kind(&mut ahead).is_ok(),
            "least" if ahead.rest().starts_with('(') => match named_ends(&mut ahead) {
                Ok(ends) => {
                    is_a_variable(&ends, variables)
                        || ahead.rest().starts_with(['+', '-', '*', '/', '%'])
                }
                Err(_) => true,
            },
            "least" => {
                !ahead.rest().starts_with([',', '}', ')', '{', '[', ':']) && !clause_ahead(&ahead)
            }
            _ => false,
        }
}

/// Reads all that follows the name of a rule, a condition or an observable. Beside the clauses it gives the new nodes that are
/// all that some `require` or `forbid` says.
///
/// Among items, `least` and `matching` are first taken for nodes and labels. Only if that makes no sense do they start clauses.
pub(super) fn read(
    cursor: &mut Cursor<'_>,
    syntax: Items,
    keyword: &str,
    name: &Name,
) -> Parsed<(Vec<Clause>, Vec<Name>)> {
    let start = cursor.clone();
    let mut reader = RuleReader::new(cursor, syntax);
    if let Ok(clauses) = reader.declaration(keyword, name)
        && !has_misread_least(&clauses, &reader.variables)
        && let Ok(lone_nodes) = std::mem::take(&mut reader.words).finish(start.source)
    {
        return Ok((clauses, lone_nodes));
    }
    let variables = reader.variables;
    *cursor = start.clone();
    let mut reader = RuleReader {
        has_soft_keywords: true,
        variables,
        ..RuleReader::new(cursor, syntax)
    };
    let clauses = reader.declaration(keyword, name)?;
    Ok((clauses, reader.words.finish(start.source)?))
}

impl<'c, 'a> RuleReader<'c, 'a> {
    pub(super) fn new(cursor: &'c mut Cursor<'a>, syntax: Items) -> Self {
        Self {
            cursor,
            syntax,
            words: BareWords::default(),
            wildcards: Vec::new(),
            aggregates: 0,
            has_soft_keywords: false,
            variables: Vec::new(),
        }
    }

    pub(super) fn is_at_soft_clause(&self) -> bool {
        self.has_soft_keywords && soft_clause_ahead(self.cursor, &self.variables)
    }

    /// The parameters after the name of a rule or a condition, if brackets follow.
    fn parameters(&mut self) -> Parsed<Option<Clause>> {
        if !self.cursor.eat("(") {
            return Ok(None);
        }
        let mut names = Vec::new();
        while !self.cursor.eat(")") {
            names.push(owned_name(self.cursor, "a parameter or `)`")?);
            self.cursor.eat(",");
        }
        Ok(Some(Clause::Parameters(names)))
    }

    /// What stands between the name of a rule and its brace.
    fn heading(&mut self, rule: &Name) -> Parsed<Vec<Clause>> {
        let mut found = Vec::from_iter(self.parameters()?);
        if self.cursor.eat_word("priority") {
            let start = self.cursor.clone();
            let priority = match named_constant(self.cursor) {
                Some(value) => Some(value),
                None => self.cursor.value()?,
            };
            let priority = priority.and_then(|value| value.as_int());
            found.push(Clause::Priority(
                priority.ok_or_else(|| start.expected("an integer"))?,
            ));
        }
        if self.cursor.eat_word("rate") {
            let rate = self.expression().map_err(|mut error| {
                error.cause = format!("in the rate of `{rule}`: {}", error.cause);
                error
            });
            found.push(Clause::Rate(rate?));
        }
        Ok(found)
    }

    /// All that follows the name of a rule, a condition or an observable.
    fn declaration(&mut self, keyword: &str, name: &Name) -> Parsed<Vec<Clause>> {
        let (heading, owner) = match keyword {
            "rule" => (self.heading(name)?, Owner::Rule),
            "observe" if self.cursor.eat("=") => {
                return Ok(vec![Clause::Measure(self.expression()?)]);
            }
            "observe" => (Vec::new(), Owner::Rule),
            _ => (Vec::from_iter(self.parameters()?), Owner::NamedCondition),
        };
        Ok([heading, self.clauses(owner, 0)?].concat())
    }

    /// Clauses between braces.
    fn clauses(&mut self, owner: Owner, depth: usize) -> Parsed<Vec<Clause>> {
        self.cursor.expect("{")?;
        let mut found = Vec::new();
        while !self.cursor.eat("}") {
            if owner == Owner::Rule && block_ahead(self.cursor) {
                found.push(self.block(depth)?);
                continue;
            }
            let keyword = self.keyword(owner)?;
            self.clause(keyword, depth, &mut found)?;
        }
        Ok(found)
    }

    fn keyword(&mut self, owner: Owner) -> Parsed<&'a str> {
        let word = self.cursor.peek_word();
        let allowed = owner.keywords();
        if allowed.contains(&word) {
            return Ok(self.cursor.advance(word.len()));
        }
        let mut error = self
            .cursor
            .expected(format!("`{}` or `}}`", allowed.join("`, `")));
        error.cause += &Name::from(word).suggest(allowed);
        Err(error)
    }

    /// Adds to `found` what follows `keyword`.
    fn clause(&mut self, keyword: &str, depth: usize, found: &mut Vec<Clause>) -> Parsed<()> {
        match keyword {
            "keep" => {
                let list = self.own_items(Purpose::Keep)?;
                found.push(Clause::Keep(list.items));
                found.extend(list.tests);
            }
            "delete" => found.push(Clause::Delete(self.own_items(Purpose::Change)?.items)),
            "create" => found.push(Clause::Create(self.own_items(Purpose::Change)?.items)),
            "least" | "matching" => {
                found.push(match keyword {
                    "least" => Clause::Least(self.expression()?),
                    _ => Clause::Matching(match_kind(self.cursor)?),
                });
                self.cursor.eat(",");
            }
            "forbid" | "require" => {
                let (items, inner) = self.extension(depth)?;
                found.push(if keyword == "forbid" {
                    Clause::Forbid(items, inner)
                } else {
                    Clause::Require(items, inner)
                });
                self.cursor.eat(",");
            }
            _ => loop {
                match keyword {
                    "when" => found.push(Clause::When(self.expression()?)),
                    "merge" => self.merges(found)?,
                    "clone" => found.push(self.twin()?),
                    _ => found.push(self.assignment()?),
                }
                if !self.cursor.eat(",")
                    || self.cursor.rest().starts_with('}')
                    || clause_ahead(self.cursor)
                    || self.is_at_soft_clause()
                {
                    break;
                }
            },
        }
        Ok(())
    }

    fn own_items(&mut self, purpose: Purpose) -> Parsed<List> {
        let list = self.items(purpose)?;
        self.words.add_used(&list.words);
        Ok(list)
    }

    fn block(&mut self, depth: usize) -> Parsed<Clause> {
        let depth = deeper(self.cursor, depth)?;
        let quantifier = match self.cursor.advance(self.cursor.peek_word().len()) {
            "forall" => Quantifier::Forall,
            "exists" => Quantifier::Exists,
            "optional" => Quantifier::Optional,
            "either" => Quantifier::Either,
            _ => {
                self.cursor.expect("{")?;
                return Ok(Clause::Per(self.expressions("}")?));
            }
        };
        Ok(Clause::Block(quantifier, self.clauses(Owner::Rule, depth)?))
    }

    /// Items, and perhaps a block of further conditions.
    pub(super) fn extension(&mut self, depth: usize) -> Parsed<(Vec<Item>, Vec<Clause>)> {
        let depth = deeper(self.cursor, depth)?;
        let mut list = self.items(Purpose::Test)?;
        if self.cursor.rest().starts_with('{') {
            list.tests.extend(self.clauses(Owner::Condition, depth)?);
        }
        if self.aggregates == 0 {
            self.words.add_lone(list.words);
        } else {
            self.words.add_used(&list.words);
        }
        Ok((list.items, list.tests))
    }

    /// A name outside a list of items.
    pub(super) fn used_name(&mut self, what: &str) -> Parsed<Name> {
        let name = owned_name(self.cursor, what)?;
        self.words.add_used([&name]);
        Ok(name)
    }

    /// `a = b`, or a longer chain.
    fn merges(&mut self, found: &mut Vec<Clause>) -> Parsed<()> {
        let first = self.used_name("a node")?;
        self.cursor.expect("=")?;
        loop {
            found.push(Clause::Merge(first.clone(), self.used_name("a node")?));
            if !self.cursor.eat("=") {
                return Ok(());
            }
        }
    }

    /// `twin = original`.
    fn twin(&mut self) -> Parsed<Clause> {
        let start = self.cursor.clone();
        let twin = self.used_name("a node")?;
        if twin.is_empty() {
            return Err(start.error("a node needs a name"));
        }
        self.cursor.expect("=")?;
        Ok(Clause::Clone(twin, self.used_name("what is cloned")?))
    }

    /// `element.value = expression`.
    fn assignment(&mut self) -> Parsed<Clause> {
        let element = self.used_name("an element")?;
        self.cursor.expect(".")?;
        let value = owned_name(self.cursor, "the name of a value")?;
        self.cursor.expect("=")?;
        Ok(Clause::Set(element, value, self.expression()?))
    }
}
