//! The values that a rule computes, and the tests that it makes.

use super::Pattern;
use crate::grammar::lowered::{Arithmetic, Builtin};
use crate::{Morphism, Name, ValueType};

/// A function of which an analysis knows only that equal arguments give equal results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Opaque {
    /// An operator on values that need not be integers.
    Operator(Arithmetic),
    /// Such a function.
    Function(Builtin),
    /// An `if`, as a function of its variables. Equal expressions have the same number.
    Conditional(usize),
}

/// What a [`Term`] computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operation {
    /// `a + b` on integers.
    Add,
    /// `a - b` on integers.
    Subtract,
    /// `a * b` on integers.
    Multiply,
    /// `a / b` on integers, rounded towards zero.
    Divide,
    /// The remainder of that.
    Remainder,
    /// The lesser of two integers.
    Min,
    /// The greater of two integers.
    Max,
    /// Any other function, with the type of its results.
    Opaque(Opaque, ValueType),
}

impl Operation {
    /// What `operator` computes of two integers, if that is always an integer.
    pub fn on_integers(operator: Arithmetic) -> Option<Self> {
        match operator {
            Arithmetic::Add => Some(Self::Add),
            Arithmetic::Subtract => Some(Self::Subtract),
            Arithmetic::Multiply => Some(Self::Multiply),
            Arithmetic::Divide => Some(Self::Divide),
            Arithmetic::Remainder => Some(Self::Remainder),
            Arithmetic::Quotient | Arithmetic::Join => None,
        }
    }
}

/// A value that a rule matches or computes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    /// An integer.
    Integer(i64),
    /// Another constant, by its index in [`View::constants`](super::View::constants), with its type.
    Constant(usize, ValueType),
    /// A variable of the rule.
    Variable(usize),
    /// A function of terms.
    Apply(Operation, Vec<Self>),
    /// It depends on the graph around the match.
    Unknown,
}

/// What a match must satisfy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Test {
    /// The values are equal.
    Equal(Term, Term),
    /// One integer is less than another.
    Less(Term, Term),
    /// The same for values that need not be integers.
    Precedes(Term, Term),
    /// The value has this type.
    HasType(Term, ValueType),
    /// Two nodes of the pattern have one image.
    SameNode(usize, usize),
    /// A walk of one or more edges with these labels leads from one node of the pattern to another.
    Walk(Vec<Name>, [usize; 2]),
    /// The match extends along the morphism to the pattern.
    Exists(Morphism, Box<Pattern>),
    /// This does not hold.
    Not(Box<Self>),
    /// All of these hold.
    All(Vec<Self>),
    /// It depends on the graph around the match in another way.
    Unknown,
}

impl std::ops::Not for Test {
    type Output = Self;

    fn not(self) -> Self {
        Self::Not(Box::new(self))
    }
}

impl Test {
    /// The extension, if the test says that there is none.
    pub fn forbidden(&self) -> Option<(&Morphism, &Pattern)> {
        match self {
            Self::Not(inner) => match &**inner {
                Self::Exists(along, pattern) => Some((along, pattern)),
                _ => None,
            },
            _ => None,
        }
    }

    /// The tests directly inside it.
    fn parts(&self) -> &[Self] {
        match self {
            Self::Not(inner) => std::slice::from_ref(inner),
            Self::All(parts) => parts,
            Self::Exists(_, pattern) => &pattern.tests,
            Self::Equal(..)
            | Self::Less(..)
            | Self::Precedes(..)
            | Self::HasType(..)
            | Self::SameNode(..)
            | Self::Walk(..)
            | Self::Unknown => &[],
        }
    }

    /// Whether `wanted` holds of it or of a test inside it.
    pub fn contains(&self, wanted: &impl Fn(&Self) -> bool) -> bool {
        wanted(self) || self.parts().iter().any(|part| part.contains(wanted))
    }

    /// The values that it and the tests inside it look at.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Equal(one, other) | Self::Less(one, other) | Self::Precedes(one, other) => {
                vec![one, other]
            }
            Self::HasType(term, _) => vec![term],
            Self::SameNode(..)
            | Self::Walk(..)
            | Self::Exists(..)
            | Self::Not(_)
            | Self::All(_)
            | Self::Unknown => self.parts().iter().flat_map(Self::terms).collect(),
        }
    }
}
