//! From a changed edge to the seeds that it gives.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::agenda::Agenda;
use super::seed::Seed;
use crate::engine::matching::{Item, Matcher, Shape};
use crate::engine::store::{EdgeSlot, KindId, NodeSlot, SortId, Store};
use crate::grammar::lowered::{RuleEdge, RuleNode};

/// From a node to its neighbours over the edges of one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Hop {
    kind: KindId,
    from: usize,
    to: usize,
}

/// A seed item that is a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Target {
    item: u32,
    family: SortId,
}

impl Target {
    /// A symmetric edge that is read the wrong way round may lead to a node of another family, which is no seed.
    #[inline]
    fn offer(self, node: NodeSlot, store: &Store, agenda: &mut Agenda) {
        if store.family(node) == self.family {
            agenda.add(Seed {
                item: self.item,
                slot: node.0,
            });
        }
    }
}

/// A place of the changed edge, and the seed item that is mapped to the node there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Contact {
    place: usize,
    target: Target,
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
        to: Target,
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
        starts: &[(usize, RuleNode)],
        edges: &[RuleEdge],
    ) -> Self {
        let seed_item = |node: RuleNode| {
            matcher
                .seeds
                .iter()
                .position(|&item| item == Item::Node(node))
                .map(|item| Target {
                    item: item as u32,
                    family: shape.sorts[node],
                })
        };
        let contacts = starts.iter().filter_map(|&(place, node)| {
            Some(Contact {
                place,
                target: seed_item(node)?,
            })
        });
        let contacts: Vec<Contact> = contacts.collect();
        if !contacts.is_empty() {
            return Self::Adjacent(contacts);
        }
        let mut seen: Vec<RuleNode> = starts.iter().map(|&(_, node)| node).collect();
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
                    .map(|contact| (contact.target, store.node_at(edge, contact.place)));
                if let Some((target, node)) = images.min_by_key(|&(_, node)| store.degree(node)) {
                    target.offer(node, store, agenda);
                }
            }
            Self::Distant { from, hops, to } => {
                for node in follow(hops, store.node_at(edge, *from), store) {
                    to.offer(node, store, agenda);
                }
            }
        }
    }
}

fn follow(hops: &[Hop], start: NodeSlot, store: &Store) -> SmallVec<[NodeSlot; 8]> {
    let mut reached: SmallVec<[NodeSlot; 8]> = smallvec::smallvec![start];
    for hop in hops {
        let mut next = SmallVec::new();
        for &node in &reached {
            if let Some((list, link)) = store.list_at(node, hop.kind, hop.from) {
                let edges = store.walk(hop.kind, list, link);
                next.extend(edges.map(|edge| store.beyond(edge, node, hop.to)));
            }
        }
        reached = next;
        reached.sort_unstable();
        reached.dedup();
    }
    reached
}
