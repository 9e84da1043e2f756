//! The two sides of an AGG rule.

use dpo_hypergraph::{Clause, Expr};
use itertools::Itertools;

use super::conditions::Conditions;
use super::graphs::{Object, objects, preimages};
use super::scope::Scope;
use super::types::{Attribute, Types};
use crate::grammars::infix::Infix;
use crate::text::Parsed;
use crate::text::xml::Element;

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
