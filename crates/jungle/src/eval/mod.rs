//! Fast evaluation.
//!
//! All left sides of a symbol are compiled to one decision tree. Innermost evaluation of acyclic graphs then runs as flat
//! code over an arena. The other strategies, cyclic graphs and traces rewrite a mutable graph with the same trees.

mod decision;
mod innermost;
mod reducer;

use dpo_category::{Budget, Limit};
use num_traits::{CheckedAdd, FromPrimitive, One, Zero};

use crate::{Node, System, TermError, TermGraph};
use decision::Decisions;
use innermost::Machine;
use reducer::Reducer;

/// Which redex is next. Where several rules match at a node, the first wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// The leftmost innermost.
    #[default]
    Innermost,
    /// The leftmost outermost: lazy evaluation.
    Outermost,
    /// All innermost ones, in rounds.
    ParallelInnermost,
    /// All outermost ones, in rounds.
    ParallelOutermost,
}

/// How much is shared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Sharing {
    /// Nothing that is still to be rewritten.
    Exact,
    #[default]
    Needed,
    Always,
    Memo,
}

/// How to evaluate. By default: innermost, with equal subterms of a right side shared, and folding only where a repeated
/// variable needs it. Of `exact`, `fold_always` and `memo`, the last one called counts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    strategy: Strategy,
    sharing: Sharing,
    warm_up: Option<u32>,
}

impl Options {
    /// Evaluation with this strategy.
    pub fn new(strategy: Strategy) -> Self {
        Self {
            strategy,
            ..Self::default()
        }
    }

    /// Folds equal subterms as they arise, so that equal redexes that are present together are evaluated once.
    pub fn fold_always(self) -> Self {
        Self {
            sharing: Sharing::Always,
            ..self
        }
    }

    /// Folds always, and remembers the normal form of every redex.
    pub fn memo(self) -> Self {
        Self {
            sharing: Sharing::Memo,
            ..self
        }
    }

    /// Unshares above each redex, so that one graph step is exactly one term step (Schett 2011, Theorem 3.21).
    pub fn exact(self) -> Self {
        Self {
            sharing: Sharing::Exact,
            ..self
        }
    }

    /// With the feature `native`, compiles a piece of code to machine code once it has run this often: by default a few
    /// thousand times, and with `u32::MAX` never. Results and step counts do not depend on it.
    pub fn with_warm_up(mut self, runs: u32) -> Self {
        self.warm_up.replace(runs);
        self
    }

    /// Whether calls are inlined and looked up in tables. That changes no result and no count.
    fn optimizes(self) -> bool {
        !self.folds() && self.warm_up != Some(u32::MAX)
    }

    fn folds(self) -> bool {
        matches!(self.sharing, Sharing::Always | Sharing::Memo)
    }
}

/// The end of an evaluation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evaluation {
    /// The evaluation steps made, those in conditions included. Folding is not counted.
    pub steps: u64,
    result: Result<TermGraph, Limit>,
}

impl Evaluation {
    /// The normal form, or the limit that came first.
    pub fn normal_form(&self) -> Result<&TermGraph, Limit> {
        self.result.as_ref().map_err(|&limit| limit)
    }

    /// The same, by value.
    pub fn into_normal_form(self) -> Result<TermGraph, Limit> {
        self.result
    }
}

/// A step that is about to be made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Traced {
    /// The graph being evaluated; within a condition, the side of it that is.
    pub graph: TermGraph,
    /// The node of `graph` that is rewritten.
    pub redex: Node,
    /// The index of the rule.
    pub rule: usize,
    /// How many conditions are being checked.
    pub depth: usize,
}

/// A system compiled for evaluation.
///
/// A step costs the size of its rule, unless a repeated variable needs a comparison.
///
/// ```
/// # use dpo_category::Budget;
/// # use dpo_jungle::{analysis::*, eval::*, *};
/// # let mut signature = dpo_jungle::Signature::default();
/// # let f = signature.add_unsorted("f", 1)?;
/// # let [a, b] = [Term::from(signature.add_unsorted("a", 0)?), Term::from(signature.add_unsorted("b", 0)?)];
/// # let x = Term::from(signature.add_variable("x"));
/// # let [fa, fx] = [&a, &x].map(|argument| Term::apply(f, [argument]));
/// # let mut system = System::new(signature);
/// # system.add_rule(TermRule::new(fa.clone(), a.clone()))?;
/// # system.add_rule(TermRule::new(a.clone(), b.clone()))?;
/// # let budget = Budget::default();
/// // The system has the rules f(a) → a and a → b. `fa` is f(a), and `fx` is f(x).
/// let result = Evaluator::new(&system, Options::new(Strategy::Outermost))?.evaluate(&TermGraph::tree(&fa), &budget)?;
/// assert_eq!(result.normal_form()?.show_shared(system.signature()).to_string(), TermGraph::tree(&b).show_shared(system.signature()).to_string());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Evaluator<'a> {
    system: &'a System,
    options: Options,
    decisions: Decisions,
    machine: Option<Machine>,
}

impl<'a> Evaluator<'a> {
    /// Compiles `system`, which must be [executable](System::check_executable).
    pub fn new(system: &'a System, options: Options) -> Result<Self, TermError> {
        system.check_executable()?;
        Ok(Self {
            system,
            options,
            decisions: Decisions::new(system)?,
            machine: None,
        })
    }

    /// Evaluates the terms at the roots of `graph`, which may have variables and cycles. Fails if it is ill-formed.
    pub fn evaluate(
        &mut self,
        graph: &TermGraph,
        budget: &Budget,
    ) -> Result<Evaluation, TermError> {
        graph.check(self.system.signature())?;
        let options = self.unobserved(graph);
        if options.strategy != Strategy::Innermost
            || options.sharing == Sharing::Exact
            || graph.is_cyclic()
        {
            return Ok(
                Reducer::new(self.system, &self.decisions, options, budget, None).evaluate(graph),
            );
        }
        let machine = self
            .machine
            .get_or_insert_with(|| Machine::new(self.system, &self.decisions, self.options));
        Ok(machine.evaluate(graph, budget))
    }

    /// Evaluates, and shows `observer` each step. That copies the graph each time.
    pub fn trace(
        &self,
        graph: &TermGraph,
        budget: &Budget,
        observer: &mut dyn FnMut(Traced),
    ) -> Result<Evaluation, TermError> {
        graph.check(self.system.signature())?;
        Ok(Reducer::new(
            self.system,
            &self.decisions,
            self.options,
            budget,
            Some(observer),
        )
        .evaluate(graph))
    }

    /// Evaluates, and counts the term steps that the steps stand for (Plump 1993, Corollary 5.18). The count is `None` if
    /// `N` overflows or a step is made on or below a cycle. Only a step at a shared redex takes a pass over the graph.
    pub fn count<N>(
        &self,
        graph: &TermGraph,
        budget: &Budget,
    ) -> Result<(Evaluation, Option<N>), TermError>
    where
        N: Zero + One + CheckedAdd + FromPrimitive + Clone,
    {
        graph.check(self.system.signature())?;
        let mut sum = Some(N::zero());
        let mut seen = 0;
        let mut observer = |Traced { graph, redex, .. }| {
            sum = sum
                .take()
                .and_then(|sum| sum.checked_add(&graph.paths_to::<N>(redex)?));
            seen += 1;
        };
        let reducer = Reducer::new(
            self.system,
            &self.decisions,
            self.unobserved(graph),
            budget,
            Some(&mut observer),
        );
        let evaluation = if graph.is_cyclic() {
            reducer
        } else {
            reducer.watching_shared_redexes()
        }
        .evaluate(graph);
        let total = sum.and_then(|sum| sum.checked_add(&N::from_u64(evaluation.steps - seen)?));
        Ok((evaluation, total))
    }

    /// Innermost redexes are independent, so the order among them does not change the result.
    fn unobserved(&self, graph: &TermGraph) -> Options {
        let reorders = self.options.strategy == Strategy::ParallelInnermost && !graph.is_cyclic();
        Options {
            strategy: if reorders {
                Strategy::Innermost
            } else {
                self.options.strategy
            },
            ..self.options
        }
    }
}
