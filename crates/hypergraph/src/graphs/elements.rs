//! Graphs that encode the elements of a schema: how a signature declares them, and which graphs do.

use dpo_category::finite::Equation;
use itertools::Itertools;

use super::{Edge, Hypergraph, Name, Role, Roles, Signature, ValueType};

/// How the elements of one sort of a schema are written in a graph. An element has values, and an image under each
/// arrow of its sort.
///
/// ```
/// use dpo_hypergraph::{ElementSort, Hypergraph, Signature, edge, node};
///
/// // Each cell has exactly one next cell.
/// let mut signature = Signature::default();
/// signature.add_elements("cell", ElementSort::nodes(["cell"]));
/// let cell = || node("c").of_sort("cell");
/// assert!(signature.category().contains(&Hypergraph::from_items([cell(), edge("cell", ["c"], ["c"])])?));
/// assert!(!signature.category().contains(&Hypergraph::from_items([cell()])?));
/// # Ok::<(), dpo_hypergraph::GraphError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct ElementSort {
    /// Whether each is a node. Otherwise it is one edge on its images.
    pub(crate) has_nodes: bool,
    /// The sorts of its images.
    pub(crate) images: Vec<Name>,
    values: Vec<(Name, ValueType)>,
    equations: Vec<[Vec<usize>; 2]>,
}

impl ElementSort {
    /// Each element is a node. If it has images, which have these sorts, one edge leads from it to them: its *body*,
    /// whose label is the element's sort.
    pub fn nodes<N: Into<Name>>(images: impl IntoIterator<Item = N>) -> Self {
        Self {
            has_nodes: true,
            images: images.into_iter().map(Into::into).collect(),
            values: Vec::new(),
            equations: Vec::new(),
        }
    }

    /// Each element is one edge, whose label is its sort and whose sources are its images. So it is no image itself.
    pub fn edges<N: Into<Name>>(images: impl IntoIterator<Item = N>) -> Self {
        Self {
            has_nodes: false,
            ..Self::nodes(images)
        }
    }

    /// The same with one more value. A node has it on one edge with this label, and an edge among its own values.
    pub fn with_value(mut self, label: impl Into<Name>, value_type: ValueType) -> Self {
        self.values.push((label.into(), value_type));
        self
    }

    /// The same, where both paths lead from each element to one image. A path lists the numbers of its arrows.
    pub fn with_equation(mut self, paths: [Vec<usize>; 2]) -> Self {
        self.equations.push(paths);
        self
    }

    /// Whether each element is a node. Otherwise it is one edge on its images.
    pub fn has_nodes(&self) -> bool {
        self.has_nodes
    }

    /// The pairs of paths that lead from each element to one image.
    pub fn equations(&self) -> &[[Vec<usize>; 2]] {
        &self.equations
    }

    /// The sorts of an element's images.
    pub fn images(&self) -> &[Name] {
        &self.images
    }

    /// The labels of an element's values, with their types.
    pub fn values(&self) -> &[(Name, ValueType)] {
        &self.values
    }
}

impl Signature {
    /// Whether its graphs encode the instances of a schema.
    pub fn has_schema(&self) -> bool {
        !self.roles.elements.is_empty()
    }

    /// The sorts of its schema, by name.
    pub fn element_sorts(&self) -> impl Iterator<Item = (&Name, &ElementSort)> {
        self.roles.elements.iter()
    }

    /// How the elements of this sort of a schema are written.
    pub fn elements(&self, sort: &Name) -> Option<&ElementSort> {
        self.roles.elements.get(sort)
    }

    /// Declares a sort of a schema. A graph over such a signature consists of elements alone. Deleting or cloning
    /// one takes along those that have it as an image. [`ElementSort`] has an example.
    pub fn add_elements(&mut self, sort: impl Into<Name>, elements: ElementSort) {
        let sort = sort.into();
        if elements.has_nodes && !elements.images.is_empty() {
            self.add_body(sort.clone());
        }
        for (label, value_type) in &elements.values {
            self.add_value_label(label.clone());
            self.roles
                .value_types
                .insert(label.clone(), vec![*value_type]);
        }
        let roles = &mut self.roles;
        let (labels, types): (Vec<Name>, Vec<ValueType>) = elements.values.iter().cloned().unzip();
        if !labels.is_empty() {
            if elements.has_nodes {
                roles.fields.insert(sort.clone(), labels);
            } else {
                roles.value_types.insert(sort.clone(), types);
            }
        }
        for paths in elements.equations.iter().cloned() {
            let colour = roles.add_colour(&sort);
            roles.equations.push(Equation { colour, paths });
        }
        roles.elements.insert(sort, elements);
    }

    /// Declares that each node of this sort has one edge with this label, from it to its images.
    pub(crate) fn add_body(&mut self, sort: Name) {
        self.roles.by_label.insert(sort, Role::Body);
    }

    /// Declares that a node has at most one edge with this label.
    pub(crate) fn add_value_label(&mut self, label: Name) {
        self.roles.by_label.insert(label, Role::Value);
    }

    /// Whether no element of `graph` has two lists of images, or one value twice. Every part of an object passes this test.
    pub fn is_consistent(&self, graph: &Hypergraph) -> bool {
        let describing = graph
            .edges()
            .filter(|edge| matches!(self.roles.of(edge.label), Role::Body | Role::Value));
        describing
            .map(|edge| (edge.label, edge.sources))
            .all_unique()
    }

    /// Whether `graph` encodes an instance of the schema, if there is one, with all its values and equations.
    pub(super) fn has_whole_elements(&self, graph: &Hypergraph) -> bool {
        let roles = &self.roles;
        let elements = Elements { roles, graph };
        roles.elements.is_empty()
            || (self.is_consistent(graph)
                && graph.edges().all(|edge| elements.belongs(edge))
                && (0..graph.node_count()).all(|node| elements.is_element(node)))
    }
}

/// A graph, read as the elements of a schema.
pub(crate) struct Elements<'a> {
    pub(crate) roles: &'a Roles,
    pub(crate) graph: &'a Hypergraph,
}

impl<'a> Elements<'a> {
    /// The number of the edge with this label that describes `node`.
    pub(crate) fn describing(&self, node: usize, label: &Name) -> Option<usize> {
        let mut edges = self.graph.edges();
        edges.position(|edge| edge.label == label && edge.sources == [node])
    }

    pub(crate) fn images(&self, node: usize) -> &'a [usize] {
        let body = self.describing(node, &self.graph.sorts()[node]);
        body.map_or(&[], |edge| self.graph.edge(edge).targets)
    }

    pub(crate) fn fields(&self, node: usize) -> &'a [Name] {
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
            && values.all(|(wanted, value)| wanted.includes(ValueType::of(value)));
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
