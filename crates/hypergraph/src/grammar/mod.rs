//! Grammars: rule schemas with values and conditions, programs over them, and their meaning as plain rules.

mod approach;
mod assembly;
mod control;
mod encode;
mod encode_structures;
pub(crate) mod formula;
mod instance;
mod plain;
mod replay;
mod resolve;
pub(crate) mod schema;
mod syntax;
mod value_error;
mod warnings;

pub use assembly::{Grammar, GrammarBuilder, GrammarError};
pub use encode::Encode;
pub use replay::{Application, ReplayError};
pub use schema::RuleSchema;
pub use syntax::{Clause, Expr, Item, Operator, Program, edge, node};
pub(crate) use value_error::Cause;
pub use value_error::{ValueError, ValueErrorKind};
