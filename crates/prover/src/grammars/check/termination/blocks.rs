//! How often the levels of a rule apply in one step, and when the items that they delete pay for those that they create.

use std::collections::BTreeSet;

use dpo_category::Budget;
use dpo_hypergraph::Quantifier;
use dpo_hypergraph::lowered::{Formula, Level, LevelId, Role, RuleEdge, Variable};
use itertools::{Itertools, iproduct};

use super::occurrences::Binding;
use super::rules::Rule;
use super::scene::{Item, may_agree};

/// With more ways to choose among the blocks, each counts as a `forall`.
const MOST_SELECTIONS: usize = 16;

/// How many matches of a level a step applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Times {
    Once,
    AtLeastOnce,
    Any,
}

/// The levels that some steps of a rule apply, each after the one around it.
#[derive(Clone, Default)]
pub(super) struct Selection(pub(super) Vec<(LevelId, Times)>);

/// An item that a level deletes or creates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Changed {
    pub(super) level: LevelId,
    pub(super) times: Times,
    pub(super) item: Item,
}

fn matched_items(level: &Level) -> impl Iterator<Item = Item> {
    let nodes = level.pattern.nodes.clone().map(Item::Node);
    nodes.chain(level.pattern.edges.clone().map(Item::Edge))
}

impl Selection {
    pub(super) fn deleted(&self, rule: &Rule<'_>) -> Vec<Changed> {
        self.changed(rule, |level| {
            let nodes = level.deleted_nodes.iter().copied().map(Item::Node);
            nodes
                .chain(level.deleted_edges.iter().copied().map(Item::Edge))
                .collect()
        })
    }

    pub(super) fn created(&self, rule: &Rule<'_>) -> Vec<Changed> {
        self.changed(rule, |level| {
            let nodes = level.new_nodes.clone().map(Item::Node);
            nodes
                .chain(level.new_edges.clone().map(Item::Edge))
                .collect()
        })
    }

    fn changed(&self, rule: &Rule<'_>, items: impl Fn(&Level) -> Vec<Item>) -> Vec<Changed> {
        let of_level = |&(level, times): &(LevelId, Times)| {
            let own = items(&rule.variant[level]).into_iter();
            own.map(move |item| Changed { level, times, item })
        };
        self.0.iter().flat_map(of_level).collect()
    }
}

/// The items and variables whose images are settled.
#[derive(Default)]
struct Known {
    items: BTreeSet<Item>,
    variables: BTreeSet<Variable>,
}

impl Known {
    fn has_value(&self, formula: &Formula) -> bool {
        let mut variables = formula.reads().variables.into_iter();
        formula.is_pure() && variables.all(|own| self.variables.contains(&own))
    }

    /// Whether no two edges of a graph fit what is known of `edge`.
    fn settles(&self, rule: &Rule<'_>, edge: RuleEdge) -> bool {
        let edge = &rule.variant.edges()[edge];
        let has_node = |&node| self.items.contains(&Item::Node(node));
        edge.role != Role::Plain
            && edge.nodes.iter().all(has_node)
            && edge.values.iter().all(|value| self.has_value(value))
    }

    /// Adds what follows about the matched `edge`.
    fn follow(&mut self, rule: &Rule<'_>, edge: RuleEdge) {
        let pattern = &rule.variant.edges()[edge];
        let has_node = |&node| self.items.contains(&Item::Node(node));
        let describes_known =
            matches!(pattern.role, Role::Body | Role::Value) && has_node(&pattern.nodes[0]);
        // A symmetric edge has two matches, unless one end is fixed.
        let is_oriented = !pattern.is_symmetric || pattern.nodes.iter().any(has_node);
        if describes_known || self.settles(rule, edge) || self.items.contains(&Item::Edge(edge)) {
            self.items.insert(Item::Edge(edge));
            self.variables.extend(pattern.variables());
            if is_oriented {
                self.items
                    .extend(pattern.nodes.iter().copied().map(Item::Node));
            }
        }
    }
}

impl Rule<'_> {
    /// `id` and all levels in it, any number of times.
    fn any_times(&self, id: LevelId) -> Selection {
        let inner = self
            .levels()
            .filter(|&(own, _)| self.chain(own).contains(&id));
        let inner = inner.sorted_by_key(|&(own, _)| self.chain(own).len());
        Selection(inner.map(|(own, _)| (own, Times::Any)).collect())
    }

    /// The ways in which the blocks in `id` apply, if that applies once. `None` if they are too many.
    fn below(&self, id: LevelId, budget: &Budget) -> Option<Vec<Selection>> {
        let level = &self.variant[id];
        let mut choices = Vec::new();
        let mut alternatives = Vec::new();
        for child in &level.children {
            let block = LevelId::Block(child.block);
            match child.quantifier {
                Quantifier::Exists => choices.push(self.below(block, budget)?),
                Quantifier::Either => alternatives.extend(self.below(block, budget)?),
                Quantifier::Optional => {
                    choices.push([self.below(block, budget)?, vec![Selection::default()]].concat());
                }
                _ => {
                    let scene = self.scene(id);
                    let is_matched =
                        Binding::within(scene, level).extends(&self.variant[block].pattern);
                    let mut all = self.any_times(block);
                    if is_matched.as_truth() != Some(false)
                        && scene.facts.entails(&is_matched, budget)
                    {
                        all.0[0].1 = Times::AtLeastOnce;
                    }
                    choices.push(vec![all]);
                }
            }
        }
        choices.extend((!alternatives.is_empty()).then_some(alternatives));
        let own = vec![Selection(vec![(id, Times::Once)])];
        choices.iter().try_fold(own, |all, options| {
            let longer = iproduct!(&all, options)
                .map(|(one, other)| Selection([&one.0[..], &other.0].concat()));
            (all.len() * options.len() <= MOST_SELECTIONS).then(|| longer.collect())
        })
    }

    /// Selections that cover all its steps.
    pub(super) fn selections(&self, budget: &Budget) -> Vec<Selection> {
        self.below(LevelId::Top, budget).unwrap_or_else(|| {
            let mut all = self.any_times(LevelId::Top);
            all.0[0].1 = Times::Once;
            vec![all]
        })
    }

    /// Whether no image of one deleted item is an image of the other, at any matches of their levels.
    pub(super) fn are_always_apart(&self, one: Changed, other: Changed) -> bool {
        let are_unlike = match (one.item, other.item) {
            (Item::Edge(one), Item::Edge(other)) => {
                !may_agree(&self.variant.edges()[one], &self.variant.edges()[other])
            }
            (Item::Node(ours), Item::Node(theirs)) => {
                let mut sorts = self.scene(one.level).sorts(ours).iter();
                sorts.all(|sort| !self.scene(other.level).sorts(theirs).contains(sort))
            }
            _ => true,
        };
        let is_apart_within = |outer: Changed, inner: Changed| {
            outer.times == Times::Once
                && self.chain(inner.level).contains(&outer.level)
                && self.scene(inner.level).are_apart(outer.item, inner.item)
        };
        are_unlike || is_apart_within(one, other) || is_apart_within(other, one)
    }

    /// Whether a step creates at most one image of `created` for each image of `deleted`, whose level is the same or
    /// lies around it. Several matches of a block may delete one item, and each create something.
    pub(super) fn pays_for(
        &self,
        selection: &Selection,
        deleted: Changed,
        created: Changed,
    ) -> bool {
        let is_once = |id: &LevelId| selection.0.contains(&(*id, Times::Once));
        let (fixed, repeated): (Vec<_>, Vec<_>) =
            self.chain(created.level).into_iter().partition(is_once);
        let mut known = Known::default();
        for level in fixed.iter().map(|&id| &self.variant[id]) {
            known
                .items
                .extend(matched_items(level).chain(level.new_nodes.clone().map(Item::Node)));
            known.variables.extend(level.pattern.variables.clone());
        }
        known.items.insert(deleted.item);
        let edges = repeated
            .iter()
            .flat_map(|&id| self.variant[id].pattern.edges.clone());
        loop {
            let before = known.items.len() + known.variables.len();
            edges.clone().for_each(|edge| known.follow(self, edge));
            if known.items.len() + known.variables.len() == before {
                break;
            }
        }
        let mut open = repeated
            .iter()
            .flat_map(|&id| matched_items(&self.variant[id]));
        open.all(|item| known.items.contains(&item))
            || matches!(created.item, Item::Edge(edge) if known.settles(self, edge))
    }
}
