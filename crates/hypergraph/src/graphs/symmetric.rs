//! Labels whose edges have no direction.

use super::{EdgeFault, GraphError, Hypergraph, Name, Signature};

impl Signature {
    /// Declares that the edges with this label are undirected. Each has two nodes, in no order: `bond(a, b)`,
    /// `bond(b, a)` and `bond(a -> b)` are the same. So are the label's types. This alone does not make the signature typed.
    ///
    /// ```
    /// use dpo_hypergraph::{Hypergraph, Signature, edge};
    ///
    /// let mut signature = Signature::default();
    /// signature.add_symmetric("bond");
    /// let graph = Hypergraph::from_items([edge("bond", ["a"], ["b"]), edge("bond", ["b"], ["a"])])?;
    /// assert_eq!(graph.typed(&signature)?.to_string(), "{bond(a, b), bond(a, b)}");
    /// # Ok::<(), dpo_hypergraph::GraphError>(())
    /// ```
    pub fn add_symmetric(&mut self, label: impl Into<Name>) {
        let label = label.into();
        self.roles.symmetric.insert(label.clone());
        if let Some((label, types)) = self.edges.remove_entry(&label) {
            for edge_type in types {
                self.add_edge(label.clone(), edge_type);
            }
        }
    }

    /// The labels that are declared symmetric, by name.
    pub fn symmetric_labels(&self) -> impl Iterator<Item = &Name> {
        self.roles.symmetric.iter()
    }

    /// Whether `label` is declared symmetric.
    pub fn is_symmetric(&self, label: &Name) -> bool {
        self.roles.symmetric.contains(label)
    }

    /// Whether `label` has a type, and is not symmetric. Then no undirected edge may have it.
    pub fn is_directed(&self, label: &Name) -> bool {
        self.edges.contains_key(label) && !self.is_symmetric(label)
    }

    /// A symmetric label that has a type with other than two nodes, if there is one.
    pub(crate) fn misdeclared_symmetric_label(&self) -> Option<&Name> {
        self.edges()
            .find(|(label, own)| self.is_symmetric(label) && !own.is_binary())
            .map(|(label, _)| label)
    }
}

impl Hypergraph {
    /// The labels of its symmetric edges, each once.
    pub fn symmetric_labels(&self) -> impl Iterator<Item = &Name> {
        let symmetric = self.edges().filter(|edge| edge.is_symmetric);
        let labels: std::collections::BTreeSet<&Name> = symmetric.map(|edge| edge.label).collect();
        labels.into_iter()
    }

    /// The same graph, in which each edge with a symmetric label of `signature` is symmetric.
    pub(super) fn with_symmetric_edges(
        mut self,
        signature: &Signature,
    ) -> Result<Self, GraphError> {
        if signature.roles.symmetric.is_empty() && signature.is_untyped() {
            return Ok(self);
        }
        for index in 0..self.edge_count() {
            let edge = self.edge(index);
            let label = edge.label;
            if edge.is_symmetric {
                if signature.is_directed(label) {
                    return Err(GraphError::Edge(
                        index,
                        EdgeFault::DeclaredDirected(label.clone()),
                    ));
                }
            } else if signature.is_symmetric(label) {
                if edge.nodes.len() != 2 {
                    return Err(GraphError::Edge(
                        index,
                        EdgeFault::SymmetricNotBinary(label.clone()),
                    ));
                }
                std::sync::Arc::make_mut(&mut self.data).make_symmetric(index);
            }
        }
        Ok(self)
    }
}
