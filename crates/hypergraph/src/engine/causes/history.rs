//! What each step of a derivation watches and changes.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::facts::{Class, Fact, Topic};
use crate::engine::footprint::{Change, End, Items, Motive, Wants, Watch};
use crate::engine::rewriting::{self, Entry, Rewriter};
use crate::engine::store::{EdgeSlot, NodeId, NodeSlot, SortId, Store, Vocabulary};
use crate::engine::tracking::Direction;
use crate::graphs::Role;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Manner {
    Plain,
    /// A merge counts as removing its nodes and their edges, and adding them again.
    Merge,
    /// The step would have done it in another order: it makes a simple edge that is there, or deletes the node of an edge
    /// that has gone with another.
    Virtual,
}

#[derive(Debug)]
pub(super) struct Event {
    pub(super) step: usize,
    pub(super) fact: Fact,
    pub(super) direction: Direction,
    pub(super) manner: Manner,
}

/// One way to watch a topic.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct View {
    pub(super) wants: Wants,
    pub(super) motive: Motive,
    /// Where the topic has any node, it is none of these.
    pub(super) except: Vec<u64>,
}

#[derive(Default)]
pub(super) struct History {
    pub(super) events: Vec<Event>,
    pub(super) topics: IndexSet<Topic, FxBuildHasher>,
    /// For the index of a topic and a view, the steps that watch it so.
    pub(super) watchers: IndexMap<(usize, View), SmallVec<[usize; 2]>, FxBuildHasher>,
    /// For each node, the events by which it lost an edge together with another node.
    losses: FxHashMap<u64, Vec<usize>>,
}

/// The edges among `items` that are there, and perhaps some more at their nodes.
fn present(items: &Items, store: &Store) -> Vec<EdgeSlot> {
    let Items::Edges(edges) = items else {
        return Vec::new();
    };
    let known = |end: &End<NodeSlot>| match *end {
        End::Is(node) => Some(node),
        End::Any | End::New => None,
    };
    let Some(nodes) = edges.ends.iter().map(known).collect::<Option<Vec<_>>>() else {
        return Vec::new();
    };
    if let Some(values) = edges.values.iter().cloned().collect::<Option<Vec<_>>>() {
        return store.parallel_edges(edges.kind, &nodes, &values).collect();
    }
    let all = store.edges_of(edges.kind).iter().copied();
    all.filter(|&edge| store.joins(edge, nodes.iter().copied()))
        .collect()
}

/// What `watches` want of their items. Two that differ only in the change are one.
fn combined(watches: &[Watch]) -> impl Iterator<Item = (&Watch, Wants)> {
    let mut all: IndexMap<_, (&Watch, Wants), FxBuildHasher> = IndexMap::default();
    for watch in watches {
        let wants = match watch.change {
            Change::Enter => Wants::Absent,
            Change::Leave => Wants::Present,
        };
        let known = all
            .entry((&watch.items, watch.motive, &watch.except))
            .or_insert((watch, wants));
        if known.1 != wants {
            known.1 = Wants::Same;
        }
    }
    all.into_values()
}

impl History {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.events)
            + self.watchers.len() * (size_of::<Topic>() + 2 * size_of::<View>())
    }

    /// Notes what a step watches in `store`, before it is made.
    pub(super) fn add_watches(&mut self, step: usize, watches: &[Watch], store: &Store) {
        for (watch, wants) in combined(watches) {
            let Watch {
                items,
                motive,
                except,
                ..
            } = watch;
            let except = except
                .iter()
                .map(|&node| store.node_id(node).serial)
                .sorted()
                .collect();
            let view = View {
                wants,
                motive: *motive,
                except,
            };
            // A node may outlast the edge that it was matched with.
            if let Items::Edges(edges) = items
                && let Some(edge) = edges.only
            {
                for node in store.edge_nodes(edge) {
                    let node = Items::Nodes(store.family(node), End::Is(node));
                    self.add_watcher(step, Topic::of(&node, store), view.clone());
                }
            }
            self.add_watcher(step, Topic::of(items, store), view);
            if *motive == Motive::Simple {
                for edge in present(items, store) {
                    self.push(
                        step,
                        Fact::edge(edge, store),
                        Direction::Added,
                        Manner::Virtual,
                    );
                }
            }
        }
    }

    fn add_watcher(&mut self, step: usize, topic: Option<Topic>, view: View) {
        let Some(topic) = topic else {
            return;
        };
        let topic = self.topics.insert_full(topic).0;
        let steps = self.watchers.entry((topic, view)).or_default();
        if steps.last() != Some(&step) {
            steps.push(step);
        }
    }

    fn push(&mut self, step: usize, fact: Fact, direction: Direction, manner: Manner) {
        self.events.push(Event {
            step,
            fact,
            direction,
            manner,
        });
    }

    /// Notes what the step in the journal of `rewriter` has changed.
    pub(super) fn add_changes(&mut self, step: usize, rewriter: &Rewriter) {
        let store = &rewriter.store;
        let vocabulary = store.vocabulary();
        let first = self.events.len();
        for Entry { event, direction } in rewriter.journal.since(0) {
            match event {
                rewriting::Event::Node { node, sort, .. } => {
                    let fact = Fact::node(vocabulary.family(*sort), *node);
                    self.push(step, fact, *direction, Manner::Plain);
                }
                rewriting::Event::Edge {
                    edge,
                    kind,
                    nodes,
                    values,
                } => {
                    let fact = Fact {
                        class: Class::Edge(*kind),
                        nodes: nodes.iter().map(|node| node.serial).collect(),
                        values: values.clone(),
                        edge: Some(*edge),
                    };
                    self.push(step, fact, *direction, Manner::Plain);
                }
                rewriting::Event::Merge {
                    from, into, sort, ..
                } => {
                    self.add_merge(step, [*from, *into], vocabulary.family(*sort), store);
                }
            }
        }
        self.add_losses(step, first, vocabulary);
    }

    fn add_merge(&mut self, step: usize, nodes: [NodeId; 2], family: SortId, store: &Store) {
        let merged = nodes.into_iter().min_by_key(|node| node.serial);
        let slot = merged.and_then(|node| store.find_node(node));
        let edges = slot
            .into_iter()
            .flat_map(|node| store.incident(node))
            .unique();
        let facts = edges.map(|edge| Fact::edge(edge, store));
        for fact in facts.chain(nodes.map(|node| Fact::node(family, node))) {
            self.push(step, fact.clone(), Direction::Removed, Manner::Merge);
            self.push(step, fact, Direction::Added, Manner::Merge);
        }
    }

    /// Lets the nodes that the events from `first` on delete take along what they have lost before, since in another order
    /// they would. Then notes the new losses.
    fn add_losses(&mut self, step: usize, first: usize, vocabulary: &Vocabulary) {
        let is_removal =
            |own: &Event| own.direction == Direction::Removed && own.manner == Manner::Plain;
        let removals = (first..self.events.len()).filter(|&own| is_removal(&self.events[own]));
        let (nodes, edges): (Vec<usize>, Vec<usize>) =
            removals.partition(|&own| self.events[own].fact.edge.is_none());
        let mut pending = nodes
            .iter()
            .map(|&own| self.events[own].fact.nodes[0])
            .collect_vec();
        let deleted: FxHashSet<u64> = pending.iter().copied().collect();
        let mut seen = deleted.clone();
        while let Some(node) = pending.pop() {
            for loss in self.losses.get(&node).cloned().unwrap_or_default() {
                let fact = self.events[loss].fact.clone();
                // An element goes with what it points to.
                if let Class::Edge(kind) = fact.class
                    && vocabulary.role(kind) == Role::Body
                    && seen.insert(fact.nodes[0])
                {
                    pending.push(fact.nodes[0]);
                    let owner = Fact {
                        class: Class::Node(vocabulary[kind].sorts[0]),
                        nodes: smallvec![fact.nodes[0]],
                        values: SmallVec::new(),
                        edge: None,
                    };
                    self.push(step, owner, Direction::Removed, Manner::Virtual);
                }
                self.push(step, fact, Direction::Removed, Manner::Virtual);
            }
        }
        for removal in edges {
            let nodes = &self.events[removal].fact.nodes;
            if nodes.iter().any(|node| deleted.contains(node)) {
                for &node in nodes.iter().unique() {
                    self.losses.entry(node).or_default().push(removal);
                }
            }
        }
    }
}
