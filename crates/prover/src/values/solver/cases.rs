//! Splitting disjunctions.
//!
//! The inequalities that are certain are solved first, and only a disjunction that their solution breaks is split. So the
//! many axioms that hold anyway cost no cases. A contradiction that does not use the last case jumps back over it.

use std::collections::BTreeMap;

use super::omega::{self, Inequality, Linear, Point};
use super::{Model, Reasons, Stop, Work};
use crate::values::sum::Atom;
use crate::values::{Claim, Sum};

/// The search recurses once for each case that it has assumed.
const MOST_NESTED_CASES: usize = 400;

/// A claim whose products of atoms are numbered.
enum Shape {
    Natural(Linear),
    All(Vec<Self>),
    Any(Vec<Self>),
}

#[derive(Default)]
struct Unknowns<'a>(BTreeMap<&'a [Atom], usize>);

impl<'a> Unknowns<'a> {
    fn linear(&mut self, sum: &'a Sum) -> Linear {
        let mut linear = Linear::default();
        for (product, coefficient) in &sum.0 {
            if product.is_empty() {
                linear.constant = coefficient.clone();
            } else {
                let next = self.0.len();
                let unknown = *self.0.entry(product).or_insert(next);
                linear.coefficients.insert(unknown, coefficient.clone());
            }
        }
        linear
    }

    fn shape(&mut self, claim: &'a Claim) -> Shape {
        match claim {
            Claim::Natural(sum) => Shape::Natural(self.linear(sum)),
            Claim::All(parts) => Shape::All(parts.iter().map(|own| self.shape(own)).collect()),
            Claim::Any(parts) => Shape::Any(parts.iter().map(|own| self.shape(own)).collect()),
            Claim::Worded(_, claim) => self.shape(claim),
        }
    }
}

impl Shape {
    fn holds_at(&self, point: &Point) -> bool {
        match self {
            Self::Natural(linear) => linear.is_natural_at(point),
            Self::All(parts) => parts.iter().all(|part| part.holds_at(point)),
            Self::Any(parts) => parts.iter().any(|part| part.holds_at(point)),
        }
    }
}

#[derive(Clone)]
struct Disjunction<'a> {
    cases: &'a [Shape],
    reasons: Reasons,
}

/// What is assumed on the way to the present case.
struct Branch<'a, 'w> {
    inequalities: Vec<Inequality>,
    disjunctions: Vec<Disjunction<'a>>,
    /// The number of given claims, after which the cases are numbered.
    given: usize,
    work: &'w mut Work,
}

impl<'a> Branch<'a, '_> {
    fn assume(&mut self, shape: &'a Shape, reasons: &Reasons) {
        match shape {
            Shape::Natural(linear) => self.inequalities.push(Inequality {
                linear: linear.clone(),
                reasons: reasons.clone(),
            }),
            Shape::All(parts) => parts.iter().for_each(|part| self.assume(part, reasons)),
            Shape::Any(cases) => self.disjunctions.push(Disjunction {
                cases,
                reasons: reasons.clone(),
            }),
        }
    }

    fn solve(&mut self, depth: usize) -> Result<Point, Stop> {
        if depth > MOST_NESTED_CASES {
            return Err(Stop::OutOfWork);
        }
        self.work.spend(1 + self.disjunctions.len() / 8)?;
        let point = omega::solve(self.inequalities.clone(), self.work)?;
        let is_broken =
            |own: &&Disjunction<'_>| !own.cases.iter().any(|case| case.holds_at(&point));
        let broken = self.disjunctions.iter().filter(is_broken);
        // The latest is part of the case at hand, or else the narrowest is the most likely to fail.
        let urgency = |own: &&Disjunction<'_>| {
            (
                std::cmp::Reverse(own.reasons.last().copied()),
                own.cases.len(),
            )
        };
        match broken.min_by_key(urgency).cloned() {
            Some(disjunction) => self.split(disjunction, depth),
            None => Ok(point),
        }
    }

    fn split(&mut self, disjunction: Disjunction<'a>, depth: usize) -> Result<Point, Stop> {
        let this_case = self.given + depth;
        let (inequalities, disjunctions) = (self.inequalities.len(), self.disjunctions.len());
        let mut all = disjunction.reasons;
        for case in disjunction.cases {
            self.assume(case, &Reasons::from([this_case]));
            let result = self.solve(depth + 1);
            self.inequalities.truncate(inequalities);
            self.disjunctions.truncate(disjunctions);
            let Err(Stop::Contradiction(mut reasons)) = result else {
                return result;
            };
            // A contradiction that does not use this case holds in the others too.
            if !reasons.remove(&this_case) {
                return Err(Stop::Contradiction(reasons));
            }
            all.append(&mut reasons);
        }
        Err(Stop::Contradiction(all))
    }
}

/// A solution of `claims` and `axioms`, in which each product of atoms is an unknown of its own.
pub(super) fn solve(claims: &[Claim], axioms: &[Claim], work: &mut Work) -> Result<Model, Stop> {
    let mut unknowns = Unknowns::default();
    let all = claims.iter().chain(axioms);
    let shapes: Vec<Shape> = all.map(|claim| unknowns.shape(claim)).collect();
    let mut branch = Branch {
        inequalities: Vec::new(),
        disjunctions: Vec::new(),
        given: claims.len(),
        work,
    };
    for (index, shape) in shapes.iter().enumerate() {
        let reasons = (index < claims.len()).then_some(index);
        branch.assume(shape, &reasons.into_iter().collect());
    }
    let point = branch.solve(0)?;
    let numbers = unknowns.0.into_iter();
    Ok(Model::new(numbers.map(|(product, unknown)| {
        (product.to_vec(), point.at(unknown))
    })))
}
