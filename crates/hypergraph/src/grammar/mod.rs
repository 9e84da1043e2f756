//! Grammars: rule schemas with values and conditions, programs over them, and their meaning as plain rules.

mod amalgam;
mod approach;
mod assembly;
pub(crate) mod blocks;
mod control;
mod encode;
mod encode_labels;
mod encode_structures;
mod expand;
mod expressions;
pub(crate) mod formula;
mod functions;
mod instance;
pub(crate) mod paths;
mod plain;
mod replay;
mod resolve;
mod scene;
pub(crate) mod schema;
mod sorting;
mod syntax;
mod value_error;
pub mod view;
mod warnings;

pub use assembly::{Grammar, GrammarBuilder, GrammarError};
pub use encode::Encode;
pub use functions::{Fold, Function, Operator};
pub use paths::Path;
pub use replay::{Application, ReplayError};
pub use schema::RuleSchema;
pub use syntax::{Clause, Expr, Item, Program, Quantifier, edge, node};
pub(crate) use value_error::Cause;
pub use value_error::{ValueError, ValueErrorKind};
