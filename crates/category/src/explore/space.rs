//! The result of an exploration.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::Limit;

/// Why an exploration ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// Every reachable state was expanded.
    Done,
    /// This state is a goal, and no goal is nearer to the start.
    Found(usize),
    /// The budget ran out.
    Limit(Limit),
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
    keys: Vec<u8>,
    ends: Vec<usize>,
    index: HashTable<u32>,
    states: Vec<S>,
    /// For each state, the source and the label of the transition that first reached it.
    parents: Vec<(u32, u32)>,
    pub(super) transitions: Option<Vec<Transition>>,
    pub(super) transition_count: u64,
    pub(super) finals: Vec<usize>,
    pub(super) stop: Stop,
}

fn slice<'a>(keys: &'a [u8], ends: &[usize], state: usize) -> &'a [u8] {
    &keys[ends[state]..ends[state + 1]]
}

impl<S> StateSpace<S> {
    pub(super) fn new(keep_transitions: bool) -> Self {
        Self {
            keys: Vec::new(),
            ends: vec![0],
            index: HashTable::new(),
            states: Vec::new(),
            parents: Vec::new(),
            transitions: keep_transitions.then(Vec::new),
            transition_count: 0,
            finals: Vec::new(),
            stop: Stop::Done,
        }
    }

    pub(super) fn insert(&mut self, key: &[u8], state: S, parent: (u32, u32)) -> u32 {
        let number = self.states.len() as u32;
        self.keys.extend_from_slice(key);
        self.ends.push(self.keys.len());
        self.states.push(state);
        self.parents.push(parent);
        let hash =
            |&state: &u32| FxBuildHasher.hash_one(slice(&self.keys, &self.ends, state as usize));
        self.index.insert_unique(hash(&number), number, hash);
        number
    }

    pub(super) fn bytes(&self) -> usize {
        let transitions = self
            .transitions
            .as_ref()
            .map_or(0, |all| size_of_val(all.as_slice()));
        self.keys.len() + self.states.len() * (26 + size_of::<S>()) + transitions
    }

    /// The number of the state with this key.
    pub fn find(&self, key: &[u8]) -> Option<usize> {
        let found = self.index.find(FxBuildHasher.hash_one(key), |&state| {
            self.key(state as usize) == key
        });
        found.map(|&state| state as usize)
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
        slice(&self.keys, &self.ends, state)
    }

    /// How many transitions were found.
    pub fn transition_count(&self) -> u64 {
        self.transition_count
    }

    /// The transitions, ordered by source, if [`Options::transitions`](super::Options::transitions) was set.
    pub fn transitions(&self) -> Option<&[Transition]> {
        self.transitions.as_deref()
    }

    /// The states that were expanded and have no transition.
    pub fn finals(&self) -> &[usize] {
        &self.finals
    }

    /// A shortest path from the start to `state`.
    pub fn path_to(&self, state: usize) -> Vec<Transition> {
        let (mut path, mut target) = (Vec::new(), state as u32);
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
