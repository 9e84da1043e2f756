//! The items of the graph that a search starts from.

use crate::engine::matching::{Context, Item, Matcher, Mode, Search, Verdict, Work};
use crate::engine::store::{EdgeSlot, End, NodeSlot};
use crate::grammar::lowered::RuleNode;

/// One of the [seeds](Matcher::seeds) of a query, with the slot that it is mapped to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Seed {
    pub(crate) item: u32,
    pub(crate) slot: u32,
}

impl Seed {
    #[inline]
    pub(super) fn is_live(self, matcher: &Matcher, context: Context<'_>) -> bool {
        match matcher.seeds[self.item as usize] {
            Item::Node(_) => context.store.has_node(NodeSlot(self.slot)),
            Item::Edge(edge) => {
                // The edge may have been overwritten by one of another kind.
                let slot = EdgeSlot(self.slot);
                context.store.has_edge(slot)
                    && context.store.kind(slot) == context.shape().kinds[edge]
            }
        }
    }

    /// What the rule's course from it says, if there is one. A match is left in the bindings.
    #[inline]
    pub(super) fn follow_course(
        self,
        matcher: &Matcher,
        context: Context<'_>,
        work: &mut Work,
    ) -> Verdict {
        let Context { rule, store, .. } = context;
        let may_follow = store.is_busy()
            && matches!(context.mode, Mode::Find(None))
            && std::ptr::eq(matcher, &rule.whole);
        let Some(course) = may_follow
            .then(|| rule.course_from_seed(self.item as usize, store))
            .flatten()
        else {
            return Verdict::Open;
        };
        match matcher.seeds[self.item as usize] {
            Item::Node(node) => work.bindings.nodes[node] = NodeSlot(self.slot),
            Item::Edge(edge) => work.bindings.edges[edge] = EdgeSlot(self.slot),
        }
        let verdict = course.follow(&context, work);
        if verdict == Verdict::Match {
            rule.read_values(store, &mut work.bindings);
        }
        verdict
    }

    /// The candidates to search from: its slot, or both ends of a symmetric edge.
    #[inline]
    pub(super) fn starts(
        self,
        matcher: &Matcher,
        context: Context<'_>,
    ) -> impl Iterator<Item = Start> + use<> {
        let is_symmetric = context
            .shape()
            .is_symmetric(matcher.seeds[self.item as usize]);
        let first = match context.mode {
            Mode::Find(Some(random)) if is_symmetric => random.below(2),
            _ => 0,
        };
        (0..1 + usize::from(is_symmetric)).map(move |turn| Start {
            seed: self,
            place: first ^ turn,
        })
    }
}

/// A seed, read one way.
#[derive(Clone, Copy)]
pub(super) struct Start {
    seed: Seed,
    /// The place of its edge that the first node of the item goes to. Only a symmetric edge has other than 0.
    place: usize,
}

impl Start {
    #[inline]
    pub(super) fn search<'a>(self, matcher: &'a Matcher, context: Context<'a>) -> Search<'a> {
        let Seed { item, slot } = self.seed;
        let candidate = if self.place == 0 {
            slot
        } else {
            End::new(EdgeSlot(slot), self.place).0
        };
        Search::seeded(
            context,
            matcher.seeded(context.shape(), item as usize),
            candidate,
        )
    }

    /// The nodes of the query that its edge binds, with their images.
    pub(super) fn images(
        self,
        matcher: &Matcher,
        context: Context<'_>,
    ) -> impl Iterator<Item = (RuleNode, NodeSlot)> {
        let nodes = match matcher.seeds[self.seed.item as usize] {
            Item::Node(_) => &[][..],
            Item::Edge(edge) => &context.shape().variant.edges[edge].nodes,
        };
        let image = move |place: usize| {
            context
                .store
                .node_at(EdgeSlot(self.seed.slot), place ^ self.place)
        };
        nodes
            .iter()
            .enumerate()
            .map(move |(place, &node)| (node, image(place)))
    }
}
