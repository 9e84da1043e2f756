//! Polynomials over unknown values, in normal form.

use std::collections::BTreeMap;
use std::fmt;

use dpo_hypergraph::ValueType;
use dpo_hypergraph::view::Arithmetic;
use dpo_hypergraph::view::{Opaque, Operation, Slot};
use itertools::{Itertools, iproduct};
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

/// A larger product is not multiplied out.
const LARGEST_PRODUCT: usize = 64;

/// A value of which a sum knows nothing more.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Atom {
    /// The value in a place of an edge, with its declared type.
    Value(Slot, ValueType),
    Apply(Head, Vec<Sum>),
}

/// A function in an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Head {
    Operation(Operation),
    /// The greatest integer that is not above a number.
    Floor,
    /// The least integer that is not below it.
    Ceiling,
    /// Its sign tells how two values compare, and swapping them negates it. Of integers it is their difference.
    Order,
}

/// The coefficient of each product of atoms. None is zero, and the atoms of a product are sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Sum(pub(super) BTreeMap<Vec<Atom>, BigInt>);

impl Sum {
    pub(crate) fn constant(number: impl Into<BigInt>) -> Self {
        let mut sum = Self::default();
        sum.add_product(Vec::new(), number.into());
        sum
    }

    /// Any value of this type. It is the same for the same slot.
    pub(crate) fn unknown(slot: Slot, value_type: ValueType) -> Self {
        Self::atom(Atom::Value(slot, value_type))
    }

    pub(super) fn atom(atom: Atom) -> Self {
        Self(BTreeMap::from([(vec![atom], BigInt::one())]))
    }

    /// The product of these atoms, which are sorted.
    pub(super) fn product(atoms: &[Atom]) -> Self {
        Self(BTreeMap::from([(atoms.to_vec(), BigInt::one())]))
    }

    fn add_product(&mut self, product: Vec<Atom>, coefficient: BigInt) {
        let total = self.0.remove(&product).unwrap_or_default() + coefficient;
        if !total.is_zero() {
            self.0.insert(product, total);
        }
    }

    pub(super) fn as_constant(&self) -> Option<BigInt> {
        self.0
            .keys()
            .all(Vec::is_empty)
            .then(|| self.0.values().sum())
    }

    pub(super) fn as_atom(&self) -> Option<&Atom> {
        let (product, coefficient) = self.0.iter().exactly_one().ok()?;
        let atom = product.iter().exactly_one().ok()?;
        coefficient.is_one().then_some(atom)
    }

    /// `self + factor * other`.
    pub(crate) fn plus(&self, factor: i64, other: &Self) -> Self {
        let mut sum = self.clone();
        for (product, coefficient) in &other.0 {
            sum.add_product(product.clone(), coefficient * factor);
        }
        sum
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let size = |sum: &Self| {
            sum.0
                .keys()
                .map(|product| product.len().max(1))
                .sum::<usize>()
        };
        if size(self) * size(other) + size(self) + size(other) > LARGEST_PRODUCT {
            return Self::atom(Atom::Apply(
                Head::Operation(Operation::Multiply),
                vec![self.clone(), other.clone()],
            ));
        }
        let mut sum = Self::default();
        for (one, other) in iproduct!(&self.0, &other.0) {
            sum.add_product(
                one.0.iter().chain(other.0).cloned().sorted().collect(),
                one.1 * other.1,
            );
        }
        sum
    }

    pub(crate) fn apply(operation: Operation, arguments: Vec<Self>) -> Self {
        match (operation, &arguments[..]) {
            (Operation::Add, [one, other]) => one.plus(1, other),
            (Operation::Subtract, [one, other]) => one.plus(-1, other),
            (Operation::Multiply, [one, other]) => one.times(other),
            (Operation::Remainder, [one, other]) if other.as_constant().is_some() => one.plus(
                -1,
                &other.times(&Self::apply(Operation::Divide, arguments.clone())),
            ),
            _ => Self::atom(Atom::Apply(Head::Operation(operation), arguments)),
        }
    }

    /// The part with the positive coefficients, and the negative of the rest.
    pub(super) fn sides(&self) -> [Self; 2] {
        let part = |sum: &Self| {
            Self(
                sum.0
                    .clone()
                    .into_iter()
                    .filter(|(_, coefficient)| coefficient.is_positive())
                    .collect(),
            )
        };
        [part(self), part(&Self::default().plus(-1, self))]
    }
}

impl Head {
    fn name(self) -> &'static str {
        let operation = match self {
            Self::Operation(operation) => operation,
            Self::Floor => return "floor",
            Self::Ceiling => return "ceiling",
            Self::Order => return "order",
        };
        match operation {
            Operation::Add | Operation::Opaque(Opaque::Operator(Arithmetic::Add), _) => "add",
            Operation::Subtract | Operation::Opaque(Opaque::Operator(Arithmetic::Subtract), _) => {
                "subtract"
            }
            Operation::Multiply | Operation::Opaque(Opaque::Operator(Arithmetic::Multiply), _) => {
                "multiply"
            }
            Operation::Divide | Operation::Opaque(Opaque::Operator(Arithmetic::Divide), _) => {
                "divide"
            }
            Operation::Remainder
            | Operation::Opaque(Opaque::Operator(Arithmetic::Remainder), _) => "remainder",
            Operation::Opaque(Opaque::Operator(Arithmetic::Quotient), _) => "quotient",
            Operation::Opaque(Opaque::Operator(Arithmetic::Join), _) => "join",
            Operation::Min => "min",
            Operation::Max => "max",
            Operation::Opaque(Opaque::Function(function), _) => function.name(),
            Operation::Opaque(Opaque::Conditional(_), _) => "if",
        }
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value((edge, 0), _) => write!(f, "v{edge}"),
            Self::Value((edge, place), _) => write!(f, "v{edge}_{place}"),
            Self::Apply(head, arguments) => {
                write!(f, "{}({})", head.name(), arguments.iter().format(", "))
            }
        }
    }
}

impl fmt::Display for Sum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return f.write_str("0");
        }
        for (index, (product, coefficient)) in self
            .0
            .iter()
            .sorted_by_key(|(product, _)| product.is_empty())
            .enumerate()
        {
            f.write_str(match (index, coefficient.is_negative()) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            })?;
            let factor = (product.is_empty() || !coefficient.abs().is_one())
                .then(|| coefficient.abs().to_string());
            write!(
                f,
                "{}",
                factor
                    .into_iter()
                    .chain(product.iter().map(Atom::to_string))
                    .format(" * ")
            )?;
        }
        Ok(())
    }
}
