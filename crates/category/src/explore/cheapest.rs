//! The search for a goal of the least cost (Dijkstra).
//!
//! The cost belongs to a state, and no transition lowers it. So if states are expanded in the order of their costs, the first
//! goal is a cheapest one.

use std::collections::{BTreeMap, VecDeque};
use std::ops::ControlFlow;
use std::rc::Rc;

use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{Endings, Options, StateSpace, Stop, System};
use crate::{Budget, Limit, Stopped};

/// So many states of one cost are expanded together.
const BATCH: usize = 256;

/// Gives the cost of a state, from its key and its data.
pub type Costing<'a, Y, C> = &'a (
        dyn Fn(
    &[u8],
    &<Y as System>::State,
    &mut <Y as System>::Scratch,
) -> Result<C, Stopped<<Y as System>::Error>>
            + Sync
    );

/// Why [`cheapest_first`] has no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CostError<E> {
    /// An error of the system, or of the costing.
    #[error(transparent)]
    Failed(E),
    /// A transition with this label leads to a cheaper state.
    #[error("a transition lowers the cost")]
    Lowered(u32),
}

/// A state that is found, and not yet expanded.
struct Waiting<S> {
    key: Rc<[u8]>,
    state: S,
    /// The source and the label of the transition that first reached it.
    parent: (u32, u32),
}

struct Successor<S, C> {
    label: u32,
    key: Box<[u8]>,
    state: S,
    cost: C,
    count: u64,
}

type Fault<Y> = Stopped<CostError<<Y as System>::Error>>;

enum Expansion<S, C> {
    Goal,
    Done(Vec<Successor<S, C>>, Endings),
}

struct Search<'a, Y: System, C> {
    system: &'a Y,
    costing: Costing<'a, Y, C>,
    options: &'a Options,
    /// It has the states in the order in which they are expanded.
    space: StateSpace<Y::State>,
    waiting: BTreeMap<C, VecDeque<Waiting<Y::State>>>,
    /// The keys of those, and their length in all.
    keys: FxHashSet<Rc<[u8]>>,
    bytes: usize,
}

/// Explores `system` in the order of the costs of its states, until it is exhausted, a goal is found, or the budget runs out.
///
/// No goal is cheaper than the one that is found. The result has the states that were expanded, with the goal, and it keeps no
/// transitions.
///
/// # Errors
///
/// Those of the system and of the costing, and a transition out of an expanded state that lowers the cost.
///
/// # Examples
///
/// ```
/// use dpo_category::explore::{Emit, Endings, Options, Stop, System, cheapest_first};
/// use dpo_category::{Budget, Stopped};
///
/// /// Coins of 3 and 5 are paid until there is at least 7.
/// struct Till;
///
/// impl System for Till {
///     type State = ();
///     type Scratch = ();
///     type Error = std::convert::Infallible;
///
///     fn start(&self) -> (Vec<u8>, ()) {
///         (vec![0], ())
///     }
///
///     fn successors(&self, key: &[u8], _: &(), _: &mut (), _: &Budget, emit: Emit<'_, ()>)
///         -> Result<Endings, Stopped<Self::Error>>
///     {
///         _ = [5, 3].into_iter().try_for_each(|coin| emit(coin.into(), &[key[0] + coin], (), 1));
///         Ok(Endings::default())
///     }
///
///     fn is_goal(&self, key: &[u8], _: &(), _: &mut ()) -> Result<bool, Stopped<Self::Error>> {
///         Ok(key[0] >= 7)
///     }
/// }
///
/// let space = cheapest_first(&Till, &|key, _, _| Ok(key[0]), &Options::default())?;
/// let Stop::Found(goal) = space.stop() else { unreachable!() };
/// assert_eq!(space.key(goal), [8]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn cheapest_first<Y: System, C: Ord + Send>(
    system: &Y,
    costing: Costing<'_, Y, C>,
    options: &Options,
) -> Result<StateSpace<Y::State>, CostError<Y::Error>> {
    let mut search = Search {
        system,
        costing,
        options,
        space: StateSpace::new(false),
        waiting: BTreeMap::new(),
        keys: FxHashSet::default(),
        bytes: 0,
    };
    search.space.stop = match search.run() {
        Ok(stop) => stop,
        Err(Stopped::Limit(limit)) => Stop::Limit(limit),
        Err(Stopped::Failed(error)) => return Err(error),
    };
    Ok(search.space)
}

fn failed<E>(stopped: Stopped<E>) -> Stopped<CostError<E>> {
    match stopped {
        Stopped::Limit(limit) => Stopped::Limit(limit),
        Stopped::Failed(error) => Stopped::Failed(CostError::Failed(error)),
    }
}

fn expand<Y: System, C>(
    system: &Y,
    costing: Costing<'_, Y, C>,
    (key, state): (&[u8], &Y::State),
    scratch: &mut Y::Scratch,
    budget: &Budget,
) -> Result<Expansion<Y::State, C>, Stopped<Y::Error>> {
    if system.is_goal(key, state, scratch)? {
        return Ok(Expansion::Goal);
    }
    let mut targets = Vec::new();
    let endings = system.successors(
        key,
        state,
        scratch,
        budget,
        &mut |label, key, state, count| {
            targets.push((label, Box::from(key), state, count));
            budget
                .check()
                .map_or(ControlFlow::Break(()), ControlFlow::Continue)
        },
    )?;
    budget.check()?;
    let costed = targets
        .into_iter()
        .map(|(label, key, state, count): (u32, Box<[u8]>, _, _)| {
            let cost = costing(&key, &state, scratch)?;
            Ok::<_, Stopped<Y::Error>>(Successor {
                label,
                key,
                state,
                cost,
                count,
            })
        });
    Ok(Expansion::Done(costed.try_collect()?, endings))
}

impl<Y: System, C: Ord + Send> Search<'_, Y, C> {
    fn run(&mut self) -> Result<Stop, Fault<Y>> {
        let (system, costing, budget) = (self.system, self.costing, &self.options.budget);
        let (key, state) = system.start();
        let cost = costing(&key, &state, &mut Y::Scratch::default()).map_err(failed)?;
        self.add(cost, &key, state, (0, 0));
        while let Some((cost, mut equal)) = self.waiting.pop_first() {
            while !equal.is_empty() {
                let batch = equal.drain(..equal.len().min(BATCH)).collect_vec();
                let sources = batch
                    .iter()
                    .map(|own| (&*own.key, &own.state))
                    .collect_vec();
                let expansions: Vec<_> = sources
                    .into_par_iter()
                    .map_init(Y::Scratch::default, |scratch, source| {
                        expand(system, costing, source, scratch, budget)
                    })
                    .collect();
                for (source, expansion) in batch.into_iter().zip(expansions) {
                    if let Some(stop) = self.enter(source, &cost, expansion.map_err(failed))? {
                        return Ok(stop);
                    }
                }
                let found = self.space.states().len() as u64;
                budget.report(
                    self.space.transition_count,
                    found,
                    self.space.bytes() + self.bytes,
                )?;
            }
        }
        Ok(Stop::Done)
    }

    fn add(&mut self, cost: C, key: &[u8], state: Y::State, parent: (u32, u32)) {
        if self.space.find(key).is_none() && !self.keys.contains(key) {
            let key = Rc::<[u8]>::from(key);
            self.bytes += key.len() + 2 * size_of::<Waiting<Y::State>>();
            self.keys.insert(Rc::clone(&key));
            self.waiting
                .entry(cost)
                .or_default()
                .push_back(Waiting { key, state, parent });
        }
    }

    /// Gives `source`, which has this cost, the next number.
    fn enter(
        &mut self,
        source: Waiting<Y::State>,
        cost: &C,
        expansion: Result<Expansion<Y::State, C>, Fault<Y>>,
    ) -> Result<Option<Stop>, Fault<Y>> {
        if self.space.states().len() as u64 >= self.options.budget.max_states().min(u32::MAX.into())
        {
            return Err(Limit::States.into());
        }
        self.keys.remove(&source.key);
        self.bytes -= source.key.len() + 2 * size_of::<Waiting<Y::State>>();
        let number = self.space.insert(&source.key, source.state, source.parent);
        let Expansion::Done(successors, endings) = expansion? else {
            return Ok(Some(Stop::Found(number as usize)));
        };
        let matches = successors
            .iter()
            .fold(0, |sum: u64, own| sum.saturating_add(own.count));
        let distinct = || {
            successors
                .iter()
                .map(|own| (own.label, &own.key))
                .unique()
                .count() as u64
        };
        let transitions = if self.options.distinct {
            distinct()
        } else {
            matches
        };
        self.space.match_count = self.space.match_count.saturating_add(matches);
        self.space.transition_count = self.space.transition_count.saturating_add(transitions);
        let endings = endings.settled(!successors.is_empty());
        if endings.is_final() {
            self.space.add_final(number as usize, endings, self.system);
        }
        self.space.expanded += 1;
        for next in successors {
            if next.cost < *cost {
                return Err(Stopped::Failed(CostError::Lowered(next.label)));
            }
            self.add(next.cost, &next.key, next.state, (number, next.label));
        }
        Ok(None)
    }
}
