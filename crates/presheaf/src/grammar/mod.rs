//! Grammars over a schema. They are encoded as grammars of hypergraphs, and run on that engine.

mod assembly;
mod rule;
mod scope;
mod sides;
mod values;

pub use assembly::{SchemaGrammar, SchemaGrammarBuilder};

/// The name at fault, and the cause.
type Fault = (dpo_hypergraph::Name, String);
