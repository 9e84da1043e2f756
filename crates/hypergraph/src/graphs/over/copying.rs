//! Deleting in context, and cloning. An element of a schema goes, or is copied, with its images.

use dpo_category::approaches::{FinalComplements, Obstacle, PartialPushouts};
use dpo_category::finite::{Setting, Structure};
use dpo_category::{Budget, Category, Complement, Error, Morphism as _, Refusal};
use itertools::Itertools;

use super::GraphsOver;
use crate::graphs::structures::{Copied, Darts, Items, Naming};
use crate::{Hypergraph, Morphism, Name};

impl GraphsOver<'_> {
    fn items<'g>(&self, graph: &'g Hypergraph) -> Items<'g> {
        Items::with_bodies(graph, &self.signature.roles)
    }

    /// The structure for copying, in the colours by which the equations know its items.
    fn structure(&self, items: &Items<'_>) -> Structure {
        items.structure(Darts::Apart, |item| match items.edge_of(item) {
            Some(edge) => self.signature.roles.colour(items.graph.edge(edge).label),
            None => self.signature.roles.colour(&items.graph.sorts()[item]),
        })
    }
}

impl PartialPushouts for GraphsOver<'_> {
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

impl FinalComplements for GraphsOver<'_> {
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
                equations: &self.signature.roles.equations,
                budget,
            },
            [&|item| left.name(item), &|item| host.name(item)],
        );
        let (copies, legs) = found.map_err(Refusal::Gluing)?;
        let Copied { origin, edges } = host.copied(&copies, &legs.inclusion, Naming::Primed)?;
        let interface = interface.morphism_into(&legs.interface, &origin.domain, &edges);
        let context = Complement {
            interface: interface.ok_or(Error::NoMediator)?,
            inclusion: origin,
        };
        if leg.keeps_sorts() {
            return Ok(context);
        }
        self.generalised(leg, context)
    }
}

impl GraphsOver<'_> {
    /// `context` is the final complement but for its sorts, which are the host's. Where `leg` makes a sort more special,
    /// the step makes it more general, and the node loses the edges that need the special one.
    fn generalised(
        &self,
        leg: &Morphism,
        context: Complement<Morphism>,
    ) -> Result<Complement<Morphism>, Refusal<Obstacle>> {
        let mut twins = vec![Vec::new(); context.inclusion.domain.node_count()];
        for (twin, &copy) in context.interface.nodes.images().iter().enumerate() {
            twins[copy].push(twin);
        }
        let both = context.inclusion.domain.sorts().iter().zip(&twins);
        let sorts = both.map(|(sort, twins)| self.sort_of_copy(sort, twins, leg));
        let graph = context.inclusion.domain.with_sorts(sorts.try_collect()?);
        let typed = self.well_typed_part(&graph);
        let interface = Morphism {
            codomain: graph.clone(),
            ..context.interface
        };
        let inclusion = Morphism {
            domain: graph,
            ..context.inclusion
        };
        Ok(Complement {
            interface: interface.lifted(&typed).ok_or(Error::NoMediator)?,
            inclusion: self.compose(&typed, &inclusion)?,
        })
    }

    /// The most special sort for a copy of a node of `host_sort` under which the pullback gives each of `twins`, the
    /// nodes of `K` that go to the copy, its own sort.
    fn sort_of_copy(
        &self,
        host_sort: &Name,
        twins: &[usize],
        leg: &Morphism,
    ) -> Result<Name, Refusal<Obstacle>> {
        let subsorts = self.subsorts();
        let wanted = |twin: usize| &leg.domain.sorts()[twin];
        let pulled_back = |twin: usize, sort: &Name| {
            subsorts
                .join(&leg.codomain.sorts()[leg.nodes[twin]], sort)
                .cloned()
        };
        let is_general_enough = |sort: &Name| {
            let mut all = twins.iter();
            all.all(|&twin| {
                pulled_back(twin, sort).is_some_and(|own| subsorts.is_within(wanted(twin), &own))
            })
        };
        let sort = subsorts
            .least_above(host_sort, is_general_enough)
            .ok_or_else(|| {
                Error::Undefined(format!(
                    "no sort is the most special one for a copy of a `{host_sort}`"
                ))
            })?;
        let misfit = |twin: &usize| pulled_back(*twin, sort).as_ref() != Some(wanted(*twin));
        let Some(twin) = twins.iter().copied().find(misfit) else {
            return Ok(sort.clone());
        };
        let other = twins.iter().copied().find(|&other| other != twin);
        let [one, other] =
            [twin, other.unwrap_or(twin)].map(|own| leg.codomain.node_name(leg.nodes[own]).into());
        Err(Refusal::Gluing(Obstacle::Conflict(one, other)))
    }
}
