//! The explored part of a system, as the checkers see it.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::fairness::Fairness;
use super::formula::Proposition;
use super::tracks::Tracks;
use super::unfolding::Unfolding;
use crate::explore::Transition;

/// How many of the first states are known in which way.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    /// These have all their transitions.
    pub(super) expanded: usize,
    /// These have their labels. They include the expanded ones, and the next may have some of its transitions.
    pub(super) labelled: usize,
}

/// What is known of a system.
#[derive(Clone, Copy)]
pub(super) struct Explored<'a> {
    pub(super) size: usize,
    pub(super) extent: Extent,
    /// In the order of their sources.
    pub(super) transitions: &'a [Transition],
    /// For each atom, the labelled states in which it holds.
    pub(super) atoms: &'a [FixedBitSet],
    pub(super) fairness: &'a Fairness,
    /// If some matches are fair, the transitions are these.
    pub(super) tracks: Option<&'a Tracks>,
}

/// The states before `known` have all their transitions, and those before `labelled` their labels.
pub(super) struct Structure<'a> {
    pub(super) size: usize,
    pub(super) known: usize,
    pub(super) labelled: usize,
    pub(super) transitions: &'a [Transition],
    /// Where the transitions of each labelled state start, and where the last one's end.
    starts: Vec<usize>,
    /// The target of each transition.
    targets: Vec<u32>,
    /// For each known state, what it goes on to in LTL if it has no transition.
    repeats: Vec<u32>,
    pub(super) explored: Explored<'a>,
    /// If there is one, the states and transitions here are its copies.
    unfolding: Option<&'a Unfolding>,
}

impl<'a> Structure<'a> {
    pub(super) fn new(explored: Explored<'a>, unfolding: Option<&'a Unfolding>) -> Self {
        let copies = |states: usize| unfolding.map_or(states, |own| own.first_copy(states));
        let transitions = unfolding.map_or(explored.transitions, |own| &own.transitions);
        let labelled = copies(explored.extent.labelled);
        let known = copies(explored.extent.expanded);
        let count = transitions.partition_point(|step| (step.source as usize) < labelled);
        let transitions = &transitions[..count];
        let mut starts = vec![0; labelled + 1];
        for step in transitions {
            starts[step.source as usize + 1] += 1;
        }
        for state in 0..labelled {
            starts[state + 1] += starts[state];
        }
        let repeat = |state: usize| {
            unfolding.map_or(state, |own| {
                own.first_copy(own.copies[state].state as usize)
            }) as u32
        };
        Self {
            size: copies(explored.size),
            known,
            labelled,
            transitions,
            starts,
            targets: transitions.iter().map(|step| step.target).collect(),
            repeats: (0..known).map(repeat).collect(),
            explored,
            unfolding,
        }
    }

    /// The number that `state` has in the system.
    pub(super) fn original_state(&self, state: usize) -> usize {
        self.unfolding
            .map_or(state, |own| own.copies[state].state as usize)
    }

    /// The index that `step` has among the explored transitions.
    pub(super) fn original_step(&self, step: usize) -> usize {
        self.unfolding.map_or(step, |own| own.origins[step])
    }

    /// The indices of the transitions out of `state` that have been found.
    #[inline]
    pub(super) fn leaving(&self, state: usize) -> Range<usize> {
        if state < self.labelled {
            self.starts[state]..self.starts[state + 1]
        } else {
            0..0
        }
    }

    /// The targets of those transitions.
    #[inline]
    pub(super) fn targets(&self, state: usize) -> &[u32] {
        &self.targets[self.leaving(state)]
    }

    /// Whether one of those is among `states`.
    #[inline]
    pub(super) fn leads_into(&self, state: usize, states: &FixedBitSet) -> bool {
        let mut targets = self.targets(state).iter();
        targets.any(|&target| states.contains(target as usize))
    }

    #[inline]
    pub(super) fn is_deadlock(&self, state: usize) -> bool {
        state < self.known && self.leaving(state).is_empty()
    }

    /// The ways on from `state` along an infinite path. `None` repeats a state that has no transition.
    pub(super) fn moves(
        &self,
        state: usize,
    ) -> impl Iterator<Item = (Option<usize>, usize)> + use<'_> {
        let steps = self.leaving(state);
        let steps = steps.map(|step| (Some(step), self.targets[step] as usize));
        steps.chain(self.is_deadlock(state).then_some((None, state)))
    }

    /// The same for LTL, in whose paths the repeats are states of their own. No step leads into those.
    pub(super) fn linear_moves(
        &self,
        state: usize,
    ) -> impl Iterator<Item = (Option<usize>, usize)> + use<'_> {
        let mut steps = self.leaving(state);
        let targets = self.linear_targets(state).iter();
        targets.map(move |&target| (steps.next(), target as usize))
    }

    /// The targets of those moves.
    #[inline]
    pub(super) fn linear_targets(&self, state: usize) -> &[u32] {
        if self.is_deadlock(state) {
            std::slice::from_ref(&self.repeats[state])
        } else {
            self.targets(state)
        }
    }

    /// The labelled states in which `proposition` holds.
    pub(super) fn states_with(&self, proposition: &Proposition) -> FixedBitSet {
        let mut states = FixedBitSet::with_capacity(self.size);
        match (proposition, self.unfolding) {
            (Proposition::Atom(atom), None) => {
                if let Some(holding) = self.explored.atoms.get(*atom) {
                    states.insert_range(..self.labelled);
                    states.intersect_with(holding);
                }
            }
            _ => states.extend((0..self.labelled).filter(|&state| self.holds(proposition, state))),
        }
        states
    }

    fn holds(&self, proposition: &Proposition, state: usize) -> bool {
        match proposition {
            Proposition::Atom(atom) => {
                let states = self.explored.atoms.get(*atom);
                states.is_some_and(|states| states.contains(self.original_state(state)))
            }
            Proposition::Fired(labels) => {
                let label = self.unfolding.and_then(|own| own.copies[state].by);
                label.is_some_and(|label| labels.contains(&label))
            }
        }
    }

    pub(super) fn takes(&self, step: usize, labels: &[u32]) -> bool {
        labels.contains(&self.transitions[step].label)
    }

    /// Whether a transition with one of these labels may be possible in `state`.
    pub(super) fn may_take(&self, state: usize, labels: &[u32]) -> bool {
        state >= self.known || self.leaving(state).any(|step| self.takes(step, labels))
    }
}
