//! The smallest changes. Each tells the agendas, and the public ones also write the journal.

use itertools::Itertools;
use smallvec::SmallVec;

use super::{Entry, Event, Rewriter};
use crate::Value;
use crate::engine::store::{EdgeSlot, KindId, NodeId, NodeSlot, SortId};
use crate::engine::tracking::Direction;
use crate::graphs::Role;

impl Rewriter {
    #[inline]
    pub(crate) fn add_node(&mut self, sort: SortId) -> NodeSlot {
        let node = self.insert_node(sort, self.next_serial);
        self.next_serial += 1;
        self.record(Direction::Added, |rewriter| Event::Node {
            node: rewriter.store.node_id(node),
            sort,
            was_moved: false,
        });
        node
    }

    /// Removes a node that has no edges.
    #[inline]
    pub(crate) fn remove_node(&mut self, node: NodeSlot) {
        let was_moved = self.erase_node(node);
        self.record(Direction::Removed, |rewriter| Event::Node {
            node: rewriter.store.node_id(node),
            sort: rewriter.store.sort(node),
            was_moved,
        });
    }

    #[inline]
    pub(crate) fn add_edge(
        &mut self,
        kind: KindId,
        nodes: impl Iterator<Item = NodeSlot>,
        values: impl Iterator<Item = Value>,
    ) -> EdgeSlot {
        let edge = self.insert_edge(kind, self.next_stamp, nodes, values);
        self.next_stamp = self.next_stamp.wrapping_add(1);
        self.record(Direction::Added, |rewriter| rewriter.edge_event(edge));
        edge
    }

    /// Adds an edge unless there is one like it, and returns either.
    pub(crate) fn add_simple_edge(
        &mut self,
        kind: KindId,
        nodes: &[NodeSlot],
        values: SmallVec<[Value; 1]>,
    ) -> EdgeSlot {
        let existing = self.store.parallel_edges(kind, nodes, &values).next();
        existing.unwrap_or_else(|| self.add_edge(kind, nodes.iter().copied(), values.into_iter()))
    }

    #[inline]
    pub(crate) fn remove_edge(&mut self, edge: EdgeSlot) {
        self.record(Direction::Removed, |rewriter| rewriter.edge_event(edge));
        self.erase_edge(edge);
    }

    /// Makes two different nodes one, and returns the slot that is given up and the one that stays.
    /// The node with fewer edges moves, so each edge moves only a logarithmic number of times.
    /// Of two nodes with different sorts the first moves.
    pub(crate) fn merge(&mut self, mut nodes: [NodeSlot; 2]) -> [NodeSlot; 2] {
        debug_assert_ne!(nodes[0], nodes[1]);
        let sort = self.store.sort(nodes[0]);
        if sort == self.store.sort(nodes[1]) {
            nodes.sort_by_key(|&node| self.store.degree(node));
        }
        let [from, into] = nodes.map(|node| self.store.node_id(node));
        let places = |edge: EdgeSlot| {
            let places = self
                .store
                .edge_nodes(edge)
                .positions(|node| node == from.slot);
            places.map(|place| place as u32).collect()
        };
        let mut edges = self.store.incident(from.slot).collect_vec();
        edges.sort_unstable();
        edges.dedup();
        let moved = edges.iter().map(|&edge| (edge, places(edge))).collect();
        let event = Event::Merge {
            from,
            into,
            sort,
            moved,
        };
        self.perform(&event, Direction::Added);
        self.record(Direction::Added, |_| event);
        for edge in edges {
            if self.is_repeated(edge) {
                self.remove_edge(edge);
            }
        }
        nodes
    }

    /// Whether `edge` is simple, and there is another like it.
    fn is_repeated(&self, edge: EdgeSlot) -> bool {
        let store = &self.store;
        let kind = store.kind(edge);
        store.vocabulary().role(kind) != Role::Plain && {
            let nodes: SmallVec<[NodeSlot; 4]> = store.edge_nodes(edge).collect();
            store
                .parallel_edges(kind, &nodes, store.edge_values(edge))
                .any(|other| other != edge)
        }
    }

    #[inline]
    fn record(&mut self, direction: Direction, event: impl FnOnce(&Self) -> Event) {
        if self.journal.is_recording() {
            let event = event(self);
            self.journal.push(Entry { event, direction });
        }
    }

    fn edge_event(&self, edge: EdgeSlot) -> Event {
        let store = &self.store;
        Event::Edge {
            edge: store.edge_id(edge),
            kind: store.kind(edge),
            nodes: store
                .edge_nodes(edge)
                .map(|node| store.node_id(node))
                .collect(),
            values: store.edge_values(edge).iter().cloned().collect(),
        }
    }

    /// Does or undoes a recorded event, and does not record that. Slots are reused last in, first
    /// out, so every item gets the slot that it had.
    pub(super) fn perform(&mut self, event: &Event, direction: Direction) {
        match (event, direction) {
            (
                &Event::Node {
                    node,
                    sort,
                    was_moved,
                },
                Direction::Added,
            ) => {
                self.restore_node(node, sort);
                if was_moved {
                    self.store.renumber(node.slot, node.serial);
                }
            }
            (Event::Node { node, .. }, Direction::Removed) => _ = self.erase_node(node.slot),
            (
                Event::Edge {
                    edge,
                    kind,
                    nodes,
                    values,
                },
                Direction::Added,
            ) => {
                let nodes = nodes.iter().map(|node| node.slot);
                let slot = self.insert_edge(*kind, edge.stamp, nodes, values.iter().cloned());
                debug_assert_eq!(slot, edge.slot);
            }
            (Event::Edge { edge, .. }, Direction::Removed) => self.erase_edge(edge.slot),
            (
                Event::Merge {
                    from, into, moved, ..
                },
                Direction::Added,
            ) => {
                self.move_edges(moved, into.slot);
                self.erase_node(from.slot);
                if from.serial < into.serial {
                    self.store.renumber(into.slot, from.serial);
                }
            }
            (
                Event::Merge {
                    from,
                    into,
                    sort,
                    moved,
                },
                Direction::Removed,
            ) => {
                self.restore_node(*from, *sort);
                // Identifiers from before and after the merge must both lead to their nodes.
                self.store.renumber(into.slot, into.serial);
                self.store.renumber(from.slot, from.serial);
                self.move_edges(moved, from.slot);
            }
        }
    }

    /// Puts `node` at these places. The edges keep their identifiers.
    fn move_edges(&mut self, moved: &[(EdgeSlot, SmallVec<[u32; 4]>)], node: NodeSlot) {
        for &(edge, ref places) in moved {
            let mut nodes: SmallVec<[NodeSlot; 4]> = self.store.edge_nodes(edge).collect();
            for &place in places {
                nodes[place as usize] = node;
            }
            let values = self.store.edge_values(edge).to_vec();
            let stamp = self.store.edge_id(edge).stamp;
            self.erase_edge(edge);
            let slot = self.insert_edge(
                self.store.kind(edge),
                stamp,
                nodes.into_iter(),
                values.into_iter(),
            );
            debug_assert_eq!(slot, edge);
        }
    }

    fn restore_node(&mut self, node: NodeId, sort: SortId) {
        let slot = self.insert_node(sort, node.serial);
        debug_assert_eq!(slot, node.slot);
    }

    #[inline]
    fn insert_node(&mut self, sort: SortId, serial: u64) -> NodeSlot {
        let node = self.store.add_node(sort, serial);
        self.watches
            .node_changes(node, Direction::Added, &self.store, self.agendas.get_mut());
        node
    }

    #[inline]
    fn erase_node(&mut self, node: NodeSlot) -> bool {
        self.watches.node_changes(
            node,
            Direction::Removed,
            &self.store,
            self.agendas.get_mut(),
        );
        self.store.remove_node(node)
    }

    #[inline]
    fn insert_edge(
        &mut self,
        kind: KindId,
        stamp: u32,
        nodes: impl Iterator<Item = NodeSlot>,
        values: impl Iterator<Item = Value>,
    ) -> EdgeSlot {
        let edge = self.store.add_edge(kind, stamp, nodes, values);
        let agendas = self.agendas.get_mut();
        self.watches
            .edge_changes(edge, Direction::Added, &self.store, agendas);
        self.watches
            .degrees_changed(edge, Direction::Added, &self.store, agendas);
        edge
    }

    #[inline]
    fn erase_edge(&mut self, edge: EdgeSlot) {
        let agendas = self.agendas.get_mut();
        self.watches
            .edge_changes(edge, Direction::Removed, &self.store, agendas);
        self.store.remove_edge(edge);
        self.watches
            .degrees_changed(edge, Direction::Removed, &self.store, agendas);
    }
}
