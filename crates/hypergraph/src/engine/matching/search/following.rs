//! Following a [course](Course).

use std::ops::ControlFlow;

use super::{Around, Bindings, Context, Work};
use crate::engine::matching::planning::{
    Adjacency, Arrival, Course, Crossing, Flag, Outlet, RARE, Stage,
};
use crate::engine::store::{EdgeSlot, End, NodeSlot, Store};
use crate::grammar::lowered::Guard;

/// A course gives up when it has tried more candidates than this, beside those of its last list.
const MOST_TRIES: u64 = 64;

/// What a course says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// The nodes and edges of a match are in the bindings. Of its variables, only those are that some test reads.
    Match,
    NoMatch,
    /// It takes a search to tell.
    Open,
}

struct Follower<'a, 'w> {
    context: &'w Context<'a>,
    store: &'a Store,
    course: &'w Course,
    work: &'w mut Work,
    /// The effort at which it gives up.
    limit: u64,
}

impl Course {
    /// Looks for one match. The seed that the course starts from, if it has one, must be in the bindings.
    #[inline(always)]
    pub(crate) fn follow(&self, context: &Context<'_>, work: &mut Work) -> Verdict {
        let mut follower = Follower {
            context,
            store: context.store,
            course: self,
            limit: work.effort + MOST_TRIES,
            work,
        };
        match &self.stages[..] {
            [Stage::Flag(flag), rest @ ..] => follower.each_flag(flag, rest),
            stages => follower.walk(stages),
        }
    }
}

impl Arrival {
    /// Binds the node to `image`, and tells whether that passes.
    #[inline(always)]
    fn bind(&self, image: NodeSlot, store: &Store, bindings: &mut Bindings) -> bool {
        bindings.nodes[self.at.node] = image;
        store.used_ports(image).includes(self.ports)
            && self
                .degree
                .is_none_or(|degree| store.firm_degree(image) == degree)
            && self
                .rivals
                .iter()
                .all(|&rival| bindings.nodes[rival] != image)
    }
}

impl Adjacency {
    #[inline(always)]
    fn holds(&self, store: &Store, bindings: &Bindings) -> bool {
        let [from, to] = self.nodes;
        let nodes = [bindings.nodes[from], bindings.nodes[to]];
        self.polarity
            .is_met_if(store.has_link(self.kind, self.index, nodes))
    }
}

/// A stage that walks a list.
trait Listed {
    fn outlet(&self) -> &Outlet;

    /// Binds the items of the stage by an entry of the list, and tells whether they pass.
    fn bind(&self, entry: EdgeSlot, store: &Store, bindings: &mut Bindings) -> bool;
}

impl Listed for Outlet {
    #[inline(always)]
    fn outlet(&self) -> &Outlet {
        self
    }

    #[inline(always)]
    fn bind(&self, entry: EdgeSlot, _: &Store, bindings: &mut Bindings) -> bool {
        bindings.edges[self.edge] = entry;
        true
    }
}

impl Listed for Crossing {
    #[inline(always)]
    fn outlet(&self) -> &Outlet {
        &self.outlet
    }

    #[inline(always)]
    fn bind(&self, entry: EdgeSlot, store: &Store, bindings: &mut Bindings) -> bool {
        let (edge, place) = if self.is_symmetric {
            (End(entry.0).edge(), 1 - End(entry.0).place())
        } else {
            (entry, self.arrival.at.place)
        };
        bindings.edges[self.outlet.edge] = edge;
        if !self
            .arrival
            .bind(store.node_at(edge, place), store, bindings)
        {
            return false;
        }
        match &self.adjacency {
            Some(adjacency) => adjacency.holds(store, bindings),
            None => true,
        }
    }
}

impl Follower<'_, '_> {
    /// The verdict on `stages`, which are the rest of the course.
    fn walk(&mut self, mut stages: &[Stage]) -> Verdict {
        let store = self.store;
        while let [stage, rest @ ..] = stages {
            stages = rest;
            let bindings = &mut self.work.bindings;
            let passes = match *stage {
                Stage::Flag(ref flag) => return self.each_flag(flag, rest),
                Stage::Along(ref outlet) => match self.each_entry(outlet, rest) {
                    ControlFlow::Continue(passes) => passes,
                    ControlFlow::Break(verdict) => return verdict,
                },
                Stage::Across(ref crossing) => match self.each_entry(crossing, rest) {
                    ControlFlow::Continue(passes) => passes,
                    ControlFlow::Break(verdict) => return verdict,
                },
                Stage::Stand(ref arrival) => {
                    arrival.bind(bindings.nodes[arrival.at.node], store, bindings)
                }
                Stage::Arrive(edge, ref arrival) => arrival.bind(
                    store.node_at(bindings.edges[edge], arrival.at.place),
                    store,
                    bindings,
                ),
                Stage::Meet(edge, at) => {
                    store.node_at(bindings.edges[edge], at.place) == bindings.nodes[at.node]
                }
                Stage::Apart(one, other) => bindings.edges[one] != bindings.edges[other],
                Stage::Value(edge, place, ref pattern) => {
                    pattern.bind(store.value_at(bindings.edges[edge], place), bindings)
                }
                Stage::Guard(ref guard) => match self.holds(guard) {
                    Some(holds) => holds,
                    // Whether a failed computation counts depends on the other conditions.
                    None => return Verdict::Open,
                },
                Stage::Mark {
                    polarity,
                    node,
                    port,
                } => polarity.is_met_if(store.list(bindings.nodes[node], port).is_some()),
                Stage::Adjacency(ref adjacency) => adjacency.holds(store, bindings),
            };
            if !passes {
                return Verdict::NoMatch;
            }
        }
        self.arrive()
    }

    /// `None` if a computation fails.
    #[inline(never)]
    fn holds(&mut self, guard: &Guard) -> Option<bool> {
        let mut scene = Around {
            context: *self.context,
            work: self.work,
        };
        guard.holds(&mut scene).ok()
    }

    /// All stages have passed.
    #[inline(always)]
    fn arrive(&mut self) -> Verdict {
        if !self.course.is_complete {
            return Verdict::Open;
        }
        let bindings = &mut self.work.bindings;
        for outlet in &self.course.certain {
            let Some(list) = self.store.list(bindings.nodes[outlet.from], outlet.port) else {
                unreachable!("the node has passed with this port");
            };
            bindings.edges[outlet.edge] = list.head.get();
        }
        self.work.effort += self.course.certain.len() as u64;
        Verdict::Match
    }

    /// Tries the newest flag first, as the scan of an agenda does.
    #[inline(always)]
    fn each_flag(&mut self, flag: &Flag, rest: &[Stage]) -> Verdict {
        let store = self.store;
        let candidates = store.edges_of(flag.kind);
        if candidates.len() > RARE || self.work.effort > self.limit {
            return Verdict::Open;
        }
        for &edge in candidates.iter().rev() {
            let bindings = &mut self.work.bindings;
            if flag.arrival.bind(store.node_at(edge, 0), store, bindings) {
                bindings.edges[flag.edge] = edge;
                self.work.effort += 1;
                match self.walk(rest) {
                    Verdict::NoMatch => {}
                    settled => return settled,
                }
            }
        }
        Verdict::NoMatch
    }

    /// Goes on from each entry of the list of `stage` that passes. With only one entry there is nothing to come back to, so it
    /// just tells whether that passes.
    #[inline(always)]
    fn each_entry(&mut self, stage: &impl Listed, rest: &[Stage]) -> ControlFlow<Verdict, bool> {
        let (store, outlet) = (self.store, stage.outlet());
        let Some(list) = store.list(self.work.bindings.nodes[outlet.from], outlet.port) else {
            return ControlFlow::Continue(false);
        };
        let mut entry = list.head.get();
        if list.len == 1 {
            self.work.effort += 1;
            return ControlFlow::Continue(stage.bind(entry, store, &mut self.work.bindings));
        }
        if list.len > outlet.longest || self.work.effort > self.limit {
            return ControlFlow::Break(Verdict::Open);
        }
        for _ in 0..list.len {
            self.work.effort += 1;
            if stage.bind(entry, store, &mut self.work.bindings) {
                let verdict = self.walk(rest);
                if verdict == Verdict::Match {
                    // The next search resumes here.
                    list.head.set(entry);
                }
                if verdict != Verdict::NoMatch {
                    return ControlFlow::Break(verdict);
                }
            }
            entry = store.next_in_list(entry, outlet.link);
        }
        ControlFlow::Continue(false)
    }
}
