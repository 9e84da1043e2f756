//! What the searches for counterexamples share.
//!
//! [`Starts`] makes small graphs that a user could write. A [`Runner`] explores each on the engine, under the grammar's
//! program and priorities, just as `explore` does. A path that a search finds in that [`Space`] becomes a [`Run`] only by
//! being replayed, on a stepper and by the textbook construction.

mod dice;
mod draft;
mod run;
mod runner;
mod samples;
mod starts;
#[cfg(test)]
mod tests;

pub use run::{Run, RunStep};
pub(super) use runner::{Runner, Space};
pub(super) use samples::Sampler;
pub(super) use starts::Starts;
