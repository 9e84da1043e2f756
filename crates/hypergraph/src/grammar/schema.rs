//! Variants of rules, with their names resolved to numbers.

use std::ops::Range;
use std::sync::Arc;

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;
use itertools::Itertools;

use super::formula::{Formula, Guard, Scene};
use super::{Cause, Clause, Fold, Path, Quantifier, ValueError, ValueErrorKind};
use crate::graphs::{Role, Roles};
use crate::{EdgeType, Name, Value};

/// The most nodes, edges and conditions that a rule may have in all.
pub(crate) const MOST_ITEMS: usize = 500;

/// An edge of a rule. In a pattern its values are constants and variables only.
#[derive(Clone, Debug)]
pub(crate) struct EdgePattern {
    pub(crate) label: Name,
    pub(crate) values: Vec<Formula>,
    pub(crate) sources: usize,
    pub(crate) nodes: Vec<usize>,
    pub(crate) role: Role,
    /// In a typed grammar, the declarations that fit its nodes. Computed values must fit one of them.
    pub(crate) types: Vec<EdgeType>,
}

impl EdgePattern {
    /// The variables that stand alone as its values.
    pub(crate) fn variables(&self) -> impl Iterator<Item = usize> {
        self.values.iter().filter_map(|value| match value {
            Formula::Variable(variable) => Some(*variable),
            _ => None,
        })
    }

    /// Appends its values, for these values of the variables, to `computed`.
    #[inline]
    pub(crate) fn compute(
        &self,
        variables: &[Value],
        computed: &mut Vec<Value>,
    ) -> Result<(), Cause> {
        let start = computed.len();
        for formula in &self.values {
            computed.push(formula.evaluate(variables)?);
        }
        self.check_types(&computed[start..])
    }

    /// Its values, where they may depend on the graph.
    pub(crate) fn compute_in(&self, scene: &mut impl Scene) -> Result<Vec<Value>, Cause> {
        let values: Vec<Value> = self
            .values
            .iter()
            .map(|formula| formula.evaluate_in(scene))
            .try_collect()?;
        self.check_types(&values).map(|()| values)
    }

    #[inline]
    fn check_types(&self, values: &[Value]) -> Result<(), Cause> {
        if self.types.is_empty()
            || self
                .types
                .iter()
                .any(|declared| declared.admits_values(values))
        {
            return Ok(());
        }
        let label = &self.label;
        let declared = self
            .types
            .iter()
            .map(|declared| format!("`{label}{declared}`"))
            .join(" or ");
        Err(ValueErrorKind::IllTyped.because(format!(
            "the edge `{label}[{}]` does not fit its declaration, {declared}",
            values.iter().map(Value::excerpt).format(", ")
        )))
    }
}

/// The left side, or a condition: the items and variables that it adds, and what must then hold.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pattern {
    pub(crate) nodes: Range<usize>,
    pub(crate) edges: Range<usize>,
    pub(crate) variables: Range<usize>,
    /// If one is false there is no match, even if another ends in an error.
    pub(crate) checks: Vec<Check>,
}

/// The items and variables that are bound where a nested pattern is searched for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    pub(crate) nodes: Vec<usize>,
    pub(crate) edges: Vec<usize>,
    pub(crate) variables: Vec<usize>,
}

/// A value that is folded over the matches of a pattern.
#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    pub(crate) fold: Fold,
    pub(crate) value: Formula,
    pub(crate) scope: Scope,
    pub(crate) pattern: Pattern,
}

#[derive(Clone, Debug)]
pub(crate) enum Check {
    Guard(Guard),
    Extension(Polarity, Pattern),
}

/// Whether a pattern must be found or must not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Polarity {
    Require,
    Forbid,
}

impl Polarity {
    /// Whether the condition holds, given whether its pattern is found.
    pub(crate) fn is_met_if(self, is_found: bool) -> bool {
        is_found == (self == Self::Require)
    }
}

/// What a rule does with an item of its left side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Kept,
    Deleted,
    /// It holds the node, since no two cloned nodes are interchangeable.
    Cloned(usize),
}

impl Check {
    pub(crate) fn may_fail(&self) -> bool {
        match self {
            Self::Guard(guard) => guard.may_fail(),
            Self::Extension(_, pattern) => pattern.checks.iter().any(Self::may_fail),
        }
    }
}

/// Which variant of which rule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct VariantId {
    pub(crate) rule: usize,
    /// Its index among the variants of that rule.
    pub(crate) within: usize,
    /// Its index among the variants of all rules, by which compiled programs and the engine know it.
    pub(crate) overall: usize,
}

/// A [rule](crate::RuleSchema) for one choice of its arguments and of the labels that its wildcards stand for.
/// Each choice of values for its variables makes it a plain [`Rule`](dpo_category::Rule).
#[derive(Clone, Debug, Default)]
pub struct Variant {
    pub(crate) id: VariantId,
    /// How many variants directly before it have the same arguments.
    pub(crate) earlier_siblings: usize,
    /// Variants of one rule that have the same number here may have a match in common.
    pub(crate) overlap: Option<usize>,
    pub(crate) name: Name,
    pub(crate) clauses: Vec<Clause>,
    pub(crate) kind: MatchKind,
    pub(crate) approach: Approach,
    pub(crate) roles: Arc<Roles>,
    /// The nodes of the left side come first, then the twins, the new ones, and those of conditions and blocks.
    /// Likewise the edges.
    pub(crate) node_names: Vec<Name>,
    pub(crate) sorts: Vec<Name>,
    pub(crate) edges: Vec<EdgePattern>,
    pub(crate) variables: Vec<Name>,
    pub(crate) left: Pattern,
    pub(crate) deleted_nodes: Vec<usize>,
    pub(crate) deleted_edges: Vec<usize>,
    /// For each twin, the node that it is a clone of.
    pub(crate) originals: Vec<usize>,
    pub(crate) new_nodes: Range<usize>,
    pub(crate) new_edges: Range<usize>,
    pub(crate) merges: Vec<(usize, usize)>,
    /// The rule itself and then its blocks; or nothing, if a step needs only the fields above.
    pub(crate) levels: Vec<Level>,
    pub(crate) aggregates: Vec<Aggregate>,
    /// Whether some expression asks about the graph around the match.
    pub(crate) has_probes: bool,
    /// The single steps that its paths are made of.
    pub(crate) path_atoms: Vec<Path>,
    pub(crate) priority: i64,
    /// It reads only variables.
    pub(crate) rate: Option<Formula>,
}

impl Variant {
    /// The index of its rule in [`Grammar::rules`](crate::Grammar::rules).
    pub fn rule(&self) -> usize {
        self.id.rule
    }

    /// The name of its rule, followed by its arguments and labels as in `take(1)/dust`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The clauses of its rule, with its arguments and labels filled in.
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

    /// The first of its features that no [plain rule](Self::shape) can stand for, such as `forall`.
    #[doc(hidden)]
    pub fn feature_beyond_spans(&self) -> Option<&'static str> {
        if self.has_blocks() {
            Some("`forall`, `exists` or `optional`")
        } else if !self.roles.subsorts.is_flat() {
            Some("subsorts")
        } else if !self.roles.attributes.is_empty() {
            Some("`attribute` labels")
        } else if self.priority != 0 {
            Some("priorities")
        } else {
            None
        }
    }

    pub(crate) fn has_blocks(&self) -> bool {
        self.levels.len() > 1
    }

    /// Whether the rule itself has a `per`.
    pub(crate) fn has_key(&self) -> bool {
        self.levels.first().is_some_and(|level| level.per.is_some())
    }

    /// Whether a step leaves every graph as it is.
    pub(crate) fn is_idle(&self) -> bool {
        !self.has_blocks()
            && self.deleted_nodes.is_empty()
            && self.deleted_edges.is_empty()
            && self.new_nodes.is_empty()
            && self.new_edges.is_empty()
            && self.merges.is_empty()
            && self.originals.is_empty()
    }

    /// The nodes that `clone` makes, in the order of `originals`.
    pub(crate) fn twins(&self) -> Range<usize> {
        self.left.nodes.end..self.new_nodes.start
    }

    /// The node that `node` is a twin of, or else itself.
    pub(crate) fn original(&self, node: usize) -> usize {
        if self.twins().contains(&node) {
            self.originals[node - self.left.nodes.end]
        } else {
            node
        }
    }

    pub(crate) fn error(&self, cause: Cause) -> ValueError {
        ValueError::in_rule(&self.name, cause)
    }
}

/// A rule, or one of its blocks.
#[derive(Clone, Debug, Default)]
pub(crate) struct Level {
    pub(crate) scope: Scope,
    pub(crate) pattern: Pattern,
    pub(crate) deleted_nodes: Vec<usize>,
    pub(crate) deleted_edges: Vec<usize>,
    pub(crate) new_nodes: Range<usize>,
    pub(crate) new_edges: Range<usize>,
    pub(crate) merges: Vec<(usize, usize)>,
    /// The new nodes of the levels around it.
    pub(crate) inherited: Vec<usize>,
    pub(crate) per: Option<Vec<Formula>>,
    /// The blocks directly in it that have effects, each with the index of its level.
    pub(crate) blocks: Vec<(Quantifier, usize)>,
}

impl Level {
    pub(super) fn has_effects(&self) -> bool {
        !(self.deleted_nodes.is_empty()
            && self.deleted_edges.is_empty()
            && self.new_nodes.is_empty()
            && self.new_edges.is_empty()
            && self.merges.is_empty()
            && self.blocks.is_empty()
            && self.per.is_none())
    }
}
