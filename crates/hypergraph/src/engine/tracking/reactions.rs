//! From a changed edge to the seeds that it gives.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::agenda::{Agenda, Seed};
use crate::engine::matching::{Item, Matcher, Shape};
use crate::engine::store::{EdgeSlot, KindId, NodeSlot, Store};

/// From a node to its neighbours over the edges of one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Hop {
    kind: KindId,
    from: usize,
    to: usize,
}

/// A place of the changed edge, and the seed item that is mapped to the node there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Contact {
    place: usize,
    item: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Reaction {
    /// The changed item is itself the image of this seed item.
    Seed(u32),
    /// The changed edge touches the match at each of these. One is enough to search from.
    Adjacent(Vec<Contact>),
    /// The hops lead from a place of the changed edge to the image of a seed item.
    Distant {
        from: usize,
        hops: Vec<Hop>,
        to: u32,
    },
    /// The match may lie anywhere.
    Rescan,
}

impl Reaction {
    /// The shortest way to the nodes of `matcher` over the condition's `edges`, from a changed edge
    /// that has these nodes of the condition at these places.
    pub(super) fn route(
        shape: &Shape,
        matcher: &Matcher,
        starts: &[(usize, usize)],
        edges: &[usize],
    ) -> Self {
        let seed_item = |node: usize| {
            matcher
                .seeds
                .iter()
                .position(|&item| item == Item::Node(node))
                .map(|item| item as u32)
        };
        let contacts = starts.iter().filter_map(|&(place, node)| {
            Some(Contact {
                place,
                item: seed_item(node)?,
            })
        });
        let contacts: Vec<Contact> = contacts.collect();
        if !contacts.is_empty() {
            return Self::Adjacent(contacts);
        }
        let mut seen: Vec<usize> = starts.iter().map(|&(_, node)| node).collect();
        let mut pending: VecDeque<_> = starts
            .iter()
            .map(|&(place, node)| (place, Vec::new(), node))
            .collect();
        while let Some((start, hops, node)) = pending.pop_front() {
            if let Some(to) = seed_item(node) {
                return Self::Distant {
                    from: start,
                    hops,
                    to,
                };
            }
            for (over, from) in shape.places_of(node, edges) {
                for (to, &next) in shape.variant.edges[over].nodes.iter().enumerate() {
                    if !seen.contains(&next) {
                        seen.push(next);
                        let kind = shape.kinds[over];
                        pending.push_back((
                            start,
                            [&hops[..], &[Hop { kind, from, to }]].concat(),
                            next,
                        ));
                    }
                }
            }
        }
        Self::Rescan
    }

    /// `edge` must be in the store.
    #[inline]
    pub(super) fn react(&self, edge: EdgeSlot, store: &Store, agenda: &mut Agenda) {
        match self {
            Self::Seed(item) => agenda.add(Seed {
                item: *item,
                slot: edge.0,
            }),
            Self::Rescan => agenda.rescan(),
            Self::Adjacent(contacts) => {
                let images = contacts
                    .iter()
                    .map(|contact| (contact.item, store.node_at(edge, contact.place)));
                if let Some((item, node)) = images.min_by_key(|&(_, node)| store.degree(node)) {
                    agenda.add(Seed { item, slot: node.0 });
                }
            }
            Self::Distant { from, hops, to } => {
                for node in follow(hops, store.node_at(edge, *from), store) {
                    agenda.add(Seed {
                        item: *to,
                        slot: node.0,
                    });
                }
            }
        }
    }
}

fn follow(hops: &[Hop], start: NodeSlot, store: &Store) -> SmallVec<[NodeSlot; 8]> {
    let mut reached: SmallVec<[NodeSlot; 8]> = smallvec::smallvec![start];
    for hop in hops {
        let lists = reached
            .iter()
            .filter_map(|&node| store.port(node, hop.kind, hop.from));
        let edges = lists.flat_map(|list| store.walk(list, hop.from));
        reached = edges.map(|edge| store.node_at(edge, hop.to)).collect();
        reached.sort_unstable();
        reached.dedup();
    }
    reached
}
