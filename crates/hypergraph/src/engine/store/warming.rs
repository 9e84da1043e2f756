//! Fetching parts of a large store into the cache before they are needed.
//!
//! Each function goes one link deep for all its items, and only then the next. So the waits for memory overlap.

use super::{EdgeSlot, KindId, NodeSlot, Store};
use crate::graphs::prefetch;

/// No more of the ports of a node, or of the edges of a list, are followed.
const MOST_LINKS: usize = 8;

/// The rest of a list of edges.
#[derive(Clone, Copy)]
pub(crate) struct Trail {
    entry: EdgeSlot,
    pub(crate) kind: KindId,
    link: u32,
    left: u32,
}

impl Store {
    /// Fetches `edges`, and adds their nodes to `nodes`.
    pub(crate) fn warm_edges(&self, edges: &[EdgeSlot], nodes: &mut Vec<NodeSlot>) {
        prefetch(edges.iter().map(|&edge| self.kind(edge).0));
        edges
            .iter()
            .for_each(|&edge| nodes.extend(self.edge_nodes(edge)));
    }

    /// Fetches `nodes` with their ports, and gives the lists there that are not empty.
    pub(crate) fn warm_nodes(&self, nodes: &[NodeSlot]) -> Vec<Trail> {
        let mut trails = Vec::with_capacity(2 * nodes.len());
        let mut ports: Vec<u32> = nodes
            .iter()
            .map(|node| self.nodes[node.index()].first_port)
            .collect();
        for _ in 0..MOST_LINKS {
            ports.retain(|&port| (port as usize) < self.ports.len());
            prefetch(
                ports
                    .iter()
                    .map(|&port| self.ports[port as usize].kind.0 ^ self.ports[port as usize].next),
            );
            for index in &mut ports {
                let port = &self.ports[*index as usize];
                trails.extend((port.list.len > 0).then(|| Trail {
                    entry: port.list.head.get(),
                    kind: port.kind,
                    link: port.place,
                    left: port.list.len,
                }));
                *index = port.next;
            }
        }
        trails
    }

    /// Fetches the edges of the lists, and adds them to `edges`.
    pub(crate) fn warm_lists(&self, mut trails: Vec<Trail>, edges: &mut Vec<EdgeSlot>) {
        for _ in 0..MOST_LINKS {
            for trail in &mut trails {
                edges.push(self.listed_edge(trail.kind, trail.entry));
                trail.entry = self.next_in_list(trail.entry, trail.link as usize);
                trail.left -= 1;
            }
            trails.retain(|trail| trail.left > 0);
        }
    }
}
