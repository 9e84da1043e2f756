//! From formulas and guards to terms and tests. An operation is one on integers only if its operands are known to be.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::types::{Reach, Types};
use super::{Opaque, Operation, Term, Test};
use crate::ValueType::{self, Bool, Int, List, Real, Text};
use crate::grammar::lowered::{
    Arithmetic, Builtin, Comparison, Formula, Guard, Number, Probe, RuleNode, Variable,
};
use crate::grammar::syntax::Path;
use crate::grammar::textbook::Part;
use crate::{Name, Value};

/// What the terms of all rules refer to by number.
#[derive(Default)]
pub(super) struct Tables {
    pub(super) constants: Vec<Value>,
    conditionals: Vec<Formula>,
}

/// Translates the expressions of one rule.
pub(super) struct Formulas<'a> {
    tables: &'a mut Tables,
    pub(super) types: Types,
    /// Whether something other than arithmetic on integers may end in an error.
    pub(super) may_fail: bool,
    /// The variables of unknown type that are computed with or ordered.
    pub(super) numbers: BTreeSet<Variable>,
}

fn index_in<T: Clone + PartialEq>(table: &mut Vec<T>, entry: &T) -> usize {
    table
        .iter()
        .position(|old| old == entry)
        .unwrap_or_else(|| {
            table.push(entry.clone());
            table.len() - 1
        })
}

fn apply(operation: Operation, arguments: Vec<Term>) -> Term {
    if arguments.contains(&Term::Unknown) {
        Term::Unknown
    } else {
        Term::Apply(operation, arguments)
    }
}

fn unless_unknown(test: Test) -> Test {
    if test.terms().contains(&&Term::Unknown) {
        Test::Unknown
    } else {
        test
    }
}

/// The labels of a path such as `(a | b)+`.
fn walk_labels(path: &Path) -> Option<Vec<Name>> {
    let Path::Repeat(inner) = path else {
        return None;
    };
    let label = |part: &Path| match part {
        Path::Edge(label, values) if values.is_empty() => Some(label.clone()),
        _ => None,
    };
    match &**inner {
        Path::Choice(parts) => parts.iter().map(label).collect(),
        part => Some(vec![label(part)?]),
    }
}

impl<'a> Formulas<'a> {
    pub(super) fn new(tables: &'a mut Tables, variables: usize) -> Self {
        Self {
            tables,
            types: Types(vec![List; variables].into()),
            may_fail: false,
            numbers: BTreeSet::new(),
        }
    }

    /// Takes the types for granted that follow if each guard has the truth value beside it, and returns the tests for
    /// them. With those, the guards mean the same whether or not their operations are read as ones on these types.
    pub(super) fn assume(&mut self, guards: &[(&Guard, bool)]) -> Vec<Test> {
        let before = self.types.clone();
        self.types.learn(guards, Reach::Variables);
        let tested = self.types.clone();
        self.types.learn(guards, Reach::Operands);
        self.may_fail |= self.types != tested;
        let types = self.types.0.entries();
        types
            .filter(|&(variable, known)| before.0[variable] != *known)
            .map(|(variable, known)| Test::HasType(Term::Variable(variable.index()), *known))
            .collect()
    }

    /// Whether all `operands` are known to be integers. If not, it notes the variables that stand in the way.
    fn are_integers(&mut self, operands: &[Formula]) -> bool {
        let types = operands.iter().map(|own| self.types.of(own)).collect_vec();
        if types.iter().all(|own| matches!(own, Int | List)) {
            let open = operands.iter().filter_map(|operand| match operand {
                Formula::Variable(variable) if self.types.0[*variable] == List => Some(*variable),
                _ => None,
            });
            self.numbers.extend(open);
        }
        types.iter().all(|&own| own == Int)
    }

    fn terms(&mut self, formulas: &[Formula]) -> Vec<Term> {
        formulas.iter().map(|formula| self.term(formula)).collect()
    }

    pub(super) fn term(&mut self, formula: &Formula) -> Term {
        let result = self.types.of(formula);
        match formula {
            Formula::Constant(value) => self.constant(value),
            Formula::Variable(variable) => Term::Variable(variable.index()),
            Formula::Arithmetic(operator, operands) => {
                self.arithmetic(*operator, &operands[..], result)
            }
            Formula::Call(function, arguments) => self.call(*function, arguments, result),
            Formula::If(_, branches) if formula.is_pure() => {
                // The constants of the branches are worth trying in a counterexample.
                self.terms(&branches[..]);
                let number = index_in(&mut self.tables.conditionals, formula);
                let variables = formula
                    .variables()
                    .into_iter()
                    .map(|variable| Term::Variable(variable.index()));
                self.opaque(Opaque::Conditional(number), variables.collect(), result)
            }
            Formula::If(..) | Formula::Node(_) | Formula::Probe(_) => {
                self.may_fail = true;
                Term::Unknown
            }
        }
    }

    fn constant(&mut self, value: &Value) -> Term {
        let index = index_in(&mut self.tables.constants, value);
        match value {
            Value::Int(number) => Term::Integer(*number),
            _ => Term::Constant(index, ValueType::of(value)),
        }
    }

    fn opaque(&mut self, function: Opaque, arguments: Vec<Term>, result: ValueType) -> Term {
        let is_total = matches!(
            function,
            Opaque::Function(Builtin::String | Builtin::Wrap | Builtin::Length)
        );
        self.may_fail |= !is_total;
        apply(Operation::Opaque(function, result), arguments)
    }

    fn arithmetic(
        &mut self,
        operator: Arithmetic,
        operands: &[Formula],
        result: ValueType,
    ) -> Term {
        let terms = self.terms(operands);
        match Operation::on_integers(operator) {
            Some(operation) if self.are_integers(operands) => apply(operation, terms),
            _ => self.opaque(Opaque::Operator(operator), terms, result),
        }
    }

    fn call(&mut self, function: Builtin, arguments: &[Formula], result: ValueType) -> Term {
        let mut terms = self.terms(arguments);
        match function {
            Builtin::Min if self.are_integers(arguments) => apply(Operation::Min, terms),
            Builtin::Max if self.are_integers(arguments) => apply(Operation::Max, terms),
            Builtin::Abs if self.are_integers(arguments) => {
                let negated = vec![Term::Integer(0), terms[0].clone()];
                terms.push(apply(Operation::Subtract, negated));
                apply(Operation::Max, terms)
            }
            _ => self.opaque(Opaque::Function(function), terms, result),
        }
    }

    /// That `formula` has the type `wanted`.
    pub(super) fn has_type(&mut self, formula: &Formula, wanted: ValueType) -> Test {
        let term = self.term(formula);
        match self.types.of(formula) {
            known if wanted.includes(known) => Test::All(Vec::new()),
            List => unless_unknown(Test::HasType(term, wanted)),
            _ => !Test::All(Vec::new()),
        }
    }

    fn less(&mut self, one: &Formula, other: &Formula) -> Test {
        let operands = [one.clone(), other.clone()];
        let [low, high] = operands.each_ref().map(|operand| self.term(operand));
        if self.are_integers(&operands) {
            return unless_unknown(Test::Less(low, high));
        }
        let types = operands.each_ref().map(|operand| self.types.of(operand));
        self.may_fail |= !matches!(types, [Int | Real, Int | Real] | [Text, Text]);
        unless_unknown(Test::Precedes(low, high))
    }

    fn comparison(&mut self, operator: Comparison, [one, other]: &[Formula; 2]) -> Test {
        // Values that can be ordered at all are ordered totally.
        match operator {
            Comparison::Less => self.less(one, other),
            Comparison::Greater => self.less(other, one),
            Comparison::GreaterOrEqual => !self.less(one, other),
            Comparison::LessOrEqual => !self.less(other, one),
            Comparison::Equal => unless_unknown(Test::Equal(self.term(one), self.term(other))),
            Comparison::NotEqual => !unless_unknown(Test::Equal(self.term(one), self.term(other))),
        }
    }

    /// That each of `guards` has this truth value. What they show of types holds only among them.
    fn conjunction(&mut self, guards: &[Guard], truth: bool, part: &Part) -> Test {
        let outer = self.types.clone();
        let mut tests = self.assume(&guards.iter().map(|guard| (guard, truth)).collect_vec());
        // They are evaluated in order, so one may meet a value whose type a later one rules out.
        self.may_fail |= !tests.is_empty();
        for guard in guards {
            let test = self.test(guard, part);
            tests.push(if truth { test } else { !test });
        }
        self.types = outer;
        Test::All(tests)
    }

    /// `part` holds the nodes that are matched where `guard` stands.
    pub(super) fn test(&mut self, guard: &Guard, part: &Part) -> Test {
        let number = |node: &RuleNode| {
            let position = part.nodes.iter().position(|own| own == node);
            position.expect("a guard reads bound nodes")
        };
        match guard {
            Guard::SameNode(one, other) => Test::SameNode(number(one), number(other)),
            Guard::Not(inner) => !self.test(inner, part),
            Guard::All(parts) => self.conjunction(parts, true, part),
            Guard::Any(parts) => !self.conjunction(parts, false, part),
            Guard::Compare(operator, operands) => self.comparison(*operator, operands),
            Guard::HasType(formula, wanted) => self.has_type(formula, *wanted),
            Guard::Holds(Formula::Probe(Probe::Path(path, ends))) => walk_labels(&path.0)
                .map_or(Test::Unknown, |labels| {
                    Test::Walk(labels, ends.each_ref().map(number))
                }),
            Guard::Holds(formula) => {
                self.may_fail |= self.types.of(formula) != Bool;
                let truth = self.constant(&Value::Bool(true));
                unless_unknown(Test::Equal(self.term(formula), truth))
            }
        }
    }
}
