//! `least`: a match counts only if no other costs less.
//!
//! The other matches are those of the *contenders*: the variants of the same call, one for each choice of labels, without
//! their `least`. So the question does not ask itself again.
//!
//! A match at which a test ends in an error competes too. So the error shows if that match is the cheapest, and only then.

use std::sync::Arc;

use super::{Cause, Check, Comparison, Formula, Guard, Probe, Scene, ValueFault, Variant};
use crate::Value;

/// Whether one cost is lower than another.
pub(crate) fn is_lower(one: &Value, other: &Value) -> bool {
    Comparison::Less.holds(one, other) == Ok(true)
}

/// The lower of the lowest cost so far, if there is one, and a further cost.
pub(crate) fn lowest(so_far: Option<Value>, cost: Value) -> Option<Value> {
    so_far.filter(|own| !is_lower(&cost, own)).or(Some(cost))
}

impl Check {
    /// Whether it is the one that `least` adds to a left side.
    pub(crate) fn is_least(&self) -> bool {
        matches!(
            self,
            Self::Guard(Guard::Holds(Formula::Probe(Probe::Least)))
        )
    }
}

impl Variant {
    /// The expression of its `least`, if it has one. Its left side then has the check [`Probe::Least`].
    pub fn cost(&self) -> Option<&Formula> {
        self.cost.as_ref()
    }

    /// The variants whose matches its own compete with, if it has a `least`. They have costs, but all their matches count.
    pub fn contenders(&self) -> &[Self] {
        self.contenders.as_deref().unwrap_or_default()
    }

    /// Lets the matches of `variants`, which have costs, compete with each other.
    pub(crate) fn compete<'a>(variants: impl IntoIterator<Item = &'a mut Self>) {
        let variants = Vec::from_iter(variants);
        let contenders: Arc<[Self]> = variants.iter().map(|own| (**own).clone()).collect();
        for variant in variants {
            let least = Guard::Holds(Formula::Probe(Probe::Least));
            variant.top.pattern.checks.push(Check::Guard(least));
            variant.has_probes = true;
            variant.contenders = Some(Arc::clone(&contenders));
        }
    }

    /// The cost of the match in `scene`, which must be a number.
    pub(crate) fn cost_in(&self, scene: &mut impl Scene) -> Result<Value, Cause> {
        let cost = self
            .cost
            .as_ref()
            .expect("only a rule with `least` is asked for a cost");
        match cost.evaluate_in(scene)? {
            number @ (Value::Int(_) | Value::Real(_)) => Ok(number),
            other => Err(ValueFault::NoLeast(other).into()),
        }
    }

    /// The answer to [`Probe::Least`] in `scene`, where the lowest cost among the contenders is `least`.
    pub(crate) fn is_least_in(
        &self,
        scene: &mut impl Scene,
        least: Option<&Value>,
    ) -> Result<bool, Cause> {
        match self.cost_in(scene) {
            Ok(own) => Ok(least.is_some_and(|least| !is_lower(least, &own))),
            Err(cause) if cause.limit().is_some() => Err(cause),
            // The cost of each contender has been computed, so this is none.
            Err(_) => Ok(false),
        }
    }
}
