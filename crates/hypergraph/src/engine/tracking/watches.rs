//! Which changes can give a query a new match, or cost it one.
//!
//! A match becomes valid only when one of its items is added, a node that it deletes loses an edge,
//! or an item of one of its conditions is added or removed in the direction that helps. It becomes
//! invalid only by the opposite changes.

use itertools::Itertools;

use super::Agendas;
use super::agenda::AgendaId;
use super::reactions::Reaction;
use super::seed::Seed;
use crate::engine::matching::{CompiledRule, Item, Matcher, Query};
use crate::engine::store::{EdgeSlot, NodeSlot, SortId, Store};
use crate::grammar::lowered::{Polarity, Probe, RuleEdge, RuleNode};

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
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Watch {
    agenda: AgendaId,
    reaction: Reaction,
}

/// A deleted node of a query, which needs exactly this degree.
#[derive(Clone, Copy, Debug)]
struct DegreeWatch {
    agenda: AgendaId,
    item: u32,
    degree: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum BroadWatch {
    /// A query reads a degree of this seed item, whose sort is of this family.
    Degree {
        agenda: AgendaId,
        item: u32,
        family: SortId,
    },
    /// Any change may matter anywhere.
    Everything(AgendaId),
}

#[derive(Clone, Debug)]
struct ByDirection<T> {
    added: Vec<T>,
    removed: Vec<T>,
}

/// Watches, by sort or by kind and then by direction.
#[derive(Clone, Debug)]
struct Table<T>(Vec<ByDirection<T>>);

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

    fn on(&mut self, index: usize, direction: Direction) -> &mut Vec<T> {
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
    edges: Table<Watch>,
    nodes: Table<Watch>,
    /// By the direction in which an edge at the node changes.
    degrees: Table<DegreeWatch>,
    watches_growth: bool,
    /// Those that an edge of any kind concerns.
    broad: Vec<BroadWatch>,
}

/// Enters the watches of one agenda.
struct Subscriber<'a> {
    watches: &'a mut Watches,
    agenda: AgendaId,
    rule: &'a CompiledRule,
    matcher: &'a Matcher,
    interest: Interest,
}

impl Watches {
    pub(crate) fn subscribe(
        &mut self,
        agenda: AgendaId,
        rule: &CompiledRule,
        matcher: &Matcher,
        interest: Interest,
    ) {
        let mut subscriber = Subscriber {
            watches: self,
            agenda,
            rule,
            matcher,
            interest,
        };
        subscriber.add_own_items();
        subscriber.add_conditions(&matcher.query, Direction::Added, &[]);
    }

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
        for &watch in &self.broad {
            match watch {
                BroadWatch::Everything(agenda) => agendas.all[agenda.0].rescan(),
                BroadWatch::Degree { agenda, .. } if agendas.all[agenda.0].is_asleep() => {}
                BroadWatch::Degree {
                    agenda,
                    item,
                    family,
                } => {
                    for node in store
                        .edge_nodes(edge)
                        .filter(|&node| store.family(node) == family)
                    {
                        agendas.all[agenda.0].add(Seed { item, slot: node.0 });
                    }
                }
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
            if let BroadWatch::Everything(agenda) = watch {
                agendas.all[agenda.0].rescan();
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

impl Subscriber<'_> {
    /// The directions to watch, if this one can give a new match.
    fn directions(&self, helpful: Direction) -> Vec<Direction> {
        match self.interest {
            Interest::New => vec![helpful],
            Interest::NewAndLost => vec![helpful, helpful.opposite()],
        }
    }

    fn watch(&mut self, item: Item, helpful: Direction, reaction: Reaction) {
        let watch = Watch {
            agenda: self.agenda,
            reaction,
        };
        for direction in self.directions(helpful) {
            let list = match item {
                Item::Node(node) => self
                    .watches
                    .nodes
                    .on(self.rule.shape.sorts[node].index(), direction),
                Item::Edge(edge) => self
                    .watches
                    .edges
                    .on(self.rule.shape.kinds[edge].index(), direction),
            };
            if list.last() != Some(&watch) {
                list.push(watch.clone());
            }
        }
    }

    /// Watches the images of `edge` by the [route](Reaction::route) from `starts`. A symmetric edge may be stored either way round.
    fn watch_route(
        &mut self,
        edge: RuleEdge,
        helpful: Direction,
        starts: &[(usize, RuleNode)],
        edges: &[RuleEdge],
    ) {
        let (shape, matcher) = (&self.rule.shape, self.matcher);
        let item = Item::Edge(edge);
        self.watch(
            item,
            helpful,
            Reaction::route(shape, matcher, starts, edges),
        );
        if shape.is_symmetric(item) {
            let turned = starts
                .iter()
                .map(|&(place, node)| (1 - place, node))
                .collect_vec();
            self.watch(
                item,
                helpful,
                Reaction::route(shape, matcher, &turned, edges),
            );
        }
    }

    /// A node with an edge comes and goes with that edge, so it needs no watch of its own.
    fn is_isolated(&self, node: RuleNode, query: &Query) -> bool {
        self.rule
            .shape
            .places_of(node, &query.edges)
            .next()
            .is_none()
    }

    fn add_own_items(&mut self) {
        for (seed, &item) in (0..).zip(&self.matcher.seeds) {
            let Item::Node(node) = item else {
                self.watch(item, Direction::Added, Reaction::Seed(seed));
                continue;
            };
            if self.is_isolated(node, &self.matcher.query) {
                self.watch(item, Direction::Added, Reaction::Seed(seed));
            }
            if let Some(degree) = self.rule.shape.wanted_degree(node) {
                self.watches.watches_growth |= self.interest == Interest::NewAndLost;
                for direction in self.directions(Direction::Removed) {
                    self.watches
                        .degrees
                        .on(self.rule.shape.sorts[node].index(), direction)
                        .push(DegreeWatch {
                            agenda: self.agenda,
                            item: seed,
                            degree,
                        });
                }
            }
        }
    }

    /// `helpful` is how a change of the items of `query` helps. `above` holds the edges of the
    /// conditions around it.
    fn add_conditions(&mut self, query: &Query, helpful: Direction, above: &[RuleEdge]) {
        for (polarity, extension) in query.extensions() {
            match polarity {
                Polarity::Require => self.add_extension(extension, helpful, above),
                Polarity::Forbid => self.add_extension(extension, helpful.opposite(), above),
            }
        }
        for probe in query.probes() {
            self.add_probe(probe, above);
        }
    }

    fn add_extension(&mut self, extension: &Query, helpful: Direction, above: &[RuleEdge]) {
        let edges = [above, &extension.edges].concat();
        for &edge in &extension.edges {
            let starts = self.rule.shape.variant.edges[edge]
                .nodes
                .iter()
                .copied()
                .enumerate()
                .collect_vec();
            self.watch_route(edge, helpful, &starts, &edges);
        }
        for &node in &extension.nodes {
            if self.is_isolated(node, extension) {
                self.watch(Item::Node(node), helpful, Reaction::Rescan);
            }
            if helpful == Direction::Removed {
                self.add_suspects(node, &edges);
            }
        }
        self.add_conditions(extension, helpful, &edges);
    }

    fn add_probe(&mut self, probe: &Probe, above: &[RuleEdge]) {
        let agenda = self.agenda;
        let rule = self.rule;
        let shape = &rule.shape;
        let watch = match *probe {
            Probe::Sort(_) | Probe::Is(..) | Probe::SameEdge(_) => return,
            Probe::Aggregate(index)
                if shape.variant.aggregates[index]
                    .value
                    .reads()
                    .probes
                    .is_empty() =>
            {
                for direction in [Direction::Added, Direction::Removed] {
                    self.add_extension(&rule.aggregates[index].query, direction, above);
                }
                return;
            }
            Probe::Indegree(node) | Probe::Outdegree(node) => match self
                .matcher
                .seeds
                .iter()
                .position(|&item| item == Item::Node(node))
            {
                Some(item) => BroadWatch::Degree {
                    agenda,
                    item: item as u32,
                    family: shape.sorts[node],
                },
                None => BroadWatch::Everything(agenda),
            },
            Probe::Aggregate(_) | Probe::Path(..) | Probe::Glues | Probe::Least => {
                BroadWatch::Everything(agenda)
            }
        };
        if !self.watches.broad.contains(&watch) {
            self.watches.broad.push(watch);
        }
    }

    /// A witness at `node` stops being certain when it gets the edges of a node of another part.
    fn add_suspects(&mut self, node: RuleNode, edges: &[RuleEdge]) {
        let left = self
            .rule
            .shape
            .variant
            .top
            .pattern
            .edges
            .clone()
            .collect_vec();
        let is_rival = |&&hidden: &&RuleNode| {
            self.rule
                .shape
                .are_rivals(Item::Node(node), Item::Node(hidden))
        };
        for &hidden in self.matcher.hidden.iter().filter(is_rival).collect_vec() {
            for (edge, place) in self.rule.shape.places_of(hidden, &left) {
                self.watch_route(edge, Direction::Added, &[(place, node)], edges);
            }
        }
    }
}
