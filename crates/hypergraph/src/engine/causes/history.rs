//! What each step of a derivation watches and changes, in names that last.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::engine::footprint::{Change, End, Items, Motive, Wants, Watch};
use crate::engine::rewriting::{self, Entry, Rewriter};
use crate::engine::store::{EdgeId, EdgeSlot, KindId, NodeId, NodeSlot, SortId, Store, Vocabulary};
use crate::engine::tracking::Direction;
use crate::graphs::Role;
use crate::{Expr, Hypergraph, Item, Name, Value, edge, node};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Class {
    Node(SortId),
    Edge(KindId),
}

/// An item that exists at some time. Nodes are given by serial number, and a node is its own only node.
#[derive(Clone, Debug)]
pub(super) struct Fact {
    pub(super) class: Class,
    pub(super) nodes: SmallVec<[u64; 2]>,
    pub(super) values: SmallVec<[Value; 1]>,
    pub(super) edge: Option<EdgeId>,
}

/// Some items.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Topic {
    Edge(EdgeId),
    /// Those with these nodes and values, where `None` is any.
    Like {
        class: Class,
        nodes: SmallVec<[Option<u64>; 2]>,
        values: SmallVec<[Option<Value>; 1]>,
    },
}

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

/// The steps that watch one topic in one way.
#[derive(Debug)]
pub(super) struct Watchers {
    pub(super) wants: Wants,
    pub(super) motive: Motive,
    pub(super) steps: Vec<usize>,
}

#[derive(Default)]
pub(super) struct History {
    pub(super) events: Vec<Event>,
    pub(super) topics: IndexMap<Topic, SmallVec<[Watchers; 1]>, FxBuildHasher>,
    /// For each node, the events by which it lost an edge together with another node.
    losses: FxHashMap<u64, Vec<usize>>,
}

impl Fact {
    fn node(family: SortId, node: NodeId) -> Self {
        Self {
            class: Class::Node(family),
            nodes: smallvec![node.serial],
            values: SmallVec::new(),
            edge: None,
        }
    }

    fn edge(edge: EdgeSlot, store: &Store) -> Self {
        Self {
            class: Class::Edge(store.kind(edge)),
            nodes: store
                .edge_nodes(edge)
                .map(|node| store.node_id(node).serial)
                .collect(),
            values: store.edge_values(edge).into(),
            edge: Some(store.edge_id(edge)),
        }
    }

    /// As a user would write it. `start` gives the nodes their names.
    pub(super) fn item(&self, vocabulary: &Vocabulary, start: &Hypergraph) -> Item {
        let name = |&serial: &u64| Name::from(&*start.node_name(serial as usize));
        let Class::Edge(kind) = self.class else {
            return node(name(&self.nodes[0]));
        };
        let kind = &vocabulary[kind];
        let (sources, targets) = self.nodes.split_at(kind.sources);
        Item {
            ends: Some([sources, targets].map(|nodes| nodes.iter().map(name).collect())),
            values: self.values.iter().cloned().map(Expr::Value).collect(),
            ..edge(kind.label.clone(), [""; 0], [])
        }
    }
}

impl Topic {
    /// `None` for items that only the step itself can make.
    fn of(items: &Items, store: &Store) -> Option<Self> {
        let serial = |end: &End<NodeSlot>| match *end {
            End::Any => Some(None),
            End::New => None,
            End::Is(node) => Some(Some(store.node_id(node).serial)),
        };
        Some(match items {
            Items::Nodes(family, end) => Self::Like {
                class: Class::Node(*family),
                nodes: smallvec![serial(end)?],
                values: SmallVec::new(),
            },
            Items::Edges(edges) => match edges.only {
                Some(edge) => Self::Edge(store.edge_id(edge)),
                None => Self::Like {
                    class: Class::Edge(edges.kind),
                    nodes: edges.ends.iter().map(serial).collect::<Option<_>>()?,
                    values: edges.values.clone(),
                },
            },
        })
    }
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

impl History {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.events)
            + self.topics.len() * (size_of::<Topic>() + size_of::<Watchers>())
    }

    /// Notes what a step watches in `store`, before it is made.
    pub(super) fn add_watches(&mut self, step: usize, watches: &[Watch], store: &Store) {
        let mut own: IndexMap<(Topic, Motive), Wants, FxBuildHasher> = IndexMap::default();
        let mut add = |items: &Items, motive, wants| {
            if let Some(topic) = Topic::of(items, store) {
                let known = own.entry((topic, motive)).or_insert(wants);
                if *known != wants {
                    *known = Wants::Same;
                }
            }
        };
        for Watch {
            items,
            change,
            motive,
            ..
        } in watches
        {
            let wants = match change {
                Change::Enter => Wants::Absent,
                Change::Leave => Wants::Present,
            };
            add(items, *motive, wants);
            // A node may outlast the edge that it was matched with.
            if let Items::Edges(edges) = items {
                for node in edges
                    .only
                    .into_iter()
                    .flat_map(|edge| store.edge_nodes(edge))
                {
                    add(
                        &Items::Nodes(store.family(node), End::Is(node)),
                        *motive,
                        wants,
                    );
                }
            }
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
        for ((topic, motive), wants) in own {
            let all = self.topics.entry(topic).or_default();
            match all
                .iter_mut()
                .find(|own| (own.wants, own.motive) == (wants, motive))
            {
                Some(watchers) => watchers.steps.push(step),
                None => all.push(Watchers {
                    wants,
                    motive,
                    steps: vec![step],
                }),
            }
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
