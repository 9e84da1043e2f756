//! Runs that have been replayed.

use dpo_hypergraph::{Grammar, Hypergraph};

use crate::text::one_line;

/// A run of a grammar under its program and priorities. Nodes keep their names, and no new node takes an earlier one's.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The graph that it starts from.
    pub start: Hypergraph,
    /// Its transitions, as `explore` has them.
    pub steps: Vec<RunStep>,
}

/// A step, a whole transaction, or the taking back of some steps.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunStep {
    /// The index of its rule, or of a transaction's first. `None` if the program takes steps back.
    pub rule: Option<usize>,
    /// Such as `take(1)/dust` or `(undo)`.
    pub name: String,
    /// The graph after it.
    pub result: Hypergraph,
}

impl Run {
    /// The start, and the graph after each step.
    pub fn graphs(&self) -> impl Iterator<Item = &Hypergraph> + Clone {
        let results = self.steps.iter().map(|step| &step.result);
        std::iter::once(&self.start).chain(results)
    }

    /// The graph that it ends in.
    pub fn end(&self) -> &Hypergraph {
        self.steps.last().map_or(&self.start, |step| &step.result)
    }

    /// One line for each graph, as a user of `grammar` would write it.
    pub(crate) fn show(&self, grammar: &Grammar) -> String {
        let show = |graph| one_line(grammar.signature().show(graph));
        let mut text = format!("  {}\n", show(&self.start));
        for step in &self.steps {
            text += &format!(
                "  => {}   by {}\n",
                show(&step.result),
                one_line(&step.name)
            );
        }
        text
    }
}
