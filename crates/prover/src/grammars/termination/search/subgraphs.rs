//! Weights for the parts of left sides.

use dpo_category::{Canonical, Morphism as _};
use dpo_hypergraph::{Hypergraph, Hypergraphs, Morphism};
use itertools::Itertools;

use super::weights::Problem;
use crate::effort::Effort;
use crate::grammars::check::termination::spans::{own_edges, own_nodes};
use crate::grammars::check::termination::subgraphs::{Subgraphs, balance, injective_spans};
use crate::grammars::check::termination::{Measure, Remaining};

/// The most edges of a counted part of a left side. The whole may have twice as many.
const MOST_EDGES: usize = 3;
/// How many subgraphs get a weight.
const MOST_SUBGRAPHS: usize = 20;
/// How many spans all rules may have together.
const MOST_SPANS: usize = 60;

/// Small parts of a left side that hold a deleted item, and the whole.
fn parts(leg: &Morphism) -> Vec<Hypergraph> {
    let left = leg.codomain();
    let deleted = own_edges(leg);
    let nodes = own_nodes(leg)
        .into_iter()
        .map(|own| Morphism::subgraph(left, |node| node == own, |_| false));
    let largest = if left.edge_count() > 4 * MOST_EDGES {
        1
    } else {
        MOST_EDGES
    };
    let sets = (1..=largest).flat_map(|size| (0..left.edge_count()).combinations(size));
    let sets =
        sets.chain((left.edge_count() <= 2 * MOST_EDGES).then(|| (0..left.edge_count()).collect()));
    let edges = sets
        .filter(|set| set.iter().any(|edge| deleted.contains(edge)))
        .map(|set| {
            Morphism::subgraph(
                left,
                |node| {
                    set.iter()
                        .any(|&edge| left.edge(edge).nodes.contains(&node))
                },
                |edge| set.contains(&edge),
            )
        });
    nodes
        .chain(edges)
        .map(|part| part.domain().clone())
        .collect()
}

pub(super) fn find(remaining: Remaining<'_, '_>, effort: Effort) -> Option<Measure> {
    let budget = remaining.all.budget;
    let spans = remaining
        .rules()
        .map(|rule| injective_spans(remaining.all, rule));
    let spans: Vec<_> = spans.collect::<Option<_>>()?;
    if spans.iter().flatten().count() > effort.scale(MOST_SPANS) {
        return None;
    }
    let graphs = spans.iter().flatten().flat_map(|span| parts(&span.left));
    let graphs = graphs
        .sorted_by_key(Hypergraph::edge_count)
        .unique_by(|graph| Hypergraphs.canonical_key(graph))
        .take(effort.scale(MOST_SUBGRAPHS))
        .collect_vec();
    let mut problem = Problem::default();
    for own in &spans {
        problem.add_goal([&balance(own, &graphs.iter().collect_vec(), budget)?]);
    }
    Some(Measure::Subgraphs(Subgraphs(
        problem.solve(graphs, effort, budget)?,
    )))
}
