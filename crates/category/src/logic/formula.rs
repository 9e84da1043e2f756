//! The formulas of both logics.

/// A formula of CTL or of LTL. One that mixes the two gets the verdict [`Unknown`](super::Verdict::Unknown).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formula {
    /// True or false.
    Constant(bool),
    /// What the [`Labelling`](super::Labelling) says at this index.
    Atom(usize),
    /// The transition into this state had one of these labels. It is false at the start, and where a last state repeats.
    Fired(Vec<u32>),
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
    /// `W`: the first holds until the second does, or for ever.
    WeakUntil(Formula, Formula),
    /// `R`: the second holds up to and including the first state in which the first does, or for ever.
    Release(Formula, Formula),
}

impl Temporal {
    fn operands(&self) -> Vec<&Formula> {
        match self {
            Self::Next(inner) | Self::Eventually(inner) | Self::Always(inner) => vec![inner],
            Self::Until(one, other) | Self::WeakUntil(one, other) | Self::Release(one, other) => {
                vec![one, other]
            }
        }
    }
}

impl Formula {
    /// Itself and all formulas in it.
    fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            match next {
                Self::Constant(_) | Self::Atom(_) | Self::Fired(_) => {}
                Self::Not(inner) => pending.push(inner),
                Self::And(parts) | Self::Or(parts) => pending.extend(parts),
                Self::Path(inner) | Self::All(inner) | Self::Exists(inner) => {
                    pending.extend(inner.operands())
                }
            }
            Some(next)
        })
    }

    pub(super) fn is_ctl(&self) -> bool {
        !self.parts().any(|part| matches!(part, Self::Path(_)))
    }

    pub(super) fn is_ltl(&self) -> bool {
        !self
            .parts()
            .any(|part| matches!(part, Self::All(_) | Self::Exists(_)))
    }

    /// The labels of each [`Fired`](Self::Fired) in it.
    pub(super) fn fired(&self) -> impl Iterator<Item = &[u32]> {
        self.parts().filter_map(|part| match part {
            Self::Fired(labels) => Some(&labels[..]),
            _ => None,
        })
    }
}

/// A formula without parts, about one state.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Proposition {
    Atom(usize),
    Fired(Vec<u32>),
}
