//! The formulas of both logics.

/// A formula of CTL or of LTL. One that mixes the two gets the verdict [`Unknown`](super::Verdict::Unknown).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formula {
    /// True or false.
    Constant(bool),
    /// What the [`Labelling`](super::Labelling) says at this index.
    Atom(usize),
    /// Negation.
    Not(Box<Self>),
    /// All of them hold.
    And(Vec<Self>),
    /// One of them holds.
    Or(Vec<Self>),
    /// LTL: it holds of the rest of the path.
    Path(Box<Temporal>),
    /// CTL: it holds of every maximal path from here.
    All(Box<Temporal>),
    /// CTL: it holds of some maximal path from here.
    Exists(Box<Temporal>),
}

/// What may hold of a path.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Temporal {
    /// `X`: it holds after one step.
    Next(Formula),
    /// `F`: it holds now or later.
    Eventually(Formula),
    /// `G`: it holds now and from now on.
    Always(Formula),
    /// `U`: the second holds now or later, and the first until then.
    Until(Formula, Formula),
}

impl Temporal {
    fn operands(&self) -> Vec<&Formula> {
        match self {
            Self::Next(inner) | Self::Eventually(inner) | Self::Always(inner) => vec![inner],
            Self::Until(before, goal) => vec![before, goal],
        }
    }
}

impl Formula {
    /// Whether it or one of its parts passes `test`.
    fn has(&self, test: fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Constant(_) | Self::Atom(_) => false,
                Self::Not(inner) => inner.has(test),
                Self::And(parts) | Self::Or(parts) => parts.iter().any(|part| part.has(test)),
                Self::Path(inner) | Self::All(inner) | Self::Exists(inner) => {
                    inner.operands().iter().any(|part| part.has(test))
                }
            }
    }

    pub(super) fn is_ctl(&self) -> bool {
        !self.has(|part| matches!(part, Self::Path(_)))
    }

    pub(super) fn is_ltl(&self) -> bool {
        !self.has(|part| matches!(part, Self::All(_) | Self::Exists(_)))
    }
}
