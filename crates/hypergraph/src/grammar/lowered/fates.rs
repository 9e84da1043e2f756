//! What a rule does with each item of its left side, and what its approach therefore demands of a match.

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;
use itertools::{Itertools, iproduct};
use rustc_hash::FxHashSet;

use super::{Check, Level, Pattern, RuleEdge, RuleNode, Variant};
use crate::graphs::Role;

/// What a rule does with an item of its left side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It keeps it.
    Kept,
    /// It deletes it.
    Deleted,
    /// It holds the node, since no two cloned nodes are interchangeable.
    Cloned(RuleNode),
}

impl Variant {
    /// What the top level does with a node of the left side.
    pub fn node_fate(&self, node: RuleNode) -> Fate {
        if self.top.deleted_nodes.contains(&node) {
            Fate::Deleted
        } else if self.originals.contains(&node) {
            Fate::Cloned(node)
        } else {
            Fate::Kept
        }
    }

    /// What it does with an edge.
    pub fn edge_fate(&self, edge: RuleEdge) -> Fate {
        if self.top.deleted_edges.contains(&edge) {
            Fate::Deleted
        } else {
            Fate::Kept
        }
    }

    /// Whether the image of `node` may have no edges but those of the match: the dangling condition.
    /// Where blocks may delete further edges, it is tested on the whole step instead.
    pub(crate) fn must_not_dangle(&self, node: RuleNode) -> bool {
        self.approach == Approach::DoublePushout
            && self.top.deleted_nodes.contains(&node)
            && !self.has_blocks()
    }

    pub(crate) fn blocks_delete_nodes(&self) -> bool {
        self.blocks
            .iter()
            .any(|block| !block.deleted_nodes.is_empty())
    }

    /// Whether it depends on the matches of its blocks if a step would leave an edge dangling.
    pub(crate) fn blocks_may_dangle(&self) -> bool {
        self.approach == Approach::DoublePushout
            && self.has_blocks()
            && self.levels().any(|level| !level.deleted_nodes.is_empty())
    }

    /// Whether two nodes must have different images.
    pub fn keeps_nodes_apart(&self, one: RuleNode, other: RuleNode) -> bool {
        let in_left = [one, other]
            .iter()
            .all(|node| self.top.pattern.nodes.contains(node));
        self.kind == MatchKind::Injective
            || (in_left && self.conflict(self.node_fate(one), self.node_fate(other)))
    }

    /// Whether two edges must have different images.
    pub fn keeps_edges_apart(&self, one: RuleEdge, other: RuleEdge) -> bool {
        let in_left = [one, other]
            .iter()
            .all(|edge| self.top.pattern.edges.contains(edge));
        self.kind == MatchKind::Injective
            || (in_left && self.conflict(self.edge_fate(one), self.edge_fate(other)))
    }

    /// Whether items with these fates may not share an image: the identification condition.
    fn conflict(&self, one: Fate, other: Fate) -> bool {
        match (self.approach, one, other) {
            (Approach::SinglePushout, ..) => false,
            (Approach::SesquiPushout, Fate::Cloned(one), Fate::Cloned(other)) => {
                !self.twins_converge(one, other)
            }
            (Approach::SesquiPushout, ..) => one != other,
            _ => one == Fate::Deleted || other == Fate::Deleted,
        }
    }

    /// Whether some path of arrows leads from twins of two elements to one twin. Only then does the
    /// copy of one settle that of the other, so that they can share an image.
    fn twins_converge(&self, one: RuleNode, other: RuleNode) -> bool {
        let twins_of = |node: RuleNode| {
            self.twins()
                .zip(&self.originals)
                .filter(|pair| *pair.1 == node)
                .map(|pair| pair.0)
                .collect_vec()
        };
        let mut pending = iproduct!(twins_of(one), twins_of(other)).collect_vec();
        let mut seen = FxHashSet::default();
        while let Some((one, other)) = pending.pop() {
            if !self.twins().contains(&one) || !self.twins().contains(&other) {
                continue;
            }
            if one == other {
                return true;
            }
            if seen.insert((one, other)) {
                pending.extend(
                    self.images(one)
                        .iter()
                        .copied()
                        .zip(self.images(other).iter().copied()),
                );
            }
        }
        false
    }

    /// The edge of the left side, or the created one, that is the body of `node`.
    pub(crate) fn body(&self, node: RuleNode) -> Option<RuleEdge> {
        self.top
            .pattern
            .edges
            .clone()
            .chain(self.top.new_edges.clone())
            .find(|&edge| self.edges[edge].role == Role::Body && self.edges[edge].nodes[0] == node)
    }

    /// Whether it has blocks, and gives some element a value.
    pub(crate) fn blocks_give_values(&self) -> bool {
        let mut created = self
            .levels()
            .flat_map(|level| &self.edges[level.new_edges.clone()]);
        self.has_blocks() && created.any(|edge| edge.role == Role::Value)
    }

    /// Whether `level` merges an element whose images neither it nor a level around it matches.
    pub(crate) fn merges_open_element(&self, level: &Level) -> bool {
        let matched = || {
            level
                .scope
                .edges
                .iter()
                .copied()
                .chain(level.pattern.edges.clone())
        };
        let is_open = |node: RuleNode| {
            let mut edges = matched().map(|edge| &self.edges[edge]);
            self.signature.roles.of(&self.sorts[node]) == Role::Body
                && !edges.any(|edge| edge.role == Role::Body && edge.nodes[0] == node)
        };
        let mut merged = level.merges.iter().flat_map(|&(one, other)| [one, other]);
        merged.any(|node| is_open(self.original(node)))
    }

    /// An element that `pattern`, or a condition in it, matches without its images.
    pub(crate) fn open_element(&self, pattern: &Pattern) -> Option<RuleNode> {
        let edges = &self.edges[pattern.edges.clone()];
        let is_open = |&node: &RuleNode| {
            self.signature.roles.of(&self.sorts[node]) == Role::Body
                && !edges
                    .iter()
                    .any(|edge| edge.role == Role::Body && edge.nodes[0] == node)
        };
        let mut inner = pattern.checks.iter().filter_map(|check| match check {
            Check::Extension(_, inner) => self.open_element(inner),
            Check::Guard(_) => None,
        });
        pattern.nodes.clone().find(is_open).or_else(|| inner.next())
    }

    /// What `node` points to, if it is an element of a schema.
    pub(crate) fn images(&self, node: RuleNode) -> &[RuleNode] {
        self.body(node)
            .map_or(&[], |edge| &self.edges[edge].nodes[1..])
    }
}
