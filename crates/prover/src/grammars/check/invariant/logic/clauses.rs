//! Statements as propositional clauses, in which all but conjunctions are unknown truth values.

use batsat::{BasicSolver, Lit, SolverInterface, lbool};
use dpo_category::Budget;

use super::{Form, Leaf, Logic, Statement, leaves_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Satisfiable {
    Yes,
    No,
    OutOfBudget,
}

pub(crate) struct Clauses {
    solver: BasicSolver,
    /// By the numbers of the statements that have one so far.
    literals: Vec<Option<Lit>>,
}

impl Clauses {
    pub(crate) fn new(budget: &Budget) -> Self {
        let mut solver = BasicSolver::default();
        let budget = budget.clone();
        solver.cb_mut().set_stop(move || budget.check().is_err());
        Self {
            solver,
            literals: Vec::new(),
        }
    }

    /// A literal that is true exactly if `statement` is.
    fn literal(&mut self, statement: Statement, logic: &Logic) -> Lit {
        self.literals.resize(logic.statement_count(), None);
        let stored = self.literals[statement.number()].unwrap_or_else(|| {
            let whole = Lit::new(self.solver.new_var_default(), true);
            if let Form::All(parts) = &*logic.form(statement) {
                let mut converse = vec![whole];
                for &part in parts {
                    let part = self.literal(part, logic);
                    self.solver.add_clause_reuse(&mut vec![!whole, part]);
                    converse.push(!part);
                }
                self.solver.add_clause_reuse(&mut converse);
            }
            // A value may depend on a statement that occurs nowhere else.
            if let Form::Test(fact) = &*logic.form(statement) {
                for leaf in leaves_of(fact) {
                    if let Leaf::Flag(flag) = leaf {
                        self.literal(flag, logic);
                    }
                }
            }
            whole
        });
        self.literals[statement.number()] = Some(stored);
        stored ^ statement.is_negated()
    }

    pub(crate) fn assert(&mut self, statement: Statement, logic: &Logic) {
        let literal = self.literal(statement, logic);
        self.solver.add_clause_reuse(&mut vec![literal]);
    }

    pub(crate) fn solve(&mut self) -> Satisfiable {
        match self.solver.solve_limited(&[]) {
            answer if answer == lbool::TRUE => Satisfiable::Yes,
            answer if answer == lbool::FALSE => Satisfiable::No,
            _ => Satisfiable::OutOfBudget,
        }
    }

    /// Whether `statement` is true in the last solution. `None` if it was not part of the clauses.
    pub(crate) fn value(&self, statement: Statement) -> Option<bool> {
        let stored = (*self.literals.get(statement.number())?)?;
        let value = *self.solver.get_model().get(stored.var().idx() as usize)?;
        Some((value == lbool::TRUE) != statement.is_negated())
    }
}
