//! Rewriting one step at a time.

mod data;
mod edit;
mod finding;
mod history;
mod items;
mod locate;
mod matches;
mod program;
mod ranked;
mod runner;
mod sets;
mod shortlist;

use std::cell::RefCell;
use std::sync::Arc;

use dpo_category::program::Execution;
use dpo_category::{Budget, Limit};
use rustc_hash::FxHashMap;

pub use data::ItemData;
pub use history::Change;
use history::History;
pub use items::EdgeData;
pub use matches::{Match, Matches};
use runner::Checkpoint;
use sets::Kept;
pub use sets::MatchSet;

use super::compiled::Compiled;
use super::matching::{CompiledRule, Context, Halt, Mode, Work};
use super::random::Random;
use super::rewriting::Rewriter;
use super::tracking::Standings;
use super::{Engine, RuleStatistics};
use crate::{Grammar, GraphError, Hypergraph, RuleSchema, ValueError, Variant};

/// Why a [`Stepper`] did not do what it was asked. Its graph is then as it was.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StepError {
    /// The budget ran out.
    #[error(transparent)]
    Limit(#[from] Limit),
    /// A computation failed.
    #[error(transparent)]
    Value(#[from] ValueError),
    /// The grammar has no rule or condition with this index.
    #[error("there is no rule or condition {0}")]
    NoSuchRule(usize),
    /// The node or edge is not in the graph, or no longer.
    #[error("the node or edge is not in the graph")]
    NoSuchItem,
    /// The graph has changed so that this is no longer a match.
    #[error("this is not a match in the present graph")]
    NoMatch,
    /// The node still has edges.
    #[error("the node still has edges")]
    Dangling,
    /// The item breaks the grammar's declarations.
    #[error(transparent)]
    IllTyped(#[from] GraphError),
}

impl From<Halt> for StepError {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Limit(limit) => Self::Limit(limit),
            Halt::Value(error) => Self::Value(*error),
        }
    }
}

/// A grammar and a graph that is rewritten in place, one step at a time.
///
/// It owns both, and can be sent to another thread. A step, an edit and an undo each cost what they
/// touch. Rules are given by their index in [`Grammar::rules`].
///
/// ```
/// use dpo_hypergraph::engine::{Change, Stepper};
/// use dpo_hypergraph::{Clause, Grammar, Hypergraph, edge, node};
///
/// let grammar = Grammar::builder()
///     .rule("prune", [Clause::Delete(vec![node("leaf"), edge("e", ["parent"], ["leaf"])])])
///     .build()?;
/// let tree = Hypergraph::from_items([edge("e", ["r"], ["a"]), edge("e", ["r"], ["b"])])?;
/// let mut stepper = Stepper::new(grammar, &tree)?;
///
/// let matches = stepper.matches(0).collect::<Result<Vec<_>, _>>()?;
/// assert_eq!(matches.len(), 2);
///
/// stepper.apply(&matches[0])?;
/// let leaf = matches[0].nodes()[0];
/// assert!(stepper.changes().any(|change| change == Change::RemovedNode(leaf)));
///
/// stepper.undo();
/// assert_eq!(stepper.node_count(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Stepper {
    pub(super) compiled: Arc<Compiled>,
    /// It gives the nodes their names, and has none of the items.
    pub(super) start: Hypergraph,
    pub(super) core: Core,
    execution: Execution<Option<Checkpoint>>,
    history: History,
    /// For each variant, its matches when they were last asked for.
    kept: Vec<Kept>,
}

/// All that a step reads and writes, except the compiled grammar.
#[derive(Clone, Debug)]
pub(super) struct Core {
    pub(super) rewriter: Rewriter,
    /// For each variant.
    pub(super) work: RefCell<Vec<Work>>,
    standings: RefCell<FxHashMap<usize, Standings>>,
    /// For each variant, the steps made, undone ones included.
    applied: Vec<u64>,
    pub(super) budget: Budget,
    pub(super) random: Option<Random>,
    /// The length of the derivation.
    steps: u64,
    /// The steps made, undone ones included.
    attempts: u64,
}

impl Core {
    #[inline]
    pub(super) fn context<'a>(&'a self, rule: &'a CompiledRule, mode: Mode<'a>) -> Context<'a> {
        Context {
            store: &self.rewriter.store,
            rule,
            budget: &self.budget,
            mode,
        }
    }
}

impl Engine {
    /// A stepper at `start`, which shares this engine's plans. Otherwise it is like [`Stepper::new`].
    pub fn stepper(&self, start: &Hypergraph) -> Result<Stepper, GraphError> {
        Stepper::sharing(&self.compiled, start)
    }
}

impl Stepper {
    /// A stepper at `start`, with the program at its beginning. It takes time linear in the graph.
    ///
    /// # Errors
    ///
    /// If `start` breaks the grammar's declarations. Missing sorts are inferred.
    pub fn new(grammar: Grammar, start: &Hypergraph) -> Result<Self, GraphError> {
        Self::sharing(&Arc::new(Compiled::new(grammar)), start)
    }

    pub(super) fn sharing(
        compiled: &Arc<Compiled>,
        start: &Hypergraph,
    ) -> Result<Self, GraphError> {
        let start = start.clone().typed(compiled.grammar.signature())?;
        let work = compiled
            .variants
            .iter()
            .map(|rule| Work::new(rule.variant()));
        let mut rewriter = compiled.rewriter(&start);
        let mut core = Core {
            standings: RefCell::new(ranked::standings(compiled, &mut rewriter)),
            rewriter,
            work: RefCell::new(work.collect()),
            applied: vec![0; compiled.variants.len()],
            budget: Budget::default(),
            random: None,
            steps: 0,
            attempts: 0,
        };
        Ok(Self {
            compiled: Arc::clone(compiled),
            execution: Execution::new(&compiled.grammar.control),
            history: History::new(&mut core.rewriter.journal),
            kept: Vec::new(),
            start: start.names_only(),
            core,
        })
    }

    /// Its grammar.
    pub fn grammar(&self) -> &Grammar {
        &self.compiled.grammar
    }

    /// Limits all later work. The step limit counts from now, undone steps included.
    pub fn set_budget(&mut self, budget: Budget) {
        self.core.budget = budget;
        self.core.attempts = 0;
    }

    /// Makes the program pick matches and branches at random, in the same way for the same seed.
    pub fn set_seed(&mut self, seed: u64) {
        self.core.random = Some(Random::new(seed));
    }

    /// The length of the derivation. Undone steps and edits do not count.
    pub fn steps(&self) -> u64 {
        self.core.steps
    }

    /// For each rule, the work so far.
    pub fn statistics(&self) -> Vec<RuleStatistics> {
        let work = self.core.work.borrow();
        let of_rule = |rule: &RuleSchema| {
            let variants = || rule.variants().iter().map(|variant| variant.id.overall);
            RuleStatistics {
                steps: variants().map(|variant| self.core.applied[variant]).sum(),
                candidates: variants().map(|variant| work[variant].effort).sum(),
            }
        };
        self.grammar().rules().iter().map(of_rule).collect()
    }

    fn general_variants(&self, rule: usize) -> Result<&[Variant], StepError> {
        let declared = self.grammar().rules().get(rule);
        Ok(declared
            .ok_or(StepError::NoSuchRule(rule))?
            .general_variants())
    }

    fn variant(&self, rule: usize, within: usize) -> Result<&CompiledRule, StepError> {
        self.compiled
            .variant(rule, within)
            .ok_or(StepError::NoSuchRule(rule))
    }
}
