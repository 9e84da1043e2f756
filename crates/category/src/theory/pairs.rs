//! Critical pairs: conflicts and dependencies between rules, in a minimal context.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use itertools::iproduct;
use rayon::prelude::*;

use super::inverse_rule;
use crate::{
    Budget, Condition, Cospan, Error, Limit, MatchKind, Morphism, Overlaps, Refusal, Rewriting,
    Rule, Step,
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
    /// merges meets a negative condition (what the merge makes forbidden is not listed), or if a
    /// construction failed at some overlap.
    pub exact: bool,
    /// What cut the analysis short, if anything.
    pub limit: Option<Limit>,
}

type Found<M> = Vec<(PairKind, [Step<M>; 2])>;

/// The conflicts between all ordered pairs of `rules`. Each overlap counts once up to isomorphism;
/// pairs are not merged by swapping or by symmetries of a rule, and a rule twice at the same match counts.
///
/// The overlaps of two left sides can be exponentially many.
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
/// let found = conflicts(&graphs, &[cut], &Budget::default());
/// assert_eq!(found.pairs[0].kind, PairKind::DeleteUse);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
    let analysis = Analysis::new(category, budget);
    analysis.collect(rules, |first, second| {
        analysis.between(&plain[first], &plain[second])
    })
}

/// The dependencies between all ordered pairs of `rules`: the conflicts, in both directions, between
/// the inverse of the first and the second.
///
/// The overlaps of two sides can be exponentially many.
///
/// # Errors
///
/// If a rule cannot be [reversed](Rule::reversed).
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
/// let rules = [cut.reversed(&graphs)?, cut];
/// let found = dependencies(&graphs, &rules, &Budget::default())?;
/// assert!(found.pairs.iter().any(|pair| pair.rules == [0, 1] && pair.kind == PairKind::ProduceUse));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
    // Conditions can cross a rule only under injective matching.
    let invert = |rule: &Rule<C::Morphism>| match rule.matching() {
        MatchKind::Injective => inverse_rule(category, rule),
        MatchKind::Any => rule.reversed(category),
    };
    let inverses = plain.iter().map(invert).collect::<Result<Vec<_>, _>>()?;
    let analysis = Analysis::new(category, budget);
    Ok(analysis.collect(rules, |first, second| {
        analysis.depending(&plain[first], &inverses[first], &plain[second])
    }))
}

struct Analysis<'a, C> {
    category: &'a C,
    budget: &'a Budget,
    /// Set when a construction fails, so that pairs may be missing.
    has_failed: AtomicBool,
}

impl<'a, C> Analysis<'a, C>
where
    C: Rewriting + Overlaps + Sync,
    C::Morphism: Send + Sync,
{
    fn new(category: &'a C, budget: &'a Budget) -> Self {
        Self {
            category,
            budget,
            has_failed: AtomicBool::new(false),
        }
    }

    fn collect(
        &self,
        rules: &[Rule<C::Morphism>],
        find: impl Fn(usize, usize) -> Found<C::Morphism> + Sync,
    ) -> Pairs<C::Morphism> {
        let jobs: Vec<(usize, usize)> = iproduct!(0..rules.len(), 0..rules.len()).collect();
        let pairs = jobs
            .into_par_iter()
            .flat_map_iter(|(first, second)| {
                let found = if self.budget.check().is_ok() {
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
        let merges = rules
            .iter()
            .any(|rule| !self.category.is_in_m(rule.right()));
        let is_covered = conditions.all(|condition| !merges && condition.forbidden().is_some());
        Pairs {
            pairs,
            exact: is_covered && !self.has_failed.load(Ordering::Relaxed),
            limit: self.budget.check().err(),
        }
    }

    fn step(&self, rule: &Rule<C::Morphism>, matched: &C::Morphism) -> Option<Step<C::Morphism>> {
        let applied = self.category.apply(rule, matched);
        if let Err(Refusal::Construction(_)) = applied {
            self.has_failed.store(true, Ordering::Relaxed);
        }
        applied.ok()
    }

    fn allows(&self, rule: &Rule<C::Morphism>, matched: &C::Morphism) -> bool {
        let mut conditions = rule.conditions().iter();
        conditions.all(|condition| condition.holds(self.category, matched, rule.matching()))
    }

    /// The pairs that `find` makes of the overlaps of two legs.
    fn in_overlaps(
        &self,
        [left, right]: [&C::Morphism; 2],
        kind: MatchKind,
        find: impl Fn(&Cospan<C::Morphism>) -> Option<(PairKind, [Step<C::Morphism>; 2])>,
    ) -> Found<C::Morphism> {
        let mut found = Vec::new();
        let _ = self
            .category
            .for_each_overlap(left, right, kind, &mut |overlap| {
                found.extend(find(&overlap));
                if self.budget.check().is_ok() {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            });
        found
    }

    /// The ways in which a step of `first` disables one of `second`.
    fn between(&self, first: &Rule<C::Morphism>, second: &Rule<C::Morphism>) -> Found<C::Morphism> {
        let legs = [first.left(), second.left()];
        let mut found = self.in_overlaps(legs, common_kind(first, second), |overlap| {
            self.direct_conflict(first, second, overlap)
        });
        found.extend(self.produce_forbid(first, second));
        found
    }

    fn direct_conflict(
        &self,
        first: &Rule<C::Morphism>,
        second: &Rule<C::Morphism>,
        overlap: &Cospan<C::Morphism>,
    ) -> Option<(PairKind, [Step<C::Morphism>; 2])> {
        let one = self.step(first, &overlap.left)?;
        let kind = match one.follow(self.category, &overlap.right) {
            None => PairKind::DeleteUse,
            // To label an item takes away the absence of a label, which the other match needs.
            Some(late) if !self.category.is_match(&late) => PairKind::DeleteUse,
            Some(late) if !second.matching().admits(self.category, &late) => PairKind::MergeUse,
            Some(late) => {
                let is_stuck = matches!(
                    self.category.check_gluing(second.left(), &late),
                    Err(Refusal::Gluing(_))
                );
                if !is_stuck || !self.allows(second, &late) {
                    return None;
                }
                PairKind::ProduceDangling
            }
        };
        Some((kind, [one, self.step(second, &overlap.right)?]))
    }

    /// Overlaps the right side of `first` with what `second` forbids, and goes one step back.
    fn produce_forbid(
        &self,
        first: &Rule<C::Morphism>,
        second: &Rule<C::Morphism>,
    ) -> Found<C::Morphism> {
        let category = self.category;
        let creates = category.inverse(first.right()).is_none();
        let (true, Ok(undo)) = (creates, first.reversed(category)) else {
            return Vec::new();
        };
        let pairs = second
            .conditions()
            .iter()
            .filter_map(Condition::forbidden)
            .flat_map(|forbidden| {
                let whole = category.identity(forbidden.codomain());
                self.in_overlaps(
                    [first.right(), &whole],
                    common_kind(first, second),
                    |overlap| {
                        let late = category.compose(forbidden, &overlap.right).ok()?;
                        let undone = self.step(&undo, &overlap.left)?;
                        let other = self.step(second, &undone.follow(category, &late)?)?;
                        Some((
                            PairKind::ProduceForbid,
                            [self.step(first, undone.comatch())?, other],
                        ))
                    },
                )
            });
        pairs.collect()
    }

    /// The ways in which a step of `second` depends on one of `first`. If `inverse` lacks the
    /// conditions of `first`, they are tested on the object that it leads back to.
    fn depending(
        &self,
        first: &Rule<C::Morphism>,
        inverse: &Rule<C::Morphism>,
        second: &Rule<C::Morphism>,
    ) -> Found<C::Morphism> {
        let enabled = self
            .between(inverse, second)
            .into_iter()
            .map(|(kind, steps)| match kind {
                PairKind::DeleteUse => (PairKind::ProduceUse, steps),
                PairKind::ProduceDangling => (PairKind::RemoveDangling, steps),
                _ => (PairKind::DeleteForbid, steps),
            });
        let sealed = self
            .between(second, inverse)
            .into_iter()
            .map(|(kind, [other, back])| match kind {
                PairKind::DeleteUse => (PairKind::DeliverDelete, [back, other]),
                PairKind::ProduceDangling => (PairKind::DeliverDangling, [back, other]),
                _ => (PairKind::ForbidProduce, [back, other]),
            });
        let mut found: Found<_> = enabled.chain(sealed).collect();
        if first.matching() == MatchKind::Any {
            found.retain(|(_, [back, _])| self.allows(first, back.comatch()));
            // The second would have disabled the first, had it come earlier.
            for (_, [early, one]) in self.produce_forbid(second, first) {
                let late = one.follow(self.category, early.matched());
                let other = late.and_then(|late| self.step(second, &late));
                let steps = self.step(inverse, one.comatch()).zip(other);
                found.extend(steps.map(|steps| (PairKind::ForbidProduce, steps.into())));
            }
        }
        found
    }
}

fn common_kind<M: Morphism>(first: &Rule<M>, second: &Rule<M>) -> MatchKind {
    if first.matching() == second.matching() {
        first.matching()
    } else {
        MatchKind::Any
    }
}
