//! Rules, their conditions, and derivations.

mod condition;
mod derivation;
mod rule;
mod step;

pub use condition::Condition;
pub use derivation::Derivation;
pub use rule::Rule;
pub(crate) use step::ExistingSteps;
pub use step::{Rewriting, Step};
