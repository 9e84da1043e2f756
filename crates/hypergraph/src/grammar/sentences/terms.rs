//! The expressions in a sentence that give values.

use std::sync::Arc;

use super::{Node, Pattern, Sentence, Variable};
use crate::grammar::lowered::{Arithmetic, Builtin};
use crate::{Fold, Unsupported, Value, ValueType};

/// An expression that gives a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    /// This value.
    Constant(Value),
    /// The value of this variable.
    Variable(Variable),
    /// An operator with its operands.
    Arithmetic(Arithmetic, Box<[Self; 2]>),
    /// A function with its arguments.
    Call(Builtin, Vec<Self>),
    /// The first if the sentence holds, and else the second.
    If(Box<Sentence>, Box<[Self; 2]>),
    /// How often edges have the node at such an end.
    Degree(Direction, Node),
    /// The sort of the node, as a string.
    Sort(Node),
    /// The values of the term, one for each match of the pattern, folded into one. A count is a sum of ones.
    Fold(Fold, Box<Self>, Arc<Pattern>),
    /// A value that no term gives exactly, for this reason. Two of these need not agree.
    Vague(Arc<Unsupported>),
}

/// Which ends a [degree](Term::Degree) counts. It leaves out the edges without targets, and a symmetric edge counts both ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Targets, as `indegree` does.
    In,
    /// Sources, as `outdegree` does.
    Out,
}

impl From<i64> for Term {
    fn from(number: i64) -> Self {
        Self::Constant(number.into())
    }
}

impl Term {
    /// The number of matches of `pattern`.
    pub fn count(pattern: Pattern) -> Self {
        Self::fold(Fold::Sum, 1.into(), pattern)
    }

    /// The pattern whose matches it counts, if it is a count.
    pub fn counted(&self) -> Option<&Pattern> {
        match self {
            Self::Fold(Fold::Sum, value, pattern) if **value == 1.into() => Some(pattern),
            _ => None,
        }
    }

    pub(super) fn fold(fold: Fold, value: Self, pattern: Pattern) -> Self {
        match neutral(fold) {
            Some(neutral) if pattern.binds_nothing() || pattern.is_void() => {
                Self::choice(Sentence::all(pattern.tests), value, neutral.into())
            }
            // Without a match it has no value, so any will do.
            None if pattern.is_void() => 0.into(),
            None if pattern.binds_nothing() => value,
            _ => Self::Fold(fold, Box::new(value), Arc::new(pattern)),
        }
    }

    /// The fold over the matches of all `cases` together, each with its own value. They are folded case by case, which is
    /// the same only if [the order does not matter](Self::folds_in_any_order).
    pub(super) fn fold_cases(fold: Fold, cases: Vec<(Self, Pattern)>) -> Self {
        let mut cases = cases.into_iter().filter(|(_, pattern)| !pattern.is_void());
        let (value, pattern) = cases
            .next()
            .unwrap_or_else(|| (0.into(), Pattern::default().such_that(Sentence::FALSE)));
        let mut is_found = Sentence::exists(pattern.clone());
        let mut whole = Self::fold(fold, value, pattern);
        for (value, pattern) in cases {
            let has_match = Sentence::exists(pattern.clone());
            let own = Self::fold(fold, value, pattern);
            let extreme = |function| {
                let both = Self::Call(function, vec![whole.clone(), own.clone()]);
                let further = Self::choice(is_found.clone(), both, own.clone());
                Self::choice(has_match.clone(), further, whole.clone())
            };
            whole = match fold {
                Fold::Sum => whole.with(Arithmetic::Add, own),
                Fold::Product => whole.with(Arithmetic::Multiply, own),
                Fold::Min => extreme(Builtin::Min),
                Fold::Max => extreme(Builtin::Max),
            };
            is_found = Sentence::any([is_found, has_match]);
        }
        whole
    }

    /// Whether it does not matter in which order `fold` takes its values. Reals are rounded, and strings joined.
    pub(super) fn folds_in_any_order(&self, fold: Fold) -> bool {
        neutral(fold).is_none() || self.is_integer()
    }

    pub(super) fn choice(test: Sentence, then: Self, otherwise: Self) -> Self {
        if test.is_true() || then == otherwise {
            then
        } else if test.is_false() {
            otherwise
        } else {
            Self::If(Box::new(test), Box::new([then, otherwise]))
        }
    }

    /// 1 where `test` holds, and 0 elsewhere.
    pub(super) fn indicator(test: Sentence) -> Self {
        Self::choice(test, 1.into(), 0.into())
    }

    pub(crate) fn with(self, operator: Arithmetic, right: Self) -> Self {
        Self::Arithmetic(operator, Box::new([self, right]))
    }

    pub(super) fn sum(parts: impl IntoIterator<Item = Self>) -> Self {
        let parts = parts.into_iter().filter(|part| *part != 0.into());
        let sum = parts.reduce(|sum, part| sum.with(Arithmetic::Add, part));
        sum.unwrap_or_else(|| 0.into())
    }

    /// The type of its value wherever it has one, if its form shows that.
    pub fn value_type(&self) -> Option<ValueType> {
        let common = |parts: &[Self]| {
            let first = parts.first()?.value_type();
            first.filter(|_| parts[1..].iter().all(|part| part.value_type() == first))
        };
        match self {
            Self::Constant(value) => Some(ValueType::of(value)),
            Self::Variable(variable) => variable.value_type,
            Self::Arithmetic(Arithmetic::Join | Arithmetic::Quotient, _) => None,
            Self::Arithmetic(_, parts) | Self::If(_, parts) => common(&parts[..]),
            Self::Call(Builtin::Abs | Builtin::Min | Builtin::Max | Builtin::Wrap, parts) => {
                common(parts)
            }
            Self::Call(Builtin::Int | Builtin::Length | Builtin::Letters, _) | Self::Degree(..) => {
                Some(ValueType::Int)
            }
            Self::Call(Builtin::Real | Builtin::Exp | Builtin::Log | Builtin::Pow, _) => {
                Some(ValueType::Real)
            }
            Self::Call(Builtin::String | Builtin::Substring, _) | Self::Sort(_) => {
                Some(ValueType::Text)
            }
            Self::Call(Builtin::Slice | Builtin::Java(_), _) | Self::Vague(_) => None,
            // The sum of no reals is an integer.
            Self::Fold(fold, value, _) => value
                .value_type()
                .filter(|own| *own == ValueType::Int || neutral(*fold).is_none()),
        }
    }

    pub(crate) fn is_integer(&self) -> bool {
        self.value_type() == Some(ValueType::Int)
    }

    /// Whether it may stand as a value of an edge in a pattern.
    pub(crate) fn is_plain(&self) -> bool {
        matches!(self, Self::Constant(_) | Self::Variable(_))
    }
}

/// The fold of no values, if there is one.
fn neutral(fold: Fold) -> Option<i64> {
    match fold {
        Fold::Sum => Some(0),
        Fold::Product => Some(1),
        Fold::Min | Fold::Max => None,
    }
}
