//! When a system is the union of independent parts (Plump 1993, chapter 8). Each relation is given between two rules;
//! it holds between two sets of rules if it does for every pair.

use dpo_category::finite::Classes;
use dpo_category::{Budget, Limit};
use itertools::Itertools;

use super::TermPair;
use crate::{System, TermRule};

/// No symbol of one left side occurs in the other right side (Definition 8.2). The union of such systems terminates in
/// the graph model if each does (Theorem 8.3).
pub fn are_crosswise_disjoint(one: &TermRule, other: &TermRule) -> bool {
    let feeds = |from: &TermRule, to: &TermRule| {
        from.right
            .symbols()
            .any(|symbol| to.left.symbols().contains(&symbol))
    };
    !feeds(one, other) && !feeds(other, one)
}

/// Neither left side overlaps the other (Definition 8.8). The union of crosswise disjoint and non-interfering systems is
/// convergent in the graph model if each is (Theorem 8.12).
pub fn are_non_interfering(one: &TermRule, other: &TermRule) -> bool {
    let overlaps = |outer: &TermRule, inner| {
        (0..outer.left.size()).any(|at| TermPair::of(outer, inner, at, [0, 1]).is_some())
    };
    !overlaps(one, other) && !overlaps(other, one)
}

/// The symbol that one rule defines occurs nowhere in the other. The union of such systems terminates in the graph
/// model if each does (Plump 1998).
pub fn are_constructor_sharing(one: &TermRule, other: &TermRule) -> bool {
    let uses = |user: &TermRule, rule: &TermRule| {
        user.left
            .root()
            .heads()
            .chain(user.right.root().heads())
            .contains(&rule.left.head())
    };
    !uses(one, other) && !uses(other, one)
}

/// The finest partition of the rules, by index, such that rules in different parts are `independent`.
pub fn split(
    system: &System,
    independent: impl Fn(&TermRule, &TermRule) -> bool,
    budget: &Budget,
) -> Result<Vec<Vec<usize>>, Limit> {
    let rules = system.rules();
    let mut classes = Classes::new(system.rules().len());
    for one in 0..rules.len() {
        for other in 0..one {
            if classes.find(one) != classes.find(other) && !independent(&rules[one], &rules[other])
            {
                classes.union(one, other);
            }
            budget.check()?;
        }
    }
    let mut parts: Vec<Vec<usize>> = Vec::new();
    for (rule, &part) in classes.quotient().images().iter().enumerate() {
        parts.resize(parts.len().max(part + 1), Vec::new());
        parts[part].push(rule);
    }
    Ok(parts)
}
