//! Terms that stand for values, and facts about them.

use std::ops::{Add, Mul, Not, Sub};
use std::rc::Rc;

use dpo_category::Budget;
use dpo_hypergraph::lowered::{Arithmetic, Builtin};
use dpo_hypergraph::{Value, ValueType};

/// A value, of any type.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Term {
    Constant(Value),
    /// Any value of the type, which is [`ValueType::List`] for all. Equal numbers and types mean the same value.
    Unknown(usize, ValueType),
    Operator(Arithmetic, Rc<[Self; 2]>),
    Call(Builtin, Rc<[Self]>),
    If(Rc<Fact>, Rc<[Self; 2]>),
}

/// A statement about values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fact {
    /// Any truth value. Equal numbers mean the same one.
    Flag(usize),
    Equal(Term, Term),
    /// `<` as a rule means it, on integers and on other values.
    Less(Term, Term),
    HasType(Term, ValueType),
    Not(Rc<Self>),
    All(Rc<[Self]>),
}

impl Term {
    pub(crate) fn int(number: i64) -> Self {
        Self::Constant(Value::Int(number))
    }

    pub(crate) fn choice(test: Fact, then: Self, otherwise: Self) -> Self {
        match test.as_truth() {
            Some(true) => then,
            Some(false) => otherwise,
            None => Self::If(Rc::new(test), Rc::new([then, otherwise])),
        }
    }

    /// The value `true` or `false`.
    pub(crate) fn truth_of(fact: Fact) -> Self {
        let [yes, no] = [true, false].map(|truth| Self::Constant(Value::Bool(truth)));
        Self::choice(fact, yes, no)
    }
}

impl Add for Term {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::Operator(Arithmetic::Add, Rc::new([self, other]))
    }
}

impl Sub for Term {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::Operator(Arithmetic::Subtract, Rc::new([self, other]))
    }
}

impl Mul for Term {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::Operator(Arithmetic::Multiply, Rc::new([self, other]))
    }
}

impl Fact {
    pub(crate) fn truth(holds: bool) -> Self {
        let yes = Self::All(Rc::new([]));
        if holds { yes } else { !yes }
    }

    /// Its truth value, if its form shows that.
    pub(crate) fn as_truth(&self) -> Option<bool> {
        match self {
            Self::All(parts) if parts.is_empty() => Some(true),
            Self::Not(inner) => inner.as_truth().map(bool::not),
            _ => None,
        }
    }

    pub(crate) fn equal(one: &Term, other: &Term) -> Self {
        match (one, other) {
            _ if one == other => Self::truth(true),
            (Term::Constant(_), Term::Constant(_)) => Self::truth(false),
            (Term::If(test, branches), Term::Constant(_)) => {
                let [then, otherwise] = branches.each_ref().map(|own| Self::equal(own, other));
                let test = Self::clone(test);
                Self::any([test.clone().and(then), (!test).and(otherwise)])
            }
            _ => Self::Equal(one.clone(), other.clone()),
        }
    }

    pub(crate) fn less(one: &Term, other: &Term) -> Self {
        Self::Less(one.clone(), other.clone())
    }

    pub(crate) fn at_most(one: &Term, other: &Term) -> Self {
        !Self::less(other, one)
    }

    pub(crate) fn has_type(term: &Term, wanted: ValueType) -> Self {
        Self::HasType(term.clone(), wanted)
    }

    pub(crate) fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut open = Vec::new();
        for part in parts {
            match part.as_truth() {
                Some(true) => {}
                Some(false) => return part,
                None => open.push(part),
            }
        }
        match <[Self; 1]>::try_from(open) {
            Ok([only]) => only,
            Err(open) => Self::All(open.into()),
        }
    }

    pub(crate) fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        !Self::all(parts.into_iter().map(Self::not))
    }

    pub(crate) fn and(self, other: Self) -> Self {
        Self::all([self, other])
    }

    /// Whether it is proved that no values satisfy it. It is not if the budget runs out.
    pub(crate) fn is_impossible(&self, budget: &Budget) -> bool {
        match self.as_truth() {
            Some(truth) => !truth,
            None => super::encoding::encode(self).is_impossible(budget),
        }
    }

    /// Whether it is proved that `goal` holds wherever it does.
    pub(crate) fn entails(&self, goal: &Self, budget: &Budget) -> bool {
        self.clone().and(!goal.clone()).is_impossible(budget)
    }
}

impl Not for Fact {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Not(inner) => Rc::unwrap_or_clone(inner),
            _ => Self::Not(Rc::new(self)),
        }
    }
}
