//! The one form of a rule that everything after the resolver reads. An analysis of your own can read it too.
//!
//! A [`RuleSchema`] has a [`Variant`] for each choice of arguments and labels. A variant numbers all its nodes, edges and
//! variables, and is a tree of [levels](Level): the rule at the top, and its blocks below. A level has a [`Pattern`] with
//! checks, and effects. Nothing here has a name to look up, a sort to infer, or a clause to interpret.
//!
//! The textbook step, the engine's plans, the provers and their checker all start from this. So does what they share: the
//! values of [formulas](Formula), the [fates](Fate) of matched items, and the selections among the matches of blocks.
//!
//! ```
//! use dpo_hypergraph::{Clause, Grammar, edge};
//!
//! let clauses = [Clause::Keep(vec![edge("tap", ["x"], [])]), Clause::Delete(vec![edge("dust", ["x"], [])])];
//! let grammar = Grammar::builder().rule("wash", clauses).build()?;
//! let wash = &grammar.rules()[0].variants()[0];
//! let [deleted] = wash.top().deleted_edges[..] else { unreachable!() };
//! assert_eq!(wash.top().pattern.edges.len(), 2);
//! assert_eq!(wash.edges()[deleted].label, "dust");
//! # Ok::<(), dpo_hypergraph::GrammarError>(())
//! ```

mod automaton;
mod costs;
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

pub use crate::graphs::Role;
pub use automaton::Automaton;
pub(crate) use automaton::{Heading, Move};
pub(crate) use costs::{is_lower, lowest};
pub(crate) use error::Cause;
pub use error::{ValueError, ValueErrorKind};
pub use fates::Fate;
pub use faults::{RateFault, ValueFault};
pub use formula::{Formula, Guard, Probe, Reads};
pub(crate) use formula::{Renaming, Scene};
pub use java::Java;
pub use level::{Child, Level, LevelId};
pub use numbers::{Number, Numbers, Per, RuleEdge, RuleNode, Variable};
pub use operations::{Arithmetic, Builtin, Comparison};
pub use pattern::{Aggregate, Check, EdgePattern, Pattern, Polarity, Scope};
pub(crate) use rule::Call;
pub use rule::RuleSchema;
pub(crate) use selection::{Key, Keys, Selection, Tree};
pub use variant::Variant;
pub(crate) use variant::{MOST_ITEMS, Tally, VariantId};
