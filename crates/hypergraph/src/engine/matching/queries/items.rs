//! The items of a rule, and sets of them.

use crate::grammar::lowered::{MOST_ITEMS, Number, RuleEdge, RuleNode, Scope};

/// A node or an edge of a rule, by its number there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Item {
    Node(RuleNode),
    Edge(RuleEdge),
}

const WORDS: usize = MOST_ITEMS.div_ceil(64);
const BITS: usize = 64 * WORDS;

/// A set of the items of one rule. Nodes count up from the first bit and edges down from the last,
/// and a rule is too small for them to meet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ItemSet([u64; WORDS]);

impl ItemSet {
    #[inline]
    fn place(item: Item) -> (usize, u64) {
        let bit = match item {
            Item::Node(node) => node.index(),
            Item::Edge(edge) => BITS - 1 - edge.index(),
        };
        (bit / 64, 1 << (bit % 64))
    }

    #[inline]
    pub(crate) fn insert(&mut self, item: Item) {
        let (word, mask) = Self::place(item);
        self.0[word] |= mask;
    }

    pub(crate) fn remove(&mut self, item: Item) {
        let (word, mask) = Self::place(item);
        self.0[word] &= !mask;
    }

    pub(crate) fn contains(&self, item: Item) -> bool {
        let (word, mask) = Self::place(item);
        self.0[word] & mask != 0
    }
}

impl FromIterator<Item> for ItemSet {
    fn from_iter<I: IntoIterator<Item = Item>>(items: I) -> Self {
        let mut set = Self::default();
        items.into_iter().for_each(|item| set.insert(item));
        set
    }
}

impl Item {
    /// The nodes, and then the edges.
    pub(crate) fn all_in(scope: &Scope) -> Vec<Self> {
        let nodes = scope.nodes.iter().copied().map(Self::Node);
        nodes
            .chain(scope.edges.iter().copied().map(Self::Edge))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_items_of_the_largest_rule_have_bits_of_their_own() {
        for nodes in [0, 1, MOST_ITEMS / 2, MOST_ITEMS] {
            let edges = (0..MOST_ITEMS - nodes).map(RuleEdge::new).map(Item::Edge);
            let all: ItemSet = (0..nodes)
                .map(RuleNode::new)
                .map(Item::Node)
                .chain(edges)
                .collect();
            assert_eq!(
                all.0
                    .iter()
                    .map(|word| word.count_ones() as usize)
                    .sum::<usize>(),
                MOST_ITEMS
            );
        }
    }
}
