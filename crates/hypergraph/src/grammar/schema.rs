//! Rule schemas, with their names resolved to numbers.

use std::ops::Range;

use dpo_category::MatchKind;

use super::Clause;
use super::formula::{Formula, Guard};
use crate::Name;

/// An edge of a rule. In a pattern its values are constants and variables only.
#[derive(Clone, Debug)]
pub(crate) struct EdgePattern {
    pub(crate) label: Name,
    pub(crate) values: Vec<Formula>,
    pub(crate) sources: usize,
    pub(crate) nodes: Vec<usize>,
}

/// The left side, or a condition: the items and variables that it adds, and what must then hold.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pattern {
    pub(crate) nodes: Range<usize>,
    pub(crate) edges: Range<usize>,
    pub(crate) variables: Range<usize>,
    /// Those that cannot end in an error come first; otherwise as written.
    pub(crate) checks: Vec<Check>,
}

#[derive(Clone, Debug)]
pub(crate) enum Check {
    Guard(Guard),
    /// Whether the pattern must be found or must not.
    Extension(bool, Pattern),
}

impl Check {
    pub(crate) fn may_fail(&self) -> bool {
        match self {
            Self::Guard(guard) => guard.may_fail(),
            Self::Extension(_, pattern) => pattern.checks.iter().any(Self::may_fail),
        }
    }
}

/// A rule with variables for values. Each choice of values makes it a plain [`Rule`](dpo_category::Rule).
///
/// Get one from a [`Grammar`](crate::Grammar).
#[derive(Clone, Debug, Default)]
pub struct RuleSchema {
    pub(crate) name: Name,
    pub(crate) clauses: Vec<Clause>,
    pub(crate) kind: MatchKind,
    /// The nodes of the left side come first, then the new ones, then those of conditions. Likewise the edges.
    pub(crate) node_names: Vec<Name>,
    pub(crate) sorts: Vec<Name>,
    pub(crate) edges: Vec<EdgePattern>,
    pub(crate) variables: Vec<Name>,
    pub(crate) left: Pattern,
    pub(crate) deleted_nodes: Vec<usize>,
    pub(crate) deleted_edges: Vec<usize>,
    pub(crate) new_nodes: Range<usize>,
    pub(crate) new_edges: Range<usize>,
    pub(crate) merges: Vec<(usize, usize)>,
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

    /// The names of the nodes of its left side, in the order that matches use.
    pub fn node_names(&self) -> &[Name] {
        &self.node_names[self.left.nodes.clone()]
    }

    /// The names of the variables that its left side binds, in the order that matches use. Those made for
    /// expressions in a pattern are empty.
    pub fn variable_names(&self) -> &[Name] {
        &self.variables[self.left.variables.clone()]
    }
}
