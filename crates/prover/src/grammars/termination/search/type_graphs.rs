//! Weighted type graphs, by SAT.

use std::collections::BTreeMap;

use itertools::{Itertools, iproduct};

use crate::effort::Effort;
use crate::grammars::check::termination::type_graphs::{
    Case, Cell, Semiring, TypeGraph, cases, is_flower,
};
use crate::grammars::check::termination::{Measure, Remaining};
use crate::sat::{Bit, Circuit, Number};

/// Weights of typings are told apart up to this.
const CAP: usize = 24;

/// In the arithmetic semiring a weight that is ruled out is 0.
#[derive(Clone)]
struct Weight {
    is_allowed: Bit,
    number: Number,
}

struct Encoder {
    circuit: Circuit,
    semiring: Semiring,
    heaviest: usize,
    may_rule_out: bool,
    cells: BTreeMap<Cell, Weight>,
}

impl Encoder {
    fn cell(&mut self, cell: &Cell) -> Weight {
        let circuit = &mut self.circuit;
        let fresh = || {
            let number = circuit.number(self.heaviest);
            let is_allowed = if self.semiring == Semiring::Arithmetic {
                number[0]
            } else {
                circuit.bit()
            };
            if is_flower(cell) || !self.may_rule_out {
                circuit.require([is_allowed]);
            }
            Weight { is_allowed, number }
        };
        self.cells.entry(cell.clone()).or_insert_with(fresh).clone()
    }

    fn product(&mut self, cells: &[Cell]) -> Weight {
        let yes = self.circuit.yes;
        let mut product = Weight {
            is_allowed: yes,
            number: vec![yes; usize::from(self.semiring == Semiring::Arithmetic)],
        };
        for cell in cells {
            let weight = self.cell(cell);
            product.is_allowed = self.circuit.and(product.is_allowed, weight.is_allowed);
            product.number = match self.semiring {
                Semiring::Arithmetic => self.circuit.multiply(&product.number, &weight.number, CAP),
                _ => self.circuit.add(&product.number, &weight.number, CAP),
            };
        }
        product
    }

    /// That the left side weighs at least as much as the right, and that it weighs more.
    fn compare(&mut self, case: &Case) -> [Bit; 2] {
        let [left, right] = case
            .sides
            .each_ref()
            .map(|side| side.iter().map(|cells| self.product(cells)).collect_vec());
        let circuit = &mut self.circuit;
        let at_least = |circuit: &mut Circuit, one: &Number, other: &Number, margin: usize| {
            let compared = circuit.exceeds_by(one, other, margin);
            circuit.and(compared, !circuit.reaches(other, CAP))
        };
        if self.semiring == Semiring::Arithmetic {
            let [left, right] = [left, right].map(|side| {
                side.iter().fold(Vec::new(), |sum, weight| {
                    circuit.add(&sum, &weight.number, CAP)
                })
            });
            return [0, 1].map(|margin| at_least(circuit, &left, &right, margin));
        }
        // The least weight: each typing on the left has a lighter one on the right. The greatest: the other way round.
        let is_tropical = self.semiring == Semiring::Tropical;
        let (each, some) = if is_tropical {
            (&left, &right)
        } else {
            (&right, &left)
        };
        [0, 1].map(|margin| {
            let mut answered = Vec::new();
            for weight in each {
                let mut ways = vec![!weight.is_allowed];
                for answer in some {
                    let (heavy, light) = if is_tropical {
                        (weight, answer)
                    } else {
                        (answer, weight)
                    };
                    let compared = at_least(circuit, &heavy.number, &light.number, margin);
                    ways.push(circuit.and(answer.is_allowed, compared));
                }
                answered.push(circuit.any(ways));
            }
            circuit.all(answered)
        })
    }

    /// Requires that a span does not raise the weight, and gives whether it lowers it.
    fn span(&mut self, cases: &[Case]) -> Bit {
        let mut strict = Vec::new();
        for case in cases {
            let kept = case
                .kept
                .iter()
                .map(|cell| self.cell(cell).is_allowed)
                .collect_vec();
            let is_possible = self.circuit.all(kept);
            let [at_least, more] = self.compare(case);
            self.circuit.require([!is_possible, at_least]);
            strict.push(self.circuit.or(!is_possible, more));
        }
        if self.semiring == Semiring::Arithmetic {
            strict[0]
        } else {
            self.circuit.all(strict)
        }
    }
}

pub(super) fn find(remaining: Remaining<'_, '_>, effort: Effort) -> Option<Measure> {
    let sizes: &[(usize, usize)] = if effort == Effort::LEAST {
        &[(1, 3), (2, 2)]
    } else {
        &[(2, 3), (3, 2)]
    };
    let semirings = [Semiring::Tropical, Semiring::Arctic, Semiring::Arithmetic];
    let deletes_more = remaining.rules().any(|rule| rule.may_delete_more());
    iproduct!(sizes, semirings).find_map(|(&(types, heaviest), semiring)| {
        let mut encoder = Encoder {
            circuit: Circuit::new(effort, remaining.all.budget),
            semiring,
            heaviest,
            may_rule_out: semiring == Semiring::Tropical || !deletes_more,
            cells: BTreeMap::new(),
        };
        let mut lowered = Vec::new();
        for rule in remaining.rules() {
            let mut strict = Vec::new();
            for own in cases(remaining.all, rule, types)? {
                if encoder.circuit.is_full() || remaining.all.budget.check().is_err() {
                    return None;
                }
                strict.push(encoder.span(&own));
            }
            lowered.push(encoder.circuit.all(strict));
        }
        let Encoder {
            mut circuit, cells, ..
        } = encoder;
        circuit.require(lowered);
        circuit.solve().ok()?;
        let weights = cells.into_iter().map(|(cell, weight)| {
            (
                cell,
                circuit
                    .holds(weight.is_allowed)
                    .then(|| circuit.value(&weight.number)),
            )
        });
        Some(Measure::TypeGraph(TypeGraph {
            semiring,
            types,
            weights: weights.collect(),
        }))
    })
}
