//! The record of changes.

use smallvec::SmallVec;

use super::shorthand::Shorthand;
use crate::Value;
use crate::engine::store::{EdgeId, EdgeSlot, KindId, NodeId, NodeSlot, SortId, Store};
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

impl Event {
    pub(super) fn of_node(node: NodeSlot, was_moved: bool, store: &Store) -> Self {
        Self::Node {
            node: store.node_id(node),
            sort: store.sort(node),
            was_moved,
        }
    }

    pub(super) fn of_edge(edge: EdgeSlot, store: &Store) -> Self {
        Self::Edge {
            edge: store.edge_id(edge),
            kind: store.kind(edge),
            nodes: store
                .edge_nodes(edge)
                .map(|node| store.node_id(node))
                .collect(),
            values: store.edge_values(edge).iter().cloned().collect(),
        }
    }
}

/// How a change is recorded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Style {
    #[default]
    Entries,
    /// The change can be undone, but not read.
    Shorthand,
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
    /// The oldest changes. All entries come after them.
    pub(super) shorthand: Shorthand,
    entries: Vec<Entry>,
    style: Style,
    pub(crate) holders: usize,
    span: Option<Span>,
}

impl Journal {
    /// How the next change is recorded, if at all.
    #[inline]
    pub(super) fn style(&self) -> Option<Style> {
        (self.holders > 0).then_some(self.style)
    }

    /// Records in this style from now on. After an entry there can only be entries.
    pub(crate) fn prefer(&mut self, style: Style) {
        if self.shorthand.len() == 0 {
            // A long run may have left it much memory.
            self.shorthand = Shorthand::default();
        }
        self.style = if self.entries.is_empty() {
            style
        } else {
            Style::Entries
        };
    }

    /// The number of entries, with those that the shorthand stands for.
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.shorthand.len() + self.entries.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.shorthand.bytes() + size_of_val(&*self.entries)
    }

    /// The entries from this index on, none of which may be in shorthand.
    pub(crate) fn since(&self, start: usize) -> &[Entry] {
        &self.entries[start - self.shorthand.len()..]
    }

    /// Records from now on, and returns the index of the next entry.
    #[inline]
    pub(crate) fn hold(&mut self) -> usize {
        self.holders += 1;
        self.len()
    }

    #[inline]
    pub(crate) fn release(&mut self) {
        self.holders -= 1;
        if self.holders == 0 {
            self.shorthand.clear();
            self.entries.clear();
        }
    }

    pub(crate) fn begin_span(&mut self) {
        debug_assert_eq!(self.style(), Some(Style::Entries));
        self.span = Some(Span {
            untouched: self.len(),
            popped: Vec::new(),
        });
    }

    pub(super) fn has_span(&self) -> bool {
        self.span.is_some()
    }

    pub(crate) fn end_span(&mut self) -> Span {
        self.span.take().unwrap_or_default()
    }

    #[inline]
    pub(super) fn push(&mut self, entry: Entry) {
        self.entries.push(entry);
    }

    /// The last entry, unless only shorthand is left.
    #[inline]
    pub(super) fn pop(&mut self) -> Option<Entry> {
        let entry = self.entries.pop()?;
        let len = self.len();
        if let Some(span) = &mut self.span
            && len < span.untouched
        {
            span.untouched = len;
            span.popped.push(entry.clone());
        }
        Some(entry)
    }
}
