//! The ways in which a graph and its unknown context can together hold a pattern.

use dpo_category::{MatchKind, Morphism as _};
use dpo_hypergraph::{Edge, GraphBuilder, Hypergraph, Morphism, Name};
use itertools::Itertools;

const MOST_CONTEXTS: usize = 5000;

/// Some items of the context.
pub(super) struct Context {
    /// The occurrence of the pattern in the graph with these items added.
    pub(super) found: Morphism,
    /// The inclusion of the peak into itself with these items added.
    pub(super) peak: Morphism,
}

pub(crate) fn builder_with(graph: &Hypergraph) -> GraphBuilder {
    let mut builder = Hypergraph::builder();
    for sort in graph.sorts() {
        builder.add_node(sort.clone());
    }
    for edge in graph.edges() {
        builder.copy_edge(edge, |node| node);
    }
    builder
}

/// `graph` with more nodes, and with edges whose nodes `rename` places. `None` if it places some node nowhere.
fn widened(
    graph: &Hypergraph,
    sorts: &[Name],
    edges: &[Edge<'_>],
    rename: impl Fn(usize) -> Option<usize>,
) -> Option<Hypergraph> {
    let mut builder = builder_with(graph);
    for sort in sorts {
        builder.add_node(sort.clone());
    }
    for edge in edges {
        let nodes: Vec<usize> = edge
            .nodes
            .iter()
            .map(|&node| rename(node))
            .collect::<Option<_>>()?;
        builder.copy_edge_to(*edge, nodes);
    }
    builder.build().ok()
}

/// Each way to continue `given` to `count` images. An image from `inside` on is outside, where new ones come in order.
/// `fits` tells whether an item may have an old image after these earlier ones. `None` if they are too many.
fn placements(
    given: &[usize],
    count: usize,
    inside: usize,
    kind: MatchKind,
    fits: impl Fn(&[usize], usize) -> bool,
) -> Option<Vec<Vec<usize>>> {
    let mut all = vec![given.to_vec()];
    for _ in given.len()..count {
        let mut longer = Vec::new();
        for images in &all {
            let fresh = images
                .iter()
                .map(|image| image + 1)
                .fold(inside, usize::max);
            let old = (0..fresh).filter(|image| {
                (kind == MatchKind::Any || !images.contains(image)) && fits(images, *image)
            });
            longer.extend(
                old.chain([fresh])
                    .map(|image| [&images[..], &[image]].concat()),
            );
        }
        if longer.len() > MOST_CONTEXTS {
            return None;
        }
        all = longer;
    }
    Some(all)
}

/// All contexts in which `matched` extends along the inclusion `along`. `origins` gives the node of `peak` for each
/// node that the context can be attached to. `None` if they are too many.
pub(super) fn contexts(
    along: &Morphism,
    matched: &Morphism,
    origins: &[Option<usize>],
    peak: &Hypergraph,
    kind: MatchKind,
) -> Option<Vec<Context>> {
    let pattern = along.codomain();
    let graph = matched.codomain();
    let inside = graph.node_count();
    let sort_at = |images: &[usize], image: usize| match images.iter().position(|&own| own == image)
    {
        Some(node) => &pattern.sorts()[node],
        None => &graph.sorts()[image],
    };
    let has_sort =
        |images: &[usize], image: usize| *sort_at(images, image) == pattern.sorts()[images.len()];
    let mut all = Vec::new();
    for nodes in placements(
        matched.nodes().images(),
        pattern.node_count(),
        inside,
        kind,
        has_sort,
    )? {
        let sorts = nodes
            .iter()
            .filter(|&&image| image >= inside)
            .unique()
            .map(|&image| sort_at(&nodes, image).clone())
            .collect_vec();
        let is_copy = |images: &[usize], image: usize| {
            let own = pattern.edge(images.len());
            let place = |node: usize| nodes[node];
            match images.iter().position(|&earlier| earlier == image) {
                Some(earlier) => {
                    let mut other = pattern.edge(earlier);
                    let placed = other.renamed(place);
                    other.nodes = &placed;
                    own.maps_to(other, place)
                }
                None => own.maps_to(graph.edge(image), place),
            }
        };
        for edges in placements(
            matched.edges().images(),
            pattern.edge_count(),
            graph.edge_count(),
            kind,
            is_copy,
        )? {
            let outside = (0..edges.len())
                .filter(|&edge| edges[edge] >= graph.edge_count())
                .unique_by(|&edge| edges[edge]);
            let outside = outside.map(|edge| pattern.edge(edge)).collect_vec();
            let at_peak = |node: usize| {
                origins
                    .get(nodes[node])
                    .copied()
                    .unwrap_or_else(|| Some(nodes[node] - inside + peak.node_count()))
            };
            let Some(earlier) = widened(peak, &sorts, &outside, at_peak) else {
                continue;
            };
            let later = widened(graph, &sorts, &outside, |node| Some(nodes[node]))?;
            all.push(Context {
                found: Morphism::new(pattern, &later, nodes.clone(), edges).ok()?,
                peak: Morphism::new(
                    peak,
                    &earlier,
                    (0..peak.node_count()).collect(),
                    (0..peak.edge_count()).collect(),
                )
                .ok()?,
            });
        }
        if all.len() > MOST_CONTEXTS {
            return None;
        }
    }
    Some(all)
}
