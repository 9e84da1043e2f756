//! Edges as blocks of words, and the circular lists that they are threaded onto.
//!
//! A block is a header, then a link for each place of the edge and one for each hash index of its
//! kind. A link has a node and the two neighbours in one list.

use std::cell::Cell;

use super::EdgeSlot;

pub(super) const NONE: u32 = u32::MAX;

pub(super) const KIND: usize = 0;
/// The edge's position among the members of its kind, or `NONE` once it is removed.
pub(super) const POSITION: usize = 1;
pub(super) const VALUES: usize = 2;
pub(super) const STAMP: usize = 3;
pub(super) const HEADER: usize = 4;

/// In the link of an index this is `NONE` unless the edge is entered there.
pub(super) const NODE: usize = 0;
const PREVIOUS: usize = 1;
pub(super) const NEXT: usize = 2;
pub(super) const LINK: usize = 3;

/// Where a field of a link of `edge` is.
#[inline]
pub(super) fn at(edge: EdgeSlot, link: usize, field: usize) -> usize {
    edge.index() + HEADER + link * LINK + field
}

/// A circular list of edges. A search may turn it, so that the next resumes where it succeeded.
#[derive(Clone, Debug, Default)]
pub(crate) struct List {
    pub(crate) head: Cell<EdgeSlot>,
    pub(crate) len: u32,
}

impl List {
    /// Adds `edge` as the last.
    #[inline(always)]
    pub(super) fn insert(&mut self, words: &mut [u32], edge: EdgeSlot, link: usize) {
        self.len += 1;
        if self.len == 1 {
            self.head.set(edge);
            words[at(edge, link, NEXT)] = edge.0;
            words[at(edge, link, PREVIOUS)] = edge.0;
            return;
        }
        let next = self.head.get();
        let previous = EdgeSlot(words[at(next, link, PREVIOUS)]);
        words[at(edge, link, PREVIOUS)] = previous.0;
        words[at(edge, link, NEXT)] = next.0;
        words[at(previous, link, NEXT)] = edge.0;
        words[at(next, link, PREVIOUS)] = edge.0;
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, words: &mut [u32], edge: EdgeSlot, link: usize) {
        self.len -= 1;
        if self.len == 0 {
            debug_assert_eq!(self.head.get(), edge, "the edge is not in the list");
            return;
        }
        let previous = EdgeSlot(words[at(edge, link, PREVIOUS)]);
        let next = EdgeSlot(words[at(edge, link, NEXT)]);
        debug_assert_eq!(
            words[at(previous, link, NEXT)],
            edge.0,
            "the edge is not in the list"
        );
        words[at(previous, link, NEXT)] = next.0;
        words[at(next, link, PREVIOUS)] = previous.0;
        if self.head.get() == edge {
            self.head.set(next);
        }
    }
}
