//! Small graphs from which a counterexample may start.

use std::ops::ControlFlow;

use dpo_category::{Budget, Canonical, Category, MatchKind, Morphism as _, Overlaps};
use dpo_hypergraph::view::{Test, View};
use dpo_hypergraph::{Edge, Hypergraph, Hypergraphs, Morphism, Value};
use itertools::{Itertools, iproduct};

use crate::effort::Effort;
use crate::joins::builder_with;

/// The most items of a graph of the grammar that is tried.
const LARGEST_GRAPH: usize = 200;
/// How many edges are tried as the context of a graph.
const MOST_MARKS: usize = 40;
/// How many overlaps of left sides are made.
const MOST_OVERLAPS: usize = 1000;
/// How many of the smallest are kept.
const MOST_STARTS: usize = 60;

/// The left sides, also with what they require.
pub(crate) fn left_sides(view: &View<'_>) -> Vec<Hypergraph> {
    let lefts = view
        .rules
        .iter()
        .map(|rule| rule.span.left().codomain().clone());
    let required = view
        .rules
        .iter()
        .flat_map(|rule| &rule.left.tests)
        .filter_map(|test| match test {
            Test::Exists(along, _) => Some(along.codomain().clone()),
            _ => None,
        });
    lefts.chain(required).collect()
}

pub(crate) fn own_graphs(view: &View<'_>) -> Vec<Hypergraph> {
    let graphs = view.grammar.graphs().iter().map(|(_, graph)| graph.clone());
    graphs
        .filter(|graph| graph.edge_count() + graph.node_count() <= LARGEST_GRAPH)
        .collect()
}

/// The smallest ways to glue a left side to itself or to another, which close paths into rings.
pub(crate) fn overlaps(view: &View<'_>, effort: Effort, budget: &Budget) -> Vec<Hypergraph> {
    let category = view.category();
    let nothing = category.identity(&Hypergraph::default());
    let legs = view.rules.iter().map(|rule| rule.span.left()).collect_vec();
    let alone = legs.iter().map(|&leg| (leg, &nothing, MatchKind::Any));
    let together = legs
        .iter()
        .combinations_with_replacement(2)
        .map(|two| (*two[0], *two[1], view.grammar.matching()));
    let jobs: Vec<(&Morphism, &Morphism, MatchKind)> = alone.chain(together).collect();
    let mut found = Vec::new();
    for &(one, other, kind) in jobs.iter().take_while(|_| budget.check().is_ok()) {
        let most = found.len() + effort.scale(MOST_OVERLAPS) / jobs.len() + 1;
        let _ = category.for_each_overlap(one, other, kind, &mut |overlap| {
            found.push(overlap.apex().clone());
            if found.len() < most {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
    }
    smallest(found).take(effort.scale(MOST_STARTS)).collect()
}

/// `graphs` by size, each once up to isomorphism.
fn smallest(graphs: Vec<Hypergraph>) -> impl Iterator<Item = Hypergraph> {
    graphs
        .into_iter()
        .sorted_by_key(|graph| graph.node_count() + graph.edge_count())
        .unique_by(|graph| Hypergraphs.canonical_key(graph))
}

/// `graph` with some choices of values: all equal, and mixed.
pub(crate) fn with_values(view: &View<'_>, graph: &Hypergraph, effort: Effort) -> Vec<Hypergraph> {
    let near = |constant: &Value| match constant {
        Value::Int(number) => vec![
            constant.clone(),
            number.saturating_add(1).into(),
            number.saturating_sub(1).into(),
        ],
        other => vec![other.clone()],
    };
    let pool = (0..3)
        .map(Value::Int)
        .chain(view.constants.iter().flat_map(near))
        .unique()
        .collect_vec();
    let mut found = Vec::new();
    let mut seed: usize = 1;
    for round in 0..effort.scale(4) + pool.len().min(8) {
        let mut is_open = false;
        let mut pick = || {
            is_open = true;
            seed = seed * 75 % 65_537;
            pool.get(round)
                .filter(|_| round < 8)
                .unwrap_or(&pool[seed % pool.len()])
                .clone()
        };
        found.extend(
            view.fill(graph, &mut pick)
                .filter(|graph| !found.contains(graph)),
        );
        if !is_open {
            break;
        }
    }
    found
}

/// `graph` with its nodes told apart by further edges, which only a grammar without declarations and schema admits.
pub(crate) fn numbered(graph: &Hypergraph) -> Option<Hypergraph> {
    let mut builder = builder_with(graph);
    for node in 0..graph.node_count() {
        builder.add_edge("context", [(node as i64).into()], &[node], &[]);
    }
    builder.build().ok()
}

/// The sides of the rules, and what they forbid.
fn sides<'a>(view: &'a View<'_>) -> impl Iterator<Item = &'a Hypergraph> {
    let forbidden = view
        .rules
        .iter()
        .flat_map(|rule| &rule.left.tests)
        .filter_map(|test| Some(test.forbidden()?.0));
    view.rules
        .iter()
        .flat_map(|rule| [rule.span.left(), rule.span.right()])
        .chain(forbidden)
        .map(Morphism::codomain)
}

/// `graph` with a side of a rule glued to it, in a few ways. Over a schema these are instances, where a single further
/// edge may not give one.
pub(crate) fn glued(view: &View<'_>, graph: &Hypergraph) -> Vec<Hypergraph> {
    let category = view.category();
    let whole = category.identity(graph);
    let mut found = Vec::new();
    for side in sides(view) {
        let most = found.len() + MOST_MARKS;
        let side = category.identity(side);
        let _ = category.for_each_overlap(&whole, &side, MatchKind::Injective, &mut |overlap| {
            found.push(overlap.apex().clone());
            if found.len() < most {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
    }
    smallest(found).take(MOST_MARKS).collect()
}

/// `graph` with one more edge like those of the rules and their conditions, in a few ways. Context can spoil a join.
pub(crate) fn marked(view: &View<'_>, graph: &Hypergraph) -> Vec<Hypergraph> {
    let edges = sides(view)
        .flat_map(|side| side.edges().map(move |edge| (side, edge)))
        .unique_by(|(_, edge)| (edge.label, edge.values))
        .collect_vec();
    let attached = |(node, (side, edge)): (usize, &(&Hypergraph, Edge<'_>))| {
        let mut builder = builder_with(graph);
        let sorts = edge.nodes.iter().map(|&end| &side.sorts()[end]);
        let ends = sorts
            .map(|sort| {
                if *sort == graph.sorts()[node] {
                    node
                } else {
                    builder.add_node(sort.clone())
                }
            })
            .collect_vec();
        builder.copy_edge_to(*edge, ends);
        builder.build().ok()
    };
    iproduct!(0..graph.node_count(), &edges)
        .filter_map(attached)
        .take(MOST_MARKS)
        .collect()
}
