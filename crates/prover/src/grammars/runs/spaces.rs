//! The state spaces of start graphs.

use dpo_category::Budget;
use dpo_category::explore::{Options, StateSpace, Transition, explore};
use dpo_hypergraph::Hypergraph;
use dpo_hypergraph::engine::{Engine, States};
use dpo_hypergraph::view::View;
use itertools::Itertools;

use super::derivations::steps_to;
use super::{Path, starts};
use crate::effort::Effort;

/// The states that all start graphs share.
const STATES_IN_ALL: usize = 2000;
/// What each of them gets at least.
const FEWEST_STATES: usize = 30;
/// And at most.
const MOST_STATES: usize = 50;
/// How many start graphs are made by choosing values.
const STARTS_WITH_VALUES: usize = 400;

/// The first thing that `find` sees in the state spaces of `starts`.
pub(crate) fn in_state_spaces<T>(
    view: &View<'_>,
    starts: &[Hypergraph],
    effort: Effort,
    budget: &Budget,
    find: impl Fn(&States, &StateSpace<()>) -> Option<T>,
) -> Option<T> {
    let engine = Engine::new(view.grammar);
    // Many starts get few states each.
    let most = (effort.scale(STATES_IN_ALL) / starts.len().max(1))
        .clamp(FEWEST_STATES, effort.scale(MOST_STATES));
    let budget = budget.clone().with_states(most as u64);
    starts
        .iter()
        .take_while(|_| budget.check().is_ok())
        .find_map(|start| {
            let states = engine.states(start, None, &budget);
            find(
                &states,
                &explore(&states, &Options::new(budget.clone()).with_transitions()).ok()?,
            )
        })
}

/// A transition names only its rule, so the variant is the first that leads to such a graph.
pub(crate) fn path_through(
    view: &View<'_>,
    states: &States,
    space: &StateSpace<()>,
    start: usize,
    steps: &[Transition],
) -> Path {
    let mut path = vec![(0, states.graph(space.key(start)))];
    for step in steps {
        let [source, target] =
            [step.source, step.target].map(|state| states.graph(space.key(state as usize)));
        let leads_there = |&index: &usize| {
            steps_to(view.variants[index], &source, &target).is_ok_and(|found| !found.is_empty())
        };
        let own = view
            .variants
            .iter()
            .positions(|variant| variant.rule() == step.label as usize);
        let variant = own
            .exactly_one()
            .map_or_else(|mut several| several.find(leads_there), Some);
        // If there is none, the checker refuses the path.
        path.push((variant.unwrap_or(view.variants.len()), target));
    }
    path
}

pub(crate) fn with_values(
    view: &View<'_>,
    blanks: &[Hypergraph],
    effort: Effort,
) -> Vec<Hypergraph> {
    blanks
        .iter()
        .flat_map(|blank| starts::with_values(view, blank, effort))
        .take(effort.scale(STARTS_WITH_VALUES))
        .collect()
}
