//! The derivations that the search for a transaction has made.
//!
//! As on a [`Trail`](super::Trail), a guard holds a point of a derivation in the place of a key, so an undo goes back
//! exactly as far as in a run.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::keyed::{Completion, KeyedStep};
use super::position::{tag, untag, with_saved};
use crate::{Budget, Limit};

/// Whether the matches of a step make different transitions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Counting {
    Merged,
    Apart,
}

/// What, beside the result, tells the transition of a run from others.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Mark {
    NoStep,
    /// The rule of the first step, while none was counted.
    First(usize),
    /// The rule of the first counted step, the product of all their weights, and a number that only runs through the
    /// latest have.
    Counted {
        rule: usize,
        weight: u64,
        serial: usize,
    },
}

/// The end of a derivation.
pub(super) struct Point {
    pub(super) object: Arc<[u8]>,
    /// The point before it, and the step from there.
    origin: Option<(usize, KeyedStep)>,
    mark: Mark,
    /// Points with one mark and one object have the same, as a tag.
    class: Vec<u8>,
}

pub(super) struct State {
    /// Its guards hold the tags of points.
    pub(super) position: Vec<u8>,
    pub(super) point: usize,
}

/// The derivations that one search has made.
#[derive(Default)]
pub(super) struct Tree {
    pub(super) points: Vec<Point>,
    classes: FxHashMap<(Mark, Arc<[u8]>), usize>,
    /// The states that were met, with classes in the place of points.
    met: FxHashSet<Vec<u8>>,
    /// The classes at which a run has succeeded.
    completed: FxHashSet<Vec<u8>>,
    pub(super) pending: Vec<State>,
    counted: usize,
    bytes: usize,
}

impl Tree {
    pub(super) fn new(position: Vec<u8>, object: &[u8]) -> Self {
        let mut tree = Self::default();
        tree.add_point(object.into(), None, Mark::NoStep);
        tree.enter(0, &position);
        tree
    }

    pub(super) fn check(&self, expanded: u64, budget: &Budget) -> Result<(), Limit> {
        if expanded > budget.max_steps() {
            Err(Limit::Steps)
        } else if expanded > budget.max_states() {
            Err(Limit::States)
        } else if self.bytes > budget.max_memory() {
            Err(Limit::Memory)
        } else {
            budget.check()
        }
    }

    fn add_point(&mut self, object: Arc<[u8]>, origin: Option<(usize, KeyedStep)>, mark: Mark) {
        let next = self.classes.len();
        let class = *self
            .classes
            .entry((mark, Arc::clone(&object)))
            .or_insert(next);
        self.points.push(Point {
            object,
            origin,
            mark,
            class: tag(class),
        });
    }

    pub(super) fn mark_after(
        &mut self,
        source: usize,
        rule: usize,
        weight: u64,
        counting: Counting,
    ) -> Mark {
        let (rule, weight) = match (self.points[source].mark, counting) {
            (Mark::NoStep, Counting::Merged) => return Mark::First(rule),
            (same, Counting::Merged) => return same,
            (Mark::NoStep | Mark::First(_), Counting::Apart) => (rule, weight),
            (
                Mark::Counted {
                    rule, weight: own, ..
                },
                Counting::Apart,
            ) => (rule, own.saturating_mul(weight)),
        };
        self.counted += 1;
        Mark::Counted {
            rule,
            weight,
            serial: self.counted,
        }
    }

    /// Goes on from `source` by `steps`, unless that leads to a state that was met.
    pub(super) fn extend(
        &mut self,
        mut source: usize,
        steps: &[KeyedStep],
        mark: Mark,
        position: &[u8],
    ) {
        let before = self.points.len();
        for step in steps {
            self.add_point(Arc::clone(&step.object), Some((source, step.clone())), mark);
            source = self.points.len() - 1;
        }
        if self.enter(source, position) {
            let size = |step: &KeyedStep| size_of::<Point>() + step.object.len();
            self.bytes += steps.iter().map(size).sum::<usize>();
        } else {
            self.points.truncate(before);
        }
    }

    /// Schedules a state, and tells whether it is new.
    pub(super) fn enter(&mut self, point: usize, position: &[u8]) -> bool {
        let mut state = with_saved(position, |saved| &self.points[untag(saved)].class);
        state.extend(&self.points[point].class);
        let is_new = self.met.insert(state);
        if is_new {
            self.bytes += 2 * (size_of::<State>() + position.len());
            self.pending.push(State {
                position: position.to_vec(),
                point,
            });
        }
        is_new
    }

    /// The run that succeeds at `point`, unless one with the same transition has.
    pub(super) fn complete(&mut self, point: usize) -> Option<Completion> {
        let end = &self.points[point];
        if !self.completed.insert(end.class.clone()) {
            return None;
        }
        let earlier = |(point, _): &&(usize, KeyedStep)| self.points[*point].origin.as_ref();
        let origins = std::iter::successors(end.origin.as_ref(), earlier);
        let mut steps: Vec<KeyedStep> = origins.map(|(_, step)| step.clone()).collect();
        steps.reverse();
        self.bytes += size_of_val(&*steps);
        let (rule, weight) = match end.mark {
            Mark::NoStep => (None, 1),
            Mark::First(rule) => (Some(rule), 1),
            Mark::Counted { rule, weight, .. } => (Some(rule), weight),
        };
        Some(Completion {
            steps,
            rule,
            weight,
        })
    }
}
