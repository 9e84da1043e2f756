//! The weighted path order, straight from its definition (Yamada, Kusakari and Sakabe 2015).

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::orders::{self, Decrease};
use super::trees::Rule;
use super::trees::Tree::{self, App};
use crate::terms::proof::{Order, Role, WeightedPath};

/// Whether the role of `symbol` fits it, and no argument that it compares can outweigh the term.
pub(super) fn admits(order: &WeightedPath, symbol: usize, arity: usize) -> bool {
    let is_outweighed = |index: usize| match &order.weights {
        None => true,
        // In both algebras a stored entry of 1 leaves a number as it is.
        Some(Order::Matrix(_, 1, table)) => (table.get(&symbol))
            .and_then(|own| own.matrices.get(index)?.first())
            .is_some_and(|&entry| entry >= 1),
        Some(_) => false,
    };
    matches!(order.weights, None | Some(Order::Matrix(_, 1, _)))
        && order.roles.get(&symbol).is_some_and(|role| match role {
            Role::Collapse(index) => *index < arity,
            Role::Compare { arguments, .. } => {
                (arguments.iter()).all(|&index| index < arity && is_outweighed(index))
            }
        })
}

pub(super) fn regards(order: &WeightedPath, symbol: usize, index: usize) -> bool {
    let weighs = |weights: &Order| orders::regards(weights, symbol, index);
    order.roles.get(&symbol).is_none_or(|role| match role {
        Role::Collapse(own) => *own == index,
        Role::Compare { arguments, .. } => {
            arguments.contains(&index) || order.weights.as_ref().is_some_and(weighs)
        }
    })
}

pub(super) fn orients(order: &WeightedPath, rule: &Rule, decrease: Decrease) -> bool {
    let [left, right] = rule.each_ref().map(|side| collapsed(side, order));
    let comparison = Comparison {
        order,
        known: RefCell::default(),
    };
    comparison.holds(&left, &right, decrease)
}

fn collapsed(term: &Tree, order: &WeightedPath) -> Tree {
    let App(symbol, arguments) = term else {
        return term.clone();
    };
    match order.roles[symbol] {
        Role::Collapse(index) => collapsed(&arguments[index], order),
        Role::Compare { .. } => App(
            *symbol,
            arguments.iter().map(|own| collapsed(own, order)).collect(),
        ),
    }
}

struct Comparison<'a> {
    order: &'a WeightedPath,
    known: RefCell<BTreeMap<(*const Tree, *const Tree, bool), bool>>,
}

impl Comparison<'_> {
    /// The rank of the root, and the arguments that it compares. `None` for a variable.
    fn top<'t>(&self, term: &'t Tree) -> Option<(u64, Vec<&'t Tree>)> {
        let Role::Compare { rank, arguments } = &self.order.roles[&term.symbol()?] else {
            return None;
        };
        let compared = arguments.iter().map(|&index| &term.arguments()[index]);
        Some((*rank, compared.collect()))
    }

    fn holds(&self, left: &Tree, right: &Tree, decrease: Decrease) -> bool {
        let is_weak = decrease == Decrease::Weak;
        let key = (std::ptr::from_ref(left), std::ptr::from_ref(right), is_weak);
        if let Some(&known) = self.known.borrow().get(&key) {
            return known;
        }
        let by_weight = |decrease: Decrease| match &self.order.weights {
            Some(weights) => orders::orients(weights, &[left.clone(), right.clone()], decrease),
            None => decrease == Decrease::Weak,
        };
        let holds = (is_weak && left == right)
            || by_weight(Decrease::Strict)
            || (by_weight(Decrease::Weak) && self.by_path(left, right, decrease));
        self.known.borrow_mut().insert(key, holds);
        holds
    }

    fn by_path(&self, left: &Tree, right: &Tree, decrease: Decrease) -> bool {
        let Some((rank, ours)) = self.top(left) else {
            return false;
        };
        if ours
            .iter()
            .any(|own| self.holds(own, right, Decrease::Weak))
        {
            return true;
        }
        self.top(right).is_some_and(|(other, theirs)| {
            (rank > other || (rank == other && self.lexicographic(&ours, &theirs, decrease)))
                && (theirs.iter()).all(|own| self.holds(left, own, Decrease::Strict))
        })
    }

    fn lexicographic(&self, ours: &[&Tree], theirs: &[&Tree], decrease: Decrease) -> bool {
        for (one, other) in ours.iter().zip(theirs) {
            if self.holds(one, other, Decrease::Strict) {
                return true;
            }
            if !self.holds(one, other, Decrease::Weak) {
                return false;
            }
        }
        ours.len() > theirs.len() || (ours.len() == theirs.len() && decrease == Decrease::Weak)
    }
}
