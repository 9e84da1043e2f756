//! Term graphs, acyclic or cyclic.

mod bisimulation;
mod draft;
mod equations;
mod graph;
mod rule;
mod sharing;
mod show;

pub use bisimulation::Difference;
pub(crate) use draft::{Arguments, Draft};
pub use equations::Equations;
pub use graph::{Node, TermGraph};
pub use rule::GraphRule;
pub use sharing::Relation;
