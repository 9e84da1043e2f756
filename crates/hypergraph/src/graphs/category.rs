//! The category of hypergraphs: limits and colimits, taken on nodes and on edges separately.

use dpo_category::finite::{Function, Structure};
use dpo_category::{
    Category, Complement, Complements, Cospan, Error, Initial, Pullbacks, Pushouts, Refusal, Span,
};
use itertools::Itertools;

use super::structures::{Copied, Darts, Items, Naming};
use super::{Hypergraph, Morphism};

/// The category of hypergraphs, with M the injective morphisms. Every construction preserves well-typedness, so it
/// serves for each [`Signature`](crate::Signature).
#[derive(Clone, Copy, Debug, Default)]
pub struct Hypergraphs;

/// A failure of the gluing condition (Plump 1993, 3.2).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// The contact condition fails.
    #[error("edge {edge} of the host would dangle from its deleted node {node}")]
    Dangling {
        /// A node of the host that the rule deletes.
        node: usize,
        /// An edge at that node that the rule does not delete.
        edge: usize,
    },
    /// These two nodes of the left side have one image, and the first is deleted.
    #[error("node {0} of the left side is deleted, and has the same image as node {1}")]
    IdentifiedNodes(usize, usize),
    /// These two edges of the left side have one image, and the first is deleted.
    #[error("edge {0} of the left side is deleted, and has the same image as edge {1}")]
    IdentifiedEdges(usize, usize),
}

/// The two legs into the graph that jointly surjective maps of nodes and of edges cover.
pub(super) fn cover(
    feet: [&Hypergraph; 2],
    nodes: Cospan<Function>,
    edges: Cospan<Function>,
) -> Cospan<Morphism> {
    let apex = Hypergraph::image([
        (feet[0], &nodes.left, &edges.left),
        (feet[1], &nodes.right, &edges.right),
    ]);
    Cospan {
        left: Morphism::unchecked(feet[0], &apex, nodes.left, edges.left),
        right: Morphism::unchecked(feet[1], &apex, nodes.right, edges.right),
    }
}

impl Category for Hypergraphs {
    type Object = Hypergraph;
    type Morphism = Morphism;

    fn identity(&self, graph: &Hypergraph) -> Morphism {
        Morphism::unchecked(
            graph,
            graph,
            Function::identity(graph.node_count()),
            Function::identity(graph.edge_count()),
        )
    }

    fn compose(&self, f: &Morphism, g: &Morphism) -> Result<Morphism, Error> {
        if f.codomain != g.domain {
            return Err(Error::Mismatch);
        }
        Ok(Morphism::unchecked(
            &f.domain,
            &g.codomain,
            f.nodes.then(&g.nodes)?,
            f.edges.then(&g.edges)?,
        ))
    }

    fn is_in_m(&self, f: &Morphism) -> bool {
        f.nodes.is_injective() && f.edges.is_injective()
    }
}

impl Pushouts for Hypergraphs {
    fn has_all_pushouts(&self) -> bool {
        true
    }

    fn pushout(&self, f: &Morphism, g: &Morphism) -> Result<Cospan<Morphism>, Error> {
        Span::check(f, g)?;
        let nodes = Function::pushout(&f.nodes, &g.nodes)?;
        let edges = Function::pushout(&f.edges, &g.edges)?;
        Ok(cover([&f.codomain, &g.codomain], nodes, edges))
    }

    fn pushout_mediator(
        &self,
        from: &Cospan<Morphism>,
        to: &Cospan<Morphism>,
    ) -> Result<Morphism, Error> {
        from.check_feet(to)?;
        let part = |of: fn(&Morphism) -> &Function| {
            Function::pushout_mediator(
                [&from.left, &from.right].map(of),
                [&to.left, &to.right].map(of),
            )
        };
        Ok(Morphism::unchecked(
            from.apex(),
            to.apex(),
            part(Morphism::nodes)?,
            part(Morphism::edges)?,
        ))
    }
}

impl Complements for Hypergraphs {
    type Violation = Violation;

    fn complement(
        &self,
        left: &Morphism,
        matched: &Morphism,
    ) -> Result<Complement<Morphism>, Refusal<Violation>> {
        if left.codomain != matched.domain {
            return Err(Error::Mismatch.into());
        }
        if !self.is_in_m(left) {
            return Err(Error::NotInM.into());
        }
        if let Some((deleted, other)) = Function::identification(&left.nodes, &matched.nodes) {
            return Err(Refusal::Gluing(Violation::IdentifiedNodes(deleted, other)));
        }
        if let Some((deleted, other)) = Function::identification(&left.edges, &matched.edges) {
            return Err(Refusal::Gluing(Violation::IdentifiedEdges(deleted, other)));
        }
        let nodes = Function::complement(&left.nodes, &matched.nodes)?;
        let edges = Function::complement(&left.edges, &matched.edges)?;
        let host = &matched.codomain;
        let kept = nodes.inclusion.preimages();
        for &edge in edges.inclusion.images() {
            if let Some(&node) = host
                .edge(edge)
                .nodes
                .iter()
                .find(|&&node| kept[node].is_none())
            {
                return Err(Refusal::Gluing(Violation::Dangling { node, edge }));
            }
        }
        let inclusion = Morphism::inclusion(host, nodes.inclusion, edges.inclusion);
        let interface = Morphism::unchecked(
            &left.domain,
            &inclusion.domain,
            nodes.interface,
            edges.interface,
        );
        Ok(Complement {
            interface,
            inclusion,
        })
    }
}

impl Pullbacks for Hypergraphs {
    /// The pairs of items with one image. Two symmetric edges over a loop pair in two ways, so it is darts that are paired.
    fn pullback(&self, f: &Morphism, g: &Morphism) -> Result<Span<Morphism>, Error> {
        Cospan::check(f, g)?;
        let [one, other, base] = [&f.domain, &g.domain, &f.codomain].map(Items::new);
        let legs = Function::pullback(&one.function(f, &base), &other.function(g, &base))?;
        let feet = [&one, &other].map(|foot| foot.structure(Darts::Apart, |_| 0));
        let pairs = Structure::pairs(feet.each_ref(), &legs)?;
        let Copied { origin, edges } = one.copied(&pairs, &legs.left, Naming::Fresh)?;
        let apex = &origin.domain;
        let nodes = legs.right.images()[..apex.node_count()].to_vec();
        let made = edges.iter().positions(Option::is_some);
        let edges = made.filter_map(|pair| other.edges[legs.right[pair]]);
        let nodes = Function::new(nodes, g.domain.node_count()).ok_or(Error::Mismatch)?;
        let edges = Function::new(edges.collect(), g.domain.edge_count()).ok_or(Error::Mismatch)?;
        Ok(Span {
            right: Morphism::unchecked(apex, &g.domain, nodes, edges),
            left: origin,
        })
    }

    fn pullback_mediator(
        &self,
        limit: &Span<Morphism>,
        cone: &Span<Morphism>,
    ) -> Result<Morphism, Error> {
        limit.check_feet(cone)?;
        let feet = [&limit.left.codomain, &limit.right.codomain].map(Items::new);
        let [from, to] = [cone.apex(), limit.apex()].map(Items::new);
        let legs = |apex: &Items<'_>, span: &Span<Morphism>| {
            [
                apex.function(&span.left, &feet[0]),
                apex.function(&span.right, &feet[1]),
            ]
        };
        let found =
            Function::pullback_mediator(legs(&to, limit).each_ref(), legs(&from, cone).each_ref())?;
        from.morphism(&found, &to).ok_or(Error::NoMediator)
    }
}

impl Initial for Hypergraphs {
    fn initial_morphism(&self, graph: &Hypergraph) -> Morphism {
        Morphism::subgraph(graph, |_| false, |_| false)
    }
}
