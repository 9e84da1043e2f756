//! Refuting linear inequalities over the natural numbers, by eliminating one variable after the other (Fourier and Motzkin).

use std::collections::{BTreeMap, BTreeSet};

use itertools::iproduct;
use num_integer::Integer;

use super::{Checked, ensure};

/// The checker gives up on more inequalities.
const MOST_ROWS: usize = 20_000;

/// A linear function. As an inequality it says that its value is not negative.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Sum {
    /// None is 0.
    factors: BTreeMap<u32, i128>,
    constant: i128,
}

impl Sum {
    pub(super) fn constant(constant: i64) -> Self {
        Self {
            factors: BTreeMap::new(),
            constant: constant.into(),
        }
    }

    pub(super) fn variable(variable: u32) -> Self {
        Self {
            factors: [(variable, 1)].into(),
            constant: 0,
        }
    }

    /// Itself plus `factor` times `other`.
    pub(super) fn plus(mut self, factor: i128, other: &Self) -> Checked<Self> {
        let add = |sum: &mut i128, part: i128| -> Checked {
            let total = factor
                .checked_mul(part)
                .and_then(|own| own.checked_add(*sum));
            *sum = total
                .filter(|&own| own > i128::MIN)
                .ok_or("a size is too large")?;
            Ok(())
        };
        add(&mut self.constant, other.constant)?;
        for (&variable, &part) in &other.factors {
            add(self.factors.entry(variable).or_default(), part)?;
        }
        self.factors.retain(|_, factor| *factor != 0);
        Ok(self)
    }

    fn factor(&self, variable: u32) -> i128 {
        self.factors.get(&variable).copied().unwrap_or(0)
    }
}

/// The same integer solutions, with small factors and only the strongest of parallel inequalities.
fn tightened(rows: Vec<Sum>) -> Vec<Sum> {
    let mut strongest = BTreeMap::new();
    for mut row in rows {
        let divisor = row
            .factors
            .values()
            .fold(0, |all, own| own.gcd(&all))
            .max(1);
        row.factors.values_mut().for_each(|own| *own /= divisor);
        let constant = row.constant.div_euclid(divisor);
        let entry = strongest.entry(row.factors).or_insert(constant);
        *entry = constant.min(*entry);
    }
    let rows = strongest.into_iter();
    rows.map(|(factors, constant)| Sum { factors, constant })
        .collect()
}

/// Whether no natural numbers satisfy all of `rows`. It may miss that they do not.
pub(super) fn contradict(mut rows: Vec<Sum>) -> Checked<bool> {
    loop {
        rows = tightened(rows);
        rows.retain(|row| row.constant < 0 || row.factors.values().any(|&own| own < 0));
        let is_false = |row: &Sum| row.constant < 0 && row.factors.values().all(|&own| own < 0);
        if rows.iter().any(is_false) {
            return Ok(true);
        }
        let variables = rows.iter().flat_map(|row| row.factors.keys().copied());
        let signed = |variable: u32, sign: i128| {
            let rows = rows.iter();
            rows.filter(move |row| row.factor(variable).signum() == sign)
        };
        let results =
            |&variable: &u32| (signed(variable, 1).count() + 1) * signed(variable, -1).count();
        let Some(variable) = BTreeSet::from_iter(variables)
            .into_iter()
            .min_by_key(results)
        else {
            return Ok(false);
        };
        ensure(
            rows.len() + results(&variable) < MOST_ROWS,
            "there are too many inequalities",
        )?;
        let natural = Sum::variable(variable);
        let mut rest: Vec<Sum> = signed(variable, 0).cloned().collect();
        for (low, high) in iproduct!(signed(variable, 1).chain([&natural]), signed(variable, -1)) {
            let scaled = Sum::default().plus(-high.factor(variable), low)?;
            rest.push(scaled.plus(low.factor(variable), high)?);
        }
        rows = rest;
    }
}

/// Whether `claim` is at least `least` wherever `facts` hold.
pub(super) fn imply(facts: &[Sum], claim: &Sum, least: i64) -> Checked<bool> {
    let below = Sum::constant(least - 1).plus(-1, claim)?;
    contradict([facts, &[below]].concat())
}

#[cfg(test)]
mod tests {
    use itertools::{Itertools, iproduct};

    use super::*;

    #[test]
    fn no_system_with_a_solution_is_refuted_and_nearly_all_others_are() {
        let rows = iproduct!([-2, 0, 1], [-1, 0, 3], [-3, 0, 2]).collect_vec();
        let [mut unsolved, mut refuted] = [0, 0];
        for chosen in rows.iter().combinations(3) {
            let holds = |(x, y): (i64, i64)| chosen.iter().all(|(a, b, c)| a * x + b * y + c >= 0);
            let is_solved = iproduct!(0..12, 0..12).any(holds);
            let sum = |&&(a, b, c): &&(i64, i64, i64)| {
                let first = Sum::constant(c).plus(a.into(), &Sum::variable(0));
                first?.plus(b.into(), &Sum::variable(1))
            };
            let is_refuted = contradict(chosen.iter().map(sum).try_collect().unwrap()).unwrap();
            assert!(!(is_solved && is_refuted), "{chosen:?}");
            unsolved += usize::from(!is_solved);
            refuted += usize::from(is_refuted);
        }
        assert!(
            refuted > 500 && 100 * refuted > 98 * unsolved,
            "{refuted} of {unsolved}"
        );
    }
}
