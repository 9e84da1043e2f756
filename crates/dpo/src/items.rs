//! Writing edges without type annotations.

use dpo_hypergraph::{Item, Name};

/// A list of the names of nodes: an array of up to twelve, a slice or a vector. `[]` needs no type.
pub trait Nodes {
    /// The names, in order.
    fn names(self) -> Vec<Name>;
}

impl Nodes for [&str; 0] {
    fn names(self) -> Vec<Name> {
        Vec::new()
    }
}

macro_rules! arrays {
    ($($length:literal)*) => {$(
        impl<N: Into<Name>> Nodes for [N; $length] {
            fn names(self) -> Vec<Name> {
                Vec::from(self).names()
            }
        }
    )*};
}

arrays!(1 2 3 4 5 6 7 8 9 10 11 12);

impl<N: Into<Name>> Nodes for Vec<N> {
    fn names(self) -> Vec<Name> {
        self.into_iter().map(Into::into).collect()
    }
}

impl<N: Into<Name> + Clone> Nodes for &[N] {
    fn names(self) -> Vec<Name> {
        self.to_vec().names()
    }
}

/// An edge between the nodes with these names. [`dpo_hypergraph::edge`] takes any iterators instead, and so
/// needs a type for an edge without nodes.
///
/// ```
/// use dpo::prelude::*;
///
/// let graph = Hypergraph::from_items([edge("flag", [], []), edge("e", [String::from("a")], ["b"])])?;
/// assert_eq!(graph.to_string(), "{flag(), e(a -> b)}");
/// # Ok::<(), dpo::hypergraph::GraphError>(())
/// ```
pub fn edge(label: impl Into<Name>, sources: impl Nodes, targets: impl Nodes) -> Item {
    dpo_hypergraph::edge(label, sources.names(), targets.names())
}
