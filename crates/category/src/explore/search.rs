//! Parallel breadth-first search. Threads expand a batch of states; one thread then numbers the new states, in order.

use std::ops::{ControlFlow, Range};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{StateSpace, Stop, System, Transition};
use crate::{Budget, Limit};

/// States that one task expands, and tasks in the largest batch.
const CHUNK: usize = 16;
const MOST_CHUNKS: usize = 64;

/// How to explore.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The limits on states, time and memory.
    pub budget: Budget,
    /// Whether to keep the transitions, at 12 bytes each, and not only count them.
    pub transitions: bool,
}

impl Options {
    /// Exploration within `budget` that only counts transitions.
    pub fn new(budget: Budget) -> Self {
        Self {
            budget,
            transitions: false,
        }
    }

    /// The same, keeping the transitions.
    pub fn with_transitions(self) -> Self {
        Self {
            transitions: true,
            ..self
        }
    }
}

enum Target {
    Known(u32),
    /// An index into the fresh states of the chunk.
    Fresh(usize),
}

enum Event<E> {
    Transition(u32, Target),
    /// The source state is finished.
    Expanded,
    Goal,
    Limit(Limit),
    Failed(E),
}

struct Chunk<Y: System> {
    events: Vec<Event<Y::Error>>,
    fresh: Vec<(Box<[u8]>, Y::State)>,
}

/// Explores `system` until it is exhausted, a goal is found, or the budget runs out.
pub fn explore<Y: System>(system: &Y, options: &Options) -> Result<StateSpace<Y::State>, Y::Error> {
    let mut space = StateSpace::new(options.transitions);
    let (key, state) = system.start();
    space.insert(&key, state, (0, 0));
    let (budget, mut next, mut width) = (&options.budget, 0, 1);
    while next < space.states().len() && space.stop == Stop::Done {
        let end = space.states().len().min(next + width);
        let ranges: Vec<_> = (next..end)
            .step_by(CHUNK)
            .map(|from| from..end.min(from + CHUNK))
            .collect();
        let chunks: Vec<Chunk<Y>> = ranges
            .into_par_iter()
            .map_init(Y::Scratch::default, |scratch, range| {
                expand(system, &space, range, scratch, budget)
            })
            .collect();
        for chunk in chunks {
            if let Some(stop) = merge(&mut space, chunk, &mut next, budget)? {
                space.stop = stop;
                return Ok(space);
            }
        }
        // Batches grow with the work done, so little is wasted when a limit or a goal comes early.
        width = (next / 2).clamp(1, CHUNK * MOST_CHUNKS);
        let verdict = budget.report(
            space.transition_count,
            space.states().len() as u64,
            space.bytes(),
        );
        if let (Err(limit), true) = (verdict, next < space.states().len()) {
            space.stop = Stop::Limit(limit);
        }
    }
    Ok(space)
}

fn expand<Y: System>(
    system: &Y,
    space: &StateSpace<Y::State>,
    sources: Range<usize>,
    scratch: &mut Y::Scratch,
    budget: &Budget,
) -> Chunk<Y> {
    let (mut events, mut states) = (Vec::new(), Vec::new());
    let mut fresh: FxHashMap<Box<[u8]>, usize> = FxHashMap::default();
    let room = budget
        .max_states()
        .saturating_sub(space.states().len() as u64);
    for source in sources {
        let (key, state) = (space.key(source), &space.states()[source]);
        let mut limit = None;
        let outcome = system.is_goal(key, state, scratch).and_then(|goal| {
            if goal {
                return Ok(Event::Goal);
            }
            system.successors(key, state, scratch, &mut |label, key, state| {
                let target = match (space.find(key), fresh.get(key)) {
                    (Some(known), _) => Target::Known(known as u32),
                    (None, Some(&index)) => Target::Fresh(index),
                    (None, None) => {
                        fresh.insert(key.into(), states.len());
                        states.push(state);
                        Target::Fresh(states.len() - 1)
                    }
                };
                events.push(Event::Transition(label, target));
                if states.len() as u64 > room {
                    limit = Some(Limit::States);
                } else if key.len() > 256 || events.len().is_multiple_of(64) {
                    limit = budget.check().err();
                }
                if limit.is_some() {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            })?;
            // A system may cut its own search short when the budget runs out.
            Ok(limit
                .or_else(|| budget.check().err())
                .map_or(Event::Expanded, Event::Limit))
        });
        events.push(outcome.unwrap_or_else(Event::Failed));
        if !matches!(events.last(), Some(Event::Expanded)) {
            break;
        }
    }
    let mut keys: Vec<_> = fresh.into_iter().collect();
    keys.sort_unstable_by_key(|&(_, index)| index);
    Chunk {
        events,
        fresh: keys.into_iter().map(|(key, _)| key).zip(states).collect(),
    }
}

fn merge<Y: System>(
    space: &mut StateSpace<Y::State>,
    chunk: Chunk<Y>,
    source: &mut usize,
    budget: &Budget,
) -> Result<Option<Stop>, Y::Error> {
    let (mut fresh, mut numbers) = (chunk.fresh.into_iter(), Vec::new());
    let mut before = space.transition_count;
    for event in chunk.events {
        match event {
            Event::Transition(label, target) => {
                if matches!(target, Target::Fresh(index) if index == numbers.len())
                    && let Some((key, state)) = fresh.next()
                {
                    let full =
                        space.states().len() as u64 >= budget.max_states().min(u32::MAX.into());
                    numbers.push(match space.find(&key) {
                        Some(known) => known as u32,
                        None if full => return Ok(Some(Stop::Limit(Limit::States))),
                        None => space.insert(&key, state, (*source as u32, label)),
                    });
                }
                let target = match target {
                    Target::Known(number) => number,
                    Target::Fresh(index) => numbers[index],
                };
                space.transition_count += 1;
                if let Some(all) = &mut space.transitions {
                    all.push(Transition {
                        source: *source as u32,
                        label,
                        target,
                    });
                }
            }
            Event::Expanded => {
                if space.transition_count == before {
                    space.finals.push(*source);
                }
                before = space.transition_count;
                *source += 1;
            }
            Event::Goal => return Ok(Some(Stop::Found(*source))),
            Event::Limit(limit) => return Ok(Some(Stop::Limit(limit))),
            Event::Failed(error) => return Err(error),
        }
    }
    Ok(None)
}
