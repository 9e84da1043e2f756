//! Graphs as a user writes them.

use itertools::Itertools;

use super::{Elements, Hypergraph, Role, Signature};

/// `[a, b]`, or nothing for no values.
fn bracketed(values: &[String]) -> String {
    if values.is_empty() {
        String::new()
    } else {
        format!("[{}]", values.join(", "))
    }
}

impl Signature {
    /// `graph` as a user writes it: over a schema, by its elements.
    pub fn show(&self, graph: &Hypergraph) -> String {
        self.show_with(graph, |(edge, place)| {
            graph.edge(edge).values[place].to_string()
        })
    }

    /// The same with these texts for its values, by edge and place. A value of an element that the graph lacks is `_`.
    pub fn show_with(
        &self,
        graph: &Hypergraph,
        value: impl Fn((usize, usize)) -> String,
    ) -> String {
        let elements = Elements {
            roles: &self.roles,
            graph,
        };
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
