//! Why no rule does exactly what was asked for.

use std::fmt;

use dpo_category::Stopped;

use crate::{Feature, Name, Place, Unsupported};

/// Rules that cannot be composed, or a rule that cannot be inverted, with the cause and its place.
///
/// [`invert`](super::invert) has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inexact {
    /// The rule that is at fault.
    pub rule: Name,
    /// What is in the way.
    pub cause: Obstacle,
    /// The node, label or variable that the cause speaks of; empty if there is none.
    pub subject: Name,
}

/// What keeps a result from being exact.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// The rule merges this node, and its inverse would have to split it.
    Merge,
    /// The rule clones this node.
    Clone,
    /// The rule has a `forall` with effects, and its inverse would have to tell what those were.
    Forall,
    /// The value of this variable cannot be computed from what the rule leaves.
    LostValue,
    /// This deleted node may have one of several sorts.
    LostSort,
    /// This deleted node may have edges that the rule does not match, and that go with it.
    LostEdges,
    /// An edge with this simple label is created where it may have been already.
    MayHaveBeenThere,
    /// This created node must have no further edges, and without declarations no condition says so.
    UndeclaredEdges,
    /// Two matched edges with this label must differ, and the grammar's kind of match cannot ask for that.
    ParallelEdges,
    /// One rule changes what a `forall` of the other changes too.
    MeetInForall,
    /// Over a schema, one rule sets this value on elements that the other may merge.
    MergedValue,
    /// This element of a recursive schema is matched without its images.
    OpenImages,
    /// The result would have more rules than this.
    TooManyRules(usize),
    /// No condition says what is needed.
    Inexpressible(Box<Unsupported>),
    /// The result breaks a rule of the language, for the reason given.
    Unwritable(String),
}

impl Obstacle {
    pub(super) fn at(self, subject: &Name) -> Stopped<Fault> {
        Stopped::Failed(Fault {
            cause: self,
            subject: subject.clone(),
        })
    }

    pub(super) fn anywhere(self) -> Stopped<Fault> {
        self.at(&Name::default())
    }
}

/// An obstacle whose rule is not yet known.
pub(super) struct Fault {
    cause: Obstacle,
    subject: Name,
}

pub(super) type Outcome<T> = Result<T, Stopped<Fault>>;

pub(super) fn inexpressible(cause: Unsupported) -> Stopped<Fault> {
    let subject = cause.subject.clone();
    Obstacle::Inexpressible(Box::new(cause)).at(&subject)
}

/// Lays a fault at the door of `rule`.
pub(super) fn blame(rule: &Name) -> impl Fn(Stopped<Fault>) -> Stopped<Inexact> {
    move |stopped| match stopped {
        Stopped::Limit(limit) => Stopped::Limit(limit),
        Stopped::Failed(Fault { cause, subject }) => Stopped::Failed(Inexact {
            rule: rule.clone(),
            cause,
            subject,
        }),
    }
}

impl Inexact {
    /// Where the subject stands, or else the rule, if it was read from a file.
    pub fn place(&self) -> Option<&Place> {
        self.subject.place().or(self.rule.place())
    }
}

impl fmt::Display for Inexact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rule, subject, .. } = self;
        write!(f, "in `{rule}`, ")?;
        match &self.cause {
            Obstacle::Merge => write!(
                f,
                "the `merge` of `{subject}` forgets which node had which edges"
            ),
            Obstacle::Clone => write!(
                f,
                "the `clone` of `{subject}` copies edges that the rule does not match"
            ),
            Obstacle::Forall => write!(f, "a `forall` leaves no trace of which matches it had"),
            Obstacle::LostValue if subject.is_empty() => {
                write!(f, "a value of a deleted edge is lost")
            }
            Obstacle::LostValue => write!(
                f,
                "the value of `{subject}` is lost, since it cannot be solved for"
            ),
            Obstacle::LostSort => write!(
                f,
                "the sort of `{subject}` is lost, since it matches nodes of several sorts"
            ),
            Obstacle::LostEdges => write!(
                f,
                "deleting `{subject}` also deletes edges that the rule does not match"
            ),
            Obstacle::MayHaveBeenThere => write!(
                f,
                "the simple edge `{subject}` may have been there before it is created; a `forbid` would settle that"
            ),
            Obstacle::UndeclaredEdges => write!(
                f,
                "the new node `{subject}` has no further edges, and a condition can say so only if all labels are declared"
            ),
            Obstacle::ParallelEdges => write!(
                f,
                "two parallel edges `{subject}` would have to differ, and only `matching injective` can ask for that, or `rewriting dpo` outside a block"
            ),
            Obstacle::MeetInForall => write!(f, "the two rules meet in a `forall`, at `{subject}`"),
            Obstacle::MergedValue => write!(
                f,
                "`{subject}` is set on elements that the other rule may merge"
            ),
            Obstacle::OpenImages => write!(f, "`{subject}` is matched without its images"),
            Obstacle::TooManyRules(most) => write!(f, "there are more than {most} cases"),
            Obstacle::Inexpressible(cause) => match &cause.feature {
                Feature::Inexpressible(gap) => write!(f, "the result would have to express {gap}"),
                _ => write!(f, "the result would have to express {cause}"),
            },
            Obstacle::Unwritable(reason) => write!(f, "the result cannot be written: {reason}"),
        }
    }
}

impl std::error::Error for Inexact {}
