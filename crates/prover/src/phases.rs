//! The sets of rules that a program can repeat.

use std::collections::BTreeSet;

use dpo_hypergraph::view::View;
use dpo_hypergraph::{Grammar, Program, Variant};
use itertools::Itertools;

/// The variants that `program` may try.
fn tried<'a>(grammar: &'a Grammar, program: &'a Program) -> Vec<&'a Variant> {
    let commands = grammar.commands_from(program).into_iter();
    let calls = commands.filter_map(|command| grammar.variants_called_by(command));
    calls.flatten().collect()
}

/// The rules of the view that cover all steps of `program`.
fn covering(view: &View<'_>, program: &Program) -> BTreeSet<usize> {
    let mut rules = BTreeSet::new();
    for variant in tried(view.grammar, program) {
        let all = || view.variants.iter();
        match all().position(|own| own.name() == variant.name()) {
            Some(index) => rules.extend([index]),
            None => rules.extend(all().positions(|own| own.rule() == variant.rule())),
        }
    }
    rules
}

fn is_recursive(grammar: &Grammar, command: &Program) -> bool {
    let Program::Call(name) = command else {
        return false;
    };
    grammar
        .program(name)
        .is_some_and(|body| grammar.commands_from(body).contains(&command))
}

/// The rules of each loop and each recursive program. Of two sets within each other only the larger is given.
pub(crate) fn phases(view: &View<'_>) -> Vec<Vec<usize>> {
    let grammar = view.grammar;
    let Some(main) = grammar.program("main") else {
        return vec![(0..view.rules.len()).collect()];
    };
    let sets = grammar
        .commands_from(main)
        .into_iter()
        .filter(|command| matches!(command, Program::Loop(_)) || is_recursive(grammar, command))
        .map(|command| covering(view, command))
        .filter(|set| !set.is_empty())
        .unique()
        .collect_vec();
    let is_within = |set: &BTreeSet<usize>| {
        sets.iter()
            .any(|other| other != set && set.is_subset(other))
    };
    let largest = sets.iter().filter(|set| !is_within(set));
    largest.map(|set| set.iter().copied().collect()).collect()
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
