//! The objects and variables of an AGG rule that are known so far.

use dpo_hypergraph::{Clause, Expr, Function, Name, ValueType};
use rustc_hash::FxHashMap;

use super::declarations::Unset;
use super::graphs::{Field, Object};
use super::java::{self, Java, Typed, Variables};
use super::types::Attribute;
use crate::grammars::logic::{call, equal, named};
use crate::text::Parsed;

/// A node or an edge that is matched.
#[derive(Clone)]
pub(super) struct Matched {
    pub(super) name: Name,
    pub(super) type_name: Name,
    pub(super) ends: Option<[Name; 2]>,
    pub(super) is_on_left: bool,
}

/// What the left side, and the conditions so far, have matched.
#[derive(Clone, Default)]
pub(super) struct Scope<'a> {
    /// For each object of the last graph.
    pub(super) names: Vec<Name>,
    pub(super) matched: Vec<Matched>,
    /// By the name of an object and the id of an attribute.
    values: FxHashMap<(Name, &'a str), Expr>,
    pub(super) variables: Variables,
}

impl<'a> Scope<'a> {
    pub(super) fn find(&self, name: &Name) -> Option<&Matched> {
        self.matched.iter().find(|own| own.name == *name)
    }

    /// The id of `object`, with primes if that is taken. Only files that AGG did not write repeat ids.
    pub(super) fn fresh_name(&self, object: &Object<'_>) -> Name {
        let mut name = Name::from(object.id);
        while self.find(&name).is_some() || self.names.contains(&name) {
            name = format!("{name}'").into();
        }
        name
    }

    /// Enters the next object of the last graph as one that is not yet matched.
    pub(super) fn add(&mut self, object: &Object<'_>, type_name: &Name, is_on_left: bool) {
        let name = self.fresh_name(object);
        self.names.push(name.clone());
        self.matched.push(Matched {
            name,
            type_name: type_name.clone(),
            ends: object
                .ends
                .map(|ends| ends.map(|end| self.names[end].clone())),
            is_on_left,
        });
    }

    /// The value of an attribute, if it is matched.
    pub(super) fn value(&self, name: &Name, attribute: &Attribute<'a>) -> Option<&Expr> {
        self.values.get(&(name.clone(), attribute.id))
    }

    pub(super) fn computed(
        &self,
        stated: &Java,
        attribute: &Attribute<'_>,
        object: &Object<'_>,
    ) -> Parsed<Typed> {
        let value = java::translate(stated, &self.variables)
            .and_then(|value| value.converted(attribute.java_type));
        value.map_err(|refusal| object.element.unsupported(refusal))
    }

    /// Matches all attributes of an edge, and those of a node that are stated or `wanted`. Returns the
    /// values of those that were not yet matched.
    pub(super) fn bind(
        &mut self,
        name: &Name,
        object: &Object<'a>,
        wanted: impl Fn(&Attribute<'a>) -> bool,
    ) -> Vec<Option<Expr>> {
        let mut values = Vec::new();
        for field in &object.fields {
            let is_needed = !object.is_node() || field.stated.is_some() || wanted(&field.attribute);
            let key = (name.clone(), field.attribute.id);
            let is_new = is_needed && !self.values.contains_key(&key);
            if is_new {
                self.values.insert(key.clone(), self.pattern(name, field));
            }
            if let Some(Java::Name(variable)) = &field.stated {
                let value = Typed::new(self.values[&key].clone(), field.attribute.java_type);
                self.variables.entry(variable.clone()).or_insert(value);
            }
            values.push(is_new.then(|| self.values[&key].clone()));
        }
        values
    }

    /// The constant or the variable that matches a field.
    fn pattern(&self, name: &Name, field: &Field<'_>) -> Expr {
        let value_type = field.attribute.java_type.value_type();
        match &field.stated {
            Some(Java::Literal(value)) if ValueType::of(value) == value_type => {
                value.clone().into()
            }
            Some(Java::Name(variable)) => match self.variables.get(variable) {
                Some(known) => known.clone().into_value(),
                // A variable must not be taken for a node, or for a wildcard.
                None if variable == "_" || self.find(&Name::from(&**variable)).is_some() => {
                    named(format!("{variable}."))
                }
                None => named(variable),
            },
            _ => named(format!("{name}.{}", field.attribute.name)),
        }
    }

    /// The tests that the attributes of a bound object are as stated, where its items do not say so.
    pub(super) fn tests(
        &self,
        name: &Name,
        object: &Object<'a>,
        unset: &Unset<'_>,
    ) -> Parsed<Vec<Clause>> {
        let mut tests = Vec::new();
        for Field { attribute, stated } in &object.fields {
            let Some((stated, own)) = stated.as_ref().zip(self.value(name, attribute)) else {
                continue;
            };
            let wanted = self.computed(stated, attribute, object)?;
            if wanted.clone().into_value() != *own {
                tests.push(wanted.into_test(|wanted| equal(own.clone(), wanted)));
            } else if !object.is_node() && unset.has(attribute) {
                // Not even a variable matches where there is no value.
                let value_type = attribute.java_type.value_type().to_string();
                tests.push(call(Function::Is, [own.clone(), named(value_type)]));
            }
        }
        Ok(tests.into_iter().map(Clause::When).collect())
    }
}
