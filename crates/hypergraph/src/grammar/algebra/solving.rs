//! The values that a step started from, in terms of those that it leaves.

use super::refusal::{Obstacle, Outcome};
use crate::grammar::lowered::{Arithmetic, Comparison};
use crate::grammar::sentences::{Edge, Logic, Part, Sentence, Substitution, Term, Variable};
use crate::{Name, ValueType};

/// Solves the equations between the values before a step and after it.
pub(super) struct Solver<'a> {
    logic: &'a Logic<'a>,
    /// The tests of the rule, which may tell types.
    given: &'a [Sentence],
    /// The variables of the rule that have no value yet.
    unknown: Vec<Variable>,
    /// Each says that its first side is its second, in the graph before the step.
    equations: Vec<[Term; 2]>,
    pub(super) solution: Solution,
}

/// What is known of the old values.
#[derive(Default)]
pub(super) struct Solution {
    /// The variables that stand on the edges after the step.
    pub(super) bound: Vec<Variable>,
    /// The other variables of the rule, in terms of those.
    pub(super) values: Substitution,
    /// What must hold of the graph before the step, beside the tests of the rule.
    pub(super) tests: Vec<Sentence>,
    /// The tests of the rule that follow from those.
    pub(super) implied: Vec<Sentence>,
    /// The variables that may be reals, whose arithmetic rounds.
    pub(super) rounded: Vec<Name>,
}

/// `variable` is `value`, if the numbers on the way are integers.
struct Isolated {
    variable: Variable,
    value: Term,
    /// What was added, subtracted or multiplied.
    operands: Vec<Term>,
    /// Whether not every integer is a result.
    has_factor: bool,
}

impl<'a> Solver<'a> {
    pub(super) fn new(logic: &'a Logic<'a>, unknown: &[Variable], given: &'a [Sentence]) -> Self {
        Self {
            logic,
            given,
            unknown: unknown.to_vec(),
            equations: Vec::new(),
            solution: Solution::default(),
        }
    }

    /// Takes the values of an edge that the graph after the step has. It gives the edge as a pattern.
    pub(super) fn read(&mut self, edge: &Edge) -> Edge {
        let values = edge.values.iter().enumerate().map(|(place, value)| {
            let declared = self.logic.type_at(edge, place);
            match value {
                Term::Constant(_) => return value.clone(),
                Term::Variable(own) if !self.unknown.contains(own) => return value.clone(),
                _ => {}
            }
            let bound = &self.solution.bound;
            let is_unread = |own: &&Variable| bound.iter().all(|other| other.name != own.name);
            let mentioned = self.unknowns_in(value).find(is_unread);
            let name = mentioned.map_or_else(Name::default, |own| own.name.clone());
            let variable = self.logic.variable(&name, declared);
            self.solution.bound.push(variable.clone());
            let found = Term::Variable(variable);
            self.equations.push([found.clone(), value.clone()]);
            found
        });
        let values = values.collect();
        Edge {
            values,
            ..edge.clone()
        }
    }

    /// Finds a value for each variable.
    pub(super) fn solve(mut self) -> Outcome<Solution> {
        let stated = self.given.iter().filter_map(|test| match test {
            Sentence::Compare(Comparison::Equal, sides) => Some(&**sides),
            _ => None,
        });
        let stated: Vec<_> = stated.cloned().collect();
        let mut open = std::mem::take(&mut self.equations);
        loop {
            // A value that is there as it was needs no arithmetic, so it is used first.
            open.sort_by_key(|[_, computed]| !computed.is_plain());
            if let Some(index) = open
                .iter()
                .position(|[found, own]| self.solve_for(own, found))
            {
                open.remove(index);
            } else if !stated
                .iter()
                .any(|[one, other]| self.solve_for(one, other) || self.solve_for(other, one))
            {
                break;
            }
        }
        if let Some(lost) = self.unknown.first() {
            return Err(Obstacle::LostValue.at(&lost.name));
        }
        let checks = open.iter().map(|[found, own]| Sentence::equal(found, own));
        self.solution.tests.extend(checks);
        Ok(self.solution)
    }

    fn unknowns_in(&self, term: &Term) -> impl Iterator<Item = &Variable> {
        let mentioned = Part::Term(term).mentions();
        self.unknown
            .iter()
            .filter(move |own| mentioned.contains(&own.id))
    }

    /// Whether `term` has a value that does not depend on the graph or on an unknown.
    fn is_known(&self, term: &Term) -> bool {
        let reads_graph = |part| match part {
            Part::Term(term) => matches!(term, Term::Degree(..) | Term::Sort(_) | Term::Fold(..)),
            Part::Sentence(test) => matches!(
                test,
                Sentence::Exists(_)
                    | Sentence::Walk(..)
                    | Sentence::Is(..)
                    | Sentence::SameNode(..)
            ),
            Part::Edge(_) => true,
        };
        self.unknowns_in(term).next().is_none() && !Part::Term(term).within().any(reads_graph)
    }

    fn is_integer(&self, term: &Term) -> bool {
        term.is_integer() || (self.given).contains(&Sentence::HasType(term.clone(), ValueType::Int))
    }

    /// Gives an unknown of `term` the one value for which that is `result`, if it can. The tests then imply the equation.
    fn solve_for(&mut self, term: &Term, result: &Term) -> bool {
        let Some(isolated) = self
            .is_known(result)
            .then(|| self.isolate(term, result))
            .flatten()
        else {
            return false;
        };
        let Isolated {
            variable, operands, ..
        } = &isolated;
        let old = Term::Variable(variable.clone());
        let has_type = |term: &Term, wanted| Sentence::HasType(term.clone(), wanted);
        let equation = Sentence::equal(result, term);
        let are_integers = operands
            .iter()
            .chain([&old])
            .all(|own| self.is_integer(own));
        let is_untyped = variable.value_type.is_none() && result.value_type().is_none();
        let is_whole = |own: &Term| own.is_integer() && matches!(own, Term::Constant(_));
        let tests = if operands.is_empty() {
            Vec::new()
        } else if are_integers || result.is_integer() {
            // Only integers give an integer.
            self.solution.implied.push(has_type(&old, ValueType::Int));
            let doubtful = operands
                .iter()
                .chain([result])
                .filter(|own| !own.is_integer());
            let types = doubtful.map(|own| has_type(own, ValueType::Int));
            types
                .chain(isolated.has_factor.then_some(equation))
                .collect()
        } else if is_untyped && operands.iter().all(is_whole) {
            self.solution.rounded.push(variable.name.clone());
            let is_number = [ValueType::Int, ValueType::Real].map(|own| has_type(result, own));
            vec![Sentence::any(is_number), equation]
        } else {
            return false;
        };
        self.solution.tests.extend(tests);
        let value = self
            .logic
            .substituted_term(&isolated.value, &self.solution.values);
        self.solution.values.set_value(variable, value);
        self.unknown.retain(|own| own != variable);
        true
    }

    /// Undoes the operations on the way from `term` down to its one unknown.
    fn isolate(&self, mut term: &Term, result: &Term) -> Option<Isolated> {
        let mut value = result.clone();
        let mut operands = Vec::new();
        let mut has_factor = false;
        while let Term::Arithmetic(operator, parts) = term {
            let [left, right] = &**parts;
            let is_left = self.is_known(right);
            let (inner, operand) = if is_left {
                (left, right)
            } else {
                (right, left)
            };
            if !self.is_known(operand) {
                return None;
            }
            let is_factor = matches!(operand, Term::Constant(_)) && *operand != 0.into();
            let known = operand.clone();
            value = match operator {
                Arithmetic::Add => value.with(Arithmetic::Subtract, known),
                Arithmetic::Subtract if is_left => value.with(Arithmetic::Add, known),
                Arithmetic::Subtract => known.with(Arithmetic::Subtract, value),
                Arithmetic::Multiply if is_factor => value.with(Arithmetic::Divide, known),
                _ => return None,
            };
            has_factor |= *operator == Arithmetic::Multiply;
            operands.push(operand.clone());
            term = inner;
        }
        let Term::Variable(variable) = term else {
            return None;
        };
        self.unknown.contains(variable).then(|| Isolated {
            variable: variable.clone(),
            value,
            operands,
            has_factor,
        })
    }
}
