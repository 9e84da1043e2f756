//! The graphs that encode instances of a schema: how they read.

use itertools::Itertools;

use super::{Slot, View};
use crate::graphs::{Elements, Role};
use crate::{Hypergraph, Name};

/// `[a, b]`, or nothing for no values.
fn bracketed(values: &[String]) -> String {
    if values.is_empty() {
        String::new()
    } else {
        format!("[{}]", values.join(", "))
    }
}

impl View<'_> {
    fn elements<'g>(&'g self, graph: &'g Hypergraph) -> Elements<'g> {
        let roles = &self.grammar.signature().roles;
        Elements { roles, graph }
    }

    /// Whether the grammar encodes one over a schema.
    pub fn has_schema(&self) -> bool {
        !self.grammar.signature().roles.elements.is_empty()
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
        self.show_with(graph, |(edge, place)| {
            graph.edge(edge).values[place].to_string()
        })
    }

    /// The same with these texts for its values. A value of an element that the graph lacks is `_`.
    pub fn show_with(&self, graph: &Hypergraph, value: impl Fn(Slot) -> String) -> String {
        let elements = self.elements(graph);
        let names = |nodes: &[usize]| nodes.iter().map(|&node| graph.node_name(node)).join(", ");
        let mut items = Vec::new();
        for (node, sort) in graph.sorts().iter().enumerate() {
            let fields = elements.fields(node).iter();
            let values = fields.map(|label| match elements.describing(node, label) {
                Some(edge) => value((edge, 0)),
                None => "_".into(),
            });
            let values = bracketed(&values.collect_vec());
            let name = graph.node_name(node);
            if self.has_schema() && !elements.images(node).is_empty() {
                let images = names(elements.images(node));
                items.push(format!("{name}: {sort}{values}({images})"));
            } else if !sort.is_empty() {
                items.push(format!("{name}: {sort}{values}"));
            } else if graph.edges().all(|edge| !edge.nodes.contains(&node)) {
                items.push(name.into_owned());
            }
        }
        for (index, edge) in graph.edges().enumerate() {
            if matches!(elements.roles.of(edge.label), Role::Body | Role::Value) {
                continue;
            }
            let values = (0..edge.values.len()).map(|place| value((index, place)));
            let arrow = if edge.targets.is_empty() { "" } else { " -> " };
            items.push(format!(
                "{}{}({}{arrow}{})",
                edge.label,
                bracketed(&values.collect_vec()),
                names(edge.sources),
                names(edge.targets)
            ));
        }
        format!("{{{}}}", items.join(", "))
    }
}
