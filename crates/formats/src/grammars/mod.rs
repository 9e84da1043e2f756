//! Graph grammars, and recorded derivations.

mod derivation;
mod formulas;
mod ggx;
pub mod gp2;
pub mod groove;
mod hgr;
mod infix;
mod lists;
mod logic;
mod pnml;

pub use derivation::{read_derivation, show_application, write_derivation};
pub use formulas::{Formulas, Logic};
pub(crate) use ggx::read as read_ggx;
pub(crate) use hgr::write::{show_clauses, show_expr, write_hgr_in, write_schema_grammar_in};
pub use hgr::write::{write_hgr, write_schema_grammar};
pub(crate) use hgr::{Lint, Outer, read as read_hgr};
pub(crate) use pnml::read as read_pnml;
