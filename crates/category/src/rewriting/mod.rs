//! Rules, their conditions, steps and derivations.

mod condition;
mod derivation;
mod double;
mod rule;
mod semantics;
mod step;

pub use condition::Condition;
pub use derivation::Derivation;
pub use double::{NoStep, Rewriting};
pub use rule::Rule;
pub use semantics::{NotApplied, Residual, Residuals, Semantics};
pub use step::Step;
