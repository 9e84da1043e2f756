//! What the sentences about one grammar share: its declarations, and a supply of new names.

use itertools::Itertools;

use super::names::Supply;
use super::{Direction, Edge, EdgeId, Node, Pattern, Sentence, Term, Variable};
use crate::graphs::{Role, Roles};
use crate::{Grammar, Name, ValueType};

/// Makes and transforms the sentences about the graphs of one grammar. [The module](super) has an example.
#[derive(Debug)]
pub struct Logic<'g> {
    pub(super) grammar: &'g Grammar,
    pub(super) supply: Supply,
    shapes: Vec<Shape>,
}

/// One way in which a label is used.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shape {
    /// The label.
    pub label: Name,
    /// The type of each value, where one is declared.
    pub values: Vec<Option<ValueType>>,
    /// So many of the first ends are sources.
    pub sources: usize,
    /// The sorts of the ends.
    pub sorts: Vec<Name>,
}

impl Shape {
    pub(super) fn has_form_of(&self, edge: &Edge) -> bool {
        self.label == edge.label
            && self.sources == edge.sources
            && self.sorts.len() == edge.ends.len()
            && self.values.len() == edge.values.len()
    }
}

fn settled(types: &[ValueType]) -> Vec<Option<ValueType>> {
    let narrow = |&own: &ValueType| (own != ValueType::List).then_some(own);
    types.iter().map(narrow).collect()
}

fn declared_shapes(grammar: &Grammar) -> Vec<Shape> {
    let shapes = grammar.signature().edges().map(|(label, declared)| Shape {
        label: label.clone(),
        values: settled(declared.values()),
        sources: declared.sources().len(),
        sorts: [declared.sources(), declared.targets()].concat(),
    });
    shapes.collect()
}

/// The edges by which the elements of a schema are written.
fn encoding_shapes(roles: &Roles) -> Vec<Shape> {
    let shape = |label: &Name, sources: usize, sorts: Vec<Name>| Shape {
        label: label.clone(),
        values: settled(roles.value_types.get(label).map_or(&[], Vec::as_slice)),
        sources,
        sorts,
    };
    let mut shapes = Vec::new();
    for (sort, elements) in &roles.elements {
        let own = std::slice::from_ref(sort);
        if !elements.has_nodes {
            shapes.push(shape(sort, elements.images.len(), elements.images.clone()));
        } else if !elements.images.is_empty() {
            shapes.push(shape(sort, 1, [own, &elements.images].concat()));
        }
        let fields = roles.fields.get(sort).into_iter().flatten();
        shapes.extend(fields.map(|label| shape(label, 1, own.to_vec())));
    }
    shapes
}

fn mentioned_shapes(grammar: &Grammar) -> Vec<Shape> {
    let readers = grammar.conditions().iter().chain(grammar.observables());
    let variants = grammar
        .variants()
        .chain(readers.flat_map(|own| own.variants()));
    let of_rules = variants.flat_map(|variant| {
        variant.edges.iter().map(|edge| Shape {
            label: edge.label.clone(),
            values: vec![None; edge.values.len()],
            sources: edge.sources,
            sorts: (edge.nodes.iter().map(|&node| variant.sorts[node].clone())).collect(),
        })
    });
    let of_graphs = grammar.graphs().iter().flat_map(|(_, graph)| {
        graph.edges().map(|edge| Shape {
            label: edge.label.clone(),
            values: vec![None; edge.values.len()],
            sources: edge.sources.len(),
            sorts: (edge.nodes.iter().map(|&node| graph.sorts()[node].clone())).collect(),
        })
    });
    of_rules.chain(of_graphs).collect()
}

impl<'g> Logic<'g> {
    /// The logic of the graphs of `grammar`.
    pub fn of(grammar: &'g Grammar) -> Self {
        let signature = grammar.signature();
        let found = if !signature.roles.elements.is_empty() {
            encoding_shapes(&signature.roles)
        } else if signature.is_untyped() {
            mentioned_shapes(grammar)
        } else {
            declared_shapes(grammar)
        };
        let mut shapes: Vec<Shape> = Vec::new();
        for shape in found {
            let mut mirrored = shape.clone();
            mirrored.sorts.reverse();
            let mirrored = signature.is_symmetric(&shape.label).then_some(mirrored);
            for own in [shape].into_iter().chain(mirrored) {
                if !shapes.contains(&own) {
                    shapes.push(own);
                }
            }
        }
        Self {
            grammar,
            supply: Supply::default(),
            shapes,
        }
    }

    /// Its grammar.
    pub fn grammar(&self) -> &'g Grammar {
        self.grammar
    }

    /// The ways in which labels are declared, or else those in which the grammar uses them. Those of a symmetric label come in
    /// both orders.
    pub fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    /// Whether every edge of every graph has one of the [`shapes`](Self::shapes). Without declarations a graph may have others.
    pub fn knows_all_shapes(&self) -> bool {
        !(self.grammar.signature().is_untyped() && self.roles().elements.is_empty())
    }

    pub(crate) fn roles(&self) -> &'g Roles {
        &self.grammar.signature().roles
    }

    /// Whether some node can have both sorts.
    pub fn sorts_meet(&self, one: &Name, other: &Name) -> bool {
        let subsorts = &self.roles().subsorts;
        let is_below = |sort| subsorts.is_within(sort, one) && subsorts.is_within(sort, other);
        one == other || (!subsorts.is_flat() && self.grammar.signature().sorts().any(is_below))
    }

    /// A new node with this name and sort.
    pub fn node(&self, name: &Name, sort: &Name) -> Node {
        Node {
            id: self.supply.next(),
            name: name.clone(),
            sort: sort.clone(),
        }
    }

    /// A new variable with this name. If it is given a type, the declarations must ensure that.
    pub fn variable(&self, name: &Name, value_type: Option<ValueType>) -> Variable {
        Variable {
            id: self.supply.next(),
            name: name.clone(),
            value_type,
        }
    }

    /// A new edge, whose first `sources` ends are its sources.
    pub fn edge(&self, label: &Name, values: Vec<Term>, sources: usize, ends: Vec<Node>) -> Edge {
        let is_symmetric = self.grammar.signature().is_symmetric(label);
        Edge {
            id: EdgeId(self.supply.next()),
            label: label.clone(),
            values,
            sources: if is_symmetric { 2 } else { sources },
            ends,
            is_symmetric,
        }
    }

    /// The shapes that `edge` may have.
    pub(crate) fn shapes_of<'a>(&'a self, edge: &'a Edge) -> impl Iterator<Item = &'a Shape> {
        self.shapes.iter().filter(|shape| {
            let mut ends = edge.ends.iter().zip(&shape.sorts);
            shape.has_form_of(edge) && ends.all(|(end, sort)| self.sorts_meet(&end.sort, sort))
        })
    }

    /// The type that the value of `edge` at `place` has in every graph, if there is one.
    pub(crate) fn type_at(&self, edge: &Edge, place: usize) -> Option<ValueType> {
        let types = self.shapes_of(edge).map(|shape| shape.values[place]);
        { types }.all_equal_value().ok().flatten()
    }

    /// Patterns of one edge each, on nodes of their own. Each edge of one of the shapes matches exactly one of them, and that
    /// once for each order of its ends.
    pub(crate) fn all_edges(&self, is_wanted: impl Fn(&Shape) -> bool) -> Vec<Pattern> {
        let mut patterns = Vec::new();
        let wanted = self.shapes.iter().filter(|shape| is_wanted(shape));
        for (index, shape) in wanted.clone().enumerate() {
            let mut pattern = self.any_edge(shape);
            let edge = pattern.edges[0].clone();
            for earlier in wanted.clone().take(index) {
                if earlier.has_form_of(&edge) {
                    let ends = edge.ends.iter().zip(&earlier.sorts);
                    pattern.require(!Sentence::all(ends.map(|(end, sort)| self.is(end, sort))));
                }
            }
            patterns.extend((!pattern.is_void()).then_some(pattern));
        }
        patterns
    }

    /// The pattern of one edge with the label and the sorts of `shape`, and any values.
    pub(super) fn any_edge(&self, shape: &Shape) -> Pattern {
        let nodes = shape.sorts.iter().map(|sort| {
            let initial = sort.chars().next().filter(char::is_ascii_alphabetic);
            let name = initial.map_or('v', |own| own.to_ascii_lowercase());
            self.node(&name.to_string().into(), sort)
        });
        let nodes = nodes.collect_vec();
        let blanks = vec![Term::from(0); shape.values.len()];
        let mut edge = self.edge(&shape.label, blanks, shape.sources, nodes.clone());
        let variables = (0..shape.values.len())
            .map(|place| self.variable(&Name::default(), self.type_at(&edge, place)))
            .collect_vec();
        edge.values = variables.iter().cloned().map(Term::Variable).collect();
        Pattern {
            nodes,
            edges: vec![edge],
            variables,
            tests: Vec::new(),
        }
    }

    /// The sorts to which one or more arrows of the schema lead from `sort`.
    pub(super) fn sorts_below(&self, sort: &Name) -> Vec<&'g Name> {
        let elements = &self.roles().elements;
        let images = |sort: &Name| elements.get(sort).map_or(&[][..], |own| &own.images);
        let mut reached = images(sort).iter().unique().collect_vec();
        let mut next = 0;
        while let Some(sort) = reached.get(next) {
            let further = images(sort).iter().filter(|own| !reached.contains(own));
            reached.extend(further.unique().collect_vec());
            next += 1;
        }
        reached
    }

    /// The pattern of the edge that leads from `node` to its images, if it is an element of a schema that has some.
    pub(super) fn body_of(&self, node: &Node) -> Option<Pattern> {
        let is_body = |shape: &&Shape| {
            shape.label == node.sort && self.roles().of(&shape.label) == Role::Body
        };
        let mut pattern = self.any_edge(self.shapes.iter().find(is_body)?);
        pattern.nodes.remove(0);
        pattern.edges[0].ends[0] = node.clone();
        Some(pattern)
    }

    /// The two stand for one node.
    pub fn same_node(&self, one: &Node, other: &Node) -> Sentence {
        if one == other || !self.sorts_meet(&one.sort, &other.sort) {
            return (one == other).into();
        }
        Sentence::SameNode(one.clone(), other.clone())
    }

    /// `node` has this sort, or one below it.
    pub fn is(&self, node: &Node, sort: &Name) -> Sentence {
        if self.roles().subsorts.is_within(&node.sort, sort) {
            Sentence::TRUE
        } else if self.sorts_meet(&node.sort, sort) {
            Sentence::Is(node.clone(), sort.clone())
        } else {
            Sentence::FALSE
        }
    }

    /// The two stand for one edge, or for parallel ones with equal values.
    pub fn alike(&self, one: &Edge, other: &Edge) -> Sentence {
        if !one.has_form_of(other) {
            return Sentence::FALSE;
        }
        let orders = other.orders().into_iter().map(|order| {
            let ends = one.ends.iter().zip(&order);
            Sentence::all(ends.map(|(one, other)| self.same_node(one, other)))
        });
        let values = one.values.iter().zip(&other.values);
        let values = values.map(|(one, other)| Sentence::equal(one, other));
        Sentence::all([Sentence::any(orders)].into_iter().chain(values))
    }

    /// The two stand for one edge.
    pub fn same_edge(&self, one: &Edge, other: &Edge) -> Sentence {
        let alike = self.alike(one, other);
        match self.roles().of(&one.label) {
            _ if one.id == other.id => Sentence::TRUE,
            _ if alike.is_false() => alike,
            Role::Plain => Sentence::SameEdge(one.id, other.id),
            Role::Simple => alike,
            Role::Body | Role::Value => self.same_node(&one.ends[0], &other.ends[0]),
        }
    }

    /// Patterns whose matches together are the ends at `node` that its degree counts, among the edges of the wanted shapes.
    pub(super) fn counted_ends(
        &self,
        direction: Direction,
        node: &Node,
        is_wanted: impl Fn(&Shape) -> bool,
    ) -> Vec<Pattern> {
        let mut patterns = Vec::new();
        for pattern in self.all_edges(is_wanted) {
            let edge = &pattern.edges[0];
            let at = |end: &Node| pattern.clone().such_that(self.same_node(end, node));
            if edge.is_symmetric {
                // A loop has two ends, but only one match.
                let is_loop = self.same_node(&edge.ends[1], node);
                patterns.extend([at(&edge.ends[0]), at(&edge.ends[0]).such_that(is_loop)]);
            } else {
                patterns.extend(edge.counted_ends(direction).iter().map(at));
            }
        }
        patterns.retain(|pattern| !pattern.is_void());
        patterns
    }
}
