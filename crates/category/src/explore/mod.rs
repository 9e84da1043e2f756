//! State spaces up to isomorphism.
//!
//! [`explore`] needs only a [`System`]: a pure successor function over canonical keys. It searches breadth first, in
//! parallel, and numbers the states in the same way on any number of threads. [`explore_reduced`] takes independent
//! transitions in one order only.

mod cheapest;
mod keys;
mod options;
mod properties;
mod reduction;
mod rescue;
mod rules;
mod saving;
mod search;
mod space;
mod system;

pub use cheapest::{CostError, Costing, cheapest_first};
pub use options::Options;
pub use properties::Properties;
pub use reduction::{Headway, Reducible, Successor, explore_reduced, resume_reduced};
pub use rules::RuleSystem;
pub use saving::Save;
pub use search::{explore, resume};
pub use space::{StateSpace, Stop, Transition};
pub use system::{Emit, Endings, System, TrackedStep, UNDO};
