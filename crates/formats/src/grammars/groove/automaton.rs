//! From a control term to the locations that GROOVE tells apart.

use std::collections::BTreeSet;

use dpo_hypergraph::Name;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::control::HIGHEST;
use super::terms::{Call, DEAD, DONE, Term, Terms};

/// The most locations, and the most attempts that one state may go through.
const MOST_LOCATIONS: usize = 2000;
const MOST_ATTEMPTS: usize = 60;

pub(super) type Variables = BTreeSet<Name>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Behaviour {
    Done,
    Dead,
    /// Calls with their targets, then the locations for when one applies and when none does.
    Trial(Vec<(Call, usize)>, [usize; 2]),
}

pub(super) struct Location {
    pub(super) behaviour: Behaviour,
    /// Those that are live here, or were just assigned.
    pub(super) variables: Variables,
}

/// What tells locations apart: the term, the terms that this state has tried, and the last outputs.
type Key = (Term, BTreeSet<Term>, Variables);

/// The first location is the start.
pub(super) struct Automaton {
    pub(super) locations: Vec<Location>,
}

impl Automaton {
    /// An error is the limit that was passed.
    pub(super) fn new(terms: &mut Terms, main: Term) -> Result<Self, String> {
        let mut keys: Vec<Key> = vec![(main, BTreeSet::new(), Variables::new())];
        let mut numbers: FxHashMap<Key, usize> = FxHashMap::from_iter([(keys[0].clone(), 0)]);
        let mut locations = Vec::new();
        while let Some((term, mut tried, variables)) = keys.get(locations.len()).cloned() {
            if keys.len() > MOST_LOCATIONS
                || tried.len() > MOST_ATTEMPTS
                || terms.height(term) > HIGHEST
            {
                return Err(format!(
                    "a control program may have at most {MOST_LOCATIONS} locations, and {MOST_ATTEMPTS} priorities or alternatives in a row"
                ));
            }
            let mut number = |key: Key| {
                *numbers.entry(key).or_insert_with_key(|key| {
                    keys.push(key.clone());
                    keys.len() - 1
                })
            };
            tried.insert(term);
            let behaviour = match terms.attempt(term) {
                Some(attempt) => {
                    let steps = attempt.steps.into_iter().unique().map(|(call, target)| {
                        let target =
                            number((target, BTreeSet::new(), call.outputs().cloned().collect()));
                        (call, target)
                    });
                    let steps = steps.collect();
                    let verdicts = [attempt.success, attempt.failure]
                        .map(|next| if tried.contains(&next) { DEAD } else { next });
                    Behaviour::Trial(
                        steps,
                        verdicts.map(|next| number((next, tried.clone(), variables.clone()))),
                    )
                }
                None if term == DONE => Behaviour::Done,
                None => Behaviour::Dead,
            };
            locations.push(Location {
                behaviour,
                variables,
            });
        }
        let mut automaton = Self { locations };
        automaton.add_live_variables();
        Ok(automaton)
    }

    fn add_live_variables(&mut self) {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for index in (0..self.locations.len()).rev() {
                let Behaviour::Trial(steps, verdicts) = &self.locations[index].behaviour else {
                    continue;
                };
                let mut live: Variables = verdicts
                    .iter()
                    .flat_map(|&next| self.locations[next].variables.clone())
                    .collect();
                for (call, target) in steps {
                    live.extend(
                        self.locations[*target]
                            .variables
                            .iter()
                            .filter(|name| !call.outputs().contains(name))
                            .chain(call.inputs())
                            .cloned(),
                    );
                }
                let own = &mut self.locations[index].variables;
                has_grown |= !live.is_subset(own);
                own.extend(live);
            }
        }
    }

    /// For each location, the first that offers the same calls with the same targets, and has the same variables.
    pub(super) fn representatives(&self) -> Vec<usize> {
        let mut classes = vec![0; self.locations.len()];
        let entered = self.entered();
        loop {
            let mut firsts = FxHashMap::default();
            let class_of = |(index, location): (usize, &Location)| {
                let behaviour = match &location.behaviour {
                    Behaviour::Trial(steps, verdicts) => {
                        Behaviour::Trial(steps.clone(), verdicts.map(|next| classes[next]))
                    }
                    other => other.clone(),
                };
                // What a state holds stays with it from one attempt to the next.
                let variables = if entered.contains(&index) {
                    location.variables.clone()
                } else {
                    Variables::new()
                };
                *firsts.entry((behaviour, variables)).or_insert(index)
            };
            let finer = self
                .locations
                .iter()
                .enumerate()
                .map(class_of)
                .collect_vec();
            if finer == classes {
                return classes;
            }
            classes = finer;
        }
    }

    /// The locations that a state can be at. The others are only passed between attempts.
    fn entered(&self) -> BTreeSet<usize> {
        let steps = self
            .locations
            .iter()
            .flat_map(|location| match &location.behaviour {
                Behaviour::Trial(steps, _) => &steps[..],
                _ => &[],
            });
        steps.map(|step| step.1).chain([0]).collect()
    }
}
