//! Which rules of a long choice are worth trying.
//!
//! A rule needs an edge of each kind on its left side. Where one kind has none, the rule sleeps until a step makes one. So a
//! step among thousands of rules costs only those that its edges concern. The list knows only the steps of its own choice,
//! and starts afresh after anything else.

use fixedbitset::{Block, FixedBitSet};
use rustc_hash::FxHashMap;

use crate::engine::matching::CompiledRule;
use crate::engine::store::{KindId, Store};

/// Putting rules to sleep costs more than trying them, so it waits for so many steps of one choice in a row.
const LEAST_STREAK: u64 = 32;

/// A choice, at a point of a run.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Occasion {
    /// The address of its rules.
    pub(super) choice: usize,
    /// The steps that were ever made, and those that stand. No graph changes without one of them.
    pub(super) attempts: u64,
    pub(super) steps: u64,
}

/// Rules are known by their places in the choice.
#[derive(Default)]
pub(super) struct Shortlist {
    /// Where its last step left off.
    latest: Occasion,
    streak: u64,
    is_asleep: FixedBitSet,
    /// By the kind that they lack.
    asleep: FxHashMap<KindId, Vec<usize>>,
}

impl Shortlist {
    /// Whether it is in use on this occasion.
    pub(super) fn resume(&mut self, occasion: Occasion) -> bool {
        if self.latest != occasion {
            *self = Self::default();
        }
        self.streak >= LEAST_STREAK
    }

    /// The first place from `start` on that is not asleep. It may lie beyond the choice.
    #[inline]
    fn next_awake(&self, mut start: usize) -> usize {
        const BITS: usize = Block::BITS as usize;
        while let Some(block) = self.is_asleep.as_slice().get(start / BITS) {
            let awake = !block >> (start % BITS);
            if awake != 0 {
                return start + awake.trailing_zeros() as usize;
            }
            start = (start + 1).next_multiple_of(BITS);
        }
        start
    }

    /// The first place from `start` on whose rule may have a match. `rule` gives the one at a place, if there is one.
    #[inline]
    pub(super) fn next<'a>(
        &mut self,
        start: usize,
        rule: impl Fn(usize) -> Option<&'a CompiledRule>,
        store: &Store,
    ) -> Option<usize> {
        let mut place = start;
        loop {
            place = self.next_awake(place);
            let shape = &rule(place)?.shape;
            let needed = shape.variant.top.pattern.edges.clone();
            let mut kinds = needed.map(|edge| shape.kinds[edge]);
            let Some(lacking) = kinds.find(|&kind| store.edges_of(kind).is_empty()) else {
                return Some(place);
            };
            self.is_asleep.grow_and_insert(place);
            self.asleep.entry(lacking).or_default().push(place);
        }
    }

    /// Notes a step of `rule`. Merging and cloning keep the kinds of edges, so only those that it names can be new.
    pub(super) fn stepped(&mut self, rule: &CompiledRule, store: &Store, occasion: Occasion) {
        for kind in rule.shape.kinds.iter() {
            if !store.edges_of(*kind).is_empty() {
                for place in self.asleep.remove(kind).into_iter().flatten() {
                    self.is_asleep.remove(place);
                }
            }
        }
        self.latest = occasion;
        self.streak += 1;
    }
}
