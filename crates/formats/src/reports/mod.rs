//! What the analyses found, as text and as JSON.

#![allow(missing_docs)]

mod exploration;
mod facts;
mod grammar_pairs;
mod model;
mod pairs;
mod size;
mod witness;

pub use crate::text::escape::printable;
pub use exploration::{Counts, Findings, Question, Subject};
pub use facts::Facts;
pub use model::{Model, rule_name};
pub use pairs::{Entry, Listing};
pub use size::{Size, count};
pub use witness::Witness;
