//! Programs over rules, in any category.
//!
//! A [`Program`] says in which order rules are tried. [`Control`] is its compiled form, and
//! [`Execution`] the one interpreter. The interpreter knows nothing of graphs: it asks a
//! [`Machine`] to apply rules and to take steps back. To explore a program, [`Control::moves`]
//! follows the same interpreter down every branch. [`Transactions`] does so to find the runs of an atomic part.
//!
//! [`Control::run`] and [`ProgramSystem`] do both by the textbook construction.

mod control;
mod descent;
mod execution;
mod keyed;
mod machine;
mod moves;
mod position;
mod round;
mod syntax;
mod textbook;
mod trail;
mod transaction;
mod tree;

pub use crate::ending::Ending;
pub use control::{Control, ControlError};
pub use execution::{Execution, Rewind};
pub use keyed::{Completion, KeyedRules, KeyedStep, Transaction};
pub use machine::{Advance, Machine};
pub use moves::{Move, Moves};
pub use position::{split_position, with_object_keys};
pub use round::Round;
pub use syntax::Program;
pub use textbook::{ProgramState, ProgramSystem};
pub use trail::{Trail, Turn};
pub use transaction::Transactions;
