//! The sets of rules that a program can repeat.

use std::collections::BTreeSet;

use dpo_hypergraph::{Grammar, Name, Program};
use itertools::Itertools;

fn parts(program: &Program) -> &[Program] {
    match program {
        Program::Sequence(parts) | Program::Choice(parts) | Program::Either(parts) => parts,
        Program::Try(parts) | Program::If(parts) => &parts[..],
        Program::Loop(body) => std::slice::from_ref(body),
        _ => &[],
    }
}

fn callee(program: &Program) -> Option<&Name> {
    match program {
        Program::Call(name) | Program::CallWith(name, _) => Some(name),
        _ => None,
    }
}

fn body<'a>(grammar: &'a Grammar, name: &str) -> Option<&'a Program> {
    grammar
        .programs()
        .iter()
        .find(|(own, _)| **own == *name)
        .map(|(_, body)| body)
}

/// Every part of `start` and of the programs that it calls.
fn reachable<'a>(grammar: &'a Grammar, start: &'a Program) -> Vec<&'a Program> {
    let mut called = BTreeSet::new();
    let mut found = Vec::new();
    let mut pending = vec![start];
    while let Some(program) = pending.pop() {
        found.push(program);
        pending.extend(parts(program).iter().rev());
        pending.extend(
            callee(program)
                .filter(|name| called.insert(*name))
                .and_then(|name| body(grammar, name)),
        );
    }
    found
}

fn calls(grammar: &Grammar, program: &Program) -> BTreeSet<Name> {
    reachable(grammar, program)
        .into_iter()
        .filter_map(callee)
        .cloned()
        .collect()
}

/// The rules of each loop and each recursive program. Of two sets within each other only the larger is given.
pub(crate) fn phases(grammar: &Grammar) -> Vec<Vec<usize>> {
    let Some(main) = body(grammar, "main") else {
        return vec![(0..grammar.rules().len()).collect()];
    };
    let mut sets = Vec::new();
    for part in reachable(grammar, main) {
        let is_recursive = callee(part).is_some_and(|name| {
            body(grammar, name).is_some_and(|body| calls(grammar, body).contains(name))
        });
        if is_recursive || matches!(part, Program::Loop(_)) {
            let called = calls(grammar, part);
            sets.push(
                grammar
                    .rules()
                    .iter()
                    .positions(|rule| called.contains(rule.name()))
                    .collect_vec(),
            );
        }
    }
    let sets = sets
        .into_iter()
        .filter(|set| !set.is_empty())
        .unique()
        .collect_vec();
    let is_within = |set: &Vec<usize>| {
        sets.iter()
            .any(|other| other != set && set.iter().all(|rule| other.contains(rule)))
    };
    sets.iter().filter(|set| !is_within(set)).cloned().collect()
}

/// Whether the grammar applies all its rules as long as possible.
pub(crate) fn is_unrestricted(grammar: &Grammar) -> bool {
    let Some(main) = body(grammar, "main") else {
        return true;
    };
    let Program::Loop(round) = main else {
        return false;
    };
    let is_choice = reachable(grammar, round)
        .iter()
        .all(|part| matches!(part, Program::Choice(_)) || callee(part).is_some());
    let called = calls(grammar, round);
    is_choice
        && grammar
            .rules()
            .iter()
            .all(|rule| called.contains(rule.name()))
}
