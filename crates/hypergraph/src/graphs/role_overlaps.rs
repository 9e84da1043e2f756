//! Overlaps of graphs that encode instances of a schema, in which an element has its images and each value once.

use std::ops::ControlFlow;

use dpo_category::finite::Structure;
use dpo_category::{Category, Cospan, MatchKind, Overlaps, Visitor};
use itertools::Itertools;

use super::search::{Wanted, overlaps};
use super::{Hypergraph, Hypergraphs, Morphism, Role, WithRoles};

impl WithRoles<'_> {
    /// Whether no element of `graph` has two lists of images, or one value twice.
    pub fn is_consistent(&self, graph: &Hypergraph) -> bool {
        let describing = graph
            .edges()
            .filter(|edge| matches!(self.0.of(edge.label), Role::Body | Role::Value));
        describing
            .map(|edge| (edge.label, edge.sources))
            .all_unique()
    }

    /// Each node links to its body, so that to identify elements identifies their images.
    fn link_bodies(&self, graph: &Hypergraph, plain: &Structure) -> Structure {
        let mut linked = Structure::default();
        for (item, &colour) in plain.colours().iter().enumerate() {
            let body = graph
                .edges()
                .position(|edge| edge.sources == [item] && self.0.of(edge.label) == Role::Body);
            let links = plain.links(item).iter().copied();
            linked.push(
                colour,
                links.chain(body.map(|edge| graph.node_count() + edge)),
            );
        }
        linked
    }

    /// `overlap` with its repeated edges made one, unless one of them is deleted: that is another overlap.
    fn collapsed(
        &self,
        legs: [&Morphism; 2],
        overlap: &Cospan<Morphism>,
    ) -> Option<Cospan<Morphism>> {
        let collapse = self.0.collapse(overlap.apex());
        let sizes = collapse.edges.images().iter().counts();
        for (leg, matched) in legs.into_iter().zip([&overlap.left, &overlap.right]) {
            let mut deleted = leg
                .edges
                .preimages()
                .into_iter()
                .positions(|kept| kept.is_none());
            if deleted.any(|edge| sizes[&collapse.edges[matched.edges[edge]]] > 1) {
                return None;
            }
        }
        Some(Cospan {
            left: self.compose(&overlap.left, &collapse).ok()?,
            right: self.compose(&overlap.right, &collapse).ok()?,
        })
    }
}

impl Overlaps for WithRoles<'_> {
    fn for_each_overlap(
        &self,
        left: &Morphism,
        right: &Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Morphism>>,
    ) -> ControlFlow<()> {
        overlaps(
            Wanted::All,
            [left, right],
            |graph, plain| self.link_bodies(graph, &plain),
            kind,
            &mut |overlap| {
                if self.0.has_repeats(overlap.apex()) {
                    ControlFlow::Continue(())
                } else {
                    visit(overlap)
                }
            },
        )
    }

    fn for_each_least_overlap(
        &self,
        left: &Morphism,
        right: &Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Morphism>>,
    ) -> Option<ControlFlow<()>> {
        if self.0.are_plain() {
            return Hypergraphs.for_each_least_overlap(left, right, kind, visit);
        }
        Some(overlaps(
            Wanted::Least,
            [left, right],
            |graph, plain| self.link_bodies(graph, &plain),
            kind,
            &mut |overlap| {
                self.collapsed([left, right], &overlap)
                    .map_or(ControlFlow::Continue(()), &mut *visit)
            },
        ))
    }

    fn boundary(&self, graph: &Hypergraph) -> Morphism {
        Hypergraphs.boundary(graph)
    }
}
