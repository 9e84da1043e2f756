//! The graphs of a derivation, one picture for each.

use dpo_category::Morphism as _;
use dpo_hypergraph::{Expr, Hypergraph, Item, Morphism};
use dpo_presheaf::Encoding;
use itertools::Itertools;

use super::Picture;
use super::elements::{drawn, keys};
use super::picture::names;
use super::sketch::{Sketch, Style, Texts, Tone};
use super::tones::Tones;

/// Whether `item` describes the edge with this index.
fn describes(item: &Item, graph: &Hypergraph, index: usize) -> bool {
    let edge = graph.edge(index);
    let ends = || edge.nodes.iter().map(|&node| graph.node_name(node));
    let named = || item.nodes().map(|name| &**name);
    let values = edge.values.iter().cloned().map(Expr::Value).collect_vec();
    item.ends
        .as_ref()
        .is_some_and(|[sources, _]| sources.len() == edge.sources.len())
        && item.name == *edge.label
        && item.values == values
        && (ends().eq(named()) || edge.is_symmetric && ends().rev().eq(named()))
}

/// The part of `graph` that `items` name. Of parallel edges it has as many as they list.
fn part(graph: &Hypergraph, items: &[Item]) -> Morphism {
    let mut edges = Vec::new();
    for item in items {
        let found = (0..graph.edge_count())
            .find(|edge| !edges.contains(edge) && describes(item, graph, *edge));
        edges.extend(found);
    }
    let is_named = |node: usize| {
        let name = graph.node_name(node);
        items.iter().flat_map(Item::nodes).any(|own| **own == *name)
    };
    Morphism::subgraph(graph, is_named, |edge| edges.contains(&edge))
}

impl Picture {
    /// A graph whose nodes are known by their names, with the items that break a condition marked.
    pub(crate) fn stage(
        graph: &Hypergraph,
        encoding: Option<&Encoding>,
        culprits: &[Item],
    ) -> Option<Self> {
        let marked = drawn(&part(graph, culprits), encoding)?;
        let tones = Tones::along(&marked, Tone::Plain, |_| Tone::Forbidden);
        let keys = keys(marked.codomain(), graph);
        let style = Style {
            name: &names(marked.codomain()),
            key: &|node| keys[node].clone(),
            tone: &|part| tones.of(part),
            texts: Texts::Quoted,
        };
        let mut picture = Self::single(Sketch::of_graph(marked.codomain(), &style));
        if !culprits.is_empty() {
            picture
                .notes
                .push("The bold orange items break the condition.".into());
        }
        Some(picture)
    }
}
