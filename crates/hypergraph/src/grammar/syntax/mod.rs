//! Rules and programs as they are written, with names.
//!
//! Every reader and every encoding ends here. A [name](crate::Name) that was read from a file knows its place, so each
//! later error can point at the word that is at fault.

mod clauses;
mod contents;
mod definitions;
mod expectations;
mod expressions;
mod nodes;
mod operators;
mod paths;
mod programs;

pub(crate) use clauses::parameters;
pub use clauses::{Case, Clause, Item, Quantifier, edge, node};
pub(crate) use contents::Contents;
pub(crate) use definitions::{Definition, Definitions};
pub use expectations::{Expectation, Expected};
pub use expressions::Expr;
pub use nodes::Nodes;
pub use operators::{Fold, Function, Operator};
pub use paths::Path;
pub use programs::{Intervention, Program};
