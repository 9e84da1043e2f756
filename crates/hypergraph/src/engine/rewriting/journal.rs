//! The record of changes.

use smallvec::SmallVec;

use crate::Value;
use crate::engine::store::{EdgeId, EdgeSlot, KindId, NodeId, SortId};
use crate::engine::tracking::Direction;

/// Something that can be added or removed. To remove a merge is to split its nodes again.
#[derive(Clone, Debug)]
pub(crate) enum Event {
    Node {
        node: NodeId,
        sort: SortId,
        /// Whether a merge had moved it from its first slot.
        was_moved: bool,
    },
    Edge {
        edge: EdgeId,
        kind: KindId,
        nodes: SmallVec<[NodeId; 2]>,
        values: SmallVec<[Value; 1]>,
    },
    Merge {
        /// The node that gives up its slot, and the one that keeps it.
        from: NodeId,
        into: NodeId,
        /// The sort of `from`.
        sort: SortId,
        /// The edges that were at `from`, each with those places.
        moved: Vec<(EdgeSlot, SmallVec<[u32; 4]>)>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) event: Event,
    pub(crate) direction: Direction,
}

/// What happened to the journal since some point.
#[derive(Clone, Debug, Default)]
pub(crate) struct Span {
    /// How many entries were never popped. All above them are new.
    pub(crate) untouched: usize,
    /// The older entries that were undone, in that order.
    pub(crate) popped: Vec<Entry>,
}

/// The changes that lead to the present graph, as far back as somebody holds them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Journal {
    entries: Vec<Entry>,
    pub(crate) holders: usize,
    span: Option<Span>,
}

impl Journal {
    #[inline]
    pub(super) fn is_recording(&self) -> bool {
        self.holders > 0
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.entries)
    }

    pub(crate) fn since(&self, start: usize) -> &[Entry] {
        &self.entries[start..]
    }

    /// Records from now on, and returns the index of the next entry.
    pub(crate) fn hold(&mut self) -> usize {
        self.holders += 1;
        self.entries.len()
    }

    pub(crate) fn release(&mut self) {
        self.holders -= 1;
        if self.holders == 0 {
            self.entries.clear();
        }
    }

    pub(crate) fn begin_span(&mut self) {
        debug_assert!(self.is_recording());
        self.span = Some(Span {
            untouched: self.entries.len(),
            popped: Vec::new(),
        });
    }

    pub(crate) fn end_span(&mut self) -> Span {
        self.span.take().unwrap_or_default()
    }

    #[inline]
    pub(super) fn push(&mut self, entry: Entry) {
        self.entries.push(entry);
    }

    /// The last entry, unless only this many are left.
    #[inline]
    pub(super) fn pop_above(&mut self, entries: usize) -> Option<Entry> {
        if self.entries.len() <= entries {
            return None;
        }
        let entry = self.entries.pop()?;
        if let Some(span) = &mut self.span
            && self.entries.len() < span.untouched
        {
            span.untouched = self.entries.len();
            span.popped.push(entry.clone());
        }
        Some(entry)
    }
}
