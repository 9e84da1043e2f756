//! Reading GROOVE's control programs.

use std::collections::{BTreeMap, BTreeSet};

use dpo_hypergraph::{Name, Value};
use itertools::Itertools;

use super::Action;
use super::pattern::Direction;
use super::terms::{Argument, Call, DEAD, DONE, Term, Terms};
use super::values::Algebra;
use crate::Source;
use crate::text::{Cursor, Parsed};

/// The deepest nesting of statements, and the height of a term, which a long sequence or choice adds to.
const DEEPEST: usize = 40;
pub(super) const HIGHEST: usize = 1000;
const TYPES: [&str; 5] = ["node", "int", "real", "string", "bool"];

pub(super) struct Parser<'a> {
    pub(super) terms: Terms,
    actions: &'a [Action],
    algebra: Algebra,
    /// The rules that some program calls by name.
    called: BTreeSet<usize>,
    /// For each variable, whether it holds a node.
    pub(super) variables: BTreeMap<Name, bool>,
    package: String,
    imports: Vec<String>,
}

fn comments(text: &str) -> usize {
    Cursor::block_comment(text) + Cursor::line_comment(text, "//")
}

fn identifier(cursor: &mut Cursor<'_>) -> Parsed<String> {
    match cursor.between('`')? {
        Some(name) => Ok(name.into()),
        None => cursor
            .take(peek_identifier(cursor), "a name")
            .map(String::from),
    }
}

fn peek_identifier<'a>(cursor: &Cursor<'a>) -> &'a str {
    cursor.peek_until(|c, _| !c.is_alphanumeric() && !"_$-".contains(c))
}

fn keyword(cursor: &mut Cursor<'_>, word: &str) -> bool {
    peek_identifier(cursor) == word && cursor.eat(word)
}

fn qualified(cursor: &mut Cursor<'_>) -> Parsed<String> {
    let mut parts = vec![identifier(cursor)?];
    while cursor.eat(".") {
        parts.push(identifier(cursor)?);
    }
    Ok(parts.join("."))
}

fn package_of(name: &str) -> &str {
    name.rsplit_once('.').map_or("", |(package, _)| package)
}

impl<'a> Parser<'a> {
    pub(super) fn new(actions: &'a [Action], algebra: Algebra) -> Self {
        Self {
            terms: Terms::new(),
            actions,
            algebra,
            called: BTreeSet::new(),
            variables: BTreeMap::new(),
            package: String::new(),
            imports: Vec::new(),
        }
    }

    /// The main program of `sources`, if one has a statement.
    pub(super) fn main(&mut self, sources: &[&Source]) -> Parsed<Option<Term>> {
        // `other` needs all calls, so the first pass only collects them.
        for source in sources {
            source.decoded(self.program(source))?;
        }
        let mut main = None;
        for source in sources {
            if let Some(term) = source.decoded(self.program(source))?
                && main.replace(term).is_some()
            {
                return Err(source.error(0, "another active program has statements too"));
            }
        }
        Ok(main)
    }

    /// What runs without a program: all rules, as long as possible.
    pub(super) fn default_main(&mut self) -> Term {
        let any = self.group(|_| true);
        self.terms.repeat_while(any, DONE)
    }

    fn program(&mut self, source: &Source) -> Parsed<Option<Term>> {
        let cursor = &mut Cursor::new(source, comments);
        self.package.clear();
        self.imports.clear();
        if keyword(cursor, "package") {
            self.package = qualified(cursor)?;
            cursor.expect(";")?;
        }
        while keyword(cursor, "import") {
            self.imports.push(qualified(cursor)?);
            cursor.expect(";")?;
        }
        let mut main = None;
        while !cursor.is_done() {
            let next = self.statement(cursor, 0)?;
            main = Some(self.terms.then(main.unwrap_or(DONE), next));
        }
        Ok(main)
    }

    fn statement(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Term> {
        let start = cursor.clone();
        if depth > DEEPEST {
            return Err(cursor.error(format!("this is nested more than {DEEPEST} deep")));
        }
        let term = self.compound(cursor, depth + 1)?;
        if self.terms.height(term) > HIGHEST {
            return Err(start.error(format!(
                "a sequence or a choice may have at most {HIGHEST} parts"
            )));
        }
        Ok(term)
    }

    fn otherwise(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Term> {
        if keyword(cursor, "else") {
            self.statement(cursor, depth)
        } else {
            Ok(DONE)
        }
    }

    fn compound(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Term> {
        let refuse = |feature: &str| Err(cursor.source.unsupported(cursor.offset(), feature));
        let word = peek_identifier(cursor);
        match word {
            "recipe" => return refuse("recipes"),
            "function" => return refuse("functions"),
            "" if cursor.rest().starts_with('<') => return refuse("atomic blocks (`< >`)"),
            "alap" | "while" | "until" | "do" | "if" | "try" | "choice" | "halt" => {
                _ = cursor.advance(word.len())
            }
            _ => return self.simple(cursor, depth),
        }
        Ok(match word {
            "alap" => {
                let body = self.statement(cursor, depth)?;
                self.terms.repeat_while(body, DONE)
            }
            "while" | "until" => {
                let test = self.condition(cursor)?;
                let body = self.statement(cursor, depth)?;
                self.repetition(word, test, body, cursor)?
            }
            "do" => {
                let body = self.statement(cursor, depth)?;
                let word = ["while", "until"]
                    .into_iter()
                    .find(|word| keyword(cursor, word))
                    .ok_or_else(|| cursor.expected("`while` or `until`"))?;
                let test = self.condition(cursor)?;
                let rest = self.repetition(word, test, body, cursor)?;
                self.terms.then(body, rest)
            }
            "if" => {
                let test = self.condition(cursor)?;
                let pass = self.statement(cursor, depth)?;
                let fail = self.otherwise(cursor, depth)?;
                if self.terms.ends_anyway(test) {
                    self.terms.then(test, pass)
                } else {
                    self.terms.branch(test, pass, fail)
                }
            }
            "try" => {
                let test = self.statement(cursor, depth)?;
                let fail = self.otherwise(cursor, depth)?;
                self.terms.branch(test, DONE, fail)
            }
            "choice" => {
                let mut all = self.statement(cursor, depth)?;
                while keyword(cursor, "or") {
                    let next = self.statement(cursor, depth)?;
                    all = self.terms.or(all, next);
                }
                all
            }
            _ => {
                cursor.eat(";");
                DEAD
            }
        })
    }

    fn repetition(
        &mut self,
        word: &str,
        test: Term,
        body: Term,
        cursor: &Cursor<'_>,
    ) -> Parsed<Term> {
        match word {
            "while" => Ok(self.terms.repeat_while(test, body)),
            _ if test == DEAD => Err(cursor
                .source
                .unsupported(cursor.offset(), "`until` with a test that calls nothing")),
            _ => Ok(self.terms.repeat_until(test, body)),
        }
    }

    /// A block, a declaration or an expression.
    fn simple(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Term> {
        if cursor.eat("{") {
            let mut all = DONE;
            while !cursor.eat("}") {
                let next = self.statement(cursor, depth)?;
                all = self.terms.then(all, next);
            }
            return Ok(all);
        }
        let term = match TYPES.into_iter().find(|word| keyword(cursor, word)) {
            Some(sort) => {
                let names = names(cursor)?;
                for name in &names {
                    if self.variables.insert(name.clone(), sort == "node") == Some(sort != "node") {
                        return Err(cursor.source.unsupported(
                            cursor.offset(),
                            "a node and a value variable with one name",
                        ));
                    }
                }
                if cursor.eat(":=") {
                    self.call(cursor, names)?
                } else {
                    DONE
                }
            }
            None => self.choice(cursor, depth)?,
        };
        cursor.expect(";").map(|()| term)
    }

    fn condition(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Term> {
        cursor.expect("(")?;
        let mut all = DEAD;
        loop {
            let next = if keyword(cursor, "true") {
                DONE
            } else {
                self.call(cursor, Vec::new())?
            };
            all = self.terms.or(all, next);
            if self.terms.height(all) > HIGHEST || !cursor.eat("|") {
                return cursor.expect(")").map(|()| all);
            }
        }
    }

    fn choice(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Term> {
        let mut all = self.repeated(cursor, depth)?;
        while cursor.eat("|") {
            let next = self.repeated(cursor, depth)?;
            all = self.terms.or(all, next);
        }
        Ok(all)
    }

    fn repeated(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Term> {
        if depth > DEEPEST {
            return Err(cursor.error(format!("this is nested more than {DEEPEST} deep")));
        }
        let is_exhaustive = cursor.eat("#");
        let mut ahead = cursor.clone();
        let body = if cursor.eat("(") {
            let inner = self.choice(cursor, depth + 1)?;
            cursor.expect(")").map(|()| inner)?
        } else if let Ok(targets) = names(&mut ahead)
            && ahead.eat(":=")
        {
            *cursor = ahead;
            self.call(cursor, targets)?
        } else {
            self.call(cursor, Vec::new())?
        };
        Ok(if is_exhaustive {
            self.terms.repeat_while(body, DONE)
        } else if cursor.eat("*") {
            self.terms.star(body)
        } else if cursor.eat("+") {
            let rest = self.terms.star(body);
            self.terms.then(body, rest)
        } else {
            body
        })
    }

    /// The transformers that `admits` lets pass, by priority.
    fn group(&mut self, admits: impl Fn(usize) -> bool) -> Term {
        let actions = self.actions;
        let members = (0..actions.len())
            .filter(|&rule| actions[rule].is_transformer() && admits(rule))
            .sorted_by_key(|&rule| actions[rule].priority)
            .collect_vec();
        members
            .chunk_by(|&one, &other| actions[one].priority == actions[other].priority)
            .fold(DEAD, |lower, level| {
                let calls = level
                    .iter()
                    .map(|&rule| {
                        self.terms.call(Call {
                            rule,
                            arguments: None,
                        })
                    })
                    .collect_vec();
                let any = calls
                    .into_iter()
                    .tree_reduce(|one, other| self.terms.or(one, other))
                    .unwrap_or(DEAD);
                self.terms.branch(any, DONE, lower)
            })
    }

    /// A call, whose output parameters go to `targets` if there are some.
    fn call(&mut self, cursor: &mut Cursor<'_>, targets: Vec<Name>) -> Parsed<Term> {
        let start = cursor.clone();
        let mut path = Vec::new();
        loop {
            let reaches_below = cursor.eat("*.");
            if let Some(word) = ["any", "other"]
                .into_iter()
                .find(|word| keyword(cursor, word))
            {
                return Ok(self.group_in(&path.join("."), reaches_below, word == "other"));
            }
            path.push(identifier(cursor)?);
            if !cursor.eat(".") {
                break;
            }
        }
        let rule = self.rule(&path.join("."), &start)?;
        self.called.insert(rule);
        let mut arguments = if cursor.eat("(") {
            Some(self.arguments(cursor)?)
        } else {
            None
        };
        let parameters = &self.actions[rule].pattern.parameters;
        if !targets.is_empty() {
            let mut inputs = arguments.unwrap_or_default().into_iter();
            let mut outputs = targets.into_iter().map(Argument::Out);
            let mut merged = parameters
                .iter()
                .map_while(|&(_, direction)| {
                    if direction == Direction::Out {
                        outputs.next()
                    } else {
                        inputs.next()
                    }
                })
                .collect_vec();
            merged.extend(inputs.chain(outputs));
            arguments = Some(merged);
        }
        let call = Call { rule, arguments };
        if call
            .arguments
            .as_ref()
            .is_some_and(|own| own.len() != parameters.len())
        {
            return Err(start.error(format!("the rule has {} parameters", parameters.len())));
        }
        if let Some(name) = call
            .inputs()
            .chain(call.outputs())
            .find(|name| !self.variables.contains_key(*name))
        {
            return Err(start.error(format!("the variable `{name}` is not declared")));
        }
        Ok(self.terms.call(call))
    }

    /// `any` or `other`, in `package` or else in the present one and the imports.
    fn group_in(&mut self, package: &str, reaches_below: bool, skips_called: bool) -> Term {
        let is_in_scope = |name: &str| match (package, reaches_below) {
            ("", true) => true,
            (_, true) => name
                .strip_prefix(package)
                .is_some_and(|rest| rest.starts_with('.')),
            ("", false) => {
                package_of(name) == self.package || self.imports.iter().any(|own| own == name)
            }
            (_, false) => package_of(name) == package,
        };
        let members: BTreeSet<usize> = self
            .actions
            .iter()
            .positions(|action| is_in_scope(&action.name))
            .filter(|rule| !(skips_called && self.called.contains(rule)))
            .collect();
        self.group(|rule| members.contains(&rule))
    }

    fn rule(&self, name: &str, start: &Cursor<'_>) -> Parsed<usize> {
        let imported = self
            .imports
            .iter()
            .filter(|own| own.rsplit('.').next() == Some(name))
            .cloned();
        let mut candidates = imported.chain([format!("{}.{name}", self.package), name.into()]);
        let found =
            candidates.find_map(|own| self.actions.iter().position(|action| action.name == own));
        found.ok_or_else(|| {
            start.error(format!(
                "there is no active rule `{name}`{}",
                Name::from(name).suggest(self.actions.iter().map(|action| &action.name))
            ))
        })
    }

    fn arguments(&self, cursor: &mut Cursor<'_>) -> Parsed<Vec<Argument>> {
        let mut all = Vec::new();
        while !cursor.eat(")") {
            if !all.is_empty() {
                cursor.expect(",")?;
            }
            let constant = match peek_identifier(cursor) {
                word @ ("true" | "false") => {
                    Some(Value::Bool(cursor.advance(word.len()) == "true"))
                }
                _ => cursor.literal()?,
            };
            all.push(match constant {
                Some(value) => Argument::Constant(
                    self.algebra
                        .constant(value, None)
                        .map_err(|cause| cursor.error(cause))?,
                ),
                None if keyword(cursor, "_") => Argument::Open,
                None if keyword(cursor, "out") => Argument::Out(identifier(cursor)?.into()),
                None => Argument::In(identifier(cursor)?.into()),
            });
            if !cursor.rest().starts_with([',', ')'])
                || matches!(all.last(), Some(Argument::In(name)) if name.contains('-'))
            {
                return Err(cursor
                    .source
                    .unsupported(cursor.offset(), "expressions as arguments"));
            }
        }
        Ok(all)
    }
}

fn names(cursor: &mut Cursor<'_>) -> Parsed<Vec<Name>> {
    let mut all = vec![identifier(cursor)?.into()];
    while cursor.eat(",") {
        all.push(identifier(cursor)?.into());
    }
    Ok(all)
}
