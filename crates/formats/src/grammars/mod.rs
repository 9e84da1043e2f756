//! Graph grammars, and recorded derivations.

mod derivation;
mod formulas;
#[cfg(feature = "agg")]
mod ggx;
#[cfg(feature = "gp2")]
pub mod gp2;
#[cfg(feature = "groove")]
pub mod groove;
mod hgr;
mod lists;
mod logic;
#[cfg(feature = "pnml")]
mod pnml;

pub use derivation::{read_derivation, show_application, show_step, write_derivation};
pub use formulas::{Formulas, Logic};
#[cfg(feature = "agg")]
pub(crate) use ggx::read as read_ggx;
pub(crate) use hgr::expectations::show as show_expected;
pub(crate) use hgr::write::{
    show_clauses, show_expr, show_item, write_hgr_in, write_schema_grammar_in,
};
pub use hgr::write::{write_clauses, write_condition, write_hgr, write_schema_grammar};
pub(crate) use hgr::{Lint, Outer, read as read_hgr};
#[cfg(feature = "pnml")]
pub(crate) use pnml::read as read_pnml;
