//! Model checking: CTL and LTL over any [`System`](crate::explore::System) whose states can be labelled.
//!
//! CTL speaks of maximal paths, so a state without a transition has no next state. LTL speaks of infinite paths, and
//! such a state repeats for ever. A [`Checker`] answers any number of formulas from one exploration.

mod assumptions;
mod automaton;
mod checker;
mod ctl;
mod fairness;
mod formula;
mod graph;
mod lasso;
mod ltl;
mod predecessors;
mod product;
mod structure;
mod tasks;
mod tracks;
mod unfolding;
mod verdict;

pub use checker::{Checker, Labelling};
pub use formula::{Formula, Temporal};
pub use verdict::{Counterexample, Verdict};
