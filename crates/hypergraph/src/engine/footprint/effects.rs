//! What a rule changes.
//!
//! A merge or a clone counts as removing the nodes with all their edges, and adding new ones. So every other node keeps its
//! identity and its sort for as long as it lasts.

use dpo_category::approaches::Approach;
use itertools::Itertools;

use super::counters::is_alone;
use super::{Change, End, Form, Reading, Shift, Subject};
use crate::engine::store::{KindId, SortId};
use crate::grammar::lowered::{LevelId, RuleNode};
use crate::graphs::Role;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Deed {
    Adds,
    Removes,
    Shifts(Shift),
}

impl Deed {
    /// Whether it can be this change, to one who reads counters so.
    pub(crate) fn may_be(self, change: Change, reading: Reading) -> bool {
        match (self, change) {
            (Self::Adds, Change::Enter) | (Self::Removes, Change::Leave) => true,
            (Self::Adds, Change::Leave) | (Self::Removes, Change::Enter) => false,
            (Self::Shifts(shift), Change::Enter) => shift.may_enter(reading),
            (Self::Shifts(shift), Change::Leave) => shift.may_leave(reading),
        }
    }
}

/// To how many items one step does something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Times {
    Once,
    AtMostOnce,
    Any,
}

/// What happens at each match of a level.
#[derive(Debug)]
pub(crate) struct Effect {
    pub(crate) level: LevelId,
    pub(crate) form: Form,
    pub(crate) deed: Deed,
    pub(crate) times: Times,
}

impl Subject<'_> {
    pub(super) fn effects(self) -> Vec<Effect> {
        let blocks = (0..self.shape.variant.blocks.len()).map(LevelId::Block);
        let levels = [LevelId::Top].into_iter().chain(blocks);
        levels
            .flat_map(|level| [self.stated_effects(level), self.side_effects(level)])
            .flatten()
            .collect()
    }

    /// The effects on the items that a level lists.
    fn stated_effects(self, id: LevelId) -> Vec<Effect> {
        let variant = &self.shape.variant;
        let level = &variant[id];
        let mut effects = Vec::new();
        let mut add = |form, deed, is_sure| {
            let times = match (id, is_sure) {
                (LevelId::Top, true) => Times::Once,
                (LevelId::Top, false) => Times::AtMostOnce,
                (LevelId::Block(_), _) => Times::Any,
            };
            effects.push(Effect {
                level: id,
                form,
                deed,
                times,
            });
        };
        // A rule with renewals has no blocks.
        for renewal in &self.usage.renewals {
            if let (Some(counted), Reading::Within(from)) =
                (renewal.counted, self.reading(renewal.old))
            {
                let by = counted.by;
                add(
                    self.edge_form(renewal.old),
                    Deed::Shifts(Shift { from, by }),
                    true,
                );
            }
        }
        for &edge in level
            .deleted_edges
            .iter()
            .filter(|&&edge| !self.usage.renews(edge))
        {
            add(
                self.edge_form(edge),
                Deed::Removes,
                is_alone(self.shape, edge),
            );
        }
        for edge in level
            .new_edges
            .clone()
            .filter(|&edge| !self.usage.renews(edge))
        {
            let is_plain = variant.edges[edge].role == Role::Plain;
            add(self.edge_form(edge), Deed::Adds, is_plain);
        }
        for &node in &level.deleted_nodes {
            add(self.node_form(node), Deed::Removes, false);
        }
        for node in level.new_nodes.clone() {
            add(self.node_form(node), Deed::Adds, false);
        }
        effects
    }

    /// The effects on the items around those that a level deletes, merges or clones.
    fn side_effects(self, id: LevelId) -> Vec<Effect> {
        let mut removed = Vec::new();
        let mut added = Vec::new();
        for &node in &self.shape.variant[id].deleted_nodes {
            let family = self.shape.sorts[node];
            removed.extend(self.edges_at(family, self.end(node), |kind| self.goes_along(kind)));
            for user in self.users(family) {
                removed.push(Form::Nodes(user, End::Any));
                removed.extend(self.edges_at(user, End::Any, |_| true));
            }
        }
        for (family, end) in self.remade(id) {
            removed.push(Form::Nodes(family, end));
            removed.extend(self.edges_at(family, end, |_| true));
            added.push(Form::Nodes(family, End::New));
            added.extend(self.edges_at(family, End::New, |_| true));
        }
        let effect = |deed| {
            move |form| Effect {
                level: id,
                form,
                deed,
                times: Times::Any,
            }
        };
        let removed = removed.into_iter().map(effect(Deed::Removes));
        removed
            .chain(added.into_iter().map(effect(Deed::Adds)))
            .collect()
    }

    /// Whether an edge of this kind is deleted with its node.
    fn goes_along(self, kind: KindId) -> bool {
        self.shape.variant.approach != Approach::DoublePushout || self.vocabulary.is_attribute(kind)
    }

    /// The kinds of edge that say what an element of a schema points to.
    fn bodies(self) -> impl Iterator<Item = KindId> {
        let kinds = self.vocabulary.kinds();
        kinds.filter(move |&kind| self.vocabulary.role(kind) == Role::Body)
    }

    /// The families of the elements that may be deleted because they point to a node of `family`, however indirectly.
    fn users(self, family: SortId) -> Vec<SortId> {
        let mut users = Vec::new();
        let mut pending = vec![family];
        while let Some(used) = pending.pop() {
            for kind in self.bodies().filter(|&kind| self.goes_along(kind)) {
                let sorts = &self.vocabulary[kind].sorts;
                if sorts[1..].contains(&used) && !users.contains(&sorts[0]) {
                    users.push(sorts[0]);
                    pending.push(sorts[0]);
                }
            }
        }
        users
    }

    /// The nodes that a level merges or clones, with their families. Among elements that point to each other, that can
    /// spread to any.
    pub(super) fn remade(self, id: LevelId) -> Vec<(SortId, End<RuleNode>)> {
        let variant = &self.shape.variant;
        let merged = variant[id]
            .merges
            .iter()
            .flat_map(|&(one, other)| [one, other]);
        let nodes = merged
            .chain(variant.originals.iter().copied())
            .collect_vec();
        if !nodes.is_empty() && self.bodies().next().is_some() {
            let families = self
                .vocabulary
                .sorts()
                .map(|sort| self.vocabulary.family(sort));
            return families.unique().map(|family| (family, End::Any)).collect();
        }
        let nodes = nodes.into_iter().unique();
        nodes
            .map(|node| (self.shape.sorts[node], self.end(node)))
            .collect()
    }
}
