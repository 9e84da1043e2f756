//! When innermost steps suffice for termination.

use dpo_category::Budget;

use super::Checked;
use super::trees::{self, Rule, Tree};

/// The two sides of a critical pair are each rewritten at most so often, and while they are at most so large.
const JOIN_STEPS: usize = 20;
const JOIN_SIZE: usize = 100;

/// `term` after a step at its last redex.
fn last_step(term: &Tree, rules: &[Rule]) -> Option<Tree> {
    let mut arguments = term.arguments().to_vec();
    for index in (0..arguments.len()).rev() {
        if let Some(result) = last_step(&arguments[index], rules) {
            arguments[index] = result;
            return Some(Tree::App(term.symbol()?, arguments));
        }
    }
    rules.iter().find_map(|rule| term.rewrite(rule))
}

/// Whether the rules overlap only at the root, and their critical pairs join. Then innermost termination is termination
/// (Gramlich).
pub(super) fn is_joining_overlay(rules: &[Rule], budget: &Budget) -> Checked<bool> {
    let reduced = |term: &Tree| {
        let step =
            |term: &Tree| last_step(term, rules).filter(|_| term.subterms().len() <= JOIN_SIZE);
        std::iter::successors(Some(term.clone()), step)
            .take(JOIN_STEPS + 1)
            .last()
    };
    Ok(trees::critical_pairs(rules, budget)?.iter().all(|pair| {
        let [one, other] = &pair.results;
        pair.at_root && (one == other || reduced(one) == reduced(other))
    }))
}
