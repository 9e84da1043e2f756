//! What is known at one point of a search, whatever the graph.

use std::sync::Arc;

use super::arms::Twins;
use crate::engine::matching::queries::{Item, ItemSet};
use crate::grammar::lowered::{Formula, Polarity, RuleNode, Variable};

/// How far a condition has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Progress {
    Waiting,
    Previewed,
    Done,
}

/// Twins of which some arms are still to be bound.
#[derive(Clone, Debug)]
pub(super) struct OpenTwins {
    pub(super) twins: Arc<Twins>,
    /// The arm that was opened last, and the level that opened it.
    pub(super) arm: usize,
    pub(super) level: usize,
}

/// What is known at one point of a search.
#[derive(Clone, Debug, Default)]
pub(crate) struct Known {
    /// The bound items, those of enclosing patterns included.
    pub(super) items: ItemSet,
    /// The bound variables, each with the edge that gave its value.
    pub(super) variables: Vec<(Variable, Item)>,
    /// Nodes of the left side whose images are taken to be unknown.
    pub(super) hidden: Vec<RuleNode>,
    /// The item that must be bound first.
    pub(crate) seed: Option<Item>,
    /// Whether finding the query counts against the rule. With hidden nodes it must then be certain.
    pub(super) hinders: bool,
    pub(super) is_nested: bool,
    pub(super) progress: Vec<Progress>,
    pub(super) twins: Vec<OpenTwins>,
    pub(super) level: usize,
    pub(super) detours: usize,
}

impl Known {
    pub(super) fn has_node(&self, node: RuleNode) -> bool {
        self.items.contains(Item::Node(node))
    }

    pub(super) fn binder(&self, variable: Variable) -> Option<Item> {
        let found = self.variables.iter().find(|(own, _)| *own == variable);
        found.map(|&(_, edge)| edge)
    }

    pub(super) fn has_all_of(&self, formula: &Formula) -> bool {
        formula
            .variables()
            .into_iter()
            .all(|variable| self.binder(variable).is_some())
    }

    /// What a condition at this point knows when it starts.
    pub(super) fn inside(&self, polarity: Polarity) -> Self {
        Self {
            items: self.items,
            variables: self.variables.clone(),
            hidden: self.hidden.clone(),
            hinders: self.hinders != (polarity == Polarity::Forbid),
            is_nested: true,
            ..Self::default()
        }
    }
}
