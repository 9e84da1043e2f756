//! Levels: a rule and its blocks, each with a pattern and effects.

use std::ops::Index;

use super::{Formula, Numbers, Pattern, RuleEdge, RuleNode, Scope, Variant};
use crate::grammar::syntax::Quantifier;

/// One level of a [`Variant`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum LevelId {
    /// The rule itself.
    Top,
    /// The block with this index in [`Variant::blocks`].
    Block(usize),
}

/// A rule, or one of its blocks.
#[derive(Clone, Debug, Default)]
pub struct Level {
    /// What the levels around it have matched.
    pub scope: Scope,
    /// What it matches beyond that, whether it keeps or deletes it.
    pub pattern: Pattern,
    /// The nodes that it deletes.
    pub deleted_nodes: Vec<RuleNode>,
    /// The edges that it deletes.
    pub deleted_edges: Vec<RuleEdge>,
    /// The nodes that it creates.
    pub new_nodes: Numbers<RuleNode>,
    /// The edges that it creates.
    pub new_edges: Numbers<RuleEdge>,
    /// The nodes that it makes one.
    pub merges: Vec<(RuleNode, RuleNode)>,
    /// The new nodes of the levels around it.
    pub inherited: Vec<RuleNode>,
    /// Of its matches that agree on these, only one is taken.
    pub per: Option<Vec<Formula>>,
    /// The blocks directly in it that have effects. What a block only tests is a check of the top level's pattern.
    pub children: Vec<Child>,
}

/// A block, as the level around it sees it.
#[derive(Clone, Copy, Debug)]
pub struct Child {
    /// How many of its matches a step takes.
    pub quantifier: Quantifier,
    /// Its index in [`Variant::blocks`].
    pub block: usize,
}

impl Level {
    /// Whether it, or a block in it, changes a graph.
    pub fn changes_graph(&self) -> bool {
        !(self.deleted_nodes.is_empty()
            && self.deleted_edges.is_empty()
            && self.new_nodes.is_empty()
            && self.new_edges.is_empty()
            && self.merges.is_empty()
            && self.children.is_empty())
    }

    /// Whether its matches matter to a step. Otherwise it is only a test.
    pub fn is_part_of_a_step(&self) -> bool {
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
