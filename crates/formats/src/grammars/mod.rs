//! Graph grammars, and recorded derivations.

mod clauses;
mod derivation;
mod elements;
mod expressions;
mod formulas;
mod ggx;
pub mod gp2;
pub mod groove;
mod hgr;
mod infix;
mod items;
mod lists;
mod logic;
mod paths;
mod pnml;
mod programs;
mod write;

pub use derivation::{read_derivation, show_application, write_derivation};
pub use formulas::{Formulas, Logic};
pub(crate) use ggx::read as read_ggx;
pub(crate) use hgr::{Lint, Outer, read as read_hgr};
pub(crate) use pnml::read as read_pnml;
pub(crate) use write::{show_clauses, show_expr};
pub use write::{write_hgr, write_schema_grammar};
