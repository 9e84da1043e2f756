//! The category of hypergraphs: limits and colimits, taken on nodes and on edges separately.

use dpo_category::finite::{Function, Structure};
use dpo_category::squares::InitialPushouts;
use dpo_category::{
    Category, Complement, Complements, Cospan, Error, Initial, Pullbacks, Pushouts, Refusal, Span,
};
use itertools::Itertools;

use super::structures::{Copied, Darts, Items, Naming};
use super::{Hypergraph, Morphism, Name};

/// The category of hypergraphs, with M the injective morphisms. Every construction preserves well-typedness, so it
/// serves for each signature without subsorts and simple labels. [`GraphsOver`](super::GraphsOver) serves for all.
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
    /// This node of the left side is deleted, and its image has a more special sort. No pushout would give that sort back.
    #[error("node {0} of the left side is deleted, and its image has a more special sort")]
    Specialised(usize),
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

/// The pushout, in which each node has the sort of its first preimage.
pub(super) fn glued(f: &Morphism, g: &Morphism) -> Result<Cospan<Morphism>, Error> {
    Span::check(f, g)?;
    let nodes = Function::pushout(&f.nodes, &g.nodes)?;
    let edges = Function::pushout(&f.edges, &g.edges)?;
    Ok(cover([&f.codomain, &g.codomain], nodes, edges))
}

/// The pullback: the pairs of items with one image, each with the sort of its first part. Two symmetric edges over a loop
/// pair in two ways, so it is darts that are paired.
pub(super) fn paired(f: &Morphism, g: &Morphism) -> Result<Span<Morphism>, Error> {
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

/// `legs` into the same graph with other sorts.
pub(super) fn with_apex_sorts(legs: &Cospan<Morphism>, sorts: Vec<Name>) -> Cospan<Morphism> {
    let apex = legs.apex().with_sorts(sorts);
    let [left, right] = [&legs.left, &legs.right].map(|leg| Morphism {
        codomain: apex.clone(),
        ..leg.clone()
    });
    Cospan { left, right }
}

/// Which of two morphisms tells the sorts of their pushout or pullback.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Either,
    Left,
    Right,
}

impl Hypergraphs {
    /// The steps of a grammar with subsorts hold morphisms that make sorts more special. Beside one in M, such a
    /// morphism decides the sorts alone, so no signature is needed.
    fn sorts_from(self, f: &Morphism, g: &Morphism) -> Result<Side, Error> {
        match (f.keeps_sorts(), g.keeps_sorts()) {
            (true, true) => Ok(Side::Either),
            (false, true) if g.is_injective() => Ok(Side::Left),
            (true, false) if f.is_injective() => Ok(Side::Right),
            _ => Err(Error::Undefined(
                "these morphisms make sorts more special, so they need the category of their signature".into(),
            )),
        }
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
        f.is_injective() && f.keeps_sorts()
    }
}

impl Pushouts for Hypergraphs {
    fn has_all_pushouts(&self) -> bool {
        true
    }

    fn pushout(&self, f: &Morphism, g: &Morphism) -> Result<Cospan<Morphism>, Error> {
        let legs = glued(f, g)?;
        let leg = match self.sorts_from(f, g)? {
            Side::Either => return Ok(legs),
            Side::Left => &legs.left,
            Side::Right => &legs.right,
        };
        let mut sorts = legs.apex().sorts().to_vec();
        for (&image, sort) in leg.nodes.images().iter().zip(leg.domain.sorts()) {
            sorts[image] = sort.clone();
        }
        Ok(with_apex_sorts(&legs, sorts))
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
        let origins = left.nodes.preimages();
        let mut deleted = origins.iter().positions(Option::is_none);
        let sort_of_image = |node: usize| &matched.codomain.sorts()[matched.nodes[node]];
        if let Some(node) =
            deleted.find(|&node| *sort_of_image(node) != matched.domain.sorts()[node])
        {
            return Err(Refusal::Gluing(Violation::Specialised(node)));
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
    fn pullback(&self, f: &Morphism, g: &Morphism) -> Result<Span<Morphism>, Error> {
        if self.sorts_from(f, g)? != Side::Right {
            return paired(f, g);
        }
        let Span { left, right } = paired(g, f)?;
        Ok(Span {
            left: right,
            right: left,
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

impl InitialPushouts for Hypergraphs {
    fn gluing_points(&self, matched: &Morphism) -> Result<Morphism, Error> {
        let [pattern, host] = [&matched.domain, &matched.codomain];
        let [from, to] = [pattern, host].map(Items::new);
        let [own, whole] = [&from, &to].map(|items| items.structure(Darts::Linked, |_| 0));
        let points = own.gluing_points(&from.function(matched, &to), &whole, |_| false);
        let origins = points.preimages();
        let is_kept = |item: usize| origins[item].is_some();
        Ok(Morphism::subgraph(pattern, is_kept, |edge| {
            is_kept(from.forth[edge])
        }))
    }
}
