//! The search for counterexamples.

use std::collections::VecDeque;

use dpo_category::Budget;
use dpo_category::explore::{Options, StateSpace, Transition, explore};
use dpo_hypergraph::engine::{Engine, States};
use dpo_hypergraph::view::View;
use dpo_hypergraph::{Hypergraph, RuleSchema};
use itertools::Itertools;

use super::derivations::{LONGEST_GROWTH, Tracked, ignores_context, steps_to};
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
/// How many are tried for a derivation that grows.
const STARTS_TO_GROW: usize = 20;

/// The first thing that `find` sees in the state spaces of `starts`.
fn in_state_spaces<T>(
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
fn path_through(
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

fn with_values(view: &View<'_>, blanks: &[Hypergraph], effort: Effort) -> Vec<Hypergraph> {
    blanks
        .iter()
        .flat_map(|blank| starts::with_values(view, blank, effort))
        .take(effort.scale(STARTS_WITH_VALUES))
        .collect()
}

/// A short derivation by rules that ignore their context, from `start` to a graph around it.
fn growth(view: &View<'_>, start: &Hypergraph, effort: Effort, budget: &Budget) -> Option<Path> {
    let mut waiting = VecDeque::from([(Tracked::start(start), vec![(0, start.clone())])]);
    for _ in 0..effort.scale(3) {
        let (tracked, path) = waiting
            .pop_front()
            .filter(|(_, path)| path.len() <= LONGEST_GROWTH && budget.check().is_ok())?;
        for index in view
            .rules
            .iter()
            .positions(|rule| ignores_context(view, rule))
        {
            for step in view.variants[index].steps(&tracked.graph).ok()? {
                let next = tracked.after(&step);
                let longer = [&path[..], &[(index, next.graph.clone())]].concat();
                if next.holds_again(start) {
                    return Some(longer);
                }
                waiting.push_back((next, longer));
            }
        }
    }
    None
}

/// A derivation that can be repeated for ever.
pub(super) fn endless(view: &View<'_>, effort: Effort, budget: &Budget) -> Option<Path> {
    let cycle = |states: &States, space: &StateSpace<()>| {
        space
            .cycle()
            .map(|steps| path_through(view, states, space, steps[0].source as usize, &steps))
    };
    let from = |starts: Vec<Hypergraph>| {
        let grown = starts
            .iter()
            .take(effort.scale(STARTS_TO_GROW))
            .find_map(|start| growth(view, start, effort, budget));
        grown.or_else(|| in_state_spaces(view, &starts, effort, budget, cycle))
    };
    from(with_values(view, &starts::left_sides(view), effort))
        .or_else(|| in_state_spaces(view, &starts::own_graphs(view), effort, budget, cycle))
        .or_else(|| {
            from(with_values(
                view,
                &starts::overlaps(view, effort, budget),
                effort,
            ))
        })
}

/// Two derivations from one graph to different normal forms. The graphs of `suspects` are tried first.
pub(super) fn two_normal_forms(
    view: &View<'_>,
    suspects: &[Hypergraph],
    among: Option<&RuleSchema>,
    effort: Effort,
    budget: &Budget,
) -> Option<[Path; 2]> {
    let two_ends = |states: &States, space: &StateSpace<()>| {
        let ends = space.finals().first_chunk::<2>()?;
        Some(ends.map(|end| path_through(view, states, space, 0, &space.path_to(end))))
    };
    let from = |mut starts: Vec<Hypergraph>| {
        let numbered = starts.iter().filter_map(starts::numbered);
        starts.extend(numbered.filter(|start| view.admits(start)).collect_vec());
        starts.retain(|start| {
            among
                .is_none_or(|condition| condition.steps(start).is_ok_and(|steps| !steps.is_empty()))
        });
        in_state_spaces(view, &starts, effort, budget, two_ends)
    };
    let marked = || {
        suspects
            .iter()
            .take(effort.scale(2))
            .flat_map(|suspect| {
                if view.has_schema() {
                    starts::glued(view, suspect)
                } else {
                    starts::marked(view, suspect)
                }
            })
            .collect_vec()
    };
    from(with_values(view, suspects, effort))
        .or_else(|| from(with_values(view, &marked(), effort)))
        .or_else(|| {
            from(
                [
                    with_values(view, &starts::left_sides(view), effort),
                    starts::own_graphs(view),
                ]
                .concat(),
            )
        })
        .or_else(|| {
            from(with_values(
                view,
                &starts::overlaps(view, effort, budget),
                effort,
            ))
        })
}
