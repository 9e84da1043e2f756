//! Statements about integers and truth values, and the search through their cases.
//!
//! A SAT solver proposes which inequalities hold. If they contradict each other, it learns that and proposes others.

use std::collections::BTreeMap;
use std::ops::Not;

use batsat::{BasicSolver, Lit, SolverInterface, lbool};
use dpo_category::Budget;
use itertools::Itertools;
use num_traits::Signed;

use super::integers::contradiction;
use super::polynomials::Polynomial;

/// How many proposals are refuted before the search gives up.
const MOST_PROPOSALS: usize = 20_000;

/// A statement without negations, but of truth values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Statement {
    /// The unknown truth value with this number is this one.
    Is(usize, bool),
    /// The sum is 0 or more.
    Natural(Polynomial),
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl Statement {
    pub(super) const TRUE: Self = Self::All(Vec::new());
    pub(super) const FALSE: Self = Self::Any(Vec::new());

    pub(super) fn truth(holds: bool) -> Self {
        if holds { Self::TRUE } else { Self::FALSE }
    }

    pub(super) fn at_most(one: &Polynomial, other: &Polynomial) -> Self {
        let difference = other - one;
        match difference.as_constant() {
            Some(constant) => Self::truth(!constant.is_negative()),
            None => Self::Natural(difference),
        }
    }

    pub(super) fn less(one: &Polynomial, other: &Polynomial) -> Self {
        !Self::at_most(other, one)
    }

    pub(super) fn equal(one: &Polynomial, other: &Polynomial) -> Self {
        Self::at_most(one, other).and(Self::at_most(other, one))
    }

    pub(super) fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let open = parts.into_iter().filter(|part| *part != Self::TRUE);
        let open = open.collect_vec();
        if open.contains(&Self::FALSE) {
            Self::FALSE
        } else {
            Self::All(open)
        }
    }

    pub(super) fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        let open = parts.into_iter().filter(|part| *part != Self::FALSE);
        let open = open.collect_vec();
        if open.contains(&Self::TRUE) {
            Self::TRUE
        } else {
            Self::Any(open)
        }
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self::all([self, other])
    }

    pub(super) fn implies(self, other: Self) -> Self {
        Self::any([!self, other])
    }

    /// `then` if it holds, and else `otherwise`.
    pub(super) fn choose(self, then: Self, otherwise: Self) -> Self {
        Self::any([self.clone().and(then), (!self).and(otherwise)])
    }

    /// Whether it is proved to have no solution.
    pub(super) fn is_impossible(&self, budget: &Budget) -> bool {
        let mut cases = Cases::default();
        let stop = budget.clone();
        let callbacks = cases.solver.cb_mut();
        callbacks.set_stop(move || stop.check().is_err());
        let whole = cases.gate(self);
        cases.solver.add_clause_reuse(&mut vec![whole.literal]);
        for _ in 0..MOST_PROPOSALS {
            let answer = cases.solver.solve_limited(&[]);
            if answer != lbool::TRUE {
                return answer == lbool::FALSE;
            }
            let mut needed = BTreeMap::new();
            cases.add_needed(&whole, &mut needed);
            let (sums, literals): (Vec<_>, Vec<_>) = needed.into_iter().unzip();
            let Some(origins) = contradiction(&sums).filter(|_| budget.check().is_ok()) else {
                return false;
            };
            let lesson = origins.into_iter().map(|origin| !literals[origin]);
            cases.solver.add_clause_reuse(&mut lesson.collect());
        }
        false
    }
}

impl Not for Statement {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Is(number, truth) => Self::Is(number, !truth),
            Self::Natural(sum) => Self::Natural(opposite(&sum)),
            Self::All(parts) => Self::Any(parts.into_iter().map(Self::not).collect()),
            Self::Any(parts) => Self::All(parts.into_iter().map(Self::not).collect()),
        }
    }
}

/// The sum that is 0 or more exactly if `sum` is not.
fn opposite(sum: &Polynomial) -> Polynomial {
    &Polynomial::constant(-1) - sum
}

/// A statement, with a literal that is true only if the statement is.
struct Gate<'a> {
    statement: &'a Statement,
    literal: Lit,
    parts: Vec<Self>,
}

#[derive(Default)]
struct Cases {
    solver: BasicSolver,
    truths: BTreeMap<usize, Lit>,
    inequalities: BTreeMap<Polynomial, Lit>,
}

impl Cases {
    fn gate<'a>(&mut self, statement: &'a Statement) -> Gate<'a> {
        let parts = match statement {
            Statement::Is(..) | Statement::Natural(_) => Vec::new(),
            Statement::All(parts) | Statement::Any(parts) => {
                parts.iter().map(|part| self.gate(part)).collect()
            }
        };
        let mut new = || Lit::new(self.solver.new_var_default(), true);
        let literal = match statement {
            Statement::Is(number, true) => *self.truths.entry(*number).or_insert_with(new),
            Statement::Is(number, false) => !*self.truths.entry(*number).or_insert_with(new),
            Statement::Natural(sum) => match self.inequalities.get(&opposite(sum)) {
                Some(&denial) => !denial,
                None => *self.inequalities.entry(sum.clone()).or_insert_with(new),
            },
            Statement::All(_) => {
                let all = new();
                for part in &parts {
                    self.solver.add_clause_reuse(&mut vec![!all, part.literal]);
                }
                all
            }
            Statement::Any(_) => {
                let any = new();
                let clause = parts.iter().map(|part| part.literal).chain([!any]);
                self.solver.add_clause_reuse(&mut clause.collect());
                any
            }
        };
        Gate {
            statement,
            literal,
            parts,
        }
    }

    /// Adds inequalities that are enough to make `gate` true, with the proposed truth values.
    fn add_needed<'a>(&self, gate: &Gate<'a>, needed: &mut BTreeMap<&'a Polynomial, Lit>) {
        let is_true = |part: &&Gate<'_>| self.solver.value_lit(part.literal) == lbool::TRUE;
        match gate.statement {
            Statement::Is(..) => {}
            Statement::Natural(sum) => needed.extend([(sum, gate.literal)]),
            Statement::All(_) => {
                for part in &gate.parts {
                    self.add_needed(part, needed);
                }
            }
            Statement::Any(_) => {
                let part = gate.parts.iter().find(is_true);
                self.add_needed(part.expect("the proposal satisfies each clause"), needed);
            }
        }
    }
}
