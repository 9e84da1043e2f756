//! Whether inequalities have a solution in the integers. Each monomial counts as an unknown of its own.
//!
//! An equation removes an unknown, after Euclid's algorithm has given it the coefficient 1. Without one, each lower bound
//! of an unknown is set against each upper bound (Fourier and Motzkin). That is exact for reals. Where it is not for
//! integers, Cooper's observation settles the matter: the least solution lies close above one of the lower bounds.

use std::collections::{BTreeMap, BTreeSet};

use itertools::{Itertools, iproduct};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::polynomials::{Monomial, Polynomial};

/// How many inequalities one question may go through.
const MOST_WORK: usize = 200_000;

/// The positions of some of the given inequalities.
pub(super) type Origins = BTreeSet<usize>;

/// That a sum is 0 or more.
#[derive(Clone)]
struct Bound {
    sum: Polynomial,
    origins: Origins,
}

/// Why no contradiction was found.
enum Miss {
    Solvable,
    TooHard,
}

/// Some of `sums` that cannot all be 0 or more, unless there are none or that is too much work.
pub(super) fn contradiction(sums: &[&Polynomial]) -> Option<Origins> {
    let bounds = sums.iter().enumerate().map(|(position, &sum)| Bound {
        sum: sum.clone(),
        origins: Origins::from([position]),
    });
    let mut work = MOST_WORK;
    refute(bounds.collect(), &mut work).ok()
}

fn refute(mut bounds: Vec<Bound>, work: &mut usize) -> Result<Origins, Miss> {
    loop {
        *work = work.checked_sub(bounds.len()).ok_or(Miss::TooHard)?;
        let is_false =
            |bound: &&Bound| bound.sum.as_constant().is_some_and(|own| own.is_negative());
        if let Some(bound) = bounds.iter().find(is_false) {
            return Ok(bound.origins.clone());
        }
        let tightest = tightest(bounds);
        let mut equation = None;
        for (left, bound) in &tightest {
            let Some(opposite) = tightest.get(&left.negated()) else {
                continue;
            };
            let room = (&bound.sum + &opposite.sum).coefficient(&[]);
            let origins = &bound.origins | &opposite.origins;
            if room.is_negative() {
                return Ok(origins);
            } else if room.is_zero() {
                let sum = bound.sum.clone();
                equation.get_or_insert(Bound { sum, origins });
            }
        }
        bounds = tightest.into_values().collect();
        if let Some(equation) = equation {
            substitute(&mut bounds, equation);
            continue;
        }
        let elimination = Elimination::cheapest(&bounds).ok_or(Miss::Solvable)?;
        if elimination.cost() > *work {
            return Err(Miss::TooHard);
        }
        let shadow = elimination.shadow(&bounds);
        if !elimination.is_exact() {
            return refute(shadow, work).or_else(|_| elimination.refute_by_cases(&bounds, work));
        }
        bounds = shadow;
    }
}

/// The strongest of the bounds on each sum of unknowns, in lowest terms.
fn tightest(bounds: Vec<Bound>) -> BTreeMap<Polynomial, Bound> {
    let mut tightest = BTreeMap::<Polynomial, Bound>::new();
    for Bound { sum, origins } in bounds {
        let coefficients = sum.unknowns().map(|(_, coefficient)| coefficient);
        let divisor = coefficients.fold(BigInt::zero(), |divisor, own| divisor.gcd(own));
        if divisor.is_zero() {
            continue;
        }
        // The rest is a multiple of the divisor, so the constant can be rounded down.
        let sum = sum.map(|coefficient| coefficient.div_floor(&divisor));
        let constant = sum.coefficient(&[]);
        let left = &sum - &Polynomial::constant(constant.clone());
        let old = tightest.get(&left);
        if old.is_none_or(|old| constant < old.sum.coefficient(&[])) {
            tightest.insert(left, Bound { sum, origins });
        }
    }
    tightest
}

/// Removes an unknown from `bounds`, given that the sum of `equation` is 0. Its coefficients have no common divisor.
fn substitute(bounds: &mut [Bound], mut equation: Bound) {
    loop {
        let unknowns = equation.sum.unknowns();
        let least = unknowns.min_by_key(|(_, coefficient)| coefficient.abs());
        let (unknown, least) = least.expect("an equation has an unknown");
        let (unknown, least) = (unknown.clone(), least.clone());
        if least.abs().is_one() {
            for bound in bounds {
                let factor = bound.sum.coefficient(&unknown) * &least;
                if !factor.is_zero() {
                    bound.sum = &bound.sum - &equation.sum.times(&factor);
                    bound.origins.extend(&equation.origins);
                }
            }
            return;
        }
        // To shift one unknown by multiples of the others maps the solutions one to one, and leaves only remainders.
        let quotients = equation.sum.map(|own| own.div_floor(&least));
        let shift = &quotients - &Polynomial::product(&unknown);
        for bound in bounds.iter_mut().chain([&mut equation]) {
            bound.sum = &bound.sum - &shift.times(&bound.sum.coefficient(&unknown));
        }
    }
}

/// An unknown, and the bounds that hold it.
struct Elimination<'a> {
    unknown: &'a Monomial,
    lower: Vec<&'a Bound>,
    upper: Vec<&'a Bound>,
}

impl<'a> Elimination<'a> {
    fn cheapest(bounds: &'a [Bound]) -> Option<Self> {
        let mut all = BTreeMap::<&Monomial, Self>::new();
        for bound in bounds {
            for (unknown, coefficient) in bound.sum.unknowns() {
                let own = all.entry(unknown).or_insert_with(|| Self {
                    unknown,
                    lower: Vec::new(),
                    upper: Vec::new(),
                });
                if coefficient.is_positive() {
                    own.lower.push(bound);
                } else {
                    own.upper.push(bound);
                }
            }
        }
        all.into_values()
            .min_by_key(|own| (!own.is_exact(), own.cost()))
    }

    fn cost(&self) -> usize {
        self.lower.len() * self.upper.len()
    }

    fn weight(&self, bound: &Bound) -> BigInt {
        bound.sum.coefficient(self.unknown).abs()
    }

    /// Whether the bounds on one side are integers. The tightest of them is then a solution, if there is a real one.
    fn is_exact(&self) -> bool {
        let is_whole = |side: &[&Bound]| side.iter().all(|bound| self.weight(bound).is_one());
        is_whole(&self.lower) || is_whole(&self.upper)
    }

    /// What `bounds` say of the other unknowns.
    fn shadow(&self, bounds: &[Bound]) -> Vec<Bound> {
        let combined = iproduct!(&self.lower, &self.upper).map(|(lower, upper)| Bound {
            sum: &lower.sum.times(&self.weight(upper)) + &upper.sum.times(&self.weight(lower)),
            origins: &lower.origins | &upper.origins,
        });
        let others = bounds.iter().filter(|bound| self.weight(bound).is_zero());
        others.cloned().chain(combined).collect_vec()
    }

    /// Where the unknown is least, one less would break a lower bound. So the sum of that bound is below its weight.
    fn refute_by_cases(&self, bounds: &[Bound], work: &mut usize) -> Result<Origins, Miss> {
        let mut origins = Origins::new();
        for lower in &self.lower {
            origins.extend(&lower.origins);
            let cases = usize::try_from(self.weight(lower)).map_err(|_| Miss::TooHard)?;
            for slack in 0..cases {
                let sum = &lower.sum - &Polynomial::constant(slack);
                let case = [sum.negated(), sum].map(|sum| Bound {
                    sum,
                    origins: Origins::new(),
                });
                origins.extend(refute([bounds, &case].concat(), work)?);
            }
        }
        Ok(origins)
    }
}
