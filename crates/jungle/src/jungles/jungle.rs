//! Jungles, and their translation to and from term graphs.

use dpo_category::finite::strong_components;
use dpo_category::{Morphism as _, Step};
use dpo_hypergraph::{Hypergraph, Morphism, Value};

use crate::{Head, Node, Signature, Term, TermGraph, Variable};

/// The label of a variable's edge, which carries the variable's number as its value.
pub(super) const VARIABLE: &str = "variable";

/// An acyclic hypergraph in which every edge has one source and every node at most one outgoing edge
/// (Plump 1993, Definition 4.2). A node without one is open.
///
/// A function symbol is an edge with its name. A variable is an edge whose only value is its number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Jungle {
    graph: Hypergraph,
    outgoing: Vec<Option<usize>>,
}

/// What the variables of a term graph become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Variables {
    /// Nodes without an edge.
    Open,
    /// Nodes with an edge that holds their number.
    Numbered,
}

/// The hypergraph of `graph`, with the same node numbers.
pub(super) fn hypergraph(
    graph: &TermGraph,
    signature: &Signature,
    variables: Variables,
) -> Option<Hypergraph> {
    let mut builder = Hypergraph::builder();
    for sort in graph.sorts(signature) {
        builder.add_node(signature.sort_name(sort));
    }
    for node in graph.nodes() {
        let targets: Vec<usize> = graph
            .arguments(node)
            .iter()
            .map(|&below| below as usize)
            .collect();
        match graph.head(node) {
            Head::Symbol(symbol) => {
                _ = builder.add_edge(
                    signature.symbol_name(symbol),
                    [],
                    &[node as usize],
                    &targets,
                )
            }
            Head::Variable(Variable(number)) if variables == Variables::Numbered => {
                _ = builder.add_edge(VARIABLE, [Value::Int(number.into())], &[node as usize], &[])
            }
            _ => {}
        }
    }
    builder.build().ok()
}

impl Jungle {
    /// `graph` as a jungle, if it is one.
    pub fn new(graph: Hypergraph) -> Option<Self> {
        let mut outgoing = vec![None; graph.node_count()];
        for (index, edge) in graph.edges().enumerate() {
            let &[source] = edge.sources else { return None };
            if outgoing[source].replace(index).is_some() || edge.targets.contains(&source) {
                return None;
            }
        }
        let jungle = Self { graph, outgoing };
        let components = strong_components(jungle.outgoing.len(), |node| {
            jungle.targets(node).iter().copied()
        });
        (components.len() == jungle.outgoing.len()).then_some(jungle)
    }

    /// The closed jungle of an acyclic term graph, with the same node numbers.
    pub fn closed(graph: &TermGraph, signature: &Signature) -> Option<Self> {
        graph.check(signature).ok()?;
        Self::new(hypergraph(graph, signature, Variables::Numbered)?)
    }

    /// The same with open nodes for the variables (Definition 4.7).
    pub fn open(graph: &TermGraph, signature: &Signature) -> Option<Self> {
        graph.check(signature).ok()?;
        Self::new(hypergraph(graph, signature, Variables::Open)?)
    }

    /// The hypergraph.
    pub fn graph(&self) -> &Hypergraph {
        &self.graph
    }

    /// The edge that leaves `node`, unless it is open.
    pub fn outgoing(&self, node: usize) -> Option<usize> {
        self.outgoing[node]
    }

    fn targets(&self, node: usize) -> &[usize] {
        self.outgoing[node].map_or(&[], |edge| self.graph.edge(edge).targets)
    }

    /// The collapsed tree at `node` (Definition 5.8), as an inclusion.
    pub fn below(&self, node: usize) -> Morphism {
        let mut reached = vec![false; self.outgoing.len()];
        let mut pending = vec![node];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                pending.extend(self.targets(node));
            }
        }
        Morphism::subgraph(&self.graph, |node| reached[node], |_| true)
    }

    /// The term graph below `roots`, of which there must be one. An open node, or an edge that `signature` does not
    /// know, becomes a black hole.
    pub fn to_graph(&self, roots: &[usize], signature: &Signature) -> Option<TermGraph> {
        let head = |node: Node| match self.outgoing[node as usize].map(|edge| self.graph.edge(edge))
        {
            Some(edge) if edge.values.is_empty() => signature
                .symbol(edge.label)
                .map_or(Head::BlackHole, Head::Symbol),
            Some(dpo_hypergraph::Edge {
                values: &[Value::Int(number)],
                ..
            }) => Head::Variable(Variable(number as u32)),
            _ => Head::BlackHole,
        };
        let argument = |node: Node, index: usize| {
            self.targets(node as usize)
                .get(index)
                .map(|&below| below as Node)
        };
        let roots: Vec<Node> = roots.iter().map(|&root| root as Node).collect();
        (!roots.is_empty()).then(|| TermGraph::collect(self.outgoing.len(), &roots, head, argument))
    }

    /// The term at `node` (Definition 4.4), unless it is too large to write out.
    pub fn term(&self, node: usize, signature: &Signature) -> Option<Term> {
        self.to_graph(&[node], signature)?.to_term()
    }

    /// Where `step` takes `node`, unless it deletes it.
    pub fn track(step: &Step<Morphism>, node: usize) -> Option<usize> {
        let kept = step
            .track()
            .left
            .nodes()
            .images()
            .iter()
            .position(|&own| own == node)?;
        Some(step.track().right.nodes()[kept])
    }

    /// The result of `step` without garbage: the collapsed tree at the track of `root` (Definition 6.5), and its root.
    pub fn collect_garbage(step: &Step<Morphism>, root: usize) -> Option<(Self, usize)> {
        let root = Self::track(step, root)?;
        let inclusion = Self::new(step.result().clone())?.below(root);
        Some((
            Self::new(inclusion.domain().clone())?,
            inclusion.nodes().preimages()[root]?,
        ))
    }
}
