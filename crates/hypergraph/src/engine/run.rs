//! Running a program from start to end.

use dpo_category::Budget;

use super::outcome::{Event, Outcome, RuleStatistics};
use super::{Engine, Stepper};
use crate::{Hypergraph, ValueError};

/// How to run.
#[derive(Default)]
pub struct RunOptions<'a> {
    budget: Budget,
    seed: Option<u64>,
    observer: Option<&'a mut dyn FnMut(Event)>,
}

impl<'a> RunOptions<'a> {
    /// A run within `budget`, whose step limit counts undone steps too.
    pub fn new(budget: Budget) -> Self {
        Self {
            budget,
            ..Self::default()
        }
    }

    /// Picks matches and branches at random, in the same way for the same seed.
    pub fn with_seed(self, seed: u64) -> Self {
        Self {
            seed: Some(seed),
            ..self
        }
    }

    /// Tells `observer` of every step.
    pub fn with_observer(self, observer: &'a mut dyn FnMut(Event)) -> Self {
        Self {
            observer: Some(observer),
            ..self
        }
    }
}

/// The end of a run.
#[derive(Debug)]
#[non_exhaustive]
pub struct Run {
    /// How it ended.
    pub outcome: Outcome,
    /// The length of the derivation; undone steps do not count.
    pub steps: u64,
    stepper: Stepper,
}

// A run only lends its stepper, so a panic cannot leave it half changed.
impl std::panic::UnwindSafe for Run {}

impl Run {
    /// The graph that was reached. Nodes of the start graph keep their names, and no other node
    /// gets one of those. Each call makes it anew.
    pub fn graph(&self) -> Hypergraph {
        self.stepper.graph()
    }

    /// The stepper, whose graph is the one reached.
    pub fn stepper(&self) -> &Stepper {
        &self.stepper
    }

    /// How many nodes that graph has.
    pub fn node_count(&self) -> usize {
        self.stepper.node_count()
    }

    /// How many edges it has.
    pub fn edge_count(&self) -> usize {
        self.stepper.edge_count()
    }

    /// For each rule, the work that went into it.
    pub fn statistics(&self) -> Vec<RuleStatistics> {
        self.stepper.statistics()
    }
}

impl Engine<'_> {
    /// Runs the program `main` on `start`, or, if there is none, all rules as long as possible.
    /// The [crate's documentation](crate) has an example.
    ///
    /// # Errors
    ///
    /// If a computation fails, or if `start` or a created edge breaks the grammar's declarations.
    /// Missing sorts of `start` are inferred.
    pub fn run(&self, start: &Hypergraph, options: RunOptions<'_>) -> Result<Run, ValueError> {
        let mut stepper = self.stepper(start)?;
        stepper.keep_history(false);
        stepper.set_budget(options.budget);
        if let Some(seed) = options.seed {
            stepper.set_seed(seed);
        }
        let outcome = stepper.run_observed(options.observer)?;
        // The budget may hold the caller's observer, which a finished run should not keep alive.
        stepper.set_budget(Budget::default());
        Ok(Run {
            outcome,
            steps: stepper.steps(),
            stepper,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Clause, Grammar, node};

    #[test]
    fn a_run_can_cross_an_unwind_boundary() {
        let grammar = Grammar::builder()
            .rule("drop", [Clause::Delete(vec![node("x")])])
            .build()
            .unwrap();
        let start = Hypergraph::from_items([node("a")]).unwrap();
        let run = Engine::new(&grammar)
            .run(&start, RunOptions::default())
            .unwrap();
        assert_eq!(
            std::panic::catch_unwind(move || run.node_count()).unwrap(),
            0
        );
    }
}
