//! From the store to an immutable graph.

use std::borrow::Cow;

use itertools::Itertools;

use super::list::NONE;
use super::{Counts, EdgeSlot, NodeSlot, Store};
use crate::{GraphBuilder, Hypergraph};

/// Nodes need no sorting if there are at most so many serial numbers for each slot.
const DENSE: u64 = 4;
/// So many edges are fetched together.
const BATCH: usize = 128;

impl Store {
    /// The nodes by serial number.
    pub(crate) fn nodes_in_order(&self) -> Vec<NodeSlot> {
        let slots = (0..self.nodes.len() as u32).map(NodeSlot);
        let live = slots.filter(|&node| self.has_node(node));
        let serial = |node: NodeSlot| self.node_id(node).serial;
        let bound = live.clone().map(serial).max().map_or(0, |last| last + 1);
        if bound > DENSE * self.nodes.len() as u64 {
            let numbered = live.map(|node| (serial(node), node));
            return numbered.sorted_unstable().map(|(_, node)| node).collect();
        }
        let mut nodes = vec![NodeSlot(NONE); bound as usize];
        live.for_each(|node| nodes[serial(node) as usize] = node);
        nodes.retain(|node| node.0 != NONE);
        nodes
    }

    /// The name of a node that has come about from `start`. No other node has had it.
    pub(crate) fn node_name<'a>(&self, node: NodeSlot, start: &'a Hypergraph) -> Cow<'a, str> {
        start.node_name(self.node_id(node).serial as usize)
    }

    /// The whole graph, with its nodes and edges in the order of `nodes_in_order` and `all_edges`.
    pub(crate) fn to_graph(&self, start: &Hypergraph) -> Hypergraph {
        let nodes = self.nodes_in_order();
        // While every node has its serial number as its number, the names need not be written out.
        let next_serial = nodes
            .last()
            .map_or(0, |&last| self.node_id(last).serial + 1);
        let is_unshifted = next_serial == nodes.len() as u64 && nodes.len() >= start.named_bound();
        let mut builder = Hypergraph::builder();
        let total = |each: fn(&Counts) -> u32| {
            let kinds = self.counts.iter().zip(&self.by_kind);
            kinds
                .map(|(counts, members)| each(counts) as usize * members.live.len())
                .sum()
        };
        builder.reserve(
            nodes.len(),
            self.edge_count(),
            total(|own| own.places),
            total(|own| own.values),
        );
        let mut numbers = vec![0_u32; self.nodes.len()];
        for node in nodes {
            let name = if is_unshifted {
                Cow::from("")
            } else {
                self.node_name(node, start)
            };
            numbers[node.index()] =
                builder.push_distinct_node(&name, self.vocabulary[self.sort(node)].clone()) as u32;
        }
        for batch in self
            .by_kind
            .iter()
            .flat_map(|members| members.live.chunks(BATCH))
        {
            self.warm_items(batch, |node| numbers[node.index()]);
            for &edge in batch {
                self.copy_edge(edge, &mut builder, |node| numbers[node.index()] as usize);
            }
        }
        let graph = builder.finish();
        if is_unshifted {
            graph.named_like(start)
        } else {
            graph
        }
    }

    /// The graph of these nodes, which are in the order of their serial numbers, and of these edges
    /// among them.
    pub(crate) fn subgraph(
        &self,
        nodes: &[NodeSlot],
        edges: &[EdgeSlot],
        start: &Hypergraph,
    ) -> Hypergraph {
        let mut builder = Hypergraph::builder();
        for &node in nodes {
            builder.push_distinct_node(
                &self.node_name(node, start),
                self.vocabulary[self.sort(node)].clone(),
            );
        }
        for &edge in edges {
            self.copy_edge(edge, &mut builder, |node| self.place_among(nodes, node));
        }
        builder.finish()
    }

    /// Where `node` is among `nodes`, which are in the order of their serial numbers.
    pub(crate) fn place_among(&self, nodes: &[NodeSlot], node: NodeSlot) -> usize {
        let serial = self.node_id(node).serial;
        nodes.partition_point(|&other| self.node_id(other).serial < serial)
    }

    #[inline]
    fn copy_edge(
        &self,
        edge: EdgeSlot,
        builder: &mut GraphBuilder,
        number: impl Fn(NodeSlot) -> usize,
    ) {
        let kind = &self.vocabulary[self.kind(edge)];
        let values = self.edge_values(edge).iter().cloned();
        let copy = builder.push_edge(
            kind.label.clone(),
            values,
            kind.sources,
            self.edge_nodes(edge).map(number),
        );
        if kind.is_symmetric {
            builder.make_symmetric(copy);
        }
    }
}
