//! Derivations that can be repeated for ever.

use std::collections::VecDeque;

use dpo_category::Budget;
use dpo_category::explore::StateSpace;
use dpo_hypergraph::Hypergraph;
use dpo_hypergraph::engine::States;
use dpo_hypergraph::view::View;
use itertools::Itertools;

use crate::checked::Checked;
use crate::effort::Effort;
use crate::grammars::runs::derivations::{
    LONGEST_GROWTH, Replay, Tracked, ignores_context, isomorphic, replays,
};
use crate::grammars::runs::spaces::{in_state_spaces, path_through, with_values};
use crate::grammars::runs::{Path, starts};

/// How many are tried for a derivation that grows.
const STARTS_TO_GROW: usize = 20;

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

/// The replayed derivation, if it returns to its start; or if its rules apply in any context, and it ends around its start.
pub(super) fn replayed(view: &View<'_>, path: &Path) -> Checked<Path> {
    let replays = replays(view, path)?;
    let mut rules = path[1..].iter().map(|(rule, _)| &view.rules[*rule]);
    let may_grow = rules.all(|rule| ignores_context(view, rule));
    let repeats = |replay: &Replay| {
        isomorphic(replay.start(), &replay.end.graph)
            || (may_grow && replay.end.holds_again(replay.start()))
    };
    let found = replays.into_iter().find(repeats).filter(|_| path.len() > 1);
    Ok(found.ok_or("the derivation is no loop")?.path)
}
