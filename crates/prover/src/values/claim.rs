//! Statements about sums.

use std::fmt;
use std::ops::Not;

use itertools::Itertools;
use num_traits::Signed;

use super::Sum;

/// A statement without negations.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    /// The sum is 0 or more.
    Natural(Sum),
    All(Vec<Self>),
    Any(Vec<Self>),
    /// A claim about codes, with the words in which the grammar would make it.
    Worded(Wording, Box<Self>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Wording {
    Says(String),
    Denies(String),
}

impl Claim {
    pub(crate) fn truth(holds: bool) -> Self {
        if holds {
            Self::All(Vec::new())
        } else {
            Self::Any(Vec::new())
        }
    }

    pub(crate) fn at_least(one: &Sum, other: &Sum) -> Self {
        let difference = one.plus(-1, other);
        match difference.as_constant() {
            Some(constant) => Self::truth(!constant.is_negative()),
            None => Self::Natural(difference),
        }
    }

    pub(crate) fn greater(one: &Sum, other: &Sum) -> Self {
        !Self::at_least(other, one)
    }

    pub(crate) fn equal(one: &Sum, other: &Sum) -> Self {
        let claim = Self::all([Self::at_least(one, other), Self::at_least(other, one)]);
        if one.is_code() || other.is_code() {
            claim.worded(|| format!("{one} == {other}"))
        } else {
            claim
        }
    }

    pub(super) fn worded(self, words: impl FnOnce() -> String) -> Self {
        match &self {
            Self::All(parts) | Self::Any(parts) if parts.is_empty() => self,
            _ => Self::Worded(Wording::Says(words()), Box::new(self)),
        }
    }

    pub(crate) fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Self::All(inner) => flat.extend(inner),
                Self::Any(inner) if inner.is_empty() => return Self::truth(false),
                other => flat.push(other),
            }
        }
        if flat.len() == 1 {
            flat.remove(0)
        } else {
            Self::All(flat)
        }
    }

    pub(crate) fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        !Self::all(parts.into_iter().map(Self::not))
    }

    pub(crate) fn and(&self, other: Self) -> Self {
        Self::all([self.clone(), other])
    }

    /// The sums that it compares with 0.
    pub(super) fn sums(&self) -> Vec<&Sum> {
        match self {
            Self::Natural(sum) => vec![sum],
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::sums).collect(),
            Self::Worded(_, claim) => claim.sums(),
        }
    }

    /// Whether `other` provably follows.
    pub(crate) fn implies(&self, other: &Self) -> bool {
        self.and(!other.clone()).is_impossible()
    }
}

impl Not for Claim {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Natural(sum) => Self::Natural(Sum::constant(-1).plus(-1, &sum)),
            Self::All(parts) => Self::Any(parts.into_iter().map(Self::not).collect()),
            Self::Any(parts) => Self::All(parts.into_iter().map(Self::not).collect()),
            Self::Worded(wording, claim) => {
                let opposite = match wording {
                    Wording::Says(words) => Wording::Denies(words),
                    Wording::Denies(words) => Wording::Says(words),
                };
                Self::Worded(opposite, Box::new(!*claim))
            }
        }
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Natural(sum) => write!(f, "{}", sum.sides().iter().format(" >= ")),
            Self::All(parts) if parts.is_empty() => f.write_str("true"),
            Self::Any(parts) if parts.is_empty() => f.write_str("false"),
            Self::All(parts) => write!(f, "({})", parts.iter().format(" and ")),
            Self::Any(parts) => write!(f, "({})", parts.iter().format(" or ")),
            Self::Worded(Wording::Says(words), _) => f.write_str(words),
            Self::Worded(Wording::Denies(words), _) => write!(f, "not {words}"),
        }
    }
}
