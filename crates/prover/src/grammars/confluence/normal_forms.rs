//! Graphs with two different normal forms.

use dpo_category::Budget;
use dpo_hypergraph::Hypergraph;
use dpo_hypergraph::view::View;
use itertools::Itertools;

use crate::checked::Checked;
use crate::effort::Effort;
use crate::grammars::runs::{Run, Runner, Space, Starts};
use crate::joins::builder_with;

/// How many graphs are made around all suspects together, and how many around each at least.
const STARTS_AROUND: [usize; 2] = [60, 6];
/// How many are glued from left sides.
const GLUED_STARTS: usize = 30;
/// How many states each gets.
const STATES: usize = 40;

/// `graph` with its nodes told apart by further edges, which only a grammar without declarations and schema admits.
fn numbered(graph: &Hypergraph) -> Option<Hypergraph> {
    let mut builder = builder_with(graph);
    for node in 0..graph.node_count() {
        builder.add_edge("context", [(node as i64).into()], &[node], &[]);
    }
    builder.build().ok()
}

/// Two replayed runs to final states. Without a program, different states have graphs that are not isomorphic.
fn two_ends(space: &Space<'_>) -> Option<Checked<[Run; 2]>> {
    let ends = space.states.finals().first_chunk::<2>()?;
    let [one, other] = ends.map(|end| space.replay(&space.states.path_to(end)));
    Some(one.and_then(|one| Ok([one, other?])))
}

/// Two runs from one graph to different normal forms. The graphs of `suspects` are tried first.
pub(super) fn find(
    view: &View<'_>,
    suspects: &[Hypergraph],
    among: Option<usize>,
    effort: Effort,
    budget: &Budget,
) -> Option<Checked<[Run; 2]>> {
    let runner = Runner::new(view.grammar, among);
    let mut starts = Starts::new(view.grammar, among);
    let from = |starts: Vec<Hypergraph>| {
        let numbered = starts.iter().filter_map(numbered).collect_vec();
        let starts = starts.into_iter().chain(numbered);
        runner.find(starts, effort.scale(STATES), budget, two_ends)
    };
    let each = (effort.scale(STARTS_AROUND[0]) / suspects.len().max(1)).max(STARTS_AROUND[1]);
    let mut suspects = suspects.iter().take_while(|_| budget.check().is_ok());
    suspects
        .find_map(|suspect| from(starts.around(view, suspect, each).collect()))
        .or_else(|| from(starts.left_sides(&view.variants).collect()))
        .or_else(|| from(starts.own_graphs()))
        .or_else(|| {
            from(
                starts
                    .glued(&view.variants, effort.scale(GLUED_STARTS))
                    .collect(),
            )
        })
}
