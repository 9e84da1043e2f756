//! From the graphs of an analysis, whose open places are blank, to graphs that the grammar can start from.

use itertools::Itertools;

use super::View;
use crate::{Edge, Hypergraph, Name, Value, ValueType};

impl View<'_> {
    /// The declared type of a place of a label. With none or several it is a list, which may be any value.
    pub fn value_type(&self, label: &Name, place: usize) -> ValueType {
        if self.supposes_declaration(label, place) {
            return ValueType::Int;
        }
        self.grammar.signature().value_type(label, place)
    }

    /// `graph` with a value in each open place: what `pick` gives if its type fits, and else one made from it.
    pub fn fill(&self, graph: &Hypergraph, pick: &mut dyn FnMut() -> Value) -> Option<Hypergraph> {
        let mut value = |label: &Name, place: usize| {
            let value = pick();
            let number = value.as_int().unwrap_or(0);
            match self.value_type(label, place) {
                wanted if wanted.includes(ValueType::of(&value)) => value,
                ValueType::Text => number.to_string().into(),
                ValueType::Bool => Value::Bool(number % 2 != 0),
                ValueType::Real => Value::real(number as f64).unwrap_or(value),
                ValueType::Int | ValueType::List => Value::Int(number),
            }
        };
        let mut builder = Hypergraph::builder();
        for (node, sort) in graph.sorts().iter().enumerate() {
            builder.push_node(&graph.node_name(node), sort.clone());
            for label in self.missing_fields(graph, node) {
                builder.add_edge(label.clone(), [value(&label, 0)], &[node], &[]);
            }
        }
        for edge in graph.edges() {
            let values = edge.values.iter().enumerate();
            let values = values.map(|(place, old)| {
                if self.is_open(edge.label, place) {
                    value(edge.label, place)
                } else {
                    old.clone()
                }
            });
            let values = &values.collect_vec();
            builder.copy_edge(Edge { values, ..edge }, |node| node);
        }
        builder
            .build_typed(self.grammar.signature())
            .ok()
            .filter(|graph| self.admits(graph))
    }

    /// Whether a user could write `graph`: it heeds the declarations, and over a schema it is an instance.
    pub fn admits(&self, graph: &Hypergraph) -> bool {
        self.category().contains(graph)
    }
}
