//! Matching and overlaps in the category of hypergraphs. A graph is a structure of nodes, then edges that link to them.

use std::ops::ControlFlow;

use dpo_category::finite::{Function, Structure};
use dpo_category::{Category, Cospan, MatchKind, Matching, Morphism as _, Overlaps, Visitor};
use rustc_hash::FxHashMap;

use super::category::cover;
use super::{Hypergraph, Hypergraphs, Morphism};

fn structures(graphs: [&Hypergraph; 2]) -> [Structure; 2] {
    let mut colours = FxHashMap::default();
    graphs.map(|graph| {
        let mut colour = |key| {
            let next = colours.len();
            *colours.entry(key).or_insert(next)
        };
        let mut structure = Structure::default();
        for sort in graph.sorts() {
            structure.push(colour((sort, None)), []);
        }
        for edge in graph.edges() {
            let shape = (edge.values, edge.sources.len(), edge.nodes.len());
            structure.push(colour((edge.label, Some(shape))), edge.nodes.iter().copied());
        }
        structure
    })
}

fn items(morphism: &Morphism) -> Function {
    Function::sum([&morphism.nodes, &morphism.edges])
}

fn search(
    [pattern, host]: [&Hypergraph; 2],
    given: impl IntoIterator<Item = (usize, usize)>,
    kind: MatchKind,
    visit: Visitor<'_, Morphism>,
) -> ControlFlow<()> {
    let [from, to] = structures([pattern, host]);
    let (nodes, host_nodes) = (pattern.node_count(), host.node_count());
    from.for_each_morphism(&to, given, kind, &mut |found| {
        let edges = found.restrict(nodes..*found.domain(), host_nodes..*found.codomain());
        let maps = found.restrict(0..nodes, 0..host_nodes).zip(edges);
        maps.map_or(ControlFlow::Continue(()), |(nodes, edges)| visit(Morphism::unchecked(pattern, host, nodes, edges)))
    })
}

impl Matching for Hypergraphs {
    fn for_each_morphism(
        &self,
        pattern: &Hypergraph,
        host: &Hypergraph,
        visit: Visitor<'_, Morphism>,
    ) -> ControlFlow<()> {
        search([pattern, host], [], MatchKind::Any, visit)
    }

    fn for_each_match(
        &self,
        pattern: &Hypergraph,
        host: &Hypergraph,
        kind: MatchKind,
        visit: Visitor<'_, Morphism>,
    ) -> ControlFlow<()> {
        search([pattern, host], [], kind, visit)
    }

    fn for_each_extension(
        &self,
        along: &Morphism,
        matched: &Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Morphism>,
    ) -> ControlFlow<()> {
        if along.domain != matched.domain {
            return ControlFlow::Continue(());
        }
        let (from, to) = (items(along), items(matched));
        let given = from.images().iter().copied().zip(to.images().iter().copied());
        search([&along.codomain, &matched.codomain], given, kind, visit)
    }

    fn lift(&self, f: &Morphism, through: &Morphism) -> Option<Morphism> {
        (f.codomain == through.codomain && self.is_in_m(through)).then_some(())?;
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

/// Separates the classes of an overlap into those of nodes and those of edges.
fn separate(classes: &Cospan<Function>, graphs: [&Hypergraph; 2]) -> Option<[Cospan<Function>; 2]> {
    let legs = [&classes.left, &classes.right];
    let mut is_node = vec![false; *classes.apex()];
    for (leg, graph) in legs.into_iter().zip(graphs) {
        leg.images()[..graph.node_count()].iter().for_each(|&class| is_node[class] = true);
    }
    let part = |nodes: bool| {
        let chosen = Function::subset(is_node.len(), |class| is_node[class] == nodes);
        let leg = |side: usize| {
            let middle = graphs[side].node_count();
            let domain = if nodes { 0..middle } else { middle..*legs[side].domain() };
            legs[side].restrict(domain, 0..is_node.len())?.lift(&chosen)
        };
        Some(Cospan { left: leg(0)?, right: leg(1)? })
    };
    Some([part(true)?, part(false)?])
}

impl Overlaps for Hypergraphs {
    fn for_each_overlap(
        &self,
        left: &Morphism,
        right: &Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Morphism>>,
    ) -> ControlFlow<()> {
        let graphs = [&left.codomain, &right.codomain];
        let [one, other] = structures(graphs);
        Structure::for_each_overlap([(&one, &items(left)), (&other, &items(right))], kind, &mut |classes| {
            separate(&classes, graphs)
                .map_or(ControlFlow::Continue(()), |[nodes, edges]| visit(cover(graphs, nodes, edges)))
        })
    }

    /// The nodes.
    fn boundary(&self, graph: &Hypergraph) -> Morphism {
        Morphism::subgraph(graph, |_| true, |_| false)
    }
}
