//! Directed graphs as lists of edges, and as the objects of three categories.

use dpo_category::approaches::{Classifier, FinalComplements, PartialPushouts};
use dpo_category::finite::{Structure, Structures};
use dpo_category::{Canonical, Rewriting};
use dpo_hypergraph::{Hypergraphs, Morphism};
use dpo_presheaf::{Homomorphism, Presheaves};
use itertools::Itertools;

/// A graph that owes nothing to the library.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Plain {
    pub(crate) nodes: usize,
    pub(crate) edges: Vec<[usize; 2]>,
}

pub(crate) fn plain(nodes: usize, edges: &[[usize; 2]]) -> Plain {
    let edges = edges.to_vec();
    Plain { nodes, edges }
}

impl Plain {
    /// The least of its renumberings.
    pub(super) fn canonical(&self) -> Self {
        let renumbered = |order: Vec<usize>| {
            let edges = self.edges.iter().map(|edge| edge.map(|end| order[end]));
            plain(self.nodes, &edges.sorted().collect_vec())
        };
        let orders = (0..self.nodes).permutations(self.nodes);
        orders.map(renumbered).min().unwrap()
    }

    pub(super) fn with_edges_where(&self, keep: impl Fn([usize; 2]) -> bool) -> Self {
        let edges = self.edges.iter().copied().filter(|&edge| keep(edge));
        plain(self.nodes, &edges.collect_vec())
    }

    pub(super) fn without_edge(&self, edge: usize) -> Self {
        let mut rest = self.clone();
        rest.edges.remove(edge);
        rest
    }

    /// Its edges go with it.
    pub(super) fn without_node(&self, node: usize) -> Self {
        let rest = self.with_edges_where(|edge| !edge.contains(&node));
        let lower = |end: usize| end - usize::from(end > node);
        let edges = rest.edges.iter().map(|edge| edge.map(lower));
        plain(self.nodes - 1, &edges.collect_vec())
    }

    /// An edge is copied for each way to choose between the node and its twin.
    pub(super) fn with_twin(&self, node: usize) -> Self {
        let copies = |end: usize| {
            [Some(end), (end == node).then_some(self.nodes)]
                .into_iter()
                .flatten()
        };
        let edges = self
            .edges
            .iter()
            .flat_map(|&[from, to]| copies(from).cartesian_product(copies(to)).map(Into::into));
        plain(self.nodes + 1, &edges.collect_vec())
    }
}

/// A category that holds the directed graphs, and has all five approaches.
pub(crate) trait Graphs:
    Rewriting<Object: Send + Sync, Morphism: Sync>
    + PartialPushouts
    + FinalComplements
    + Classifier
    + Canonical
    + Sync
{
    fn graph(&self, graph: &Plain) -> Self::Object;

    /// The morphism with these images of the nodes and of the edges.
    fn map(&self, from: &Plain, to: &Plain, nodes: &[usize], edges: &[usize]) -> Self::Morphism;
}

impl Graphs for Structures<()> {
    fn graph(&self, graph: &Plain) -> Self::Object {
        self.unlabelled(Structure::graph(graph.nodes, graph.edges.clone()))
    }

    fn map(&self, from: &Plain, to: &Plain, nodes: &[usize], edges: &[usize]) -> Self::Morphism {
        let edges = edges.iter().map(|edge| to.nodes + edge);
        let images = nodes.iter().copied().chain(edges).collect();
        self.morphism(&self.graph(from), &self.graph(to), images)
            .unwrap()
    }
}

impl Graphs for Hypergraphs {
    fn graph(&self, graph: &Plain) -> Self::Object {
        let nodes = (0..graph.nodes).map(|node| format!("n{node}"));
        let edges = graph
            .edges
            .iter()
            .map(|[from, to]| format!("e(n{from} -> n{to})"));
        crate::support::graph(&nodes.chain(edges).join(", "))
    }

    fn map(&self, from: &Plain, to: &Plain, nodes: &[usize], edges: &[usize]) -> Morphism {
        Morphism::new(
            &self.graph(from),
            &self.graph(to),
            nodes.to_vec(),
            edges.to_vec(),
        )
        .unwrap()
    }
}

/// Over the schema of directed graphs.
impl Graphs for Presheaves {
    fn graph(&self, graph: &Plain) -> Self::Object {
        let ends = |end: usize| graph.edges.iter().map(|edge| edge[end]).collect();
        self.instance(&[graph.nodes, graph.edges.len()], vec![ends(0), ends(1)])
            .unwrap()
    }

    fn map(&self, from: &Plain, to: &Plain, nodes: &[usize], edges: &[usize]) -> Homomorphism {
        let images = vec![nodes.to_vec(), edges.to_vec()];
        Homomorphism::new(&self.graph(from), &self.graph(to), images).unwrap()
    }
}
