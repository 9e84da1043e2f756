//! From the graphs of an analysis, whose open places are blank, to graphs that the grammar can start from.

use itertools::Itertools;

use super::View;
use crate::{Hypergraph, Name, Value, ValueType};

impl View<'_> {
    /// The declared type of a place of a label. Several types make it a list, which may be any value.
    pub fn value_type(&self, label: &Name, place: usize) -> Option<ValueType> {
        let signature = self.grammar.signature();
        let declared = signature
            .edges()
            .filter(|(own, _)| *own == label)
            .map(|(_, edge)| edge.values());
        let of_schema = signature.roles.value_types.get(label).map(Vec::as_slice);
        let types = declared
            .chain(of_schema)
            .filter_map(|types| types.get(place).copied());
        types.dedup().reduce(|_, _| ValueType::List)
    }

    /// The labels of the values that `node` should have in a schema, and has not.
    fn missing_fields<'a>(
        &'a self,
        graph: &'a Hypergraph,
        node: usize,
    ) -> impl Iterator<Item = &'a Name> {
        let fields = self
            .grammar
            .signature()
            .roles
            .fields
            .get(&graph.sorts()[node]);
        fields.into_iter().flatten().filter(move |&label| {
            !graph
                .edges()
                .any(|edge| edge.label == label && edge.sources == [node])
        })
    }

    /// `graph` with a value in each open place: what `pick` gives if its type fits, and else one made from it.
    pub fn fill(&self, graph: &Hypergraph, pick: &mut dyn FnMut() -> Value) -> Option<Hypergraph> {
        let mut value = |label: &Name, place: usize| {
            let value = pick();
            let number = value.as_int().unwrap_or(0);
            match self
                .value_type(label, place)
                .filter(|wanted| !wanted.includes(ValueType::of(&value)))
            {
                None => value,
                Some(ValueType::Text) => number.to_string().into(),
                Some(ValueType::Bool) => Value::Bool(number % 2 != 0),
                Some(ValueType::Real) => Value::real(number as f64).unwrap_or(value),
                Some(_) => Value::Int(number),
            }
        };
        let mut builder = Hypergraph::builder();
        for (node, sort) in graph.sorts().iter().enumerate() {
            builder.push_node(&graph.node_name(node), sort.clone());
            for label in self.missing_fields(graph, node) {
                builder.add_edge(label.clone(), [value(label, 0)], &[node], &[]);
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
            builder.add_edge(edge.label.clone(), values, edge.sources, edge.targets);
        }
        builder
            .build_typed(self.grammar.signature())
            .ok()
            .filter(|graph| self.admits(graph))
    }

    /// Whether `graph` heeds the declarations, and in a schema gives each element its images and values once.
    pub fn admits(&self, graph: &Hypergraph) -> bool {
        graph.clone().typed(self.grammar.signature()).as_ref() == Ok(graph)
            && self.category().is_consistent(graph)
            && (0..graph.node_count()).all(|node| self.missing_fields(graph, node).next().is_none())
    }
}
