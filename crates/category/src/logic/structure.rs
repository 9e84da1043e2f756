//! The explored part of a system, as the checkers see it.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use crate::explore::Transition;

/// The states before `known` have all their transitions and labels. Of the others nothing is known.
pub(super) struct Structure<'a> {
    pub(super) size: usize,
    pub(super) known: usize,
    pub(super) transitions: &'a [Transition],
    /// Where the transitions of each known state start, and where the last one's end.
    starts: Vec<usize>,
    /// For each atom, the known states in which it holds.
    atoms: &'a [FixedBitSet],
    /// The sets of labels that are weakly fair.
    pub(super) fair: &'a [Vec<u32>],
}

impl<'a> Structure<'a> {
    pub(super) fn new(
        size: usize,
        known: usize,
        transitions: &'a [Transition],
        atoms: &'a [FixedBitSet],
        fair: &'a [Vec<u32>],
    ) -> Self {
        let first_of =
            |state: usize| transitions.partition_point(|step| (step.source as usize) < state);
        Self {
            size,
            known,
            transitions: &transitions[..first_of(known)],
            starts: (0..=known).map(first_of).collect(),
            atoms,
            fair,
        }
    }

    /// The indices of the transitions out of `state`; none if it is not known.
    pub(super) fn leaving(&self, state: usize) -> Range<usize> {
        if state < self.known {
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

    /// Whether a label of the fair set with this index could be taken instead of `step`, and is not.
    pub(super) fn neglects(&self, step: usize, set: usize) -> bool {
        let is_fair = |step: usize| self.fair[set].contains(&self.transitions[step].label);
        !is_fair(step)
            && self
                .leaving(self.transitions[step].source as usize)
                .any(is_fair)
    }
}
