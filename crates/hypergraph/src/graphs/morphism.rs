//! Hypergraph morphisms.

use std::fmt;

use dpo_category::finite::Function;

use super::{EdgeFault, GraphError, Hypergraph, NodeFault, Subsorts};

/// A map of nodes and of edges that preserves labels, values, sources and targets. It may swap the two nodes of a
/// symmetric edge. Among the [graphs over a signature](super::GraphsOver) it may also make sorts more special.
///
/// ```
/// use dpo_hypergraph::{Hypergraph, Morphism, edge};
///
/// let line = Hypergraph::from_items([edge("e", ["a"], ["b"])])?;
/// let ring = Hypergraph::from_items([edge("e", ["x"], ["x"])])?;
/// assert!(Morphism::new(&line, &ring, vec![0, 0], vec![0]).is_ok());
/// assert!(Morphism::new(&ring, &line, vec![0], vec![0]).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Morphism {
    pub(super) domain: Hypergraph,
    pub(super) codomain: Hypergraph,
    pub(super) nodes: Function,
    pub(super) edges: Function,
}

impl Morphism {
    /// The morphism with these images of the nodes and of the edges, if it is one.
    pub fn new(
        domain: &Hypergraph,
        codomain: &Hypergraph,
        nodes: Vec<usize>,
        edges: Vec<usize>,
    ) -> Result<Self, GraphError> {
        Self::checked([domain, codomain], nodes, edges, &Subsorts::default())
    }

    /// The same, where an image may have a more special sort.
    pub(super) fn checked(
        [domain, codomain]: [&Hypergraph; 2],
        nodes: Vec<usize>,
        edges: Vec<usize>,
        subsorts: &Subsorts,
    ) -> Result<Self, GraphError> {
        let total = |images: Vec<usize>, from: usize, to: usize| {
            let bad = (0..from.max(images.len()))
                .find(|&item| item >= from || images.get(item).is_none_or(|&x| x >= to));
            Function::new(images, to)
                .filter(|_| bad.is_none())
                .ok_or(bad.unwrap_or(0))
        };
        let nodes = total(nodes, domain.node_count(), codomain.node_count())
            .map_err(|node| GraphError::Node(node, NodeFault::Unmapped))?;
        let edges = total(edges, domain.edge_count(), codomain.edge_count())
            .map_err(|edge| GraphError::Edge(edge, EdgeFault::Unmapped))?;
        let morphism = Self::unchecked(domain, codomain, nodes, edges);
        let Self { nodes, edges, .. } = &morphism;
        if let Some(node) = morphism.misfit(subsorts) {
            return Err(GraphError::Node(
                node,
                NodeFault::ChangesSort((*domain.node_name(node)).into()),
            ));
        }
        for (index, edge) in domain.edges().enumerate() {
            if !edge.maps_to(codomain.edge(edges[index]), |node| nodes[node]) {
                let fault = EdgeFault::NotPreserved {
                    edge: domain.show_edge(index).to_string(),
                    image: codomain.show_edge(edges[index]).to_string(),
                };
                return Err(GraphError::Edge(index, fault));
            }
        }
        Ok(morphism)
    }

    /// The first node whose image has neither its sort nor one below that.
    pub(super) fn misfit(&self, subsorts: &Subsorts) -> Option<usize> {
        let mut sorts = self.domain.sorts().iter().zip(self.nodes.images());
        sorts.position(|(own, &image)| !subsorts.is_within(&self.codomain.sorts()[image], own))
    }

    /// Whether it makes no sort more special.
    pub(super) fn keeps_sorts(&self) -> bool {
        self.misfit(&Subsorts::default()).is_none()
    }

    pub(super) fn is_injective(&self) -> bool {
        self.nodes.is_injective() && self.edges.is_injective()
    }

    /// The maps that give this morphism when followed by the injective `through`, whatever they do to sorts.
    pub(super) fn lifted(&self, through: &Self) -> Option<Self> {
        if self.codomain != through.codomain || !through.is_injective() {
            return None;
        }
        Some(Self::unchecked(
            &self.domain,
            &through.domain,
            self.nodes.lift(&through.nodes)?,
            self.edges.lift(&through.edges)?,
        ))
    }

    pub(crate) fn unchecked(
        domain: &Hypergraph,
        codomain: &Hypergraph,
        nodes: Function,
        edges: Function,
    ) -> Self {
        Self {
            domain: domain.clone(),
            codomain: codomain.clone(),
            nodes,
            edges,
        }
    }

    /// The inclusion of the chosen nodes, and of the chosen edges that lie among them.
    pub fn subgraph(
        graph: &Hypergraph,
        nodes: impl Fn(usize) -> bool,
        edges: impl Fn(usize) -> bool,
    ) -> Self {
        let among =
            |index: usize| edges(index) && graph.edge(index).nodes.iter().all(|&node| nodes(node));
        Self::inclusion(
            graph,
            Function::subset(graph.node_count(), &nodes),
            Function::subset(graph.edge_count(), among),
        )
    }

    pub(super) fn inclusion(graph: &Hypergraph, nodes: Function, edges: Function) -> Self {
        let mut builder = Hypergraph::builder();
        let renumbered = nodes.preimages();
        for &node in nodes.images() {
            builder.push_distinct_node(&graph.node_name(node), graph.sorts()[node].clone());
        }
        for &index in edges.images() {
            builder.copy_edge(graph.edge(index), |node| renumbered[node].unwrap_or(0));
        }
        Self {
            domain: builder.finish(),
            codomain: graph.clone(),
            nodes,
            edges,
        }
    }

    /// What it does to nodes.
    pub fn nodes(&self) -> &Function {
        &self.nodes
    }

    /// What it does to edges.
    pub fn edges(&self) -> &Function {
        &self.edges
    }
}

impl dpo_category::Morphism for Morphism {
    type Object = Hypergraph;

    fn domain(&self) -> &Hypergraph {
        &self.domain
    }

    fn codomain(&self) -> &Hypergraph {
        &self.codomain
    }
}

impl fmt::Debug for Morphism {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:?} → {:?} by nodes {:?}, edges {:?}",
            self.domain, self.codomain, self.nodes, self.edges
        )
    }
}
