//! The clauses of a GROOVE rule: what each level changes, and what tells its matches apart.

use std::collections::BTreeSet;

use dpo_hypergraph::{Clause, Expr, Item, Name, Quantifier, edge};
use itertools::Itertools;

use super::matching::{Meanings, Translator, unbound, variable};
use super::pattern::{Claim, Nature, Quantity, Role};
use crate::grammars::logic::named;
use crate::text::Parsed;

/// Matches that agree on these nodes and label variables are one transition.
#[derive(Default)]
struct Anchor {
    nodes: BTreeSet<usize>,
    labels: BTreeSet<Name>,
}

impl Translator<'_> {
    pub(super) fn clauses(&self) -> Parsed<Vec<Clause>> {
        let mut meanings = Meanings::default();
        self.matched(0, &mut meanings)?;
        let anchor = self.anchor(0);
        let mut bound = self.plain_nodes_of(0).chain(meanings.free);
        let is_whole = bound.all(|node| anchor.nodes.contains(&node))
            && meanings.labels.is_subset(&anchor.labels);
        let has_choices = self.pattern.levels[1..]
            .iter()
            .any(|level| matches!(level.quantity, Quantity::Exists | Quantity::Optional));
        let mut clauses = self.level(0, Meanings::default(), has_choices || !is_whole)?;
        let deleted = self
            .pattern
            .nodes
            .iter()
            .positions(|node| node.role == Role::Deleted)
            .collect_vec();
        if self.vocabulary.checks_dangling && !deleted.is_empty() {
            if self.pattern.levels[1..]
                .iter()
                .any(|level| level.quantity != Quantity::None)
            {
                return Err(self
                    .pattern
                    .spot
                    .unsupported("`checkDangling` in a rule with quantifiers"));
            }
            clauses.extend(deleted.into_iter().flat_map(|node| self.no_dangling(node)));
        }
        Ok(clauses)
    }

    fn changes_anything(&self, level: usize) -> bool {
        self.pattern
            .nodes
            .iter()
            .any(|node| node.level == level && (node.role.is_changed() || node.is_anchor))
            || self
                .pattern
                .facts
                .iter()
                .any(|fact| fact.level == level && fact.role.is_changed())
    }

    /// What the effects of `level` and of the levels in it need. It may hold nodes that only those match.
    fn anchor(&self, level: usize) -> Anchor {
        let is_inside = |own: usize| self.pattern.outwards(own).contains(&level);
        let mut anchor = Anchor::default();
        anchor
            .nodes
            .extend(self.pattern.nodes.iter().positions(|node| {
                is_inside(node.level) && (node.role == Role::Deleted || node.is_anchor)
            }));
        for (index, fact) in self
            .pattern
            .facts
            .iter()
            .enumerate()
            .filter(|(_, fact)| is_inside(fact.level) && fact.role.is_changed())
        {
            let nodes = fact.claim.nodes();
            // The edges of a deleted node go with it anyway.
            if fact.role == Role::Deleted
                && nodes
                    .iter()
                    .any(|&node| self.pattern.nodes[node].role == Role::Deleted)
            {
                continue;
            }
            anchor.nodes.extend(nodes);
            if let Claim::Wildcard(_, wildcard, _) = &fact.claim {
                anchor.labels.insert(Self::label_variable(index, wildcard));
            }
        }
        anchor
    }

    fn value(&self, node: usize, meanings: &Meanings) -> Parsed<Expr> {
        meanings
            .values
            .get(&node)
            .map(|(value, _)| value.clone())
            .ok_or_else(|| unbound(&self.pattern.spot))
    }

    fn key(&self, level: usize, meanings: &Meanings) -> Parsed<Vec<Expr>> {
        let anchor = self.anchor(level);
        let mut key = anchor
            .labels
            .intersection(&meanings.labels)
            .cloned()
            .map(named)
            .collect_vec();
        for node in self
            .pattern
            .outwards(level)
            .flat_map(|own| self.nodes_of(own))
            .filter(|node| anchor.nodes.contains(node))
        {
            key.push(if self.pattern.nodes[node].is_value() {
                self.value(node, meanings)?
            } else {
                named(self.name(node).clone())
            });
        }
        Ok(key)
    }

    /// With `has_keys`, each level that changes something gets a `per`.
    fn level(&self, level: usize, mut meanings: Meanings, has_keys: bool) -> Parsed<Vec<Clause>> {
        let matched = self.matched(level, &mut meanings)?;
        let mut clauses = Vec::new();
        if !matched.kept.is_empty() {
            clauses.push(Clause::Keep(matched.kept));
        }
        if !matched.deleted.is_empty() {
            clauses.push(Clause::Delete(matched.deleted));
        }
        clauses.extend(self.creations(level, &meanings)?);
        clauses.extend(matched.conditions);
        let key = self.key(level, &meanings)?;
        if has_keys && (level == 0 || self.changes_anything(level)) {
            clauses.push(Clause::Per(key));
        }
        for child in self.pattern.children(level) {
            let quantifier = match self.pattern.levels[child].quantity {
                Quantity::None => continue,
                Quantity::Forall | Quantity::AtLeastOne => Quantifier::Forall,
                Quantity::Exists => Quantifier::Exists,
                Quantity::Optional => Quantifier::Optional,
            };
            clauses.push(Clause::Block(
                quantifier,
                self.level(child, meanings.clone(), has_keys)?,
            ));
        }
        Ok(clauses)
    }

    fn creations(&self, level: usize, meanings: &Meanings) -> Parsed<Vec<Clause>> {
        let nodes = self.pattern.nodes.iter().positions(|node| {
            node.level == level && node.role.is_created() && node.nature == Nature::Plain
        });
        let mut items: Vec<Item> = nodes.map(|node| self.node_item(node)).collect();
        let mut clauses = Vec::new();
        let names = |ends: &[usize; 2]| ends.map(|node| self.name(node));
        for (index, fact) in self
            .pattern
            .facts
            .iter()
            .enumerate()
            .filter(|(_, fact)| fact.level == level && fact.role.is_created())
        {
            items.push(match &fact.claim {
                Claim::Edge(kind, label, ends) => {
                    self.vocabulary
                        .item(*kind, Expr::Value(label.clone().into()), names(ends))
                }
                Claim::Wildcard(kind, wildcard, ends) if wildcard.listed.is_empty() => {
                    self.vocabulary.item(
                        *kind,
                        named(Self::label_variable(index, wildcard)),
                        names(ends),
                    )
                }
                Claim::Field(field, [owner, value]) => {
                    edge(field.clone(), [self.name(*owner).clone()], [])
                        .with_value(self.value(*value, meanings)?)
                }
                Claim::Variable(name, node) if self.pattern.nodes[*node].is_value() => {
                    variable(name, Ok(self.value(*node, meanings)?))
                }
                Claim::Variable(name, node) => variable(name, Err(self.name(*node).clone())),
                Claim::Same([one, other]) => {
                    clauses.push(Clause::Merge(
                        self.name(*one).clone(),
                        self.name(*other).clone(),
                    ));
                    continue;
                }
                _ => {
                    return Err(fact
                        .spot
                        .unsupported("creating an edge with a restricted wildcard"));
                }
            });
        }
        if !items.is_empty() {
            clauses.insert(0, Clause::Create(items));
        }
        Ok(clauses)
    }
}
