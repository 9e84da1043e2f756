//! The result of an exploration.

use std::ops::Range;

use super::keys::{Hashed, KeyTable};
use super::{Endings, Options, System};
use crate::Limit;

/// Why an exploration ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// Every reachable state was expanded.
    Done,
    /// This state is a goal, and no goal is nearer to the start; or cheaper, in a search [by cost](super::cheapest_first).
    Found(usize),
    /// The budget ran out.
    Limit(Limit),
    /// An observer broke it off, or it has not begun.
    Paused,
}

/// A labelled transition between two numbered states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transition {
    /// The state that it leaves.
    pub source: u32,
    /// Its label.
    pub label: u32,
    /// The state that it enters.
    pub target: u32,
}

/// The states found, numbered in breadth-first order from the start state 0.
#[derive(Debug)]
pub struct StateSpace<S> {
    pub(super) keys: KeyTable,
    states: Vec<S>,
    /// For each state, the source and the label of the transition that first reached it.
    pub(crate) parents: Vec<(u32, u32)>,
    pub(super) expanded: usize,
    /// The counts after the last state that was expanded in full.
    pub(super) settled: Counts,
    pub(super) transitions: Option<Vec<Transition>>,
    pub(super) transition_count: u64,
    pub(super) match_count: u64,
    finals: Vec<usize>,
    /// For each final state, how it ends, and where the key of its result lies in its own.
    endings: Vec<(Endings, Range<usize>)>,
    pub(super) stop: Stop,
    /// In a reduced exploration, how many states followed only a stubborn set.
    pub(super) reduced: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counts {
    pub(super) transitions: u64,
    pub(super) matches: u64,
    pub(super) kept: usize,
}

impl Counts {
    pub(super) fn of<S>(space: &StateSpace<S>) -> Self {
        Self {
            transitions: space.transition_count,
            matches: space.match_count,
            kept: space.transitions().map_or(0, <[_]>::len),
        }
    }
}

/// Where `part` lies in `key`; or all of `key`, if it is no part of it.
fn range_in(key: &[u8], part: &[u8]) -> Range<usize> {
    match part.as_ptr().addr().checked_sub(key.as_ptr().addr()) {
        Some(start) if start + part.len() <= key.len() => start..start + part.len(),
        _ => 0..key.len(),
    }
}

impl<S> StateSpace<S> {
    /// The start state of `system` alone, for [`resume`](super::resume).
    pub fn start<Y: System<State = S>>(system: &Y, options: &Options) -> Self {
        let mut space = Self::new(options.transitions);
        let (key, state) = system.start();
        space.insert(&key, state, (0, 0));
        space.stop = Stop::Paused;
        space
    }

    /// How many states were expanded. They are the first ones, and all their transitions are known.
    pub fn expanded(&self) -> usize {
        self.expanded
    }

    /// If the exploration is [reduced](super::explore_reduced), in how many states it put transitions off. The count starts
    /// again in a space that is [loaded](Self::load).
    pub fn reduced(&self) -> Option<usize> {
        self.reduced
    }

    /// Forgets the transitions of a state whose expansion was cut short.
    pub(super) fn settle(&mut self) {
        self.transition_count = self.settled.transitions;
        self.match_count = self.settled.matches;
        if let Some(all) = &mut self.transitions {
            all.truncate(self.settled.kept);
        }
    }

    pub(crate) fn cut_short(&mut self, limit: Limit) {
        self.stop = Stop::Limit(limit);
    }

    pub(crate) fn new(keep_transitions: bool) -> Self {
        Self {
            keys: KeyTable::with_capacity(0),
            states: Vec::new(),
            parents: Vec::new(),
            expanded: 0,
            settled: Counts::default(),
            transitions: keep_transitions.then(Vec::new),
            transition_count: 0,
            match_count: 0,
            finals: Vec::new(),
            endings: Vec::new(),
            stop: Stop::Done,
            reduced: None,
        }
    }

    pub(crate) fn insert(&mut self, key: &[u8], state: S, parent: (u32, u32)) -> u32 {
        self.insert_hashed(Hashed::new(key), state, parent)
    }

    pub(super) fn insert_hashed(&mut self, key: Hashed<'_>, state: S, parent: (u32, u32)) -> u32 {
        self.states.push(state);
        self.parents.push(parent);
        self.keys.push(key)
    }

    /// Brings the keys of a [loaded](Self::load) space to the form that `system` [gives them today](System::renewed_key).
    pub fn renew_keys<Y: System>(&mut self, system: &Y) {
        let scratch = &mut Y::Scratch::default();
        if self.states.is_empty() || system.renewed_key(self.key(0), scratch).is_none() {
            return;
        }
        let former = std::mem::replace(&mut self.keys, KeyTable::with_capacity(self.states.len()));
        for state in 0..self.states.len() {
            let key = former.key(state);
            let renewed = system.renewed_key(key, scratch);
            self.keys
                .push(Hashed::new(renewed.as_deref().unwrap_or(key)));
        }
        for (&state, (_, result)) in self.finals.iter().zip(&mut self.endings) {
            let key = self.keys.key(state);
            *result = range_in(key, system.result_key(key));
        }
    }

    /// Notes a final state, later than all before.
    pub(super) fn add_final(&mut self, state: usize, endings: Endings, system: &impl System) {
        let result = range_in(self.key(state), system.result_key(self.key(state)));
        debug_assert!(self.finals.last() < Some(&state));
        self.finals.push(state);
        self.endings.push((endings, result));
    }

    /// Each final state with its endings and the key of its result.
    pub(super) fn results(&self) -> impl Iterator<Item = (usize, Endings, &[u8])> {
        let all = self.finals.iter().zip(&self.endings);
        all.map(|(&state, (endings, result))| (state, *endings, &self.key(state)[result.clone()]))
    }

    pub(crate) fn bytes(&self) -> usize {
        let transitions = self
            .transitions
            .as_ref()
            .map_or(0, |all| size_of_val(all.as_slice()));
        self.keys.bytes() + self.states.len() * (26 + size_of::<S>()) + transitions
    }

    /// The number of the state with this key.
    pub fn find(&self, key: &[u8]) -> Option<usize> {
        let found = self.keys.find(Hashed::new(key));
        found.map(|state| state as usize)
    }

    /// Why the exploration ended.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// The data of each state.
    pub fn states(&self) -> &[S] {
        &self.states
    }

    /// The key of a state. As with slices, a number out of range panics.
    pub fn key(&self, state: usize) -> &[u8] {
        self.keys.key(state)
    }

    /// How many transitions were found. The count stays at `u64::MAX` once it gets there.
    pub fn transition_count(&self) -> u64 {
        self.transition_count
    }

    /// How many transitions were found, with the equal ones that
    /// [`with_distinct`](super::Options::with_distinct) leaves out.
    pub fn match_count(&self) -> u64 {
        self.match_count
    }

    /// The transitions, ordered by source, if [`Options::transitions`](super::Options::transitions) was set.
    pub fn transitions(&self) -> Option<&[Transition]> {
        self.transitions.as_deref()
    }

    /// The expanded states in which a run can end. Without a program, those with no transition.
    pub fn finals(&self) -> &[usize] {
        &self.finals
    }

    /// How a run can end in `state`: in no way, unless it is among the [`finals`](Self::finals).
    pub fn endings(&self, state: usize) -> Endings {
        match self.finals.binary_search(&state) {
            Ok(index) => self.endings[index].0,
            Err(_) => Endings::default(),
        }
    }

    /// A shortest path from the start to `state`.
    pub fn path_to(&self, state: usize) -> Vec<Transition> {
        let mut path = Vec::new();
        let mut target = state as u32;
        while target != 0 {
            let (source, label) = self.parents[target as usize];
            path.push(Transition {
                source,
                label,
                target,
            });
            target = source;
        }
        path.reverse();
        path
    }
}
