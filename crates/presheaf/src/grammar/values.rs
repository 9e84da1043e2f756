//! The values that a rule reads, and the types of its expressions.

use std::collections::BTreeMap;

use dpo_hypergraph::{Expr, Function, Item, Name, Operator, edge};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Fault;
use super::scope::Scope;
use crate::ValueType;
use crate::named::Field;

/// An element, and the number of one of its values.
pub(super) type Slot = (usize, usize);

pub(super) fn fields(scope: &Scope, element: usize) -> &[Field] {
    &scope.encoding().sorts[scope.presentation.sort(element)].fields
}

pub(super) fn equality(one: Expr, other: Expr) -> Expr {
    Expr::binary(one, Operator::Equal, other)
}

/// The edge that gives the node of an element a value.
pub(super) fn value_edge(scope: &Scope, (element, field): Slot, value: Expr) -> Item {
    edge(
        fields(scope, element)[field].label.clone(),
        [scope.names[element].clone()],
        [],
    )
    .with_value(value)
}

#[derive(Clone, Default)]
pub(super) struct Values {
    /// What each value that a pattern matches is equal to. Each is matched once, since an injective
    /// match could not find it again.
    pub(super) matched: BTreeMap<Slot, Expr>,
    /// What each variable stands for, and its type.
    variables: FxHashMap<Name, (Expr, ValueType)>,
}

impl Values {
    /// Adds the values of a pattern, and returns the tests that they also need.
    pub(super) fn bind(
        &mut self,
        scope: &mut Scope,
        items: &[(usize, &Item)],
    ) -> Result<Vec<Expr>, Fault> {
        let mut all = Vec::new();
        for &(element, item) in items {
            let element = scope.presentation.find(element);
            all.extend(
                item.values
                    .iter()
                    .enumerate()
                    .map(|(field, value)| ((element, field), value)),
            );
        }
        // Variables come first, since an expression may use one from anywhere in the pattern.
        let mut rest = Vec::new();
        for (slot, value) in all {
            match value {
                Expr::Name(name) if &**name == "_" => {}
                Expr::Name(name) if !self.variables.contains_key(name) => {
                    let meaning = self.matched.entry(slot).or_insert_with(|| value.clone());
                    self.variables.insert(
                        name.clone(),
                        (meaning.clone(), fields(scope, slot.0)[slot.1].value_type),
                    );
                }
                _ => rest.push((slot, value)),
            }
        }
        let mut tests = Vec::new();
        for (slot, value) in rest {
            let value = self.checked(scope, slot, value)?;
            match self.matched.get(&slot) {
                Some(old) => tests.push(equality(old.clone(), value)),
                None => _ = self.matched.insert(slot, value),
            }
        }
        Ok(tests)
    }

    /// What a value of the left side is equal to. From now on it is matched.
    pub(super) fn read(&mut self, scope: &Scope, slot: Slot) -> Expr {
        let mut name = format!(
            "{}.{}",
            scope.names[slot.0],
            fields(scope, slot.0)[slot.1].name
        );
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

    /// `expression` in the names of the encoded rule.
    pub(super) fn renamed(&self, scope: &mut Scope, expression: &Expr) -> Expr {
        match expression {
            Expr::Name(name) => match self.variables.get(name) {
                Some((meaning, _)) => meaning.clone(),
                None => Expr::Name(
                    scope
                        .refer(name)
                        .map_or_else(|| name.clone(), |element| scope.node_name(element)),
                ),
            },
            Expr::Not(inner) => Expr::Not(Box::new(self.renamed(scope, inner))),
            Expr::Binary(operator, parts) => Expr::binary(
                self.renamed(scope, &parts[0]),
                *operator,
                self.renamed(scope, &parts[1]),
            ),
            Expr::Call(Function::Is, arguments) => Expr::Call(
                Function::Is,
                arguments
                    .iter()
                    .enumerate()
                    .map(|(place, argument)| {
                        if place == 0 {
                            self.renamed(scope, argument)
                        } else {
                            argument.clone()
                        }
                    })
                    .collect(),
            ),
            Expr::Call(function, arguments) => Expr::Call(
                *function,
                arguments
                    .iter()
                    .map(|argument| self.renamed(scope, argument))
                    .collect(),
            ),
            other => other.clone(),
        }
    }

    /// The same, for an expression that must have the type of `slot`.
    pub(super) fn checked(
        &self,
        scope: &mut Scope,
        slot: Slot,
        expression: &Expr,
    ) -> Result<Expr, Fault> {
        let field = &fields(scope, slot.0)[slot.1];
        // What may have any type fits only a list.
        let found = self.type_of(expression)?.unwrap_or(ValueType::List);
        crate::schema::check_type(field.value_type, found, &field.name)
            .map_err(|cause| (scope.fault(slot.0, "").0, cause))?;
        Ok(self.renamed(scope, expression))
    }

    /// `None` if only its evaluation can tell.
    fn type_of(&self, expression: &Expr) -> Result<Option<ValueType>, Fault> {
        Ok(match expression {
            Expr::Value(value) => Some(ValueType::of(value)),
            Expr::Name(name) => match self.variables.get(name) {
                Some(&(_, value_type)) => Some(value_type),
                None => {
                    return Err((
                        name.clone(),
                        format!(
                            "`{name}` is not a value that a pattern binds{}",
                            name.suggest(self.variables.keys())
                        ),
                    ));
                }
            },
            Expr::Truth(_) => Some(ValueType::Bool),
            // Arithmetic on other types is an error when it is computed.
            Expr::Binary(
                operator @ (Operator::Add
                | Operator::Subtract
                | Operator::Multiply
                | Operator::Divide
                | Operator::Remainder),
                parts,
            ) => match (self.type_of(&parts[0])?, self.type_of(&parts[1])?) {
                (Some(ValueType::Real), _) | (_, Some(ValueType::Real)) => Some(ValueType::Real),
                (Some(ValueType::List), _) | (_, Some(ValueType::List)) => None,
                (one, other) if *operator == Operator::Add => one.and(other),
                (one, other) => one.and(other).map(|_| ValueType::Int),
            },
            Expr::Binary(Operator::Join, _) => Some(ValueType::List),
            Expr::Not(_) | Expr::Binary(..) => Some(ValueType::Bool),
            Expr::Call(Function::Int | Function::Length | Function::Letters, _) => {
                Some(ValueType::Int)
            }
            Expr::Call(Function::Real, _) => Some(ValueType::Real),
            Expr::Call(Function::String | Function::Substring, _) => Some(ValueType::Text),
            Expr::Call(Function::Is | Function::Distinct, _) => Some(ValueType::Bool),
            Expr::Call(
                Function::Abs | Function::Wrap | Function::Min | Function::Max | Function::If,
                arguments,
            ) => {
                let operands = arguments
                    .iter()
                    .rev()
                    .take(2)
                    .map(|operand| self.type_of(operand));
                operands
                    .collect::<Result<Vec<_>, _>>()?
                    .into_iter()
                    .all_equal_value()
                    .ok()
                    .flatten()
            }
            _ => None,
        })
    }

    /// The values of an element that is one edge: a wildcard for each that is not matched.
    pub(super) fn inline(&self, scope: &Scope, element: usize) -> Vec<Expr> {
        let value = |field: usize| {
            self.matched
                .get(&(element, field))
                .cloned()
                .unwrap_or_else(|| "_".into())
        };
        (0..fields(scope, element).len()).map(value).collect()
    }
}
