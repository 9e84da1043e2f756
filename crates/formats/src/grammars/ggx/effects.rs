//! From the two sides of an AGG rule to what it keeps, deletes and creates.

use dpo_hypergraph::{Clause, Expr, Item, Name, Quantifier, node};
use itertools::Itertools;

use super::Context;
use super::graphs::{Object, attribute_item};
use super::java::{self, Java};
use super::quotients::Quotient;
use super::rule::{Role, Rule};
use super::scope::Scope;
use super::types::{Attribute, Kind};
use crate::grammars::logic::{equal, named};
use crate::text::Parsed;

/// The objects of the right side that have one image in the result.
struct Class {
    members: Vec<usize>,
    /// The objects of the left side that become it, one for each image in the graph.
    origins: Vec<usize>,
}

struct Effects<'e, 'a> {
    context: &'e Context<'e, 'a>,
    rule: &'e Rule<'a>,
    quotient: &'e Quotient,
    scope: Scope<'a>,
    kept: Vec<Item>,
    deleted: Vec<Item>,
    created: Vec<Item>,
    others: Vec<Clause>,
}

/// The clauses of `rule` at the matches that identify as `quotient` does, but for its conditions, and what they match.
pub(super) fn clauses<'a>(
    rule: &Rule<'a>,
    quotient: &Quotient,
    context: &Context<'_, 'a>,
) -> Parsed<(Vec<Clause>, Scope<'a>)> {
    check(rule)?;
    let mut effects = Effects {
        context,
        rule,
        quotient,
        scope: Scope::default(),
        kept: Vec::new(),
        deleted: Vec::new(),
        created: Vec::new(),
        others: Vec::new(),
    };
    let classes = surviving_classes(rule, quotient);
    effects.add_parameters(Role::Input)?;
    effects.add_left_side(&classes)?;
    let scope = effects.scope.clone();
    effects.add_parameters(Role::Saved)?;
    effects.add_right_side(&classes)?;
    let listed = [
        (effects.kept, Clause::Keep as fn(_) -> _),
        (effects.deleted, Clause::Delete),
        (effects.created, Clause::Create),
    ];
    let listed = listed.into_iter().filter(|(items, _)| !items.is_empty());
    let clauses = listed
        .map(|(items, clause)| clause(items))
        .chain(effects.others);
    Ok((clauses.collect(), scope))
}

fn check(rule: &Rule<'_>) -> Parsed<()> {
    for (object, image) in rule.left.objects.iter().zip(&rule.mapping) {
        if image.is_some_and(|image| rule.right.objects[image].type_name != object.type_name) {
            return Err(object
                .element
                .unsupported("rules that change the type of a node"));
        }
        let mut stated = object.fields.iter().flat_map(|field| &field.stated);
        if !stated.all(|stated| matches!(stated, Java::Literal(_) | Java::Name(_))) {
            return Err(object
                .element
                .unsupported("expressions on the left side, which AGG never matches"));
        }
    }
    Ok(())
}

/// The right side, glued as the match glues the left. Deletion wins over keeping, and spreads to edges.
fn surviving_classes(rule: &Rule<'_>, quotient: &Quotient) -> Vec<Class> {
    let images = |first: usize| {
        let members = quotient
            .iter()
            .positions(move |member| member.first == first);
        members.map(|member| rule.mapping[member])
    };
    let mut colours = (0..rule.right.objects.len()).collect_vec();
    for first in 0..quotient.len() {
        for (one, other) in images(first).flatten().tuple_windows() {
            let [lost, won] = [
                colours[one].max(colours[other]),
                colours[one].min(colours[other]),
            ];
            colours
                .iter_mut()
                .filter(|own| **own == lost)
                .for_each(|own| *own = won);
        }
    }
    // Nodes come first, so their fate is known before that of their edges.
    let mut survivors: Vec<usize> = Vec::new();
    let mut classes = Vec::new();
    for colour in colours.iter().copied().unique() {
        let members = colours.iter().positions(|&own| own == colour).collect_vec();
        let mapped = rule
            .mapping
            .iter()
            .positions(|image| image.is_some_and(|image| colours[image] == colour));
        let origins = mapped
            .map(|origin| quotient[origin].first)
            .unique()
            .collect_vec();
        let mut ends = rule.right.objects[colour].ends.into_iter().flatten();
        if ends.all(|end| survivors.contains(&end))
            && origins
                .iter()
                .all(|&first| images(first).all(|image| image.is_some()))
        {
            survivors.extend(&members);
            classes.push(Class { members, origins });
        }
    }
    classes
}

impl<'a> Effects<'_, 'a> {
    /// Gives the variables with this role their saved values, unless they are bound.
    fn add_parameters(&mut self, role: Role) -> Parsed<()> {
        for parameter in self.rule.parameters.iter().filter(|own| own.role == role) {
            let value = java::translate(&parameter.value, &self.scope.variables);
            let value = value.map_err(|refusal| self.rule.element.unsupported(refusal))?;
            self.scope
                .variables
                .entry(parameter.name.into())
                .or_insert(value);
        }
        Ok(())
    }

    /// Lists all of the left side as deleted. The right side takes back what it keeps.
    fn add_left_side(&mut self, classes: &[Class]) -> Parsed<()> {
        let (rule, unset) = (self.rule, self.context.unset);
        for (place, (object, member)) in rule.left.objects.iter().zip(self.quotient).enumerate() {
            if member.first == place {
                self.scope.add(object, &member.type_name, true);
            } else {
                self.scope
                    .names
                    .push(self.scope.names[member.first].clone());
            }
        }
        for (place, (object, member)) in rule.left.objects.iter().zip(self.quotient).enumerate() {
            let name = self.scope.names[place].clone();
            let is_kept = classes
                .iter()
                .any(|class| class.origins.contains(&member.first));
            let image = rule.mapping[place]
                .filter(|_| is_kept)
                .map(|image| &rule.right.objects[image]);
            let is_removed =
                |own: &Attribute<'a>| image.is_none_or(|image| image.stated(own).is_some());
            let values = self
                .scope
                .bind(&name, object, |own| is_removed(own) && !unset.has(own));
            let mut items = object.items(&name, &self.scope.names, values);
            if member.first != place {
                items.remove(0);
            } else if object.is_node() {
                items[0].sort = member.type_name.clone();
            }
            self.deleted.extend(items);
            self.others.extend(self.scope.tests(&name, object, unset)?);
        }
        Ok(())
    }

    fn add_right_side(&mut self, classes: &[Class]) -> Parsed<()> {
        let right = &self.rule.right.objects;
        let mut names = vec![Name::default(); right.len()];
        for class in classes {
            let object = &right[class.members[0]];
            let name = match class.origins.first() {
                Some(&origin) => self.scope.names[origin].clone(),
                None => self.scope.fresh_name(object),
            };
            for &member in &class.members {
                names[member] = name.clone();
            }
            if class.origins.is_empty() {
                let values = object
                    .fields
                    .iter()
                    .map(|field| self.assigned(class, &field.attribute));
                let values = values.try_collect()?;
                self.created.extend(object.items(&name, &names, values));
            } else if object.is_node() {
                self.keep_node(class, object)?;
            } else {
                self.keep_edge(class)?;
            }
        }
        Ok(())
    }

    /// The value that the right side gives an attribute. If it gives several, AGG needs them to be equal.
    fn assigned(&mut self, class: &Class, attribute: &Attribute<'a>) -> Parsed<Option<Expr>> {
        let mut first: Option<Expr> = None;
        for object in class
            .members
            .iter()
            .map(|&member| &self.rule.right.objects[member])
        {
            if let Some(stated) = object.stated(attribute) {
                let value = self.scope.computed(stated, attribute, object)?.into_value();
                let first = first.get_or_insert_with(|| value.clone());
                if *first != value {
                    self.others.push(Clause::When(equal(first.clone(), value)));
                }
            }
        }
        Ok(first)
    }

    fn keep_node(&mut self, class: &Class, object: &Object<'a>) -> Parsed<()> {
        let types = self.context.types;
        let name = self.scope.names[class.origins[0]].clone();
        for &origin in &class.origins {
            let own = self.scope.names[origin].clone();
            let sort = &self.quotient[origin].type_name;
            let has_attributes = |sort| types.attributes_of(Kind::Node, sort).next().is_some();
            if class.origins.len() > 1 && types.common(sort, sort).into_iter().any(has_attributes) {
                return Err(object.element.unsupported("merging nodes with attributes"));
            }
            self.add_result(node(own.clone()).of_sort(sort.clone()));
            if own != name {
                self.others.push(Clause::Merge(name.clone(), own));
            }
        }
        let quotient = self.quotient;
        for attribute in types.attributes_of(Kind::Node, &quotient[class.origins[0]].type_name) {
            let old = self.scope.value(&name, attribute).cloned();
            let new = self.assigned(class, attribute)?;
            if old.is_none() && new.is_some() {
                // It may have had no value.
                let any = Clause::Delete(vec![attribute_item(attribute, &name, named("_"))]);
                self.others
                    .push(Clause::Block(Quantifier::Forall, vec![any]));
            }
            if let Some(value) = new.or(old) {
                self.add_result(attribute_item(attribute, &name, value));
            }
        }
        Ok(())
    }

    /// Of edges that the rule identifies, the first stays.
    fn keep_edge(&mut self, class: &Class) -> Parsed<()> {
        let rule = self.rule;
        let origin = &rule.left.objects[class.origins[0]];
        let name = self.scope.names[class.origins[0]].clone();
        if class.origins.len() > 1 && !origin.fields.is_empty() {
            return Err(origin.element.unsupported("merging edges with attributes"));
        }
        let mut values = Vec::new();
        for field in &origin.fields {
            let old = self.scope.value(&name, &field.attribute).cloned();
            values.push(self.assigned(class, &field.attribute)?.or(old));
        }
        for item in origin.items(&name, &self.scope.names, values) {
            self.add_result(item);
        }
        Ok(())
    }

    /// An item of the result is kept if the left side has it, and else created.
    fn add_result(&mut self, item: Item) {
        match self.deleted.iter().position(|old| *old == item) {
            Some(place) => self.kept.push(self.deleted.remove(place)),
            None => self.created.push(item),
        }
    }
}
