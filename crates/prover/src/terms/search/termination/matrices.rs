//! Linear interpretations with unknown entries.
//!
//! Values saturate at a cap. That can only lower a left side, and a right side is required to stay below the cap.

use std::collections::BTreeMap;
use std::rc::Rc;

use dpo_jungle::{Head, Subterm, TermRule, Variable};
use itertools::iproduct;
use rustc_hash::FxHashMap;

use super::encoding::{Arities, Encoding};
use crate::sat::{Bit, Circuit, Number};
use crate::terms::proof::{Algebra, Interpretation, Monotonicity, Order};
use crate::terms::search::terms::number;

/// The largest entries of a matrix and of a constant, and the cap on values, all as stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub(super) algebra: Algebra,
    pub(super) dimension: usize,
    pub(super) factor: usize,
    pub(super) constant: usize,
    pub(super) cap: usize,
}

/// The matrix of each variable, and under `None` the constant vector.
type Form = BTreeMap<Option<Variable>, Vec<Number>>;

pub(super) struct Matrices<'a> {
    shape: Shape,
    /// Each symbol's constant, then a matrix for each argument.
    symbols: BTreeMap<usize, Vec<Vec<Number>>>,
    forms: FxHashMap<Subterm<'a>, Rc<Form>>,
}

impl<'a> Matrices<'a> {
    pub(super) fn new(
        circuit: &mut Circuit,
        arities: &Arities,
        shape: Shape,
        monotonicity: Monotonicity,
    ) -> Self {
        let mut unknowns = |arity: usize| {
            let mut entries = |count: usize, most: usize| {
                (0..count).map(|_| circuit.number(most)).collect::<Vec<_>>()
            };
            let mut parts = vec![entries(shape.dimension, shape.constant)];
            parts.extend(
                (0..arity).map(|_| entries(shape.dimension * shape.dimension, shape.factor)),
            );
            if shape.algebra == Algebra::Arctic {
                circuit.require(parts.iter().map(|part| part[0][0]));
            } else if monotonicity == Monotonicity::Strict {
                parts[1..].iter_mut().for_each(|matrix| {
                    circuit.require([matrix[0][0]]);
                    matrix[0][0] = circuit.yes;
                });
            }
            parts
        };
        Self {
            shape,
            symbols: arities
                .iter()
                .map(|(&symbol, &arity)| (symbol, unknowns(arity)))
                .collect(),
            forms: FxHashMap::default(),
        }
    }

    /// The first entry of the matrix of an argument of `symbol`, or of its constant.
    pub(super) fn entry(&self, symbol: usize, argument: Option<usize>) -> &[Bit] {
        &self.symbols[&symbol][argument.map_or(0, |index| index + 1)][0]
    }

    /// Bits that imply that `left` is at least `right`, and that it is greater.
    pub(super) fn compare(
        &mut self,
        circuit: &mut Circuit,
        left: Subterm<'a>,
        right: Subterm<'a>,
    ) -> [Bit; 2] {
        let left = self.form(circuit, left);
        let right = self.form(circuit, right);
        let entry = |form: &Form, key: &Option<Variable>, index: usize| {
            form.get(key)
                .map_or_else(Vec::new, |entries| entries[index].clone())
        };
        let mut weak = Vec::new();
        let mut strict = Vec::new();
        for (key, entries) in right.iter() {
            for (index, other) in entries.iter().enumerate() {
                let one = entry(&left, key, index);
                weak.extend([
                    circuit.at_least(&one, other),
                    !circuit.reaches(other, self.shape.cap),
                ]);
                if self.shape.algebra == Algebra::Arctic {
                    let greater = circuit.greater(&one, other);
                    strict.push(circuit.or(greater, !circuit.reaches(other, 1)));
                }
            }
        }
        if self.shape.algebra == Algebra::Natural {
            strict.push(circuit.greater(&entry(&left, &None, 0), &entry(&right, &None, 0)));
        }
        let weak = circuit.all(weak);
        [weak, circuit.all(strict.into_iter().chain([weak]))]
    }

    /// `sum` plus `one` times `other`.
    fn accumulate(&self, circuit: &mut Circuit, sum: &[Bit], one: &[Bit], other: &[Bit]) -> Number {
        let cap = self.shape.cap;
        if self.shape.algebra == Algebra::Natural {
            let product = circuit.multiply(one, other, cap);
            return circuit.add(sum, &product, cap);
        }
        let product = circuit.combine([one, other], cap, |bound| {
            (1..=bound).map(move |part| (part, bound + 1 - part))
        });
        circuit.combine([sum, &product], cap, |bound| {
            [(bound, 0), (0, bound)].into_iter()
        })
    }

    fn form(&mut self, circuit: &mut Circuit, term: Subterm<'a>) -> Rc<Form> {
        if let Some(known) = self.forms.get(&term) {
            return Rc::clone(known);
        }
        let size = self.shape.dimension;
        let symbol = number(term.head());
        let mut sum: Form = match term.head() {
            Head::Variable(variable) => [(
                Some(variable),
                iproduct!(0..size, 0..size)
                    .map(|(i, j)| vec![circuit.yes; usize::from(i == j)])
                    .collect(),
            )]
            .into(),
            _ => [(None, self.symbols[&symbol][0].clone())].into(),
        };
        for (index, argument) in term.arguments().enumerate() {
            let inner = self.form(circuit, argument);
            let matrix = &self.symbols[&symbol][index + 1];
            for (key, factor) in inner
                .iter()
                .take(if circuit.is_full() { 0 } else { usize::MAX })
            {
                let columns = factor.len() / size;
                let total = sum
                    .entry(*key)
                    .or_insert_with(|| vec![Vec::new(); factor.len()]);
                for (row, column, inner) in iproduct!(0..size, 0..columns, 0..size) {
                    let entry = &mut total[row * columns + column];
                    *entry = self.accumulate(
                        circuit,
                        entry,
                        &matrix[row * size + inner],
                        &factor[inner * columns + column],
                    );
                }
            }
        }
        Rc::clone(self.forms.entry(term).or_insert(Rc::new(sum)))
    }
}

impl<'a> Encoding<'a> for Matrices<'a> {
    fn orient(&mut self, circuit: &mut Circuit, rule: &'a TermRule) -> [Bit; 2] {
        self.compare(circuit, rule.left.root(), rule.right.root())
    }

    fn regards(&mut self, circuit: &mut Circuit, symbol: usize, index: usize) -> Bit {
        circuit.any(
            self.symbols[&symbol][index + 1]
                .iter()
                .map(|entry| entry[0]),
        )
    }

    fn decode(&self, circuit: &Circuit) -> Order {
        let values =
            |entries: &Vec<Number>| entries.iter().map(|entry| circuit.value(entry)).collect();
        let table = self.symbols.iter().map(|(&symbol, parts)| {
            (
                symbol,
                Interpretation {
                    constant: values(&parts[0]),
                    matrices: parts[1..].iter().map(values).collect(),
                },
            )
        });
        Order::Matrix(self.shape.algebra, self.shape.dimension, table.collect())
    }
}
