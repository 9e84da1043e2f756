//! Taking the candidates for a node from a condition.
//!
//! In `keep battery(b), wire+(b -> l), dark(l)` no edge joins `l` to `b`. One can try each dark lamp, or follow the wires.
//! How far those lead shows only on the way, so the walk gets no more than the other way would cost.

use smallvec::smallvec;

use super::cursor::Cursor;
use super::walks::{Fuel, follow};
use super::{Context, Mode, Work};
use crate::engine::matching::queries::Route;

/// A list with no more candidates than this is simply tried.
pub(super) const FEW_CANDIDATES: u32 = 16;
/// Trying a candidate costs about so many steps of a walk.
const STEPS_PER_CANDIDATE: u64 = 8;
/// A walk may always take so many.
const FREE_STEPS: u64 = 64;

impl Context<'_> {
    /// The nodes that `route` leads to, if that is cheaper than to try `rival` candidates.
    #[cold]
    pub(super) fn shortcut<'a>(
        self,
        route: &Route,
        rival: u32,
        work: &mut Work,
    ) -> Option<Cursor<'a>> {
        let mut allowed = STEPS_PER_CANDIDATE * u64::from(rival);
        if let Mode::Count(_) = self.mode {
            // Counting relies on the order of the store's lists.
            return None;
        }
        if let Mode::Find(_) = self.mode {
            // The first candidate may do. So the walks may only cost what the rest of this rule's searches have.
            let earned = work.effort.saturating_sub(2 * work.walked);
            allowed = allowed.min(FREE_STEPS + earned);
        }
        let mut fuel = Fuel(allowed);
        let start = smallvec![work.bindings.nodes[route.from]];
        let reached = follow(&route.legs, start, self.store, &mut fuel);
        let spent = (allowed - fuel.0).saturating_sub(FREE_STEPS);
        work.effort += spent;
        work.walked += spent;
        let mut reached = reached?;
        reached.retain(|node| self.store.family(*node) == self.shape().sorts[route.to]);
        let count = reached.len() as u32;
        (count < rival).then(|| {
            work.list(route.to, &reached);
            Cursor::listed(count)
        })
    }
}
