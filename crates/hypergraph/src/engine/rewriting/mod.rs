//! Changing the store: steps in place, with a journal to undo them.

mod cloning;
mod events;
mod journal;
mod levels;
mod overwriting;
mod primitives;
mod shorthand;
mod step;

use std::cell::RefCell;
use std::sync::Arc;

pub(super) use journal::{Entry, Event, Journal, Span, Style};
pub(super) use overwriting::Script;

use super::matching::{CompiledRule, Matcher};
use super::store::Store;
use super::tracking::{Agenda, AgendaId, Agendas, Interest, Watches};
use crate::Value;

/// A store, with everything that must hear of its changes.
#[derive(Clone, Debug, Default)]
pub(super) struct Rewriter {
    pub(super) store: Store,
    pub(super) journal: Journal,
    /// A search updates them although it changes no graph.
    pub(super) agendas: RefCell<Agendas>,
    pub(super) watches: Arc<Watches>,
    pub(super) next_serial: u64,
    /// It only has to differ from the recent stamps of a slot, so it may wrap.
    next_stamp: u32,
    computed: Vec<Value>,
    /// The candidates that steps have tried for their blocks, since somebody last took the number.
    pub(super) effort: u64,
}

/// A point that [`Rewriter::undo`] can return to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    entries: usize,
    next_serial: u64,
}

impl Rewriter {
    /// A rewriter for a store that was just loaded.
    pub(super) fn new(store: Store) -> Self {
        Self {
            next_serial: store.node_count() as u64,
            next_stamp: store.edge_count() as u32,
            store,
            ..Self::default()
        }
    }

    /// A new agenda that hears of each match of `matcher` that comes or goes.
    pub(super) fn follow(&mut self, rule: &CompiledRule, matcher: &Matcher) -> AgendaId {
        self.follow_for(Interest::NewAndLost, rule, matcher)
    }

    pub(super) fn follow_for(
        &mut self,
        interest: Interest,
        rule: &CompiledRule,
        matcher: &Matcher,
    ) -> AgendaId {
        let agenda = self.agendas.get_mut().push(Agenda::new(matcher));
        Arc::make_mut(&mut self.watches).subscribe(agenda, rule, matcher, interest);
        agenda
    }

    /// The bytes in use; `None` if the store can take no more.
    pub(super) fn bytes(&self) -> Option<usize> {
        Some(self.store.bytes()? + self.journal.bytes())
    }

    /// Starts recording. Marks are closed, last first, by `undo` or `keep`.
    #[inline]
    pub(super) fn mark(&mut self) -> Mark {
        Mark {
            entries: self.journal.hold(),
            next_serial: self.next_serial,
        }
    }

    pub(super) fn changes_since(&self, mark: Mark) -> &[Entry] {
        self.journal.since(mark.entries)
    }

    #[inline]
    pub(super) fn keep(&mut self) {
        self.journal.release();
    }

    /// Returns to `mark`, and tells whether anything had changed.
    #[inline]
    pub(super) fn undo(&mut self, mark: Mark) -> bool {
        let changed = self.journal.len() > mark.entries;
        self.revert_to(mark.entries);
        self.next_serial = mark.next_serial;
        self.journal.release();
        changed
    }

    fn revert_to(&mut self, entries: usize) {
        while self.journal.len() > entries {
            if let Some(entry) = self.journal.pop() {
                self.perform(&entry.event, entry.direction.opposite());
            } else if let Some(note) = self.journal.shorthand.pop() {
                self.take_back(note);
            }
        }
    }

    /// Takes back all that happened in `span`, the latest that is not yet taken back: both what was
    /// done and what was undone.
    pub(super) fn revert(&mut self, span: Span) {
        self.revert_to(span.untouched);
        for entry in span.popped.into_iter().rev() {
            self.perform(&entry.event, entry.direction);
            self.journal.push(entry);
        }
    }
}
