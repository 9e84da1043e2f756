//! Levels: a rule and its blocks, each with a pattern and effects.

use std::ops::Index;

use super::{Formula, Numbers, Pattern, RuleEdge, RuleNode, Scope, Variant};
use crate::grammar::syntax::Quantifier;

/// One level of a [`Variant`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum LevelId {
    /// The rule itself.
    Top,
    /// The block with this index in [`Variant::blocks`].
    Block(usize),
}

/// A rule, or one of its blocks.
#[derive(Clone, Debug, Default)]
pub(crate) struct Level {
    /// What the levels around it have matched.
    pub(crate) scope: Scope,
    pub(crate) pattern: Pattern,
    pub(crate) deleted_nodes: Vec<RuleNode>,
    pub(crate) deleted_edges: Vec<RuleEdge>,
    pub(crate) new_nodes: Numbers<RuleNode>,
    pub(crate) new_edges: Numbers<RuleEdge>,
    pub(crate) merges: Vec<(RuleNode, RuleNode)>,
    /// The new nodes of the levels around it.
    pub(crate) inherited: Vec<RuleNode>,
    pub(crate) per: Option<Vec<Formula>>,
    /// The blocks directly in it that have effects. What a block only tests is a check of the top level's pattern.
    pub(crate) children: Vec<Child>,
}

/// A block, as the level around it sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Child {
    pub(crate) quantifier: Quantifier,
    /// Its index in [`Variant::blocks`].
    pub(crate) block: usize,
}

impl Level {
    /// Whether it, or a block in it, changes a graph.
    pub(crate) fn changes_graph(&self) -> bool {
        !(self.deleted_nodes.is_empty()
            && self.deleted_edges.is_empty()
            && self.new_nodes.is_empty()
            && self.new_edges.is_empty()
            && self.merges.is_empty()
            && self.children.is_empty())
    }

    /// Whether its matches matter to a step. Otherwise it is only a test.
    pub(crate) fn is_part_of_a_step(&self) -> bool {
        self.changes_graph() || self.per.is_some()
    }
}

impl Index<LevelId> for Variant {
    type Output = Level;

    fn index(&self, id: LevelId) -> &Level {
        match id {
            LevelId::Top => &self.top,
            LevelId::Block(block) => &self.blocks[block],
        }
    }
}
