//! From a changed edge to the seeds that it gives.

use itertools::Itertools;
use smallvec::smallvec;

use super::agenda::Agenda;
use super::seed::Seed;
use crate::engine::matching::{
    Correlation, Fuel, Item, Leg, Link, Matcher, Nodes, Route, Shape, follow,
};
use crate::engine::store::{EdgeSlot, NodeSlot, SortId, Store};
use crate::grammar::lowered::RuleNode;

/// A seed item that is a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Target {
    item: u32,
    family: SortId,
}

impl Target {
    fn of(node: RuleNode, shape: &Shape, matcher: &Matcher) -> Option<Self> {
        let item = matcher
            .seeds
            .iter()
            .position(|&own| own == Item::Node(node))?;
        Some(Self {
            item: item as u32,
            family: shape.sorts[node],
        })
    }

    /// A path, or a symmetric edge that is read the wrong way round, may lead to a node of another family, which is no seed.
    #[inline]
    pub(super) fn offer(self, node: NodeSlot, store: &Store, agenda: &mut Agenda) {
        if store.family(node) == self.family {
            agenda.add(Seed {
                item: self.item,
                slot: node.0,
            });
        }
    }
}

/// The way from a node of a condition to a node of the match.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Trail {
    pub(super) legs: Vec<Leg>,
    pub(super) to: Target,
}

impl Trail {
    /// The shortest from one of `starts` to a node of `matcher`, with its start. It keeps to edges if it can.
    pub(super) fn find(
        shape: &Shape,
        matcher: &Matcher,
        starts: &[RuleNode],
        links: &[Link],
    ) -> Option<(RuleNode, Self)> {
        let target = |node: RuleNode| Target::of(node, shape, matcher);
        let over = |links: &[Link]| {
            Route::shortest(links, starts.iter().copied(), |node| target(node).is_some())
        };
        let firm = links.iter().filter(|link| link.leg.is_short());
        let Route { from, to, legs } =
            over(&firm.cloned().collect_vec()).or_else(|| over(links))?;
        let to = target(to)?;
        Some((from, Self { legs, to }))
    }

    /// Adds the seeds that it leads to from `start`.
    #[inline]
    pub(super) fn react(&self, start: NodeSlot, store: &Store, agenda: &mut Agenda) {
        if self.legs.is_empty() {
            return self.to.offer(start, store, agenda);
        }
        let walk = |fuel: &mut Fuel| follow(&self.legs, smallvec![start], store, fuel);
        let reached: Option<Nodes> = if self.legs.iter().all(Leg::is_short) {
            walk(&mut Fuel(u64::MAX))
        } else {
            agenda.afford(walk)
        };
        for node in reached.into_iter().flatten() {
            self.to.offer(node, store, agenda);
        }
    }
}

/// A place of the changed edge, and the seed item that is mapped to the node there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Contact {
    place: usize,
    target: Target,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Reaction {
    /// The changed item is itself the image of this seed item.
    Seed(u32),
    /// The changed edge touches the match at each of these. One is enough to search from.
    Adjacent(Vec<Contact>),
    /// The trail leads from this place of the changed edge to the image of a seed item.
    Distant { from: usize, trail: Trail },
    /// The values of the changed edge lead to the image of this seed item.
    Correlated(Box<Correlation>, u32),
    /// The match may lie anywhere.
    Rescan,
}

impl Reaction {
    /// The shortest way to the nodes of `matcher` over the condition's `links`, from a changed edge
    /// that has these nodes of the condition at these places.
    pub(super) fn route(
        shape: &Shape,
        matcher: &Matcher,
        starts: &[(usize, RuleNode)],
        links: &[Link],
    ) -> Self {
        let contacts = starts.iter().filter_map(|&(place, node)| {
            Some(Contact {
                place,
                target: Target::of(node, shape, matcher)?,
            })
        });
        let contacts: Vec<Contact> = contacts.collect();
        if !contacts.is_empty() {
            return Self::Adjacent(contacts);
        }
        let nodes = starts.iter().map(|&(_, node)| node).collect_vec();
        let distant = Trail::find(shape, matcher, &nodes, links).and_then(|(start, trail)| {
            let &(from, _) = starts.iter().find(|&&(_, node)| node == start)?;
            Some(Self::Distant { from, trail })
        });
        distant.unwrap_or(Self::Rescan)
    }

    /// `edge` must be in the store.
    #[inline]
    pub(super) fn react(&self, edge: EdgeSlot, store: &Store, agenda: &mut Agenda) {
        match self {
            Self::Seed(item) => agenda.add(Seed {
                item: *item,
                slot: edge.0,
            }),
            Self::Correlated(correlation, item) => {
                let partners = agenda.afford(|fuel| correlation.partners(edge, store, fuel));
                for partner in partners.into_iter().flatten() {
                    agenda.add(Seed {
                        item: *item,
                        slot: partner.0,
                    });
                }
            }
            Self::Rescan => agenda.rescan(),
            Self::Adjacent(contacts) => {
                let images = contacts
                    .iter()
                    .map(|contact| (contact.target, store.node_at(edge, contact.place)));
                if let Some((target, node)) = images.min_by_key(|&(_, node)| store.degree(node)) {
                    target.offer(node, store, agenda);
                }
            }
            Self::Distant { from, trail } => trail.react(store.node_at(edge, *from), store, agenda),
        }
    }
}
