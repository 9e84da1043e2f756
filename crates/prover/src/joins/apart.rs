//! Whether the rest of a graph can help to join a pair that does not join by itself.

use dpo_category::Morphism as _;
use dpo_hypergraph::Morphism;
use dpo_hypergraph::view::{RuleView, Test};

use super::Peak;
use super::context::contexts;
use super::peak::Position;
use crate::values::{Bindings, Bound};

impl Peak<'_> {
    /// Whether both steps apply to the peak alone. Otherwise every graph with the pair has more, which a join may use.
    pub(super) fn needs_no_context(&self) -> bool {
        let is_pattern = |test: &Test| matches!(test, Test::Exists(..));
        let is_met = |side: usize| {
            let left = &self.view.rules[self.pair.rules[side]].left;
            let matched = self.pair.steps[side].matched();
            let mut bindings = Bindings::new();
            self.scene.bind(left, matched, &mut bindings, Bound::May);
            left.tests.iter().all(|test| match test.forbidden() {
                Some((_, inner)) => !inner.tests.iter().any(|own| own.contains(&is_pattern)),
                None => {
                    let claim = self.scene.claim(test, matched, &bindings, Bound::Must);
                    self.facts.implies(&claim)
                }
            })
        };
        is_met(0) && is_met(1)
    }

    /// Whether some context gives a match that is not within `position`, and yet may belong to a join.
    pub(super) fn may_get_help(&self, position: &Position<'_>) -> bool {
        let graph = &position.scene.graph;
        let origins = self.origins(position);
        let nothing = |graph| Morphism::subgraph(graph, |_| false, |_| false);
        self.view.rules.iter().any(|rule| {
            let left = nothing(rule.span.left().codomain());
            let kind = rule.span.matching();
            contexts(&left, &nothing(graph), &origins, &self.scene.graph, kind).is_none_or(|all| {
                all.iter().any(|context| {
                    context.found.codomain() != graph
                        && self.is_consistent(context)
                        && !self.is_elsewhere(rule, &context.found, position, &origins)
                })
            })
        })
    }

    /// Whether the match uses up some of the context, and has nothing of `position` but nodes that the two share.
    fn is_elsewhere(
        &self,
        rule: &RuleView,
        found: &Morphism,
        position: &Position<'_>,
        origins: &[Option<usize>],
    ) -> bool {
        let leg = rule.span.left();
        let is_own_node = |&node: &usize| origins.get(node) == Some(&None);
        let is_own_edge = |&edge: &usize| edge < position.scene.graph.edge_count();
        let mut nodes = leg
            .nodes()
            .preimages()
            .into_iter()
            .zip(found.nodes().images());
        let mut edges = leg
            .edges()
            .preimages()
            .into_iter()
            .zip(leg.codomain().edges());
        // The values of a shared element come with it, so they are no further items.
        let uses_up = nodes.any(|(kept, &image)| kept.is_none() && image >= origins.len())
            || edges.any(|(kept, edge)| kept.is_none() && !self.view.is_field(edge.label));
        uses_up
            && !found.nodes().images().iter().any(is_own_node)
            && !found.edges().images().iter().any(is_own_edge)
    }
}
