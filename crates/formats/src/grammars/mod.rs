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
mod logic;
mod paths;
mod pnml;
mod programs;
mod write;

pub use derivation::{read_derivation, show_application, write_derivation};
pub(crate) use elements::write_instance;
pub use formulas::{Formulas, Logic};
pub(crate) use ggx::read as read_ggx;
pub(crate) use hgr::{DECLARATIONS, FURTHER_DECLARATIONS, Lint, Outer, read as read_hgr};
pub(crate) use items::{comments, constant, name};
pub(crate) use pnml::read as read_pnml;
pub(crate) use write::{plain, show_clauses, show_expr, show_value, write_graph};
pub use write::{write_hgr, write_schema_grammar};
