//! The one form of a rule that everything after the resolver reads.
//!
//! A [`RuleSchema`] has a [`Variant`] for each choice of arguments and labels. A variant numbers all its nodes, edges and
//! variables, and is a tree of [levels](Level): the rule at the top, and its blocks below. A level has a [`Pattern`] with
//! checks, and effects. Nothing here has a name to look up, a sort to infer, or a clause to interpret.
//!
//! The textbook step, the engine's plans and the provers' view all start from this. So does what they share: the values of
//! [formulas](Formula), the [fates](Fate) of matched items, and the [selections](Selection) among the matches of blocks.

mod automaton;
mod error;
mod fates;
mod faults;
mod formula;
mod java;
mod level;
mod numbers;
mod operations;
mod pattern;
mod rule;
mod selection;
mod variant;

pub(crate) use automaton::{Automaton, Move, Passage};
pub(crate) use error::Cause;
pub use error::{ValueError, ValueErrorKind};
pub(crate) use fates::Fate;
pub use faults::{RateFault, ValueFault};
pub(crate) use formula::{Formula, Guard, Probe, Renaming, Scene};
pub use java::Java;
pub(crate) use level::{Child, Level, LevelId};
pub(crate) use numbers::{Number, Numbers, Per, RuleEdge, RuleNode, Variable};
pub(crate) use operations::Comparison;
pub use operations::{Arithmetic, Builtin};
pub(crate) use pattern::{Aggregate, Check, EdgePattern, Pattern, Polarity, Scope};
pub(crate) use rule::Call;
pub use rule::RuleSchema;
pub(crate) use selection::{Key, Keys, Selection, Tree};
pub use variant::Variant;
pub(crate) use variant::{MOST_ITEMS, VariantId};
