//! Nested application conditions.

use std::ops::{ControlFlow, Not};

use itertools::Itertools;

use crate::traits::try_search;
use crate::{Budget, Error, Limit, MatchKind, Matching, Morphism, Predicate};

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
    /// This [function](Self::function) is true of the morphism. To serialize it is an error.
    #[cfg_attr(feature = "serde", serde(skip))]
    Function(Predicate<M>),
}

/// A part of a condition that is made of no others over the same object.
pub(crate) enum Leaf<'a, M> {
    Exists(&'a M, &'a Condition<M>),
    Function(&'a Predicate<M>),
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

    /// `function` is true of the match. Inside an [`Exists`](Self::Exists) it gets the extension. `name` is for messages.
    ///
    /// The answer must not depend on how the items of the host are numbered, since a state space keeps one of
    /// all isomorphic objects.
    ///
    /// Steps, programs, state spaces, independence and [`shift`](crate::theory::shift) call the function. Critical
    /// pairs ignore it and [say so](crate::theory::Doubt::Function). What would have to translate it fails with
    /// [`Error::Opaque`]: an encoding for the engine, an inverse rule, or another functor.
    ///
    /// ```
    /// use dpo_category::finite::{LabelledMap, Structure, Structures};
    /// use dpo_category::{Budget, Category, Condition, Derivation, Initial, Morphism, Rule};
    ///
    /// // Add nodes as long as there are fewer than five.
    /// let graphs = Structures::plain();
    /// let add = graphs.initial_morphism(&graphs.unlabelled(Structure::graph(1, [])));
    /// let empty = add.domain().clone();
    /// let has_room = Condition::function("has room", |matched: &LabelledMap<()>| matched.codomain().labels().len() < 5);
    /// let rules = [Rule::new(&graphs, graphs.identity(&empty), add)?.with_condition(has_room)?];
    ///
    /// let mut derivation = Derivation::new(empty);
    /// derivation.normalize(&graphs, &rules, &Budget::default())?;
    /// assert_eq!(derivation.result().structure(), &Structure::graph(5, []));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn function(name: &str, function: impl Fn(&M) -> bool + Send + Sync + 'static) -> Self {
        Self::Function(Predicate::new(name, function))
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
            Self::Function(predicate) => predicate.holds(category, matched),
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
            Self::Function(predicate) => predicate.is_over(object),
        }
    }

    /// The first function in it, at any depth.
    pub(crate) fn first_function(&self) -> Option<&Predicate<M>> {
        match self {
            Self::All(parts) | Self::Any(parts) => parts.iter().find_map(Self::first_function),
            Self::Not(inner) | Self::Exists(_, inner) => inner.first_function(),
            Self::Function(predicate) => Some(predicate),
        }
    }

    /// The condition in another category, by a functor.
    ///
    /// # Errors
    ///
    /// Those of `functor`, or [`Error::Opaque`] for a [function](Self::function).
    ///
    /// # Examples
    ///
    /// ```
    /// # use dpo_category::finite::{Structure, Structures};
    /// # use dpo_category::{approaches::*, *};
    /// # let graphs = Structures::plain();
    /// # let same = graphs.identity(&graphs.unlabelled(Structure::graph(1, [])));
    /// let condition = Condition::require(same.clone());
    /// // Put it side by side with itself.
    /// let pairs = Product(graphs.clone(), graphs.clone());
    /// let twice = condition.map(&|own| Ok::<_, Error>(pairs.morphism(own.clone(), own.clone())))?;
    /// assert!(twice.holds(&pairs, &pairs.morphism(same.clone(), same), MatchKind::Any));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn map<N, E: From<Error>>(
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
            Self::Function(predicate) => return Err(predicate.opaque().into()),
        })
    }

    /// The same, without constants and needless nesting. A negation moves into a disjunction, so that what is forbidden
    /// in several cases is several plain negative conditions.
    pub(crate) fn simplified(self) -> Self {
        match self {
            Self::All(parts) => Self::all(parts.into_iter().map(Self::simplified)),
            Self::Any(parts) => Self::any(parts.into_iter().map(Self::simplified)),
            Self::Not(inner) => inner.simplified().negated(),
            Self::Exists(along, inner) => match inner.simplified() {
                never if never.is_false() => never,
                inner => Self::Exists(along, Box::new(inner)),
            },
            Self::Function(_) => self,
        }
    }

    /// Whether it is the empty disjunction.
    pub(crate) fn is_false(&self) -> bool {
        matches!(self, Self::Any(parts) if parts.is_empty())
    }

    fn is_true(&self) -> bool {
        matches!(self, Self::All(parts) if parts.is_empty())
    }

    fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            Self::Any(parts) => Self::all(parts.into_iter().map(Self::negated)),
            always if always.is_true() => Self::Any(Vec::new()),
            other => !other,
        }
    }

    fn all(parts: impl Iterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Self::All(inner) => flat.extend(inner),
                never if never.is_false() => return never,
                other => flat.push(other),
            }
        }
        <[Self; 1]>::try_from(flat).map_or_else(Self::All, |[only]| only)
    }

    fn any(parts: impl Iterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Self::Any(inner) => flat.extend(inner),
                always if always.is_true() => return always,
                other => flat.push(other),
            }
        }
        <[Self; 1]>::try_from(flat).map_or_else(Self::Any, |[only]| only)
    }

    /// Replaces each outermost `Exists`, and each function outside them.
    pub(crate) fn map_leaves<E>(
        &self,
        replace: &mut impl FnMut(Leaf<'_, M>) -> Result<Self, E>,
    ) -> Result<Self, E> {
        let mut each = |parts: &[Self]| {
            parts
                .iter()
                .map(|part| part.map_leaves(replace))
                .collect::<Result<Vec<_>, E>>()
        };
        Ok(match self {
            Self::All(parts) => Self::All(each(parts)?),
            Self::Any(parts) => Self::Any(each(parts)?),
            Self::Not(inner) => !inner.map_leaves(replace)?,
            Self::Exists(along, inner) => replace(Leaf::Exists(along, inner))?,
            Self::Function(predicate) => replace(Leaf::Function(predicate))?,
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
