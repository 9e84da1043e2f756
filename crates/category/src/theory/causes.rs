//! The partial order of a derivation's steps, found by making them change places.
//!
//! A step is moved past every later one that it is independent of. For rules that have no conditions and neither merge nor
//! copy, the outcome does not depend on where two steps meet, so that settles the order. Otherwise it may: a condition can
//! forbid two items together, which two other steps create. Then every set of steps that can come first is tried as well.

use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::{Causes, Dependence, Need, sequential_independence};
use crate::rewriting::Residuals;
use crate::traits::try_search;
use crate::{
    Budget, Category, Derivation, Error, MatchKind, Matching, Morphism, Pullbacks, Rule, Search,
    Span, Step, Stopped,
};

/// A step, with its index in the derivation that it was moved from.
#[derive(Clone)]
struct Placed<'a, M: Morphism> {
    index: usize,
    rule: &'a Rule<M>,
    step: Step<M>,
}

type Needs<V> = Vec<Vec<Need<Dependence<V>>>>;

/// Which steps of `derivation` need which. Its steps must be those of `rules` under `semantics`.
///
/// Every order that respects the result is a derivation with the same matches and an isomorphic result. No other is, if the
/// rules have no conditions and neither merge nor copy. Otherwise a step may need just one of two others; it is then tied
/// to the one that it had in `derivation`.
///
/// For `n` steps it makes up to `n³` steps anew. With conditions, merges or copies it also visits every set of steps that
/// can come first, and those may be exponentially many.
///
/// # Errors
///
/// A limit, a failed construction, or [`Error::Mismatch`] if a step names no rule.
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{theory::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// # let [none, node, ends, edge] = [graph(0, &[]), graph(1, &[]), graph(2, &[]), graph(2, &[[0, 1]])];
/// # let cut = Rule::new(&graphs, graphs.morphism(&ends, &edge, vec![0, 1])?, graphs.identity(&ends))?;
/// # let drop = Rule::new(&graphs, graphs.morphism(&none, &node, vec![])?, graphs.identity(&none))?;
/// // The rule `cut` deletes an edge, and `drop` a node without edges.
/// let (rules, budget) = ([cut, drop], Budget::default());
/// let mut derivation = Derivation::new(edge);
/// derivation.normalize(&graphs, &rules, &budget)?;
///
/// // Both nodes wait for the edge to go, and not for each other.
/// let order = causes(&graphs, &rules, &derivation, &budget)?;
/// assert!(order.precedes(0, 1) && order.precedes(0, 2) && !order.precedes(1, 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn causes<S: Residuals<Category: Pullbacks>>(
    semantics: &S,
    rules: &[Rule<S::Morphism>],
    derivation: &Derivation<S::Morphism>,
    budget: &Budget,
) -> Result<Causes<Dependence<S::Violation>>, Stopped> {
    let mut steps = Vec::new();
    for (index, (rule, step)) in derivation.steps().iter().enumerate() {
        let rule = rules.get(*rule).ok_or(Error::Mismatch)?;
        let step = step.clone();
        steps.push(Placed { index, rule, step });
    }
    let mover = Mover { semantics, budget };
    let mut needs = mover.needs(&steps)?;
    let category = semantics.category();
    let is_linear = |rule: &Rule<S::Morphism>| {
        rule.conditions().is_empty()
            && category.is_in_m(rule.left())
            && category.is_in_m(rule.right())
    };
    if !steps.iter().all(|own| is_linear(own.rule)) {
        while let Some(Clash { later, need }) = mover.clash(&steps, &needs)? {
            needs[later].push(need);
        }
    }
    Ok(Causes::new(needs, budget)?)
}

/// Two steps that the order so far lets meet, and that cannot change places there.
struct Clash<V> {
    later: usize,
    need: Need<Dependence<V>>,
}

struct Mover<'a, S> {
    semantics: &'a S,
    budget: &'a Budget,
}

impl<S: Residuals<Category: Pullbacks>> Mover<'_, S> {
    /// For each step, the earlier ones that cannot be moved past it.
    fn needs(&self, steps: &[Placed<'_, S::Morphism>]) -> Result<Needs<S::Violation>, Stopped> {
        let mut needs: Needs<S::Violation> = vec![Vec::new(); steps.len()];
        for last in steps {
            // The steps so far that must come before the last, and that one.
            let mut chain = vec![last.clone()];
            for step in steps[..last.index].iter().rev() {
                let waits = |own: &Placed<'_, _>| {
                    needs[own.index].iter().any(|need| need.step == step.index)
                };
                let is_needed = chain.iter().any(waits);
                chain.insert(0, step.clone());
                if is_needed {
                    continue;
                }
                let mut moved = chain.clone();
                match self.swap_all(&mut moved, 0..chain.len() - 1)? {
                    Some(Clash { later, need }) => needs[later].push(need),
                    None => {
                        moved.pop();
                        chain = moved;
                    }
                }
            }
        }
        Ok(needs)
    }

    /// Puts each step that may come next in front, after every set of steps that may come first.
    fn clash(
        &self,
        steps: &[Placed<'_, S::Morphism>],
        needs: &Needs<S::Violation>,
    ) -> Result<Option<Clash<S::Violation>>, Stopped> {
        let mut seen = FxHashSet::default();
        let mut pending = vec![(FixedBitSet::with_capacity(steps.len()), steps.to_vec())];
        while let Some((done, rest)) = pending.pop() {
            for (place, next) in rest.iter().enumerate() {
                if !needs[next.index]
                    .iter()
                    .all(|need| done.contains(need.step))
                {
                    continue;
                }
                let mut moved = rest.clone();
                if let Some(clash) = self.swap_all(&mut moved, (0..place).rev())? {
                    return Ok(Some(clash));
                }
                let mut more = done.clone();
                more.insert(moved.remove(0).index);
                if seen.insert(more.clone()) {
                    pending.push((more, moved));
                }
            }
            self.budget
                .report(0, seen.len() as u64, seen.len() * (steps.len() / 8 + 32))?;
        }
        Ok(None)
    }

    /// Makes the step at each of `places` change places with the next, until two cannot. Those two are in their first order.
    fn swap_all(
        &self,
        steps: &mut [Placed<'_, S::Morphism>],
        places: impl Iterator<Item = usize>,
    ) -> Result<Option<Clash<S::Violation>>, Stopped> {
        for place in places {
            self.budget.check()?;
            let [first, second] = [&steps[place], &steps[place + 1]];
            let swapped = sequential_independence(
                self.semantics,
                (first.rule, &first.step),
                (second.rule, &second.step),
            );
            let [early, late] = match swapped {
                Ok(swapped) => swapped,
                Err(Dependence::Construction(error)) => return Err(error.into()),
                Err(Dependence::Limit(limit)) => return Err(limit.into()),
                Err(reason) => {
                    let (step, later) = (first.index, second.index);
                    let need = Need { step, reason };
                    return Ok(Some(Clash { later, need }));
                }
            };
            // The later steps start at the old result, so the new one is made to end there.
            let same = self.comparison([&early, &late], [&first.step, &second.step])?;
            steps[place].step = late.ending_in(self.semantics.category(), &same)?;
            steps[place + 1].step = early;
            steps.swap(place, place + 1);
        }
        Ok(None)
    }

    /// The isomorphism from the result of `new` to that of `old`, which are the same two steps in different orders. It takes
    /// what survives, and what each step makes, to the same.
    fn comparison(
        &self,
        new: [&Step<S::Morphism>; 2],
        old: [&Step<S::Morphism>; 2],
    ) -> Result<S::Morphism, Stopped> {
        let category = self.semantics.category();
        let [from, to] = [track(category, new)?, track(category, old)?];
        let made = [
            (
                new[1].follow(category, new[0].comatch()),
                Some(old[1].comatch().clone()),
            ),
            (
                Some(new[1].comatch().clone()),
                old[1].follow(category, old[0].comatch()),
            ),
        ];
        let fits = |candidate: &S::Morphism| {
            let agree = |pair: &(Option<S::Morphism>, Option<S::Morphism>)| match pair {
                (Some(new), Some(old)) => category.compose(new, candidate).as_ref() == Ok(old),
                _ => true,
            };
            made.iter().all(agree) && category.inverse(candidate).is_some()
        };
        let mut found = None;
        let survivors = Search::matches(from.apex(), to.apex(), MatchKind::Injective, self.budget);
        _ = try_search(
            |visit| Ok(category.for_each_lift(&survivors, [&from.left, &to.left], visit)?),
            |same| {
                let tracked = category.compose(&same, &to.right)?;
                let results =
                    Search::extensions(&from.right, &tracked, MatchKind::Injective, self.budget);
                Ok::<_, Stopped>(results.run(category, &mut |candidate| {
                    found = Some(candidate).filter(fits);
                    if found.is_some() {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                })?)
            },
        )?;
        Ok(found.ok_or(Error::NoMediator)?)
    }
}

/// What survives two steps.
fn track<C: Pullbacks>(
    category: &C,
    steps: [&Step<C::Morphism>; 2],
) -> Result<Span<C::Morphism>, Error> {
    let [first, second] = steps.map(Step::track);
    let common = category.pullback(&first.right, &second.left)?;
    Ok(Span {
        left: category.compose(&common.left, &first.left)?,
        right: category.compose(&common.right, &second.right)?,
    })
}
