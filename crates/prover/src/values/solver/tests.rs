use dpo_hypergraph::view::{Opaque, Operation};
use dpo_hypergraph::{Value, ValueType};
use itertools::{Itertools, iproduct};

use super::*;
use crate::values::Sum;
use crate::values::sum::Atom;

fn value(edge: usize) -> Sum {
    Sum::atom(Atom::Value((edge, 0), ValueType::Int))
}

/// With every value pinned, the solver must allow the result that the machine computes, and no other.
#[test]
fn the_axioms_agree_with_arithmetic() {
    for (a, b, guess) in iproduct!(-5..=5_i64, [-3, -1, 1, 2, 4_i64], -6..=6) {
        let operations = [
            (Operation::Divide, a / b),
            (Operation::Remainder, a % b),
            (Operation::Min, a.min(b)),
            (Operation::Max, a.max(b)),
        ];
        for (operation, result) in operations {
            let pinned = Claim::equal(&value(0), &Sum::constant(a))
                .and(Claim::equal(&value(1), &Sum::constant(b)));
            let gives = |second: Sum| {
                pinned.and(Claim::equal(
                    &Sum::apply(operation, vec![value(0), second]),
                    &Sum::constant(guess),
                ))
            };
            assert!(
                gives(Sum::constant(b)).is_impossible() == (guess != result),
                "{operation:?} {a} {b} {guess}"
            );
            assert!(
                gives(value(1)).is_impossible() == (guess != result),
                "{operation:?} {a} {b}"
            );
        }
    }
}

#[test]
fn a_value_of_unknown_type_may_lie_between_neighbours() {
    let unknown = Sum::atom(Atom::Value((0, 0), ValueType::List));
    let between = |low: i64, high: i64| {
        Claim::precedes(&Sum::constant(low), &unknown)
            .and(Claim::precedes(&unknown, &Sum::constant(high)))
    };
    let is_integer = Claim::has_type(&unknown, ValueType::Int);
    assert!(!between(0, 1).is_impossible());
    assert!(between(1, 0).is_impossible() && between(1, 1).is_impossible());
    assert!(between(0, 1).and(is_integer.clone()).is_impossible());
    assert!(!between(0, 2).and(is_integer).is_impossible());
}

#[test]
fn no_integer_lies_between_neighbours() {
    let within = |gap: i64| {
        Claim::greater(&value(0), &value(1)).and(Claim::greater(
            &value(1).plus(gap, &Sum::constant(1)),
            &value(0),
        ))
    };
    assert!(within(1).is_impossible());
    assert!(!within(2).is_impossible());
}

/// Each of three values is at most so far from 0.
const RANGE: i64 = 3;

/// A sum or a claim, with what it is at each point of the range.
struct Tabled<T, V> {
    symbolic: T,
    table: Vec<V>,
}

struct Dice(i64);

fn points() -> impl Iterator<Item = [i64; 3]> {
    iproduct!(-RANGE..=RANGE, -RANGE..=RANGE, -RANGE..=RANGE).map(|(x, y, z)| [x, y, z])
}

impl Dice {
    fn below(&mut self, bound: i64) -> i64 {
        self.0 = self.0 * 48_271 % 2_147_483_647;
        self.0 % bound
    }

    fn linear(&mut self) -> Tabled<Sum, i64> {
        let [a, b, c, d] = [(); 4].map(|()| self.below(13) - 6);
        let sum = Sum::constant(d).plus(a, &value(0)).plus(b, &value(1));
        Tabled {
            symbolic: sum.plus(c, &value(2)),
            table: points()
                .map(|[x, y, z]| a * x + b * y + c * z + d)
                .collect(),
        }
    }

    fn sum(&mut self) -> Tabled<Sum, i64> {
        let (one, mut other) = (self.linear(), self.linear());
        let (operation, meaning): (_, fn(i64, i64) -> i64) = match self.below(8) {
            0 => (Operation::Min, i64::min),
            1 => (Operation::Max, i64::max),
            2 => (Operation::Divide, |a, b| a / b),
            3 => (Operation::Remainder, |a, b| a % b),
            _ => return one,
        };
        if matches!(operation, Operation::Divide | Operation::Remainder) {
            let divisor = [-3, -2, 2, 3, 5][self.below(5) as usize];
            other.symbolic = Sum::constant(divisor);
            other.table.fill(divisor);
        }
        let both = one.table.into_iter().zip(other.table);
        Tabled {
            symbolic: Sum::apply(operation, vec![one.symbolic, other.symbolic]),
            table: both.map(|(a, b)| meaning(a, b)).collect(),
        }
    }

    fn claim(&mut self, depth: usize) -> Tabled<Claim, bool> {
        if depth == 0 {
            let (sum, is_equation) = (self.sum(), self.below(3) == 0);
            let relation = if is_equation {
                Claim::equal
            } else {
                Claim::at_least
            };
            let holds = |&own: &i64| own == 0 || (own > 0 && !is_equation);
            return Tabled {
                symbolic: relation(&sum.symbolic, &Sum::default()),
                table: sum.table.iter().map(holds).collect(),
            };
        }
        let (one, other) = (self.claim(depth - 1), self.claim(depth - 1));
        let is_negated = self.below(4) == 0;
        let both = one.symbolic.and(other.symbolic);
        let table = one.table.into_iter().zip(other.table);
        Tabled {
            symbolic: if is_negated { !both } else { both },
            table: table.map(|(a, b)| (a && b) != is_negated).collect(),
        }
    }
}

#[test]
fn decisions_agree_with_brute_force() {
    let seed = std::env::var("DPO_SEED")
        .ok()
        .and_then(|seed| seed.parse::<u32>().ok());
    let mut dice = Dice(i64::from(seed.unwrap_or(0) % 1_000_000) + 1);
    let is_in_range = Claim::all((0..3).flat_map(|index| {
        let bound = Sum::constant(RANGE);
        [1, -1].map(|sign| Claim::at_least(&bound.plus(sign, &value(index)), &Sum::default()))
    }));
    let (mut impossible, mut possible) = (0, 0);
    for _ in 0..300 {
        let Tabled { symbolic, table } = dice.claim(2);
        match symbolic.and(is_in_range.clone()).decide(&[]) {
            Decision::Impossible(_) => {
                assert!(!table.contains(&true), "{symbolic}");
                impossible += 1;
            }
            Decision::Possible(model) => {
                let point =
                    [0, 1, 2].map(|index| model.value(&value(index)).unwrap().as_int().unwrap());
                assert!(
                    table[points().position(|own| own == point).unwrap()],
                    "{symbolic}"
                );
                possible += 1;
            }
            Decision::OutOfWork => {}
        }
    }
    assert!(impossible > 40 && possible > 40, "{impossible} {possible}");
    assert!(impossible + possible >= 295, "{impossible} {possible}");
}

/// Pugh's example has real solutions and no integer one, and rounding alone does not show that.
#[test]
fn a_thin_region_without_bounds_on_its_values_is_decided() {
    let between = |low: i64, [a, b]: [i64; 2], high: i64| {
        let sum = Sum::default().plus(a, &value(0)).plus(b, &value(1));
        Claim::at_least(&sum, &Sum::constant(low)).and(Claim::at_least(&Sum::constant(high), &sum))
    };
    let region = |high| between(27, [11, 13], high).and(between(-10, [7, -9], 4));
    assert!(region(45).is_impossible());
    assert!(matches!(region(48).decide(&[]), Decision::Possible(_)));
}

#[test]
fn a_contradiction_names_the_claims_that_it_needs() {
    let claims = [(0, 1), (2, 3), (1, 0)].map(|(a, b)| Claim::greater(&value(a), &value(b)));
    assert!(matches!(decide(&claims, &[]), Decision::Impossible(needed) if needed == [0, 2]));
}

#[test]
fn a_function_has_one_result() {
    let f = |edge| {
        let function = Operation::Opaque(Opaque::Conditional(0), ValueType::Int);
        Sum::apply(function, vec![value(edge)])
    };
    let differ = !Claim::equal(&f(0), &f(1));
    assert!(!differ.is_impossible());
    assert!(
        differ
            .and(Claim::equal(&value(0), &value(1)))
            .is_impossible()
    );
}

#[test]
fn a_model_multiplies_correctly() {
    let product = Claim::equal(&value(0).times(&value(1)), &Sum::constant(6));
    let claim = product.and(Claim::greater(&value(0), &value(1)));
    let Decision::Possible(model) = claim.decide(&[]) else {
        panic!("3 * 2 is 6");
    };
    assert_eq!(model.number(&value(0)) * model.number(&value(1)), 6.into());
}

#[test]
fn models_have_values_of_the_declared_types() {
    let constants = [Value::from("red"), Value::Bool(true)];
    let different = |count: usize, value_type| {
        let atoms = (0..count).map(|edge| Sum::atom(Atom::Value((edge, 0), value_type)));
        let atoms = atoms.collect_vec();
        let pairs = atoms.iter().tuple_combinations();
        let claim = Claim::all(pairs.map(|(one, other)| !Claim::equal(one, other)));
        let Decision::Possible(model) = claim.decide(&constants) else {
            return None;
        };
        let values = atoms.iter().map(|atom| model.value(atom).unwrap());
        let typed = values.filter(|value| value_type.includes(ValueType::of(value)));
        Some(typed.unique().count())
    };
    for value_type in [
        ValueType::Int,
        ValueType::Text,
        ValueType::Real,
        ValueType::List,
    ] {
        assert_eq!(different(3, value_type), Some(3));
    }
    assert_eq!(different(2, ValueType::Bool), Some(2));
    assert_eq!(different(3, ValueType::Bool), None);
}

#[test]
fn a_model_finds_a_real_between_neighbours() {
    let unknown = Sum::atom(Atom::Value((0, 0), ValueType::Real));
    let claim = Claim::precedes(&Sum::constant(4), &unknown)
        .and(Claim::precedes(&unknown, &Sum::constant(5)));
    let Decision::Possible(model) = claim.decide(&[]) else {
        panic!("4.5 lies between");
    };
    let number = model.value(&unknown).unwrap().as_number().unwrap();
    assert!(4.0 < number && number < 5.0, "{number}");
}
