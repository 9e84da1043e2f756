//! Why a graph or a morphism cannot be made.

use std::fmt;

use itertools::Itertools;

use super::{EdgeType, Hint, Name};

/// Why something is not a hypergraph, or not a morphism.
///
/// ```
/// use dpo_hypergraph::{GraphError, Hypergraph, NodeFault, node};
///
/// let error = Hypergraph::from_items([node("a").of_sort("Cat"), node("a").of_sort("Dog")]).unwrap_err();
/// assert_eq!(error, GraphError::Node(0, NodeFault::SecondSort("Cat".into())));
/// assert_eq!(error.to_string(), "this node has the sort `Cat` already");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GraphError {
    /// The node with this number is at fault.
    Node(usize, NodeFault),
    /// The edge with this number is at fault.
    Edge(usize, EdgeFault),
}

/// What is wrong with the node of a [`GraphError`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeFault {
    /// The graph has no such node.
    Missing,
    /// It has this other sort already.
    SecondSort(Name),
    /// It has this sort, which is not declared.
    UnknownSort(Name, Hint),
    /// It has no sort, and its edges do not tell one.
    NoSort,
    /// It has this sort, which is abstract.
    AbstractSort(Name),
    /// A morphism lists no image for it, or one of the two does not exist.
    Unmapped,
    /// A morphism maps the node, which has this name, to one of another sort.
    ChangesSort(Name),
    /// In a graph of `petgraph`, the links of this hyperedge leave out a number.
    UnnumberedLinks,
}

/// What is wrong with the edge of a [`GraphError`]. An edge in a field is written as in a grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EdgeFault {
    /// One of its nodes does not exist.
    MissingNode,
    /// One of its values is an expression.
    NotConstant,
    /// It has this label, which is not declared.
    UnknownLabel(Name, Hint),
    /// It fits none of the types of its label.
    Misfit {
        /// Its label.
        label: Name,
        /// The types of that label.
        declared: Vec<EdgeType>,
    },
    /// It has this symmetric label, but not two nodes.
    SymmetricNotBinary(Name),
    /// It is undirected, but this label has a type and is not symmetric.
    DeclaredDirected(Name),
    /// A morphism lists no image for it, or one of the two does not exist.
    Unmapped,
    /// A morphism does not preserve its label, its values or its nodes.
    NotPreserved {
        /// The edge.
        edge: String,
        /// Its image.
        image: String,
    },
    /// In a graph of `petgraph`, this link joins the wrong kinds of vertex.
    WrongLink,
    /// In a rule of `petgraph`, this edge is on a side that one of its nodes is not on.
    Dangles(String),
}

impl fmt::Display for GraphError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&match self {
            Self::Node(node, fault) => fault.message(*node),
            Self::Edge(edge, fault) => fault.message(*edge),
        })
    }
}

impl std::error::Error for GraphError {}

impl NodeFault {
    fn message(&self, node: usize) -> String {
        match self {
            Self::Missing => format!("there is no node {node}"),
            Self::SecondSort(sort) => format!("this node has the sort `{sort}` already"),
            Self::UnknownSort(sort, hint) => format!("the sort `{sort}` is not declared{hint}"),
            Self::NoSort => "the sort of this node cannot be inferred; state it".into(),
            Self::AbstractSort(sort) => {
                format!("the sort `{sort}` is abstract; state one of its subsorts")
            }
            Self::Unmapped => format!("node {node} or its image is missing"),
            Self::ChangesSort(name) => format!("node {name} changes its label"),
            Self::UnnumberedLinks => "the links of this hyperedge are not numbered from 0".into(),
        }
    }
}

impl EdgeFault {
    fn message(&self, edge: usize) -> String {
        match self {
            Self::MissingNode => "the edge is attached to a node that does not exist".into(),
            Self::NotConstant => "a value in a graph must be a constant".into(),
            Self::UnknownLabel(label, hint) => format!("the label `{label}` is not declared{hint}"),
            Self::Misfit { label, declared } => format!(
                "this edge does not fit its declaration, {}",
                declarations(label, declared)
            ),
            Self::SymmetricNotBinary(label) => needs_two_nodes(label),
            Self::DeclaredDirected(label) => is_declared_directed(label),
            Self::Unmapped => format!("edge {edge} or its image is missing"),
            Self::NotPreserved { edge, image } => format!("{edge} cannot map to {image}"),
            Self::WrongLink => "this kind of link cannot join these vertices".into(),
            Self::Dangles(edge) => format!("{edge} is on a side that one of its nodes is not on"),
        }
    }
}

/// The types of `label`, as a message lists them.
pub(crate) fn declarations(label: &Name, types: &[EdgeType]) -> String {
    types
        .iter()
        .map(|own| format!("`{label}{own}`"))
        .join(" or ")
}

/// What is said of an edge or a declaration with a symmetric label and another number of nodes.
pub(crate) fn needs_two_nodes(label: &Name) -> String {
    format!("the label `{label}` is symmetric, so its edges have two nodes")
}

/// What is said of an undirected edge whose label [is directed](super::Signature::is_directed).
pub(crate) fn is_declared_directed(label: &Name) -> String {
    format!(
        "an edge `{label}` is undirected, but its label is declared without `symmetric {label}`"
    )
}
