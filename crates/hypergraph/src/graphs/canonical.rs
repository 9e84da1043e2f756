//! Canonical forms of hypergraphs, and isomorphism by them.

use dpo_category::finite::{Labeller, read_number, write_number};
use dpo_category::{Canonical, CanonicalTypings};
use itertools::Itertools;

use super::search::{items, structures};
use super::{Edge, Hypergraph, Hypergraphs, Morphism, Name, Value};

fn write_text(key: &mut Vec<u8>, text: &str) {
    write_number(key, text.len() as u64 + 1);
    key.extend_from_slice(text.as_bytes());
}

impl Value {
    pub(crate) fn write_key(&self, key: &mut Vec<u8>) {
        match self {
            Self::Int(number) => {
                key.push(0);
                write_number(key, (number << 1 ^ number >> 63) as u64);
            }
            Self::Text(text) => write_text(key, text),
        }
    }

    pub(crate) fn read_key(key: &mut &[u8]) -> Self {
        let Some(length) = (read_number(key) as usize).checked_sub(1) else {
            let folded = read_number(key);
            return Self::Int((folded >> 1) as i64 ^ -((folded & 1) as i64));
        };
        Self::Text((*String::from_utf8_lossy(key.split_off(..length).unwrap_or_default())).into())
    }
}

fn colour(edge: Edge<'_>) -> (&Name, &[Value], usize) {
    (edge.label, edge.values, edge.sources.len())
}

/// The key, and the nodes in canonical order. The key starts with the labels, so it stands for itself.
fn label(graph: &Hypergraph) -> (Vec<u8>, Vec<u32>) {
    let sorts = graph.sorts().iter().sorted().dedup().collect_vec();
    let colours = graph.edges().map(colour).sorted().dedup().collect_vec();
    let (mut key, mut labeller) = (Vec::new(), Labeller::default());
    sorts.iter().for_each(|sort| write_text(&mut key, sort));
    key.push(0);
    for &(label, values, sources) in &colours {
        write_text(&mut key, label);
        write_number(&mut key, sources as u64);
        write_number(&mut key, values.len() as u64);
        values.iter().for_each(|value| value.write_key(&mut key));
    }
    key.push(0);
    for sort in graph.sorts() {
        labeller.add_vertex(sorts.partition_point(|&other| other < sort) as u32);
    }
    for edge in graph.edges() {
        let rank = colours.partition_point(|&other| other < colour(edge));
        labeller.add_tuple(rank as u32, edge.nodes.iter().map(|&node| node as u32));
    }
    labeller.write_key(&mut key);
    (key, labeller.order().to_vec())
}

pub(super) fn isomorphism(from: &Hypergraph, to: &Hypergraph) -> Option<Morphism> {
    let ((key, order), (other_key, other_order)) = (label(from), label(to));
    (key == other_key).then_some(())?;
    let mut nodes = vec![0; from.node_count()];
    for (node, image) in order.into_iter().zip(other_order) {
        nodes[node as usize] = image as usize;
    }
    let sorted = |graph: &Hypergraph, rename: &dyn Fn(usize) -> usize| {
        let content = |edge| {
            (
                colour(edge),
                edge.nodes.iter().map(|&node| rename(node)).collect_vec(),
            )
        };
        (0..graph.edge_count())
            .sorted_by_cached_key(|&index| content(graph.edge(index)))
            .collect_vec()
    };
    let mut edges = vec![0; from.edge_count()];
    for (edge, image) in sorted(from, &|node| nodes[node])
        .into_iter()
        .zip(sorted(to, &|node| node))
    {
        edges[edge] = image;
    }
    Morphism::new(from, to, nodes, edges).ok()
}

impl Canonical for Hypergraphs {
    fn canonical_key(&self, graph: &Hypergraph) -> Vec<u8> {
        label(graph).0
    }
}

impl CanonicalTypings for Hypergraphs {
    fn typing_key(&self, typing: &Morphism) -> Vec<u8> {
        let [structure, _] = structures([&typing.domain, &Hypergraph::default()]);
        let types = items(typing);
        let mut key = Vec::new();
        structure.write_key(|item| types[item] as u32, &mut key);
        key
    }
}
