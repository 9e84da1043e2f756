//! Patterns: the items that a search looks for, and the checks on them.

use itertools::Itertools;

use super::{Cause, Formula, Guard, Numbers, RuleEdge, RuleNode, Scene, ValueFault, Variable};
use crate::grammar::syntax::Fold;
use crate::graphs::Role;
use crate::{EdgeType, GraphBuilder, Name, Value, ValueType};

/// An edge of a rule. In a pattern its values are constants and variables only.
#[derive(Clone, Debug)]
pub struct EdgePattern {
    /// Its label.
    pub label: Name,
    /// Its values.
    pub values: Vec<Formula>,
    /// How many of its first nodes are sources. The others are targets.
    pub sources: usize,
    /// Its sources, and then its targets.
    pub nodes: Vec<RuleNode>,
    /// What the edges of its label are.
    pub role: Role,
    /// Whether it has no direction. Then it has two sources, and matches either way round.
    pub is_symmetric: bool,
    /// In a typed grammar, the declarations that fit its nodes. Computed values must fit one of them.
    pub types: Vec<EdgeType>,
    /// Over a schema, the type that each of its values must have.
    pub value_types: Vec<ValueType>,
}

impl EdgePattern {
    /// The variables that stand alone as its values.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.values.iter().filter_map(|value| match value {
            Formula::Variable(variable) => Some(*variable),
            _ => None,
        })
    }

    /// Adds it to a graph, with these values and at these nodes.
    pub(crate) fn add_to(
        &self,
        builder: &mut GraphBuilder,
        values: Vec<Value>,
        nodes: impl IntoIterator<Item = usize>,
    ) {
        let edge = builder.push_edge(self.label.clone(), values, self.sources, nodes);
        if self.is_symmetric {
            builder.make_symmetric(edge);
        }
    }

    /// Appends its values, for these values of the variables, to `computed`.
    #[inline]
    pub(crate) fn compute(
        &self,
        variables: &[Value],
        computed: &mut Vec<Value>,
    ) -> Result<(), Cause> {
        let start = computed.len();
        for formula in &self.values {
            computed.push(formula.evaluate(variables)?);
        }
        self.check_types(&computed[start..])
    }

    /// Its values, where they may depend on the graph.
    pub(crate) fn compute_in(&self, scene: &mut impl Scene) -> Result<Vec<Value>, Cause> {
        let values: Vec<Value> = self
            .values
            .iter()
            .map(|formula| formula.evaluate_in(scene))
            .try_collect()?;
        self.check_types(&values).map(|()| values)
    }

    #[inline]
    fn check_types(&self, values: &[Value]) -> Result<(), Cause> {
        for (wanted, value) in self.value_types.iter().zip(values) {
            if !wanted.includes(ValueType::of(value)) {
                let fault = ValueFault::WrongType {
                    label: self.label.clone(),
                    wanted: *wanted,
                    found: value.clone(),
                };
                return Err(fault.into());
            }
        }
        if self.types.is_empty()
            || self
                .types
                .iter()
                .any(|declared| declared.admits_values(values))
        {
            return Ok(());
        }
        let fault = ValueFault::Misfit {
            label: self.label.clone(),
            values: values.to_vec(),
            declared: self.types.to_vec(),
        };
        Err(fault.into())
    }
}

/// The left side, or a condition: the items and variables that it adds, and what must then hold.
#[derive(Clone, Debug, Default)]
pub struct Pattern {
    /// The nodes that it adds.
    pub nodes: Numbers<RuleNode>,
    /// The edges that it adds.
    pub edges: Numbers<RuleEdge>,
    /// The variables that it binds.
    pub variables: Numbers<Variable>,
    /// If one is false there is no match, even if another ends in an error.
    pub checks: Vec<Check>,
}

impl Pattern {
    /// Lets `change` change the patterns of its conditions, at any depth, and then itself.
    pub(super) fn change_all(&mut self, change: &impl Fn(&mut Self)) {
        for check in &mut self.checks {
            if let Check::Extension(_, inner) = check {
                inner.change_all(change);
            }
        }
        change(self);
    }
}

/// The items and variables that are bound where a nested pattern is searched for.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// The nodes.
    pub nodes: Vec<RuleNode>,
    /// The edges.
    pub edges: Vec<RuleEdge>,
    /// The variables.
    pub variables: Vec<Variable>,
}

/// A value that is folded over the matches of a pattern.
#[derive(Clone, Debug)]
pub struct Aggregate {
    /// How the values are put together.
    pub fold: Fold,
    /// The value of one match.
    pub value: Formula,
    /// What is bound around it.
    pub scope: Scope,
    /// What is searched for.
    pub pattern: Pattern,
}

/// Something that a match must satisfy.
#[derive(Clone, Debug)]
pub enum Check {
    /// A test.
    Guard(Guard),
    /// A larger pattern, which is required or forbidden.
    Extension(Polarity, Pattern),
}

/// Whether a pattern must be found or must not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Polarity {
    /// It must be found.
    Require,
    /// It must not.
    Forbid,
}

impl Polarity {
    /// Whether the condition holds, given whether its pattern is found.
    pub fn is_met_if(self, is_found: bool) -> bool {
        is_found == (self == Self::Require)
    }
}

impl Check {
    /// Whether it can end in an error.
    pub fn may_fail(&self) -> bool {
        match self {
            Self::Guard(guard) => guard.may_fail(),
            Self::Extension(_, pattern) => pattern.checks.iter().any(Self::may_fail),
        }
    }
}
