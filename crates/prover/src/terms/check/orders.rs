//! Evaluating orders on terms, straight from their definitions.

use std::cell::RefCell;
use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::trees::Rule;
use super::trees::Tree::{self, App, Var};
use super::{Checked, ensure, weighted};
use crate::terms::proof::{Algebra, Filter, Interpretation, Monotonicity, Order, Status};

/// What an order must show of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decrease {
    /// The left side is greater.
    Strict,
    /// It is at least the right side.
    Weak,
}

impl Decrease {
    /// What is needed of the rule with this index, in a step that removes some.
    pub(super) fn needed(index: usize, removed: &[usize]) -> Self {
        if removed.contains(&index) {
            Self::Strict
        } else {
            Self::Weak
        }
    }
}

/// Checks that `order` is well-founded and covers the symbols of `rules`, and that it has this monotonicity.
pub(super) fn is_sound<'a>(
    order: &Order,
    rules: impl Iterator<Item = &'a Rule>,
    monotonicity: Monotonicity,
) -> Checked {
    let mut terms = rules.flatten().flat_map(Tree::subterms);
    ensure(
        terms.all(|term| admits(order, term, monotonicity)),
        "the parameters of an order are not admissible",
    )
}

/// Whether the parameters for the root of `term` are admissible.
fn admits(order: &Order, term: &Tree, monotonicity: Monotonicity) -> bool {
    let monotone = monotonicity == Monotonicity::Strict;
    let App(symbol, arguments) = term else {
        return true;
    };
    match order {
        Order::Weighted(own) => {
            !monotone
                && weighted::admits(own, *symbol, arguments.len())
                && (own.weights.iter()).all(|weights| admits(weights, term, monotonicity))
        }
        Order::Path(table) => table
            .get(symbol)
            .is_some_and(|(_, _, filter)| match filter {
                Filter::Collapse(index) => {
                    *index < arguments.len() && (!monotone || arguments.len() == 1)
                }
                Filter::Keep(kept) => {
                    kept.len() == arguments.len() && !(monotone && kept.contains(&false))
                }
            }),
        Order::Maxima(table) => {
            !monotone
                && table.get(symbol).is_some_and(|all| {
                    all.iter()
                        .all(|linear| linear.factors.len() == arguments.len())
                })
        }
        Order::KnuthBendix(variable, table) => {
            table
                .get(symbol)
                .is_some_and(|&(rank, weight)| match arguments.len() {
                    _ if *variable == 0 => false,
                    0 => weight >= *variable,
                    1 if weight == 0 => table
                        .iter()
                        .all(|(other, entry)| other == symbol || entry.0 < rank),
                    _ => true,
                })
        }
        Order::Matrix(algebra, dimension, table) => table.get(symbol).is_some_and(|own| {
            let shaped = own.constant.len() == *dimension
                && own.matrices.len() == arguments.len()
                && own
                    .matrices
                    .iter()
                    .all(|m| m.len() == dimension * dimension);
            let finite = || {
                own.matrices
                    .iter()
                    .chain([&own.constant])
                    .any(|entries| entries[0] > 0)
            };
            shaped
                && *dimension > 0
                && if *algebra == Algebra::Arctic {
                    !monotone && finite()
                } else {
                    !monotone || own.matrices.iter().all(|m| m[0] > 0)
                }
        }),
    }
}

/// Whether the order depends on this argument of `symbol`.
pub(super) fn regards(order: &Order, symbol: usize, index: usize) -> bool {
    match order {
        Order::Path(table) => table.get(&symbol).is_none_or(|entry| match &entry.2 {
            Filter::Collapse(own) => *own == index,
            Filter::Keep(kept) => kept.get(index) != Some(&false),
        }),
        Order::KnuthBendix(..) => true,
        Order::Weighted(own) => weighted::regards(own, symbol, index),
        Order::Maxima(table) => table.get(&symbol).is_none_or(|all| {
            all.iter()
                .any(|linear| linear.factors.get(index) != Some(&0))
        }),
        Order::Matrix(_, _, table) => table
            .get(&symbol)
            .and_then(|own| own.matrices.get(index))
            .is_none_or(|matrix| matrix.iter().any(|&entry| entry > 0)),
    }
}

/// Whether the rule decreases. [`is_sound`] must have accepted the rule.
pub(super) fn orients(order: &Order, rule @ [left, right]: &Rule, decrease: Decrease) -> bool {
    let strict = decrease == Decrease::Strict;
    match order {
        Order::Weighted(own) => weighted::orients(own, rule, decrease),
        Order::Maxima(table) => super::maxima::orients(table, rule, strict.into()),
        Order::Path(table) => {
            let [left, right] = [left, right].map(|side| filtered(side, table));
            (!strict && left == right)
                || Path {
                    table,
                    known: RefCell::default(),
                }
                .greater(&left, &right)
        }
        Order::KnuthBendix(variable, table) => {
            (!strict && left == right) || heavier(left, right, *variable, table)
        }
        Order::Matrix(algebra, dimension, table) => {
            let [left, right] = [left, right].map(|side| form(side, *algebra, *dimension, table));
            let entry = |form: &Form, key: &Option<u32>, index: usize| {
                form.get(key)
                    .map_or(BigUint::ZERO, |entries| entries[index].clone())
            };
            let everywhere = |holds: fn(&BigUint, &BigUint) -> bool| {
                right.iter().all(|(key, entries)| {
                    (0..entries.len()).all(|i| holds(&entry(&left, key, i), &entries[i]))
                })
            };
            match (strict, algebra) {
                (true, Algebra::Arctic) => {
                    everywhere(|one, other| one > other || *other == BigUint::ZERO)
                }
                _ => {
                    everywhere(|one, other| one >= other)
                        && (!strict || entry(&left, &None, 0) > entry(&right, &None, 0))
                }
            }
        }
    }
}

type PathTable = BTreeMap<usize, (u64, Status, Filter)>;

/// The filtered term, with arguments reversed or sorted as its status says, so that equivalence is equality.
fn filtered(term: &Tree, table: &PathTable) -> Tree {
    let App(symbol, arguments) = term else {
        return term.clone();
    };
    let (kept, status) = match &table[symbol] {
        (_, _, Filter::Collapse(index)) => return filtered(&arguments[*index], table),
        (_, status, Filter::Keep(kept)) => (kept, status),
    };
    let mut arguments: Vec<Tree> = arguments
        .iter()
        .zip(kept)
        .filter(|(_, stays)| **stays)
        .map(|(argument, _)| filtered(argument, table))
        .collect();
    match status {
        Status::Left => {}
        Status::Right => arguments.reverse(),
        Status::Multiset => arguments.sort(),
    }
    App(*symbol, arguments)
}

struct Path<'a> {
    table: &'a PathTable,
    known: RefCell<BTreeMap<(*const Tree, *const Tree), bool>>,
}

impl Path<'_> {
    fn greater(&self, left: &Tree, right: &Tree) -> bool {
        let key = (std::ptr::from_ref(left), std::ptr::from_ref(right));
        let known = self.known.borrow().get(&key).copied();
        let greater = known.unwrap_or_else(|| {
            left.arguments()
                .iter()
                .any(|own| own == right || self.greater(own, right))
                || self.by_root(left, right)
        });
        self.known.borrow_mut().insert(key, greater);
        greater
    }

    fn by_root(&self, left: &Tree, right: &Tree) -> bool {
        let (App(f, ones), App(g, others)) = (left, right) else {
            return false;
        };
        let wins = if f != g {
            (self.table[f].0, f) > (self.table[g].0, g)
        } else if self.table[f].1 == Status::Multiset {
            let mut ones: Vec<&Tree> = ones.iter().collect();
            let others: Vec<&Tree> = others
                .iter()
                .filter(|other| {
                    ones.iter()
                        .position(|one| one == other)
                        .map(|at| ones.remove(at))
                        .is_none()
                })
                .collect();
            !ones.is_empty()
                && others
                    .iter()
                    .all(|other| ones.iter().any(|one| self.greater(one, other)))
        } else {
            ones.iter()
                .zip(others)
                .find(|(one, other)| one != other)
                .is_some_and(|(one, other)| self.greater(one, other))
        };
        wins && others.iter().all(|other| self.greater(left, other))
    }
}

fn heavier(left: &Tree, right: &Tree, variable: u64, table: &BTreeMap<usize, (u64, u64)>) -> bool {
    let weight = |term: &Tree| {
        term.subterms()
            .iter()
            .map(|part| u128::from(part.symbol().map_or(variable, |symbol| table[&symbol].1)))
            .sum::<u128>()
    };
    let ours = left.variables();
    let theirs = right.variables();
    let count = |all: &[u32], variable: &u32| all.iter().filter(|own| *own == variable).count();
    let on_a_tie = || match (left, right) {
        (App(..), Var(_)) => true,
        (App(f, _), App(g, _)) if f != g => (table[f].0, f) > (table[g].0, g),
        _ => left
            .arguments()
            .iter()
            .zip(right.arguments())
            .find(|(one, other)| one != other)
            .is_some_and(|(one, other)| heavier(one, other, variable, table)),
    };
    theirs
        .iter()
        .all(|own| count(&ours, own) >= count(&theirs, own))
        && (weight(left) > weight(right) || (weight(left) == weight(right) && on_a_tie()))
}

/// The matrix of each variable, and under `None` the constant vector.
type Form = BTreeMap<Option<u32>, Vec<BigUint>>;

fn form(
    term: &Tree,
    algebra: Algebra,
    size: usize,
    table: &BTreeMap<usize, Interpretation>,
) -> Form {
    let (symbol, arguments) = match term {
        Var(variable) => {
            let identity = (0..size * size).map(|index| u8::from(index % (size + 1) == 0).into());
            return [(Some(*variable), identity.collect())].into();
        }
        App(symbol, arguments) => (symbol, arguments),
    };
    let constant = table[symbol].constant.iter().map(|&entry| entry.into());
    let mut sum: Form = [(None, constant.collect())].into();
    let parts = table[symbol].matrices.iter().zip(arguments);
    for (matrix, argument) in parts.filter(|(matrix, _)| matrix.iter().any(|&entry| entry > 0)) {
        for (key, factor) in form(argument, algebra, size, table) {
            let columns = factor.len() / size;
            let total = sum
                .entry(key)
                .or_insert_with(|| vec![BigUint::ZERO; factor.len()]);
            for (row, column, inner) in itertools::iproduct!(0..size, 0..columns, 0..size) {
                let one = matrix[row * size + inner];
                let other = &factor[inner * columns + column];
                let entry = &mut total[row * columns + column];
                match algebra {
                    Algebra::Natural => *entry += other * one,
                    Algebra::Arctic if one == 0 || *other == BigUint::ZERO => {}
                    Algebra::Arctic => *entry = entry.clone().max(other + (one - 1)),
                }
            }
        }
    }
    sum
}
