//! Steps that reach only finitely many states.
//!
//! A step that leads to a new state is headway only if there is an end to those. A clock that counts up for ever would
//! otherwise hide a goal that is one step away. So such a step must keep the graph and its values within a horizon.

use super::actors::Cast;
use crate::Value;
use crate::engine::States;
use crate::engine::footprint::Reading;
use crate::engine::rewriting::{Entry, Event, Mark, Rewriter};
use crate::engine::store::Store;
use crate::engine::tracking::Direction;
use crate::grammar::lowered::Formula;

/// Whatever the grammar, so many items and values so large are within the horizon.
const LEAST: u64 = 64;
/// A graph may grow to so many times the start graph.
const GROWTH: u64 = 8;

#[derive(Debug)]
pub(super) struct Horizon {
    items: u64,
    magnitude: u64,
}

/// A measure of which each bound leaves only finitely many values.
fn magnitude(value: &Value) -> u64 {
    match value {
        Value::Int(number) => number.unsigned_abs(),
        Value::Real(_) => value.as_number().map_or(0, |number| number.abs() as u64),
        Value::Bool(_) => 0,
        Value::Text(text) => text.len() as u64,
        Value::List(_) => {
            let items = value.items();
            items
                .iter()
                .map(magnitude)
                .fold(items.len() as u64, u64::max)
        }
    }
}

fn size(store: &Store) -> u64 {
    (store.node_count() + store.edge_count()) as u64
}

impl Horizon {
    /// It takes in the start graph, and the constants and bounds in the rules' patterns.
    pub(super) fn new(states: &States, cast: &Cast, start: &Store) -> Self {
        let given = start.all_edges().flat_map(|edge| start.edge_values(edge));
        let mut most = given.map(magnitude).fold(LEAST, u64::max);
        for actor in 0..states.compiled.variants.len() {
            let subject = cast.subject(actor, states);
            for (edge, pattern) in subject.shape.variant.edges.entries() {
                for value in &pattern.values {
                    if let Formula::Constant(value) = value {
                        most = most.max(magnitude(value));
                    }
                }
                if let Reading::Within(range) = subject.reading(edge) {
                    let bounds = [range.least, range.most].into_iter();
                    let stated = bounds.filter(|own| ![i64::MIN, i64::MAX].contains(own));
                    most = stated
                        .map(|own| own.unsigned_abs() + 1)
                        .fold(most, u64::max);
                }
            }
        }
        Self {
            items: LEAST + GROWTH * size(start),
            magnitude: most,
        }
    }

    /// Whether the step since `mark` stays within it, or at least goes no further beyond.
    pub(super) fn admits(&self, rewriter: &Rewriter, mark: Mark) -> bool {
        let mut growth = 0_i64;
        let mut most_removed = self.magnitude;
        let mut most_added = 0;
        for Entry { event, direction } in rewriter.changes_since(mark) {
            let most = match event {
                Event::Edge { values, .. } => values.iter().map(magnitude).max().unwrap_or(0),
                Event::Node { .. } => 0,
                Event::Merge { .. } => continue,
            };
            match direction {
                Direction::Added => (growth, most_added) = (growth + 1, most_added.max(most)),
                Direction::Removed => (growth, most_removed) = (growth - 1, most_removed.max(most)),
            }
        }
        most_added <= most_removed && (growth <= 0 || size(&rewriter.store) <= self.items)
    }
}
