//! A step: the match of a rule, and the matches of its blocks that it takes.

use std::cell::OnceCell;

use dpo_category::approaches::Approach;
use dpo_hypergraph::lowered::{Child, Level, Role};
use dpo_hypergraph::{Quantifier, Variant};
use itertools::Itertools;

use super::merges::Merges;
use super::states::Node;
use super::{Case, Gap, Match, Reader, State};
use crate::grammars::check::invariant::{Item, Relation, Statement};

pub(super) struct Step<'a> {
    pub(super) reader: &'a Reader<'a>,
    pub(super) rule: &'a Variant,
    pub(super) top: Part<'a>,
    pub(super) merges: OnceCell<Merges>,
}

/// A match of one level, with the new nodes of that level and of those around it.
#[derive(Clone)]
pub(super) struct Part<'a> {
    pub(super) level: &'a Level,
    pub(super) at: Match<'a>,
    /// The items that tell it from the other matches of its level in one step.
    pub(super) items: Vec<Item>,
}

impl<'a> Part<'a> {
    fn new(level: &'a Level, mut at: Match<'a>, items: Vec<Item>) -> Self {
        for node in level.new_nodes.clone() {
            at.nodes.insert(
                node,
                Node {
                    maker: Some(node),
                    items: items.clone(),
                },
            );
        }
        Self { level, at, items }
    }
}

impl<'a> Step<'a> {
    /// The steps of `rule` as far as its left side tells: its matches that meet the identification condition.
    fn all(reader: &'a Reader<'a>, rule: &'a Variant) -> Option<Case<Self>> {
        let before = reader.before();
        let matches = before.extensions(&rule.top().pattern, &Match::empty(rule));
        let mut matches = reader.those(matches, |at| {
            let nodes = at.nodes.iter().tuple_combinations();
            let nodes =
                nodes.filter(|((one, _), (other, _))| rule.keeps_nodes_apart(**one, **other));
            let edges = at.edges.iter().tuple_combinations();
            let edges =
                edges.filter(|((one, _), (other, _))| rule.keeps_edges_apart(**one, **other));
            let nodes = nodes.map(|((_, one), (_, other))| !before.same_node(one, other));
            reader
                .logic
                .all(nodes.chain(edges.map(|((_, one), (_, other))| !before.same_edge(one, other))))
        });
        let Case {
            variables,
            holds,
            thing: mut at,
        } = matches.pop()?;
        at.nodes.extend(rule.twins().map(|twin| {
            (
                twin,
                Node {
                    maker: Some(twin),
                    items: Vec::new(),
                },
            )
        }));
        let top = Part::new(rule.top(), at, Vec::new());
        Some(Case {
            variables,
            holds,
            thing: Self {
                reader,
                rule,
                top,
                merges: OnceCell::new(),
            },
        })
    }

    /// A step of `rule` at items that have constants for names, and that they are a match. `None` if it can have none.
    pub(super) fn at_constants(
        reader: &'a Reader<'a>,
        rule: &'a Variant,
    ) -> Option<(Self, Statement)> {
        let Case {
            variables,
            holds,
            thing,
        } = Self::all(reader, rule)?;
        variables
            .iter()
            .for_each(|&variable| reader.logic.fix(variable));
        Some((thing, holds))
    }

    /// A statement from which it follows that `rule` applies.
    pub(super) fn surely_applies(reader: &'a Reader<'a>, rule: &'a Variant) -> Statement {
        let mut children = rule.levels().flat_map(|level| &level.children);
        let has_choices = children.any(|child| child.quantifier != Quantifier::Forall);
        let cases = Self::all(reader, rule).into_iter().collect_vec();
        reader.some(&cases, |step| {
            let is_open = match reader.approach {
                Approach::DoublePushout => has_choices && step.deletes_nodes(),
                Approach::SinglePushout => false,
                _ => {
                    (step.has_bodies() || step.has_equations())
                        && (step.deletes_nodes() || step.clones())
                }
            };
            if is_open || rule.merges_spread() {
                reader.leave(Gap::Priority);
                return Statement::FALSE;
            }
            step.glues()
        })
    }

    /// The graph after it. `None` if that cannot be described.
    pub(super) fn after(&'a self) -> Option<State<'a>> {
        if self.rule.merges_spread() {
            self.reader.leave(Gap::OpenMerge);
        } else if self.clones() && (self.has_bodies() || self.has_equations()) {
            self.reader.leave(Gap::CloneOverSchema);
        } else {
            return Some(State {
                reader: self.reader,
                after: Some(self),
            });
        }
        None
    }

    pub(super) fn has_bodies(&self) -> bool {
        self.reader
            .vocabulary
            .shapes
            .iter()
            .any(|shape| matches!(shape.role, Role::Body | Role::Value))
    }

    fn has_equations(&self) -> bool {
        let mut sorts = self.reader.vocabulary.signature.element_sorts();
        sorts.any(|(_, elements)| !elements.equations().is_empty())
    }

    pub(super) fn clones(&self) -> bool {
        !self.rule.twins().is_empty()
    }

    pub(super) fn deletes_nodes(&self) -> bool {
        self.rule
            .levels()
            .any(|level| !level.deleted_nodes.is_empty())
    }

    /// Whether it may delete edges that it does not match.
    pub(super) fn may_tear(&self) -> bool {
        let has_attributes = self
            .reader
            .vocabulary
            .signature
            .attribute_labels()
            .next()
            .is_some();
        self.deletes_nodes() && (self.reader.approach != Approach::DoublePushout || has_attributes)
    }

    /// The matches of a block in `parent`, whether the step takes them or not.
    fn matches_of(&self, block: usize, parent: &Part<'a>) -> Vec<Case<Part<'a>>> {
        let level = &self.rule.blocks()[block];
        let matches = self
            .reader
            .before()
            .extensions(&level.pattern, &parent.at)
            .into_iter();
        let part = |Case {
                        variables,
                        holds,
                        thing,
                    }: Case<Match<'a>>| Case {
            thing: Part::new(level, thing, [&parent.items[..], &variables].concat()),
            variables,
            holds,
        };
        matches.map(part).collect()
    }

    /// Those that it takes.
    fn taken(&self, child: &Child, parent: &Part<'a>) -> Vec<Case<Part<'a>>> {
        self.reader
            .those(self.matches_of(child.block, parent), |part| {
                match child.quantifier {
                    Quantifier::Forall => Statement::TRUE,
                    _ => self
                        .reader
                        .logic
                        .holds(Relation::Chosen(child.block), part.items.clone()),
                }
            })
    }

    fn leads_to(&self, level: &Level, wanted: &dyn Fn(&Level) -> bool) -> bool {
        wanted(level)
            || level
                .children
                .iter()
                .any(|child| self.leads_to(&self.rule.blocks()[child.block], wanted))
    }

    /// The matches of the `wanted` levels that it takes, with new variables.
    pub(super) fn parts(&self, wanted: impl Fn(&Level) -> bool) -> Vec<Case<Part<'a>>> {
        let mut pending = vec![Case {
            variables: Vec::new(),
            holds: Statement::TRUE,
            thing: self.top.clone(),
        }];
        let mut parts = Vec::new();
        while let Some(parent) = pending.pop() {
            let children = parent.thing.level.children.iter();
            for child in
                children.filter(|child| self.leads_to(&self.rule.blocks()[child.block], &wanted))
            {
                let taken = self.taken(child, &parent.thing);
                let alone = std::slice::from_ref(&parent);
                pending.extend(
                    self.reader
                        .product(alone, &taken, |_, part| (part.clone(), Statement::TRUE)),
                );
            }
            parts.extend(wanted(parent.thing.level).then_some(parent));
        }
        parts
    }

    /// What `listed` gives at each match that the step takes.
    pub(super) fn each<N, T>(
        &self,
        listed: impl Fn(&Level) -> Vec<N>,
        thing: impl Fn(&Part<'a>, N) -> T,
    ) -> Vec<Case<T>> {
        let mut cases = Vec::new();
        for part in self.parts(|level| !listed(level).is_empty()) {
            cases.extend(listed(part.thing.level).into_iter().map(|own| Case {
                variables: part.variables.clone(),
                holds: part.holds,
                thing: thing(&part.thing, own),
            }));
        }
        cases
    }

    /// That it takes one match of each `exists` and `optional` that has some, and one among the `either` blocks of a level.
    pub(super) fn chooses(&self) -> Statement {
        let reader = self.reader;
        let is_choice = |child: &&Child| child.quantifier != Quantifier::Forall;
        let parents = self.parts(|level| level.children.iter().any(|child| is_choice(&child)));
        reader.every(&parents, |parent| {
            let choices = parent.level.children.iter().filter(is_choice);
            let (alternatives, single): (Vec<_>, Vec<_>) =
                choices.partition(|child| child.quantifier == Quantifier::Either);
            let groups = single
                .into_iter()
                .map(|child| vec![child])
                .chain([alternatives]);
            reader
                .logic
                .all(groups.map(|group| self.takes_one(&group, parent)))
        })
    }

    fn takes_one(&self, group: &[&Child], parent: &Part<'a>) -> Statement {
        let reader = self.reader;
        let matches = group
            .iter()
            .flat_map(|child| self.matches_of(child.block, parent))
            .collect_vec();
        let taken = || {
            group
                .iter()
                .flat_map(|child| self.taken(child, parent))
                .collect_vec()
        };
        let [is_possible, is_made] =
            [matches, taken()].map(|cases| reader.some(&cases, |_| Statement::TRUE));
        let is_unique = reader.every(&reader.pairs(&taken(), &taken()), |(one, other)| {
            if std::ptr::eq(one.level, other.level) {
                reader.logic.same_each(&one.items, &other.items)
            } else {
                Statement::FALSE
            }
        });
        reader
            .logic
            .all([reader.logic.implies(is_possible, is_made), is_unique])
    }
}
