//! From clauses about elements to clauses about nodes and hyperedges.

use std::collections::{BTreeMap, BTreeSet};

use dpo_hypergraph::{Clause, Expr, Item, Name, Operator};
use itertools::Itertools;

use super::Fault;
use super::scope::Scope;
use super::sides::Sides;
use super::values::{Slot, Values, equality, fields, value_edge};
use crate::Encoding;

/// The clauses of the encoded rule. They are of use only if this did not give more sorts nodes.
pub(super) fn encode(clauses: &[Clause], encoding: &mut Encoding) -> Result<Vec<Clause>, Fault> {
    if let Some(feature) = clauses.iter().find_map(beyond_schemas) {
        return Err((
            dpo_hypergraph::Name::default(),
            format!("not supported over a schema: {feature}"),
        ));
    }
    let mut sides = Sides::new(Scope::new(encoding), clauses)?;
    let mut values = Values::default();
    let tests = values.bind(&mut sides.left, &sides.matched)?;
    let mut rule = Encoder {
        sides,
        values,
        replaced: BTreeSet::new(),
        created: Vec::new(),
        clauses: tests.into_iter().map(Clause::When).collect(),
    };
    rule.add_changes(clauses)?;
    rule.add_new_elements()?;
    let mut encoded = rule.left_side();
    encoded.append(&mut rule.clauses);
    if !rule.created.is_empty() {
        encoded.push(Clause::Create(rule.created));
    }
    encoded.extend(conditions(clauses, &mut rule.sides.left, &rule.values)?);
    for clause in clauses {
        match clause {
            Clause::Priority(_) => encoded.push(clause.clone()),
            Clause::Rate(rate) => encoded.push(Clause::Rate(
                rule.values.renamed(&mut rule.sides.left, rate),
            )),
            _ => {}
        }
    }
    for scope in [&rule.sides.left, &rule.sides.interface, &rule.sides.right] {
        absorb(&mut encoding.has_nodes, scope);
    }
    Ok(encoded)
}

/// A feature of `clause` that only grammars of hypergraphs have.
fn beyond_schemas(clause: &Clause) -> Option<&'static str> {
    let in_items = |items: &[dpo_hypergraph::Item]| {
        items.iter().find_map(|item| {
            if item.is_wildcard {
                Some("wildcards")
            } else {
                item.values.iter().find_map(reads_graph)
            }
        })
    };
    match clause {
        Clause::Block(..) | Clause::Per(_) => Some("`forall`, `exists`, `optional` and `per`"),
        Clause::Parameters(_) => Some("parameters"),
        Clause::Keep(items) | Clause::Delete(items) | Clause::Create(items) => in_items(items),
        Clause::Require(items, inner) | Clause::Forbid(items, inner) => {
            in_items(items).or_else(|| inner.iter().find_map(beyond_schemas))
        }
        Clause::When(value) | Clause::Rate(value) | Clause::Set(_, _, value) => reads_graph(value),
        _ => None,
    }
}

fn reads_graph(expression: &Expr) -> Option<&'static str> {
    use dpo_hypergraph::Function::{Indegree, Outdegree, Sort};
    match expression {
        Expr::Path(..) | Expr::Fold(..) | Expr::Call(Indegree | Outdegree | Sort, _) => {
            Some("paths, degrees, `sort` and aggregates")
        }
        Expr::Call(_, parts) => parts.iter().find_map(reads_graph),
        Expr::Binary(_, parts) => parts.iter().find_map(reads_graph),
        Expr::Not(inner) => reads_graph(inner),
        _ => None,
    }
}

fn absorb(needs_nodes: &mut [bool], scope: &Scope) {
    for (own, other) in needs_nodes.iter_mut().zip(&scope.needs_nodes) {
        *own |= other;
    }
}

/// The items of an element of a pattern, without the edges of its values.
fn pattern_items(scope: &Scope, values: &Values, element: usize) -> Vec<Item> {
    let mut items = scope.encode(element, scope.image_names(element));
    if !scope.has_node(element) {
        items[0].values = values.inline(scope, element);
    }
    items
}

struct Encoder<'a> {
    sides: Sides<'a>,
    values: Values,
    /// The values of the left side that `set` replaces.
    replaced: BTreeSet<Slot>,
    created: Vec<Item>,
    /// All but `keep`, `delete`, `create` and the rule's own conditions.
    clauses: Vec<Clause>,
}

impl Encoder<'_> {
    /// The new values, each at the element that stands for its class on the right.
    fn assignments(&mut self, clauses: &[Clause]) -> Result<BTreeMap<Slot, Expr>, Fault> {
        let mut assigned = BTreeMap::new();
        for clause in clauses {
            let Clause::Set(name, field, value) = clause else {
                continue;
            };
            let element = self.sides.kept(name)?;
            let scope = &mut self.sides.interface;
            let names = || fields(scope, element).iter().map(|own| &own.name);
            let number = names().position(|own| own == field).ok_or_else(|| {
                (
                    field.clone(),
                    format!("`{name}` has no value `{field}`{}", field.suggest(names())),
                )
            })?;
            let value = self.values.checked(scope, (element, number), value)?;
            if assigned
                .insert((self.sides.right.presentation.find(element), number), value)
                .is_some()
            {
                return Err((
                    field.clone(),
                    format!("the value `{field}` of `{name}` is set twice"),
                ));
            }
        }
        Ok(assigned)
    }

    /// Encodes `clone`, `merge` and `set`.
    fn add_changes(&mut self, clauses: &[Clause]) -> Result<(), Fault> {
        let assigned = self.assignments(clauses)?;
        let Sides {
            interface,
            right,
            originals,
            ..
        } = &self.sides;
        for (&twin, &original) in originals {
            self.clauses.push(Clause::Clone(
                interface.names[twin].clone(),
                interface.names[original].clone(),
            ));
            self.created.extend(
                interface
                    .encode(twin, interface.image_names(twin))
                    .into_iter()
                    .skip(1),
            );
        }
        for element in interface.presentation.classes_from(0) {
            let class = right.presentation.find(element);
            if class != element {
                self.clauses.push(Clause::Merge(
                    interface.names[class].clone(),
                    interface.names[element].clone(),
                ));
            }
            let original = |element: usize| originals.get(&element).copied().unwrap_or(element);
            for field in 0..fields(interface, element).len() {
                let is_twin = originals.contains_key(&element);
                let mut read =
                    |element: usize| self.values.read(interface, (original(element), field));
                if assigned.contains_key(&(class, field)) {
                    read(element);
                    self.replaced.extend((!is_twin).then_some((element, field)));
                    continue;
                }
                if is_twin {
                    self.created
                        .push(value_edge(interface, (element, field), read(element)));
                }
                if class != element {
                    self.clauses
                        .push(Clause::When(equality(read(class), read(element))));
                }
            }
        }
        self.created.extend(
            assigned
                .into_iter()
                .map(|(slot, value)| value_edge(interface, slot, value)),
        );
        Ok(())
    }

    fn add_new_elements(&mut self) -> Result<(), Fault> {
        let scope = &mut self.sides.right;
        for element in scope
            .presentation
            .classes_from(self.sides.interface.len())
            .collect_vec()
        {
            let described = self
                .sides
                .created
                .iter()
                .filter(|(own, item)| *own == element && !item.values.is_empty());
            let given = match described.map(|(_, item)| &item.values).all_equal_value() {
                Ok(values) => &values[..],
                Err(None) if fields(scope, element).is_empty() => &[],
                Err(None) => return Err(scope.fault(element, "is created, so it needs its values")),
                Err(Some(_)) => return Err(scope.fault(element, "has other values already")),
            };
            let values: Vec<Expr> = given
                .iter()
                .enumerate()
                .map(|(field, value)| self.values.checked(scope, (element, field), value))
                .try_collect()?;
            let mut items = scope.encode(element, scope.image_names(element));
            if scope.has_node(element) {
                items.extend(
                    values
                        .into_iter()
                        .enumerate()
                        .map(|(field, value)| value_edge(scope, (element, field), value)),
                );
            } else {
                items[0].values = values;
            }
            self.created.append(&mut items);
        }
        Ok(())
    }

    /// `keep` and `delete`, and the tests that keep a replaced value from being read as another.
    fn left_side(&mut self) -> Vec<Clause> {
        let Sides { left, deleted, .. } = &self.sides;
        for &element in deleted.iter().filter(|&&element| left.has_node(element)) {
            for field in 0..fields(left, element).len() {
                self.values.read(left, (element, field));
            }
        }
        let clause = |is_deleted: bool, items: Vec<Item>| {
            if is_deleted {
                Clause::Delete(items)
            } else {
                Clause::Keep(items)
            }
        };
        let mut nodes = Vec::new();
        let mut edges = Vec::new();
        for element in left.presentation.classes_from(0) {
            for item in pattern_items(left, &self.values, element) {
                let list = if item.ends.is_none() {
                    &mut nodes
                } else {
                    &mut edges
                };
                list.push(clause(deleted.contains(&element), vec![item]));
            }
        }
        let slots = self
            .values
            .matched
            .iter()
            .filter(|(slot, _)| left.has_node(slot.0));
        for (&slot, value) in slots.clone() {
            edges.push(clause(
                deleted.contains(&slot.0) || self.replaced.contains(&slot),
                vec![value_edge(left, slot, value.clone())],
            ));
        }
        for (&one, &other) in slots
            .map(|(slot, _)| slot)
            .filter(|slot| !deleted.contains(&slot.0))
            .tuple_combinations()
        {
            let is_alike = one.1 == other.1
                && left.presentation.sort(one.0) == left.presentation.sort(other.0);
            if is_alike && (self.replaced.contains(&one) || self.replaced.contains(&other)) {
                let [one, other] = [one, other].map(|slot| Expr::Name(left.names[slot.0].clone()));
                edges.push(Clause::When(Expr::binary(one, Operator::NotEqual, other)));
            }
        }
        nodes.append(&mut edges);
        nodes
    }
}

/// Encodes the `when`, `require` and `forbid` among `clauses`.
fn conditions(
    clauses: &[Clause],
    scope: &mut Scope,
    values: &Values,
) -> Result<Vec<Clause>, Fault> {
    let mut encoded = Vec::new();
    for clause in clauses {
        match clause {
            Clause::When(test) => encoded.push(Clause::When(values.renamed(scope, test))),
            Clause::Require(items, inner) => {
                encoded.push(extension(items, inner, scope, values, Clause::Require)?)
            }
            Clause::Forbid(items, inner) => {
                encoded.push(extension(items, inner, scope, values, Clause::Forbid)?)
            }
            _ => {}
        }
    }
    Ok(encoded)
}

fn extension(
    items: &[Item],
    inner: &[Clause],
    outer: &mut Scope,
    known: &Values,
    clause: fn(Vec<Item>, Vec<Clause>) -> Clause,
) -> Result<Clause, Fault> {
    if !inner.iter().all(|clause| {
        matches!(
            clause,
            Clause::When(_) | Clause::Require(..) | Clause::Forbid(..)
        )
    }) {
        return Err((
            Name::default(),
            "a condition may hold only `forbid`, `require` and `when`".into(),
        ));
    }
    let mut scope = outer.clone();
    scope.look_ahead(items, inner);
    let elements: Vec<(usize, &Item)> = items
        .iter()
        .map(|item| scope.add_item(item).map(|element| (element, item)))
        .try_collect()?;
    let mut tests = Vec::new();
    for clash in scope.complete(outer.len())? {
        let [one, other] = clash.pair;
        if other < outer.len() {
            tests.push(equality(
                Expr::Name(outer.names[one].clone()),
                Expr::Name(outer.names[other].clone()),
            ));
        } else if scope.given.contains(&one) {
            return Err(scope.explain(clash));
        }
    }
    let mut values = known.clone();
    tests.extend(values.bind(&mut scope, &elements)?);
    let mut encoded = scope
        .presentation
        .classes_from(outer.len())
        .flat_map(|element| pattern_items(&scope, &values, element))
        .collect_vec();
    let read = values
        .matched
        .iter()
        .filter(|(slot, _)| scope.has_node(slot.0) && !known.matched.contains_key(slot));
    encoded.extend(read.map(|(&slot, value)| value_edge(&scope, slot, value.clone())));
    let inner = conditions(inner, &mut scope, &values)?;
    absorb(&mut outer.needs_nodes, &scope);
    Ok(clause(
        encoded,
        tests.into_iter().map(Clause::When).chain(inner).collect(),
    ))
}
