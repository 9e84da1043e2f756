//! Rules as lists of instances, which test and change facts.

use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;

use super::facts::{Catalogue, Created, Fact, FactId, Facts};
use crate::grammar::lowered::Polarity;

/// When a match is there: if all its facts are, and its conditions hold.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Premise {
    pub(super) facts: Vec<FactId>,
    pub(super) conditions: Vec<Condition>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Condition {
    pub(super) polarity: Polarity,
    /// One for each match that its pattern can have.
    pub(super) premises: Vec<Premise>,
}

impl Premise {
    fn holds(&self, present: &FixedBitSet) -> bool {
        let is_met = |condition: &Condition| {
            let is_found = condition.premises.iter().any(|own| own.holds(present));
            condition.polarity.is_met_if(is_found)
        };
        self.facts.iter().all(|id| present.contains(id.index()))
            && self.conditions.iter().all(is_met)
    }
}

/// A variant at one match.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Instance {
    pub(super) variant: usize,
    pub(super) premise: Premise,
    pub(super) deleted: Vec<FactId>,
    pub(super) created: Vec<Created>,
}

impl Instance {
    /// The instance that applies where one of `all` does, if they have one effect.
    pub(super) fn any_of(mut all: Vec<Self>) -> Option<Self> {
        let mut joint = all.pop()?;
        let is_alike = |own: &Self| own.deleted == joint.deleted && own.created == joint.created;
        if !all.iter().all(is_alike) {
            return None;
        }
        let premises = all.into_iter().map(|own| own.premise);
        joint.premise = Premise {
            facts: joint.deleted.clone(),
            conditions: vec![Condition {
                polarity: Polarity::Require,
                premises: premises.chain([joint.premise]).collect(),
            }],
        };
        Some(joint)
    }
}

/// The instances of all rules, for the states that have only covered facts, and each at most once.
#[derive(Debug)]
pub(in crate::engine::states) struct Ground {
    catalogue: Catalogue,
    /// So many of the first facts are covered.
    covered: usize,
    /// In the order of their variants, each with the number of matches that it stands for.
    instances: Vec<(Instance, u64)>,
    /// For each covered fact, the instances that are tested only where it is present.
    watchers: Vec<Vec<u32>>,
    /// Those that need no fact.
    unwatched: Vec<u32>,
}

/// Working memory: the facts of a state, and the instances that apply to it.
#[derive(Debug, Default)]
pub(in crate::engine::states) struct Situation {
    present: FixedBitSet,
    source: Facts,
    target: Facts,
    /// Sorted.
    enabled: Vec<u32>,
}

impl Ground {
    pub(super) fn new(
        catalogue: Catalogue,
        covered: usize,
        instances: Vec<(Instance, u64)>,
    ) -> Self {
        let mut watchers = vec![Vec::new(); covered];
        let mut unwatched = Vec::new();
        for (index, (instance, _)) in (0..).zip(&instances) {
            let facts = instance.premise.facts.iter();
            match facts.min_by_key(|id| watchers[id.index()].len()) {
                Some(id) => watchers[id.index()].push(index),
                None => unwatched.push(index),
            }
        }
        Self {
            catalogue,
            covered,
            instances,
            watchers,
            unwatched,
        }
    }

    /// Reads a packed key, and tells whether the instances serve for that graph.
    pub(in crate::engine::states) fn read(&self, key: &[u8], situation: &mut Situation) -> bool {
        let Situation {
            present,
            source,
            enabled,
            ..
        } = situation;
        present.grow(self.covered);
        present.clear();
        source.clear(&self.catalogue);
        for fact in Fact::all_in(key) {
            match self.catalogue.find(&fact) {
                Some(id) if id.index() < self.covered && !present.put(id.index()) => {
                    source.add(id, &self.catalogue)
                }
                _ => return false,
            }
        }
        let watched = source.ids().iter().map(|id| &self.watchers[id.index()]);
        let applies = |&&index: &&u32| self.instances[index as usize].0.premise.holds(present);
        enabled.clear();
        for some in watched.chain([&self.unwatched]) {
            enabled.extend(some.iter().filter(applies));
        }
        enabled.sort_unstable();
        true
    }

    /// How many instances of `variant` apply.
    pub(in crate::engine::states) fn count(&self, variant: usize, situation: &Situation) -> usize {
        self.among(variant, &situation.enabled).len()
    }

    #[inline]
    fn among<'a>(&self, variant: usize, enabled: &'a [u32]) -> &'a [u32] {
        let before = |bound: usize| {
            enabled.partition_point(|&index| self.instances[index as usize].0.variant < bound)
        };
        &enabled[before(variant)..before(variant + 1)]
    }

    /// Shows `visit` the result of each step of `variant`, appended to what `key` holds, with the number of its matches.
    pub(in crate::engine::states) fn for_each_result(
        &self,
        variant: usize,
        situation: &mut Situation,
        key: &mut Vec<u8>,
        mut visit: impl FnMut(&[u8], u64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let start = key.len();
        for &index in self.among(variant, &situation.enabled) {
            let (instance, matches) = &self.instances[index as usize];
            let target = &mut situation.target;
            target.copy_from(&situation.source);
            for &id in &instance.deleted {
                target.remove(id, &self.catalogue);
            }
            for &created in &instance.created {
                target.create(created, &self.catalogue);
            }
            key.truncate(start);
            target.write_key(&self.catalogue, key);
            visit(key, *matches)?;
        }
        ControlFlow::Continue(())
    }
}
