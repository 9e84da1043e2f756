//! Why a list of critical pairs may not be exact.

use std::fmt;

use crate::approaches::{Dangling, Residuals};
use crate::{Category, Complements, Error, Limit, Morphism, Pushouts, Refusal, Rewriting, Rule};

/// A reason why [`Pairs`](super::Pairs) may lack a pair, or hold one that cannot occur. A number is the index of a rule.
///
/// ```
/// use dpo_category::finite::{Structure, Structures};
/// use dpo_category::theory::{Doubt, conflicts};
/// use dpo_category::{Budget, Category, Condition, Rule};
///
/// let graphs = Structures::plain();
/// let same = graphs.identity(&graphs.unlabelled(Structure::graph(1, [])));
/// let rule = Rule::new(&graphs, same.clone(), same)?.with_condition(Condition::function("mine", |_| true))?;
/// let found = conflicts(&graphs, &[rule], &Budget::default());
/// assert_eq!((found.exact, found.doubts), (false, vec![Doubt::Function(0, "mine".into())]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// The left leg of this rule is not in M. The pairs are those of the double pushout, which cannot apply it.
    LeftLeg(usize),
    /// This rule has the [function](crate::Condition::function) with this name as a condition. The analysis ignores it.
    Function(usize, String),
    /// This rule has a condition other than a plain negative one, so some pairs may be impossible.
    Condition(usize),
    /// The right leg of this rule is not in M and some rule has a condition, so pairs through a merge may be missing.
    Merge(usize),
    /// A pushout [along the right leg](crate::Pushouts::has_pushouts_along) of this rule can fail. So two steps
    /// may conflict through a context that no overlap shows.
    Pushout(usize),
    /// The steps of this rule are not known to be [local](crate::Pushouts::is_local). So one may spoil a match through
    /// a context that no overlap shows.
    Context(usize),
    /// This rule copies and some rule has a condition, so pairs through a copy may be missing.
    Copy(usize),
    /// This rule merges or copies, or may delete what it keeps while some rule has a condition. So the dependencies on what
    /// it makes may be missing.
    NoInverse(usize),
    /// A construction failed. Of several, this is one.
    Failed(Error),
    /// A limit cut the analysis short.
    Limit(Limit),
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LeftLeg(rule) => write!(f, "rule {rule}: {}", Error::NeedsSesquiPushout),
            Self::Function(rule, name) => write!(
                f,
                "rule {rule}: the condition `{name}` is a function, so pairs may be missing or impossible"
            ),
            Self::Condition(rule) => write!(
                f,
                "rule {rule}: a condition is no plain negative one, so pairs may be impossible"
            ),
            Self::Merge(rule) => write!(
                f,
                "rule {rule}: the right leg is not in M, and may change what a condition sees"
            ),
            Self::Pushout(rule) => write!(
                f,
                "rule {rule}: a context may leave the right leg without a pushout"
            ),
            Self::Context(rule) => write!(
                f,
                "rule {rule}: a step may spoil a match through a context that no overlap shows"
            ),
            Self::Copy(rule) => write!(
                f,
                "rule {rule}: its copies may change what a condition sees"
            ),
            Self::NoInverse(rule) => write!(
                f,
                "rule {rule}: it has no inverse, so dependencies on it may be missing"
            ),
            Self::Failed(error) => error.fmt(f),
            Self::Limit(limit) => limit.fmt(f),
        }
    }
}

/// What keeps the overlaps from showing every conflict between `rules`, and nothing else.
pub(super) fn doubts<S: Residuals<Category: Rewriting>>(
    rules: &[(&S, &Rule<S::Morphism>)],
) -> Vec<Doubt> {
    let has_conditions = rules.iter().any(|(_, rule)| !rule.conditions().is_empty());
    let mut doubts = Vec::new();
    for (index, (semantics, rule)) in rules.iter().enumerate() {
        let category = semantics.category();
        // The category is asked, since it may have complements along more than M.
        let in_itself = category.identity(rule.left().codomain());
        if let Err(Refusal::Construction(Error::NotInM)) =
            category.check_gluing(rule.left(), &in_itself)
        {
            if semantics.dangling() == Dangling::Refused {
                doubts.push(Doubt::LeftLeg(index));
            } else if has_conditions {
                doubts.push(Doubt::Copy(index));
            }
        }
        let mut conditions = rule.conditions().iter();
        if let Some(function) = conditions.clone().find_map(|own| own.first_function()) {
            doubts.push(Doubt::Function(index, function.name().into()));
        } else if conditions.any(|own| own.forbidden().is_none()) {
            doubts.push(Doubt::Condition(index));
        }
        // A rule whose right leg is in M can be undone to find what it makes forbidden.
        if !category.is_in_m(rule.right()) {
            doubts.extend(has_conditions.then_some(Doubt::Merge(index)));
        }
        // To merge nodes may make a simple edge of the other match one with an edge of the context.
        let may_fuse = !category.has_unique_complements() && !category.is_in_m(rule.right());
        if !category.has_pushouts_along(rule.right()) {
            doubts.push(Doubt::Pushout(index));
        } else if !category.is_local(rule.right()) || may_fuse {
            doubts.push(Doubt::Context(index));
        }
    }
    doubts
}
