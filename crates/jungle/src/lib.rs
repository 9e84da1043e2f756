//! Terms as shared graphs (Plump 1993, chapters 4 to 8).
//!
//! - [`Term`] and [`System`] are terms and term rewriting.
//! - [`Jungle`] is a term graph as a hypergraph, rewritten by the textbook construction. It is the meaning.
//! - [`TermGraph`] is the compact form, which may be cyclic. [`eval`] evaluates it fast.
//! - [`analysis`] has critical pairs, modularity and narrowing.
//!
//! ```
//! use dpo_category::Budget;
//! use dpo_jungle::eval::{Evaluator, Options};
//! use dpo_jungle::{Signature, System, Term, TermGraph, TermRule};
//!
//! let mut signature = Signature::default();
//! let (twice, pair, a) = (signature.add_unsorted("twice", 1)?, signature.add_unsorted("pair", 2)?, signature.add_unsorted("a", 0)?);
//! let x = Term::from(signature.add_variable("x"));
//! let mut system = System::new(signature);
//! system.add_rule(TermRule::new(Term::apply(twice, [&x]), Term::apply(pair, [&x, &x])))?;
//!
//! let start = TermGraph::tree(&Term::apply(twice, [&Term::from(a)]));
//! let result = Evaluator::new(&system, Options::default())?.evaluate(&start, &Budget::default())?;
//! assert_eq!(result.normal_form()?.show_shared(system.signature()).to_string(), "{b = pair(c, c), c = a}");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod analysis;
pub mod eval;
mod graphs;
mod jungles;
mod terms;

pub use graphs::{Difference, Equations, GraphRule, Node, Relation, TermGraph};
pub use jungles::{Jungle, JungleRules, Jungles};
pub use terms::{
    Condition, Head, RuleFault, Signature, Sort, Substitution, Subterm, Symbol, System, Term,
    TermBuilder, TermError, TermRule, Variable,
};
