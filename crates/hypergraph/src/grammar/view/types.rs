//! What is known of the types of a rule's values. [`ValueType::List`] is any value, and so says nothing.

use crate::ValueType::{self, Bool, Int, List, Real, Text};
use crate::grammar::lowered::{
    Arithmetic, Builtin, Comparison, Formula, Guard, Java, Per, Probe, Variable,
};

/// The type of each variable of a rule.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Types(pub(super) Per<Variable, ValueType>);

/// How far a conclusion about a formula is followed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// To a variable that stands alone.
    Variables,
    /// Also to the operands of arithmetic, which fails for some of the other types.
    Operands,
}

fn common(one: ValueType, other: ValueType) -> ValueType {
    if one == other { one } else { List }
}

impl Types {
    /// The type that `formula` has, unless it ends in an error.
    pub(super) fn of(&self, formula: &Formula) -> ValueType {
        match formula {
            Formula::Constant(value) => ValueType::of(value),
            Formula::Variable(variable) => self.0[*variable],
            Formula::Arithmetic(Arithmetic::Join | Arithmetic::Quotient, _) => List,
            Formula::Arithmetic(_, operands) => match operands.each_ref().map(|own| self.of(own)) {
                [Int, Int] => Int,
                [Real, _] | [_, Real] => Real,
                [Text, _] | [_, Text] => Text,
                _ => List,
            },
            Formula::Call(function, arguments) => self.of_call(*function, arguments),
            Formula::If(_, branches) => common(self.of(&branches[0]), self.of(&branches[1])),
            Formula::Node(_) | Formula::Probe(Probe::Indegree(_) | Probe::Outdegree(_)) => Int,
            Formula::Probe(Probe::Sort(_)) => Text,
            Formula::Probe(
                Probe::Is(..) | Probe::Path(..) | Probe::Glues | Probe::SameEdge(_) | Probe::Least,
            ) => Bool,
            Formula::Probe(Probe::Aggregate(_)) => List,
        }
    }

    fn of_call(&self, function: Builtin, arguments: &[Formula]) -> ValueType {
        match function {
            Builtin::Abs | Builtin::Wrap | Builtin::Min | Builtin::Max => {
                let types = arguments.iter().map(|argument| self.of(argument));
                types.reduce(common).unwrap_or(List)
            }
            Builtin::Int | Builtin::Length | Builtin::Letters => Int,
            Builtin::Real | Builtin::Exp | Builtin::Log | Builtin::Pow => Real,
            Builtin::String | Builtin::Substring => Text,
            Builtin::Slice | Builtin::Java(Java::Int | Java::Real) => List,
            Builtin::Java(Java::Length | Java::Index | Java::Compare) => Int,
            Builtin::Java(Java::Float) => Real,
            Builtin::Java(Java::Substring | Java::String) => Text,
        }
    }

    /// Adds what follows if each of the guards has the truth value beside it.
    pub(super) fn learn(&mut self, guards: &[(&Guard, bool)], reach: Reach) {
        loop {
            let before = self.clone();
            for &(guard, truth) in guards {
                self.learn_from(guard, truth, reach);
            }
            if *self == before {
                return;
            }
        }
    }

    fn learn_from(&mut self, guard: &Guard, truth: bool, reach: Reach) {
        match (guard, truth) {
            (Guard::HasType(formula, known), true) => self.assign(formula, *known, reach),
            // Values of different types are never equal.
            (Guard::Compare(Comparison::Equal, [one, other]), true)
            | (Guard::Compare(Comparison::NotEqual, [one, other]), false) => {
                self.assign(one, self.of(other), reach);
                self.assign(other, self.of(one), reach);
            }
            (Guard::Not(inner), _) => self.learn_from(inner, !truth, reach),
            (Guard::All(parts), true) | (Guard::Any(parts), false) => {
                for part in parts {
                    self.learn_from(part, truth, reach);
                }
            }
            _ => {}
        }
    }

    /// Adds what follows if `formula` has the type `known`.
    fn assign(&mut self, formula: &Formula, known: ValueType, reach: Reach) {
        // Only integers give an integer. `min` and `max` do not count: `min(1, 2.5)` is 1.
        let operands: &[Formula] = match formula {
            Formula::Variable(variable) if self.0[*variable] == List => {
                self.0[*variable] = known;
                return;
            }
            Formula::Arithmetic(operator, operands) if *operator != Arithmetic::Join => {
                &operands[..]
            }
            Formula::Call(Builtin::Abs | Builtin::Wrap, operands) => operands,
            _ => return,
        };
        if known == Int && reach == Reach::Operands {
            for operand in operands {
                self.assign(operand, Int, reach);
            }
        }
    }
}
