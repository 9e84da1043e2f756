//! Polynomials over unknown integers.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Sub};

use itertools::{Itertools, iproduct};
use num_bigint::BigInt;
use num_traits::Zero;

/// A product of unknown integers, by their numbers in order. The empty one is 1.
pub(super) type Monomial = Vec<usize>;

/// The coefficient of each monomial. None is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Polynomial(BTreeMap<Monomial, BigInt>);

impl Polynomial {
    pub(super) fn constant(number: impl Into<BigInt>) -> Self {
        Self::from_iter([(Monomial::new(), number.into())])
    }

    pub(super) fn product(monomial: &[usize]) -> Self {
        Self::from_iter([(monomial.to_vec(), BigInt::from(1))])
    }

    pub(super) fn summands(&self) -> impl Iterator<Item = (&Monomial, &BigInt)> + Clone {
        self.0.iter()
    }

    /// The summands but for the constant one.
    pub(super) fn unknowns(&self) -> impl Iterator<Item = (&Monomial, &BigInt)> + Clone {
        self.summands().filter(|(monomial, _)| !monomial.is_empty())
    }

    pub(super) fn coefficient(&self, monomial: &[usize]) -> BigInt {
        self.0.get(monomial).cloned().unwrap_or_default()
    }

    pub(super) fn as_constant(&self) -> Option<BigInt> {
        let is_constant = self.unknowns().next().is_none();
        is_constant.then(|| self.coefficient(&[]))
    }

    /// The polynomial with `change` applied to each coefficient.
    pub(super) fn map(&self, change: impl Fn(&BigInt) -> BigInt) -> Self {
        let summands = self.summands();
        summands
            .map(|(monomial, coefficient)| (monomial.clone(), change(coefficient)))
            .collect()
    }

    pub(super) fn times(&self, factor: &BigInt) -> Self {
        self.map(|coefficient| coefficient * factor)
    }

    pub(super) fn negated(&self) -> Self {
        self.map(|coefficient| -coefficient)
    }
}

impl FromIterator<(Monomial, BigInt)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, BigInt)>>(summands: I) -> Self {
        let mut sum = BTreeMap::<Monomial, BigInt>::new();
        for (monomial, coefficient) in summands {
            *sum.entry(monomial).or_default() += coefficient;
        }
        sum.retain(|_, coefficient| !coefficient.is_zero());
        Self(sum)
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        self.0.clone().into_iter().chain(other.0.clone()).collect()
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: Self) -> Polynomial {
        self.add(&other.negated())
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        iproduct!(self.summands(), other.summands())
            .map(|((ours, one), (theirs, other))| {
                (ours.iter().merge(theirs).copied().collect(), one * other)
            })
            .collect()
    }
}
