//! The items that a failure depends on, in one word.

use crate::engine::matching::queries::Item;
use crate::grammar::lowered::Number;

/// The nodes have the low half and the edges the high one. Items from this number on share a bit.
const SHARED: usize = 63;
const SHARED_BITS: u128 = 1 << SHARED | 1 << (64 + SHARED);

/// A set of items that may err on the large side, which costs a search only time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Blame(u128);

impl Blame {
    pub(crate) const ALL: Self = Self(u128::MAX);

    #[inline]
    pub(crate) fn of(item: Item) -> Self {
        Self(match item {
            Item::Node(node) => 1 << node.index().min(SHARED),
            Item::Edge(edge) => 1 << (64 + edge.index().min(SHARED)),
        })
    }

    #[inline]
    pub(crate) fn add(&mut self, other: Self) {
        self.0 |= other.0;
    }

    /// A shared bit stays, since it may stand for other items too.
    #[inline]
    pub(crate) fn without(self, other: Self) -> Self {
        Self(self.0 & (!other.0 | SHARED_BITS))
    }

    #[inline]
    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether `item` is certainly the only member.
    pub(crate) fn is_only(self, item: Item) -> bool {
        self == Self::of(item) && self.0 & SHARED_BITS == 0
    }
}

impl FromIterator<Item> for Blame {
    fn from_iter<I: IntoIterator<Item = Item>>(items: I) -> Self {
        Self(
            items
                .into_iter()
                .fold(0, |all, item| all | Self::of(item).0),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::lowered::{RuleEdge, RuleNode};

    #[test]
    fn items_that_share_a_bit_are_never_cleared_by_each_other() {
        let [one, other] = [100, 200].map(|edge| Blame::of(Item::Edge(RuleEdge::new(edge))));
        assert!(one.without(other).meets(one));
        assert!(!one.is_only(Item::Edge(RuleEdge::new(200))));
        let near = Blame::of(Item::Edge(RuleEdge::new(1)));
        assert!(
            near.without(near).is_empty() && !near.meets(Blame::of(Item::Node(RuleNode::new(1))))
        );
    }
}
