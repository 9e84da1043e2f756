//! Hypergraphs, item by item.

use dpo_category::Morphism as _;
use dpo_category::figure::{Description, Item, Shape};
use dpo_hypergraph::{Edge, GraphsOver, Hypergraph, Hypergraphs, Morphism};
use itertools::Itertools;

use crate::Describe;

/// `item` with a link to each of `nodes`. Several are numbered from 1.
fn with_links(mut item: Item, name: &str, nodes: &[usize]) -> Item {
    for (number, &node) in (1..).zip(nodes) {
        item = match nodes {
            [_] => item.with_link(name, node),
            _ => item.with_link(format!("{name}{number}"), node),
        };
    }
    item
}

fn edge_item(number: usize, edge: Edge<'_>) -> Item {
    let item = Item::new(format!("e{number}")).with_label(match edge.values {
        [] => edge.label.to_string(),
        values => format!("{}[{}]", edge.label, values.iter().format(", ")),
    });
    if edge.is_symmetric {
        return with_links(item, "end", edge.nodes).with_shape(Shape::Line);
    }
    let item = with_links(
        with_links(item, "source", edge.sources),
        "target",
        edge.targets,
    );
    match (edge.sources, edge.targets) {
        ([_], [_]) => item.with_shape(Shape::Arrow),
        _ => item,
    }
}

impl Describe for Hypergraphs {
    fn describe(&self, graph: &Hypergraph) -> Description {
        let sorts = graph.sorts().iter().enumerate();
        let nodes =
            sorts.map(|(node, sort)| Item::new(format!("v{node}")).with_label(sort.to_string()));
        let edges = graph
            .edges()
            .enumerate()
            .map(|(number, edge)| edge_item(number, edge));
        nodes.chain(edges).collect()
    }

    fn images(&self, morphism: &Morphism) -> Vec<usize> {
        let first_edge = morphism.codomain().node_count();
        let edges = morphism
            .edges()
            .images()
            .iter()
            .map(|edge| first_edge + edge);
        morphism
            .nodes()
            .images()
            .iter()
            .copied()
            .chain(edges)
            .collect()
    }
}

impl Describe for GraphsOver<'_> {
    fn describe(&self, graph: &Hypergraph) -> Description {
        Hypergraphs.describe(graph)
    }

    fn images(&self, morphism: &Morphism) -> Vec<usize> {
        Hypergraphs.images(morphism)
    }
}
