//! Regular paths.

use crate::{Name, Value};

/// A set of walks between two nodes, over edges with one source and one target.
///
/// ```
/// use dpo_hypergraph::{Clause, Expr, Grammar, Hypergraph, Path, edge, node};
///
/// let onward = Path::Repeat(Box::new(Path::Edge("next".into(), Vec::new())));
/// let on_cycle = [Clause::Keep(vec![node("x")]), Clause::When(Expr::Path(Box::new(onward), "x".into(), "x".into()))];
/// let grammar = Grammar::builder().rule("on_cycle", on_cycle).build()?;
/// let lasso = [edge("next", ["a"], ["b"]), edge("next", ["b"], ["c"]), edge("next", ["c"], ["b"])];
/// assert_eq!(grammar.rules()[0].steps(&Hypergraph::from_items(lasso)?)?.len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Path {
    /// One edge with this label, whose values start with these.
    Edge(Name, Vec<Value>),
    /// One edge like that, with any number of nodes, from its node at one place to that at the other. The sources
    /// come first, from 0, and then the targets. The encoding of a schema follows an arrow so. A symmetric edge has no places.
    Through(Name, Vec<Value>, [usize; 2]),
    /// One edge with any label.
    AnyEdge,
    /// No step, at a node that has an edge like this on it alone.
    Flag(Name, Vec<Value>),
    /// No step, at a node of this sort.
    Sort(Name),
    /// The walks of the other direction.
    Reverse(Box<Self>),
    /// Each in turn. With none it is the walk that stays where it is.
    Sequence(Vec<Self>),
    /// One of them.
    Choice(Vec<Self>),
    /// Once or more.
    Repeat(Box<Self>),
}

impl Path {
    /// This path any number of times, or not at all.
    #[must_use]
    pub fn star(self) -> Self {
        Self::Choice(vec![
            Self::Sequence(Vec::new()),
            Self::Repeat(Box::new(self)),
        ])
    }

    /// The parts that it is not made of further.
    pub(crate) fn atoms(&self) -> Vec<&Self> {
        match self {
            Self::Reverse(inner) | Self::Repeat(inner) => inner.atoms(),
            Self::Sequence(parts) | Self::Choice(parts) => {
                parts.iter().flat_map(Self::atoms).collect()
            }
            atom => vec![atom],
        }
    }
}
