//! The orders of completion: choosing one, and comparing terms in it.

use std::collections::BTreeMap;

use dpo_jungle::{Head, Signature, Subterm, Symbol};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::CompletionError;
use crate::terms::proof::{Filter, Order, Status};
use crate::terms::search::terms::number;

/// The order for completion. By default one is searched for.
#[derive(Clone, Debug, Default)]
pub struct Orientation {
    precedence: Option<Vec<Symbol>>,
    weights: Option<Vec<(Symbol, u64)>>,
}

impl Orientation {
    /// The lexicographic path order with these symbols greatest, in descending order.
    pub fn path_order(precedence: Vec<Symbol>) -> Self {
        Self {
            precedence: Some(precedence),
            weights: None,
        }
    }

    /// The Knuth-Bendix order with that precedence and these weights. Other symbols, and variables, weigh 1.
    pub fn knuth_bendix(precedence: Vec<Symbol>, weights: Vec<(Symbol, u64)>) -> Self {
        Self {
            precedence: Some(precedence),
            weights: Some(weights),
        }
    }

    pub(super) fn is_given(&self) -> bool {
        self.precedence.is_some()
    }

    /// The given order, or the one with this number in a fixed, scrambled sequence.
    pub(super) fn order(
        &self,
        signature: &Signature,
        attempt: usize,
    ) -> Result<Order, CompletionError> {
        let draw = |symbol: Symbol, purpose: u64| {
            let scramble = |word: u64| {
                (word ^ word >> 29)
                    .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                    .rotate_left(23)
            };
            scramble(scramble(scramble(attempt as u64 + 1) ^ u64::from(symbol.0)) ^ purpose)
        };
        let arity = |symbol: Symbol| signature.arguments(symbol).len();
        let style = draw(Symbol(0), 0);
        // Unary symbols tend to belong high in a precedence, and constants low.
        let bias = |symbol: Symbol| {
            if style & 2 == 0 {
                0
            } else {
                [0, 2, 1][arity(symbol).min(2)]
            }
        };
        let key = |&symbol: &Symbol| match &self.precedence {
            Some(given) => (
                given
                    .iter()
                    .rev()
                    .position(|&own| own == symbol)
                    .map_or(0, |rank| rank + 1),
                u64::from(symbol.0),
            ),
            None => (bias(symbol), draw(symbol, 1)),
        };
        let ranked = (0..)
            .zip(signature.symbols().sorted_by_key(key))
            .collect_vec();
        if self.weights.is_none() && (self.is_given() || style & 1 == 0) {
            let status = |symbol: Symbol| {
                if !self.is_given() && style & 4 == 0 && draw(symbol, 2) % 2 == 0 {
                    Status::Right
                } else {
                    Status::Left
                }
            };
            return Ok(Order::Path(
                ranked
                    .iter()
                    .map(|&(rank, own)| {
                        (
                            own.0 as usize,
                            (rank, status(own), Filter::Keep(vec![true; arity(own)])),
                        )
                    })
                    .collect(),
            ));
        }
        let weigh = |&(rank, symbol): &(u64, Symbol)| {
            let least = u64::from(
                arity(symbol) == 0 || (arity(symbol) == 1 && rank + 1 < ranked.len() as u64),
            );
            let weight = match &self.weights {
                Some(given) => given
                    .iter()
                    .find(|entry| entry.0 == symbol)
                    .map_or(1, |entry| entry.1.min(u32::MAX.into())),
                None => least.max(if style & 4 == 0 {
                    draw(symbol, 3) % 2
                } else {
                    [0, 1, 1, 2, 3, 5, 9, 20][draw(symbol, 3) as usize % 8]
                }),
            };

            if weight < least {
                Err(CompletionError::Weightless(
                    signature.symbol_name(symbol).into(),
                ))
            } else {
                Ok((symbol.0 as usize, (rank, weight)))
            }
        };
        Ok(Order::KnuthBendix(
            1,
            ranked.iter().map(weigh).try_collect()?,
        ))
    }
}

pub(super) fn is_greater(order: &Order, left: Subterm<'_>, right: Subterm<'_>) -> bool {
    match order {
        Order::Path(table) => by_paths(table, left, right, &mut FxHashMap::default()),
        Order::KnuthBendix(_, table) => by_weights(table, left, right),
        Order::Matrix(..) | Order::Maxima(_) | Order::Weighted(_) => false,
    }
}

fn by_paths<'a>(
    table: &BTreeMap<usize, (u64, Status, Filter)>,
    left: Subterm<'a>,
    right: Subterm<'a>,
    known: &mut FxHashMap<(Subterm<'a>, Subterm<'a>), bool>,
) -> bool {
    let (Some(f), Some(g)) = (
        table.get(&number(left.head())),
        table.get(&number(right.head())),
    ) else {
        return right.head().variable().is_some() && left.heads().skip(1).contains(&right.head());
    };
    if let Some(&known) = known.get(&(left, right)) {
        return known;
    }
    let mut differing = left
        .arguments()
        .zip(right.arguments())
        .filter(|(one, other)| one != other);
    let wins = match if f.1 == Status::Right {
        differing.last()
    } else {
        differing.next()
    } {
        Some((one, other)) if f.0 == g.0 => by_paths(table, one, other, known),
        _ => f.0 > g.0,
    };
    let greater = if wins {
        right
            .arguments()
            .all(|other| by_paths(table, left, other, known))
    } else {
        left.arguments()
            .any(|one| one == right || by_paths(table, one, right, known))
    };
    *known.entry((left, right)).or_insert(greater)
}

fn by_weights(table: &BTreeMap<usize, (u64, u64)>, left: Subterm<'_>, right: Subterm<'_>) -> bool {
    let [ours, theirs] = [left, right].map(|side| side.heads().filter_map(Head::variable).counts());
    let [heavy, light]: [u64; 2] = [left, right].map(|side| {
        side.heads()
            .map(|head| table.get(&number(head)).map_or(1, |entry| entry.1))
            .sum()
    });
    let on_a_tie = || match (
        table.get(&number(left.head())),
        table.get(&number(right.head())),
    ) {
        (Some(f), Some(g)) if f.0 == g.0 => left
            .arguments()
            .zip(right.arguments())
            .find(|(a, b)| a != b)
            .is_some_and(|(a, b)| by_weights(table, a, b)),
        (f, g) => f.is_some_and(|f| g.is_none_or(|g| f.0 > g.0)),
    };
    theirs
        .iter()
        .all(|(variable, count)| ours.get(variable) >= Some(count))
        && (heavy > light || (heavy == light && on_a_tie()))
}
