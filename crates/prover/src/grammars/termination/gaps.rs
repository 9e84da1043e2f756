//! The measure for a rule that creates what it forbids: the places where that is still missing.
//!
//! A place is a tuple of nodes, the anchors of the forbidden pattern. Under injective matching the rule may apply at
//! one again, if its match hides the occurrences there. But each step adds a disjoint one, and a match hides few.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use dpo_category::{MatchKind, Matching, Morphism as _};
use dpo_hypergraph::view::{RuleView, View};
use dpo_hypergraph::{Edge, Hypergraph, Hypergraphs, Morphism, Name};

use super::{EdgeKind, Effect, Remaining, own_edges, own_nodes};
use crate::values::Scene;

/// A rule, and the number of the test that forbids.
#[derive(Clone, Debug)]
pub(super) struct Gap {
    pub(super) rule: usize,
    pub(super) test: usize,
}

/// A kind of edge, and the number of one of its nodes.
type Position = (EdgeKind, usize);

/// A match may turn a symmetric edge round, so its two nodes have one position.
fn position(edge: Edge<'_>, place: usize) -> Position {
    (
        EdgeKind::of(edge),
        if edge.is_symmetric { 0 } else { place },
    )
}

fn positions(graph: &Hypergraph, node: usize) -> impl Iterator<Item = Position> {
    graph.edges().flat_map(move |edge| {
        (0..edge.nodes.len())
            .filter(move |&place| edge.nodes[place] == node)
            .map(move |place| position(edge, place))
    })
}

/// A set of nodes that no step adds to: those of a sort that is never created, or at a position that only such nodes get.
struct OldNodes {
    created_sorts: BTreeSet<Name>,
    spreading: BTreeSet<Position>,
}

impl OldNodes {
    fn of(remaining: Remaining<'_>) -> Self {
        let rights = remaining.rules().map(|rule| rule.span.right());
        let created_sorts = rights
            .flat_map(|leg| {
                own_nodes(leg)
                    .into_iter()
                    .map(|node| leg.codomain().sorts()[node].clone())
            })
            .collect();
        let mut old = Self {
            created_sorts,
            spreading: BTreeSet::new(),
        };
        loop {
            let known = old.spreading.len();
            for rule in remaining.rules() {
                let origins = rule.span.right().nodes().preimages();
                for (_, edge) in own_edges(rule.span.right()) {
                    for (place, &node) in edge.nodes.iter().enumerate() {
                        if !origins[node]
                            .is_some_and(|kept| old.has(rule, rule.span.left().nodes()[kept]))
                        {
                            old.spreading.insert(position(edge, place));
                        }
                    }
                }
            }
            if old.spreading.len() == known {
                return old;
            }
        }
    }

    /// Whether it holds every image of this node of the left side.
    fn has(&self, rule: &RuleView, node: usize) -> bool {
        let left = rule.span.left().codomain();
        !self.created_sorts.contains(&left.sorts()[node])
            || positions(left, node).any(|position| !self.spreading.contains(&position))
    }
}

impl Gap {
    /// The inclusion of the forbidden items, with the nodes of the left side that they touch, into the whole extension.
    fn pattern(&self, view: &View<'_>) -> Option<Morphism> {
        let left = &view.rules.get(self.rule)?.left;
        let (along, _) = left
            .tests
            .get(self.test)?
            .forbidden()
            .filter(|(_, inner)| inner.is_free(left))?;
        let edges = own_edges(along);
        let is_used = |node: usize| {
            node >= along.domain().node_count()
                || edges.iter().any(|(_, edge)| edge.nodes.contains(&node))
        };
        Some(Morphism::subgraph(along.codomain(), is_used, |edge| {
            edge >= along.domain().edge_count()
        }))
    }

    /// Whether each step of the rule gives old anchors a new occurrence.
    fn is_filled(&self, pattern: &Morphism, remaining: Remaining<'_>) -> bool {
        let rule = &remaining.view.rules[self.rule];
        let left = rule.span.left();
        let right = rule.span.right();
        let anchors = Morphism::subgraph(
            pattern.domain(),
            |node| pattern.nodes()[node] < left.codomain().node_count(),
            |_| false,
        );
        let old = OldNodes::of(remaining);
        let kept = left.nodes().preimages();
        let moved = |&anchor: &usize| {
            let node = pattern.nodes()[anchor];
            kept[node]
                .filter(|_| old.has(rule, node))
                .map(|kept| right.nodes()[kept])
        };
        let images: Option<Vec<usize>> = anchors.nodes().images().iter().map(moved).collect();
        let Some(Ok(placed)) = images
            .map(|images| Morphism::new(anchors.domain(), right.codomain(), images, Vec::new()))
        else {
            return false;
        };
        let is_new = |found: &Morphism| {
            own_nodes(&anchors)
                .iter()
                .all(|&node| !right.nodes().images().contains(&found.nodes()[node]))
                && found
                    .edges()
                    .images()
                    .iter()
                    .all(|edge| !right.edges().images().contains(edge))
                && anchors.domain() != anchors.codomain()
        };
        let kind = rule.span.matching();
        let mut visit = |found: Morphism| {
            if kind == MatchKind::Any || is_new(&found) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        Hypergraphs
            .for_each_extension(&anchors, &placed, kind, &mut visit)
            .is_break()
    }

    pub(super) fn effects(&self, remaining: Remaining<'_>) -> Vec<Effect> {
        let Some(pattern) = self.pattern(remaining.view) else {
            return vec![Effect::MayRaise; remaining.indices.len()];
        };
        let graph = pattern.domain();
        let is_lone = |sort: &Name| {
            (0..graph.node_count())
                .any(|node| graph.sorts()[node] == *sort && positions(graph, node).next().is_none())
        };
        let effect = |&index: &usize| {
            let rule = &remaining.view.rules[index];
            let left = rule.span.left();
            let harms = own_edges(left).into_iter().any(|(_, deleted)| {
                graph
                    .edges()
                    .any(|edge| EdgeKind::of(edge) == EdgeKind::of(deleted))
            }) || own_nodes(left)
                .into_iter()
                .any(|node| is_lone(&left.codomain().sorts()[node]));
            Effect::of(
                !harms && !rule.merges(),
                index == self.rule && self.is_filled(&pattern, remaining),
            )
        };
        remaining.indices.iter().map(effect).collect()
    }

    pub(super) fn explain(&self, view: &View<'_>) -> String {
        let pattern = self
            .pattern(view)
            .map(|pattern| Scene::general(view, pattern.domain()).show());
        format!(
            "Count the places where {} is missing, which {} both forbids and creates. No new node can become such a place.",
            crate::text::one_line(pattern.unwrap_or_default()),
            crate::text::names(view, &[self.rule])
        )
    }
}
