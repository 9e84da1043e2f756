//! Canonical forms of hypergraphs, and isomorphism by them.

use dpo_category::finite::{Concrete, Function, Labeller, Outline, read_number, write_number};
use dpo_category::{Canonical, CanonicalTypings};
use itertools::Itertools;

use super::structures::{Darts, Items};
use super::{Edge, Hypergraph, Hypergraphs, Morphism, Name, Value};

fn write_text(key: &mut Vec<u8>, text: &str) {
    write_number(key, text.len() as u64 + 1);
    key.extend_from_slice(text.as_bytes());
}

// The first byte of a value in a key.
const INT: u8 = 0;
const TEXT: u8 = 1;
const BOOL: u8 = 2;
const REAL: u8 = 3;
const LIST: u8 = 4;

impl Value {
    pub(crate) fn write_key(&self, key: &mut Vec<u8>) {
        match self {
            Self::Int(number) => {
                key.push(INT);
                write_number(key, (number << 1 ^ number >> 63) as u64);
            }
            Self::Text(text) => {
                key.push(TEXT);
                write_text(key, text);
            }
            Self::Bool(truth) => key.extend([BOOL, u8::from(*truth)]),
            Self::Real(number) => {
                key.push(REAL);
                write_number(key, f64::from(*number).to_bits().swap_bytes());
            }
            Self::List(_) => {
                key.push(LIST);
                write_number(key, self.items().len() as u64);
                self.items().iter().for_each(|item| item.write_key(key));
            }
        }
    }

    pub(crate) fn read_key(key: &mut &[u8]) -> Self {
        let tag = read_number(key) as u8;
        let number = read_number(key);
        match tag {
            TEXT => {
                let bytes = key.split_off(..number as usize - 1).unwrap_or_default();
                Self::Text((*String::from_utf8_lossy(bytes)).into())
            }
            BOOL => Self::Bool(number == 1),
            REAL => {
                Self::real(f64::from_bits(number.swap_bytes())).expect("a key holds finite numbers")
            }
            LIST => Self::list((0..number).map(|_| Self::read_key(key))),
            _ => Self::Int((number >> 1) as i64 ^ -((number & 1) as i64)),
        }
    }
}

/// Stands in a key for the number of sources of a symmetric edge. No other edge has so many.
const SYMMETRIC: u64 = 1 << 32;

fn colour(edge: Edge<'_>) -> (&Name, &[Value], u64) {
    let sources = if edge.is_symmetric {
        SYMMETRIC
    } else {
        edge.sources.len() as u64
    };
    (edge.label, edge.values, sources)
}

/// The key, and the nodes in canonical order. The key starts with the labels, so it stands for itself.
fn label(graph: &Hypergraph) -> (Vec<u8>, Vec<u32>) {
    let sorts = graph.sorts().iter().sorted().dedup().collect_vec();
    let colours = graph.edges().map(colour).sorted().dedup().collect_vec();
    let mut key = Vec::new();
    let mut labeller = Labeller::default();
    sorts.iter().for_each(|sort| write_text(&mut key, sort));
    key.push(0);
    for &(label, values, sources) in &colours {
        write_text(&mut key, label);
        write_number(&mut key, sources);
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
        // With a tuple each way, the order of the nodes cannot show.
        if edge.is_symmetric {
            labeller.add_tuple(
                rank as u32,
                edge.nodes.iter().rev().map(|&node| node as u32),
            );
        }
    }
    labeller.write_key(&mut key);
    (key, labeller.order().to_vec())
}

pub(super) fn isomorphism(from: &Hypergraph, to: &Hypergraph) -> Option<Morphism> {
    let (key, order) = label(from);
    let (other_key, other_order) = label(to);
    if key != other_key {
        return None;
    }
    let mut nodes = vec![0; from.node_count()];
    for (node, image) in order.into_iter().zip(other_order) {
        nodes[node as usize] = image as usize;
    }
    let sorted = |graph: &Hypergraph, rename: &dyn Fn(usize) -> usize| {
        let content = |edge| (colour(edge), edge.renamed(rename));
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
        let items = Items::new(&typing.domain);
        let types = items.function(typing, &Items::new(&typing.codomain));
        let structure = items.structure(Darts::Linked, |item| types[item]);
        let mut key = Vec::new();
        structure.write_key(|item| types[item] as u32, &mut key);
        key
    }
}

/// The nodes, then the edges.
impl Concrete for Hypergraphs {
    fn outline(&self, graph: &Hypergraph) -> Outline {
        let mut outline = Outline::default();
        for sort in graph.sorts() {
            // No text starts with 0, so nodes and edges have different labels.
            let mut bytes = vec![0];
            write_text(&mut bytes, sort);
            outline.push(bytes);
        }
        for edge in graph.edges() {
            let (label, values, sources) = colour(edge);
            let mut bytes = Vec::new();
            write_text(&mut bytes, label);
            write_number(&mut bytes, sources);
            values.iter().for_each(|value| value.write_key(&mut bytes));
            let item = outline.push(bytes);
            for (place, &node) in edge.nodes.iter().enumerate() {
                outline.tie(item, if edge.is_symmetric { 0 } else { place }, node);
            }
        }
        outline
    }

    fn item_map(&self, morphism: &Morphism) -> Function {
        Function::sum([morphism.nodes(), morphism.edges()])
    }
}
