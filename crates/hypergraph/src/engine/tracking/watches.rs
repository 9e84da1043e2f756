//! Which changes can give a query a new match, or cost it one.
//!
//! A match becomes valid only when one of its items is added, a node that it deletes loses an edge,
//! or an item of one of its conditions is added or removed in the direction that helps. It becomes
//! invalid only by the opposite changes.

use super::Agendas;
use super::agenda::{Agenda, AgendaId};
use super::reactions::{Reaction, Trail};
use super::ripples::Ripple;
use super::seed::Seed;
use crate::engine::store::{EdgeSlot, NodeSlot, SortId, Store};

/// Looking up the watches of one agenda costs about as much as passing over so many.
const WATCHES_PER_LOOKUP: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Added,
    Removed,
}

impl Direction {
    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Added => Self::Removed,
            Self::Removed => Self::Added,
        }
    }
}

/// Which matches an agenda wants to hear of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Interest {
    New,
    NewAndLost,
    /// Those too whose blocks get other matches, or whose keys change.
    Choices,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Watch {
    pub(super) agenda: AgendaId,
    pub(super) reaction: Reaction,
}

/// A deleted node of a query, which needs exactly this degree.
#[derive(Clone, Copy, Debug)]
pub(super) struct DegreeWatch {
    pub(super) agenda: AgendaId,
    pub(super) item: u32,
    pub(super) degree: u32,
}

/// A watch that edges of any kind may concern, also of kinds that no rule names.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct BroadWatch {
    pub(super) agenda: AgendaId,
    pub(super) concern: Concern,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Concern {
    /// Which edges a node of this family has, from which the trail leads to the match.
    Incidence(SortId, Trail),
    /// Whether a path leads from one node to another, when an edge changes in this direction.
    Path(Direction, Ripple),
    /// Any change may matter anywhere.
    Everything,
}

impl Concern {
    fn react(&self, edge: EdgeSlot, direction: Direction, store: &Store, agenda: &mut Agenda) {
        match self {
            Self::Incidence(family, trail) => {
                let nodes = store.edge_nodes(edge);
                for node in nodes.filter(|&node| store.family(node) == *family) {
                    trail.react(node, store, agenda);
                }
            }
            Self::Path(own, ripple) if *own == direction => ripple.react(edge, store, agenda),
            Self::Path(..) => {}
            Self::Everything => agenda.rescan(),
        }
    }
}

#[derive(Clone, Debug)]
struct ByDirection<T> {
    added: Vec<T>,
    removed: Vec<T>,
}

/// Watches, by sort or by kind and then by direction.
#[derive(Clone, Debug)]
pub(super) struct Table<T>(Vec<ByDirection<T>>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Table<T> {
    #[inline]
    fn get(&self, index: usize, direction: Direction) -> &[T] {
        match (self.0.get(index), direction) {
            (Some(entry), Direction::Added) => &entry.added,
            (Some(entry), Direction::Removed) => &entry.removed,
            (None, _) => &[],
        }
    }

    pub(super) fn on(&mut self, index: usize, direction: Direction) -> &mut Vec<T> {
        while self.0.len() <= index {
            self.0.push(ByDirection {
                added: Vec::new(),
                removed: Vec::new(),
            });
        }
        match direction {
            Direction::Added => &mut self.0[index].added,
            Direction::Removed => &mut self.0[index].removed,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Watches {
    /// Each list is in the order of the agendas.
    pub(super) edges: Table<Watch>,
    pub(super) nodes: Table<Watch>,
    /// By the direction in which an edge at the node changes.
    pub(super) degrees: Table<DegreeWatch>,
    pub(super) watches_growth: bool,
    pub(super) broad: Vec<BroadWatch>,
}

impl Watches {
    /// Call this while `edge` is in the store: after it is added, or before it is removed.
    #[inline]
    pub(crate) fn edge_changes(
        &self,
        edge: EdgeSlot,
        direction: Direction,
        store: &Store,
        agendas: &mut Agendas,
    ) {
        let watches = self.edges.get(store.kind(edge).index(), direction);
        let mut tell = |watch: &Watch| {
            let agenda = &mut agendas.all[watch.agenda.0];
            if !agenda.is_asleep() {
                watch.reaction.react(edge, store, agenda);
            }
        };
        if watches.len() <= WATCHES_PER_LOOKUP * agendas.awake.len() {
            watches.iter().for_each(tell);
        } else {
            for &awake in &agendas.awake {
                let start = watches.partition_point(|watch| watch.agenda < awake);
                watches[start..]
                    .iter()
                    .take_while(|watch| watch.agenda == awake)
                    .for_each(&mut tell);
            }
        }
        for watch in &self.broad {
            let agenda = &mut agendas.all[watch.agenda.0];
            if !agenda.is_asleep() {
                watch.concern.react(edge, direction, store, agenda);
            }
        }
    }

    #[inline]
    pub(crate) fn node_changes(
        &self,
        node: NodeSlot,
        direction: Direction,
        store: &Store,
        agendas: &mut Agendas,
    ) {
        for watch in &self.broad {
            if let Concern::Everything = watch.concern {
                agendas.all[watch.agenda.0].rescan();
            }
        }
        for watch in self.nodes.get(store.family(node).index(), direction) {
            let agenda = &mut agendas.all[watch.agenda.0];
            match watch.reaction {
                _ if agenda.is_asleep() => {}
                Reaction::Seed(item) => agenda.add(Seed { item, slot: node.0 }),
                _ => agenda.rescan(),
            }
        }
    }

    /// Call this after `edge` is added or removed.
    #[inline(always)]
    pub(crate) fn degrees_changed(
        &self,
        edge: EdgeSlot,
        direction: Direction,
        store: &Store,
        agendas: &mut Agendas,
    ) {
        if self.degrees.0.is_empty() || (direction == Direction::Added && !self.watches_growth) {
            return;
        }
        let nodes = store.edge_nodes(edge);
        // An edge may hold one node at every place.
        let slack = if direction == Direction::Added {
            nodes.len() as u32
        } else {
            0
        };
        for node in nodes {
            for watch in self.degrees.get(store.family(node).index(), direction) {
                let agenda = &mut agendas.all[watch.agenda.0];
                if (watch.degree..=watch.degree + slack).contains(&store.firm_degree(node))
                    && !agenda.is_asleep()
                {
                    agenda.add(Seed {
                        item: watch.item,
                        slot: node.0,
                    });
                }
            }
        }
    }
}
