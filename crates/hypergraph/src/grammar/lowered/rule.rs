//! A rule as it is declared, and its variants.
//!
//! A wildcard changes the sorts of nodes, and an argument turns a variable into a constant that a search can look up. So
//! each choice is resolved on its own, to a variant. To everything that counts or names rules they are still one.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Variant;
use crate::grammar::syntax::{Case, Clause};
use crate::{Name, Value};

/// For each parameter of a rule its value, or `None` to leave it to the match.
pub(crate) type Arguments = Vec<Option<Value>>;

/// One way to call a rule. Without arguments it is called by its name alone.
pub(crate) type Call = Option<Arguments>;

/// A rule of a [`Grammar`](crate::Grammar), with variables for values, and perhaps with wildcards and parameters.
///
/// ```
/// use dpo_hypergraph::{Clause, Grammar, Hypergraph, Program, edge};
///
/// let atom = |value| edge("atom", ["x"], []).with_value(value);
/// let grammar = Grammar::builder()
///     .rule("decay", [Clause::Parameters(vec!["k".into()]), Clause::Delete(vec![atom(dpo_hypergraph::Expr::from("k"))])])
///     .program("first", Program::CallWith("decay".into(), vec![Some(1.into())]))
///     .build()?;
/// let [decay] = grammar.rules() else { unreachable!() };
/// assert_eq!(decay.variants()[1].name(), "decay(1)");
/// assert_eq!(decay.steps(&Hypergraph::from_items([atom(1.into())])?)?.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct RuleSchema {
    pub(crate) name: Name,
    pub(crate) clauses: Vec<Clause>,
    /// If it was given in several cases, all of them. `clauses` are then those of one.
    pub(crate) cases: Vec<Case>,
    pub(crate) variants: Vec<Variant>,
    /// So many of the first variants are general.
    pub(crate) general: usize,
    /// The variants of each call.
    pub(crate) calls: FxHashMap<Call, Range<usize>>,
}

impl RuleSchema {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its clauses, as written.
    pub fn clauses(&self) -> &[Clause] {
        &self.clauses
    }

    /// Its priority; 0 unless it states one.
    pub fn priority(&self) -> i64 {
        self.variants.first().map_or(0, |variant| variant.priority)
    }

    /// One variant for each choice of labels, and again for the arguments of each call in the grammar's programs.
    pub fn variants(&self) -> &[Variant] {
        &self.variants
    }

    /// The first variants. Each match of the rule belongs to exactly one of them, except that with `least` each call has its own.
    pub fn general_variants(&self) -> &[Variant] {
        &self.variants[..self.general]
    }

    /// The variants that a call with these arguments tries, if some program of the grammar makes it. Without arguments
    /// there are some unless the rule needs those.
    pub(crate) fn called_with(&self, arguments: Option<&[Option<Value>]>) -> Option<&[Variant]> {
        let range = self.calls.get(&arguments.map(<[_]>::to_vec))?;
        Some(&self.variants[range.clone()])
    }

    /// Whether it has a parameter to which no match gives a value.
    pub(crate) fn needs_arguments(&self) -> bool {
        !self.calls.contains_key(&None)
    }

    /// The variants that apply where no program calls them: with no `main`, and in a simulation.
    pub fn free_variants(&self) -> &[Variant] {
        self.called_with(None).unwrap_or_default()
    }

    /// The names of the nodes of its left side, in the order that matches use.
    pub fn node_names(&self) -> &[Name] {
        self.variants.first().map_or(&[], Variant::node_names)
    }

    /// The names of the variables that the left side of its first variant binds, in the order that matches use.
    pub fn variable_names(&self) -> &[Name] {
        self.variants.first().map_or(&[], Variant::variable_names)
    }
}
