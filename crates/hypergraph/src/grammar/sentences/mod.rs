//! Nested conditions with values, and how they cross a rule.
//!
//! A [`Sentence`] says something about a graph: that a pattern has a match at which further sentences hold, that two nodes are
//! one, that a value is less than another. These are the nested conditions of Habel and Pennemann, written with variables and
//! not with morphisms. Matches need not be injective here; where a grammar wants that, its sentences say so.
//!
//! Each node and edge of the graph after a step is an old one that survives, or one that the rule makes. So a sentence about
//! that graph is, case by case, a sentence about the graph before the step. That one is its *weakest precondition*.
//!
//! | To | Call on a [`Logic`] |
//! | --- | --- |
//! | Read a named condition | [`condition`](Logic::condition) |
//! | Say that a rule applies at a match | [`steps`](Logic::steps) |
//! | Take a sentence back across a step | [`before`](Logic::before) |
//! | Make a sentence shorter | [`simplified`](Logic::simplified) |
//! | Write it as the grammar would | [`clauses`](Logic::clauses) |
//!
//! All of this is exact in the graphs where no computation fails. Some statements have no sentence, such as that a walk avoids
//! one edge. In their place stand [bounds](Bounds), and [`weaker`](Sentence::weaker) and [`stronger`](Sentence::stronger) pick one.

mod cases;
mod comparisons;
mod crossing;
mod effects;
mod entailment;
mod existence;
mod facts;
mod gluing;
mod linear;
mod logic;
mod names;
mod origins;
mod parallel;
mod parts;
mod paths;
mod precondition;
mod reading;
mod reduction;
mod sentence;
mod simplify;
mod steps;
mod substitution;
mod terms;
mod track;
mod walks;
mod writing;

pub use logic::{Logic, Shape};
pub use names::{Edge, EdgeId, Node, Variable};
pub use precondition::Precondition;
pub use reading::Translation;
pub use sentence::{Bounds, Pattern, Sentence};
pub use steps::Step;
pub use substitution::Substitution;
pub use terms::{Direction, Term};
