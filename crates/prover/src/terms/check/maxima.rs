//! Interpretations by maxima of linear functions, multiplied out exactly.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_bigint::BigInt;

use super::trees::{Rule, Tree};
use crate::terms::proof::Linear;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Form {
    factors: BTreeMap<u32, BigInt>,
    constant: BigInt,
}

impl Form {
    /// Whether it is at least `other` plus `margin`, on all natural numbers.
    fn covers(&self, other: &Self, margin: u8) -> bool {
        let has_more = |(variable, factor): (&u32, &BigInt)| {
            self.factors.get(variable).is_some_and(|own| own >= factor)
        };
        self.constant >= &other.constant + margin && other.factors.iter().all(has_more)
    }

    fn plus(&self, factor: u64, other: &Self) -> Self {
        let mut sum = self.clone();
        sum.constant += &other.constant * factor;
        for (&variable, own) in &other.factors {
            *sum.factors.entry(variable).or_default() += own * factor;
        }
        sum
    }
}

fn without_covered(forms: impl Iterator<Item = Form>) -> Vec<Form> {
    let all = forms.unique().collect_vec();
    all.iter()
        .filter(|&form| {
            !all.iter()
                .any(|other| other != form && other.covers(form, 0))
        })
        .cloned()
        .collect()
}

/// The linear functions whose maximum `term` is.
fn forms(term: &Tree, table: &BTreeMap<usize, Vec<Linear>>) -> Vec<Form> {
    let (symbol, arguments) = match term {
        Tree::Var(variable) => {
            return vec![Form {
                factors: [(*variable, 1.into())].into(),
                ..Form::default()
            }];
        }
        Tree::App(symbol, arguments) => (symbol, arguments),
    };
    let inner = arguments
        .iter()
        .map(|argument| forms(argument, table))
        .collect_vec();
    let mut all = vec![Form::default()];
    for linear in &table[symbol] {
        let mut sums = vec![Form {
            constant: linear.constant.into(),
            ..Form::default()
        }];
        for (&factor, choices) in linear
            .factors
            .iter()
            .zip(&inner)
            .filter(|(factor, _)| **factor > 0)
        {
            sums = without_covered(
                sums.iter()
                    .cartesian_product(choices)
                    .map(|(sum, choice)| sum.plus(factor, choice)),
            );
        }
        all.extend(sums);
    }
    without_covered(all.into_iter())
}

pub(super) fn orients(table: &BTreeMap<usize, Vec<Linear>>, rule: &Rule, margin: u8) -> bool {
    let [left, right] = rule.each_ref().map(|side| forms(side, table));
    right
        .iter()
        .all(|other| left.iter().any(|one| one.covers(other, margin)))
}
