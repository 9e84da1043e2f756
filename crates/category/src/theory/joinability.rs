//! Strong joinability of critical pairs.

use super::CriticalPair;
use crate::rewriting::{NotApplied, Semantics as _};
use crate::{
    Budget, Derivation, Error, Limit, Morphism, Overlaps, Pullbacks, Rewriting, Rule, Stopped,
};

/// Derivations from the two results of a critical pair to isomorphic objects.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Join<M: Morphism> {
    /// From the result of the first step, and from that of the second.
    pub derivations: [Derivation<M>; 2],
    /// From the first end to the second. It commutes with the tracks of the boundary that both steps preserve.
    pub isomorphism: M,
    /// Whether its steps are known to apply in every context of the pair, as local confluence needs. They are not if
    /// one has an application condition or a [pushout that can fail](crate::Pushouts::has_all_pushouts), or is not
    /// [local](crate::Pushouts::is_local).
    pub holds_in_context: bool,
}

/// Searches breadth first for a join that keeps, and agrees on, the [boundary](Overlaps::boundary) that both steps
/// preserve. `Ok(None)` means that there is none. The state limit applies to each side.
///
/// It searches all derivations from both results, so give it a budget unless the rules terminate.
///
/// # Errors
///
/// The limit that stopped the search, or a failed construction if no join was found, since it may hide one.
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
/// let rules = [cut];
/// let found = conflicts(&graphs, &rules, &Budget::default());
/// assert!(strong_join(&graphs, &rules, &found.pairs[0], &Budget::default())?.is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn strong_join<C: Rewriting + Pullbacks + Overlaps>(
    category: &C,
    rules: &[Rule<C::Morphism>],
    pair: &CriticalPair<C::Morphism>,
    budget: &Budget,
) -> Result<Option<Join<C::Morphism>>, Stopped> {
    let anchors = anchors(category, pair)?;
    let mut failure = None;
    let mut waiting: std::collections::VecDeque<_> = anchors
        .into_iter()
        .enumerate()
        .map(|(side, anchor)| {
            (
                side,
                Derivation::<C::Morphism>::new(anchor.codomain().clone()),
                anchor,
            )
        })
        .collect();
    let mut seen: [Vec<(_, C::Morphism)>; 2] = [Vec::new(), Vec::new()];
    while let Some((side, derivation, anchor)) = waiting.pop_front() {
        budget.check()?;
        if seen[side]
            .iter()
            .any(|(_, old)| category.isomorphism_under(old, &anchor).is_some())
        {
            continue;
        }
        for (other, other_anchor) in &seen[1 - side] {
            let mut ends = [(&derivation, &anchor), (other, other_anchor)];
            ends.rotate_left(side);
            if let Some(isomorphism) = category.isomorphism_under(ends[0].1, ends[1].1) {
                let mut steps = ends.iter().flat_map(|(end, _)| end.steps());
                return Ok(Some(Join {
                    holds_in_context: steps.all(|(rule, _)| is_local(category, &rules[*rule])),
                    derivations: ends.map(|(end, _)| end.clone()),
                    isomorphism,
                }));
            }
        }
        if seen[side].len() as u64 >= budget.max_states() {
            return Err(Limit::States.into());
        }
        for (index, rule) in rules.iter().enumerate() {
            let pattern = rule.left().codomain();
            for matched in category.morphisms(pattern, derivation.result(), rule.matching()) {
                budget.check()?;
                let step = match category.step_at(rule, &matched, budget) {
                    Ok(step) => step,
                    Err(NotApplied::Refused(_)) => continue,
                    Err(NotApplied::Stopped(Stopped::Limit(limit))) => return Err(limit.into()),
                    // Other steps may still join the pair.
                    Err(NotApplied::Stopped(failed)) => {
                        failure.get_or_insert(failed);
                        continue;
                    }
                };
                let Some(moved) = step.follow(category, &anchor) else {
                    continue;
                };
                let mut longer = derivation.clone();
                if longer.push(index, step).is_ok() {
                    waiting.push_back((side, longer, moved));
                }
            }
        }
        seen[side].push((derivation, anchor));
    }
    failure.map_or(Ok(None), Err)
}

/// Whether no context can hinder a step through `rule` that keeps the boundary.
fn is_local<C: Rewriting>(category: &C, rule: &Rule<C::Morphism>) -> bool {
    rule.conditions().is_empty()
        && category.has_pushouts_along(rule.right())
        && category.is_local(rule.right())
}

/// The persistent boundary, mapped into each of the two results.
fn anchors<C: Rewriting + Pullbacks + Overlaps>(
    category: &C,
    pair: &CriticalPair<C::Morphism>,
) -> Result<[C::Morphism; 2], Error> {
    let [first, second] = [pair.steps[0].track(), pair.steps[1].track()];
    let kept = category.pullback(&first.left, &second.left)?;
    let boundary = category.boundary(kept.apex());
    let into = |leg, onward| category.compose(&category.compose(&boundary, leg)?, onward);
    Ok([
        into(&kept.left, &first.right)?,
        into(&kept.right, &second.right)?,
    ])
}
