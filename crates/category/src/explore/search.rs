//! Parallel breadth-first search. Threads expand a batch of states; one thread then numbers the new states, in order.

use std::ops::{ControlFlow, Range};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::keys::{Hashed, KeyTable};
use super::options::Options;
use super::rescue::Shared;
use super::space::Counts;
use super::{Endings, StateSpace, Stop, Successor, System, Transition};
use crate::{Budget, Limit, Stopped};

/// States that one task expands, and tasks in the largest batch.
const CHUNK: usize = 16;
const MOST_CHUNKS: usize = 64;
/// The budget is checked once in this many transitions, and after each whose key is longer than this.
const CHECK_EVERY: usize = 64;
const LONG_KEY: usize = 256;

enum Target {
    Known(u32),
    /// An index into the fresh states of the chunk.
    Fresh(u32),
}

enum Event<E> {
    Transition {
        label: u32,
        target: Target,
        count: u64,
    },
    /// The source state is finished.
    Expanded(Endings),
    /// The transitions before it were only some of the source state's.
    Reduced,
    Goal,
    Limit(Limit),
    Failed(Box<E>),
}

struct Chunk<Y: System> {
    events: Vec<Event<Y::Error>>,
    /// The targets that the space did not have, and their data.
    fresh: KeyTable,
    states: Vec<Y::State>,
}

/// The transitions to follow out of a state, unless that is all of them.
pub(super) type Chosen<Y> =
    Result<Option<Vec<Successor<<Y as System>::State>>>, Stopped<<Y as System>::Error>>;

/// What chooses them, for the state with this number.
type Choose<Y> = fn(
    &Y,
    &StateSpace<<Y as System>::State>,
    usize,
    &mut <Y as System>::Scratch,
    &Budget,
) -> Chosen<Y>;

/// Explores `system` until it is exhausted, a goal is found, or the budget runs out.
///
/// It keeps one key for each state, and computes one for each transition.
///
/// # Errors
///
/// Those of the system. A limit is no error: the result says why it stopped.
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
/// let space = explore(&RuleSystem::new(&graphs, &rules, path), &Options::default())?;
/// assert_eq!((space.states().len(), space.finals().len()), (3, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn explore<Y: System>(system: &Y, options: &Options) -> Result<StateSpace<Y::State>, Y::Error> {
    resume(
        system,
        StateSpace::start(system, options),
        options,
        &mut |_| ControlFlow::Continue(()),
    )
}

/// Goes on with an exploration of `system`, to the result that one without a break would have. Only the budget of `options` may
/// differ from before. `observer` sees the space between batches of states, and may pause it.
///
/// # Errors
///
/// Those of the system.
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{explore::*, *};
/// # use std::ops::ControlFlow;
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// # let [ends, edge, path] = [graph(2, &[]), graph(2, &[[0, 1]]), graph(3, &[[0, 1], [1, 2]])];
/// # let cut = Rule::new(&graphs, graphs.morphism(&ends, &edge, vec![0, 1])?, graphs.identity(&ends))?;
/// # let rules = [cut.with_matching(MatchKind::Injective)];
/// # let system = RuleSystem::new(&graphs, &rules, path);
/// let part = explore(&system, &Options::new(Budget::default().with_states(2)))?;
/// let whole = resume(&system, part, &Options::default(), &mut |_| ControlFlow::Continue(()))?;
/// assert_eq!((whole.stop(), whole.states().len()), (Stop::Done, 3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn resume<Y: System>(
    system: &Y,
    space: StateSpace<Y::State>,
    options: &Options,
    observer: &mut dyn FnMut(&StateSpace<Y::State>) -> ControlFlow<()>,
) -> Result<StateSpace<Y::State>, Y::Error> {
    resume_choosing(system, None, space, options, observer)
}

pub(super) fn resume_choosing<Y: System>(
    system: &Y,
    choose: Option<Choose<Y>>,
    mut space: StateSpace<Y::State>,
    options: &Options,
    observer: &mut dyn FnMut(&StateSpace<Y::State>) -> ControlFlow<()>,
) -> Result<StateSpace<Y::State>, Y::Error> {
    space.settle();
    space.stop = Stop::Done;
    let shared = Shared::new(space);
    let stop = options.guarding(&shared, || {
        search(system, choose, &shared, options, observer)
    })?;
    let mut space = shared.into_inner();
    space.stop = stop;
    Ok(space)
}

fn search<Y: System>(
    system: &Y,
    choose: Option<Choose<Y>>,
    shared: &Shared<Y::State>,
    options: &Options,
    observer: &mut dyn FnMut(&StateSpace<Y::State>) -> ControlFlow<()>,
) -> Result<Stop, Y::Error> {
    let budget = &options.budget;
    let pause_at = options.pause_at.unwrap_or(usize::MAX);
    loop {
        let chunks = expand_batch(system, choose, &shared.read(), pause_at, budget);
        for chunk in chunks {
            if let Some(stop) = merge(system, &mut shared.write(), chunk, options)? {
                return Ok(stop);
            }
        }
        let space = shared.read();
        let verdict = budget.report(
            space.transition_count,
            space.states().len() as u64,
            space.bytes(),
        );
        if space.expanded == space.states().len() {
            return Ok(Stop::Done);
        } else if let Err(limit) = verdict {
            return Ok(Stop::Limit(limit));
        } else if observer(&space).is_break() || space.expanded >= pause_at {
            return Ok(Stop::Paused);
        }
    }
}

/// Expands the next states before `bound`, in parallel.
fn expand_batch<Y: System>(
    system: &Y,
    choose: Option<Choose<Y>>,
    space: &StateSpace<Y::State>,
    bound: usize,
    budget: &Budget,
) -> Vec<Chunk<Y>> {
    let next = space.expanded;
    // Batches grow with the work done, so little is wasted when a limit or a goal comes early.
    let width = (next / 2).clamp(1, CHUNK * MOST_CHUNKS);
    let end = space.states().len().min(next + width).min(bound);
    let ranges: Vec<_> = (next..end)
        .step_by(CHUNK)
        .map(|from| from..end.min(from + CHUNK))
        .collect();
    ranges
        .into_par_iter()
        .map_init(Y::Scratch::default, |scratch, range| {
            expand(system, choose, space, range, scratch, budget)
        })
        .collect()
}

fn expand<Y: System>(
    system: &Y,
    choose: Option<Choose<Y>>,
    space: &StateSpace<Y::State>,
    sources: Range<usize>,
    scratch: &mut Y::Scratch,
    budget: &Budget,
) -> Chunk<Y> {
    let mut events = Vec::with_capacity(8 * CHUNK);
    let mut states = Vec::new();
    let mut fresh = KeyTable::with_capacity(4 * CHUNK);
    let room = budget
        .max_states()
        .saturating_sub(space.states().len() as u64);
    for source in sources {
        let key = space.key(source);
        let state = &space.states()[source];
        let mut limit = None;
        let mut emit = |label: u32, key: &[u8], state: Y::State, count: u64| {
            let hashed = Hashed::new(key);
            let target = if let Some(index) = fresh.find(hashed) {
                Target::Fresh(index)
            } else if let Some(known) = space.keys.find(hashed) {
                Target::Known(known)
            } else {
                states.push(state);
                Target::Fresh(fresh.push(hashed))
            };
            events.push(Event::Transition {
                label,
                target,
                count,
            });
            if states.len() as u64 > room {
                limit = Some(Limit::States);
            } else if key.len() > LONG_KEY || events.len().is_multiple_of(CHECK_EVERY) {
                limit = budget.check().err();
            }
            if limit.is_some() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let mut is_reduced = false;
        let outcome = system.is_goal(key, state, scratch).and_then(|is_goal| {
            if is_goal {
                return Ok(None);
            }
            if let Some(choose) = choose
                && let Some(chosen) = choose(system, space, source, scratch, budget)?
            {
                is_reduced = true;
                let mut chosen = chosen.into_iter();
                _ = chosen.try_for_each(|next| emit(next.label, &next.key, next.state, 1));
                return Ok(Some(Endings::default()));
            }
            let endings = system.successors(key, state, scratch, budget, &mut emit)?;
            Ok(Some(endings))
        });
        events.extend(is_reduced.then_some(Event::Reduced));
        // A system may cut its own search short when the budget runs out, and not say so.
        events.push(match (outcome, limit.or_else(|| budget.check().err())) {
            (Ok(None), _) => Event::Goal,
            (Err(Stopped::Failed(error)), _) => Event::Failed(Box::new(error)),
            (Err(Stopped::Limit(limit)), _) | (Ok(_), Some(limit)) => Event::Limit(limit),
            (Ok(Some(endings)), None) => Event::Expanded(endings),
        });
        if !matches!(events.last(), Some(Event::Expanded(_))) {
            break;
        }
    }
    Chunk {
        events,
        fresh,
        states,
    }
}

/// Enters the events of `chunk`, which starts at the first state that is not expanded.
fn merge<Y: System>(
    system: &Y,
    space: &mut StateSpace<Y::State>,
    chunk: Chunk<Y>,
    options: &Options,
) -> Result<Option<Stop>, Y::Error> {
    let most_states = options.budget.max_states().min(u32::MAX.into());
    let mut numbers = Vec::with_capacity(chunk.states.len());
    let mut states = chunk.states.into_iter();
    let mut leaving: FxHashSet<(u32, u32)> = FxHashSet::default();
    let mut is_stuck = true;
    for event in chunk.events {
        match event {
            Event::Transition {
                label,
                target,
                count,
            } => {
                if matches!(target, Target::Fresh(index) if index as usize == numbers.len())
                    && let Some(state) = states.next()
                {
                    let key = Hashed::new(chunk.fresh.key(numbers.len()));
                    let full = space.states().len() as u64 >= most_states;
                    numbers.push(match space.keys.find(key) {
                        Some(known) => known,
                        None if full => return Ok(Some(Stop::Limit(Limit::States))),
                        None => space.insert_hashed(key, state, (space.expanded as u32, label)),
                    });
                }
                let target = match target {
                    Target::Known(number) => number,
                    Target::Fresh(index) => numbers[index as usize],
                };
                is_stuck = false;
                space.match_count = space.match_count.saturating_add(count);
                let copies = if options.distinct {
                    u64::from(leaving.insert((label, target)))
                } else {
                    count
                };
                let transition = Transition {
                    source: space.expanded as u32,
                    label,
                    target,
                };
                if let Err(limit) = add_copies(space, transition, copies, &options.budget) {
                    return Ok(Some(Stop::Limit(limit)));
                }
            }
            Event::Expanded(endings) => {
                let endings = endings.settled(!is_stuck);
                if endings.is_final() {
                    space.add_final(space.expanded, endings, system);
                }
                is_stuck = true;
                leaving.clear();
                space.expanded += 1;
                space.settled = Counts::of(space);
            }
            Event::Reduced => *space.reduced.get_or_insert(0) += 1,
            Event::Goal => return Ok(Some(Stop::Found(space.expanded))),
            Event::Limit(limit) => return Ok(Some(Stop::Limit(limit))),
            Event::Failed(error) => return Err(*error),
        }
    }
    Ok(None)
}

fn add_copies<S>(
    space: &mut StateSpace<S>,
    transition: Transition,
    copies: u64,
    budget: &Budget,
) -> Result<(), Limit> {
    if let Some(all) = &mut space.transitions {
        let copies = usize::try_from(copies).map_err(|_| Limit::Memory)?;
        let bytes = all
            .len()
            .saturating_add(copies)
            .saturating_mul(size_of::<Transition>());
        if bytes > budget.max_memory() || all.try_reserve(copies).is_err() {
            return Err(Limit::Memory);
        }
        all.extend(std::iter::repeat_n(transition, copies));
    }
    space.transition_count = space.transition_count.saturating_add(copies);
    Ok(())
}
