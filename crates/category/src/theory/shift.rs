//! Moving conditions along morphisms and across rules.
//!
//! A condition speaks of one match. To shift it is to say the same of a larger match, or of the comatch after a step.
//! It crosses a rule piece by piece: the rule is applied to each pattern of the condition, as if that were the host.

use std::ops::ControlFlow;

use super::quotients::{for_each_quotient, glues, keep_least, no_match, onward};
use crate::rewriting::{Leaf, without_limits};
use crate::{
    Budget, Condition, Cospan, Error, Initial, MatchKind, Morphism, Overlaps, Pushouts, Refusal,
    Rewriting, Rule, Step, Stopped,
};

/// Shifts a condition over `A` along `along: A → B`. A match of this kind satisfies the result exactly when its
/// restriction to `A` satisfies `condition`.
///
/// The result can be exponentially larger.
///
/// # Errors
///
/// If the arguments do not fit together, or a construction fails.
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{theory::*, explore::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// let node = graph(1, &[]);
/// let no_loop = Condition::forbid(graphs.morphism(&node, &graph(1, &[[0, 0]]), vec![0])?);
/// let source = graphs.morphism(&node, &graph(2, &[[0, 1]]), vec![0])?;
/// let shifted = shift(&graphs, &no_loop, &source, MatchKind::Any)?;
/// assert!(shifted.holds(&graphs, &graphs.identity(source.codomain()), MatchKind::Any));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn shift<C: Pushouts + Overlaps>(
    category: &C,
    condition: &Condition<C::Morphism>,
    along: &C::Morphism,
    kind: MatchKind,
) -> Result<Condition<C::Morphism>, Error> {
    condition.map_leaves(&mut |leaf| {
        let (extension, inner) = match leaf {
            Leaf::Exists(extension, inner) => (extension, inner),
            Leaf::Function(predicate) => {
                return predicate.shifted(category, along).map(Condition::Function);
            }
        };
        let squares = completions(category, along, extension, kind)?;
        let cases = squares.into_iter().map(|square| {
            Ok(Condition::Exists(
                square.left,
                Box::new(shift(category, inner, &square.right, kind)?),
            ))
        });
        Ok(Condition::Any(cases.collect::<Result<_, Error>>()?))
    })
}

/// Squares on the span of `along` and `extension`, through one of which each square with legs of this kind factors.
fn completions<C: Pushouts + Overlaps>(
    category: &C,
    along: &C::Morphism,
    extension: &C::Morphism,
    kind: MatchKind,
) -> Result<Vec<Cospan<C::Morphism>>, Error> {
    if kind == MatchKind::Any {
        match category.pushout(along, extension) {
            Err(Error::NoPushout(_)) if category.no_pushout_means_no_cocone() => {
                return Ok(Vec::new());
            }
            // There may be several squares, none of which is the most general.
            Err(Error::NoPushout(_)) => {}
            other => return Ok(vec![other?]),
        }
    }
    let left = category.identity(along.codomain());
    let right = category.identity(extension.codomain());
    let mut squares = Vec::new();
    let _ = category.for_each_overlap(&left, &right, kind, &mut |overlap| {
        if category.compose(along, &overlap.left) == category.compose(extension, &overlap.right) {
            squares.push(overlap);
        }
        ControlFlow::Continue(())
    });
    Ok(squares)
}

/// Shifts a condition over `L` across `rule` to one over `R`. The comatch of a step satisfies the result exactly when
/// its match satisfies `condition`. The right leg must be in M.
///
/// Under injective matching it makes one step for each part of the condition. Otherwise it tries each quotient of each
/// part, and there are exponentially many.
///
/// # Errors
///
/// If the arguments do not fit together, a part is a [function](Condition::function), or a construction fails.
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{theory::*, explore::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// # let [ends, edge, path] = [graph(2, &[]), graph(2, &[[0, 1]]), graph(3, &[[0, 1], [1, 2]])];
/// # let cut = Rule::new(&graphs, graphs.morphism(&ends, &edge, vec![0, 1])?, graphs.identity(&ends))?;
/// # let cut = cut.with_matching(MatchKind::Injective);
/// // The rule `cut` deletes an edge, and `path` has two.
/// let no_return = Condition::forbid(graphs.morphism(&edge, &graph(2, &[[0, 1], [1, 0]]), vec![0, 1, 2])?);
/// let after = shift_over_rule(&graphs, &no_return, &cut)?;
/// assert!(after.holds(&graphs, &graphs.identity(&ends), MatchKind::Injective));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn shift_over_rule<C: Rewriting + Overlaps + Initial>(
    category: &C,
    condition: &Condition<C::Morphism>,
    rule: &Rule<C::Morphism>,
) -> Result<Condition<C::Morphism>, Error> {
    without_limits(|budget| Crossing { category, budget }.cross(condition, rule))
}

/// Takes conditions across rules, within a budget.
pub(super) struct Crossing<'a, C> {
    pub(super) category: &'a C,
    pub(super) budget: &'a Budget,
}

/// One way in which a pattern of a condition can lie on what a rule deletes.
struct Placement<M> {
    /// From the pattern to the host of `step`.
    quotient: M,
    step: Step<M>,
}

impl<C: Rewriting + Overlaps + Initial> Crossing<'_, C> {
    /// [`shift_over_rule`].
    pub(super) fn cross(
        &self,
        condition: &Condition<C::Morphism>,
        rule: &Rule<C::Morphism>,
    ) -> Result<Condition<C::Morphism>, Stopped> {
        let crossed = condition.map_leaves(&mut |leaf| {
            let (extension, inner) = match leaf {
                Leaf::Exists(extension, inner) => (extension, inner),
                Leaf::Function(predicate) => return Err(predicate.opaque().into()),
            };
            let bare = rule.reversed(self.category)?.reversed(self.category)?;
            let placements = self.placements(extension, &bare)?;
            let cases = placements.iter().map(|own| self.after(own, inner, &bare));
            Ok::<_, Stopped>(Condition::Any(cases.collect::<Result<_, _>>()?))
        })?;
        Ok(crossed.simplified())
    }

    /// [`inverse_rule`].
    pub(super) fn inverse(&self, rule: &Rule<C::Morphism>) -> Result<Rule<C::Morphism>, Stopped> {
        let mut inverse = rule.reversed(self.category)?;
        for condition in rule.conditions() {
            inverse = inverse.with_condition(self.cross(condition, rule)?)?;
        }
        Ok(inverse)
    }

    /// Placements that cover each occurrence of `extension` at the match of a step. One covers the occurrences that
    /// factor through it and identify nothing more with a deleted item.
    fn placements(
        &self,
        extension: &C::Morphism,
        rule: &Rule<C::Morphism>,
    ) -> Result<Vec<Placement<C::Morphism>>, Stopped> {
        let category = self.category;
        let covers = |general: &Placement<_>, special: &Placement<_>| {
            let rest = onward(category, &general.quotient, &special.quotient);
            rest.map_or(Ok(false), |rest| {
                glues(category, &general.step.track().left, &rest)
            })
        };
        let mut least = Vec::new();
        let mut consider = |quotient: C::Morphism| -> Result<(), Stopped> {
            let matched = category.compose(extension, &quotient)?;
            match category.apply(rule, &matched) {
                Ok(step) => Ok(keep_least(
                    &mut least,
                    Placement { quotient, step },
                    covers,
                )?),
                Err(Refusal::Construction(error)) => Err(error.into()),
                Err(Refusal::NotAMatch) => Err(no_match().into()),
                Err(_) => Ok(()),
            }
        };
        self.budget.check()?;
        let pattern = extension.codomain();
        if self.can_identify(rule.left(), rule.matching()) {
            for_each_quotient(category, pattern, self.budget, consider)?;
        } else {
            consider(category.identity(pattern))?;
        }
        Ok(least)
    }

    /// Whether a match of this kind could break the identification condition of `leg`.
    fn can_identify(&self, leg: &C::Morphism, kind: MatchKind) -> bool {
        kind == MatchKind::Any && self.category.inverse(leg).is_none()
    }

    /// The condition on the comatch that says: before the step there was an occurrence that `placement` covers, and
    /// that satisfied `inner`.
    fn after(
        &self,
        placement: &Placement<C::Morphism>,
        inner: &Condition<C::Morphism>,
        rule: &Rule<C::Morphism>,
    ) -> Result<Condition<C::Morphism>, Stopped> {
        let Placement { quotient, step } = placement;
        let kind = rule.matching();
        let track = step.track();
        let wider = Rule::new(self.category, track.left.clone(), track.right.clone())?;
        let inner = match kind {
            MatchKind::Injective => inner.clone(),
            MatchKind::Any => shift(self.category, inner, quotient, kind)?,
        };
        let mut parts = vec![self.cross(&inner, &wider.with_matching(kind))?];
        // What the pattern finds among the created items was not there before.
        if self.can_identify(rule.right(), kind) {
            let whole = self.category.identity(step.result());
            parts.push(self.glues_like(&whole, step, rule)?);
        }
        let inner = Box::new(Condition::All(parts));
        Ok(Condition::Exists(step.comatch().clone(), inner))
    }

    /// For a quotient `base` of the result of `step`: the condition that a morphism out of it identifies a created item
    /// with another exactly if `base` does. It need be right only at the comatch of a step through `rule`.
    fn glues_like(
        &self,
        base: &C::Morphism,
        step: &Step<C::Morphism>,
        rule: &Rule<C::Morphism>,
    ) -> Result<Condition<C::Morphism>, Stopped> {
        let category = self.category;
        let created = &step.track().right;
        let own = glues(category, created, base)?;
        let is_below = |one: &_, other: &_| Ok(onward(category, one, other).is_some());
        let mut different = Vec::new();
        for_each_quotient(category, base.codomain(), self.budget, |quotient| {
            let whole = category.compose(base, &quotient)?;
            let comatch = category.compose(step.comatch(), &whole)?;
            if glues(category, created, &whole)? != own && glues(category, rule.right(), &comatch)?
            {
                keep_least(&mut different, quotient, is_below)?;
            }
            Ok(())
        })?;
        let avoided = different.into_iter().map(|quotient| {
            // In graphs nothing mends an identification, and this is true. Elsewhere a further one may.
            let stays = self.glues_like(&category.compose(base, &quotient)?, step, rule)?;
            Ok(!Condition::Exists(quotient, Box::new(stays)))
        });
        Ok(Condition::All(avoided.collect::<Result<_, Stopped>>()?))
    }
}

/// The rule that undoes exactly the steps of `rule`: its legs swapped and its conditions shifted.
///
/// # Errors
///
/// If the right leg is not in M, a condition is a [function](Condition::function), or a construction fails.
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{theory::*, explore::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// # let [ends, edge, path] = [graph(2, &[]), graph(2, &[[0, 1]]), graph(3, &[[0, 1], [1, 2]])];
/// # let cut = Rule::new(&graphs, graphs.morphism(&ends, &edge, vec![0, 1])?, graphs.identity(&ends))?;
/// # let cut = cut.with_matching(MatchKind::Injective);
/// // The rule `cut` deletes an edge, and `path` has two.
/// let no_return = Condition::forbid(graphs.morphism(&edge, &graph(2, &[[0, 1], [1, 0]]), vec![0, 1, 2])?);
/// let join = inverse_rule(&graphs, &cut.with_condition(no_return)?)?;
/// assert_eq!(graphs.try_steps(&join, &edge)?.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn inverse_rule<C: Rewriting + Overlaps + Initial>(
    category: &C,
    rule: &Rule<C::Morphism>,
) -> Result<Rule<C::Morphism>, Error> {
    without_limits(|budget| Crossing { category, budget }.inverse(rule))
}
