//! What each action of a stepper changed, and taking it back.

use dpo_category::program::Rewind;

use super::runner::Checkpoint;
use super::{EdgeData, StepError, Stepper};
use crate::engine::rewriting::{Entry, Event, Journal, Span};
use crate::engine::store::{NodeId, Store};
use crate::engine::tracking::Direction;

/// One change of a [`Stepper`]'s graph.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// A node without edges is added.
    AddedNode(NodeId),
    /// A node without edges is removed.
    RemovedNode(NodeId),
    /// An edge is added.
    AddedEdge(EdgeData),
    /// An edge is removed.
    RemovedEdge(EdgeData),
    /// One node is gone, and its edges are at the other.
    Merged {
        /// The younger node.
        lost: NodeId,
        /// The older node.
        kept: NodeId,
    },
    /// A merge is undone: the lost node is back, with its edges.
    Split {
        /// The younger node.
        lost: NodeId,
        /// The older node.
        kept: NodeId,
    },
}

impl Change {
    fn of(event: &Event, direction: Direction, store: &Store) -> Self {
        match (event, direction) {
            (Event::Node { node, .. }, Direction::Added) => Self::AddedNode(*node),
            (Event::Node { node, .. }, Direction::Removed) => Self::RemovedNode(*node),
            (
                Event::Edge {
                    edge,
                    kind,
                    nodes,
                    values,
                },
                _,
            ) => {
                let edge = EdgeData::new(*edge, *kind, nodes, values, store);
                match direction {
                    Direction::Added => Self::AddedEdge(edge),
                    Direction::Removed => Self::RemovedEdge(edge),
                }
            }
            (&Event::Merge { from, into, .. }, _) => {
                let (kept, lost) = if from.serial < into.serial {
                    (from, into)
                } else {
                    (into, from)
                };
                match direction {
                    Direction::Added => Self::Merged { lost, kept },
                    Direction::Removed => Self::Split { lost, kept },
                }
            }
        }
    }
}

/// How to take one action back.
#[derive(Clone, Debug)]
struct Action {
    span: Span,
    /// For the program, if it moved.
    rewind: Option<Box<Rewind<Option<Checkpoint>>>>,
    next_serial: u64,
    steps: u64,
    holders: usize,
}

/// The changes of the last action.
#[derive(Clone, Debug, Default)]
struct Latest {
    /// These entries were taken back, in this order.
    undone: Vec<Entry>,
    /// Then the journal's entries from this index on were made; `None` if there are none.
    from: Option<usize>,
}

/// It holds the journal all the time, so that the last action can be read.
#[derive(Clone, Debug)]
pub(super) struct History {
    /// `None` if no history is kept.
    actions: Option<Vec<Action>>,
    latest: Latest,
}

impl History {
    pub(super) fn new(journal: &mut Journal) -> Self {
        journal.hold();
        Self {
            actions: Some(Vec::new()),
            latest: Latest::default(),
        }
    }

    pub(super) fn is_kept(&self) -> bool {
        self.actions.is_some()
    }
}

impl Stepper {
    /// Does `work`, which leaves the program alone, as one action.
    #[inline]
    pub(super) fn action<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, StepError>,
    ) -> Result<T, StepError> {
        self.program_action(|stepper| (work(stepper), None))
    }

    /// Does `work` as one action. It also gives the way to take back what it did to the program.
    /// An action that changes neither the graph nor the number of steps, and leaves the program
    /// alone, is none.
    #[inline]
    pub(super) fn program_action<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> (T, Option<Rewind<Option<Checkpoint>>>),
    ) -> T {
        if !self.history.is_kept() {
            // Unless the program may still undo them, this drops the entries so far.
            self.core.rewriter.journal.release();
            self.core.rewriter.journal.hold();
        }
        let rewriter = &mut self.core.rewriter;
        let mut action = Action {
            span: Span::default(),
            rewind: None,
            next_serial: rewriter.next_serial,
            steps: self.core.steps,
            holders: rewriter.journal.holders,
        };
        rewriter.journal.begin_span();
        let (result, rewind) = work(self);
        let journal = &mut self.core.rewriter.journal;
        action.span = journal.end_span();
        action.rewind = rewind.map(Box::new);
        self.history.latest.undone.clone_from(&action.span.popped);
        self.history.latest.from = Some(action.span.untouched);
        let is_idle = action.rewind.is_none()
            && action.steps == self.core.steps
            && journal.since(action.span.untouched).is_empty();
        if let (Some(actions), false) = (&mut self.history.actions, is_idle) {
            actions.push(action);
        }
        result
    }

    /// Does `work` and records only what the program itself needs. No history may be kept.
    pub(in crate::engine) fn unrecorded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        debug_assert!(!self.history.is_kept());
        self.history.latest = Latest::default();
        self.core.rewriter.journal.release();
        let result = work(self);
        self.core.rewriter.journal.hold();
        result
    }

    /// What the last action changed, in order. An action is a call of [`apply`](Self::apply),
    /// [`advance`](Self::advance), [`run`](Self::run) or [`undo`](Self::undo), or an edit.
    pub fn changes(&self) -> impl Iterator<Item = Change> {
        let latest = &self.history.latest;
        let undone = latest
            .undone
            .iter()
            .map(|entry| (entry, entry.direction.opposite()));
        let made = latest
            .from
            .map_or(&[][..], |from| self.core.rewriter.journal.since(from));
        let made = made.iter().map(|entry| (entry, entry.direction));
        undone
            .chain(made)
            .map(|(entry, direction)| Change::of(&entry.event, direction, self.store()))
    }

    /// Takes back the last action that is not yet taken back, and tells whether there was one.
    ///
    /// The graph and the program are then as before it. Removed items are back with their
    /// identifiers, and the identifiers and names of nodes that it added are free again.
    pub fn undo(&mut self) -> bool {
        let Some(action) = self.history.actions.as_mut().and_then(Vec::pop) else {
            return false;
        };
        let rewriter = &mut self.core.rewriter;
        let made = rewriter.journal.since(action.span.untouched);
        self.history.latest = Latest {
            undone: made.iter().rev().cloned().collect(),
            from: Some(action.span.untouched),
        };
        rewriter.revert(action.span);
        rewriter.next_serial = action.next_serial;
        rewriter.journal.holders = action.holders;
        self.core.steps = action.steps;
        if let Some(rewind) = action.rewind {
            self.execution.rewind(*rewind);
        }
        true
    }

    /// How many actions [`undo`](Self::undo) can take back. A call that changed nothing is none.
    pub fn undoable(&self) -> usize {
        self.history.actions.as_ref().map_or(0, Vec::len)
    }

    /// Whether actions can be undone. By default they can, and memory grows with each. Switching
    /// that off forgets the history so far, and [`run`](Self::run) then lists no changes.
    pub fn keep_history(&mut self, keep: bool) {
        if keep != self.history.is_kept() {
            self.history.actions = keep.then(Vec::new);
        }
    }
}
