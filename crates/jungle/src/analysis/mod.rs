//! Analyses of term rewriting systems: critical pairs in both models, modularity, validity and narrowing.

mod index;
mod modularity;
mod narrowing;
mod overlaps;
mod pairs;
mod properties;

pub use modularity::{are_constructor_sharing, are_crosswise_disjoint, are_non_interfering, split};
pub use narrowing::{Narrowing, Search};
pub use overlaps::{TermPair, term_pairs};
pub use pairs::{JunglePair, decide_confluence, decide_validity, for_each_quotient, jungle_pairs};
pub use properties::Properties;
