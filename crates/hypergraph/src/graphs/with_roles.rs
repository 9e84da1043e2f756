//! The category in which a grammar's steps are made: hypergraphs that heed the roles of labels.

use std::ops::ControlFlow;

use dpo_category::approaches::{FinalComplements, Obstacle, PartialPushouts};
use dpo_category::finite::{Function, Setting, Structure};
use dpo_category::{
    Budget, Category, Complement, Complements, Cospan, Error, Limit, MatchKind, Matching,
    Morphism as _, Pullbacks, Pushouts, Refusal, Span, Visitor,
};
use itertools::Itertools;

use super::{Hypergraph, Hypergraphs, Morphism, Role, Roles, Violation};

/// The category of a [signature](super::Signature::category).
#[derive(Clone, Copy)]
pub struct WithRoles<'a>(pub(crate) &'a Roles);

/// A graph as a structure: its nodes, each with the links of its body, and then its other edges.
struct Items<'a> {
    graph: &'a Hypergraph,
    structure: Structure,
    /// For each edge, the item that it is, or is the body of.
    of_edge: Vec<usize>,
    /// The inverse of that.
    edges: Vec<Option<usize>>,
}

impl<'a> Items<'a> {
    fn new(graph: &'a Hypergraph, roles: &Roles) -> Self {
        let mut edges = vec![None; graph.node_count()];
        let mut of_edge = Vec::new();
        for (index, edge) in graph.edges().enumerate() {
            if roles.of(edge.label) == Role::Body {
                edges[edge.nodes[0]] = Some(index);
                of_edge.push(edge.nodes[0]);
            } else {
                of_edge.push(edges.len());
                edges.push(Some(index));
            }
        }
        let mut structure = Structure::default();
        for (item, edge) in edges.iter().enumerate() {
            let nodes = edge
                .map_or(&[][..], |edge| graph.edge(edge).nodes)
                .iter()
                .copied();
            match (graph.sorts().get(item), edge) {
                (None, Some(edge)) => structure.push(roles.colour(graph.edge(*edge).label), nodes),
                _ => structure.push(roles.colour(&graph.sorts()[item]), nodes.skip(1)),
            }
        }
        Self {
            graph,
            structure,
            of_edge,
            edges,
        }
    }

    fn function(&self, morphism: &Morphism, to: &Self) -> Result<Function, Error> {
        let edges = self.edges[self.graph.node_count()..].iter().flatten();
        let images = edges.map(|&edge| to.of_edge[morphism.edges[edge]]);
        let all = morphism.nodes.images().iter().copied().chain(images);
        Function::new(all.collect(), to.structure.len()).ok_or(Error::Mismatch)
    }

    fn morphism(&self, function: &Function, to: &Self) -> Result<Morphism, Error> {
        let nodes = function.images()[..self.graph.node_count()].to_vec();
        let edges: Option<Vec<usize>> = self
            .of_edge
            .iter()
            .map(|&item| to.edges[function[item]])
            .collect();
        Morphism::new(self.graph, to.graph, nodes, edges.ok_or(Error::NoMediator)?)
            .map_err(|_| Error::NoMediator)
    }

    /// The graph of `copies`, each of which is like the item that `origins` gives. The nodes come first.
    fn copied(&self, copies: &Structure, origins: &Function) -> Hypergraph {
        let mut builder = Hypergraph::builder();
        let nodes = origins
            .images()
            .partition_point(|&item| item < self.graph.node_count());
        let mut named = vec![false; self.graph.node_count()];
        for &node in &origins.images()[..nodes] {
            let name = self.graph.node_name(node);
            let prime = if std::mem::replace(&mut named[node], true) {
                "'"
            } else {
                ""
            };
            builder.push_node(&format!("{name}{prime}"), self.graph.sorts()[node].clone());
        }
        for (copy, &item) in origins.images().iter().enumerate() {
            if let Some(edge) = self.edges[item] {
                let own = (copy < nodes).then_some(copy);
                let ends = own
                    .into_iter()
                    .chain(copies.links(copy).iter().copied())
                    .collect_vec();
                builder.copy_edge(self.graph.edge(edge), |place, _| ends[place]);
            }
        }
        builder.finish()
    }

    fn name(&self, item: usize) -> String {
        match self.edges[item] {
            Some(edge) if item >= self.graph.node_count() => self.graph.show_edge(edge),
            _ => self.graph.node_name(item).into(),
        }
    }
}

impl PartialPushouts for WithRoles<'_> {
    fn surviving_part(&self, part: &Morphism, along: &Morphism) -> Result<Morphism, Error> {
        if part.codomain != along.domain {
            return Err(Error::Mismatch);
        }
        let [kept, left, whole] =
            [&part.domain, &along.domain, &along.codomain].map(|graph| Items::new(graph, self.0));
        let rest = whole
            .structure
            .surviving(&kept.function(part, &left)?, &left.function(along, &whole)?);
        let places = rest.preimages();
        Ok(Morphism::subgraph(
            whole.graph,
            |node| places[node].is_some(),
            |edge| places[whole.of_edge[edge]].is_some(),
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
        let [interface, left, host] = [leg.domain(), leg.codomain(), matched.codomain()]
            .map(|graph| Items::new(graph, self.0));
        let found = host.structure.final_complement(
            [&interface.structure, &left.structure],
            [
                &interface.function(leg, &left)?,
                &left.function(matched, &host)?,
            ],
            &Setting {
                equations: &self.0.equations,
                budget,
            },
            [&|item| left.name(item), &|item| host.name(item)],
        );
        let (copies, legs) = found.map_err(Refusal::Gluing)?;
        let graph = host.copied(&copies, &legs.inclusion);
        let context = Items::new(&graph, self.0);
        Ok(Complement {
            interface: interface.morphism(&legs.interface, &context)?,
            inclusion: context.morphism(&legs.inclusion, &host)?,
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
