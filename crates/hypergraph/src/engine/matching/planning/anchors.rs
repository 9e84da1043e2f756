//! A test that rules out most rooted rules without a search: does some root have the right ports?

use smallvec::SmallVec;

use crate::engine::matching::queries::{Query, Shape};
use crate::engine::store::{KindId, PortSet, Store, Vocabulary};
use crate::grammar::lowered::RuleEdge;

/// Flags of one kind are rare while the graph has no more than this many.
pub(crate) const RARE: usize = 8;

/// The *flags* of a query: its edges with one node and no value.
pub(super) fn flags(shape: &Shape, query: &Query) -> impl Iterator<Item = RuleEdge> {
    query.edges.iter().copied().filter(|&edge| {
        let pattern = &shape.variant.edges[edge];
        pattern.nodes.len() == 1 && pattern.values.is_empty()
    })
}

/// The kind of a flag, and the ports that its node needs.
#[derive(Clone, Copy, Debug)]
struct Anchor {
    kind: KindId,
    ports: PortSet,
}

/// Those of one left side. They are small, so that those of a whole choice fit a few cache lines.
#[derive(Clone, Debug)]
pub(crate) struct Anchors(SmallVec<[Anchor; 2]>);

impl Anchors {
    pub(crate) fn new(shape: &Shape, query: &Query, vocabulary: &Vocabulary) -> Self {
        let anchor = |flag: RuleEdge| Anchor {
            kind: shape.kinds[flag],
            ports: shape.port_set(shape.variant.edges[flag].nodes[0], &query.edges, vocabulary),
        };
        Self(flags(shape, query).map(anchor).collect())
    }

    /// Whether a rare flag is nowhere with the ports that a match needs. `landmarks` must have seen no other store.
    #[inline(always)]
    pub(crate) fn are_adrift(&self, landmarks: &mut Landmarks, store: &Store) -> bool {
        self.0.iter().any(|&anchor| landmarks.miss(anchor, store))
    }
}

/// The ports at the flags of one kind. The rules of a choice mostly ask about the same flags, so those are looked up once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Landmarks {
    /// The kind, and the version of the store.
    seen: Option<(KindId, u64)>,
    ports: [PortSet; RARE],
    len: usize,
}

impl Landmarks {
    /// Whether `store` certainly has no image for the node of `anchor`.
    #[inline(always)]
    fn miss(&mut self, anchor: Anchor, store: &Store) -> bool {
        if self.seen != Some((anchor.kind, store.version())) {
            self.look(anchor.kind, store);
        }
        let mut all = self.ports[..self.len].iter();
        !all.any(|ports| ports.includes(anchor.ports))
    }

    fn look(&mut self, kind: KindId, store: &Store) {
        self.seen = Some((kind, store.version()));
        let flags = store.edges_of(kind);
        if flags.len() > RARE {
            (self.ports[0], self.len) = (PortSet::ALL, 1);
            return;
        }
        self.len = flags.len();
        // The flag that moved last is the likeliest to fit.
        for (ports, &flag) in self.ports.iter_mut().zip(flags.iter().rev()) {
            *ports = store.used_ports(store.node_at(flag, 0));
        }
    }
}
