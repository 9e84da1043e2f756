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
use super::check::termination::{Priorities, Question};
use crate::effort::Effort;
pub(super) use explain::explain;
pub use loops::Loop;
pub use question::{grammar_termination, grammar_termination_among};
pub(super) use search::Search;

/// Whether the grammar of `view` stops on all graphs, with what the view supposes.
pub(super) fn question_of<'a>(view: &View<'a>) -> Question<'a> {
    Question {
        grammar: view.grammar,
        among: None,
        invariants: Vec::new(),
        integers: view.supposed_integers().cloned().collect(),
        priorities: Priorities::Heeded,
    }
}

/// A proof that is still to be checked, for a question that needs termination on its way.
pub(super) fn measures(
    question: &Question<'_>,
    effort: Effort,
    budget: &Budget,
) -> Option<Measures> {
    let mut search = Search::begin(question, budget).ok()?;
    (search.extend(None) || search.extend(Some(effort))).then_some(search.proof)
}
