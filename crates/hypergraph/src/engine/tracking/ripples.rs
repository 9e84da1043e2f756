//! Where a changed edge can make or break a path.
//!
//! A walk that takes the edge starts at a node from which the path leads to the edge, and ends at one that it leads on to.
//! So the nodes on either side will do as seeds, and the side that is cheaper is taken. If both are large, the agenda starts afresh.

use std::sync::Arc;

use super::agenda::Agenda;
use super::reactions::Trail;
use crate::engine::matching::{Fuel, Nodes, Stop, Walk, follow, passage};
use crate::engine::store::{EdgeSlot, Store};
use crate::grammar::lowered::{Automaton, Heading, Move};
use crate::grammar::syntax::Path;

/// Each side first gets so many steps, and then this many times more in each round.
const FIRST_ROUND: u64 = 64;
const GROWTH: u64 = 4;

/// A path that some condition tests.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Ripple {
    pub(super) path: Arc<(Path, Automaton)>,
    /// The ends from which the match can be reached, each with the heading that leads to it. Without any, it may lie anywhere.
    pub(super) sides: Vec<(Heading, Trail)>,
}

/// One way in which the automaton can take the changed edge.
#[derive(Clone, Copy)]
struct Crossing {
    before: Stop,
    after: Stop,
}

/// A side that has been walked to its end.
struct Shore<'a> {
    heading: Heading,
    trail: &'a Trail,
    /// The ends of the path, and the nodes of matches that the trail leads to from there.
    ends: Nodes,
    seeds: Nodes,
}

fn crossings(path: &Automaton, edge: EdgeSlot, store: &Store) -> Vec<Crossing> {
    let kind = &store.vocabulary()[store.kind(edge)];
    let mut all = Vec::new();
    for (state, moves) in path.0.iter().enumerate() {
        for (own, next) in moves {
            if let Move::Edge { values, .. } | Move::Through { values, .. } = own
                && let Some([entry, exit]) = passage(own, kind)
                && store.edge_values(edge).starts_with(values)
            {
                let crossing = |entry, exit| Crossing {
                    before: Stop::new(state, store.node_at(edge, entry)),
                    after: Stop::new(*next, store.node_at(edge, exit)),
                };
                all.push(crossing(entry, exit));
                all.extend(kind.is_symmetric.then(|| crossing(exit, entry)));
            }
        }
    }
    all
}

impl Ripple {
    /// `edge` must be in the store.
    pub(super) fn react(&self, edge: EdgeSlot, store: &Store, agenda: &mut Agenda) {
        let crossings = crossings(&self.path.1, edge, store);
        if !crossings.is_empty()
            && let Some(shore) = agenda.afford(|fuel| self.nearer_shore(&crossings, store, fuel))
        {
            for node in shore.seeds {
                shore.trail.to.offer(node, store, agenda);
            }
        }
    }

    fn nearer_shore(
        &self,
        crossings: &[Crossing],
        store: &Store,
        fuel: &mut Fuel,
    ) -> Option<Shore<'_>> {
        let mut round = FIRST_ROUND;
        while !self.sides.is_empty() {
            let mut shores = Vec::new();
            for (heading, trail) in &self.sides {
                shores.extend(fuel.at_most(round, |fuel| {
                    self.shore(*heading, trail, crossings, store, fuel)
                }));
            }
            if shores.len() > 1 {
                shores.sort_by_cached_key(|shore| self.fan_out(shore, store, round));
            }
            if let Some(shore) = shores.into_iter().next() {
                return Some(shore);
            }
            if fuel.0 <= round {
                break;
            }
            round *= GROWTH;
        }
        None
    }

    fn shore<'a>(
        &self,
        heading: Heading,
        trail: &'a Trail,
        crossings: &[Crossing],
        store: &Store,
        fuel: &mut Fuel,
    ) -> Option<Shore<'a>> {
        let starts = crossings.iter().map(|crossing| match heading {
            Heading::Forward => crossing.after,
            Heading::Backward => crossing.before,
        });
        let ends = Walk::new(heading, starts).finish(&self.path.1, store, fuel)?;
        Some(Shore {
            heading,
            trail,
            seeds: follow(&trail.legs, ends.clone(), store, fuel)?,
            ends,
        })
    }

    /// What it will cost to search again from `shore`, as far as that shows in `most` steps. The root of a tree is near to each
    /// change, but has all matches.
    fn fan_out(&self, shore: &Shore<'_>, store: &Store, most: u64) -> u64 {
        let heading = shore.heading.opposite();
        let starts = shore
            .ends
            .iter()
            .map(|&node| Stop::new(heading.first_state(), node));
        let mut fuel = Fuel(most);
        let ends = Walk::new(heading, starts).finish(&self.path.1, store, &mut fuel);
        ends.map_or(most + shore.seeds.len() as u64, |_| most - fuel.0)
    }
}
