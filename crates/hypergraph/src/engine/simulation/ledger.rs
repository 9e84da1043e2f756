//! What each row of a table of [choices](super::choices) weighs, and which row holds each key.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::engine::tracking::{RowChange, Weights};
use crate::grammar::lowered::Key;

/// A row of one variant's table. The chooser's own variant has the highest number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub(super) variant: usize,
    pub(super) row: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    /// Whether the rest has been filled in.
    pub(super) is_known: bool,
    pub(super) rate: f64,
    pub(super) keys: Vec<Key>,
    /// How many steps count for it: the keys that it holds, or all if the rule has no `per`.
    pub(super) steps: usize,
}

/// The rows of all variants, and who holds each key.
#[derive(Clone, Debug)]
pub(super) struct Ledger {
    pub(super) rows: Vec<Vec<Row>>,
    pub(super) claims: FxHashMap<Key, BTreeSet<Place>>,
    /// Those of the own variant's rows.
    pub(super) weights: Weights,
}

impl Ledger {
    pub(super) fn own(&self) -> usize {
        self.rows.len() - 1
    }

    fn add_steps(&mut self, place: Place, steps: isize) {
        if place.variant == self.own() {
            let row = &mut self.rows[place.variant][place.row];
            row.steps = row.steps.wrapping_add_signed(steps);
            self.weights.set(place.row, row.rate * row.steps as f64);
        }
    }

    /// Puts `row` at an empty place, and lets it claim its keys.
    pub(super) fn enter(&mut self, place: Place, mut row: Row) {
        let keys = std::mem::take(&mut row.keys);
        self.rows[place.variant][place.row] = row;
        self.add_steps(place, 0);
        for key in &keys {
            let claims = self.claims.entry(key.clone()).or_default();
            let holder = claims.first().copied();
            claims.insert(place);
            if holder.is_none_or(|holder| place < holder) {
                holder
                    .into_iter()
                    .for_each(|holder| self.add_steps(holder, -1));
                self.add_steps(place, 1);
            }
        }
        self.rows[place.variant][place.row].keys = keys;
    }

    /// Empties a place, and passes on the keys that it held.
    fn leave(&mut self, place: Place) -> Row {
        let keys = std::mem::take(&mut self.rows[place.variant][place.row].keys);
        for key in &keys {
            let claims = self
                .claims
                .get_mut(key)
                .expect("a row has claimed its keys");
            claims.remove(&place);
            let heir = claims.first().copied();
            if heir.is_none() {
                self.claims.remove(key);
            }
            if heir.is_none_or(|heir| place < heir) {
                heir.into_iter().for_each(|heir| self.add_steps(heir, 1));
                self.add_steps(place, -1);
            }
        }
        let row = std::mem::take(&mut self.rows[place.variant][place.row]);
        Row { keys, ..row }
    }

    fn pop(&mut self, variant: usize) -> Row {
        let row = self.rows[variant].len() - 1;
        let last = self.leave(Place { variant, row });
        self.rows[variant].pop();
        if variant == self.own() {
            self.weights.swap_remove(row);
        }
        last
    }

    pub(super) fn clear(&mut self, variant: usize) {
        while !self.rows[variant].is_empty() {
            self.pop(variant);
        }
    }

    /// Does to the rows of `variant` what its table has done, and returns those that are not known yet.
    pub(super) fn replay(
        &mut self,
        variant: usize,
        changes: impl Iterator<Item = RowChange>,
    ) -> Vec<usize> {
        let mut touched = Vec::new();
        for change in changes {
            match change {
                RowChange::Cleared => self.clear(variant),
                RowChange::Pushed => {
                    touched.push(self.rows[variant].len());
                    self.rows[variant].push(Row::default());
                    if variant == self.own() {
                        self.weights.push_weight(0.0);
                    }
                }
                RowChange::SwapRemoved(row) => {
                    let last = self.pop(variant);
                    if row < self.rows[variant].len() {
                        self.leave(Place { variant, row });
                        self.enter(Place { variant, row }, last);
                        touched.push(row);
                    }
                }
            }
        }
        touched.sort_unstable();
        touched.dedup();
        touched.retain(|&row| self.rows[variant].get(row).is_some_and(|own| !own.is_known));
        touched
    }
}
