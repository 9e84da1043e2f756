//! Graph grammars, and recorded derivations.

mod derivation;
mod expressions;
mod ggx;
mod hgr;
mod items;
mod programs;
mod write;

pub use derivation::{read_derivation, show_application, write_derivation};
pub(crate) use ggx::read as read_ggx;
pub(crate) use hgr::{DECLARATIONS, read as read_hgr};
pub use write::write_hgr;
pub(crate) use write::{show_clauses, show_expr, show_value, write_graph};
