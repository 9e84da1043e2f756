//! Nested application conditions.

use std::ops::{ControlFlow, Not};

use itertools::Itertools;

use crate::traits::try_search;
use crate::{Budget, Limit, MatchKind, Matching, Morphism};

/// A nested condition over an object `A`: a statement about morphisms out of `A`.
///
/// A test searches for each extension, which is exponential in what the extension adds.
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{theory::*, explore::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// // A node without a loop.
/// let node = graph(1, &[]);
/// let no_loop = Condition::forbid(graphs.morphism(&node, &graph(1, &[[0, 0]]), vec![0])?);
/// let host = graph(2, &[[0, 0]]);
/// assert!(no_loop.holds(&graphs, &graphs.morphism(&node, &host, vec![1])?, MatchKind::Any));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Condition<M> {
    /// All of these hold. With none, true.
    All(Vec<Self>),
    /// One of these holds. With none, false.
    Any(Vec<Self>),
    /// This does not hold.
    Not(Box<Self>),
    /// The morphism extends along this `A → B` so that the inner condition, over `B`, holds.
    Exists(M, Box<Self>),
}

impl<M: Morphism> Condition<M> {
    /// The match extends along `extension`.
    pub fn require(extension: M) -> Self {
        Self::Exists(extension, Box::new(Self::All(Vec::new())))
    }

    /// The match does not extend along `extension`: a negative application condition.
    pub fn forbid(extension: M) -> Self {
        !Self::require(extension)
    }

    /// Whether `matched` satisfies the condition, with extensions of this kind.
    pub fn holds<C: Matching<Morphism = M>>(
        &self,
        category: &C,
        matched: &M,
        kind: MatchKind,
    ) -> bool {
        Budget::unlimited(|budget| self.holds_within(category, matched, kind, budget))
    }

    /// Like [`holds`](Self::holds), within a budget.
    pub(crate) fn holds_within<C: Matching<Morphism = M>>(
        &self,
        category: &C,
        matched: &M,
        kind: MatchKind,
        budget: &Budget,
    ) -> Result<bool, Limit> {
        let holds = |part: &Self, matched: &M| part.holds_within(category, matched, kind, budget);
        let some_is = |parts: &[Self], wanted: bool| {
            let answers = parts.iter().map(|part| holds(part, matched));
            answers.process_results(|mut answers| answers.contains(&wanted))
        };
        Ok(match self {
            Self::All(parts) => !some_is(parts, false)?,
            Self::Any(parts) => some_is(parts, true)?,
            Self::Not(inner) => !holds(inner, matched)?,
            Self::Exists(along, inner) => try_search(
                |visit| category.for_each_extension_within(along, matched, kind, budget, visit),
                |found| {
                    Ok(if holds(inner, &found)? {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    })
                },
            )?
            .is_break(),
        })
    }

    /// The extension, if this is a plain negative application condition.
    pub(crate) fn forbidden(&self) -> Option<&M> {
        let Self::Not(inner) = self else { return None };
        inner.required()
    }

    /// The extension, if this is a plain positive application condition.
    pub(crate) fn required(&self) -> Option<&M> {
        let Self::Exists(along, rest) = self else {
            return None;
        };
        matches!(&**rest, Self::All(parts) if parts.is_empty()).then_some(along)
    }

    pub(crate) fn is_over(&self, object: &M::Object) -> bool {
        match self {
            Self::All(parts) | Self::Any(parts) => parts.iter().all(|part| part.is_over(object)),
            Self::Not(inner) => inner.is_over(object),
            Self::Exists(along, inner) => {
                along.domain() == object && inner.is_over(along.codomain())
            }
        }
    }

    /// The condition in another category, by a functor.
    pub(crate) fn map<N, E>(
        &self,
        functor: &impl Fn(&M) -> Result<N, E>,
    ) -> Result<Condition<N>, E> {
        let each = |parts: &[Self]| {
            parts
                .iter()
                .map(|part| part.map(functor))
                .collect::<Result<Vec<_>, E>>()
        };
        Ok(match self {
            Self::All(parts) => Condition::All(each(parts)?),
            Self::Any(parts) => Condition::Any(each(parts)?),
            Self::Not(inner) => Condition::Not(Box::new(inner.map(functor)?)),
            Self::Exists(along, inner) => {
                Condition::Exists(functor(along)?, Box::new(inner.map(functor)?))
            }
        })
    }

    /// Replaces each outermost `Exists`.
    pub(crate) fn map_atoms<E>(
        &self,
        atom: &mut impl FnMut(&M, &Self) -> Result<Self, E>,
    ) -> Result<Self, E> {
        let mut each = |parts: &[Self]| {
            parts
                .iter()
                .map(|part| part.map_atoms(atom))
                .collect::<Result<Vec<_>, E>>()
        };
        Ok(match self {
            Self::All(parts) => Self::All(each(parts)?),
            Self::Any(parts) => Self::Any(each(parts)?),
            Self::Not(inner) => !inner.map_atoms(atom)?,
            Self::Exists(along, inner) => atom(along, inner)?,
        })
    }
}

impl<M> Not for Condition<M> {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Any(parts) if parts.is_empty() => Self::All(parts),
            other => Self::Not(Box::new(other)),
        }
    }
}
