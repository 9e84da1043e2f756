//! Whether a grammar stops on every graph.
//!
//! [`search`] proposes measures, which [the checker](super::check::termination) judges. [`loops`] looks for a run that
//! goes on for ever.

mod explain;
mod growth;
mod loops;
mod question;
mod search;

use dpo_category::Budget;
use dpo_hypergraph::view::View;

pub use super::check::termination::Measures;
use super::check::termination::{Question, check};
use crate::checked::Checked;
use crate::effort::Effort;
pub use loops::Loop;
pub use question::{grammar_termination, grammar_termination_among};
pub(super) use search::Search;

/// Whether the grammar of `view` stops on all graphs, with what the view supposes.
fn question_of<'a>(view: &View<'a>) -> Question<'a> {
    Question {
        grammar: view.grammar,
        among: None,
        invariants: Vec::new(),
        integers: view.supposed_integers().cloned().collect(),
    }
}

/// For the questions that need termination on their way.
impl Measures {
    /// No rule is removed yet.
    pub(super) fn begin(_: &View<'_>) -> Self {
        Self::default()
    }

    /// Removes more rules, and tells whether none remains.
    pub(super) fn extend(&mut self, view: &View<'_>, effort: Effort, budget: &Budget) -> bool {
        let Ok(mut search) = Search::resume(&question_of(view), self.clone(), budget) else {
            return false;
        };
        let is_done = search.extend(Some(effort));
        *self = search.proof;
        is_done
    }

    pub(super) fn check(&self, view: &View<'_>, budget: &Budget) -> Checked {
        check(self, &question_of(view), budget)
    }

    pub(super) fn explain(&self, view: &View<'_>) -> String {
        explain::explain(self, &question_of(view))
    }
}
