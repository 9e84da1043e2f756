//! Grammars over a schema. They are encoded as grammars of hypergraphs, and run on that engine.
//!
//! The encoding only says which nodes and edges stand for a rule's elements. What its clauses then do is up to
//! `dpo-hypergraph`.
//!
//! | File | Holds |
//! | --- | --- |
//! | `scope`, `hints` | The elements that a part of a rule can see, and their sorts |
//! | `pattern` | The elements that a left side, a condition or an aggregate adds to those |
//! | `sides` | What a rule or a block deletes, clones, merges and creates |
//! | `values`, `paths`, `expressions` | What it reads and tests |
//! | `level`, `wildcards` | Its encoded clauses |
//! | `callees` | The conditions with parameters that it calls |
//! | `decoding` | The way back, for conditions |

mod algebra;
mod assembly;
mod callees;
mod decoding;
mod expressions;
mod fault;
mod hints;
mod items;
mod level;
mod paths;
mod pattern;
mod scope;
mod sides;
mod values;
mod warnings;
mod wildcards;

pub use assembly::SchemaGrammar;
pub use fault::SchemaMistake;
