//! The two sides of an AGG rule.

use dpo_hypergraph::{Clause, Expr, Item, Name};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::conditions::Conditions;
use super::graphs::{Object, objects, preimages};
use super::java::{self, Variables};
use super::types::{Attribute, Types};
use crate::grammars::infix::Infix;
use crate::grammars::logic::{equal, named};
use crate::text::Parsed;
use crate::text::xml::Element;

/// What the left side, and the conditions so far, have matched.
#[derive(Clone, Default)]
pub(super) struct Scope<'a> {
    /// For each object of the last graph, by its id, its name.
    pub(super) names: FxHashMap<&'a str, Name>,
    taken: Vec<Name>,
    /// By the name of an object and the id of an attribute.
    fields: FxHashMap<(Name, &'a str), Expr>,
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

    fn computed(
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

pub(super) fn clauses<'a>(
    rule: Element<'a>,
    types: &mut Types<'a>,
    with_nacs: bool,
) -> Parsed<Vec<Clause>> {
    rule.only(&[
        "Graph",
        "Morphism",
        "ApplCondition",
        "TaggedValue",
        "Parameter",
    ])?;
    let mut side = |place: usize, kind: &str| {
        let unmarked = rule
            .all("Graph")
            .nth(place)
            .filter(|graph| graph.get("kind").is_none());
        let graph = rule
            .all("Graph")
            .find(|graph| graph.get("kind") == Some(kind))
            .or(unmarked);
        objects(
            graph.ok_or_else(|| rule.error(format!("the rule has no {kind}")))?,
            types,
        )
    };
    let [left, right] = [side(0, "LHS")?, side(1, "RHS")?];
    let origins = preimages(rule.child("Morphism")?, &left, &right, types)?;
    let image = |object: &Object<'_>| {
        right
            .iter()
            .zip(&origins)
            .find(|(_, own)| own.contains(&object.id))
            .map(|(image, _)| image)
    };

    let mut scope = Scope::default();
    scope.enter(&left, &vec![Vec::new(); left.len()]);
    let mut matched = Vec::new();
    for object in &left {
        if image(object).is_some_and(|image| image.type_name != object.type_name) {
            return Err(object
                .element
                .unsupported("rules that change the type of a node"));
        }
        if image(object).is_none() && object.ends.is_none() {
            types.allow_deleting(&object.type_name);
        }
        let is_wanted = |index: usize| {
            object.ends.is_some()
                || image(object).is_none_or(|image| image.attributes[index].1.is_some())
        };
        let values = scope.bind(object, is_wanted);
        matched.extend(scope.items(object, values));
    }

    let mut after = scope.clone();
    after.enter(&right, &origins);
    let mut kept = Vec::new();
    let mut created = Vec::new();
    let mut merges = Vec::new();
    for (object, origins) in right.iter().zip(&origins) {
        if origins.len() > 1 && !object.attributes.is_empty() {
            return Err(object.element.unsupported("merging nodes with attributes"));
        }
        let value = |(attribute, stated): &(Attribute<'a>, Option<Infix>)| match stated {
            Some(stated) => after.computed(object, attribute, stated).map(Some),
            None if origins.is_empty() => Ok(Some(object.default_value(attribute))),
            None => Ok(after
                .fields
                .get(&(after.names[object.id].clone(), attribute.id))
                .cloned()),
        };
        let values: Vec<Option<Expr>> = object.attributes.iter().map(value).try_collect()?;
        if origins.is_empty() {
            created.extend(after.items(object, values.clone()));
        }
        for origin in left.iter().filter(|origin| origins.contains(&origin.id)) {
            for item in scope.items(origin, values.clone()) {
                match matched.iter().position(|old| *old == item) {
                    Some(index) => kept.push(matched.remove(index)),
                    None => created.push(item),
                }
            }
        }
        merges.extend(origins.iter().skip(1).map(|other| {
            Clause::Merge(scope.names[origins[0]].clone(), scope.names[other].clone())
        }));
    }

    let listed = [
        (kept, Clause::Keep as fn(_) -> _),
        (matched, Clause::Delete),
        (created, Clause::Create),
    ];
    let mut clauses = listed
        .into_iter()
        .filter(|(items, _)| !items.is_empty())
        .map(|(items, clause)| clause(items))
        .collect_vec();
    clauses.extend(merges);
    clauses.extend(scope.tests(&left)?);
    clauses.extend(Conditions::of_rule(rule, &left, &scope, types, with_nacs)?);
    Ok(clauses)
}
