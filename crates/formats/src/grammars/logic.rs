//! Putting expressions and conditions together, for the readers that translate.

use dpo_hypergraph::{Clause, Expr, Function, Name, Operator};

pub(super) fn named(name: impl Into<Name>) -> Expr {
    Expr::Name(name.into())
}

pub(super) fn call<const N: usize>(function: Function, arguments: [Expr; N]) -> Expr {
    Expr::Call(function, arguments.into())
}

pub(super) fn equal(one: impl Into<Expr>, other: impl Into<Expr>) -> Expr {
    Expr::binary(one, Operator::Equal, other)
}

pub(super) fn not(test: Expr) -> Expr {
    Expr::Not(Box::new(test))
}

/// The condition that not all of `conditions` hold.
pub(super) fn negation(mut conditions: Vec<Clause>) -> Vec<Clause> {
    if conditions.len() != 1 {
        return vec![Clause::Forbid(Vec::new(), conditions)];
    }
    match conditions.remove(0) {
        Clause::When(test) => vec![Clause::When(not(test))],
        Clause::Require(items, inner) => vec![Clause::Forbid(items, inner)],
        Clause::Forbid(items, inner) if items.is_empty() => inner,
        Clause::Forbid(items, inner) => vec![Clause::Require(items, inner)],
        other => vec![Clause::Forbid(Vec::new(), vec![other])],
    }
}

/// The condition that all of some alternative hold.
pub(super) fn disjunction(alternatives: impl IntoIterator<Item = Vec<Clause>>) -> Vec<Clause> {
    negation(alternatives.into_iter().flat_map(negation).collect())
}
