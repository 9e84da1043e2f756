//! The values that a rule reads, and the types of its expressions.

use std::collections::BTreeMap;

use dpo_hypergraph::{Expr, Item, Name, Operator, edge};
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
        if let Some(found) = self.type_of(expression)? {
            field
                .value_type
                .check(found, &field.name)
                .map_err(|cause| (scope.fault(slot.0, "").0, cause))?;
        }
        Ok(self.renamed(scope, expression))
    }

    /// `None` if it is no value, which the hypergraph grammar reports.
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
            // A sum of two types is an error when it is computed, and so is other arithmetic on strings.
            Expr::Binary(Operator::Add, parts) => {
                self.type_of(&parts[0])?.and(self.type_of(&parts[1])?)
            }
            Expr::Binary(
                Operator::Subtract | Operator::Multiply | Operator::Divide | Operator::Remainder,
                _,
            ) => Some(ValueType::Int),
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
