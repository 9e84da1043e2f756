//! The items and conditions that one level of a GROOVE rule matches.

use std::collections::{BTreeMap, BTreeSet};

use dpo_hypergraph::{
    Clause, Expr, Fold, Function, Item, Name, Operator, Value, ValueType, edge, node,
};
use itertools::Itertools;

use super::folder::Spot;
use super::labels::{Kind, Vocabulary};
use super::pattern::{Claim, Fact, Nature, Pattern, Quantity, Role, Term};
use super::regex::Wildcard;
use super::values::{Algebra, Typed, point};
use crate::grammars::logic::{call, equal, named, not};
use crate::text::Parsed;

/// Definitions are substituted, so the operations of a rule may multiply. It may come to this many.
const MOST_OPERATIONS: usize = 2000;
const DEEPEST: usize = 150;

/// What the levels so far have bound.
#[derive(Clone, Default)]
pub(super) struct Meanings {
    pub(super) values: BTreeMap<usize, Typed>,
    pub(super) labels: BTreeSet<Name>,
    /// The values that an edge has bound, and no expression defines.
    pub(super) free: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Matched {
    pub(super) kept: Vec<Item>,
    pub(super) deleted: Vec<Item>,
    pub(super) conditions: Vec<Clause>,
}

impl Matched {
    fn add(&mut self, item: Item, role: Role) {
        if role == Role::Deleted {
            self.kept.retain(|own| *own != item);
        }
        if !self.deleted.contains(&item) {
            if role == Role::Deleted {
                &mut self.deleted
            } else {
                &mut self.kept
            }
            .push(item);
        }
    }

    fn when(&mut self, test: Expr) {
        self.conditions.push(Clause::When(test));
    }

    pub(super) fn extension(self) -> (Vec<Item>, Vec<Clause>) {
        ([self.kept, self.deleted].concat(), self.conditions)
    }
}

/// The edge that says what a variable of the control program holds: a value, or else a node.
pub(super) fn variable(name: &Name, content: Result<Expr, Name>) -> Item {
    let label = format!("${name}");
    match content {
        Ok(value) => edge(label, [], []).with_value(value),
        Err(node) => edge(label, [node], []),
    }
}

/// The number of operations in `expr`, and their depth.
fn measure(expr: &Expr) -> (usize, usize) {
    let parts: &[Expr] = match expr {
        Expr::Not(inner) | Expr::Fold(_, inner, ..) => std::slice::from_ref(inner),
        Expr::Binary(_, parts) => &parts[..],
        Expr::Call(_, parts) => parts,
        _ => &[],
    };
    parts
        .iter()
        .map(measure)
        .fold((1, 1), |(size, depth), own| {
            (size + own.0, depth.max(own.1 + 1))
        })
}

pub(super) struct Translator<'a> {
    pub(super) pattern: &'a Pattern,
    pub(super) vocabulary: &'a Vocabulary,
}

impl Translator<'_> {
    pub(super) fn name(&self, node: usize) -> &Name {
        &self.pattern.nodes[node].name
    }

    pub(super) fn node_item(&self, number: usize) -> Item {
        let own = &self.pattern.nodes[number];
        node(own.name.clone()).of_sort(own.sort.as_ref().unwrap_or(&self.vocabulary.top).clone())
    }

    /// The nodes that `level` matches itself.
    pub(super) fn nodes_of(&self, level: usize) -> impl Iterator<Item = usize> {
        self.pattern.nodes.iter().positions(move |node| {
            node.negation == Some(level) || (node.role.is_matched() && node.level == level)
        })
    }

    pub(super) fn plain_nodes_of(&self, level: usize) -> impl Iterator<Item = usize> {
        self.nodes_of(level)
            .filter(|&node| self.pattern.nodes[node].nature == Nature::Plain)
    }

    /// The variable for the label of the fact with this index.
    pub(super) fn label_variable(index: usize, wildcard: &Wildcard) -> Name {
        if wildcard.variable.is_empty() {
            format!("label{index}")
        } else {
            format!("label_{}", wildcard.variable)
        }
        .into()
    }

    pub(super) fn matched(&self, level: usize, meanings: &mut Meanings) -> Parsed<Matched> {
        let mut matched = Matched::default();
        self.add_nodes(level, meanings, &mut matched);
        let is_own = |(_, fact): &(usize, &Fact)| {
            fact.negation == Some(level) || (fact.role.is_matched() && fact.level == level)
        };
        let facts = self.pattern.facts.iter().enumerate().filter(is_own);
        let mut pending = Vec::new();
        // A constant goes into the edges that lead to it.
        for (index, fact) in facts
            .sorted_by_key(|(_, fact)| !matches!(fact.claim, Claim::Equals(_, Term::Constant(_))))
        {
            if !self.add_fact(index, level, meanings, &mut matched)? {
                pending.push(fact);
            }
        }
        loop {
            let count = pending.len();
            for fact in std::mem::take(&mut pending) {
                if !self.add_equation(fact, level, meanings, &mut matched)? {
                    pending.push(fact);
                }
            }
            if pending.len() == count {
                break;
            }
        }
        if let Some(fact) = pending.first() {
            return Err(unbound(&fact.spot));
        }
        for child in self.pattern.children(level) {
            let clause = match self.pattern.levels[child].quantity {
                Quantity::None => Clause::Forbid,
                Quantity::AtLeastOne => Clause::Require,
                _ => continue,
            };
            let (items, inner) = self.matched(child, &mut meanings.clone())?.extension();
            matched.conditions.push(clause(items, inner));
        }
        Ok(matched)
    }

    fn add_nodes(&self, level: usize, meanings: &mut Meanings, matched: &mut Matched) {
        for number in self.nodes_of(level) {
            let own = &self.pattern.nodes[number];
            match (own.nature, &own.sort) {
                (Nature::Plain, sort) => {
                    matched.add(self.node_item(number), own.role);
                    if let Some(sort) = sort
                        && own.is_sharp
                    {
                        matched.when(equal(
                            call(Function::Sort, [named(own.name.clone())]),
                            Value::from(sort.clone()),
                        ));
                    }
                }
                (Nature::Value(Some(sort)), _) if self.vocabulary.algebra == Algebra::Point => {
                    _ = meanings
                        .values
                        .insert(number, (point(sort).into(), Some(sort)))
                }
                _ => {}
            }
        }
        let visible = self
            .pattern
            .outwards(level)
            .flat_map(|own| self.plain_nodes_of(own))
            .map(|node| named(self.name(node).clone()))
            .collect_vec();
        if self.pattern.is_injective
            && visible.len() > 1
            && self.plain_nodes_of(level).next().is_some()
        {
            matched.when(Expr::Call(Function::Distinct, visible));
        }
    }

    /// The value of a node in an edge. If it has none yet, the edge binds it.
    fn bound(
        &self,
        node: usize,
        field: Option<&Name>,
        level: usize,
        meanings: &mut Meanings,
        matched: &mut Matched,
    ) -> Parsed<Expr> {
        if let Some((value, _)) = meanings.values.get(&node) {
            return Ok(value.clone());
        }
        let Nature::Value(sort) = self.pattern.nodes[node].nature else {
            return Err(self
                .pattern
                .spot
                .error("a node stands where a value is needed"));
        };
        if !self.nodes_of(level).contains(&node) {
            return Err(unbound(&self.pattern.spot));
        }
        let value = named(self.name(node).clone());
        if let Some(sort) = sort {
            matched.when(call(Function::Is, [value.clone(), named(sort.to_string())]));
        }
        let known = field
            .and_then(|field| self.vocabulary.fields.get(field))
            .map_or(&[][..], Vec::as_slice);
        if sort.is_none() && known.len() > 1 && !self.pattern.nodes[node].is_only_replaced {
            return Err(self
                .pattern
                .spot
                .unsupported("reading a field that has several types without naming one"));
        }
        let declared = known.iter().copied().exactly_one().ok();
        meanings
            .values
            .insert(node, (value.clone(), sort.or(declared)));
        meanings.free.push(node);
        Ok(value)
    }

    /// Adds the fact with this index, and tells whether that could be done yet.
    fn add_fact(
        &self,
        index: usize,
        level: usize,
        meanings: &mut Meanings,
        matched: &mut Matched,
    ) -> Parsed<bool> {
        let fact = &self.pattern.facts[index];
        let names = |ends: &[usize; 2]| ends.map(|node| self.name(node));
        let item = match &fact.claim {
            Claim::Edge(kind, label, ends) => {
                self.vocabulary
                    .item(*kind, Expr::Value(label.clone().into()), names(ends))
            }
            Claim::Wildcard(kind, wildcard, ends) => {
                let label = Self::label_variable(index, wildcard);
                meanings.labels.insert(label.clone());
                let listed = wildcard
                    .listed
                    .iter()
                    .map(|own| equal(named(label.clone()), Value::from(own.clone())));
                if let Some(is_listed) =
                    listed.tree_reduce(|one, other| Expr::binary(one, Operator::Or, other))
                {
                    matched.when(if wildcard.excludes {
                        not(is_listed)
                    } else {
                        is_listed
                    });
                }
                self.vocabulary.item(*kind, named(label), names(ends))
            }
            Claim::Field(field, [owner, value]) => edge(
                field.clone(),
                [self.name(*owner).clone()],
                [],
            )
            .with_value(self.bound(*value, Some(field), level, meanings, matched)?),
            Claim::Variable(name, node) if self.pattern.nodes[*node].is_value() => {
                variable(name, Ok(self.bound(*node, None, level, meanings, matched)?))
            }
            Claim::Variable(name, node) => variable(name, Err(self.name(*node).clone())),
            Claim::Path(regex, ends) => {
                let path = regex
                    .path(self.vocabulary)
                    .map_err(|feature| fact.spot.unsupported(feature))?;
                let [from, to] = names(ends).map(Name::clone);
                matched.when(Expr::Path(Box::new(path), from, to));
                return Ok(true);
            }
            Claim::Joined(_) => return Ok(true),
            Claim::Equals(_, Term::Constant(_)) => {
                return self.add_equation(fact, level, meanings, matched);
            }
            Claim::Same(_) | Claim::Equals(..) | Claim::Holds(_) => return Ok(false),
        };
        let is_torn = fact.level == level
            && fact
                .claim
                .nodes()
                .into_iter()
                .map(|node| &self.pattern.nodes[node])
                .any(|node| node.role == Role::Deleted && node.level == level);
        matched.add(item, if is_torn { Role::Deleted } else { fact.role });
        Ok(true)
    }

    /// Turns a fact about values into a definition or a test, and tells whether that could be done yet.
    fn add_equation(
        &self,
        fact: &Fact,
        level: usize,
        meanings: &mut Meanings,
        matched: &mut Matched,
    ) -> Parsed<bool> {
        let is_open = |node: usize| {
            self.pattern.nodes[node].is_value() && !meanings.values.contains_key(&node)
        };
        let (target, term) = match &fact.claim {
            &Claim::Same([one, other]) if is_open(one) => (Some(one), &Term::Node(other)),
            &Claim::Same([one, other]) => (Some(other), &Term::Node(one)),
            Claim::Equals(target, term) => (Some(*target), term),
            Claim::Holds(term) => (None, term),
            _ => return Ok(true),
        };
        let Some((value, sort)) = self.evaluate(term, meanings, &fact.spot)? else {
            return Ok(false);
        };
        let (size, depth) = measure(&value);
        if size > MOST_OPERATIONS || depth > DEEPEST {
            return Err(fact.spot.error(format!(
                "a value may take at most {MOST_OPERATIONS} operations, {DEEPEST} deep"
            )));
        }
        match target {
            None if value == Expr::Truth(true) => {}
            None => matched.when(value),
            Some(target) if !is_open(target) => {
                let own = meanings
                    .values
                    .get(&target)
                    .map_or_else(|| named(self.name(target).clone()), |(own, _)| own.clone());
                matched.when(equal(own, value));
            }
            Some(target) if self.nodes_of(level).contains(&target) => {
                _ = meanings.values.insert(target, (value, sort))
            }
            Some(_) => return Ok(false),
        }
        Ok(true)
    }

    /// `None` while it reads a value that is not yet known.
    fn evaluate(&self, term: &Term, meanings: &Meanings, spot: &Spot) -> Parsed<Option<Typed>> {
        let algebra = self.vocabulary.algebra;
        let typed = match term {
            Term::Constant(value) => (value.clone().into(), Some(ValueType::of(value))),
            Term::Node(node) if self.pattern.nodes[*node].is_value() => {
                return Ok(meanings.values.get(node).cloned());
            }
            Term::Node(node) => return Ok(Some((named(self.name(*node).clone()), None))),
            Term::Apply(name, sort, operands) => {
                let operands: Option<Vec<Typed>> = operands
                    .iter()
                    .map(|operand| self.evaluate(operand, meanings, spot))
                    .try_collect::<_, Vec<_>, _>()?
                    .into_iter()
                    .collect();
                match (name.as_str(), operands) {
                    (_, None) => return Ok(None),
                    ("alike", Some(operands)) if operands.len() == 2 => {
                        let wanted = operands[1].1.filter(|&sort| Some(sort) != operands[0].1);
                        let test = wanted.map_or(Expr::Truth(true), |sort| {
                            call(
                                Function::Is,
                                [operands[0].0.clone(), named(sort.to_string())],
                            )
                        });
                        return Ok(Some((test, None)));
                    }
                    ("distinct", Some(operands)) if operands.len() == 2 => {
                        return Ok(Some((
                            not(equal(operands[0].0.clone(), operands[1].0.clone())),
                            None,
                        )));
                    }
                    (_, Some(operands)) => algebra
                        .apply(name, *sort, operands)
                        .map_err(|cause| spot.error(cause))?,
                }
            }
            Term::Fold(name, sort, level, operand) => {
                let mut inner = meanings.clone();
                // The level may need a value that is not yet known.
                let Ok(matched) = self.matched(*level, &mut inner) else {
                    return Ok(None);
                };
                let Some((value, own)) = self.evaluate(operand, &inner, spot)? else {
                    return Ok(None);
                };
                fold(name, sort.or(own), value, matched, algebra)
            }
        };
        match (algebra, typed.1) {
            (Algebra::Point, Some(sort)) => Ok(Some((point(sort).into(), Some(sort)))),
            (Algebra::Point, None) => {
                Err(spot.unsupported("values of an unknown type in the algebra `point`"))
            }
            _ => Ok(Some(typed)),
        }
    }

    /// The conditions that no edge or flag at the deleted `node` is left unmatched.
    pub(super) fn no_dangling(&self, node: usize) -> Vec<Clause> {
        let own = self.name(node);
        let [label, other]: [Name; 2] = ["any_label".into(), "any_node".into()];
        let shapes = [
            (Kind::Binary, [own, &other]),
            (Kind::Binary, [&other, own]),
            (Kind::Flag, [own, own]),
        ];
        let forbid = |(kind, ends): (Kind, [&Name; 2])| {
            let facts = self
                .pattern
                .facts
                .iter()
                .enumerate()
                .filter(|(_, fact)| fact.role.is_matched());
            let differs = facts.filter_map(|(index, fact)| {
                let (matched_label, matched_ends) = match &fact.claim {
                    Claim::Edge(own, label, ends) if *own == kind => {
                        (Value::from(label.clone()).into(), ends)
                    }
                    Claim::Wildcard(own, wildcard, ends) if *own == kind => {
                        (named(Self::label_variable(index, wildcard)), ends)
                    }
                    _ => return None,
                };
                let same_ends = (0..2).map(|side| {
                    equal(
                        named(ends[side].clone()),
                        named(self.name(matched_ends[side]).clone()),
                    )
                });
                Some(Clause::When(not(same_ends.fold(
                    equal(named(label.clone()), matched_label),
                    |all, same| Expr::binary(all, Operator::And, same),
                ))))
            });
            Clause::Forbid(
                vec![self.vocabulary.item(kind, named(label.clone()), ends)],
                differs.collect(),
            )
        };
        shapes.map(forbid).into()
    }
}

pub(super) fn unbound(spot: &Spot) -> crate::Diagnostic {
    spot.unsupported("a value that no edge, constant or argument binds on its level")
}

fn fold(
    name: &str,
    sort: Option<ValueType>,
    value: Expr,
    matched: Matched,
    algebra: Algebra,
) -> Typed {
    let (items, mut conditions) = matched.extension();
    let fold = match name {
        "bigand" | "bigor" => {
            conditions.push(Clause::When(if name == "bigor" {
                value
            } else {
                not(value)
            }));
            let operator = if name == "bigor" {
                Operator::NotEqual
            } else {
                Operator::Equal
            };
            return (
                Expr::binary(Expr::count(items, conditions), operator, 0),
                Some(ValueType::Bool),
            );
        }
        "count" => return (Expr::count(items, conditions), sort),
        "prod" => Fold::Product,
        "bigmax" => Fold::Max,
        "bigmin" => Fold::Min,
        _ => Fold::Sum,
    };
    let folded = Expr::Fold(fold, Box::new(value), items, conditions);
    (
        if sort == Some(ValueType::Real) {
            call(Function::Real, [folded])
        } else {
            algebra.wrapped(folded, sort)
        },
        sort,
    )
}
