//! What can quickly be said about the joins of the listed conflicts.

use dpo_category::Budget;
use dpo_category::theory::Scope;
use dpo_hypergraph::view::View;
use rayon::prelude::*;

use super::ListedPair;
use crate::joins::Joiner;

/// About how many searches for the matches of a rule are spent on the joins of all pairs.
const JOIN_WORK: usize = 200_000;
const MOST_JOIN_STATES: usize = 50;

/// Finds out which of the `conflicts` join, where that is quick.
pub(super) fn add_joins(
    view: &View<'_>,
    conflicts: &mut [ListedPair],
    scope: Scope,
    budget: &Budget,
) {
    let work = 2 * conflicts.len() * view.rules.len();
    let states = (JOIN_WORK / work.max(1)).clamp(1, MOST_JOIN_STATES);
    let joiner = Joiner::new(view);
    conflicts.par_iter_mut().for_each(|listed| {
        // Otherwise its steps may apply only in its instances.
        if scope != Scope::Initial || listed.shows_cause {
            let matches = listed.pair.steps.each_ref().map(|step| step.matched());
            listed.joins = joiner.joinability(listed.pair.rules, matches, states, budget);
        }
    });
}
