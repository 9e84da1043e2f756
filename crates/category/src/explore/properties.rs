//! Properties of a finite reduction system (Plump 1993, chapter 2).

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{StateSpace, Stop, Transition};

/// What holds of the reachable states of a system.
///
/// Ending counts as one more move, to the result. Equal results are one, and so are all failures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Properties {
    /// There is no infinite path.
    pub terminating: bool,
    /// Every state reaches a final one.
    pub normalizing: bool,
    /// Any two states reached from one state reach a common state.
    pub confluent: bool,
    /// Any two successors of one state reach a common state.
    pub locally_confluent: bool,
}

fn leaving(transitions: &[Transition], state: usize) -> &[Transition] {
    let bound = |state: usize| {
        transitions.partition_point(|transition| (transition.source as usize) < state)
    };
    &transitions[bound(state)..bound(state + 1)]
}

impl<S> StateSpace<S> {
    /// The properties of the system, if it was explored to the end, without reduction, and its transitions were kept.
    pub fn properties(&self) -> Option<Properties> {
        let is_whole = self.stop == Stop::Done && self.reduced.is_none();
        let transitions = self.transitions().filter(|_| is_whole)?;
        let (transitions, states) = self.with_results(transitions);
        let transitions = transitions.as_slice();
        let (component, components) = components(transitions, states);
        // Two states have a common reduct exactly when they reach a common bottom component.
        let mut bottoms = Vec::<FixedBitSet>::new();
        let mut count = 0;
        let mut normalizing = true;
        for (index, members) in components.iter().enumerate() {
            let mut reached = FixedBitSet::new();
            let exits = members
                .iter()
                .flat_map(|&state| leaving(transitions, state));
            for below in exits
                .map(|exit| component[exit.target as usize])
                .filter(|&below| below != index)
            {
                reached.union_with(&bottoms[below]);
            }
            if reached.is_clear() {
                normalizing &= leaving(transitions, members[0]).is_empty();
                reached.grow_and_insert(count);
                count += 1;
            }
            bottoms.push(reached);
        }
        let locally_confluent = count == 1
            || transitions
                .chunk_by(|one, other| one.source == other.source)
                .all(|peak| {
                    let ends = peak
                        .iter()
                        .map(|step| component[step.target as usize])
                        .sorted()
                        .dedup()
                        .collect_vec();
                    ends.iter()
                        .tuple_combinations()
                        .all(|(&one, &other)| !bottoms[one].is_disjoint(&bottoms[other]))
                });
        let terminating = transitions
            .iter()
            .all(|t| component[t.source as usize] != component[t.target as usize]);
        Some(Properties {
            terminating,
            normalizing,
            confluent: count == 1,
            locally_confluent,
        })
    }

    /// The transitions, with one more from each final state to each of its results, which are
    /// numbered after the states. Also the number of states and results.
    fn with_results(&self, transitions: &[Transition]) -> (Vec<Transition>, usize) {
        let mut all = transitions.to_vec();
        let mut results: FxHashMap<Option<&[u8]>, usize> = FxHashMap::default();
        for (state, endings, key) in self.results() {
            let success = endings.succeeds().then_some(Some(key));
            let failure = endings.fails().then_some(None);
            for result in success.into_iter().chain(failure) {
                let next = self.states().len() + results.len();
                all.push(Transition {
                    source: state as u32,
                    label: 0,
                    target: *results.entry(result).or_insert(next) as u32,
                });
            }
        }
        all.sort_by_key(|transition| transition.source);
        (all, self.states().len() + results.len())
    }

    /// A cycle among the transitions kept, if there is one.
    pub fn cycle(&self) -> Option<Vec<Transition>> {
        let transitions = self.transitions()?;
        let (component, _) = components(transitions, self.states().len());
        let inner =
            |step: &&Transition| component[step.source as usize] == component[step.target as usize];
        let mut walk = vec![*transitions.iter().find(inner)?];
        let mut entered = vec![None; component.len()];
        loop {
            let last = walk[walk.len() - 1];
            entered[last.source as usize] = Some(walk.len() - 1);
            if let Some(start) = entered[last.target as usize] {
                return Some(walk.split_off(start));
            }
            walk.push(
                *leaving(transitions, last.target as usize)
                    .iter()
                    .find(inner)?,
            );
        }
    }
}

/// The component of each state, and the members of each component, successors first.
fn components(transitions: &[Transition], states: usize) -> (Vec<usize>, Vec<Vec<usize>>) {
    let members = crate::finite::strong_components(states, |state| {
        leaving(transitions, state)
            .iter()
            .map(|transition| transition.target as usize)
    });
    let mut component = vec![0; states];
    for (index, states) in members.iter().enumerate() {
        states.iter().for_each(|&state| component[state] = index);
    }
    (component, members)
}
