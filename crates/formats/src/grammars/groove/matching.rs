//! The items and conditions that one level of a GROOVE rule matches.
//!
//! Edges come first, and bind their values. The other facts then wait until the values that they read are known.

use std::collections::BTreeMap;

use dpo_hypergraph::{Clause, Expr, Function, Item, Name, Value, ValueType, edge, node};
use itertools::Itertools;

use super::folder::Spot;
use super::labels::{Kind, Typing, Vocabulary};
use super::paths::{VARIABLES, Way};
use super::pattern::{Claim, Fact, Nature, Pattern, Quantity, Role, Term};
use super::regex::{Regex, Wildcard};
use super::values::{Algebra, Computed, any_of, error_value, has_type, point};
use crate::Diagnostic;
use crate::grammars::logic::{call, disjunction, equal, named, negation, not};
use crate::text::Parsed;

/// What the levels so far have bound.
#[derive(Clone, Default)]
pub(super) struct Meanings {
    pub(super) values: BTreeMap<usize, Computed>,
    /// What each label variable stands for.
    pub(super) labels: BTreeMap<Name, Expr>,
    /// The values that an edge has bound, and no expression defines.
    pub(super) free: Vec<usize>,
    /// Whether a node on the way of a path is matched, which is no part of GROOVE's match.
    pub(super) has_waypoints: bool,
}

#[derive(Default)]
pub(super) struct Matched {
    pub(super) kept: Vec<Item>,
    pub(super) deleted: Vec<Item>,
    pub(super) conditions: Vec<Clause>,
}

impl Matched {
    fn add(&mut self, item: Item, role: Role) {
        if self.deleted.contains(&item) {
            return;
        }
        if role == Role::Deleted {
            self.kept.retain(|own| *own != item);
            self.deleted.push(item);
        } else {
            self.kept.push(item);
        }
    }

    fn when(&mut self, test: Expr) {
        if test != Expr::Truth(true) {
            self.conditions.push(Clause::When(test));
        }
    }

    pub(super) fn extension(self) -> (Vec<Item>, Vec<Clause>) {
        ([self.kept, self.deleted].concat(), self.conditions)
    }
}

/// The place of a fact that reads a value which is not known.
pub(super) struct Unbound(Spot);

pub(super) fn unbound(spot: &Spot) -> Diagnostic {
    spot.unsupported("a value that no edge, constant or argument binds on its level")
}

/// The edge that says what a variable of the control program holds: a value, or else a node.
pub(super) fn variable(name: &Name, content: Result<Expr, Name>) -> Item {
    let label = format!("${name}");
    match content {
        Ok(value) => edge(label, [], []).with_value(value),
        Err(node) => edge(label, [node], []),
    }
}

pub(super) struct Translator<'a> {
    /// The name of the rule.
    pub(super) action: &'a str,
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

    pub(super) fn sort_of_value(&self, node: usize) -> ValueType {
        match self.pattern.nodes[node].nature {
            Nature::Value(sort) => sort,
            _ => ValueType::List,
        }
    }

    /// The value of `node` as it is compared, if it is known.
    pub(super) fn known(&self, node: usize, meanings: &Meanings) -> Option<Expr> {
        let computed = meanings.values.get(&node)?.clone();
        Some(computed.or(error_value(self.sort_of_value(node))))
    }

    pub(super) fn matched(&self, level: usize, meanings: &mut Meanings) -> Parsed<Matched> {
        let matched = self.try_matched(level, meanings)?;
        matched.map_err(|Unbound(spot)| unbound(&spot))
    }

    /// A level that is counted may need a value that the level around it has yet to define.
    pub(super) fn try_matched(
        &self,
        level: usize,
        meanings: &mut Meanings,
    ) -> Parsed<Result<Matched, Unbound>> {
        let mut matching = Matching {
            rule: self,
            level,
            meanings,
            matched: Matched::default(),
        };
        matching.add_nodes();
        if let Some(stuck) = matching.add_facts()? {
            return Ok(Err(stuck));
        }
        let mut matched = matching.matched;
        // These are part of the match, so they filter the matches of a quantifier.
        for child in self.pattern.children(level) {
            let clause = match self.pattern.levels[child].quantity {
                Quantity::None => Clause::Forbid,
                Quantity::AtLeastOne => Clause::Require,
                Quantity::Forall | Quantity::Exists | Quantity::Optional => continue,
            };
            let (items, inner) = match self.try_matched(child, &mut meanings.clone())? {
                Ok(inner) => inner.extension(),
                stuck => return Ok(stuck),
            };
            matched.conditions.push(clause(items, inner));
        }
        Ok(Ok(matched))
    }
}

/// One level, while its facts are added.
struct Matching<'a> {
    rule: &'a Translator<'a>,
    level: usize,
    meanings: &'a mut Meanings,
    matched: Matched,
}

/// Whether a fact could be added yet.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Added,
    Waiting,
}

impl Matching<'_> {
    fn add_nodes(&mut self) {
        let rule = self.rule;
        for number in rule.nodes_of(self.level) {
            let own = &rule.pattern.nodes[number];
            match own.nature {
                Nature::Plain => self.matched.add(rule.node_item(number), own.role),
                Nature::Value(sort) if rule.vocabulary.algebra == Algebra::Point => {
                    self.meanings
                        .values
                        .insert(number, Expr::from(point(sort)).into());
                }
                _ => {}
            }
        }
        let levels = rule.pattern.outwards(self.level);
        let visible = levels.flat_map(|own| rule.plain_nodes_of(own));
        let visible = visible
            .map(|node| named(rule.name(node).clone()))
            .collect_vec();
        if rule.pattern.is_injective
            && visible.len() > 1
            && rule.plain_nodes_of(self.level).next().is_some()
        {
            self.matched.when(Expr::Call(Function::Distinct, visible));
        }
    }

    fn add_facts(&mut self) -> Parsed<Option<Unbound>> {
        let facts = &self.rule.pattern.facts;
        let level = self.level;
        let is_own = |fact: &Fact| {
            fact.negation == Some(level) || (fact.role.is_matched() && fact.level == level)
        };
        let mut pending = facts.iter().positions(is_own).collect_vec();
        // A constant goes into the edges that lead to it, and a negation binds no label.
        pending.sort_by_key(|&index| match &facts[index].claim {
            Claim::Equals(_, Term::Constant(_)) => 0,
            Claim::Variable(..) => 1,
            claim if claim.is_edge() => 1,
            _ => 2,
        });
        while !pending.is_empty() {
            let count = pending.len();
            for index in std::mem::take(&mut pending) {
                if self.add_claim(&facts[index].claim, index)? == Progress::Waiting {
                    pending.push(index);
                }
            }
            if pending.len() == count {
                let Some(bound) = self.bind_by_a_path(&pending)? else {
                    return Ok(Some(Unbound(facts[pending[0]].spot.clone())));
                };
                pending.retain(|&index| index != bound);
            }
        }
        Ok(None)
    }

    /// Adds `claim`, which is that of the fact with this index, or is negated in it.
    fn add_claim(&mut self, claim: &Claim, index: usize) -> Parsed<Progress> {
        let rule = self.rule;
        let fact = &rule.pattern.facts[index];
        let names = |ends: &[usize; 2]| ends.map(|node| rule.name(node));
        let is_value = |node: usize| rule.pattern.nodes[node].is_value();
        let item = match claim {
            Claim::Edge(kind, label, ends) => {
                rule.vocabulary
                    .item(*kind, Expr::Value(label.clone().into()), names(ends))
            }
            Claim::Wildcard(Kind::Type, wildcard, [node, _])
                if rule.vocabulary.typing == Typing::Sorts =>
            {
                self.bind_label(
                    wildcard,
                    index,
                    call(Function::Sort, [named(rule.name(*node).clone())]),
                );
                return Ok(Progress::Added);
            }
            Claim::Wildcard(kind, wildcard, ends) => {
                let label = named(wildcard.name(index));
                self.bind_label(wildcard, index, label.clone());
                rule.vocabulary.item(*kind, label, names(ends))
            }
            Claim::Field(field, [owner, value]) => match self.bind_value(*value) {
                Some(value) => {
                    edge(field.clone(), [rule.name(*owner).clone()], []).with_value(value)
                }
                None => return Ok(Progress::Waiting),
            },
            Claim::Variable(name, node) if is_value(*node) => match self.bind_value(*node) {
                Some(value) => variable(name, Ok(value)),
                None => return Ok(Progress::Waiting),
            },
            Claim::Variable(name, node) => variable(name, Err(rule.name(*node).clone())),
            _ => return self.add_test(claim, index),
        };
        let mut nodes = claim
            .nodes()
            .into_iter()
            .map(|node| &rule.pattern.nodes[node]);
        let is_torn = nodes.any(|node| node.role == Role::Deleted && node.level == self.level);
        self.matched
            .add(item, if is_torn { Role::Deleted } else { fact.role });
        Ok(Progress::Added)
    }

    fn add_test(&mut self, claim: &Claim, index: usize) -> Parsed<Progress> {
        let rule = self.rule;
        let spot = &rule.pattern.facts[index].spot;
        let names = |ends: &[usize; 2]| ends.map(|node| rule.name(node).clone());
        match claim {
            Claim::Path(regex, ends) => {
                let [from, to] = names(ends);
                let test =
                    regex.test([&from, &to], &self.meanings.labels, rule.vocabulary, spot)?;
                self.matched.when(test);
            }
            Claim::Reach(ways, ends) => return self.add_reach(ways, *ends, index),
            Claim::Same(ends) if !rule.pattern.nodes[ends[0]].is_value() => {
                let [one, other] = names(ends).map(named);
                self.matched.when(equal(one, other));
            }
            &Claim::Same([one, other]) if self.meanings.values.contains_key(&one) => {
                return self.add_equation(other, &Term::Node(one), spot);
            }
            &Claim::Same([one, other]) => return self.add_equation(one, &Term::Node(other), spot),
            Claim::Equals(target, term) => return self.add_equation(*target, term, spot),
            Claim::Holds(term) => match rule.evaluate(term, self.meanings, spot)? {
                Some(test) => self.matched.when(test.is_true()),
                None => return Ok(Progress::Waiting),
            },
            Claim::Not(inner) => return self.add_negation(inner, index),
            Claim::Joined(_) => {}
            Claim::Edge(..)
            | Claim::Wildcard(..)
            | Claim::Field(..)
            | Claim::Variable(..)
            | Claim::Type { .. } => {
                unreachable!("edges are items, and types are settled before a rule is translated")
            }
        }
        Ok(Progress::Added)
    }

    /// Tests the list of `wildcard` on `label`, and gives that to its variable.
    fn bind_label(&mut self, wildcard: &Wildcard, index: usize, label: Expr) {
        let listed = wildcard.listed.iter();
        if let Some(is_listed) =
            any_of(listed.map(|own| equal(label.clone(), Value::from(own.clone()))))
        {
            self.matched.when(if wildcard.excludes {
                not(is_listed)
            } else {
                is_listed
            });
        }
        let known = self
            .meanings
            .labels
            .entry(wildcard.name(index))
            .or_insert(label.clone());
        if *known != label {
            self.matched.when(equal(known.clone(), label));
        }
    }

    /// The value of a node in an edge. If it has none yet and is of this level, the edge binds it.
    fn bind_value(&mut self, node: usize) -> Option<Expr> {
        if !self.meanings.values.contains_key(&node)
            && self.rule.nodes_of(self.level).contains(&node)
        {
            let value = named(self.rule.name(node).clone());
            self.matched
                .when(has_type(value.clone(), self.rule.sort_of_value(node)));
            self.meanings.values.insert(node, value.into());
            self.meanings.free.push(node);
        }
        self.rule.known(node, self.meanings)
    }

    /// Defines `target` if it has no value yet, and else tests it.
    fn add_equation(&mut self, target: usize, term: &Term, spot: &Spot) -> Parsed<Progress> {
        let Some(computed) = self.rule.evaluate(term, self.meanings, spot)? else {
            return Ok(Progress::Waiting);
        };
        if let Some(own) = self.rule.known(target, self.meanings) {
            let error = error_value(self.rule.sort_of_value(target));
            self.matched.when(equal(own, computed.or(error)));
        } else if self.rule.nodes_of(self.level).contains(&target) {
            self.meanings.values.insert(target, computed);
        } else {
            return Ok(Progress::Waiting);
        }
        Ok(Progress::Added)
    }

    fn add_negation(&mut self, claim: &Claim, index: usize) -> Parsed<Progress> {
        let is_open = |node: usize| {
            self.rule.pattern.nodes[node].is_value() && !self.meanings.values.contains_key(&node)
        };
        if claim.nodes().into_iter().any(is_open) {
            return Ok(Progress::Waiting);
        }
        let mut inner = Matching {
            rule: self.rule,
            level: self.level,
            meanings: &mut self.meanings.clone(),
            matched: Matched::default(),
        };
        let progress = inner.add_claim(claim, index)?;
        let (items, conditions) = inner.matched.extension();
        self.matched.conditions.extend(if items.is_empty() {
            negation(conditions)
        } else {
            vec![Clause::Forbid(items, conditions)]
        });
        Ok(progress)
    }

    /// The node at which `way` takes its last step over `field`, that field, and the test of the way to it.
    fn way_to(
        &self,
        way: &Way,
        field: &Name,
        from: usize,
        value: Expr,
        index: usize,
    ) -> Parsed<Matched> {
        let rule = self.rule;
        let spot = &rule.pattern.facts[index].spot;
        if matches!(&way.last, Regex::Wildcard(_, wildcard) if !wildcard.variable.is_empty()) {
            return Err(spot.unsupported(VARIABLES));
        }
        let owner = Name::from(format!("way{index}"));
        let path = Regex::Sequence(way.approach.clone()).path(rule.vocabulary, spot)?;
        let mut matched = Matched::default();
        matched.add(
            node(owner.clone()).of_sort(rule.vocabulary.top.clone()),
            Role::Kept,
        );
        matched.add(
            edge(field.clone(), [owner.clone()], []).with_value(value),
            Role::Kept,
        );
        matched.when(Expr::Path(Box::new(path), rule.name(from).clone(), owner));
        Ok(matched)
    }

    /// Each of `ways` with each field that it can end in.
    fn endings<'w>(&self, ways: &'w [Way]) -> Vec<(&'w Way, Name)> {
        let all = ways
            .iter()
            .cartesian_product(self.rule.vocabulary.fields.iter().cloned());
        all.filter(|(way, field)| way.last.admits(field)).collect()
    }

    /// Tests that a path leads to a value that is known.
    fn add_reach(
        &mut self,
        ways: &[Way],
        [from, value]: [usize; 2],
        index: usize,
    ) -> Parsed<Progress> {
        let Some(value) = self.rule.known(value, self.meanings) else {
            return Ok(Progress::Waiting);
        };
        let mut alternatives = Vec::new();
        for (way, field) in self.endings(ways) {
            let (items, conditions) = self
                .way_to(way, &field, from, value.clone(), index)?
                .extension();
            alternatives.push(vec![Clause::Require(items, conditions)]);
        }
        self.matched.conditions.extend(disjunction(alternatives));
        Ok(Progress::Added)
    }

    /// Lets one of the `pending` paths bind the value at its end, and returns its index.
    fn bind_by_a_path(&mut self, pending: &[usize]) -> Parsed<Option<usize>> {
        let pattern = self.rule.pattern;
        for &index in pending {
            let Fact { claim, spot, .. } = &pattern.facts[index];
            let Claim::Reach(ways, [from, value]) = claim else {
                continue;
            };
            let Some(value) = self.bind_value(*value) else {
                continue;
            };
            // The owner of the field is matched too, and a quantifier would have a match for each.
            let is_counted = pattern.levels[self.level].quantity.is_universal();
            let ([(way, field)], false) = (&self.endings(ways)[..], is_counted) else {
                return Err(spot.unsupported(
                    "a value that only a path binds, under `forall:` or by one of several fields",
                ));
            };
            let found = self.way_to(way, field, *from, value, index)?;
            self.matched.kept.extend(found.kept);
            self.matched.conditions.extend(found.conditions);
            self.meanings.has_waypoints = true;
            return Ok(Some(index));
        }
        Ok(None)
    }
}
