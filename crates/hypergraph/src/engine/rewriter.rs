//! Steps in place, with a journal to undo them.

use smallvec::SmallVec;

use super::Engine;
use super::agenda::Agenda;
use super::plan::CompiledRule;
use super::search::{Bindings, Halt};
use super::store::Store;
use crate::Value;

#[derive(Debug)]
enum Change {
    AddedNode(u32),
    AddedEdge(u32),
    RemovedNode {
        sort: u32,
        serial: u64,
    },
    RemovedEdge {
        kind: u32,
        nodes: SmallVec<[u32; 4]>,
        values: Box<[Value]>,
    },
    Renumbered(u32, u64),
}

/// A point that [`Rewriter::undo`] can return to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    journal: usize,
    next_serial: u64,
}

#[derive(Debug, Default)]
pub(super) struct Rewriter {
    pub(super) store: Store,
    /// One for each rule, or none if changes need not be followed.
    pub(super) agendas: Vec<Agenda>,
    pub(super) next_serial: u64,
    journal: Vec<Change>,
    open_marks: usize,
    computed: Vec<Value>,
}

impl Rewriter {
    pub(super) fn new(store: Store, agendas: Vec<Agenda>) -> Self {
        Self {
            next_serial: store.nodes.len() as u64,
            store,
            agendas,
            ..Self::default()
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.store
            .bytes()
            .saturating_add(size_of_val(&*self.journal))
    }

    /// Starts recording. Marks are closed, last first, by `undo` or `commit`.
    pub(super) fn mark(&mut self) -> Mark {
        self.open_marks += 1;
        Mark {
            journal: self.journal.len(),
            next_serial: self.next_serial,
        }
    }

    pub(super) fn commit(&mut self) {
        self.open_marks -= 1;
        if self.open_marks == 0 {
            self.journal.clear();
        }
    }

    pub(super) fn undo(&mut self, engine: &Engine<'_>, mark: Mark) {
        let still_open = std::mem::take(&mut self.open_marks) - 1;
        while self.journal.len() > mark.journal
            && let Some(change) = self.journal.pop()
        {
            match change {
                Change::AddedNode(node) => self.remove_node(engine, node),
                Change::AddedEdge(edge) => self.remove_edge(engine, edge),
                Change::RemovedNode { sort, serial } => drop(self.add_node(engine, sort, serial)),
                Change::RemovedEdge {
                    kind,
                    nodes,
                    values,
                } => self.add_edge(engine, kind, nodes.into_iter(), values.into_iter()),
                Change::Renumbered(node, serial) => self.store.nodes[node as usize].serial = serial,
            }
        }
        (self.open_marks, self.next_serial) = (still_open, mark.next_serial);
    }

    /// Applies `rule` at the match in `bindings`. On an error the graph is unchanged.
    pub(super) fn apply(
        &mut self,
        engine: &Engine<'_>,
        rule: &CompiledRule<'_>,
        bindings: &mut Bindings,
    ) -> Result<(), Halt> {
        let schema = rule.schema;
        let mut computed = std::mem::take(&mut self.computed);
        for formula in schema.edges[schema.new_edges.clone()]
            .iter()
            .flat_map(|edge| &edge.values)
        {
            computed.push(
                formula
                    .evaluate(&bindings.values)
                    .map_err(|cause| Halt::value(schema, cause))?,
            );
        }
        schema
            .deleted_edges
            .iter()
            .for_each(|&edge| self.remove_edge(engine, bindings.edges[edge]));
        schema
            .deleted_nodes
            .iter()
            .for_each(|&node| self.remove_node(engine, bindings.nodes[node]));
        for &(one, other) in &schema.merges {
            let mut pair = [bindings.nodes[one], bindings.nodes[other]];
            if pair[0] != pair[1] {
                pair.sort_by_key(|&node| self.store.nodes[node as usize].degree);
                self.merge(engine, pair[0], pair[1]);
                bindings
                    .nodes
                    .iter_mut()
                    .filter(|node| **node == pair[0])
                    .for_each(|node| *node = pair[1]);
            }
        }
        for node in schema.new_nodes.clone() {
            bindings.nodes[node] = self.add_node(engine, rule.sorts[node], self.next_serial);
            self.next_serial += 1;
        }
        let mut values = computed.drain(..);
        for index in schema.new_edges.clone() {
            let edge = &schema.edges[index];
            let nodes = edge.nodes.iter().map(|&node| bindings.nodes[node]);
            self.add_edge(
                engine,
                rule.kinds[index],
                nodes,
                values.by_ref().take(edge.values.len()),
            );
        }
        drop(values);
        self.computed = computed;
        Ok(())
    }

    /// Moves the edges of `from`, the node with fewer, to `into`, and removes it.
    fn merge(&mut self, engine: &Engine<'_>, from: u32, into: u32) {
        loop {
            let Some(edge) = self.store.incident(from).next() else {
                break;
            };
            let nodes: SmallVec<[u32; 4]> = self
                .store
                .edge_nodes(edge)
                .map(|n| if n == from { into } else { n })
                .collect();
            let (kind, values) = (self.store.kind(edge), self.store.edge_values(edge).to_vec());
            self.remove_edge(engine, edge);
            self.add_edge(engine, kind, nodes.into_iter(), values.into_iter());
        }
        let [lost, kept] = [from, into].map(|node| self.store.nodes[node as usize].serial);
        self.record(|_| Change::Renumbered(into, kept));
        self.store.nodes[into as usize].serial = kept.min(lost);
        self.remove_node(engine, from);
    }

    #[inline]
    fn record(&mut self, change: impl FnOnce(&Store) -> Change) {
        if self.open_marks > 0 {
            self.journal.push(change(&self.store));
        }
    }

    fn add_node(&mut self, engine: &Engine<'_>, sort: u32, serial: u64) -> u32 {
        let node = self.store.add_node(sort, serial);
        self.record(|_| Change::AddedNode(node));
        if !self.agendas.is_empty() {
            engine
                .watches
                .node_changes(&self.store, &mut self.agendas, node, true);
        }
        node
    }

    fn remove_node(&mut self, engine: &Engine<'_>, node: u32) {
        let super::store::Node { sort, serial, .. } = self.store.nodes[node as usize];
        self.record(|_| Change::RemovedNode { sort, serial });
        if !self.agendas.is_empty() {
            engine
                .watches
                .node_changes(&self.store, &mut self.agendas, node, false);
        }
        self.store.remove_node(node);
    }

    fn add_edge(
        &mut self,
        engine: &Engine<'_>,
        kind: u32,
        nodes: impl Iterator<Item = u32>,
        values: impl Iterator<Item = Value>,
    ) {
        let edge = self.store.add_edge(kind, nodes, values);
        self.record(|_| Change::AddedEdge(edge));
        if !self.agendas.is_empty() {
            engine
                .watches
                .edge_changes(&self.store, &mut self.agendas, edge, true);
        }
    }

    fn remove_edge(&mut self, engine: &Engine<'_>, edge: u32) {
        self.record(|store| Change::RemovedEdge {
            kind: store.kind(edge),
            nodes: store.edge_nodes(edge).collect(),
            values: store.edge_values(edge).into(),
        });
        if self.agendas.is_empty() {
            return self.store.remove_edge(edge);
        }
        engine
            .watches
            .edge_changes(&self.store, &mut self.agendas, edge, false);
        self.store.remove_edge(edge);
        for node in self.store.edge_nodes(edge) {
            engine
                .watches
                .degree_fell(&self.store, &mut self.agendas, node);
        }
    }
}
