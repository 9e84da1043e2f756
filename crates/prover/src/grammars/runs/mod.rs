//! What the searches for counterexamples share: small start graphs, their state spaces, and the replay of a run.

pub(super) mod derivations;
pub(super) mod spaces;
pub(super) mod starts;

use dpo_hypergraph::Hypergraph;

/// Graphs of which each is one step from the one before, by the rule beside it.
pub(super) type Path = Vec<(usize, Hypergraph)>;
