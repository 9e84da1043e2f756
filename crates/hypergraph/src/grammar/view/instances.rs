//! The graphs that encode instances of a schema: how they read.

use super::{Slot, View};
use crate::graphs::{Elements, Role};
use crate::{Hypergraph, Name};

impl View<'_> {
    fn elements<'g>(&'g self, graph: &'g Hypergraph) -> Elements<'g> {
        let roles = &self.grammar.signature().roles;
        Elements { roles, graph }
    }

    /// Whether the grammar encodes one over a schema.
    pub fn has_schema(&self) -> bool {
        self.grammar.signature().has_schema()
    }

    /// Whether the edges with this label are values of elements, which every instance has.
    pub fn is_field(&self, label: &Name) -> bool {
        self.grammar.signature().roles.of(label) == Role::Value
    }

    /// The labels of the values that `node` should have in a schema, and has not.
    pub(super) fn missing_fields(&self, graph: &Hypergraph, node: usize) -> Vec<Name> {
        let elements = self.elements(graph);
        let fields = elements.fields(node).iter();
        let missing = fields.filter(|label| elements.describing(node, label).is_none());
        missing.cloned().collect()
    }

    /// `graph` as a user of the grammar writes it: over a schema, by its elements.
    pub fn show(&self, graph: &Hypergraph) -> String {
        self.grammar.signature().show(graph)
    }

    /// The same with these texts for its values. A value of an element that the graph lacks is `_`.
    pub fn show_with(&self, graph: &Hypergraph, value: impl Fn(Slot) -> String) -> String {
        self.grammar.signature().show_with(graph, value)
    }
}
