//! Whether a program restricts the rules.

use dpo_hypergraph::view::View;
use dpo_hypergraph::{Grammar, Program, Variant};

/// The variants that `program` may try.
fn tried<'a>(grammar: &'a Grammar, program: &'a Program) -> Vec<&'a Variant> {
    let commands = grammar.commands_from(program).into_iter();
    let calls = commands.filter_map(|command| grammar.variants_called_by(command));
    calls.flatten().collect()
}

/// Whether the grammar applies all rules of the view as long as possible.
pub(crate) fn is_unrestricted(view: &View<'_>) -> bool {
    let grammar = view.grammar;
    let Some(main) = grammar.program("main") else {
        return true;
    };
    let Program::Loop(round) = main else {
        return false;
    };
    let is_choice = grammar.commands_from(round).iter().all(|command| {
        matches!(
            command,
            Program::Choice(_) | Program::Call(_) | Program::CallWith(..)
        )
    });
    let tried = tried(grammar, round);
    let is_tried = |variant: &&Variant| tried.iter().any(|own| own.name() == variant.name());
    is_choice && view.variants.iter().all(is_tried)
}
