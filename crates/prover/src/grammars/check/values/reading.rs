//! What a rule's formulas and guards mean.

use std::rc::Rc;

use dpo_hypergraph::lowered::{Comparison, Formula, Guard, Probe, RuleNode, Variable};
use dpo_hypergraph::{Value, ValueType};

use super::{Fact, Term};

/// A match, and the graph around it, as far as a check knows them.
///
/// For what it does not know, it gives an [unknown](Term::Unknown) or a [flag](Fact::Flag) that nothing else uses.
pub(crate) trait Surroundings {
    fn variable(&mut self, variable: Variable) -> Term;

    /// That the nodes have one image.
    fn same_node(&mut self, one: RuleNode, other: RuleNode) -> Fact;

    /// The graph's answer. For a test, such as a path, that is a [truth value](Term::truth_of).
    fn answer(&mut self, probe: &Probe) -> Term;

    /// An integer that tells the image of `node` from all other nodes. Only the key of a `per` asks for it.
    fn image(&mut self, node: RuleNode) -> Term;

    /// The value of `formula` here.
    fn value(&mut self, formula: &Formula) -> Term {
        if let Some(value) = formula.constant() {
            return Term::Constant(value);
        }
        match formula {
            Formula::Constant(value) => Term::Constant(value.clone()),
            Formula::Variable(variable) => self.variable(*variable),
            Formula::Node(node) => self.image(*node),
            Formula::Arithmetic(operator, operands) => {
                let operands = operands.each_ref().map(|operand| self.value(operand));
                Term::Operator(*operator, Rc::new(operands))
            }
            Formula::Call(function, arguments) => {
                let arguments = arguments.iter().map(|argument| self.value(argument));
                Term::Call(*function, arguments.collect())
            }
            Formula::If(test, branches) => {
                let [then, otherwise] = branches.each_ref().map(|branch| self.value(branch));
                Term::choice(self.fact(test), then, otherwise)
            }
            Formula::Probe(probe) => self.answer(probe),
        }
    }

    /// That `guard` holds here.
    fn fact(&mut self, guard: &Guard) -> Fact {
        match guard {
            Guard::Holds(formula) => {
                Fact::equal(&self.value(formula), &Term::Constant(Value::Bool(true)))
            }
            Guard::SameNode(one, other) => self.same_node(*one, *other),
            Guard::HasType(_, ValueType::List) => Fact::truth(true),
            Guard::HasType(formula, wanted) => Fact::has_type(&self.value(formula), *wanted),
            Guard::Compare(comparison, operands) => {
                let [one, other] = &operands.each_ref().map(|operand| self.value(operand));
                match comparison {
                    Comparison::Equal => Fact::equal(one, other),
                    Comparison::NotEqual => !Fact::equal(one, other),
                    Comparison::Less => Fact::less(one, other),
                    Comparison::LessOrEqual => Fact::at_most(one, other),
                    Comparison::Greater => Fact::less(other, one),
                    Comparison::GreaterOrEqual => Fact::at_most(other, one),
                }
            }
            Guard::Not(inner) => !self.fact(inner),
            Guard::All(parts) => Fact::all(parts.iter().map(|part| self.fact(part))),
            Guard::Any(parts) => Fact::any(parts.iter().map(|part| self.fact(part))),
        }
    }
}
