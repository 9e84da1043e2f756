//! The graphs that encode instances of a schema: which they are, and how they read.

use itertools::Itertools;

use super::{Slot, View};
use crate::graphs::{Role, Roles};
use crate::{Edge, Hypergraph, Name};

/// A graph, read as the elements of a schema.
struct Elements<'a> {
    roles: &'a Roles,
    graph: &'a Hypergraph,
}

impl<'a> Elements<'a> {
    /// The number of the edge with this label that describes `node`.
    fn describing(&self, node: usize, label: &Name) -> Option<usize> {
        let mut edges = self.graph.edges();
        edges.position(|edge| edge.label == label && edge.sources == [node])
    }

    fn images(&self, node: usize) -> &'a [usize] {
        let body = self.describing(node, &self.graph.sorts()[node]);
        body.map_or(&[], |edge| self.graph.edge(edge).targets)
    }

    fn fields(&self, node: usize) -> &'a [Name] {
        let fields = self.roles.fields.get(&self.graph.sorts()[node]);
        fields.map_or(&[], Vec::as_slice)
    }

    /// Whether an element of this sort may have these images.
    fn may_have(&self, sort: &Name, images: &[usize]) -> bool {
        let sorts = images.iter().map(|&node| &self.graph.sorts()[node]);
        let declared = self.roles.elements.get(sort);
        declared.is_some_and(|declared| sorts.eq(&declared.images))
    }

    /// Whether the equations hold at the element with this sort and these images, which may be a node.
    fn heeds_equations(&self, sort: &Name, node: Option<usize>, images: &[usize]) -> bool {
        let end = |path: &[usize]| {
            let Some((first, rest)) = path.split_first() else {
                return node;
            };
            let mut places = rest.iter();
            places.try_fold(images[*first], |at, &place| {
                self.images(at).get(place).copied()
            })
        };
        let equations = self.roles.equations.iter();
        equations
            .filter(|equation| equation.colour == self.roles.colour(sort))
            .all(|equation| end(&equation.paths[0]) == end(&equation.paths[1]))
    }

    fn has_nodes(&self, sort: &Name) -> bool {
        let declared = self.roles.elements.get(sort);
        declared.is_some_and(|declared| declared.has_nodes)
    }

    fn is_element(&self, node: usize) -> bool {
        let sort = &self.graph.sorts()[node];
        let mut fields = self.fields(node).iter();
        self.has_nodes(sort)
            && self.may_have(sort, self.images(node))
            && self.heeds_equations(sort, Some(node), self.images(node))
            && fields.all(|label| self.describing(node, label).is_some())
    }

    /// Whether `edge` describes an element, or is one.
    fn belongs(&self, edge: Edge<'_>) -> bool {
        let types = self.roles.value_types.get(edge.label);
        let types = types.map_or(&[][..], Vec::as_slice);
        let mut values = types.iter().zip(edge.values);
        let has_values = types.len() == edge.values.len()
            && values.all(|(wanted, value)| wanted.includes(crate::ValueType::of(value)));
        has_values
            && match (self.roles.of(edge.label), edge.sources) {
                (Role::Body, &[node]) => self.graph.sorts()[node] == *edge.label,
                (Role::Value, &[node]) => {
                    edge.targets.is_empty() && self.fields(node).contains(edge.label)
                }
                (Role::Plain, images) => {
                    edge.targets.is_empty()
                        && !self.has_nodes(edge.label)
                        && self.may_have(edge.label, images)
                        && self.heeds_equations(edge.label, None, images)
                }
                _ => false,
            }
    }
}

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

    /// Whether `graph` encodes an instance of the schema, with all its values and equations.
    pub(super) fn is_instance(&self, graph: &Hypergraph) -> bool {
        let elements = self.elements(graph);
        self.category().is_consistent(graph)
            && graph.edges().all(|edge| elements.belongs(edge))
            && (0..graph.node_count()).all(|node| elements.is_element(node))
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
