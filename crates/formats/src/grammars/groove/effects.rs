//! The clauses of a GROOVE rule: what each level changes, and what tells its matches apart.

use std::collections::BTreeSet;

use dpo_hypergraph::{Clause, Expr, Item, Name, Operator, Quantifier, Value, edge};
use itertools::Itertools;

use super::labels::{Kind, Typing};
use super::matching::{Meanings, Translator, unbound, variable};
use super::pattern::{Claim, Fact, Nature, Quantity, Role};
use super::regex::Wildcard;
use super::values::error_value;
use crate::grammars::logic::{equal, named};
use crate::text::Parsed;

/// The most combinations of types that the new nodes of one level may take from variables.
const MOST_CASES: usize = 100;

/// Whether matches are told apart by keys, or each is a transition anyway.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keys {
    Needed,
    Needless,
}

/// A type that a new node may take from a variable.
#[derive(Clone)]
struct Case {
    node: usize,
    variable: Expr,
    sort: Name,
}

/// Matches that agree on these nodes and label variables are one transition.
#[derive(Default)]
struct Anchor {
    nodes: BTreeSet<usize>,
    labels: BTreeSet<Name>,
}

impl Translator<'_> {
    pub(super) fn clauses(&self) -> Parsed<Vec<Clause>> {
        let mut clauses = self.level(0, Meanings::default(), self.keys()?)?;
        clauses.extend(self.losses()?);
        if self.vocabulary.checks_dangling {
            clauses.extend(self.no_dangling());
        }
        Ok(clauses)
    }

    fn keys(&self) -> Parsed<Keys> {
        let mut meanings = Meanings::default();
        self.matched(0, &mut meanings)?;
        let anchor = self.anchor(0);
        let mut bound = self.plain_nodes_of(0).chain(meanings.free);
        let mut variables = meanings
            .labels
            .iter()
            .filter(|own| matches!(own.1, Expr::Name(_)));
        let is_whole = bound.all(|node| anchor.nodes.contains(&node))
            && variables.all(|own| anchor.labels.contains(own.0))
            && !meanings.has_waypoints;
        let chooses = |level: usize| {
            matches!(
                self.pattern.levels[level].quantity,
                Quantity::Exists | Quantity::Optional
            ) || self.has_alternatives(level)
        };
        let has_choices = (1..self.pattern.levels.len()).any(chooses);
        Ok(if is_whole && !has_choices {
            Keys::Needless
        } else {
            Keys::Needed
        })
    }

    fn quantifiers_in(&self, level: usize) -> impl Iterator<Item = usize> {
        let children = self.pattern.children(level);
        children.filter(|&child| self.pattern.levels[child].quantity != Quantity::None)
    }

    /// Each match of a `forall` takes one of the quantifiers in it. Elsewhere they must all hold.
    fn has_alternatives(&self, level: usize) -> bool {
        self.pattern.levels[level].quantity.is_universal() && self.quantifiers_in(level).count() > 1
    }

    /// Whether an `exists` in `level` may leave one of its matches without a way to apply.
    fn may_fail(&self, level: usize) -> bool {
        let fails = |child: usize| {
            self.pattern.levels[child].quantity == Quantity::Exists || self.may_fail(child)
        };
        self.quantifiers_in(level).any(fails)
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
                anchor.labels.insert(wildcard.name(index));
            }
        }
        anchor
    }

    fn key(&self, level: usize, meanings: &Meanings) -> Parsed<Vec<Expr>> {
        let anchor = self.anchor(level);
        let labels = anchor
            .labels
            .iter()
            .filter_map(|name| meanings.labels.get(name));
        let mut key = labels.cloned().collect_vec();
        let visible = self
            .pattern
            .outwards(level)
            .flat_map(|own| self.nodes_of(own));
        for node in visible.filter(|node| anchor.nodes.contains(node)) {
            key.push(if self.pattern.nodes[node].is_value() {
                self.known(node, meanings)
                    .ok_or_else(|| unbound(&self.pattern.spot))?
            } else {
                named(self.name(node).clone())
            });
        }
        Ok(key)
    }

    /// Where keys are needed, each level that changes something gets a `per`.
    fn level(&self, level: usize, mut meanings: Meanings, keys: Keys) -> Parsed<Vec<Clause>> {
        let matched = self.matched(level, &mut meanings)?;
        let mut clauses = Vec::new();
        if !matched.kept.is_empty() {
            clauses.push(Clause::Keep(matched.kept));
        }
        if !matched.deleted.is_empty() {
            clauses.push(Clause::Delete(matched.deleted));
        }
        let blocks = self.blocks(level, &meanings, keys)?;
        let cases = self.cases(level, &meanings)?;
        if cases.is_none() {
            clauses.extend(self.creations(level, &meanings, &[])?);
        }
        clauses.extend(matched.conditions);
        let key = self.key(level, &meanings)?;
        if keys == Keys::Needed && (level == 0 || self.changes_anything(level)) {
            clauses.push(Clause::Per(key));
        }
        let Some(cases) = cases else {
            return Ok([clauses, blocks].concat());
        };
        // The blocks may use the new nodes, so they go into each case.
        for case in cases {
            let is_it = |own: &Case| {
                Clause::When(equal(own.variable.clone(), Value::from(own.sort.clone())))
            };
            let tests = case.iter().map(is_it).collect();
            let inner = [
                tests,
                self.creations(level, &meanings, &case)?,
                blocks.clone(),
            ];
            clauses.push(Clause::Block(Quantifier::Either, inner.concat()));
        }
        Ok(clauses)
    }

    /// The blocks for the quantifiers directly in `level`.
    fn blocks(&self, level: usize, meanings: &Meanings, keys: Keys) -> Parsed<Vec<Clause>> {
        let mut blocks = Vec::new();
        for child in self.quantifiers_in(level) {
            let block = self.block(child, meanings, keys)?;
            blocks.push(match block {
                _ if !self.has_alternatives(level) => block,
                Clause::Block(Quantifier::Exists, inner) => {
                    Clause::Block(Quantifier::Either, inner)
                }
                _ => Clause::Block(Quantifier::Either, vec![block]),
            });
        }
        Ok(blocks)
    }

    fn block(&self, level: usize, meanings: &Meanings, keys: Keys) -> Parsed<Clause> {
        let inner = self.level(level, meanings.clone(), keys)?;
        Ok(match self.pattern.levels[level].quantity {
            Quantity::Exists => Clause::Block(Quantifier::Exists, inner),
            // An `existsx` is left out only where it has no match, and not where none of its matches can apply.
            Quantity::Optional if self.may_fail(level) => {
                let (items, conditions) = self.matched(level, &mut meanings.clone())?.extension();
                let ways = [inner, vec![Clause::Forbid(items, conditions)]];
                let ways = ways.map(|way| Clause::Block(Quantifier::Either, way));
                Clause::Block(Quantifier::Exists, ways.into())
            }
            Quantity::Optional => Clause::Block(Quantifier::Optional, inner),
            _ => Clause::Block(Quantifier::Forall, inner),
        })
    }

    /// The facts that `level` creates, each with its index.
    fn created(&self, level: usize) -> impl Iterator<Item = (usize, &Fact)> {
        let facts = self.pattern.facts.iter().enumerate();
        facts.filter(move |(_, fact)| fact.level == level && fact.role.is_created())
    }

    /// The label that a created wildcard stands for.
    fn label(&self, wildcard: &Wildcard, index: usize, meanings: &Meanings) -> Parsed<Expr> {
        let spot = &self.pattern.facts[index].spot;
        if !wildcard.listed.is_empty() {
            return Err(spot.unsupported("creating an edge with a restricted wildcard"));
        }
        let label = meanings.labels.get(&wildcard.name(index)).cloned();
        label.ok_or_else(|| {
            spot.error("a wildcard that is created needs a variable that is matched")
        })
    }

    /// Each combination of the sorts that new nodes take from variables, if there are such nodes.
    fn cases(&self, level: usize, meanings: &Meanings) -> Parsed<Option<Vec<Vec<Case>>>> {
        let mut choices = Vec::new();
        for (index, fact) in self.created(level) {
            if let Claim::Wildcard(Kind::Type, wildcard, [node, _]) = &fact.claim
                && self.vocabulary.typing == Typing::Sorts
            {
                let variable = self.label(wildcard, index, meanings)?;
                let case = |sort: &Name| Case {
                    node: *node,
                    variable: variable.clone(),
                    sort: sort.clone(),
                };
                choices.push(self.sorts_for(wildcard, level).map(case).collect_vec());
            }
        }
        if choices.is_empty() {
            return Ok(None);
        }
        let takes_sorts = |outer: usize| {
            self.created(outer)
                .any(|(_, fact)| matches!(fact.claim, Claim::Wildcard(Kind::Type, ..)))
        };
        if self.pattern.outwards(level).skip(1).any(takes_sorts) {
            let feature = "new nodes that take types from variables on two nested levels";
            return Err(self.pattern.spot.unsupported(feature));
        }
        let cases = choices
            .into_iter()
            .multi_cartesian_product()
            .take(MOST_CASES + 1)
            .collect_vec();
        if !(1..=MOST_CASES).contains(&cases.len()) {
            return Err(self.pattern.spot.error(format!(
                "the variables that give new nodes their types must have from 1 to {MOST_CASES} choices"
            )));
        }
        Ok(Some(cases))
    }

    /// The sorts that the variable of `wildcard` can stand for on `level`.
    fn sorts_for(&self, wildcard: &Wildcard, level: usize) -> impl Iterator<Item = &Name> {
        let vocabulary = self.vocabulary;
        let allows = move |fact: &Fact, sort: &Name| match &fact.claim {
            Claim::Wildcard(Kind::Type, own, [node, _])
                if own.variable == wildcard.variable
                    && fact.role.is_matched()
                    && self.pattern.outwards(level).contains(&fact.level) =>
            {
                let bound = self.pattern.nodes[*node].sort.as_ref();
                own.admits(sort)
                    && bound.is_none_or(|bound| vocabulary.supersorts(sort).contains(&bound))
            }
            _ => true,
        };
        let concrete = vocabulary
            .sorts
            .iter()
            .filter(|sort| !vocabulary.abstract_sorts.contains(sort));
        concrete.filter(move |sort| self.pattern.facts.iter().all(|fact| allows(fact, sort)))
    }

    /// The value of `node` in a new edge, or else `error`.
    fn stored(&self, node: usize, error: Expr, meanings: &Meanings) -> Parsed<Expr> {
        let computed = meanings.values.get(&node).cloned();
        Ok(computed
            .ok_or_else(|| unbound(&self.pattern.spot))?
            .or(error))
    }

    fn creations(&self, level: usize, meanings: &Meanings, cases: &[Case]) -> Parsed<Vec<Clause>> {
        let nodes = self.pattern.nodes.iter().positions(|node| {
            node.level == level && node.role.is_created() && node.nature == Nature::Plain
        });
        let new_node = |node: usize| match cases.iter().find(|case| case.node == node) {
            Some(case) => self.node_item(node).of_sort(case.sort.clone()),
            None => self.node_item(node),
        };
        let nodes = nodes.collect_vec();
        let mut items = nodes.iter().copied().map(new_node).collect_vec();
        if self.vocabulary.has_identities && !nodes.is_empty() {
            items.extend(self.origins(level, &nodes, &self.key(level, meanings)?)?);
        }
        let mut clauses = Vec::new();
        for (index, fact) in self.created(level) {
            match fact.claim {
                Claim::Same([one, other]) => {
                    clauses.push(Clause::Merge(
                        self.name(one).clone(),
                        self.name(other).clone(),
                    ));
                }
                Claim::Wildcard(Kind::Type, ..) if !cases.is_empty() => {}
                _ => items.push(self.new_edge(index, meanings)?),
            }
        }
        if !items.is_empty() {
            clauses.insert(0, Clause::Create(items));
        }
        Ok(clauses)
    }

    /// The edge that the fact with this index creates.
    fn new_edge(&self, index: usize, meanings: &Meanings) -> Parsed<Item> {
        let fact = &self.pattern.facts[index];
        let names = |ends: &[usize; 2]| ends.map(|node| self.name(node));
        // Where GROOVE would go on with an error value, the run stops.
        let stop = Expr::binary(1, Operator::Divide, 0);
        Ok(match &fact.claim {
            Claim::Edge(kind, label, ends) => {
                self.vocabulary
                    .item(*kind, Expr::Value(label.clone().into()), names(ends))
            }
            Claim::Wildcard(kind, wildcard, ends) => {
                self.vocabulary
                    .item(*kind, self.label(wildcard, index, meanings)?, names(ends))
            }
            Claim::Field(field, [owner, value]) => {
                let error = if self.vocabulary.stores_errors {
                    error_value(self.sort_of_value(*value)).into()
                } else {
                    stop
                };
                edge(field.clone(), [self.name(*owner).clone()], [])
                    .with_value(self.stored(*value, error, meanings)?)
            }
            Claim::Variable(name, node) if self.pattern.nodes[*node].is_value() => {
                variable(name, Ok(self.stored(*node, stop, meanings)?))
            }
            Claim::Variable(name, node) => variable(name, Err(self.name(*node).clone())),
            _ => return Err(fact.spot.error("this cannot be created")),
        })
    }
}
