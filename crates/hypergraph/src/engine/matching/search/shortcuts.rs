//! Taking the candidates for an item from a condition.
//!
//! In `keep battery(b), wire+(b -> l), dark(l)` no edge joins `l` to `b`. One can try each dark lamp, or follow the wires.
//! How far those lead shows only on the way, so the walk gets no more than the other way would cost.

use smallvec::smallvec;

use super::cursor::Cursor;
use super::walks::{Fuel, Nodes, follow, glance};
use super::{Mode, Search, Work};
use crate::engine::matching::planning::Shortcut;
use crate::engine::matching::queries::{Item, Route, Solution};
use crate::engine::store::KindId;

/// A list with no more candidates than this is simply tried.
pub(super) const FEW_CANDIDATES: u32 = 16;
/// Trying a candidate costs about so many steps of a walk.
const STEPS_PER_CANDIDATE: u64 = 8;
/// A walk may always take so many.
const FREE_STEPS: u64 = 64;

/// How far a search looks along a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Horizon {
    Unlimited,
    /// For so many steps. One witness is all that a condition needs, and it is often near.
    Near(u64),
    /// The same, and a walk has been cut short. So the search may have missed matches.
    Reached(u64),
}

impl<'a> Search<'a> {
    /// The candidates that `shortcut` leads to, if that is cheaper than to try `rival` candidates.
    #[cold]
    pub(super) fn take(
        &mut self,
        shortcut: &Shortcut,
        item: Item,
        rival: u32,
        work: &mut Work,
    ) -> Option<Cursor<'a>> {
        if let Mode::Count(_) = self.context.mode {
            // Counting relies on the order of the store's lists.
            return None;
        }
        let candidates = match shortcut {
            Shortcut::Route(route) => {
                let Search { context, .. } = *self;
                let reached = self.walk(route, rival, work)?.into_iter();
                let fitting = reached
                    .filter(|&node| context.store.family(node) == context.shape().sorts[route.to]);
                fitting.map(|node| node.0).collect()
            }
            Shortcut::Cases(kind, cases) => self.look_up(*kind, cases, rival, work)?,
        };
        let count = candidates.len() as u32;
        (count < rival).then(|| {
            work.list(item, candidates);
            Cursor::listed(count)
        })
    }

    fn walk(&mut self, route: &Route, rival: u32, work: &mut Work) -> Option<Nodes> {
        let store = self.context.store;
        let start = smallvec![work.bindings.nodes[route.from]];
        let mut allowed = STEPS_PER_CANDIDATE * u64::from(rival);
        if let Horizon::Near(steps) | Horizon::Reached(steps) = self.horizon {
            allowed = allowed.min(steps);
            let mut fuel = Fuel(allowed);
            let reached = glance(&route.legs, start, store, &mut fuel);
            work.effort += (allowed - fuel.0).saturating_sub(FREE_STEPS);
            return Some(reached.unwrap_or_else(|some| {
                self.horizon = Horizon::Reached(steps);
                some
            }));
        }
        if let Mode::Find(_) = self.context.mode {
            // The first candidate may do. So the walks may only cost what the rest of this rule's searches have.
            let earned = work.effort.saturating_sub(2 * work.walked);
            allowed = allowed.min(FREE_STEPS + earned);
        }
        let mut fuel = Fuel(allowed);
        let reached = follow(&route.legs, start, store, &mut fuel);
        let spent = (allowed - fuel.0).saturating_sub(FREE_STEPS);
        work.effort += spent;
        work.walked += spent;
        reached
    }

    /// The edges for which some case is not false, unless they are many.
    fn look_up(
        &self,
        kind: KindId,
        cases: &[Solution],
        rival: u32,
        work: &Work,
    ) -> Option<Vec<u32>> {
        let store = self.context.store;
        // The first candidate may do, and a long list would have been copied in vain.
        let most = match self.context.mode {
            Mode::Find(_) => rival.min(FREE_STEPS as u32),
            Mode::List | Mode::Count(_) => rival,
        };
        let mut edges = Vec::new();
        for case in cases {
            let (index, key) = case.look_up(kind, &work.bindings.values, store)?;
            if let Some((list, link)) = store.lookup(kind, index, key) {
                if list.len > most {
                    return None;
                }
                edges.extend(store.walk(kind, list, link).map(|edge| edge.0));
            }
        }
        edges.sort_unstable();
        edges.dedup();
        Some(edges)
    }
}
