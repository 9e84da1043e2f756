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
//! ```
//! use dpo_hypergraph::sentences::{Logic, Pattern, Sentence};
//! use dpo_hypergraph::{Clause, Grammar, edge};
//!
//! let grammar = Grammar::builder()
//!     .rule("return", [Clause::Keep(vec![edge("road", ["a"], ["b"])]), Clause::Create(vec![edge("road", ["b"], ["a"])])])
//!     .condition("no_loop", [Clause::Forbid(vec![edge("road", ["x"], ["x"])], vec![])])
//!     .build()?;
//! let logic = Logic::of(&grammar);
//! let no_loop = logic.condition(&grammar.conditions()[0]);
//! let [step] = &logic.steps_of_rule(&grammar.rules()[0])?[..] else { unreachable!() };
//!
//! // Some step makes a graph with a loop. That takes a loop, so it is false where there is none.
//! let breaks = Sentence::exists(step.pattern.clone().such_that(!logic.before(step, &no_loop)));
//! let one_loop = Clause::Require(vec![edge("road", ["x"], ["x"])], vec![]);
//! assert_eq!(logic.clauses(&Pattern::default(), &breaks)?, [one_loop]);
//! assert!(logic.simplified(&Sentence::all([no_loop, breaks])).is_false());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! All of this is exact in the graphs where no computation fails. Some statements have no sentence, such as that a walk avoids
//! one edge. In their place stand [bounds](Bounds), and [`weaker`](Sentence::weaker) and [`stronger`](Sentence::stronger) pick one.
//!
//! | Files | Hold |
//! | --- | --- |
//! | `sentence`, `terms`, `names`, `parts`, `substitution`, `logic` | The language |
//! | `reading`, `steps`, `effects`, `gluing` | Conditions and rules in it |
//! | `crossing`, `track`, `deletion`, `origins`, `sources`, `walks`, `passages`, `paths` | The way back across a step: for nodes, for patterns and for paths |
//! | `simplify`, `existence`, `reduction` | The way to a shorter sentence |
//! | `facts`, `entailment`, `comparisons`, `linear` | What that may assume and conclude |
//! | `writing`, `cases`, `parallel`, `precondition` | The way back to clauses |

mod cases;
mod comparisons;
mod crossing;
mod deletion;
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
mod passages;
mod paths;
mod precondition;
mod reading;
mod reduction;
mod sentence;
mod simplify;
mod sources;
mod steps;
mod substitution;
mod terms;
mod track;
mod walks;
mod writing;

pub(crate) use crossing::Crossing;
pub(crate) use effects::{Effects, NewEdge, Origin};
pub use logic::{Logic, Shape};
pub use names::{Edge, EdgeId, Node, Variable};
pub(crate) use origins::{Case, EdgeOrigin, Origins, Purpose};
pub(crate) use parts::{Part, Rewriter};
pub use precondition::Precondition;
pub use reading::Translation;
pub use sentence::{Bounds, Pattern, Sentence};
pub use steps::Step;
pub use substitution::Substitution;
pub use terms::{Direction, Term};
pub(crate) use track::Track;
