//! The in-place engine. A step costs what the rule touches, not the size of the graph.
//!
//! [`Engine::run`] follows a grammar's program. [`Engine::states`] gives its transition system to
//! [`explore`](dpo_category::explore::explore).

mod agenda;
mod continuation;
mod layout;
mod plan;
mod rewriter;
mod run;
mod search;
mod states;
mod store;
mod vocabulary;
mod watch;

pub use run::{Event, Outcome, Run, RunOptions};
pub use states::{Goal, Scratch, States};

use crate::Grammar;
use plan::CompiledRule;
use vocabulary::Vocabulary;
use watch::Watches;

/// A grammar compiled to search plans.
#[derive(Debug)]
pub struct Engine<'a> {
    grammar: &'a Grammar,
    vocabulary: Vocabulary,
    /// The rules, then the named conditions.
    rules: Vec<CompiledRule<'a>>,
    watches: Watches,
}

impl<'a> Engine<'a> {
    /// Compiles `grammar`.
    pub fn new(grammar: &'a Grammar) -> Self {
        let mut vocabulary = Vocabulary::default();
        let schemas = grammar.rules().iter().chain(grammar.conditions());
        let rules: Vec<_> = schemas
            .map(|schema| CompiledRule::new(schema, &mut vocabulary))
            .collect();
        let watches = Watches::new(&rules[..grammar.rules().len()], &vocabulary);
        Self {
            grammar,
            vocabulary,
            rules,
            watches,
        }
    }
}
