//! Interpretations by maxima of linear functions, whose constants may be negative, with unknown coefficients.
//!
//! A left side is estimated from below and a right side from above (Hirokawa and Middeldorp).

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use dpo_jungle::{Head, Subterm, TermRule, Variable};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::encoding::{Arities, Encoding};
use crate::sat::{Bit, Circuit, Number};
use crate::terms::proof::{Linear, Order};
use crate::terms::search::terms::number;

/// The most linear functions in the estimate of one term.
const MOST_FORMS: usize = 24;

/// The symbols that take the maximum of their arguments, and not the sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Spread {
    None,
    /// Those to which some right side gives one variable in several arguments.
    Duplicating,
}

/// The largest factor, constant and deduction, and the cap on values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub(super) spread: Spread,
    pub(super) factor: usize,
    pub(super) constant: usize,
    pub(super) deduction: usize,
    pub(super) cap: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Bound {
    Lower,
    Upper,
}

/// A linear function whose constant is `plus` less `minus`.
#[derive(Clone, Default)]
struct Form {
    factors: BTreeMap<Variable, Number>,
    plus: Number,
    minus: Number,
}

struct Unknowns {
    factors: Vec<Number>,
    /// The arguments that each linear function adds up, and its constant.
    parts: Vec<(Vec<usize>, Number)>,
    deduction: Number,
}

pub(super) struct Maxima<'a> {
    cap: usize,
    symbols: BTreeMap<usize, Rc<Unknowns>>,
    /// `None` where an upper bound would be too long.
    estimates: FxHashMap<(Subterm<'a>, Bound), Option<Rc<[Form]>>>,
}

fn duplicates(term: Subterm<'_>) -> bool {
    !term
        .arguments()
        .flat_map(|argument| argument.heads().filter_map(Head::variable).unique())
        .all_unique()
}

/// `number` less `deduction`, or 0.
fn deduct(circuit: &mut Circuit, number: &[Bit], deduction: &[Bit]) -> Number {
    let reaches = |bound: usize| {
        let ways = (0..=deduction.len())
            .map(|most| {
                (
                    !circuit.reaches(deduction, most + 1),
                    circuit.reaches(number, bound + most),
                )
            })
            .collect_vec();
        circuit.any_pair(ways)
    };
    (1..=number.len()).map(reaches).collect()
}

impl<'a> Maxima<'a> {
    pub(super) fn new(
        circuit: &mut Circuit,
        arities: &Arities,
        rules: &[&TermRule],
        shape: Shape,
    ) -> Self {
        let parts = rules.iter().flat_map(|rule| rule.right.root().subterms());
        let spread: BTreeSet<usize> = parts
            .filter(|&part| shape.spread == Spread::Duplicating && duplicates(part))
            .map(|part| number(part.head()))
            .collect();
        let mut symbols = BTreeMap::new();
        for (&symbol, &arity) in arities {
            let groups = if spread.contains(&symbol) {
                (0..arity).map(|index| vec![index]).collect()
            } else {
                vec![(0..arity).collect()]
            };
            let unknowns = Unknowns {
                factors: (0..arity).map(|_| circuit.number(shape.factor)).collect(),
                parts: groups
                    .into_iter()
                    .map(|group| (group, circuit.number(shape.constant)))
                    .collect(),
                deduction: circuit.number(if arity == 0 { 0 } else { shape.deduction }),
            };
            symbols.insert(symbol, Rc::new(unknowns));
        }
        Self {
            cap: shape.cap,
            symbols,
            estimates: FxHashMap::default(),
        }
    }

    /// `sum` plus `factor` times `form`.
    fn accumulate(&self, circuit: &mut Circuit, sum: &Form, factor: &[Bit], form: &Form) -> Form {
        let mut add = |total: &mut Number, part: &[Bit]| {
            let product = circuit.multiply(factor, part, self.cap);
            *total = circuit.add(total, &product, self.cap);
        };
        let mut sum = sum.clone();
        add(&mut sum.plus, &form.plus);
        add(&mut sum.minus, &form.minus);
        form.factors
            .iter()
            .for_each(|(&variable, own)| add(sum.factors.entry(variable).or_default(), own));
        sum
    }

    fn estimate(
        &mut self,
        circuit: &mut Circuit,
        term: Subterm<'a>,
        bound: Bound,
    ) -> Option<Rc<[Form]>> {
        if !self.estimates.contains_key(&(term, bound)) {
            let forms = self.compute(circuit, term, bound);
            self.estimates.insert((term, bound), forms.map(Rc::from));
        }
        self.estimates[&(term, bound)].clone()
    }

    fn compute(
        &mut self,
        circuit: &mut Circuit,
        term: Subterm<'a>,
        bound: Bound,
    ) -> Option<Vec<Form>> {
        if let Head::Variable(variable) = term.head() {
            return Some(vec![Form {
                factors: [(variable, vec![circuit.yes])].into(),
                ..Form::default()
            }]);
        }
        let own = Rc::clone(&self.symbols[&number(term.head())]);
        let inner: Vec<Rc<[Form]>> = term
            .arguments()
            .map(|argument| self.estimate(circuit, argument, bound))
            .collect::<Option<_>>()?;
        let count = |group: &[usize]| {
            group
                .iter()
                .map(|&index| inner[index].len())
                .fold(1, usize::saturating_mul)
        };
        if circuit.is_full()
            || own
                .parts
                .iter()
                .map(|part| count(&part.0))
                .fold(0, usize::saturating_add)
                > MOST_FORMS
        {
            return None;
        }
        let mut all = Vec::new();
        for (group, constant) in &own.parts {
            let mut sums = vec![Form {
                plus: constant.clone(),
                ..Form::default()
            }];
            for &index in group {
                let pairs = sums.iter().cartesian_product(inner[index].iter());
                sums = pairs
                    .map(|(sum, form)| self.accumulate(circuit, sum, &own.factors[index], form))
                    .collect();
            }
            all.extend(sums);
        }
        // A number that has reached the cap is too small, which is allowed only where that lowers a lower bound.
        for form in &mut all {
            if bound == Bound::Lower {
                form.minus = circuit.add(&form.minus, &own.deduction, self.cap);
                circuit.require([!circuit.reaches(&form.minus, self.cap)]);
            } else if !own.deduction.is_empty() {
                circuit.require([!circuit.reaches(&form.plus, self.cap)]);
                form.plus = deduct(circuit, &form.plus, &own.deduction);
            }
        }
        Some(all)
    }

    fn compare(&self, circuit: &mut Circuit, left: &Form, right: &Form) -> [Bit; 2] {
        let needed = circuit.add(&right.plus, &left.minus, self.cap);
        let mut factors = vec![!circuit.reaches(&needed, self.cap)];
        for (variable, factor) in &right.factors {
            factors.push(circuit.at_least(
                left.factors.get(variable).map_or(&[], Vec::as_slice),
                factor,
            ));
            factors.push(!circuit.reaches(factor, self.cap));
        }
        let covers = circuit.all(factors);
        [0, 1].map(|margin| {
            let constant = circuit.exceeds_by(&left.plus, &needed, margin);
            circuit.and(covers, constant)
        })
    }
}

impl<'a> Encoding<'a> for Maxima<'a> {
    fn orient(&mut self, circuit: &mut Circuit, rule: &'a TermRule) -> [Bit; 2] {
        let left = self.estimate(circuit, rule.left.root(), Bound::Lower);
        let Some((left, right)) = left.zip(self.estimate(circuit, rule.right.root(), Bound::Upper))
        else {
            return [!circuit.yes; 2];
        };
        let zero = Form::default();
        let compared = right
            .iter()
            .map(|other| {
                left.iter()
                    .chain([&zero])
                    .map(|one| self.compare(circuit, one, other))
                    .collect_vec()
            })
            .collect_vec();
        [0, 1].map(|strictness| {
            let covered = compared
                .iter()
                .map(|ways| circuit.any(ways.iter().map(|way| way[strictness])))
                .collect_vec();
            circuit.all(covered)
        })
    }

    fn regards(&mut self, circuit: &mut Circuit, symbol: usize, index: usize) -> Bit {
        circuit.reaches(&self.symbols[&symbol].factors[index], 1)
    }

    fn decode(&self, circuit: &Circuit) -> Order {
        let functions = |own: &Unknowns| {
            let linear = |(group, constant): &(Vec<usize>, Number)| Linear {
                factors: own
                    .factors
                    .iter()
                    .enumerate()
                    .map(|(index, factor)| {
                        if group.contains(&index) {
                            circuit.value(factor)
                        } else {
                            0
                        }
                    })
                    .collect(),
                constant: circuit.value(constant) as i64 - circuit.value(&own.deduction) as i64,
            };
            own.parts.iter().map(linear).collect()
        };
        Order::Maxima(
            self.symbols
                .iter()
                .map(|(&symbol, own)| (symbol, functions(own)))
                .collect(),
        )
    }
}
