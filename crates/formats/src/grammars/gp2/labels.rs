//! The labels of a GP 2 rule: matching them binds its variables, and the rest computes with those.

use dpo_hypergraph::{Clause, Expr, Function, Name, Operator, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::syntax::{Atom, Rule, Type};
use crate::grammars::logic::{call, equal, named};

/// A cause without a place.
type Translated<T> = Result<T, String>;

pub(super) struct Variables<'a> {
    rule: &'a Rule<'a>,
    meanings: FxHashMap<&'a str, Expr>,
    pub(super) tests: Vec<Clause>,
}

/// What a pattern is a sequence of: the items of a list, or the characters of a string.
#[derive(Clone, Copy)]
struct Units {
    size: Function,
    part: Function,
    /// The type of the one variable that may stand for several.
    stretchy: Type,
}

const ITEMS: Units = Units {
    size: Function::Length,
    part: Function::Slice,
    stretchy: Type::List,
};
const LETTERS: Units = Units {
    size: Function::Letters,
    part: Function::Substring,
    stretchy: Type::String,
};

/// Ids and variables are separate in GP 2, and an id may be a number.
pub(super) fn node_name(id: &str) -> Name {
    format!("_{id}").into()
}

/// The test that `value` has a type.
pub(super) fn has_type(value: &Expr, own: Type) -> Expr {
    let is = |name: &str| call(Function::Is, [value.clone(), named(name)]);
    match own {
        Type::Int => is("int"),
        Type::String => is("string"),
        Type::Char => Expr::binary(
            is("string"),
            Operator::And,
            equal(call(Function::Letters, [value.clone()]), 1),
        ),
        Type::Atom => equal(call(Function::Length, [value.clone()]), 1),
        Type::List => Expr::Truth(true),
    }
}

impl<'a> Variables<'a> {
    pub(super) fn new(rule: &'a Rule<'a>) -> Self {
        Self {
            rule,
            meanings: FxHashMap::default(),
            tests: Vec::new(),
        }
    }

    fn type_of(&self, name: &str) -> Translated<Type> {
        let found = self.rule.variables.iter().find(|own| own.0 == name);
        found
            .map(|own| own.1)
            .ok_or_else(|| format!("the variable `{name}` is not declared"))
    }

    pub(super) fn meaning(&self, name: &str) -> Translated<Expr> {
        self.type_of(name)?;
        self.meanings
            .get(name)
            .cloned()
            .ok_or_else(|| format!("the variable `{name}` is not on the left side"))
    }

    pub(super) fn node(&self, id: &str) -> Translated<Name> {
        if self.rule.left.nodes.iter().all(|node| node.id != id) {
            return Err(format!("there is no node `{id}` on the left side"));
        }
        Ok(node_name(id))
    }

    /// The value of the edge that matches `list`. Where it needs a variable of its own, that is `fresh`.
    pub(super) fn pattern(&mut self, list: &[Atom<'a>], fresh: String) -> Translated<Expr> {
        if let Ok(known) = self.list(list) {
            return Ok(known);
        }
        if let [Atom::Variable(name)] = list {
            let own = named(if *name == "_" { "_'" } else { *name });
            return self.bind(&list[0], own.clone()).map(|()| own);
        }
        let whole = named(fresh);
        self.split(list, &whole, ITEMS).map(|()| whole)
    }

    fn bind(&mut self, atom: &Atom<'a>, value: Expr) -> Translated<()> {
        match atom {
            Atom::Variable(name) if !self.meanings.contains_key(name) => {
                let own = self.type_of(name)?;
                if own != Type::List {
                    self.tests.push(Clause::When(has_type(&value, own)));
                }
                self.meanings.insert(name, value);
            }
            Atom::Text(parts) => {
                self.tests
                    .push(Clause::When(has_type(&value, Type::String)));
                self.split(parts, &value, LETTERS)?;
            }
            known => self
                .tests
                .push(Clause::When(equal(value, self.atom(known)?))),
        }
        Ok(())
    }

    /// Matches `parts` one after another against `whole`.
    fn split(&mut self, parts: &[Atom<'a>], whole: &Expr, units: Units) -> Translated<()> {
        let width = |part: &Atom<'_>| {
            Ok(match part {
                Atom::Variable(name) if self.type_of(name)? == units.stretchy => None,
                Atom::Constant(Value::Text(text)) if units.stretchy == Type::String => {
                    Some(text.chars().count() as i64)
                }
                _ => Some(1),
            })
        };
        let widths: Vec<Option<i64>> = parts.iter().map(width).collect::<Translated<_>>()?;
        let fixed: i64 = widths.iter().flatten().sum();
        let size = call(units.size, [whole.clone()]);
        let operator = match widths.iter().filter(|width| width.is_none()).count() {
            0 => Operator::Equal,
            1 => Operator::GreaterOrEqual,
            _ => return Err("a label on the left may have only one list variable, and a string only one string variable".into()),
        };
        self.tests
            .push(Clause::When(Expr::binary(size.clone(), operator, fixed)));
        // After the stretchy part, positions count from the end.
        let position = |index: usize| match widths[..index].iter().copied().sum::<Option<i64>>() {
            Some(before) => before.into(),
            None => Expr::binary(
                size.clone(),
                Operator::Subtract,
                widths[index..].iter().flatten().sum::<i64>(),
            ),
        };
        for (index, part) in parts.iter().enumerate() {
            self.bind(
                part,
                call(
                    units.part,
                    [whole.clone(), position(index), position(index + 1)],
                ),
            )?;
        }
        Ok(())
    }

    pub(super) fn list(&self, list: &[Atom<'_>]) -> Translated<Expr> {
        let join = |one: Expr, other: Expr| match (one, other) {
            (Expr::Value(one), Expr::Value(other)) => Value::list([one, other]).into(),
            (one, other) => Expr::binary(one, Operator::Join, other),
        };
        let atoms: Vec<Expr> = list.iter().map(|atom| self.atom(atom)).try_collect()?;
        Ok(atoms
            .into_iter()
            .reduce(join)
            .unwrap_or_else(|| Value::list([]).into()))
    }

    /// `atom`, which must have one of these types.
    pub(super) fn typed(&self, atom: &Atom<'_>, wanted: &[Type]) -> Translated<Expr> {
        let own = match atom {
            Atom::Variable(name) => self.type_of(name)?,
            Atom::Text(_) | Atom::Constant(Value::Text(_)) => Type::String,
            _ => Type::Int,
        };
        if !wanted.contains(&own) {
            return Err(format!(
                "{} is needed here",
                if wanted == [Type::Int] {
                    "an integer"
                } else {
                    "a string"
                }
            ));
        }
        self.atom(atom)
    }

    fn atom(&self, atom: &Atom<'_>) -> Translated<Expr> {
        Ok(match atom {
            Atom::Constant(value) => value.clone().into(),
            Atom::Variable(name) => self.meaning(name)?,
            Atom::Indegree(id) => call(Function::Indegree, [named(self.node(id)?)]),
            Atom::Outdegree(id) => call(Function::Outdegree, [named(self.node(id)?)]),
            Atom::Length(name) => {
                let value = self.meaning(name)?;
                let letters = call(Function::Letters, [value.clone()]);
                match self.type_of(name)? {
                    Type::String | Type::Char => letters,
                    Type::Int => 1.into(),
                    // A list of one string is that string.
                    Type::Atom | Type::List => {
                        let is_string = has_type(&value, Type::String);
                        call(
                            Function::If,
                            [is_string, letters, call(Function::Length, [value])],
                        )
                    }
                }
            }
            Atom::Arithmetic(operator, parts) => Expr::binary(
                self.typed(&parts[0], &[Type::Int])?,
                *operator,
                self.typed(&parts[1], &[Type::Int])?,
            ),
            Atom::Text(parts) => {
                let parts: Vec<Expr> = parts
                    .iter()
                    .map(|part| self.typed(part, &[Type::String, Type::Char]))
                    .try_collect()?;
                parts
                    .into_iter()
                    .reduce(|one, other| Expr::binary(one, Operator::Add, other))
                    .unwrap_or_else(|| Value::from("").into())
            }
        })
    }
}
