//! Following matches along paths whose states are known only up to a renaming of nodes (after Emerson and Sistla).
//!
//! Each state numbers its nodes in its own way, so each step says where they go. A *task* is a match that must be treated
//! fairly. It *ends* with a step that takes it, or after which it is no match. A path is fair if each of its tasks ends.

use std::ops::Range;

use itertools::Itertools;

use crate::explore::{TrackedStep, Transition};

/// A rule with the images of its nodes.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Task {
    label: u32,
    nodes: Box<[u32]>,
}

/// One transition for each match in the first states.
#[derive(Clone, Default)]
pub(super) struct Tracks {
    pub(super) transitions: Vec<Transition>,
    /// For each transition, where each node of its source goes.
    tracks: Vec<Box<[Option<u32>]>>,
    /// For each, the task of its source that it takes.
    taken: Vec<Option<u32>>,
    /// The tasks of each state, in order.
    tasks: Vec<Vec<Task>>,
}

impl std::fmt::Debug for Tracks {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "the tracks of {} states", self.states())
    }
}

impl Tracks {
    pub(super) fn states(&self) -> usize {
        self.tasks.len()
    }

    /// About how much memory it holds.
    pub(super) fn bytes(&self) -> usize {
        let nodes = self.tracks.last().map_or(0, |track| track.len());
        self.tracks.len() * (100 + nodes * size_of::<Option<u32>>())
    }

    /// Adds the next state with its steps, each beside the number of its target. The matches of the `fair` rules are its tasks.
    pub(super) fn add(&mut self, steps: Vec<(TrackedStep, u32)>, fair: &[u32]) {
        let task = |step: &TrackedStep| Task {
            label: step.label,
            nodes: step.matched.as_slice().into(),
        };
        let own = steps.iter().filter(|(step, _)| fair.contains(&step.label));
        let tasks = own
            .map(|(step, _)| task(step))
            .sorted()
            .dedup()
            .collect_vec();
        let source = self.states() as u32;
        for (step, target) in steps {
            let taken = tasks.binary_search(&task(&step)).ok();
            self.taken.push(taken.map(|index| index as u32));
            self.tracks.push(step.track.into());
            self.transitions.push(Transition {
                source,
                label: step.label,
                target,
            });
        }
        self.tasks.push(tasks);
    }

    /// The numbers of the tasks of `state`.
    pub(super) fn tasks(&self, state: usize) -> Range<usize> {
        0..self.tasks.get(state).map_or(0, Vec::len)
    }

    /// What a task of the source of `step` is in its target, unless it ends.
    pub(super) fn follow(&self, step: usize, task: usize) -> Option<usize> {
        if self.taken[step] == Some(task as u32) {
            return None;
        }
        let Transition { source, target, .. } = self.transitions[step];
        let Task { label, nodes } = &self.tasks[source as usize][task];
        let moved = nodes.iter().map(|&node| self.tracks[step][node as usize]);
        let later = Task {
            label: *label,
            nodes: moved.collect::<Option<_>>()?,
        };
        self.tasks.get(target as usize)?.binary_search(&later).ok()
    }
}
