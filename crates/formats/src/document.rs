//! What a file holds.

use dpo_hypergraph::{Grammar, Hypergraph};
use dpo_presheaf::{NamedInstance, Schema, SchemaGrammar};

#[cfg(feature = "terms")]
use crate::terms::Problem;

/// What a file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Document {
    /// A graph grammar.
    Grammar(Grammar),
    /// One graph.
    Graph(Hypergraph),
    /// A rewriting system on terms.
    #[cfg(feature = "terms")]
    Terms(Problem),
    /// A schema.
    Schema(Schema),
    /// A grammar over a schema.
    SchemaGrammar(SchemaGrammar),
    /// One instance of a schema.
    Instance(NamedInstance),
}
