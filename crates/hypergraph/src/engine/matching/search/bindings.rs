//! What a search writes to.

use crate::engine::matching::queries::Item;
use crate::engine::store::{EdgeSlot, NodeSlot};
use crate::grammar::lowered::{Per, RuleEdge, RuleNode, Variable};
use crate::{Value, Variant};

/// The images of a rule's nodes and edges, and the values of its variables.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bindings {
    pub(crate) nodes: Per<RuleNode, NodeSlot>,
    pub(crate) edges: Per<RuleEdge, EdgeSlot>,
    pub(crate) values: Per<Variable, Value>,
    /// As in [`Application::choices`](crate::Application::choices).
    pub(crate) choices: Vec<usize>,
}

impl Bindings {
    /// Makes room for the items of `rule`.
    pub(crate) fn fit(&mut self, rule: &Variant) {
        self.nodes.resize(rule.sorts.len(), NodeSlot::default());
        self.edges.resize(rule.edges.len(), EdgeSlot::default());
        self.values.resize(rule.variables.len(), Value::Int(0));
    }

    /// Takes the images and values of `other`, which is for the same rule, without allocating.
    pub(super) fn copy(&mut self, other: &Self) {
        self.nodes.clone_from(&other.nodes);
        self.edges.clone_from(&other.edges);
        self.values.clone_from(&other.values);
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>()
            + size_of_val(&*self.nodes)
            + size_of_val(&*self.edges)
            + size_of_val(&*self.values)
    }

    /// The number of the slot that `item` is mapped to.
    #[inline]
    pub(crate) fn image(&self, item: Item) -> u32 {
        match item {
            Item::Node(node) => self.nodes[node].0,
            Item::Edge(edge) => self.edges[edge].0,
        }
    }
}
