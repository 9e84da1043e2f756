//! Graphs with two different normal forms.

use dpo_category::Budget;
use dpo_category::explore::StateSpace;
use dpo_hypergraph::engine::States;
use dpo_hypergraph::view::View;
use dpo_hypergraph::{Hypergraph, RuleSchema};
use itertools::{Itertools, iproduct};

use crate::checked::{Checked, ensure};
use crate::effort::Effort;
use crate::grammars::runs::derivations::{isomorphic, replays, steps};
use crate::grammars::runs::spaces::{in_state_spaces, path_through, with_values};
use crate::grammars::runs::{Path, starts};

/// Two derivations from one graph to different normal forms. The graphs of `suspects` are tried first.
pub(super) fn find(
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

/// The replayed derivations, if they lead from one graph to different normal forms.
pub(super) fn replayed(
    view: &View<'_>,
    among: Option<&RuleSchema>,
    paths: &[Path; 2],
) -> Checked<[Path; 2]> {
    let one = replays(view, &paths[0])?.swap_remove(0);
    let other = replays(view, &paths[1])?.swap_remove(0);
    let ends = [&one.end.graph, &other.end.graph];
    for (rule, end) in iproduct!(&view.variants, ends) {
        ensure(steps(rule, end)?.is_empty(), "an end is not in normal form")?;
    }
    if let Some(condition) = among {
        let matches = condition.steps(one.start());
        ensure(
            !matches.map_err(|error| error.to_string())?.is_empty(),
            "the start does not satisfy the condition",
        )?;
    }
    ensure(
        isomorphic(one.start(), other.start()) && !isomorphic(ends[0], ends[1]),
        "the normal forms are not two of one graph",
    )?;
    Ok([one.path, other.path])
}
