//! Named constants. They are filled in before anything else looks at a rule.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::resolver::Resolver;
use super::{Fault, GrammarError, Mistake, Wanted};
use crate::grammar::lowered::{Arithmetic, Variant};
use crate::grammar::syntax::{Clause, Contents, Expr, Function, Operator, parameters};
use crate::{Name, Signature, Value};

/// Names for values, which all rules, conditions and observables of a grammar know.
///
/// A constant stands wherever a value may, so in a pattern it matches that value. A parameter or a wildcard of the same name
/// hides it. It has no effect on nodes or labels.
///
/// ```
/// use dpo_hypergraph::{Clause, Constants, Expr, Grammar, Hypergraph, Operator, edge};
///
/// let mut constants = Constants::default();
/// constants.define("n", 2.into())?;
/// let twice = constants.evaluate(&"room".into(), Expr::binary("n", Operator::Multiply, 2))?;
/// constants.define("room", twice)?;
///
/// let level = |value: Expr| edge("level", [], []).with_value(value);
/// let grammar = Grammar::builder().constants(constants).rule("spill", [Clause::Delete(vec![level("room".into())])]).build()?;
/// let tanks = Hypergraph::from_items([level(3.into()), level(4.into())])?;
/// assert_eq!(grammar.rules()[0].steps(&tanks)?.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Constants(IndexMap<Name, Value>);

impl Constants {
    /// Adds a constant.
    ///
    /// # Errors
    ///
    /// If there is one with this name already.
    pub fn define(&mut self, name: impl Into<Name>, value: Value) -> Result<(), GrammarError> {
        let name = name.into();
        if self.0.contains_key(&name) {
            return Err(GrammarError::about(&name, Mistake::DeclaredTwice));
        }
        self.0.insert(name, value);
        Ok(())
    }

    /// The value of the constant with this name.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    /// All of them, in the order of their definitions.
    pub fn iter(&self) -> impl Iterator<Item = (&Name, &Value)> {
        self.0.iter()
    }

    /// The value of an expression of literals and these constants, which stands in the named `declaration`.
    ///
    /// # Errors
    ///
    /// If it has another name, asks about a graph, or fails.
    pub fn evaluate(&self, declaration: &Name, expression: Expr) -> Result<Value, GrammarError> {
        self.value_of(expression, Arithmetic::Divide)
            .map_err(|fault| fault.within(declaration))
    }

    /// The same for a time, in which `/` does not round, as in a rate.
    ///
    /// # Errors
    ///
    /// As for [`evaluate`](Self::evaluate).
    pub fn evaluate_time(
        &self,
        declaration: &Name,
        expression: Expr,
    ) -> Result<Value, GrammarError> {
        self.value_of(expression, Arithmetic::Quotient)
            .map_err(|fault| fault.within(declaration))
    }

    fn value_of(&self, mut expression: Expr, division: Arithmetic) -> Result<Value, Fault> {
        Filler::new(self, &mut []).expression(&mut expression);
        let signature = Signature::default();
        let mut resolver = Resolver::new(Variant::default(), &signature);
        resolver.frame.division = division;
        let formula =
            resolver
                .formula(&expression)
                .map_err(|fault| match fault.unbound_variable() {
                    Some(name) => Wanted::Constant.missed(name, self.0.keys()),
                    None => fault,
                })?;
        if !formula.is_pure() {
            return Err(Mistake::NotConstant.without_subject());
        }
        let value = formula.evaluate(&[]);
        value.map_err(|cause| Mistake::Fails(Variant::default().error(cause)).without_subject())
    }

    /// Puts the values in the place of their names.
    pub(crate) fn fill_in(&self, clauses: &mut [Clause]) {
        if !self.0.is_empty() {
            Filler::new(self, clauses).contents(Contents::of_clauses(clauses));
        }
    }
}

/// Fills the constants into one rule.
struct Filler<'a> {
    constants: &'a Constants,
    /// Its parameters and wildcards.
    hidden: FxHashSet<Name>,
    nodes: FxHashSet<Name>,
}

impl<'a> Filler<'a> {
    fn new(constants: &'a Constants, clauses: &mut [Clause]) -> Self {
        let mut hidden = FxHashSet::from_iter(parameters(clauses));
        let mut nodes = FxHashSet::default();
        Contents::of_clauses(clauses).for_each_item(&mut |item| {
            hidden.extend(item.is_wildcard.then(|| item.name.clone()));
            nodes.extend(item.nodes().cloned());
            // An element of a schema has a name beside its images.
            nodes.extend((!item.sort.is_empty()).then(|| item.name.clone()));
        });
        Self {
            constants,
            hidden,
            nodes,
        }
    }

    fn is_node(&self, expression: &Expr) -> bool {
        matches!(expression, Expr::Name(name) if self.nodes.contains(name))
    }

    fn contents(&self, contents: Contents<'_>) {
        let values = contents.items.iter_mut().flat_map(|item| &mut item.values);
        for expression in values.chain(contents.expressions) {
            self.expression(expression);
        }
        for clause in contents.clauses {
            match clause {
                Clause::Per(key) => key.iter_mut().for_each(|part| self.node_or_value(part)),
                _ => self.contents(clause.contents()),
            }
        }
    }

    fn node_or_value(&self, expression: &mut Expr) {
        if !self.is_node(expression) {
            self.expression(expression);
        }
    }

    fn expression(&self, expression: &mut Expr) {
        use Function::{Distinct, Indegree, Is, Outdegree, Sort};
        match expression {
            Expr::Name(name) => {
                if let Some(value) = self.constants.get(name)
                    && !self.hidden.contains(name)
                {
                    *expression = Expr::Value(value.clone());
                }
            }
            Expr::Call(Indegree | Outdegree | Sort | Distinct, _) => {}
            Expr::Condition(_, arguments) => {
                arguments.iter_mut().for_each(|own| self.node_or_value(own))
            }
            // The second argument names a sort or a type.
            Expr::Call(Is, arguments) if !arguments.is_empty() => {
                self.node_or_value(&mut arguments[0])
            }
            Expr::Binary(Operator::Equal | Operator::NotEqual, sides)
                if sides.iter().all(|side| self.is_node(side)) => {}
            _ => self.contents(expression.contents()),
        }
    }
}
