//! Matching and overlaps in the category of hypergraphs. A graph is a structure of nodes, then edges that link to them.

use std::ops::ControlFlow;

use dpo_category::finite::{Function, Structure};
use dpo_category::{Budget, Category, Cospan, Limit, MatchKind, Matching, Overlaps, Visitor};

use super::category::cover;
use super::structures::{from_items, items, sizes, structures};
use super::{Hypergraph, Hypergraphs, Morphism};

fn search(
    graphs: [&Hypergraph; 2],
    given: [&Function; 2],
    kind: MatchKind,
    budget: &Budget,
    visit: Visitor<'_, Morphism>,
) -> Result<ControlFlow<()>, Limit> {
    let [from, to] = structures(graphs);
    from.for_each_morphism_within(&to, given, kind, &|_, _| true, budget, &mut |found| {
        from_items(graphs, &found).map_or(ControlFlow::Continue(()), &mut *visit)
    })
}

impl Matching for Hypergraphs {
    fn for_each_morphism(
        &self,
        pattern: &Hypergraph,
        host: &Hypergraph,
        visit: Visitor<'_, Morphism>,
    ) -> ControlFlow<()> {
        self.for_each_match(pattern, host, MatchKind::Any, visit)
    }

    fn for_each_match(
        &self,
        pattern: &Hypergraph,
        host: &Hypergraph,
        kind: MatchKind,
        visit: Visitor<'_, Morphism>,
    ) -> ControlFlow<()> {
        let nothing = Function::identity(0);
        Budget::unlimited(|budget| search([pattern, host], [&nothing; 2], kind, budget, visit))
    }

    fn for_each_extension(
        &self,
        along: &Morphism,
        matched: &Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Morphism>,
    ) -> ControlFlow<()> {
        Budget::unlimited(|budget| {
            self.for_each_extension_within(along, matched, kind, budget, visit)
        })
    }

    fn for_each_extension_within(
        &self,
        along: &Morphism,
        matched: &Morphism,
        kind: MatchKind,
        budget: &Budget,
        visit: Visitor<'_, Morphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        if along.domain != matched.domain {
            return Ok(ControlFlow::Continue(()));
        }
        search(
            [&along.codomain, &matched.codomain],
            [&items(along), &items(matched)],
            kind,
            budget,
            visit,
        )
    }

    fn lift(&self, f: &Morphism, through: &Morphism) -> Option<Morphism> {
        if f.codomain != through.codomain || !self.is_in_m(through) {
            return None;
        }
        Some(Morphism::unchecked(
            &f.domain,
            &through.domain,
            f.nodes.lift(&through.nodes)?,
            f.edges.lift(&through.edges)?,
        ))
    }

    fn isomorphism(&self, from: &Hypergraph, to: &Hypergraph) -> Option<Morphism> {
        super::canonical::isomorphism(from, to)
    }
}

/// A way to enumerate the overlaps of two structures.
pub(super) type Enumeration =
    fn([(&Structure, &Function); 2], MatchKind, Visitor<'_, Cospan<Function>>) -> ControlFlow<()>;

/// Visits the overlaps that `enumerate` finds of the codomains of `legs`, which are given as `sides`.
pub(super) fn overlaps(
    enumerate: Enumeration,
    legs: [&Morphism; 2],
    sides: &[Structure; 2],
    kind: MatchKind,
    visit: Visitor<'_, Cospan<Morphism>>,
) -> ControlFlow<()> {
    let graphs = legs.map(|leg| &leg.codomain);
    enumerate(
        [(&sides[0], &items(legs[0])), (&sides[1], &items(legs[1]))],
        kind,
        &mut |classes| {
            let parts = classes
                .summands(&sizes(graphs[0]), &sizes(graphs[1]))
                .and_then(|parts| parts.try_into().ok());
            parts.map_or(ControlFlow::Continue(()), |[nodes, edges]: [_; 2]| {
                visit(cover(graphs, nodes, edges))
            })
        },
    )
}

impl Overlaps for Hypergraphs {
    fn for_each_overlap(
        &self,
        left: &Morphism,
        right: &Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Morphism>>,
    ) -> ControlFlow<()> {
        let sides = structures([&left.codomain, &right.codomain]);
        overlaps(
            Structure::for_each_overlap,
            [left, right],
            &sides,
            kind,
            visit,
        )
    }

    fn for_each_least_overlap(
        &self,
        left: &Morphism,
        right: &Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Morphism>>,
    ) -> Option<ControlFlow<()>> {
        let sides = structures([&left.codomain, &right.codomain]);
        Some(overlaps(
            Structure::for_each_least_overlap,
            [left, right],
            &sides,
            kind,
            visit,
        ))
    }

    /// The nodes.
    fn boundary(&self, graph: &Hypergraph) -> Morphism {
        Morphism::subgraph(graph, |_| true, |_| false)
    }
}
