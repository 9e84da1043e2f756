//! The values that a rule reads, and the types of its expressions.

use std::collections::BTreeMap;

use dpo_hypergraph::{Expr, Function, Hint, Item, Name, Operator, Value, edge};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::fault::{Fault, SchemaMistake};
use super::pattern::Pattern;
use super::scope::Scope;
use crate::ValueType;
use crate::named::Field;

/// One value of one element.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slot {
    pub(super) element: usize,
    /// Its index among the values of that sort.
    pub(super) field: usize,
}

impl<'c> Scope<'c> {
    pub(super) fn fields(&self, element: usize) -> &'c [Field] {
        &self.encoding().sorts[self.presentation.sort(element)].fields
    }

    pub(super) fn slots(&self, element: usize) -> impl Iterator<Item = Slot> + use<> {
        (0..self.fields(element).len()).map(move |field| Slot { element, field })
    }

    pub(super) fn field(&self, slot: Slot) -> &'c Field {
        &self.fields(slot.element)[slot.field]
    }

    /// The edge that gives the node of an element a value.
    pub(super) fn value_edge(&self, slot: Slot, value: Expr) -> Item {
        let label = self
            .sort_name(slot.element)
            .respelt(&*self.field(slot).label);
        edge(label, [self.names[slot.element].clone()], []).with_value(value)
    }
}

pub(super) fn equality(one: Expr, other: Expr) -> Expr {
    Expr::binary(one, Operator::Equal, other)
}

/// The expressions that `expression` is made of and that see the same names.
pub(super) fn operands(expression: &Expr) -> &[Expr] {
    match expression {
        Expr::Not(inner) => std::slice::from_ref(inner),
        Expr::Binary(_, parts) => &parts[..],
        Expr::Call(_, arguments) | Expr::Condition(_, arguments) => arguments,
        _ => &[],
    }
}

pub(super) fn has_aggregate(expression: &Expr) -> bool {
    matches!(expression, Expr::Fold(..)) || operands(expression).iter().any(has_aggregate)
}

#[derive(Clone)]
struct Variable {
    /// What it stands for in the encoded rule.
    meaning: Expr,
    value_type: ValueType,
}

/// A value that is matched already, and must also be equal to an expression as it is written.
pub(super) type Constraint<'a> = (Slot, &'a Expr);

#[derive(Clone)]
pub(super) struct Values {
    /// What each value that a pattern matches is equal to. Each is matched once, since an injective
    /// match could not find it again.
    pub(super) matched: BTreeMap<Slot, Expr>,
    variables: FxHashMap<Name, Variable>,
    parameters: Vec<Name>,
}

impl Values {
    /// Before any pattern, in a rule whose wildcards stand for these `labels`.
    pub(super) fn new(parameters: Vec<Name>, labels: &[(Name, Name)]) -> Self {
        let variables = labels.iter().map(|(name, label)| {
            let meaning = Expr::Value(Value::from(label.clone()));
            let value_type = ValueType::Text;
            (
                name.clone(),
                Variable {
                    meaning,
                    value_type,
                },
            )
        });
        Self {
            matched: BTreeMap::new(),
            variables: variables.collect(),
            parameters,
        }
    }

    /// What the variable with this name stands for, if there is one.
    pub(super) fn meaning(&self, name: &Name) -> Option<&Expr> {
        self.variables.get(name).map(|variable| &variable.meaning)
    }

    /// Adds the values of a pattern, and returns what they must satisfy besides.
    pub(super) fn bind<'a>(&mut self, pattern: &Pattern<'a>) -> Result<Vec<Constraint<'a>>, Fault> {
        let scope = &pattern.scope;
        let mut all = Vec::new();
        for &(element, item) in &pattern.items {
            all.extend(
                scope
                    .slots(scope.presentation.find(element))
                    .zip(&item.values),
            );
        }
        // A call replaces a parameter by its name, so that name must be the one that stays.
        all.sort_by_key(
            |(_, value)| !matches!(value, Expr::Name(name) if self.parameters.contains(name)),
        );
        // Variables come first, since an expression may use one from anywhere in the pattern.
        all.retain(|&(slot, value)| !self.bind_variable(scope, slot, value));
        let mut constraints = Vec::new();
        for (slot, value) in all {
            // An aggregate must see all values that the pattern matches, so it is translated later.
            if self.matched.contains_key(&slot) || has_aggregate(value) {
                self.read(scope, slot);
                constraints.push((slot, value));
            } else {
                let value = self.checked(scope, slot, value)?;
                self.matched.insert(slot, value);
            }
        }
        Ok(constraints)
    }

    /// Whether `value` is `_` or a new variable, which is then bound.
    fn bind_variable(&mut self, scope: &Scope<'_>, slot: Slot, value: &Expr) -> bool {
        let Expr::Name(name) = value else {
            return false;
        };
        if &**name == "_" {
            return true;
        }
        if self.variables.contains_key(name)
            || (self.parameters.contains(name) && self.matched.contains_key(&slot))
        {
            return false;
        }
        let meaning = self
            .matched
            .entry(slot)
            .or_insert_with(|| value.clone())
            .clone();
        let value_type = scope.field(slot).value_type;
        self.variables.insert(
            name.clone(),
            Variable {
                meaning,
                value_type,
            },
        );
        true
    }

    /// What a value of the left side is equal to. From now on it is matched.
    pub(super) fn read(&mut self, scope: &Scope<'_>, slot: Slot) -> Expr {
        let mut name = format!("{}.{}", scope.names[slot.element], scope.field(slot).name);
        while self.variables.contains_key(name.as_str())
            || scope.names.iter().any(|own| **own == *name)
        {
            name.push('\'');
        }
        self.matched
            .entry(slot)
            .or_insert_with(|| Expr::Name(name.into()))
            .clone()
    }

    /// The [translation](Self::translate) of an expression that must have the type of `slot`.
    pub(super) fn checked(
        &self,
        scope: &Scope<'_>,
        slot: Slot,
        expression: &Expr,
    ) -> Result<Expr, Fault> {
        self.check_type(scope, slot, expression)?;
        self.translate(scope, expression)
    }

    /// Fails if `expression` is known not to fit `slot`. What is not known is checked in each step.
    pub(super) fn check_type(
        &self,
        scope: &Scope<'_>,
        slot: Slot,
        expression: &Expr,
    ) -> Result<(), Fault> {
        let Some(found) = self.type_of(expression)? else {
            return Ok(());
        };
        let checked = scope.field(slot).check(found);
        checked.map_err(|misfit| misfit.at(&scope.subject(slot.element)))
    }

    /// `None` if only its evaluation can tell.
    fn type_of(&self, expression: &Expr) -> Result<Option<ValueType>, Fault> {
        use Operator::{Add, Divide, Join, Multiply, Remainder, Subtract};
        Ok(match expression {
            Expr::Value(value) => Some(ValueType::of(value)),
            Expr::Name(name) => self.type_of_name(name)?,
            // Arithmetic on other types is an error when it is computed.
            Expr::Binary(operator @ (Add | Subtract | Multiply | Divide | Remainder), parts) => {
                match (self.type_of(&parts[0])?, self.type_of(&parts[1])?) {
                    (Some(ValueType::Real), _) | (_, Some(ValueType::Real)) => {
                        Some(ValueType::Real)
                    }
                    (Some(ValueType::List), _) | (_, Some(ValueType::List)) => None,
                    (one, other) if *operator == Add => one.and(other),
                    (one, other) => one.and(other).map(|_| ValueType::Int),
                }
            }
            Expr::Binary(Join, _) => Some(ValueType::List),
            Expr::Truth(_)
            | Expr::Not(_)
            | Expr::Binary(..)
            | Expr::Path(..)
            | Expr::Condition(..) => Some(ValueType::Bool),
            Expr::Call(function, arguments) => self.type_of_call(*function, arguments)?,
            _ => None,
        })
    }

    fn type_of_name(&self, name: &Name) -> Result<Option<ValueType>, Fault> {
        match self.variables.get(name) {
            Some(variable) => Ok(Some(variable.value_type)),
            None if self.parameters.contains(name) => Ok(None),
            None => {
                let hint = Hint::among(name, self.variables.keys());
                Err(SchemaMistake::Unbound(name.clone(), hint).at(name))
            }
        }
    }

    fn type_of_call(
        &self,
        function: Function,
        arguments: &[Expr],
    ) -> Result<Option<ValueType>, Fault> {
        use Function as F;
        Ok(match function {
            F::Int | F::Length | F::Letters | F::Indegree | F::Outdegree => Some(ValueType::Int),
            F::JavaLength | F::JavaIndex | F::JavaCompare => Some(ValueType::Int),
            F::Real | F::JavaFloat | F::Exp | F::Log | F::Pow => Some(ValueType::Real),
            F::JavaSubstring | F::JavaString => Some(ValueType::Text),
            F::String | F::Substring | F::Sort => Some(ValueType::Text),
            F::Is | F::Distinct => Some(ValueType::Bool),
            F::Abs | F::Wrap | F::Min | F::Max | F::If => {
                let operands = arguments.iter().rev().take(2);
                let types: Vec<_> = operands
                    .map(|operand| self.type_of(operand))
                    .try_collect()?;
                types.into_iter().all_equal_value().ok().flatten()
            }
            _ => None,
        })
    }

    /// The node and the body of an element of a pattern. One that is an edge has `_` for each value that is not matched.
    pub(super) fn items(
        &self,
        scope: &Scope<'_>,
        element: usize,
    ) -> impl Iterator<Item = Item> + use<> {
        let mut body = scope.body(element);
        if let Some(edge) = body.as_mut().filter(|_| !scope.has_node(element)) {
            let value = |slot: Slot| {
                self.matched
                    .get(&slot)
                    .cloned()
                    .unwrap_or_else(|| "_".into())
            };
            edge.values = scope.slots(element).map(value).collect();
        }
        scope.node(element).into_iter().chain(body)
    }
}
