//! Running a program from start to end, in one call. Anything more is done on a [`Stepper`].

use dpo_category::Budget;

use super::{Engine, Outcome, Stepper};
use crate::{Hypergraph, ValueError};

/// The budget and the seed of a [run](Engine::run).
#[derive(Clone, Debug, Default)]
pub struct RunOptions {
    budget: Budget,
    seed: Option<u64>,
}

impl RunOptions {
    /// A run within `budget`, whose step limit counts undone steps too.
    pub fn new(budget: Budget) -> Self {
        Self { budget, seed: None }
    }

    /// Picks matches and branches at random, in the same way for the same seed.
    pub fn with_seed(self, seed: u64) -> Self {
        Self {
            seed: Some(seed),
            ..self
        }
    }
}

/// A stepper at the end of a [run](Engine::run), and how it got there.
#[derive(Debug)]
#[non_exhaustive]
pub struct Run {
    /// How it ended.
    pub outcome: Outcome,
    /// The length of the derivation; undone steps do not count.
    pub steps: u64,
    stepper: Stepper,
}

impl Run {
    /// The graph that was reached. Nodes of the start graph keep their names, and no other node
    /// gets one of those. Each call makes it anew.
    pub fn graph(&self) -> Hypergraph {
        self.stepper.graph()
    }

    /// How many nodes that graph has.
    pub fn node_count(&self) -> usize {
        self.stepper.node_count()
    }

    /// How many edges it has.
    pub fn edge_count(&self) -> usize {
        self.stepper.edge_count()
    }

    /// The stepper, which reads that graph without a copy, and has the statistics.
    pub fn stepper(&self) -> &Stepper {
        &self.stepper
    }
}

impl Engine {
    /// Runs the program `main` on `start`, or, if there is none, all rules as long as possible. It is [`Stepper::run`] on a
    /// new stepper that keeps no history. [`Engine`] has an example.
    ///
    /// # Errors
    ///
    /// If a computation fails, or if `start` or a created edge breaks the grammar's declarations.
    /// Missing sorts of `start` are inferred.
    pub fn run(&self, start: &Hypergraph, options: RunOptions) -> Result<Run, ValueError> {
        let mut stepper = self.stepper(start)?;
        stepper.keep_history(false);
        stepper.set_budget(options.budget);
        if let Some(seed) = options.seed {
            stepper.set_seed(seed);
        }
        Ok(Run {
            outcome: stepper.run()?,
            steps: stepper.steps(),
            stepper,
        })
    }
}
