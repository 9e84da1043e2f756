//! Putting programs together, without the parts that make no difference.

use dpo_hypergraph::Program;
use itertools::Itertools;

pub(super) fn skip() -> Program {
    Program::Sequence(Vec::new())
}

pub(super) fn fail() -> Program {
    Program::Choice(Vec::new())
}

fn joined(
    parts: impl IntoIterator<Item = Program>,
    neutral: Program,
    join: fn(Vec<Program>) -> Program,
) -> Program {
    let mut parts = parts
        .into_iter()
        .filter(|part| *part != neutral)
        .collect_vec();
    match parts.len() {
        0 => neutral,
        1 => parts.remove(0),
        _ => join(parts),
    }
}

/// Each in turn. None of them may halt.
pub(super) fn all(parts: impl IntoIterator<Item = Program>) -> Program {
    match joined(parts, skip(), Program::Sequence) {
        Program::Sequence(parts) if parts.contains(&fail()) => fail(),
        other => other,
    }
}

/// One that succeeds.
pub(super) fn any(parts: impl IntoIterator<Item = Program>) -> Program {
    joined(parts, fail(), Program::Choice)
}

/// Any one. A transaction finds the one that succeeds, and need not remember a graph to return to.
pub(super) fn either(parts: impl IntoIterator<Item = Program>) -> Program {
    joined(parts, fail(), Program::Either)
}

/// `test` must make no step.
pub(super) fn branch(test: Program, pass: Program, otherwise: Program) -> Program {
    if test == fail() || pass == otherwise {
        otherwise
    } else {
        Program::Try(Box::new([test, pass, otherwise]))
    }
}

pub(super) fn atomic(body: Program) -> Program {
    Program::Atomic(Box::new(body))
}

pub(super) fn possible(body: Program) -> Program {
    Program::Possible(Box::new(body))
}
