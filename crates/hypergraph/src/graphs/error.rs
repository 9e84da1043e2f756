//! Why a graph or a morphism cannot be made.

/// Why something is not a hypergraph, or not a morphism.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GraphError {
    /// The node with this number is at fault.
    #[error("{1}")]
    Node(usize, String),
    /// The edge with this number is at fault.
    #[error("{1}")]
    Edge(usize, String),
}
