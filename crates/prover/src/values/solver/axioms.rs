//! What is known of atoms, as linear claims.
//!
//! These say all about `min`, `max`, and `/` and `%` by constants, and about functions of which only congruence is known.
//! Products and other divisions have no finite such description. For them a wrong model is [refuted](corrections) at its
//! own values.

use std::collections::BTreeSet;

use dpo_hypergraph::ValueType;
use dpo_hypergraph::view::Operation;
use itertools::{Itertools, iproduct};
use num_traits::{Signed, Zero};

use super::Model;
use crate::values::sum::{Atom, Head};
use crate::values::{Claim, Sum};

/// The atoms of `claims`, also those in arguments.
pub(super) fn atoms(claims: &[Claim]) -> BTreeSet<Atom> {
    let mut atoms = BTreeSet::new();
    let mut sums = claims.iter().flat_map(Claim::sums).collect_vec();
    while let Some(sum) = sums.pop() {
        for atom in sum.0.keys().flatten() {
            if atoms.insert(atom.clone())
                && let Atom::Apply(_, arguments) = atom
            {
                sums.extend(arguments);
            }
        }
    }
    atoms
}

/// What holds of these atoms. Congruences are many and seldom matter, so they come last.
pub(super) fn axioms(atoms: &BTreeSet<Atom>) -> Vec<Claim> {
    let types = atoms.iter().filter_map(Claim::has_declared_type);
    let applications = atoms.iter().filter(|atom| matches!(atom, Atom::Apply(..)));
    let pairs = applications.tuple_combinations();
    let congruences =
        pairs.flat_map(|(one, other)| [congruence(one, other), antisymmetry(one, other)]);
    let definitions = atoms.iter().filter_map(definition);
    types
        .chain(definitions)
        .chain(congruences.flatten())
        .collect()
}

/// True claims that `model` breaks, because it takes a product or a quotient in `claims` for an unknown of its own.
pub(super) fn corrections(claims: &[Claim], model: &Model) -> Vec<Claim> {
    let atoms = atoms(claims);
    let arguments = atoms.iter().flat_map(|atom| match atom {
        Atom::Apply(_, arguments) => &arguments[..],
        Atom::Value(..) => &[],
    });
    let sums = claims.iter().flat_map(Claim::sums).chain(arguments);
    let products: BTreeSet<_> = sums.flat_map(|sum| sum.0.keys()).collect();
    let of_products = products
        .into_iter()
        .flat_map(|product| laws_of_product(product, model));
    let of_operations = atoms
        .iter()
        .filter_map(|atom| at_second_operand(atom, model));
    let all = of_products.chain(of_operations);
    all.filter(|claim| !model.satisfies(claim)).collect()
}

/// The sign of a product, and what it is where its first factor has the value that it has in `model`.
fn laws_of_product(product: &[Atom], model: &Model) -> Vec<Claim> {
    let [first, rest @ ..] = product else {
        return Vec::new();
    };
    if rest.is_empty() {
        return Vec::new();
    }
    let [whole, first, rest] = [product, std::slice::from_ref(first), rest].map(Sum::product);
    let has_sign =
        |sign: i64, sum: &Sum| Claim::at_least(&Sum::default().plus(sign, sum), &Sum::default());
    let signs = iproduct!([1, -1], [1, -1]).map(|(our, their)| {
        Claim::any([
            !has_sign(our, &first),
            !has_sign(their, &rest),
            has_sign(our * their, &whole),
        ])
    });
    let pinned = Sum::constant(model.number(&first));
    let is_linear = Claim::any([
        !Claim::equal(&first, &pinned),
        Claim::equal(&whole, &pinned.times(&rest)),
    ]);
    signs.chain([is_linear]).collect()
}

/// What `atom` is where its second operand has the value that it has in `model`.
fn at_second_operand(atom: &Atom, model: &Model) -> Option<Claim> {
    let Atom::Apply(Head::Operation(operation), arguments) = atom else {
        return None;
    };
    let [a, b] = &arguments[..] else {
        return None;
    };
    let result = Sum::atom(atom.clone());
    let number = model.number(b);
    let pinned = Sum::constant(number.clone());
    let holds = match operation {
        Operation::Multiply => {
            let first = Sum::constant(model.number(a));
            let product = Sum::constant(model.number(a) * number);
            Claim::any([!Claim::equal(a, &first), Claim::equal(&result, &product)])
        }
        Operation::Divide => arithmetic(*operation, [a, &pinned], result)?,
        Operation::Remainder if !number.is_zero() => {
            let exact = Sum::apply(*operation, vec![a.clone(), pinned.clone()]);
            let quotient = Sum::apply(Operation::Divide, vec![a.clone(), pinned.clone()]);
            Claim::equal(&result, &exact).and(arithmetic(
                Operation::Divide,
                [a, &pinned],
                quotient,
            )?)
        }
        _ => return None,
    };
    Some(Claim::any([!Claim::equal(b, &pinned), holds]))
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
fn definition(atom: &Atom) -> Option<Claim> {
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
