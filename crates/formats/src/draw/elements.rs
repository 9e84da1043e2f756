//! What is drawn for a graph of the engine: the graph itself, or over a schema its elements.

use dpo_hypergraph::{Hypergraph, Morphism};
use dpo_presheaf::Encoding;
use itertools::Itertools;

/// The morphism between the graphs that are drawn for the two ends of `morphism`.
pub(super) fn drawn(morphism: &Morphism, encoding: Option<&Encoding>) -> Option<Morphism> {
    encoding.map_or_else(|| Some(morphism.clone()), |own| own.picture(morphism))
}

/// A key for each node of `drawn`, which is drawn for `graph`. It is the node's name. An element that is no node of
/// `graph` has no lasting name, so it is known by its sort and its images.
pub(super) fn keys(drawn: &Hypergraph, graph: &Hypergraph) -> Vec<String> {
    let arrows = drawn.edges().filter_map(|edge| edge.passages().next());
    let images = arrows.into_group_map();
    let key = |node: usize| {
        if node < graph.node_count() {
            return format!("{:?}", graph.node_name(node));
        }
        let images = images.get(&node).into_iter().flatten();
        let names = images.map(|&image| drawn.node_name(image)).collect_vec();
        format!("{}{names:?}", drawn.sorts()[node])
    };
    (0..drawn.node_count()).map(key).collect()
}
