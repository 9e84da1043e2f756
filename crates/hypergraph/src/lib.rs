//! Typed hypergraphs (Plump 1993, chapter 3) as a category, with grammars and a fast in-place engine.
//!
//! ```
//! use dpo_hypergraph::engine::{Engine, RunOptions};
//! use dpo_hypergraph::{Clause, Grammar, Hypergraph, edge, node};
//!
//! let tree = Hypergraph::from_items([edge("e", ["r"], ["a"]), edge("e", ["a"], ["b"])])?;
//! let grammar = Grammar::builder()
//!     .rule("prune", [Clause::Delete(vec![node("leaf"), edge("e", ["parent"], ["leaf"])])])
//!     .build()?;
//! let run = Engine::new(&grammar).run(&tree, RunOptions::default())?;
//! assert_eq!((run.steps, run.node_count()), (2, 1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod engine;
mod grammar;
mod graphs;
#[cfg(feature = "petgraph")]
pub mod petgraph;

pub use grammar::{
    Application, Basis, Case, Clause, Constants, Container, Counted, Declarations, Doubt, Encode,
    EncodingError, Expectation, Expected, Expr, Feature, Fold, Function, Gap, Grammar,
    GrammarBuilder, GrammarError, Intervention, Item, ItemKind, Main, Missing, Mistake,
    NoSuchCondition, Nodes, Operator, OverSignature, Path, Program, Quantifier, RateFault,
    ReplayError, RuleSchema, Unsupported, ValueError, ValueErrorKind, ValueFault, Variant, Wanted,
    edge, node,
};
pub use grammar::{algebra, lowered, sentences, view};
pub use graphs::{
    Edge, EdgeFault, EdgeType, ElementSort, GraphBuilder, GraphError, GraphsOver, Hint, Hypergraph,
    Hypergraphs, List, Morphism, Name, NodeFault, Place, Real, Signature, Value, ValueType,
    Violation,
};
