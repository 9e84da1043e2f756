//! Rates and measures. Their counts of the whole graph become patterns of their own, which a simulation keeps up to date.

use super::levels::resolve;
use super::resolver::{Counts, Resolver};
use super::{Fault, Mistake};
use crate::Name;
use crate::grammar::lowered::{Arithmetic, Formula, Tally, Variant};
use crate::grammar::syntax::{Clause, Expr, Function, Item, Operator};

impl Resolver<'_> {
    pub(super) fn set_rate(&mut self, rate: &Expr) -> Result<(), Fault> {
        self.frame.division = Arithmetic::Quotient;
        let formula = self.with_tallies(rate)?;
        self.frame.division = Arithmetic::Divide;
        if !formula.is_pure() {
            return Err(Mistake::RateReadsGraph.at(&rate.subject("rate")));
        }
        self.rule.rate = Some(formula);
        Ok(())
    }

    pub(super) fn with_tallies(&mut self, expr: &Expr) -> Result<Formula, Fault> {
        self.frame.counts = Counts::WholeGraph;
        let formula = self.formula(expr);
        self.frame.counts = Counts::Extensions;
        formula
    }

    /// The variable for the number of matches of these items and conditions.
    pub(super) fn tally(
        &mut self,
        items: &[Item],
        conditions: &[Clause],
    ) -> Result<Formula, Fault> {
        self.count_condition()?;
        let left = [
            Clause::Matching(self.frame.matching),
            Clause::Keep(items.to_vec()),
        ];
        let clauses = [&left, conditions].concat();
        if let Some(same) = self
            .rule
            .tallies
            .iter()
            .find(|own| own.pattern.clauses == clauses)
        {
            return Ok(Formula::Variable(same.variable));
        }
        let tally = Tally {
            pattern: resolve(self.rule.blank(), clauses, self.signature)?,
            variable: self.rule.variables.add(Name::default()),
        };
        let formula = Formula::Variable(tally.variable);
        self.rule.tallies.push(tally);
        Ok(formula)
    }
}

impl Variant {
    /// This named condition as an observable that is 1 where it holds, and else 0.
    pub(crate) fn as_observable(&self) -> Self {
        let mut clauses = Vec::new();
        let mut test = Expr::Truth(true);
        for clause in &self.clauses {
            match clause {
                Clause::When(own) => test = Expr::binary(test, Operator::And, own.clone()),
                other => clauses.push(other.clone()),
            }
        }
        clauses.push(Clause::Measure(Expr::Call(
            Function::If,
            vec![test, 1.into(), 0.into()],
        )));
        // A condition has one match or none, so it is such an observable as it stands, though a slower one.
        resolve(self.blank(), clauses, &self.signature).unwrap_or_else(|_| self.clone())
    }
}
