//! From facts about values to claims of the search's own decision procedure.

use std::collections::BTreeMap;

use dpo_hypergraph::lowered::{Arithmetic, Builtin};
use dpo_hypergraph::view::{Opaque, Operation};
use dpo_hypergraph::{Value, ValueType};
use itertools::Itertools;

use crate::grammars::check::values::{Fact, Term};
use crate::values::{Claim, Sum};

/// What an unknown of a claim stands for, beside its number.
#[derive(Clone, Copy)]
pub(super) enum Unknown {
    Quantity,
    /// It is 1 or more if a statement is true.
    Flag,
    /// The value of an `if`.
    Choice,
}

impl Unknown {
    pub(super) fn sum(self, number: usize, value_type: ValueType) -> Sum {
        Sum::unknown((number, self as usize), value_type)
    }
}

/// Where a value stands in the order of `<`. No function of a fact has this number.
fn rank(value: &Sum) -> Sum {
    let function = Operation::Opaque(Opaque::Conditional(usize::MAX), ValueType::Int);
    Sum::apply(function, vec![value.clone()])
}

#[derive(Default)]
pub(super) struct Translation {
    pub(super) constants: Vec<Value>,
    sums: BTreeMap<Term, Sum>,
    /// What holds of the unknowns and functions that stand for terms.
    pub(super) definitions: Vec<Claim>,
}

impl Translation {
    pub(super) fn claim(&mut self, fact: &Fact) -> Claim {
        match fact {
            Fact::Flag(number) => {
                Claim::greater(&Unknown::Flag.sum(*number, ValueType::Int), &Sum::default())
            }
            Fact::Equal(one, other) => Claim::equal(&self.sum(one), &self.sum(other)),
            Fact::Less(one, other) => self.less(one, other),
            Fact::HasType(Term::Constant(value), wanted) => {
                Claim::truth(wanted.includes(ValueType::of(value)))
            }
            Fact::HasType(term, wanted) => Claim::has_type(&self.sum(term), *wanted),
            Fact::Not(inner) => !self.claim(inner),
            Fact::All(parts) => Claim::all(parts.iter().map(|part| self.claim(part)).collect_vec()),
        }
    }

    /// Values that are not both integers compare as their ranks do. That makes their order transitive.
    fn less(&mut self, one: &Term, other: &Term) -> Claim {
        let sums = [one, other].map(|term| self.sum(term));
        let is_less = Claim::precedes(&sums[0], &sums[1]);
        let are_integers = Claim::all(sums.iter().map(|own| Claim::has_type(own, ValueType::Int)));
        let ranks_lower = Claim::greater(&rank(&sums[1]), &rank(&sums[0]));
        let cases = [
            is_less.and(ranks_lower.clone()),
            (!is_less.clone()).and(!ranks_lower),
            are_integers,
        ];
        self.definitions.push(Claim::any(cases));
        is_less
    }

    /// The code of a constant that is no integer. Reals and strings are ranked in their order.
    fn constant(&mut self, value: &Value) -> Sum {
        let known = ValueType::of(value);
        let code = Sum::code(self.constants.len(), known);
        let is_ordered = matches!(known, ValueType::Real | ValueType::Text);
        for (index, earlier) in self.constants.iter().enumerate() {
            if is_ordered && ValueType::of(earlier) == known {
                let (ours, theirs) = (rank(&code), rank(&Sum::code(index, known)));
                let (high, low) = if earlier < value {
                    (ours, theirs)
                } else {
                    (theirs, ours)
                };
                self.definitions.push(Claim::greater(&high, &low));
            }
        }
        self.constants.push(value.clone());
        code
    }

    fn sums(&mut self, terms: &[Term]) -> Vec<Sum> {
        terms.iter().map(|term| self.sum(term)).collect()
    }

    fn sum(&mut self, term: &Term) -> Sum {
        if let Some(sum) = self.sums.get(term) {
            return sum.clone();
        }
        let sum = match term {
            Term::Constant(Value::Int(number)) => Sum::constant(*number),
            Term::Constant(value) => self.constant(value),
            Term::Unknown(number, known) => Unknown::Quantity.sum(*number, *known),
            Term::Operator(operator, operands) => self.operator(*operator, &operands[..]),
            Term::Call(function, arguments) => self.call(*function, arguments),
            Term::If(test, branches) => self.choice(test, branches),
        };
        self.sums.insert(term.clone(), sum.clone());
        sum
    }

    fn choice(&mut self, test: &Fact, branches: &[Term; 2]) -> Sum {
        let test = self.claim(test);
        let branches = self.sums(branches);
        let known = branches
            .iter()
            .map(Sum::value_type)
            .all_equal_value()
            .unwrap_or(ValueType::List);
        let chosen = Unknown::Choice.sum(self.sums.len(), known);
        self.definitions.push(Claim::any([
            !test.clone(),
            Claim::equal(&chosen, &branches[0]),
        ]));
        self.definitions
            .push(Claim::any([test, Claim::equal(&chosen, &branches[1])]));
        chosen
    }

    fn operator(&mut self, operator: Arithmetic, operands: &[Term]) -> Sum {
        let operands = self.sums(operands);
        let operation = Operation::on_integers(operator);
        let on_integers = operation.map(|operation| Sum::apply(operation, operands.clone()));
        self.function(Opaque::Operator(operator), operands, on_integers)
    }

    fn call(&mut self, function: Builtin, arguments: &[Term]) -> Sum {
        if let (Builtin::Min | Builtin::Max, [one, other]) = (function, arguments) {
            let is_other = if function == Builtin::Min {
                Fact::less(other, one)
            } else {
                Fact::less(one, other)
            };
            return self.sum(&Term::choice(is_other, other.clone(), one.clone()));
        }
        let arguments = self.sums(arguments);
        let on_integers = match (function, &arguments[..]) {
            (Builtin::Abs, [only]) => Some(Sum::apply(
                Operation::Max,
                vec![only.clone(), Sum::default().plus(-1, only)],
            )),
            (Builtin::Int, [only]) => Some(only.clone()),
            (Builtin::Length | Builtin::Letters, _) => {
                let size = Sum::apply(
                    Operation::Opaque(Opaque::Function(function), ValueType::Int),
                    arguments,
                );
                self.definitions
                    .push(Claim::at_least(&size, &Sum::default()));
                return size;
            }
            _ => None,
        };
        self.function(Opaque::Function(function), arguments, on_integers)
    }

    /// A function of any values, which may be known where they are integers.
    fn function(&mut self, function: Opaque, arguments: Vec<Sum>, on_integers: Option<Sum>) -> Sum {
        let are_integers = Claim::all(
            arguments
                .iter()
                .map(|own| Claim::has_type(own, ValueType::Int)),
        );
        let result = Sum::apply(Operation::Opaque(function, ValueType::List), arguments);
        match on_integers {
            Some(integer) if are_integers == Claim::truth(true) => return integer,
            Some(integer) => {
                let is_so =
                    Claim::equal(&result, &integer).and(Claim::has_type(&result, ValueType::Int));
                self.definitions.push(Claim::any([!are_integers, is_so]));
            }
            None => {}
        }
        result
    }
}
