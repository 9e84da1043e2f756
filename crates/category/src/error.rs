//! Why a construction fails, and why a match is refused.

use std::fmt;

use crate::{Construction, Flaw, Limit};

/// A construction that does not exist, or was asked for with unfit arguments.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Two morphisms should share an object, and do not.
    #[error("the morphisms do not meet in the same object")]
    Mismatch,
    /// A morphism should be in the class M.
    #[error("the morphism is not in the class M")]
    NotInM,
    /// No morphism makes the diagram commute.
    #[error("no morphism makes the diagram commute")]
    NoMediator,
    /// The span has no pushout, for the reason given.
    #[error("there is no pushout: {0}")]
    NoPushout(String),
    /// The category cannot tell whether this construction exists. So a step that needs it may exist, or not.
    #[error("it is not known whether there is a {construction}: {reason}")]
    NotKnown {
        /// What was asked for.
        construction: Construction,
        /// Why the usual way to it fails.
        reason: String,
    },
    /// Something that was given as an object is none of this category, for the reason given.
    #[error("{0}")]
    NotAnObject(String),
    /// Something that was given as a morphism is none.
    #[error("this is no morphism: {0}")]
    NotAMorphism(Box<Flaw>),
    /// The construction is not defined for these arguments, for the reason given.
    #[error("{0}")]
    Undefined(String),
    /// The copies of this item did not settle, so the result is infinite or too large to tell.
    #[error("{0} would have infinitely many copies, or too many to tell")]
    Infinite(String),
    /// A program names a rule by an index beyond the rules that it was given.
    #[error("the program names rule {0}, which is not there")]
    NoSuchRule(usize),
    /// The left leg of a rule is not in M, so the double and the single pushout cannot apply it.
    #[error(
        "the left leg is not in M, as when it clones an item or lowers a label, so the rule needs the sesqui-pushout"
    )]
    NeedsSesquiPushout,
    /// The right leg of a rule is not in M, so it cannot be the left leg of the inverse rule.
    #[error(
        "the right leg is not in M, as when it merges items or raises a label, so the rule cannot be undone"
    )]
    Irreversible,
    /// The approach deletes in context, and the construction is known for it only where matches are injective.
    #[error(
        "under an approach that deletes in context, rules compose only if matches are injective"
    )]
    NeedsInjectiveMatches,
    /// The condition with this name is a [function](crate::Condition::function), and the construction would have to see
    /// into it.
    #[error("the condition `{0}` is a function, which can be called but not translated")]
    Opaque(String),
    /// One of several rules is at fault.
    #[error("rule {rule}: {cause}")]
    InRule {
        /// Which one.
        rule: RuleName,
        /// What is wrong with it.
        cause: Box<Self>,
    },
}

impl Error {
    /// This error, as the fault of `rule`.
    #[must_use]
    pub fn in_rule(self, rule: RuleName) -> Self {
        Self::InRule {
            rule,
            cause: Box::new(self),
        }
    }
}

/// How an [`Error`] refers to a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RuleName {
    /// By its place in a list, from 0.
    Index(usize),
    /// By the name that it was given.
    Given(String),
}

impl fmt::Display for RuleName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Index(index) => write!(f, "{index}"),
            Self::Given(name) => write!(f, "`{name}`"),
        }
    }
}

/// Why work ended without its answer. With a larger budget a limit may pass, and a failure stays.
///
/// ```
/// use dpo_category::{Budget, Limit, Stopped};
///
/// fn work(budget: &Budget) -> Result<u32, Stopped> {
///     budget.check()?;
///     Ok(42)
/// }
///
/// let budget = Budget::default();
/// budget.stop(Limit::Interrupted);
/// assert_eq!(work(&budget), Err(Stopped::Limit(Limit::Interrupted)));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stopped<E = Error> {
    /// The budget ran out.
    #[error(transparent)]
    Limit(#[from] Limit),
    /// The work failed.
    #[error("{0}")]
    Failed(E),
}

impl From<Flaw> for Error {
    fn from(flaw: Flaw) -> Self {
        Self::NotAMorphism(Box::new(flaw))
    }
}

impl From<Error> for Stopped {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// Why a rule does not apply at a match. `V` is the category's own account of a failed gluing condition.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal<V> {
    /// There is no complement.
    #[error("{0}")]
    Gluing(V),
    /// The rule asks for injective matches.
    #[error("the match is not injective")]
    NotInjective,
    /// The application condition with this index is false.
    #[error("application condition {0} does not hold")]
    Condition(usize),
    /// A construction failed.
    #[error(transparent)]
    Construction(#[from] Error),
    /// The morphism is not in the category's [class of matches](crate::Category::is_match).
    #[error("the morphism is not in the class of matches")]
    NotAMatch,
}

impl<V> Refusal<V> {
    /// The same refusal, with another account of a failed gluing condition.
    pub fn map<W>(self, convert: impl FnOnce(V) -> W) -> Refusal<W> {
        match self {
            Self::Gluing(violation) => Refusal::Gluing(convert(violation)),
            Self::NotInjective => Refusal::NotInjective,
            Self::NotAMatch => Refusal::NotAMatch,
            Self::Condition(index) => Refusal::Condition(index),
            Self::Construction(error) => Refusal::Construction(error),
        }
    }
}
