//! Walking the graph along a path or a route, a bit at a time.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::engine::matching::queries::{Correlation, Leg};
use crate::engine::store::{EdgeSlot, Kind, KindId, List, NodeSlot, Store};
use crate::grammar::lowered::{Automaton, Heading, Move};

/// Up to this degree, it does not pay to count which edges of a node a walk would take.
const LOW_DEGREE: u32 = 8;

pub(crate) type Nodes = SmallVec<[NodeSlot; 8]>;

/// A node of the graph, with a state of the automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stop {
    state: u32,
    node: NodeSlot,
}

impl Stop {
    pub(crate) fn new(state: usize, node: NodeSlot) -> Self {
        let state = state as u32;
        Self { state, node }
    }
}

/// How many more stops and edges may be looked at.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fuel(pub(crate) u64);

impl Fuel {
    /// Lends no more than `most` to `walk`.
    pub(crate) fn at_most<T>(&mut self, most: u64, walk: impl FnOnce(&mut Self) -> T) -> T {
        let lent = most.min(self.0);
        let mut fuel = Self(lent);
        let result = walk(&mut fuel);
        self.0 -= lent - fuel.0;
        result
    }

    fn spend(&mut self, price: u64) -> Option<()> {
        self.0 = self.0.checked_sub(price)?;
        Some(())
    }
}

/// The places at which `own` enters and leaves an edge of this kind, if it can take one.
pub(crate) fn passage(own: &Move, kind: &Kind) -> Option<[usize; 2]> {
    match own {
        Move::Free | Move::Sort(_) => None,
        Move::Edge { label, passage, .. } => {
            let [arity, entry, exit] = passage.places();
            let fits = kind.sorts.len() == arity
                && (kind.is_symmetric || kind.sources == 1)
                && label.as_ref().is_none_or(|label| *label == kind.label);
            fits.then_some([entry, exit])
        }
        Move::Through {
            label, entry, exit, ..
        } => {
            // A symmetric edge has no places.
            let fits =
                *entry.max(exit) < kind.sorts.len() && !kind.is_symmetric && kind.label == *label;
            fits.then_some([*entry, *exit])
        }
    }
}

/// A list of edges by which a move can leave a node.
struct Exit<'a> {
    kind: KindId,
    list: &'a List,
    link: usize,
    /// The place of the node that is reached.
    place: usize,
}

fn exits<'a>(own: &'a Move, node: NodeSlot, store: &'a Store) -> impl Iterator<Item = Exit<'a>> {
    store.ports(node).filter_map(move |(kind, link, list)| {
        let [entry, place] = passage(own, &store.vocabulary()[kind])?;
        (link == entry || store.is_symmetric(kind)).then_some(Exit {
            kind,
            list,
            link,
            place,
        })
    })
}

/// A breadth-first search through the product of the graph and an automaton. It can be left, and taken up again.
#[derive(Clone, Debug)]
pub(crate) struct Walk {
    heading: Heading,
    /// In the order in which they were reached. The moves from the first `done` have been made.
    stops: Vec<Stop>,
    done: usize,
    seen: FxHashSet<Stop>,
}

impl Walk {
    pub(crate) fn new(heading: Heading, starts: impl IntoIterator<Item = Stop>) -> Self {
        let mut walk = Self {
            heading,
            stops: Vec::new(),
            done: 0,
            seen: FxHashSet::default(),
        };
        starts.into_iter().for_each(|stop| walk.reach(stop));
        walk
    }

    fn reach(&mut self, stop: Stop) {
        if self.seen.insert(stop) {
            self.stops.push(stop);
        }
    }

    pub(super) fn len(&self) -> usize {
        self.stops.len()
    }

    pub(super) fn has_seen(&self, stop: Stop) -> bool {
        self.seen.contains(&stop)
    }

    /// About how long the next `advance` takes. `None` if the walk is complete.
    pub(super) fn price(&self, automaton: &Automaton, store: &Store) -> Option<u64> {
        let &Stop { state, node } = self.stops.get(self.done)?;
        if store.degree(node) <= LOW_DEGREE {
            return Some(1);
        }
        let moves = automaton.moves(state as usize, self.heading).iter();
        let lists = moves.flat_map(|(own, _)| exits(own, node, store));
        Some(1 + lists.map(|exit| u64::from(exit.list.len)).sum::<u64>())
    }

    /// Makes the moves from the next stop, and returns the stops that are new. The walk must not be complete.
    pub(super) fn advance(&mut self, automaton: &Automaton, store: &Store) -> &[Stop] {
        let known = self.stops.len();
        let Stop { state, node } = self.stops[self.done];
        self.done += 1;
        for (own, next) in automaton.moves(state as usize, self.heading) {
            match own {
                Move::Sort(sort) if !store.vocabulary().is_within(store.sort(node), sort) => {}
                Move::Free | Move::Sort(_) => self.reach(Stop::new(*next, node)),
                Move::Edge { values, .. } | Move::Through { values, .. } => {
                    let fits = |&edge: &EdgeSlot| store.edge_values(edge).starts_with(values);
                    for exit in exits(own, node, store) {
                        for edge in store.walk(exit.kind, exit.list, exit.link).filter(fits) {
                            self.reach(Stop::new(*next, store.beyond(edge, node, exit.place)));
                        }
                    }
                }
            }
        }
        &self.stops[known..]
    }

    /// The nodes at which it ends, if the fuel lasts.
    pub(crate) fn finish(
        &mut self,
        automaton: &Automaton,
        store: &Store,
        fuel: &mut Fuel,
    ) -> Option<Nodes> {
        while let Some(price) = self.price(automaton, store) {
            fuel.spend(price)?;
            self.advance(automaton, store);
        }
        Some(self.ends())
    }

    /// Those that it has found so far.
    fn ends(&self) -> Nodes {
        let goal = self.heading.opposite().first_state() as u32;
        let ends = self.stops.iter().filter(|stop| stop.state == goal);
        ends.map(|stop| stop.node).collect()
    }
}

/// Where `legs` lead from the nodes `reached`, if the fuel lasts.
pub(crate) fn follow(
    legs: &[Leg],
    mut reached: Nodes,
    store: &Store,
    fuel: &mut Fuel,
) -> Option<Nodes> {
    for leg in legs {
        match *leg {
            Leg::Stay => {}
            Leg::Edge { kind, from, to } => {
                for node in std::mem::take(&mut reached) {
                    if let Some((list, link)) = store.list_at(node, kind, from) {
                        fuel.spend(list.len.into())?;
                        let edges = store.walk(kind, list, link);
                        reached.extend(edges.map(|edge| store.beyond(edge, node, to)));
                    }
                }
            }
            Leg::Values {
                kind,
                from,
                ref correlation,
                to,
            } => {
                let lists = std::mem::take(&mut reached).into_iter();
                for (list, link) in lists.filter_map(|node| store.list_at(node, kind, from)) {
                    fuel.spend(list.len.into())?;
                    for edge in store.walk(kind, list, link) {
                        for partner in correlation.partners(edge, store, fuel)? {
                            reached.push(store.node_at(partner, to));
                            if store.is_symmetric(correlation.kind) {
                                reached.push(store.node_at(partner, 1 - to));
                            }
                        }
                    }
                }
            }
            Leg::Path(ref path, heading) => {
                let start = |&node: &NodeSlot| Stop::new(heading.first_state(), node);
                let mut walk = Walk::new(heading, reached.iter().map(start));
                reached = walk.finish(&path.1, store, fuel)?;
            }
        }
        reached.sort_unstable();
        reached.dedup();
    }
    Some(reached)
}

impl Correlation {
    /// The edges that go with `edge`, if the index can tell them and the fuel lasts.
    pub(crate) fn partners<'a>(
        &self,
        edge: EdgeSlot,
        store: &'a Store,
        fuel: &mut Fuel,
    ) -> Option<impl Iterator<Item = EdgeSlot> + use<'a>> {
        let (index, key) = self.look_up(edge, store)?;
        let found = store.lookup(self.kind, index, key);
        fuel.spend(found.map_or(0, |(list, _)| list.len.into()))?;
        let kind = self.kind;
        Some(
            found
                .into_iter()
                .flat_map(move |(list, link)| store.walk(kind, list, link)),
        )
    }
}

/// Like [`follow`], but if the fuel runs out, the error has some of the nodes: the nearest along a path at the end.
pub(super) fn glance(
    legs: &[Leg],
    start: Nodes,
    store: &Store,
    fuel: &mut Fuel,
) -> Result<Nodes, Nodes> {
    let [earlier @ .., Leg::Path(path, heading)] = legs else {
        return follow(legs, start, store, fuel).ok_or_else(Nodes::new);
    };
    let starts = follow(earlier, start, store, fuel).ok_or_else(Nodes::new)?;
    let mut walk = Walk::new(
        *heading,
        starts
            .iter()
            .map(|&node| Stop::new(heading.first_state(), node)),
    );
    walk.finish(&path.1, store, fuel).ok_or_else(|| walk.ends())
}
