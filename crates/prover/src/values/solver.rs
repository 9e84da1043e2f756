//! Refuting claims: by cases, and Fourier-Motzkin elimination with rounding. Giving up refutes nothing.

use std::collections::{BTreeMap, BTreeSet};

use dpo_hypergraph::ValueType;
use dpo_hypergraph::view::Operation;
use itertools::{Itertools, iproduct};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::sum::{Atom, Head};
use super::{Claim, Sum};

const MOST_CASES: usize = 2000;
const MOST_CONGRUENCES: usize = 50;
const MOST_INEQUALITIES: usize = 400;

impl Claim {
    /// Whether it is proved that no integers satisfy it.
    pub(crate) fn is_impossible(&self) -> bool {
        let mut atoms = BTreeSet::new();
        self.add_atoms(&mut atoms);
        let congruences = atoms
            .iter()
            .tuple_combinations()
            .flat_map(|(one, other)| [congruence(one, other), antisymmetry(one, other)])
            .flatten()
            .take(MOST_CONGRUENCES);
        // Cases are taken from the end. Congruences are many and seldom matter, so they come last.
        let axioms = congruences
            .chain(atoms.iter().filter_map(axiom))
            .collect_vec();
        let mut fuel = MOST_CASES;
        let claims = axioms
            .iter()
            .chain([self])
            .map(|claim| (claim, Reasons::new()));
        refutation(Vec::new(), claims.collect(), 0, &mut fuel).is_some()
    }

    fn add_atoms(&self, atoms: &mut BTreeSet<Atom>) {
        match self {
            Self::Natural(sum) => add_atoms(sum, atoms),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().for_each(|part| part.add_atoms(atoms))
            }
            Self::Worded(_, claim) => claim.add_atoms(atoms),
        }
    }
}

fn add_atoms(sum: &Sum, atoms: &mut BTreeSet<Atom>) {
    for atom in sum.0.keys().flatten() {
        if let Atom::Apply(_, arguments) = atom
            && atoms.insert(atom.clone())
        {
            arguments
                .iter()
                .for_each(|argument| add_atoms(argument, atoms));
        }
    }
}

/// A function gives equal values for equal arguments.
fn congruence(one: &Atom, other: &Atom) -> Option<Claim> {
    let (Atom::Apply(head, ours), Atom::Apply(same, theirs)) = (one, other) else {
        return None;
    };
    let is_defined = matches!(head, Head::Operation(Operation::Min | Operation::Max));
    if head != same || is_defined || ours.len() != theirs.len() {
        return None;
    }
    let agree = Claim::all(
        ours.iter()
            .zip(theirs)
            .map(|(our, their)| Claim::equal(our, their)),
    );
    Some(Claim::any([
        !agree,
        Claim::equal(&Sum::atom(one.clone()), &Sum::atom(other.clone())),
    ]))
}

/// Swapping two values turns their order round.
fn antisymmetry(one: &Atom, other: &Atom) -> Option<Claim> {
    let (Atom::Apply(Head::Order, ours), Atom::Apply(Head::Order, theirs)) = (one, other) else {
        return None;
    };
    let swapped = Claim::equal(&ours[0], &theirs[1]).and(Claim::equal(&ours[1], &theirs[0]));
    let sum = Sum::atom(one.clone()).plus(1, &Sum::atom(other.clone()));
    Some(Claim::any([!swapped, Claim::equal(&sum, &Sum::default())]))
}

/// What is known of the value of an atom.
fn axiom(atom: &Atom) -> Option<Claim> {
    let Atom::Apply(head, arguments) = atom else {
        return None;
    };
    let result = Sum::atom(atom.clone());
    let on_integers = |value: Sum| {
        let are_integers = arguments
            .iter()
            .map(|own| Claim::has_type(own, ValueType::Int));
        Claim::any([!Claim::all(are_integers), Claim::equal(&result, &value)])
    };
    match (head, &arguments[..]) {
        (Head::Floor, [a]) => {
            let ceiling = Sum::atom(Atom::Apply(Head::Ceiling, arguments.clone()));
            let next = result.plus(1, &Sum::constant(1));
            let is_near = Claim::at_least(&ceiling, &result).and(Claim::at_least(&next, &ceiling));
            Some(is_near.and(on_integers(a.clone())))
        }
        (Head::Ceiling, [a]) => Some(on_integers(a.clone())),
        (Head::Order, [a, b]) => Some(on_integers(a.plus(-1, b))),
        (Head::Operation(operation), [a, b]) => arithmetic(*operation, [a, b], result),
        _ => None,
    }
}

/// What is known of the `result` of an operation on `a` and `b`.
fn arithmetic(operation: Operation, [a, b]: [&Sum; 2], result: Sum) -> Option<Claim> {
    let zero = Sum::default();
    let between = |low: &Sum, middle: &Sum, high: &Sum| {
        Claim::at_least(middle, low).and(Claim::at_least(high, middle))
    };
    let are_positive = Claim::at_least(a, &zero).and(Claim::greater(b, &zero));
    match (operation, b.as_constant()) {
        (Operation::Min, _) => Some(Claim::all([
            Claim::at_least(a, &result),
            Claim::at_least(b, &result),
            Claim::any([Claim::at_least(&result, a), Claim::at_least(&result, b)]),
        ])),
        (Operation::Max, _) => Some(Claim::all([
            Claim::at_least(&result, a),
            Claim::at_least(&result, b),
            Claim::any([Claim::at_least(a, &result), Claim::at_least(b, &result)]),
        ])),
        (Operation::Divide, Some(divisor)) if !divisor.is_zero() => {
            let remainder = a.plus(-1, &b.times(&result));
            let most = Sum::constant(divisor.abs() - 1);
            Some(Claim::any([
                Claim::at_least(a, &zero).and(between(&zero, &remainder, &most)),
                Claim::greater(&zero, a).and(between(&zero.plus(-1, &most), &remainder, &zero)),
            ]))
        }
        (Operation::Divide, None) => Some(Claim::any([!are_positive, between(&zero, &result, a)])),
        (Operation::Remainder, _) => Some(Claim::any([
            !are_positive,
            between(&zero, &result, a).and(Claim::greater(b, &result)),
        ])),
        _ => None,
    }
}

/// The depths of the cases that something rests on.
type Reasons = BTreeSet<usize>;

/// What a contradiction rests on, if `naturals`, all 0 or more, have one with the `pending` claims.
fn refutation<'a>(
    mut naturals: Vec<(&'a Sum, Reasons)>,
    mut pending: Vec<(&'a Claim, Reasons)>,
    depth: usize,
    fuel: &mut usize,
) -> Option<Reasons> {
    let known = naturals.len();
    let mut choices = Vec::new();
    while let Some((claim, reasons)) = pending.pop() {
        match claim {
            Claim::Natural(sum) => naturals.push((sum, reasons)),
            Claim::All(parts) => pending.extend(parts.iter().map(|part| (part, reasons.clone()))),
            Claim::Worded(_, claim) => pending.push((claim, reasons)),
            Claim::Any(parts) if parts.is_empty() => return Some(reasons),
            Claim::Any(parts) => choices.push((parts, (claim, reasons))),
        }
    }
    *fuel = fuel.checked_sub(1)?;
    if naturals.len() > known
        && let Some(reasons) = contradiction(&naturals)
    {
        return Some(reasons);
    }
    let ((cases, (_, given)), others) = choices.split_first()?;
    let mut all = given.clone();
    for case in *cases {
        let others = others.iter().rev().map(|(_, other)| other.clone());
        let pending = others.chain([(case, Reasons::from([depth]))]).collect();
        let mut reasons = refutation(naturals.clone(), pending, depth + 1, fuel)?;
        // A contradiction that does not use this case holds in the others too.
        if !reasons.remove(&depth) {
            return Some(reasons);
        }
        all.append(&mut reasons);
    }
    Some(all)
}

/// The constant, and then the coefficient of each unknown.
type Row = Vec<BigInt>;

/// Divides by the common factor of the coefficients, and rounds the constant down.
fn tightened(mut row: Row) -> Row {
    let factor = row[1..].iter().fold(BigInt::zero(), |factor, coefficient| {
        factor.gcd(coefficient)
    });
    if !factor.is_zero() {
        row.iter_mut()
            .for_each(|entry| *entry = entry.div_floor(&factor));
    }
    row
}

/// What it rests on that `naturals` have no solution, if that is shown. Each product of atoms is an unknown of its own.
fn contradiction(naturals: &[(&Sum, Reasons)]) -> Option<Reasons> {
    let constant = Vec::new();
    let products: BTreeSet<&Vec<Atom>> = naturals
        .iter()
        .flat_map(|(sum, _)| sum.0.keys())
        .chain([&constant])
        .collect();
    let mut rows = BTreeMap::<Row, Reasons>::new();
    for (sum, reasons) in naturals {
        let coefficients = products.iter().map(|&own| sum.0.get(own).cloned());
        let row = tightened(coefficients.map(Option::unwrap_or_default).collect());
        rows.entry(row).or_insert_with(|| reasons.clone());
    }
    let mut unknowns = (1..products.len()).collect_vec();
    loop {
        let is_false = |row: &Row| row[0].is_negative() && row[1..].iter().all(BigInt::is_zero);
        if let Some((_, reasons)) = rows.iter().find(|(row, _)| is_false(row)) {
            return Some(reasons.clone());
        }
        let cost = |&unknown: &usize| {
            rows.keys().filter(|row| row[unknown].is_positive()).count()
                * rows.keys().filter(|row| row[unknown].is_negative()).count()
        };
        let costs = unknowns.iter().map(cost).enumerate();
        let (place, _) = costs
            .min_by_key(|&(_, cost)| cost)
            .filter(|&(_, cost)| cost + rows.len() <= MOST_INEQUALITIES)?;
        eliminate(&mut rows, unknowns.swap_remove(place));
    }
}

/// Replaces the bounds on `unknown` by their sums without it.
fn eliminate(rows: &mut BTreeMap<Row, Reasons>, unknown: usize) {
    let lower = rows.extract_if(.., |row, _| row[unknown].is_positive());
    let lower = lower.collect_vec();
    let upper = rows.extract_if(.., |row, _| row[unknown].is_negative());
    let upper = upper.collect_vec();
    for ((low, ours), (high, theirs)) in iproduct!(&lower, &upper) {
        let entries = low.iter().zip(high);
        let sum = entries.map(|(one, other)| other * &low[unknown] - one * &high[unknown]);
        rows.entry(tightened(sum.collect()))
            .or_insert_with(|| ours | theirs);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(edge: usize) -> Sum {
        Sum::atom(Atom::Value((edge, 0), ValueType::Int))
    }

    /// With every value pinned, the solver must allow the result that the machine computes, and mostly no other.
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
                let may_miss = operation == Operation::Remainder && guess != result;
                assert!(
                    may_miss || gives(Sum::constant(b)).is_impossible() == (guess != result),
                    "{operation:?} {a} {b} {guess}"
                );
                assert!(
                    !gives(value(1)).is_impossible() || guess != result,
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

    /// A claim on two values from -2 to 2, and at which of the 25 points it holds.
    fn random_claim(depth: usize, below: &mut impl FnMut(i64) -> i64) -> (Claim, Vec<bool>) {
        let points = iproduct!(-2..=2, -2..=2);
        if depth == 0 {
            let [a, b, c] = [(); 3].map(|()| below(3) - 1);
            let sum = Sum::constant(c).plus(a, &value(0)).plus(b, &value(1));
            let holds = points.map(|(x, y)| a * x + b * y + c >= 0).collect();
            return (Claim::at_least(&sum, &Sum::default()), holds);
        }
        let [(one, ours), (other, theirs)] = [(); 2].map(|()| random_claim(depth - 1, below));
        let both = ours.into_iter().zip(theirs);
        if below(5) < 3 {
            (
                one.and(other),
                both.map(|(our, their)| our && their).collect(),
            )
        } else {
            (
                Claim::any([one, other]),
                both.map(|(our, their)| our || their).collect(),
            )
        }
    }

    #[test]
    fn only_claims_without_a_solution_are_refuted() {
        let mut seed = 1;
        let mut below = |bound: i64| {
            seed = seed * 75 % 65_537;
            seed % bound
        };
        let mut refuted = 0;
        for _ in 0..300 {
            let (claim, holds) = random_claim(4, &mut below);
            if claim.is_impossible() {
                assert!(!holds.contains(&true), "{claim}");
                refuted += 1;
            }
        }
        assert!(refuted > 50, "{refuted}");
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
}
