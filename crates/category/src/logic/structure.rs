//! The explored part of a system, as the checkers see it.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use crate::explore::Transition;

/// How many of the first states are known in which way.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    /// These have all their transitions.
    pub(super) expanded: usize,
    /// These have their labels. They include the expanded ones, and the next may have some of its transitions.
    pub(super) labelled: usize,
}

/// The states before `known` have all their transitions, and those before `labelled` their labels.
pub(super) struct Structure<'a> {
    pub(super) size: usize,
    pub(super) known: usize,
    pub(super) labelled: usize,
    pub(super) transitions: &'a [Transition],
    /// Where the transitions of each labelled state start, and where the last one's end.
    starts: Vec<usize>,
    /// For each atom, the labelled states in which it holds.
    atoms: &'a [FixedBitSet],
    /// The sets of labels that are weakly fair.
    pub(super) fair: &'a [Vec<u32>],
}

impl<'a> Structure<'a> {
    pub(super) fn new(
        size: usize,
        Extent { expanded, labelled }: Extent,
        transitions: &'a [Transition],
        atoms: &'a [FixedBitSet],
        fair: &'a [Vec<u32>],
    ) -> Self {
        let first_of =
            |state: usize| transitions.partition_point(|step| (step.source as usize) < state);
        Self {
            size,
            known: expanded,
            labelled,
            transitions: &transitions[..first_of(labelled)],
            starts: (0..=labelled).map(first_of).collect(),
            atoms,
            fair,
        }
    }

    /// The indices of the transitions out of `state` that have been found.
    pub(super) fn leaving(&self, state: usize) -> Range<usize> {
        if state < self.labelled {
            self.starts[state]..self.starts[state + 1]
        } else {
            0..0
        }
    }

    /// The ways on from `state` along an infinite path. `None` repeats a state that has no transition.
    pub(super) fn moves(
        &self,
        state: usize,
    ) -> impl Iterator<Item = (Option<usize>, usize)> + use<'_> {
        let leaving = self.leaving(state);
        let is_deadlock = state < self.known && leaving.is_empty();
        let steps = leaving.map(|step| (Some(step), self.transitions[step].target as usize));
        steps.chain(std::iter::repeat_n((None, state), usize::from(is_deadlock)))
    }

    pub(super) fn holds(&self, atom: usize, state: usize) -> bool {
        self.atoms
            .get(atom)
            .is_some_and(|states| states.contains(state))
    }

    /// Whether a label of the fair set with this index may be possible instead of `step`, and is not taken.
    pub(super) fn neglects(&self, step: usize, set: usize) -> bool {
        let is_fair = |step: usize| self.fair[set].contains(&self.transitions[step].label);
        let source = self.transitions[step].source as usize;
        !is_fair(step) && (source >= self.known || self.leaving(source).any(is_fair))
    }
}
