//! Hypergraphs and rules as graphs of the petgraph crate, and back.
//!
//! Node `i` is vertex `i`. An edge with one source and one target is a link, and so is a symmetric one. Any other is a
//! further vertex.
//!
//! ```
//! use dpo_hypergraph::petgraph::Digraph;
//! use dpo_hypergraph::{Hypergraph, Value};
//!
//! let mut roads = petgraph::Graph::<&str, i64>::new();
//! let [a, b] = ["Town", "Town"].map(|sort| roads.add_node(sort));
//! roads.add_edge(a, b, 5);
//! let graph = Hypergraph::from_petgraph(&roads, |&sort| sort.into(), |&length| ("road".into(), vec![Value::Int(length)]));
//! assert_eq!(graph.to_string(), "{n0: Town, n1: Town, road[5](n0 -> n1)}");
//!
//! let back = Digraph::from(&graph);
//! assert!(!petgraph::algo::is_cyclic_directed(&back));
//! assert_eq!(Hypergraph::try_from(&back)?, graph);
//! # Ok::<(), dpo_hypergraph::GraphError>(())
//! ```

use ::petgraph::EdgeType;
use ::petgraph::graph::{DiGraph, Graph, IndexType, NodeIndex};
use ::petgraph::visit::EdgeRef;
use dpo_category::{Category, Error, Morphism as _, Pushouts, Rule};
use itertools::Itertools;

use crate::{EdgeFault, GraphError, Hypergraph, Hypergraphs, Morphism, Name, NodeFault, Value};

/// A hypergraph in petgraph.
pub type Digraph = DiGraph<Vertex, Link>;
/// Both sides of a rule in one graph.
pub type RuleDigraph = DiGraph<(Vertex, Fate), (Link, Fate)>;

/// The weight of a vertex.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vertex {
    /// A node, with its name and its sort.
    Node(String, Name),
    /// An edge that is not binary, with its label and its values.
    Hyperedge(Name, Vec<Value>),
}

/// The weight of a link.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Link {
    /// A binary edge, with its label and its values.
    Edge(Name, Vec<Value>),
    /// From the source with this number to its hyperedge.
    Source(usize),
    /// From a hyperedge to its target with this number.
    Target(usize),
    /// A symmetric edge, with its label and its values. The direction of the link means nothing.
    Symmetric(Name, Vec<Value>),
}

/// What a rule does with an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fate {
    /// It is on both sides.
    Kept,
    /// It is only on the left.
    Deleted,
    /// It is only on the right.
    Created,
}

/// `graph` with a mark on each node and each edge.
fn encode<T: Copy>(
    graph: &Hypergraph,
    node_marks: &[T],
    edge_marks: &[T],
) -> DiGraph<(Vertex, T), (Link, T)> {
    let mut result = DiGraph::new();
    for (node, sort) in graph.sorts().iter().enumerate() {
        result.add_node((
            Vertex::Node(graph.node_name(node).into(), sort.clone()),
            node_marks[node],
        ));
    }
    for (edge, &mark) in graph.edges().zip(edge_marks) {
        if let Some((from, to)) = edge.passages().next() {
            let link = if edge.is_symmetric {
                Link::Symmetric
            } else {
                Link::Edge
            };
            result.add_edge(
                NodeIndex::new(from),
                NodeIndex::new(to),
                (link(edge.label.clone(), edge.values.to_vec()), mark),
            );
            continue;
        }
        let own = result.add_node((
            Vertex::Hyperedge(edge.label.clone(), edge.values.to_vec()),
            mark,
        ));
        for (place, &node) in edge.sources.iter().enumerate() {
            result.add_edge(NodeIndex::new(node), own, (Link::Source(place), mark));
        }
        for (place, &node) in edge.targets.iter().enumerate() {
            result.add_edge(own, NodeIndex::new(node), (Link::Target(place), mark));
        }
    }
    result
}

/// The inverse of [`encode`]. The binary edges come first.
fn decode<T: Copy>(
    graph: &DiGraph<(Vertex, T), (Link, T)>,
) -> Result<(Hypergraph, [Vec<T>; 2]), GraphError> {
    let mut builder = Hypergraph::builder();
    let mut marks = [Vec::new(), Vec::new()];
    let mut nodes = vec![None; graph.node_count()];
    for (index, (vertex, mark)) in graph.node_weights().enumerate() {
        if let Vertex::Node(name, sort) = vertex {
            nodes[index] = Some(builder.push_node(name, sort.clone()));
            marks[0].push(*mark);
        }
    }
    let mut tentacles = vec![[Vec::new(), Vec::new()]; graph.node_count()];
    for link in graph.edge_references() {
        let [from, to] = [link.source(), link.target()].map(NodeIndex::index);
        match (&link.weight().0, nodes[from], nodes[to]) {
            (Link::Edge(label, values), Some(from), Some(to)) => {
                builder.add_edge(label.clone(), values.clone(), &[from], &[to]);
                marks[1].push(link.weight().1);
            }
            (Link::Symmetric(label, values), Some(one), Some(other)) => {
                builder.add_symmetric_edge(label.clone(), values.clone(), [one, other]);
                marks[1].push(link.weight().1);
            }
            (Link::Source(place), Some(node), None) => tentacles[to][0].push((*place, node)),
            (Link::Target(place), None, Some(node)) => tentacles[from][1].push((*place, node)),
            _ => {
                return Err(GraphError::Edge(link.id().index(), EdgeFault::WrongLink));
            }
        }
    }
    for (index, ((vertex, mark), ends)) in graph.node_weights().zip(tentacles).enumerate() {
        let Vertex::Hyperedge(label, values) = vertex else {
            continue;
        };
        let [sources, targets] = ends.map(|ends| {
            ends.into_iter()
                .sorted()
                .enumerate()
                .map(|(wanted, (place, node))| (place == wanted).then_some(node))
                .collect::<Option<Vec<_>>>()
        });
        let (sources, targets) = sources
            .zip(targets)
            .ok_or(GraphError::Node(index, NodeFault::UnnumberedLinks))?;
        builder.add_edge(label.clone(), values.clone(), &sources, &targets);
        marks[1].push(*mark);
    }
    Ok((builder.finish(), marks))
}

impl From<&Hypergraph> for Digraph {
    fn from(graph: &Hypergraph) -> Self {
        let marked = encode(
            graph,
            &vec![(); graph.node_count()],
            &vec![(); graph.edge_count()],
        );
        marked.map(|_, weight| weight.0.clone(), |_, weight| weight.0.clone())
    }
}

impl TryFrom<&Digraph> for Hypergraph {
    type Error = GraphError;

    fn try_from(graph: &Digraph) -> Result<Self, GraphError> {
        Ok(decode(&graph.map(
            |_, weight| (weight.clone(), ()),
            |_, weight| (weight.clone(), ()),
        ))?
        .0)
    }
}

impl Hypergraph {
    /// The hypergraph of any graph, with the same numbers. The edges of an undirected graph become symmetric.
    ///
    /// ```
    /// let roads = petgraph::graph::UnGraph::<(), ()>::from_edges([(1, 0)]);
    /// let graph = dpo_hypergraph::Hypergraph::from_petgraph(&roads, |_| "".into(), |_| ("road".into(), Vec::new()));
    /// assert_eq!(graph.to_string(), "{road(n0, n1)}");
    /// ```
    pub fn from_petgraph<N, E, Ty: EdgeType, Ix: IndexType>(
        graph: &Graph<N, E, Ty, Ix>,
        sort: impl Fn(&N) -> Name,
        label: impl Fn(&E) -> (Name, Vec<Value>),
    ) -> Self {
        let mut builder = Self::builder();
        for weight in graph.node_weights() {
            builder.add_node(sort(weight));
        }
        for edge in graph.edge_references() {
            let (label, values) = label(edge.weight());
            let [from, to] = [edge.source(), edge.target()].map(NodeIndex::index);
            if graph.is_directed() {
                builder.add_edge(label, values, &[from], &[to]);
            } else {
                builder.add_symmetric_edge(label, values, [from, to]);
            }
        }
        builder.finish()
    }
}

/// Both sides of `rule` in one graph. [`to_rule`] has an example.
///
/// # Errors
///
/// If the rule merges or clones, or has conditions. One graph cannot say that.
pub fn from_rule(rule: &Rule<Morphism>) -> Result<RuleDigraph, Error> {
    if !Hypergraphs.is_in_m(rule.left())
        || !Hypergraphs.is_in_m(rule.right())
        || !rule.conditions().is_empty()
    {
        return Err(Error::Undefined(
            "one graph cannot hold a rule that merges, clones or has conditions".into(),
        ));
    }
    let both = Hypergraphs.pushout(rule.left(), rule.right())?;
    let [nodes, edges] = [Morphism::nodes, Morphism::edges].map(|items| {
        let sides = items(&both.left)
            .preimages()
            .into_iter()
            .zip(items(&both.right).preimages());
        let fate = |sides| match sides {
            (Some(_), Some(_)) => Fate::Kept,
            (Some(_), None) => Fate::Deleted,
            (None, _) => Fate::Created,
        };
        sides.map(fate).collect_vec()
    });
    Ok(encode(both.left.codomain(), &nodes, &edges))
}

/// The rule that `graph` holds both sides of, for any match.
///
/// # Errors
///
/// If it is no hypergraph, or an edge is on a side that one of its nodes is not on.
///
/// # Examples
///
/// ```
/// use dpo_hypergraph::petgraph::{Fate, from_rule, to_rule};
/// use dpo_hypergraph::{Clause, Grammar, edge};
///
/// let turn = [Clause::Delete(vec![edge("e", ["a"], ["b"])]), Clause::Create(vec![edge("e", ["b"], ["a"])])];
/// let rule = Grammar::builder().rule("turn", turn).build()?.rules()[0].to_rule().unwrap();
/// let graph = from_rule(&rule)?;
/// assert!(graph.edge_weights().map(|weight| weight.1).eq([Fate::Deleted, Fate::Created]));
/// assert_eq!(to_rule(&graph)?, rule);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn to_rule(graph: &RuleDigraph) -> Result<Rule<Morphism>, GraphError> {
    use dpo_category::Matching;
    let (both, [nodes, edges]) = decode(graph)?;
    let dangles = |&edge: &usize| {
        both.edge(edge)
            .nodes
            .iter()
            .any(|&node| ![Fate::Kept, edges[edge]].contains(&nodes[node]))
    };
    if let Some(edge) = (0..both.edge_count()).find(dangles) {
        return Err(GraphError::Edge(
            edge,
            EdgeFault::Dangles(both.show_edge(edge).to_string()),
        ));
    }
    let part = |fate: Fate| {
        Morphism::subgraph(
            &both,
            |node| [Fate::Kept, fate].contains(&nodes[node]),
            |edge| [Fate::Kept, fate].contains(&edges[edge]),
        )
    };
    let [left, right] = [Fate::Deleted, Fate::Created].map(|fate| {
        Hypergraphs
            .lift(&part(Fate::Kept), &part(fate))
            .expect("each side has what is kept")
    });
    Ok(Rule::new(&Hypergraphs, left, right).expect("both legs are inclusions"))
}
