//! A rule for one choice of its arguments and labels.

use std::sync::Arc;

use dpo_category::approaches::Approach;
use dpo_category::{MatchKind, Stopped};

use super::{
    Aggregate, Cause, Check, EdgePattern, Formula, Guard, Level, Numbers, Pattern, Per, RuleEdge,
    RuleNode, ValueError, Variable,
};
use crate::Name;
use crate::grammar::syntax::{Clause, Definitions, Expr, Path};
use crate::graphs::Signature;

/// The most nodes, edges and conditions that a rule may have in all.
pub(crate) const MOST_ITEMS: usize = 500;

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
    pub(crate) has_open_keys: bool,
    pub(crate) name: Name,
    pub(crate) clauses: Vec<Clause>,
    pub(crate) kind: MatchKind,
    pub(crate) approach: Approach,
    pub(crate) signature: Arc<Signature>,
    pub(crate) definitions: Arc<Definitions>,
    /// Whether it is written for injective matches, so that its left side has them whatever `kind` is.
    pub(crate) is_left_injective: bool,
    pub(crate) node_names: Per<RuleNode, Name>,
    pub(crate) sorts: Per<RuleNode, Name>,
    pub(crate) edges: Per<RuleEdge, EdgePattern>,
    pub(crate) variables: Per<Variable, Name>,
    pub(crate) top: Level,
    pub(crate) blocks: Vec<Level>,
    /// For each twin, the node that it is a clone of.
    pub(crate) originals: Vec<RuleNode>,
    pub(crate) aggregates: Vec<Aggregate>,
    /// Whether some expression asks about the graph around the match.
    pub(crate) has_probes: bool,
    /// Whether the value of some created edge does.
    pub(crate) creates_from_probes: bool,
    /// Whether it merges an element whose images it does not match. A step must then find those, and merge them too.
    pub(crate) merges_spread: bool,
    /// The single steps that its paths are made of.
    pub(crate) path_atoms: Vec<Path>,
    /// Its guards as they were written, to tell the user which is false.
    pub(crate) written_tests: Vec<(Guard, Expr)>,
    pub(crate) priority: i64,
    /// It reads only variables.
    pub(crate) rate: Option<Formula>,
    /// The value of an observable that does not count its matches.
    pub(crate) measure: Option<Formula>,
    /// The counts in those two.
    pub(crate) tallies: Vec<Tally>,
    /// What its `least` says.
    pub(crate) cost: Option<Formula>,
    pub(crate) contenders: Option<Arc<[Self]>>,
}

/// A variable that no match binds. It is the number of matches of a pattern in the whole graph.
#[derive(Clone, Debug)]
pub(crate) struct Tally {
    pub(crate) variable: Variable,
    pub(crate) pattern: Variant,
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
        &self.node_names[self.top.pattern.nodes.clone()]
    }

    /// The names of the variables that its left side binds, in the order that matches use. Those made for
    /// expressions in a pattern are empty.
    pub fn variable_names(&self) -> &[Name] {
        &self.variables[self.top.pattern.variables.clone()]
    }

    /// Whether steps that its `per` counts as one may have different results. An exploration then follows each.
    pub fn has_open_keys(&self) -> bool {
        self.has_open_keys
    }

    /// The rule itself. Its pattern is the left side.
    pub fn top(&self) -> &Level {
        &self.top
    }

    /// The blocks that have effects, each before the one around it.
    pub fn blocks(&self) -> &[Level] {
        &self.blocks
    }

    /// The sorts of all its nodes. Those of the left side come first, then the twins, the new ones, and those of
    /// conditions and blocks.
    pub fn sorts(&self) -> &Per<RuleNode, Name> {
        &self.sorts
    }

    /// All its edges, in the same order.
    pub fn edges(&self) -> &Per<RuleEdge, EdgePattern> {
        &self.edges
    }

    /// The names of all its variables.
    pub fn variables(&self) -> &Per<Variable, Name> {
        &self.variables
    }

    /// The counts, sums and other folds in its expressions.
    pub fn aggregates(&self) -> &[Aggregate] {
        &self.aggregates
    }

    /// Whether all its patterns are matched injectively. If only some are, as where it calls a condition, this is
    /// [`MatchKind::Any`], and their checks keep their items apart.
    pub fn matching(&self) -> MatchKind {
        self.kind
    }

    /// Its priority; 0 unless it states one.
    pub fn priority(&self) -> i64 {
        self.priority
    }

    /// The single steps that its paths are made of.
    pub fn path_atoms(&self) -> &[Path] {
        &self.path_atoms
    }

    /// Whether it merges an element of a schema whose images it does not match. A step merges those too.
    pub fn merges_spread(&self) -> bool {
        self.merges_spread
    }

    /// The rule itself, and then its blocks.
    pub fn levels(&self) -> impl Iterator<Item = &Level> + Clone {
        [&self.top].into_iter().chain(&self.blocks)
    }

    /// A variant without clauses, with its name and all that is the same for each rule.
    pub(crate) fn blank(&self) -> Self {
        Self {
            name: self.name.clone(),
            definitions: Arc::clone(&self.definitions),
            approach: self.approach,
            signature: Arc::clone(&self.signature),
            ..Self::default()
        }
    }

    /// Itself, and the patterns that its rate or its measure counts.
    pub(crate) fn with_tallies(&self) -> impl Iterator<Item = &Self> {
        [self]
            .into_iter()
            .chain(self.tallies.iter().map(|tally| &tally.pattern))
    }

    /// Its patterns, at any depth. Some may come twice.
    pub(crate) fn patterns(&self) -> Vec<&Pattern> {
        let levels = self.levels().map(|level| &level.pattern);
        let mut all: Vec<&Pattern> = levels
            .chain(self.aggregates.iter().map(|own| &own.pattern))
            .collect();
        let mut next = 0;
        while let Some(&pattern) = all.get(next) {
            all.extend(pattern.checks.iter().filter_map(|check| match check {
                Check::Extension(_, inner) => Some(inner),
                Check::Guard(_) => None,
            }));
            next += 1;
        }
        all
    }

    /// The same, to change them. `change` sees the inner ones first.
    pub(crate) fn change_patterns(&mut self, change: &impl Fn(&mut Pattern)) {
        let levels = self.blocks.iter_mut().chain([&mut self.top]);
        let aggregates = self.aggregates.iter_mut().map(|own| &mut own.pattern);
        for pattern in levels.map(|level| &mut level.pattern).chain(aggregates) {
            pattern.change_all(change);
        }
    }

    pub(crate) fn has_blocks(&self) -> bool {
        !self.blocks.is_empty()
    }

    /// Whether a step needs more than the images and values of the left side: the matches of blocks, the key of a `per`,
    /// answers from the graph, or the images that a merge spreads to.
    #[inline]
    pub(crate) fn needs_tree(&self) -> bool {
        self.has_blocks()
            || self.top.per.is_some()
            || self.creates_from_probes
            || self.merges_spread
    }

    /// Whether a step leaves every graph as it is.
    pub(crate) fn is_idle(&self) -> bool {
        !self.top.changes_graph() && self.originals.is_empty()
    }

    /// The nodes that `clone` makes, in the order of `originals`.
    pub fn twins(&self) -> Numbers<RuleNode> {
        Numbers {
            start: self.top.pattern.nodes.end,
            end: self.top.new_nodes.start,
        }
    }

    /// The node that `node` is a twin of, or else itself.
    pub fn original(&self, node: RuleNode) -> RuleNode {
        self.twins()
            .offset(node)
            .map_or(node, |twin| self.originals[twin])
    }

    /// The error of work that has no budget, such as the textbook's.
    pub(crate) fn error(&self, cause: Cause) -> ValueError {
        match cause.in_rule(&self.name) {
            Stopped::Failed(error) => error,
            Stopped::Limit(_) => unreachable!("only the engine's searches have a budget"),
        }
    }
}
