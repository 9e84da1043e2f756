//! The nodes and variables of an AGG rule that are known so far.

use super::graphs::Object;
use super::java;
use super::java::Variables;
use super::types::Attribute;
use crate::grammars::infix::Infix;
use crate::grammars::logic::{equal, named};
use crate::text::Parsed;
use dpo_hypergraph::{Clause, Expr, Item, Name};
use rustc_hash::FxHashMap;

/// What the left side, and the conditions so far, have matched.
#[derive(Clone, Default)]
pub(super) struct Scope<'a> {
    /// For each object of the last graph, by its id, its name.
    pub(super) names: FxHashMap<&'a str, Name>,
    taken: Vec<Name>,
    /// By the name of an object and the id of an attribute.
    pub(super) fields: FxHashMap<(Name, &'a str), Expr>,
    pub(super) variables: Variables,
}

impl<'a> Scope<'a> {
    /// Names the objects of a graph: after their first preimages, or else by their ids.
    pub(super) fn enter(&mut self, objects: &[Object<'a>], preimages: &[Vec<&'a str>]) {
        let name = |(object, origins): (&Object<'a>, &Vec<&str>)| {
            let mut name = Name::from(object.id);
            while self.taken.contains(&name) {
                name = format!("{name}'").into();
            }
            (
                object.id,
                origins
                    .first()
                    .map_or(name, |origin| self.names[origin].clone()),
            )
        };
        self.names = objects.iter().zip(preimages).map(name).collect();
        self.taken.extend(self.names.values().cloned());
    }

    pub(super) fn items(&self, object: &Object<'_>, values: Vec<Option<Expr>>) -> Vec<Item> {
        object.items(&|id| self.names[id].clone(), values)
    }

    pub(super) fn computed(
        &self,
        object: &Object<'_>,
        attribute: &Attribute<'_>,
        stated: &Infix,
    ) -> Parsed<Expr> {
        let value = java::translate(stated, &self.variables)
            .and_then(|value| java::converted(value, attribute.java_type));
        value.map_err(|refusal| object.element.unsupported(refusal))
    }

    /// Matches those attributes of `object` that are stated or `wanted`, and not yet matched. Returns a value for each of them.
    pub(super) fn bind(
        &mut self,
        object: &Object<'a>,
        wanted: impl Fn(usize) -> bool,
    ) -> Vec<Option<Expr>> {
        let name = &self.names[object.id];
        let mut values = Vec::new();
        for (index, (attribute, stated)) in object.attributes.iter().enumerate() {
            let key = (name.clone(), attribute.id);
            let is_new = !self.fields.contains_key(&key) && (stated.is_some() || wanted(index));
            if is_new {
                let value = match stated {
                    Some(Infix::Literal(value))
                        if dpo_hypergraph::ValueType::of(value)
                            == attribute.java_type.value_type() =>
                    {
                        value.clone().into()
                    }
                    Some(Infix::Name(variable)) => self
                        .variables
                        .get(variable)
                        .map_or_else(|| named(variable), |known| known.0.clone()),
                    _ => named(format!("{name}.{}", attribute.name)),
                };
                self.fields.insert(key.clone(), value);
            }
            if let Some(Infix::Name(variable)) = stated {
                self.variables
                    .entry(variable.clone())
                    .or_insert_with(|| (self.fields[&key].clone(), attribute.java_type));
            }
            values.push(is_new.then(|| self.fields[&key].clone()));
        }
        values
    }

    /// The tests that the attributes of `objects` are as stated, where their edges do not say so.
    pub(super) fn tests(&self, objects: &[Object<'a>]) -> Parsed<Vec<Clause>> {
        let mut tests = Vec::new();
        for object in objects {
            for (attribute, stated) in &object.attributes {
                let Some(stated) = stated else {
                    continue;
                };
                let wanted = self.computed(object, attribute, stated)?;
                let own = &self.fields[&(self.names[object.id].clone(), attribute.id)];
                if *own != wanted {
                    tests.push(Clause::When(equal(own.clone(), wanted)));
                }
            }
        }
        Ok(tests)
    }
}
