//! Overlaps: those of hypergraphs that are graphs over the signature, each with the most general sorts that it can have.

use std::ops::ControlFlow;

use dpo_category::{Category, Cospan, Itemwise, MatchKind, Overlaps, Visitor};
use itertools::Itertools;

use super::GraphsOver;
use super::limits::glued_sorts;
use crate::graphs::category::with_apex_sorts;
use crate::graphs::overlaps::{Wanted, overlaps};
use crate::{Hypergraph, Hypergraphs, Morphism};

impl GraphsOver<'_> {
    /// Visits `overlap` with each choice of most general sorts. Any other choice is reached from one of these by an
    /// injective morphism.
    fn visit_sorted(
        &self,
        overlap: Cospan<Morphism>,
        visit: Visitor<'_, Cospan<Morphism>>,
    ) -> ControlFlow<()> {
        if self.subsorts().is_flat() {
            return visit(overlap);
        }
        let glued = glued_sorts(&overlap);
        let options = glued
            .iter()
            .map(|sorts| self.subsorts().greatest_below(sorts));
        options.multi_cartesian_product().try_for_each(|sorts| {
            visit(with_apex_sorts(
                &overlap,
                sorts.into_iter().cloned().collect(),
            ))
        })
    }

    /// `overlap` with its repeated edges made one, unless one of them is deleted: that is another overlap.
    fn collapsed(
        &self,
        legs: [&Morphism; 2],
        overlap: &Cospan<Morphism>,
    ) -> Option<Cospan<Morphism>> {
        let collapse = self.signature.roles.collapse(overlap.apex());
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

impl Overlaps for GraphsOver<'_> {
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
            &self.signature.roles,
            kind,
            &mut |overlap| {
                if self.signature.roles.has_repeats(overlap.apex()) {
                    ControlFlow::Continue(())
                } else {
                    self.visit_sorted(overlap, visit)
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
        if !self.subsorts().is_flat() {
            // A step can hinder another by making a sort more special, and delete nothing.
            return None;
        }
        if self.signature.roles.are_plain() {
            return Hypergraphs.for_each_least_overlap(left, right, kind, visit);
        }
        Some(overlaps(
            Wanted::Least,
            [left, right],
            &self.signature.roles,
            kind,
            &mut |overlap| {
                self.collapsed([left, right], &overlap)
                    .map_or(ControlFlow::Continue(()), &mut *visit)
            },
        ))
    }

    fn itemwise(&self) -> Option<&dyn Itemwise<Morphism>> {
        Some(self)
    }

    fn boundary(&self, graph: &Hypergraph) -> Morphism {
        Hypergraphs.boundary(graph)
    }
}
