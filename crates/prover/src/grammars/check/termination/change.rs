//! What steps do to a measure.

use std::ops::Add;

/// A bound on how much a measure rises. For one that is no number, only the sign means something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Change {
    AtMost(i64),
    Unbounded,
}

impl Change {
    pub(crate) const LOWERS: Self = Self::AtMost(-1);
    pub(crate) const DOES_NOT_RAISE: Self = Self::AtMost(0);

    pub(super) fn of(is_weak: bool, is_strict: bool) -> Self {
        match (is_weak, is_strict) {
            (false, _) => Self::Unbounded,
            (true, false) => Self::DOES_NOT_RAISE,
            (true, true) => Self::LOWERS,
        }
    }

    pub(crate) fn lowers(self) -> bool {
        self <= Self::LOWERS
    }

    pub(crate) fn may_raise(self) -> bool {
        self > Self::DOES_NOT_RAISE
    }
}

impl Add for Change {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        match (self, other) {
            (Self::AtMost(one), Self::AtMost(other)) => {
                one.checked_add(other).map_or(Self::Unbounded, Self::AtMost)
            }
            _ => Self::Unbounded,
        }
    }
}
