//! Critical pairs: conflicts and dependencies between rules, in a minimal context.

use std::fmt;
use std::ops::ControlFlow;

use itertools::iproduct;
use rayon::prelude::*;

use super::inverse_rule;
use crate::{
    Budget, Condition, Cospan, Error, Limit, Morphism, Overlaps, Refusal, Rewriting, Rule, Step,
};

/// How the first step of a critical pair bears on the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum PairKind {
    /// Conflict: the first deletes an item of the second match.
    DeleteUse,
    /// Conflict: after the first, the second match fails the gluing condition.
    ProduceDangling,
    /// Conflict: after the first, the second match breaks a negative condition.
    ProduceForbid,
    /// Conflict: the first merges items that the second match must keep apart.
    MergeUse,
    /// Dependency: the first creates an item of the second match.
    ProduceUse,
    /// Dependency: the first deletes what made the second match fail the gluing condition.
    RemoveDangling,
    /// Dependency: the first deletes what the second forbids.
    DeleteForbid,
    /// Dependency: the second deletes an item of the first comatch.
    DeliverDelete,
    /// Dependency: the second attaches something to what the first created.
    DeliverDangling,
    /// Dependency: the second creates what the first forbids.
    ForbidProduce,
}

impl fmt::Display for PairKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::DeleteUse => "delete-use",
            Self::ProduceDangling => "produce-dangling",
            Self::ProduceForbid => "produce-forbid",
            Self::MergeUse => "merge-use",
            Self::ProduceUse => "produce-use",
            Self::RemoveDangling => "remove-dangling",
            Self::DeleteForbid => "delete-forbid",
            Self::DeliverDelete => "deliver-delete",
            Self::DeliverDangling => "deliver-dangling",
            Self::ForbidProduce => "forbid-produce",
        })
    }
}

/// Two steps from one minimal object. In a dependency the first step is that of the inverse rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CriticalPair<M> {
    /// The indices of the first and the second rule.
    pub rules: [usize; 2],
    /// The steps of the first and the second rule.
    pub steps: [Step<M>; 2],
    /// How they interfere.
    pub kind: PairKind,
}

/// The outcome of a critical pair analysis.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pairs<M> {
    /// The pairs, by ordered pair of rules.
    pub pairs: Vec<CriticalPair<M>>,
    /// False if a rule has a condition other than a plain negative one (it was taken as true), or if a rule that
    /// merges meets a negative condition (what the merge makes forbidden is not listed).
    pub exact: bool,
    /// What cut the analysis short, if anything.
    pub limit: Option<Limit>,
}

type Found<M> = Vec<(PairKind, [Step<M>; 2])>;

/// The conflicts between all ordered pairs of `rules`. Each overlap counts once up to isomorphism; pairs are not merged
/// by swapping or by symmetries of a rule, and a rule twice at the same match counts.
pub fn conflicts<C>(
    category: &C,
    rules: &[Rule<C::Morphism>],
    budget: &Budget,
) -> Pairs<C::Morphism>
where
    C: Rewriting + Overlaps + Sync,
    C::Morphism: Send + Sync,
{
    let plain: Vec<_> = rules.iter().map(Rule::negative_part).collect();
    collect(category, rules, budget, |first, second| {
        between(category, &plain[first], &plain[second], budget)
    })
}

/// The dependencies between all ordered pairs of `rules`: the conflicts, in both directions, between the inverse of the
/// first and the second. Fails if a rule has no [`inverse_rule`].
pub fn dependencies<C>(
    category: &C,
    rules: &[Rule<C::Morphism>],
    budget: &Budget,
) -> Result<Pairs<C::Morphism>, Error>
where
    C: Rewriting + Overlaps + Sync,
    C::Morphism: Send + Sync,
{
    let plain: Vec<_> = rules.iter().map(Rule::negative_part).collect();
    let inverses = plain
        .iter()
        .map(|rule| inverse_rule(category, rule))
        .collect::<Result<Vec<_>, _>>()?;
    let rename = |kind: PairKind, names: [PairKind; 3]| match kind {
        PairKind::DeleteUse => names[0],
        PairKind::ProduceDangling => names[1],
        _ => names[2],
    };
    Ok(collect(category, rules, budget, |first, second| {
        use PairKind::{
            DeleteForbid, DeliverDangling, DeliverDelete, ForbidProduce, ProduceUse, RemoveDangling,
        };
        let enabled = between(category, &inverses[first], &plain[second], budget)
            .into_iter()
            .map(|(kind, steps)| {
                (
                    rename(kind, [ProduceUse, RemoveDangling, DeleteForbid]),
                    steps,
                )
            });
        let sealed = between(category, &plain[second], &inverses[first], budget)
            .into_iter()
            .map(|(kind, [one, other])| {
                (
                    rename(kind, [DeliverDelete, DeliverDangling, ForbidProduce]),
                    [other, one],
                )
            });
        enabled.chain(sealed).collect()
    }))
}

fn collect<C>(
    category: &C,
    rules: &[Rule<C::Morphism>],
    budget: &Budget,
    find: impl Fn(usize, usize) -> Found<C::Morphism> + Sync,
) -> Pairs<C::Morphism>
where
    C: Rewriting,
    C::Morphism: Send,
{
    let jobs: Vec<(usize, usize)> = iproduct!(0..rules.len(), 0..rules.len()).collect();
    let pairs = jobs
        .into_par_iter()
        .flat_map_iter(|(first, second)| {
            let found = if budget.check().is_ok() {
                find(first, second)
            } else {
                Vec::new()
            };
            found.into_iter().map(move |(kind, steps)| CriticalPair {
                rules: [first, second],
                steps,
                kind,
            })
        })
        .collect();
    let mut conditions = rules.iter().flat_map(Rule::conditions);
    let merges = rules.iter().any(|rule| !category.is_in_m(rule.right()));
    let exact = conditions.all(|condition| !merges && condition.forbidden().is_some());
    Pairs {
        pairs,
        exact,
        limit: budget.check().err(),
    }
}

fn between<C: Rewriting + Overlaps>(
    category: &C,
    first: &Rule<C::Morphism>,
    second: &Rule<C::Morphism>,
    budget: &Budget,
) -> Found<C::Morphism> {
    let kind = if first.matching() == second.matching() {
        first.matching()
    } else {
        crate::MatchKind::Any
    };
    let mut found = Vec::new();
    let mut keep = |pair: Option<_>| {
        found.extend(pair);
        if budget.check().is_ok() {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let _ = category.for_each_overlap(first.left(), second.left(), kind, &mut |overlap| {
        keep(direct_conflict(category, first, second, &overlap))
    });
    let creates = category.inverse(first.right()).is_none();
    if creates && let Ok(undo) = first.reversed(category) {
        for forbidden in second.conditions().iter().filter_map(Condition::forbidden) {
            let whole = category.identity(forbidden.codomain());
            let _ = category.for_each_overlap(first.right(), &whole, kind, &mut |overlap| {
                let late = category.compose(forbidden, &overlap.right).ok();
                let undone =
                    late.and_then(|late| Some((late, category.apply(&undo, &overlap.left).ok()?)));
                keep(undone.and_then(|(late, undone)| {
                    let other = category
                        .apply(second, &undone.follow(category, &late)?)
                        .ok()?;
                    Some((
                        PairKind::ProduceForbid,
                        [category.apply(first, undone.comatch()).ok()?, other],
                    ))
                }))
            });
        }
    }
    found
}

fn direct_conflict<C: Rewriting>(
    category: &C,
    first: &Rule<C::Morphism>,
    second: &Rule<C::Morphism>,
    overlap: &Cospan<C::Morphism>,
) -> Option<(PairKind, [Step<C::Morphism>; 2])> {
    let one = category.apply(first, &overlap.left).ok()?;
    let kind = match one.follow(category, &overlap.right) {
        None => PairKind::DeleteUse,
        Some(late) if !second.matching().admits(category, &late) => PairKind::MergeUse,
        Some(late) => {
            let stuck = matches!(
                category.check_gluing(second.left(), &late),
                Err(Refusal::Gluing(_))
            );
            let allowed = || {
                second
                    .conditions()
                    .iter()
                    .all(|part| part.holds(category, &late, second.matching()))
            };
            (stuck && allowed()).then_some(PairKind::ProduceDangling)?
        }
    };
    Some((kind, [one, category.apply(second, &overlap.right).ok()?]))
}
