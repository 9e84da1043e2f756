//! Solving an equation for one edge, so that an index can find that edge.
//!
//! In `i + 1 == j`, the left side reads only the values of the edge with `i`. So that edge can be kept under `i + 1`, and
//! looked up by `j`, whatever the operation. In `j - i == 1` the side with `i` reads more. Sums, differences and products
//! are then undone one by one, which is exact among integers that cannot overflow.

use super::{Query, Shape};
use crate::Value;
use crate::engine::store::Term;
use crate::grammar::lowered::{
    Arithmetic, Builtin, Formula, Guard, Number, Renaming, RuleEdge, RuleNode, Variable,
};

/// What is done to the unknown, with a known operand.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Operation {
    Add,
    Subtract,
    SubtractFrom,
    Multiply,
}

/// An equation, read as: after the operations, a term of the edge equals the other side.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Solution {
    pub(crate) term: Term,
    /// The last one first.
    operations: Vec<(Operation, Formula)>,
    other: Formula,
}

impl Solution {
    /// The variables that must be bound before the look-up.
    pub(crate) fn needs(&self) -> Vec<Variable> {
        let operands = self.operations.iter().map(|(_, operand)| operand);
        let known = operands.chain([&self.other]);
        known.flat_map(Formula::variables).collect()
    }

    /// A value such that the equation is false, and no error, wherever the term has another. `None` if there may be none.
    pub(crate) fn wanted(&self, values: &[Value]) -> Option<Value> {
        let other = self.other.evaluate(values).ok()?;
        if self.operations.is_empty() {
            return Some(other);
        }
        let mut wanted = other.as_int()?;
        // The largest size at this stage from which the later operations cannot overflow.
        let mut room = i64::MAX.unsigned_abs();
        for (operation, operand) in &self.operations {
            let operand = operand.evaluate(values).ok()?.as_int()?;
            wanted = match operation {
                Operation::Add => wanted.checked_sub(operand),
                Operation::Subtract => wanted.checked_add(operand),
                Operation::SubtractFrom => operand.checked_sub(wanted),
                // With a remainder there is no solution, and the `when` refuses what is found.
                Operation::Multiply => wanted.checked_div(operand),
            }?;
            room = match operation {
                Operation::Multiply => room / operand.unsigned_abs(),
                _ => room.checked_sub(operand.unsigned_abs())?,
            };
        }
        (room >= Term::LARGEST).then_some(Value::Int(wanted))
    }
}

/// The values of the edge that is solved for.
struct Unknowns<'a>(&'a [Formula]);

impl Unknowns<'_> {
    fn place(&self, variable: Variable) -> Option<usize> {
        let own = Formula::Variable(variable);
        self.0.iter().position(|value| *value == own)
    }

    fn occur_in(&self, formula: &Formula) -> bool {
        let mut variables = formula.variables().into_iter();
        variables.any(|variable| self.place(variable).is_some())
    }

    fn are_all_of(&self, formula: &Formula) -> bool {
        let mut variables = formula.variables().into_iter();
        variables.all(|variable| self.place(variable).is_some())
    }

    fn solve(&self, mut side: &Formula, other: &Formula) -> Option<Solution> {
        if !side.is_pure() || !other.is_pure() || !self.occur_in(side) || self.occur_in(other) {
            return None;
        }
        let mut operations = Vec::new();
        while !self.are_all_of(side) {
            let Formula::Arithmetic(operator, operands) = side else {
                return None;
            };
            let unknown = match operands.each_ref().map(|own| self.occur_in(own)) {
                [true, false] => 0,
                [false, true] => 1,
                _ => return None,
            };
            let operation = match (operator, unknown) {
                (Arithmetic::Add, _) => Operation::Add,
                (Arithmetic::Subtract, 0) => Operation::Subtract,
                (Arithmetic::Subtract, _) => Operation::SubtractFrom,
                (Arithmetic::Multiply, _) => Operation::Multiply,
                _ => return None,
            };
            operations.push((operation, operands[1 - unknown].clone()));
            side = &operands[unknown];
        }
        Some(Solution {
            term: Term {
                formula: side.renamed(self),
                is_bounded: !operations.is_empty(),
            },
            operations,
            other: other.clone(),
        })
    }
}

impl Renaming for Unknowns<'_> {
    fn node(&self, node: RuleNode) -> RuleNode {
        node
    }

    fn variable(&self, variable: Variable) -> Variable {
        self.place(variable).map_or(variable, Variable::new)
    }
}

impl Shape {
    /// The solution of `guard` for `edge`, if it is an equation that has one.
    pub(crate) fn solve(&self, guard: &Guard, edge: RuleEdge) -> Option<Solution> {
        let unknowns = Unknowns(&self.variant.edges[edge].values);
        let [left, right] = guard.equation()?;
        unknowns
            .solve(left, right)
            .or_else(|| unknowns.solve(right, left))
    }

    /// If `guard` says that one of several equations holds, their solutions for `edge`. So does `abs(i - j) == 1`.
    pub(crate) fn cases(&self, guard: &Guard, edge: RuleEdge) -> Option<Vec<Solution>> {
        if let Guard::Any(parts) = guard {
            let each = parts.iter().map(|part| {
                let only = self.solve(part, edge).map(|solution| vec![solution]);
                only.or_else(|| self.cases(part, edge))
            });
            return Some(each.collect::<Option<Vec<_>>>()?.concat());
        }
        let unknowns = Unknowns(&self.variant.edges[edge].values);
        let [left, right] = guard.equation()?;
        [(left, right), (right, left)]
            .into_iter()
            .find_map(|(side, other)| {
                let Formula::Call(Builtin::Abs, inner) = side else {
                    return None;
                };
                let zero = Formula::Constant(Value::Int(0));
                let negative =
                    Formula::Arithmetic(Arithmetic::Subtract, Box::new([zero, other.clone()]));
                // Only among bounded integers is `abs` sure to have a result.
                let solve = |other| {
                    unknowns
                        .solve(&inner[0], other)
                        .filter(|own| own.term.is_bounded)
                };
                Some(vec![solve(other)?, solve(&negative)?])
            })
    }

    /// The first `when` of `query` that has cases for `edge`, if the variables that they need `are_known`. A symmetric edge has none.
    pub(crate) fn known_cases(
        &self,
        query: &Query,
        edge: RuleEdge,
        are_known: impl Fn(&[Variable]) -> bool,
    ) -> Option<Vec<Solution>> {
        let mut all = query.guards().filter_map(|guard| self.cases(guard, edge));
        all.find(|cases| are_known(&Vec::from_iter(cases.iter().flat_map(Solution::needs))))
            .filter(|_| !self.variant.edges[edge].is_symmetric)
    }

    /// All that can tell the values of `edge`: each value itself, where another edge has bound it, and the equations of `query`.
    pub(crate) fn solutions(&self, query: &Query, edge: RuleEdge) -> Vec<Solution> {
        let values = self.variant.edges[edge].values.iter().enumerate();
        let repeated = values.map(|(place, value)| Solution {
            term: Term {
                formula: Formula::Variable(Variable::new(place)),
                is_bounded: false,
            },
            operations: Vec::new(),
            other: value.clone(),
        });
        let solved = query.guards().filter_map(|guard| self.solve(guard, edge));
        repeated.chain(solved).collect()
    }
}
