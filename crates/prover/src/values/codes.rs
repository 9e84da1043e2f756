//! Values of every type as integers.
//!
//! An integer stands for itself. Each other type has a band of numbers far beyond 64 bits, in which each of its values
//! has a code of its own. So equality is that of codes, and a test of type is one of range. Nothing else about a code
//! means anything: the order of such values is a function of which the solver knows little.

use std::ops::Range;

use dpo_hypergraph::view::Operation;
use dpo_hypergraph::{Value, ValueType};
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::sum::{Atom, Head};
use super::{Claim, Sum};

/// The width of a band is two to this power.
const BAND: usize = 70;
/// Each integer up to two to this power is exactly a real too.
const EXACT: usize = 52;

/// The types whose bands follow each other, from the first on. Here a list is one of none or several items.
const BANDS: [ValueType; 4] = [
    ValueType::Text,
    ValueType::Bool,
    ValueType::Real,
    ValueType::List,
];

fn band(value_type: ValueType) -> usize {
    let position = BANDS.iter().position(|&own| own == value_type);
    position.expect("an integer has no code")
}

fn start_of(band: usize) -> Sum {
    Sum::constant(BigInt::from(band + 1) << BAND)
}

fn lies_in(value: &Sum, bands: Range<usize>) -> Claim {
    Claim::at_least(value, &start_of(bands.start)).and(Claim::greater(&start_of(bands.end), value))
}

/// The type of the value that `number` is the code of, and its index in that band.
pub(super) fn decode(number: &BigInt) -> Option<(ValueType, BigInt)> {
    let band = (number >> BAND).to_usize()?.checked_sub(1)?;
    Some((*BANDS.get(band)?, number - (BigInt::from(band + 1) << BAND)))
}

/// The index of a truth value in its band. One that is not among the `constants` comes after them.
pub(super) fn index_of_truth(truth: bool, constants: &[Value]) -> usize {
    let index = constants.iter().position(|own| *own == Value::Bool(truth));
    index.unwrap_or(constants.len() + usize::from(truth))
}

impl Sum {
    /// The code of the constant with this index and type, which is no integer.
    pub(crate) fn code(index: usize, value_type: ValueType) -> Self {
        start_of(band(value_type)).plus(1, &Self::constant(index))
    }

    pub(super) fn is_code(&self) -> bool {
        self.as_constant()
            .is_some_and(|number| number >= BigInt::from(1) << BAND)
    }

    /// Its type, as far as its form tells.
    pub(crate) fn value_type(&self) -> ValueType {
        match self.as_atom() {
            Some(
                Atom::Value(_, known)
                | Atom::Apply(Head::Operation(Operation::Opaque(_, known)), _),
            ) => *known,
            None if self.is_code() => ValueType::List,
            // Only integers are computed with.
            _ => ValueType::Int,
        }
    }

    /// Whether it is a constant that compares with reals and integers alike.
    fn is_small(&self) -> bool {
        self.as_constant()
            .is_some_and(|number| number.abs() <= BigInt::from(1) << EXACT)
    }
}

impl Claim {
    pub(crate) fn has_type(value: &Sum, wanted: ValueType) -> Self {
        let known = value.value_type();
        if known != ValueType::List || wanted == ValueType::List {
            return Self::truth(wanted.includes(known));
        }
        let within = match wanted {
            // Integers go on beyond the bands. A bound would prove that counting upwards ends.
            ValueType::Int => !lies_in(value, 0..BANDS.len()),
            _ => lies_in(value, band(wanted)..band(wanted) + 1),
        };
        within.worded(|| format!("is({value}, {wanted})"))
    }

    /// That `atom` lies where the values of its type do, if it has one by its form.
    pub(super) fn has_declared_type(atom: &Atom) -> Option<Self> {
        let (Atom::Value(_, known) | Atom::Apply(Head::Operation(Operation::Opaque(_, known)), _)) =
            atom
        else {
            return None;
        };
        let value = Sum::atom(atom.clone());
        match known {
            ValueType::List => None,
            ValueType::Int => Some(!lies_in(&value, 0..BANDS.len())),
            _ => Some(lies_in(&value, band(*known)..band(*known) + 1)),
        }
    }

    /// That `value` is true or false, if it is a truth value.
    pub(super) fn is_no_third_truth(value: &Sum, constants: &[Value]) -> Self {
        let codes =
            [false, true].map(|own| Sum::code(index_of_truth(own, constants), ValueType::Bool));
        let cases = codes.iter().map(|code| Self::equal(value, code));
        Self::any(cases.chain([!Self::has_type(value, ValueType::Bool)]))
    }

    /// That `one < other`, for values of any types.
    pub(crate) fn precedes(one: &Sum, other: &Sum) -> Self {
        if [one, other].map(Sum::value_type) == [ValueType::Int; 2] {
            return Self::greater(other, one);
        }
        let apply = |head: Head, arguments: &[&Sum]| {
            Sum::atom(Atom::Apply(
                head,
                arguments.iter().copied().cloned().collect(),
            ))
        };
        let claim = if one == other {
            Self::truth(false)
        } else if other.is_small() {
            Self::greater(other, &apply(Head::Floor, &[one]))
        } else if one.is_small() {
            Self::greater(&apply(Head::Ceiling, &[other]), one)
        } else {
            Self::greater(&Sum::default(), &apply(Head::Order, &[one, other]))
        };
        claim.worded(|| format!("{one} < {other}"))
    }
}
