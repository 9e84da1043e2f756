//! What is true of the numbers of edges in every state, as place invariants tell it of a Petri net.
//!
//! A weighted sum of totals that no rule lowers never falls below what it is at the start. And a rule that consumes what
//! only finitely many steps supply fires only finitely often.

use std::cell::Cell;
use std::collections::BTreeMap;

use itertools::Itertools;

use crate::engine::footprint::{Counters, Deed, Effect, Footprint, Form, Times};
use crate::engine::store::{KindId, Store};

/// One search for weights gives up after so many passes over the rules, or at a weight beyond the second.
const MOST_PASSES: usize = 256;
pub(super) const LARGEST_WEIGHT: i128 = 1 << 32;
/// All searches together look at so many rules.
const MOST_WORK: usize = 1 << 21;

/// A number that each state has, and that is never negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Total {
    /// How many edges have this kind.
    Edges(KindId),
    /// The sum of their counters.
    Tokens(KindId),
}

/// By how much a step changes a total. `None` is no bound.
#[derive(Clone, Copy, Debug)]
struct Delta {
    least: Option<i128>,
    most: Option<i128>,
}

impl Delta {
    fn exactly(amount: i128) -> Self {
        Self {
            least: Some(amount),
            most: Some(amount),
        }
    }

    fn of(amount: i128, times: Times) -> Self {
        match times {
            Times::Once => Self::exactly(amount),
            Times::AtMostOnce => Self {
                least: Some(amount.min(0)),
                most: Some(amount.max(0)),
            },
            Times::Any => Self {
                least: (amount >= 0).then_some(0),
                most: (amount <= 0).then_some(0),
            },
        }
    }

    fn plus(self, other: Self) -> Self {
        let add = |one: Option<i128>, other: Option<i128>| Some(one? + other?);
        Self {
            least: add(self.least, other.least),
            most: add(self.most, other.most),
        }
    }

    /// How much a step takes for sure, if it takes some.
    fn consumed(self) -> Option<i128> {
        self.most.filter(|&most| most < 0).map(|most| -most)
    }
}

pub(super) type Weights = BTreeMap<Total, i128>;

pub(super) struct Totals {
    /// The totals at the start. It lacks the counters that may become negative, or whose edges rules create.
    start: BTreeMap<Total, i128>,
    /// For each variant.
    deltas: Vec<BTreeMap<Total, Delta>>,
    /// What is left of [`MOST_WORK`].
    work: Cell<usize>,
}

/// The totals that `effect` changes.
fn changes(effect: &Effect) -> Vec<(Total, Delta)> {
    let Form::Edges(edges) = &effect.form else {
        return Vec::new();
    };
    let [count, tokens] = [Total::Edges(edges.kind), Total::Tokens(edges.kind)];
    match effect.deed {
        Deed::Adds => vec![(count, Delta::of(1, effect.times))],
        Deed::Removes => vec![
            (count, Delta::of(-1, effect.times)),
            (tokens, Delta::of(-1, Times::Any)),
        ],
        Deed::Shifts(shift) => vec![(tokens, Delta::exactly(shift.by.into()))],
    }
}

impl Totals {
    pub(super) fn new(footprints: &[Footprint], counters: &Counters, store: &Store) -> Self {
        let mut start = BTreeMap::new();
        for kind in store.vocabulary().kinds() {
            let edges = store.edges_of(kind);
            start.insert(Total::Edges(kind), edges.len() as i128);
            let tokens = counters.place(kind).and_then(|place| {
                let numbers = edges
                    .iter()
                    .map(|&edge| store.edge_values(edge)[place].as_int());
                numbers
                    .map(|own| own.filter(|&own| own >= 0).map(i128::from))
                    .sum::<Option<i128>>()
            });
            start.extend(tokens.map(|tokens| (Total::Tokens(kind), tokens)));
        }
        for effect in footprints.iter().flat_map(|own| &own.effects) {
            let stays_natural = match effect.deed {
                Deed::Adds => false,
                Deed::Removes => true,
                Deed::Shifts(shift) => shift.by >= 0 || shift.from.least >= -shift.by,
            };
            if let (Form::Edges(edges), false) = (&effect.form, stays_natural) {
                start.remove(&Total::Tokens(edges.kind));
            }
        }
        let deltas = footprints.iter().map(|footprint| {
            let mut deltas = BTreeMap::new();
            let all = footprint.effects.iter().flat_map(changes);
            for (total, delta) in all.filter(|(total, _)| start.contains_key(total)) {
                let own = deltas.entry(total).or_insert(Delta::exactly(0));
                *own = own.plus(delta);
            }
            deltas
        });
        Self {
            deltas: deltas.collect(),
            start,
            work: Cell::new(MOST_WORK),
        }
    }

    /// Whether `total` is one of them.
    pub(super) fn has(&self, total: Total) -> bool {
        self.start.contains_key(&total)
    }

    /// For each variant, whether it uses up something that only finitely many steps supply.
    pub(super) fn finite_variants(&self) -> Vec<bool> {
        let mut suppliers: BTreeMap<Total, usize> =
            self.start.keys().map(|&own| (own, 0)).collect();
        let mut consumers: BTreeMap<Total, Vec<usize>> = BTreeMap::new();
        let supplies = |delta: &Delta| delta.most.is_none_or(|most| most > 0);
        for (variant, deltas) in self.deltas.iter().enumerate() {
            for (&total, delta) in deltas {
                *suppliers.entry(total).or_default() += usize::from(supplies(delta));
                consumers
                    .entry(total)
                    .or_default()
                    .extend(delta.consumed().map(|_| variant));
            }
        }
        let unsupplied = suppliers.iter().filter(|(_, count)| **count == 0);
        let mut scarce = unsupplied.map(|(&total, _)| total).collect_vec();
        let mut is_finite = vec![false; self.deltas.len()];
        while let Some(total) = scarce.pop() {
            for variant in consumers.remove(&total).unwrap_or_default() {
                if std::mem::replace(&mut is_finite[variant], true) {
                    continue;
                }
                for (&other, _) in self.deltas[variant].iter().filter(|(_, own)| supplies(own)) {
                    let count = suppliers.entry(other).or_default();
                    *count -= 1;
                    scarce.extend((*count == 0).then_some(other));
                }
            }
        }
        is_finite
    }

    /// Whether the weighted totals plus `constant` are never negative. To lower a weight only makes the claim stronger. So
    /// a rule that lowers the sum is made to pay with what it consumes.
    pub(super) fn never_negative(&self, mut weights: Weights, constant: i128) -> bool {
        for _ in 0..MOST_PASSES {
            let at_start: i128 = weights
                .iter()
                .map(|(own, weight)| weight * self.start[own])
                .sum();
            let work = self.work.get().checked_sub(self.deltas.len());
            match work {
                Some(work) if at_start + constant >= 0 => self.work.set(work),
                _ => return false,
            }
            let mut is_stable = true;
            for deltas in self.deltas.iter().rev() {
                let terms = deltas
                    .iter()
                    .map(|(total, delta)| match weights.get(total) {
                        None | Some(0) => Some(0),
                        Some(&weight) => Some(
                            weight
                                * if weight > 0 {
                                    delta.least?
                                } else {
                                    delta.most?
                                },
                        ),
                    });
                let Some(gain) = terms.sum::<Option<i128>>() else {
                    return false;
                };
                if gain >= 0 {
                    continue;
                }
                let consumed = deltas
                    .iter()
                    .filter_map(|(&own, delta)| Some((own, delta.consumed()?)));
                let Some((total, amount)) = consumed.min_by_key(|(own, _)| self.start[own]) else {
                    return false;
                };
                let weight = weights.entry(total).or_default();
                *weight += gain.div_euclid(amount);
                if weight.abs() > LARGEST_WEIGHT {
                    return false;
                }
                is_stable = false;
            }
            if is_stable {
                return true;
            }
        }
        false
    }
}
