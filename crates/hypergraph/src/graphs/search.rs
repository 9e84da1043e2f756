//! Matching in the category of hypergraphs.

use std::ops::ControlFlow;

use dpo_category::finite::Function;
use dpo_category::{Budget, Limit, MatchKind, Matching, Visitor};

use super::structures::{Darts, Items, structures};
use super::{Hypergraph, Hypergraphs, Morphism, Subsorts};

fn search(
    [pattern, host]: [&Items<'_>; 2],
    given: [&Function; 2],
    subsorts: &Subsorts,
    kind: MatchKind,
    budget: &Budget,
    visit: Visitor<'_, Morphism>,
) -> Result<ControlFlow<()>, Limit> {
    let [from, to] = structures([pattern, host], Darts::Linked, subsorts);
    // The colours tell only families of sorts apart.
    let fits = |item: usize, image: usize| {
        subsorts.is_flat()
            || item >= pattern.graph.node_count()
            || subsorts.is_within(&host.graph.sorts()[image], &pattern.graph.sorts()[item])
    };
    from.for_each_morphism_within(&to, given, kind, &fits, budget, &mut |found| {
        pattern
            .morphism(&found, host)
            .map_or(ControlFlow::Continue(()), &mut *visit)
    })
}

/// Visits the morphisms from a pattern to a host.
pub(super) fn matches(
    graphs: [&Hypergraph; 2],
    subsorts: &Subsorts,
    kind: MatchKind,
    visit: Visitor<'_, Morphism>,
) -> ControlFlow<()> {
    let nothing = Function::identity(0);
    let graphs = graphs.map(Items::new);
    Budget::unlimited(|budget| {
        search(
            graphs.each_ref(),
            [&nothing; 2],
            subsorts,
            kind,
            budget,
            visit,
        )
    })
}

/// Visits those that extend `matched` along `along`.
pub(super) fn extensions(
    [along, matched]: [&Morphism; 2],
    subsorts: &Subsorts,
    kind: MatchKind,
    budget: &Budget,
    visit: Visitor<'_, Morphism>,
) -> Result<ControlFlow<()>, Limit> {
    if along.domain != matched.domain {
        return Ok(ControlFlow::Continue(()));
    }
    let [part, pattern, host] = [&along.domain, &along.codomain, &matched.codomain].map(Items::new);
    let given = [
        &part.function(along, &pattern),
        &part.function(matched, &host),
    ];
    search([&pattern, &host], given, subsorts, kind, budget, visit)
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
        matches([pattern, host], &Subsorts::default(), kind, visit)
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
        extensions([along, matched], &Subsorts::default(), kind, budget, visit)
    }

    fn lift(&self, f: &Morphism, through: &Morphism) -> Option<Morphism> {
        f.lifted(through).filter(|_| through.keeps_sorts())
    }

    fn isomorphism(&self, from: &Hypergraph, to: &Hypergraph) -> Option<Morphism> {
        super::canonical::isomorphism(from, to)
    }
}
