//! States that remember the step into them, for the formulas that ask for it.
//!
//! Each state gets one copy for each way of entering it that the formula can tell from the others.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::explore::Transition;

/// A copy of a state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entered {
    pub(super) state: u32,
    /// One of the labels that the formula takes for the same; `None` if it names none of them.
    pub(super) by: Option<u32>,
}

pub(super) struct Unfolding {
    /// In order. So the copies of the first states come first, and the first copy of each is entered by nothing.
    pub(super) copies: Vec<Entered>,
    pub(super) transitions: Vec<Transition>,
    /// For each of those, the index of the one that it is a copy of.
    pub(super) origins: Vec<usize>,
}

impl Unfolding {
    /// The copies of `size` states, for a formula that asks for these sets of labels.
    pub(super) fn new(size: usize, transitions: &[Transition], asked: &[&[u32]]) -> Self {
        let mut first_with = FxHashMap::default();
        let mut stands_for = FxHashMap::default();
        for &label in asked.iter().copied().flatten() {
            let answers = asked.iter().map(|set| set.contains(&label)).collect_vec();
            stands_for.insert(label, *first_with.entry(answers).or_insert(label));
        }
        let entered = |step: &Transition| Entered {
            state: step.target,
            by: stands_for.get(&step.label).copied(),
        };
        let plain = (0..size as u32).map(|state| Entered { state, by: None });
        let copies = plain.chain(transitions.iter().map(entered));
        let mut unfolding = Self {
            copies: copies.sorted_unstable().dedup().collect(),
            transitions: Vec::new(),
            origins: Vec::new(),
        };
        for (source, copy) in (0..).zip(&unfolding.copies) {
            let first = transitions.partition_point(|step| step.source < copy.state);
            let leaving = transitions[first..]
                .iter()
                .take_while(|step| step.source == copy.state);
            for (origin, step) in (first..).zip(leaving) {
                let target = unfolding.copies.partition_point(|own| *own < entered(step));
                unfolding.origins.push(origin);
                unfolding.transitions.push(Transition {
                    source,
                    label: step.label,
                    target: target as u32,
                });
            }
        }
        unfolding
    }

    /// The number of the first copy of `state`, which is also how many copies the states before it have.
    pub(super) fn first_copy(&self, state: usize) -> usize {
        self.copies
            .partition_point(|copy| (copy.state as usize) < state)
    }
}
