//! What can quickly be said about the joins of the listed conflicts.

use dpo_category::Budget;
use dpo_category::theory::Scope;
use dpo_hypergraph::view::{Joinability, RuleView, View};
use itertools::Itertools;
use rayon::prelude::*;

use super::ListedPair;
use crate::joins::{Failure, Goal, Peak, argue};
use crate::phases::is_unrestricted;
use crate::values::may_fail;

/// About how many searches for the matches of a rule are spent on the joins of all pairs.
const JOIN_WORK: usize = 200_000;
const MOST_JOIN_STATES: usize = 50;

/// Whether the steps of a join can be found from the rules' spans and conditions alone.
fn has_plain_joins(view: &View<'_>) -> bool {
    let spreads = |rule: &RuleView| rule.merges() && !view.grammar.signature().has_plain_edges();
    let is_plain = |rule: &RuleView| !(rule.chooses || rule.has_probes() || spreads(rule));
    view.grammar.check_is_classical().is_ok() && view.rules.iter().all(is_plain)
}

/// Finds out which of the `conflicts` join, where that is quick.
pub(super) fn add_joins(
    view: &View<'_>,
    conflicts: &mut [ListedPair],
    scope: Scope,
    budget: &Budget,
) {
    if !has_plain_joins(view) {
        return;
    }
    let work = 2 * conflicts.len() * view.rules.len();
    let states = (JOIN_WORK / work.max(1)).clamp(1, MOST_JOIN_STATES);
    let failing = view.rules.iter().map(|rule| may_fail(view, rule));
    let failing = failing.collect_vec();
    // A program may refuse the steps of a join, or take steps back.
    let has_program = !is_unrestricted(view);
    let (goal, states) = if has_program {
        (Goal::Join, 1)
    } else {
        (Goal::Decision, states)
    };
    conflicts.par_iter_mut().for_each(|listed| {
        if scope == Scope::Initial && !listed.shows_cause {
            // Its steps may apply only in its instances.
            return;
        }
        let peak = Peak::new(view, &listed.pair, &[]);
        if peak.facts.is_impossible() {
            // Only its instances occur.
            return;
        }
        listed.joins = match argue(&peak, states, goal, budget) {
            Ok(join) if has_program && !join.rules().is_empty() => Joinability::Unknown,
            Ok(join) if join.check(&peak, &peak.facts).is_err() => Joinability::Unknown,
            Ok(join) if join.rules().iter().any(|&rule| failing[rule]) => {
                Joinability::JoinsUnlessError
            }
            Ok(_) => Joinability::Joins,
            Err(Failure::Apart) => Joinability::Apart,
            Err(Failure::Unsure) => Joinability::Unknown,
        };
    });
}
