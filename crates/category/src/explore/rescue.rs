//! Saving an exploration that is stuck in a long step when its budget runs out.

use std::fmt;
use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};
use std::time::Duration;

use super::{Options, Save, StateSpace};

/// The budget is looked at so often. Work that has not ended one look after it ran out is stuck.
const PATIENCE: Duration = Duration::from_millis(25);

type Callback = dyn Fn(&dyn Save) + Send + Sync;

#[derive(Clone)]
pub(super) struct Rescue(Arc<Callback>);

impl fmt::Debug for Rescue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Rescue")
    }
}

impl Options {
    /// The same, calling `rescue` with the states so far if the budget has run out and the exploration does not end at
    /// once, as when a step heeds no budget. It is called on another thread, while that step goes on.
    ///
    /// ```
    /// use dpo_category::explore::Options;
    ///
    /// let options = Options::default().with_rescue(|space| {
    ///     let mut saved = Vec::new();
    ///     space.save(&mut saved).expect("a vector takes all");
    /// });
    /// ```
    pub fn with_rescue(self, rescue: impl Fn(&dyn Save) + Send + Sync + 'static) -> Self {
        Self {
            rescue: Some(Rescue(Arc::new(rescue))),
            ..self
        }
    }

    /// Does `work`, while another thread stands by to rescue `space`.
    pub(crate) fn guarding<T>(&self, space: &dyn Save, work: impl FnOnce() -> T) -> T {
        let Some(Rescue(rescue)) = &self.rescue else {
            return work();
        };
        std::thread::scope(|scope| {
            // Dropping the sender, also in a panic, sends the guard home.
            let (_working, ended) = mpsc::channel::<()>();
            scope.spawn(move || {
                let mut has_run_out = false;
                while ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                    if has_run_out {
                        return rescue(space);
                    }
                    has_run_out = self.budget.check().is_err();
                }
            });
            work()
        })
    }
}

/// A space that a search changes between its batches, and that a rescue may read during one.
pub(super) struct Shared<S>(RwLock<StateSpace<S>>);

/// Only the search writes, and its panic ends the exploration, so poison is of no concern.
impl<S> Shared<S> {
    pub(super) fn new(space: StateSpace<S>) -> Self {
        Self(RwLock::new(space))
    }

    pub(super) fn read(&self) -> RwLockReadGuard<'_, StateSpace<S>> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn write(&self) -> RwLockWriteGuard<'_, StateSpace<S>> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn into_inner(self) -> StateSpace<S> {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<S: Send + Sync> Save for Shared<S> {
    fn save(&self, out: &mut dyn Write) -> io::Result<()> {
        self.read().save(out)
    }
}
