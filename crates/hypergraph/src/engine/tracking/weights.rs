//! Weights of the rows of a table, from which one is drawn in logarithmic time.

use std::sync::Arc;

use crate::grammar::lowered::{Cause, Formula};
use crate::{RateFault, Value};

/// The product of `factors`. Each must be a number, and the product must be finite and not negative.
pub(crate) fn rate_of(factors: &[Formula], values: &[Value]) -> Result<f64, Cause> {
    let mut product = 1.0;
    for factor in factors {
        let value = factor.evaluate(values).map_err(Cause::in_rate)?;
        match value.as_number() {
            Some(number) => product *= number,
            None => return Err(RateFault::NotANumber(value).into()),
        }
    }
    if product.is_finite() && product >= 0.0 {
        return Ok(product.abs());
    }
    Err(Value::real(product)
        .map_or(RateFault::Infinite, RateFault::Negative)
        .into())
}

#[derive(Clone, Debug)]
pub(crate) struct Weights {
    factors: Arc<[Formula]>,
    len: usize,
    /// A binary tree whose root is at 1, and whose second half is the weights. Each sum is made anew from its two
    /// parts, so that rounding errors do not pile up.
    sums: Vec<f64>,
}

impl Weights {
    /// A row weighs the product of `factors` at its values.
    pub(crate) fn new(factors: Arc<[Formula]>) -> Self {
        Self {
            factors,
            len: 0,
            sums: vec![0.0; 2],
        }
    }

    pub(super) fn emptied(self) -> Self {
        Self::new(self.factors)
    }

    fn capacity(&self) -> usize {
        self.sums.len() / 2
    }

    pub(crate) fn total(&self) -> f64 {
        self.sums[1]
    }

    pub(crate) fn factors(&self) -> &[Formula] {
        &self.factors
    }

    pub(crate) fn get(&self, row: usize) -> f64 {
        self.sums[self.capacity() + row]
    }

    pub(crate) fn set(&mut self, row: usize, weight: f64) {
        let mut place = self.capacity() + row;
        self.sums[place] = weight;
        while place > 1 {
            place /= 2;
            self.sums[place] = self.sums[2 * place] + self.sums[2 * place + 1];
        }
    }

    pub(super) fn push(&mut self, values: &[Value]) -> Result<(), Cause> {
        self.push_weight(rate_of(&self.factors, values)?);
        Ok(())
    }

    pub(crate) fn push_weight(&mut self, weight: f64) {
        if self.len == self.capacity() {
            let weights = self.sums.split_off(self.len);
            self.sums = vec![0.0; 4 * self.len];
            weights
                .into_iter()
                .enumerate()
                .for_each(|(row, weight)| self.set(row, weight));
        }
        self.set(self.len, weight);
        self.len += 1;
    }

    /// The last row takes the place of `row`.
    pub(crate) fn swap_remove(&mut self, row: usize) {
        self.len -= 1;
        self.set(row, self.sums[self.capacity() + self.len]);
        self.set(self.len, 0.0);
    }

    /// Shows `look` the weights as if these rows weighed nothing. Nothing is subtracted, so light rows stay exact.
    pub(crate) fn without<T>(&mut self, rows: &[usize], look: impl FnOnce(&Self) -> T) -> T {
        let weights: Vec<f64> = rows.iter().map(|&row| self.get(row)).collect();
        rows.iter().for_each(|&row| self.set(row, 0.0));
        let seen = look(self);
        for (&row, weight) in rows.iter().zip(weights) {
            self.set(row, weight);
        }
        seen
    }

    /// Up to `count` rows that weigh something. If a row outweighs all that have not been taken yet, it is the next.
    pub(crate) fn heaviest(&mut self, count: usize) -> Vec<usize> {
        let mut rows = Vec::new();
        while rows.len() < count
            && let Some(row) = self.without(&rows, Self::heavy_row)
        {
            rows.push(row);
        }
        rows
    }

    fn heavy_row(&self) -> Option<usize> {
        let mut place = 1;
        while place < self.capacity() {
            place = 2 * place + usize::from(self.sums[2 * place + 1] > self.sums[2 * place]);
        }
        (self.sums[place] > 0.0).then(|| place - self.capacity())
    }

    /// The row at this fraction of the total, which must be positive. It never weighs nothing.
    pub(crate) fn row_at(&self, fraction: f64) -> usize {
        let mut rest = fraction * self.total();
        let mut place = 1;
        while place < self.capacity() {
            place *= 2;
            if rest >= self.sums[place] && self.sums[place + 1] > 0.0 {
                rest -= self.sums[place];
                place += 1;
            }
        }
        place - self.capacity()
    }
}
