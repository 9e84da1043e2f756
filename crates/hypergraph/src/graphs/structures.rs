//! A graph as a structure: its nodes, then edges that link to them.

use super::{Hypergraph, Morphism};
use dpo_category::finite::{Function, Structure};
use rustc_hash::FxHashMap;

pub(super) fn structures(graphs: [&Hypergraph; 2]) -> [Structure; 2] {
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
            structure.push(
                colour((edge.label, Some(shape))),
                edge.nodes.iter().copied(),
            );
        }
        structure
    })
}

pub(super) fn sizes(graph: &Hypergraph) -> [usize; 2] {
    [graph.node_count(), graph.edge_count()]
}

pub(super) fn items(morphism: &Morphism) -> Function {
    Function::sum([&morphism.nodes, &morphism.edges])
}

/// The inverse of [`items`].
pub(super) fn from_items(
    [domain, codomain]: [&Hypergraph; 2],
    items: &Function,
) -> Option<Morphism> {
    let [nodes, edges] = items
        .summands(&sizes(domain), &sizes(codomain))?
        .try_into()
        .ok()?;
    Some(Morphism::unchecked(domain, codomain, nodes, edges))
}
