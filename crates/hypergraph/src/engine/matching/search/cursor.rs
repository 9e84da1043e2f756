//! Walking the candidates for one item.

use super::Bindings;
use crate::engine::matching::planning::{Lists, Wanted};
use crate::engine::store::{EdgeSlot, End, Key, KindId, List, NodeSlot, Store};

/// Trying so many candidates costs no more than looking up a value.
const CHEAPER_THAN_HASHING: u32 = 3;

/// The candidates that are left. Each is the number of a slot, or of an end of a symmetric edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor<'a> {
    pub(super) over: Over<'a>,
    /// The slot or the position of the next candidate.
    next: u32,
    pub(super) left: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Over<'a> {
    Nothing,
    Nodes(&'a [NodeSlot]),
    Edges(&'a [EdgeSlot]),
    /// A list, and the link that threads it.
    List(&'a List, u32),
    /// Both ends of each of such edges.
    EdgeEnds(&'a [EdgeSlot]),
    ListEnds(&'a List, u32),
    /// So many positions in a list that the search has made.
    Listed(u32),
}

impl<'a> Cursor<'a> {
    pub(super) const EMPTY: Self = Self::new(Over::Nothing, 0, 0);

    const fn new(over: Over<'a>, next: u32, left: u32) -> Self {
        Self { over, next, left }
    }

    pub(super) fn nodes(nodes: &'a [NodeSlot]) -> Self {
        Self::new(Over::Nodes(nodes), 0, nodes.len() as u32)
    }

    pub(super) fn edges(edges: &'a [EdgeSlot]) -> Self {
        Self::new(Over::Edges(edges), 0, edges.len() as u32)
    }

    pub(super) fn listed(count: u32) -> Self {
        Self::new(Over::Listed(count), 0, count)
    }

    #[inline]
    fn list(list: &'a List, link: usize) -> Self {
        Self::new(Over::List(list, link as u32), list.head.get().0, list.len)
    }

    /// Gives both ends of each edge instead. It must not have begun.
    pub(super) fn both_ways(self) -> Self {
        let over = match self.over {
            Over::Edges(edges) => Over::EdgeEnds(edges),
            Over::List(list, link) => Over::ListEnds(list, link),
            _ => return self,
        };
        Self::new(over, self.next, 2 * self.left)
    }

    /// Whether it follows links, so that skipping takes time.
    #[inline]
    pub(super) fn is_linked(&self) -> bool {
        matches!(self.over, Over::List(..) | Over::ListEnds(..))
    }

    /// The shortest of `lists`. Each of them holds every candidate.
    #[inline(always)]
    pub(super) fn shortest(lists: &Lists, store: &'a Store, bindings: &Bindings) -> Self {
        let mut best = Self::new(Over::Nothing, 0, u32::MAX);
        for anchor in &lists.anchors {
            match store.port(bindings.nodes[anchor.node], lists.kind, anchor.place) {
                Some(list) if list.len < best.left => best = Self::list(list, anchor.place),
                Some(_) => {}
                None => return Self::EMPTY,
            }
        }
        if best.left > 1
            && let Some((index, nodes)) = lists.pair
            && let Some(key) = store.pair_key(lists.kind, nodes.map(|node| bindings.nodes[node]))
        {
            best = best.or_list(store.lookup(lists.kind, index, key));
        }
        if best.left > CHEAPER_THAN_HASHING && !lists.values.is_empty() {
            return best.or_by_value(lists, store, bindings);
        }
        best
    }

    /// The shorter of this and `list`. Without a list there are no candidates.
    #[inline]
    fn or_list(self, list: Option<(&'a List, usize)>) -> Self {
        match list {
            Some((list, link)) if list.len < self.left => Self::list(list, link),
            Some(_) => self,
            None => Self::EMPTY,
        }
    }

    fn or_by_value(mut self, lists: &Lists, store: &'a Store, bindings: &Bindings) -> Self {
        for (index, wanted) in &lists.values {
            // A value that cannot be computed narrows nothing. Its `when` reports the error.
            if let Some(key) = wanted.key(lists.kind, *index, store, bindings) {
                self = self.or_list(store.lookup(lists.kind, *index, key));
            }
        }
        if self.left == u32::MAX {
            self = Self::edges(store.edges_of(lists.kind));
        }
        if lists.both_ways {
            self.both_ways()
        } else {
            self
        }
    }

    /// Starts this many candidates later, and comes round to those at the end.
    pub(super) fn skip(&mut self, count: u32, store: &Store) {
        debug_assert!(count <= self.left);
        match self.over {
            Over::Nothing => {}
            Over::Nodes(_) | Over::Edges(_) | Over::EdgeEnds(_) | Over::Listed(_) => {
                self.next = count
            }
            Over::ListEnds(_, link) => (0..count).for_each(|_| _ = self.next_end(link, store)),
            Over::List(_, link) => {
                for _ in 0..count {
                    self.next = store.next_in_list(EdgeSlot(self.next), link as usize).0;
                }
            }
        }
    }

    /// In a scan of a whole sort or kind, the position of the last candidate.
    pub(super) fn position(&self) -> u32 {
        self.next.saturating_sub(1)
    }

    #[inline]
    pub(super) fn next(&mut self, store: &Store) -> Option<u32> {
        self.left = self.left.checked_sub(1)?;
        Some(match self.over {
            Over::Nothing => return None,
            Over::Nodes(nodes) => nodes[self.next_position(nodes.len())].0,
            Over::Edges(edges) => edges[self.next_position(edges.len())].0,
            Over::List(_, link) => {
                let edge = EdgeSlot(self.next);
                self.next = store.next_in_list(edge, link as usize).0;
                edge.0
            }
            Over::EdgeEnds(edges) => End::among(edges, self.next_position(2 * edges.len())).0,
            Over::ListEnds(_, link) => self.next_end(link, store).0,
            Over::Listed(count) => self.next_position(count as usize) as u32,
        })
    }

    fn next_end(&mut self, link: u32, store: &Store) -> End {
        let end = End(self.next);
        self.next = match end.place() {
            0 => End::new(end.edge(), 1).0,
            _ => store.next_in_list(end.edge(), link as usize).0,
        };
        end
    }

    #[inline]
    fn next_position(&mut self, count: usize) -> usize {
        let position = if self.next as usize == count {
            0
        } else {
            self.next
        };
        self.next = position + 1;
        position as usize
    }
}

impl Wanted {
    /// The key under which the index with this number has all candidates, if there is one.
    #[inline]
    fn key(&self, kind: KindId, index: usize, store: &Store, bindings: &Bindings) -> Option<Key> {
        let values = &bindings.values;
        match self {
            Self::Value(formula) => Some(Key::of_value(&formula.evaluate(values).ok()?)),
            Self::Solved(_) if store.lookup(kind, index, Key::IRREGULAR).is_some() => None,
            Self::Solved(solutions) => Key::of_all(solutions.iter().map(|own| own.wanted(values))),
        }
    }
}
