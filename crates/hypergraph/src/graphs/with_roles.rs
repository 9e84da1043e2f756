//! The category in which a grammar's steps are made: hypergraphs that heed the roles of labels.

use std::ops::ControlFlow;

use dpo_category::approaches::{FinalComplements, Obstacle, PartialPushouts};
use dpo_category::finite::{Setting, Structure};
use dpo_category::{
    Budget, Category, Complement, Complements, Cospan, Error, Limit, MatchKind, Matching,
    Morphism as _, Pullbacks, Pushouts, Refusal, Span, Visitor,
};

use super::structures::{Copied, Darts, Items, Naming};
use super::{Hypergraph, Hypergraphs, Morphism, Roles, Violation};

/// The category of a [signature](super::Signature::category).
#[derive(Clone, Copy)]
pub struct WithRoles<'a>(pub(crate) &'a Roles);

impl WithRoles<'_> {
    fn items<'g>(&self, graph: &'g Hypergraph) -> Items<'g> {
        Items::with_bodies(graph, self.0)
    }

    /// The structure for copying, in the colours by which the equations know its items.
    fn structure(&self, items: &Items<'_>) -> Structure {
        items.structure(Darts::Apart, |item| match items.edge_of(item) {
            Some(edge) => self.0.colour(items.graph.edge(edge).label),
            None => self.0.colour(&items.graph.sorts()[item]),
        })
    }
}

impl PartialPushouts for WithRoles<'_> {
    fn surviving_part(&self, part: &Morphism, along: &Morphism) -> Result<Morphism, Error> {
        if part.codomain != along.domain {
            return Err(Error::Mismatch);
        }
        let [kept, left, whole] =
            [&part.domain, &along.domain, &along.codomain].map(|graph| self.items(graph));
        let rest = self
            .structure(&whole)
            .surviving(&kept.function(part, &left), &left.function(along, &whole));
        let places = rest.preimages();
        Ok(Morphism::subgraph(
            whole.graph,
            |node| places[node].is_some(),
            |edge| places[whole.forth[edge]].is_some(),
        ))
    }
}

impl FinalComplements for WithRoles<'_> {
    fn final_complement(
        &self,
        leg: &Morphism,
        matched: &Morphism,
        budget: &Budget,
    ) -> Result<Complement<Morphism>, Refusal<Obstacle>> {
        if leg.codomain != matched.domain {
            return Err(Error::Mismatch.into());
        }
        let [interface, left, host] =
            [leg.domain(), leg.codomain(), matched.codomain()].map(|graph| self.items(graph));
        let found = self.structure(&host).final_complement(
            [&self.structure(&interface), &self.structure(&left)],
            [
                &interface.function(leg, &left),
                &left.function(matched, &host),
            ],
            &Setting {
                equations: &self.0.equations,
                budget,
            },
            [&|item| left.name(item), &|item| host.name(item)],
        );
        let (copies, legs) = found.map_err(Refusal::Gluing)?;
        let Copied { origin, edges } = host.copied(&copies, &legs.inclusion, Naming::Primed)?;
        let interface = interface.morphism_into(&legs.interface, &origin.domain, &edges);
        Ok(Complement {
            interface: interface.ok_or(Error::NoMediator)?,
            inclusion: origin,
        })
    }
}

impl Pushouts for WithRoles<'_> {
    fn has_all_pushouts(&self) -> bool {
        true
    }

    fn pushout(&self, left: &Morphism, right: &Morphism) -> Result<Cospan<Morphism>, Error> {
        let glued = Hypergraphs.pushout(left, right)?;
        if self.0.are_plain() {
            return Ok(glued);
        }
        let collapse = self.0.collapse(glued.apex());
        Ok(Cospan {
            left: self.compose(&glued.left, &collapse)?,
            right: self.compose(&glued.right, &collapse)?,
        })
    }

    fn pushout_mediator(
        &self,
        from: &Cospan<Morphism>,
        to: &Cospan<Morphism>,
    ) -> Result<Morphism, Error> {
        Hypergraphs.pushout_mediator(from, to)
    }
}

impl Category for WithRoles<'_> {
    type Object = Hypergraph;
    type Morphism = Morphism;

    fn identity(&self, graph: &Hypergraph) -> Morphism {
        Hypergraphs.identity(graph)
    }

    fn compose(&self, first: &Morphism, second: &Morphism) -> Result<Morphism, Error> {
        Hypergraphs.compose(first, second)
    }

    fn is_in_m(&self, morphism: &Morphism) -> bool {
        Hypergraphs.is_in_m(morphism)
    }
}

impl Pullbacks for WithRoles<'_> {
    fn pullback(&self, left: &Morphism, right: &Morphism) -> Result<Span<Morphism>, Error> {
        Hypergraphs.pullback(left, right)
    }

    fn pullback_mediator(
        &self,
        limit: &Span<Morphism>,
        cone: &Span<Morphism>,
    ) -> Result<Morphism, Error> {
        Hypergraphs.pullback_mediator(limit, cone)
    }
}

impl Complements for WithRoles<'_> {
    type Violation = Violation;

    fn complement(
        &self,
        left: &Morphism,
        matched: &Morphism,
    ) -> Result<Complement<Morphism>, Refusal<Violation>> {
        Hypergraphs.complement(left, matched)
    }
}

impl Matching for WithRoles<'_> {
    fn for_each_morphism(
        &self,
        pattern: &Hypergraph,
        host: &Hypergraph,
        visit: Visitor<'_, Morphism>,
    ) -> ControlFlow<()> {
        Hypergraphs.for_each_morphism(pattern, host, visit)
    }

    fn for_each_match(
        &self,
        pattern: &Hypergraph,
        host: &Hypergraph,
        kind: MatchKind,
        visit: Visitor<'_, Morphism>,
    ) -> ControlFlow<()> {
        Hypergraphs.for_each_match(pattern, host, kind, visit)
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
        Hypergraphs.for_each_extension_within(along, matched, kind, budget, visit)
    }

    fn lift(&self, morphism: &Morphism, through: &Morphism) -> Option<Morphism> {
        Hypergraphs.lift(morphism, through)
    }

    fn inverse(&self, morphism: &Morphism) -> Option<Morphism> {
        Hypergraphs.inverse(morphism)
    }
}
