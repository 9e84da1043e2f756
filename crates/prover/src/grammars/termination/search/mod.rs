//! The search for measures. Nothing here is trusted.

mod ranks;
pub(super) mod type_graphs;
mod weights;

use dpo_category::Budget;
use dpo_hypergraph::view::View;

use super::gaps::Gap;
use super::{Measure, Measures, Remaining};
use crate::effort::Effort;

fn gap(remaining: Remaining<'_>) -> Option<Measure> {
    let gaps = remaining.indices.iter().flat_map(|&rule| {
        (0..remaining.view.rules[rule].left.tests.len()).map(move |test| Gap { rule, test })
    });
    gaps.map(Measure::Gap)
        .find(|measure| !measure.removes(remaining).is_empty())
}

/// The simplest measure that is found.
fn propose(remaining: Remaining<'_>, effort: Effort) -> Option<Measure> {
    weights::of_labels(remaining)
        .or_else(|| gap(remaining))
        .or_else(|| ranks::find(remaining, effort))
        .or_else(|| weights::of_subgraphs(remaining, effort))
        .or_else(|| type_graphs::find(remaining, effort))
}

impl Measures {
    /// Removes more rules, and tells whether none remains.
    pub(crate) fn extend(&mut self, view: &View<'_>, effort: Effort, budget: &Budget) -> bool {
        for phase in &mut self.0 {
            loop {
                let indices = phase.remaining();
                let remaining = Remaining {
                    view,
                    indices: &indices,
                    budget,
                };
                if indices.is_empty() || budget.check().is_err() {
                    break;
                }
                let Some(measure) = propose(remaining, effort) else {
                    break;
                };
                let removed = measure.removes(remaining);
                if removed.is_empty() {
                    debug_assert!(budget.check().is_err(), "{measure:?} removes no rule");
                    break;
                }
                phase.removals.push((measure, removed));
            }
        }
        self.remaining().is_empty()
    }
}
