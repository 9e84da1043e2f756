//! Limits on long work, and reports of its progress.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// What stopped a piece of work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Limit {
    /// Too many rewrite steps.
    #[error("the step limit was reached")]
    Steps,
    /// Too many states.
    #[error("the state limit was reached")]
    States,
    /// Out of time.
    #[error("the time limit was reached")]
    Time,
    /// Out of memory.
    #[error("the memory limit was reached")]
    Memory,
    /// The caller asked.
    #[error("the work was interrupted")]
    Interrupted,
    /// More than 200 [transactions](crate::program::Transactions) were under way, each inside the one before.
    #[error("the limit on transactions within each other was reached")]
    Depth,
}

/// How far the work has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Steps made, or transitions found.
    pub steps: u64,
    /// States found.
    pub states: u64,
}

/// Limits for long work; by default there are none. Clones share one [`stop`](Self::stop) switch.
///
/// ```
/// use std::time::Duration;
///
/// use dpo_category::{Budget, Limit};
///
/// let budget = Budget::default().with_steps(1000).with_time(Duration::from_secs(60));
/// budget.clone().stop(Limit::Interrupted);
/// assert_eq!(budget.check(), Err(Limit::Interrupted));
/// ```
#[derive(Clone, Default)]
pub struct Budget {
    steps: Option<u64>,
    states: Option<u64>,
    memory: Option<usize>,
    deadline: Option<Instant>,
    /// The steps of search that are left.
    work: Option<Arc<AtomicU64>>,
    stopped: Arc<OnceLock<Limit>>,
    observer: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Budget {
    /// Does `work` without limits.
    ///
    /// # Panics
    ///
    /// If it reports a limit all the same.
    pub fn unlimited<T>(work: impl FnOnce(&Self) -> Result<T, Limit>) -> T {
        work(&Self::default()).expect("the default budget has no limits")
    }

    /// Allows at most this many rewrite steps.
    pub fn with_steps(self, steps: u64) -> Self {
        Self {
            steps: Some(steps),
            ..self
        }
    }

    /// Allows at most this many states in a search.
    pub fn with_states(self, states: u64) -> Self {
        Self {
            states: Some(states),
            ..self
        }
    }

    /// Allows an engine's main tables about this many bytes.
    pub fn with_memory(self, bytes: usize) -> Self {
        Self {
            memory: Some(bytes),
            ..self
        }
    }

    /// Allows this much time, counted from now.
    pub fn with_time(self, time: Duration) -> Self {
        Self {
            deadline: Instant::now().checked_add(time),
            ..self
        }
    }

    /// Allows this many steps of search, to it and its clones together. Each call of [`check`](Self::check) is one.
    /// Unlike a limit of time, this ends a search at the same point on a slow machine as on a fast one.
    ///
    /// ```
    /// use dpo_category::{Budget, Limit};
    ///
    /// let budget = Budget::default().with_work(1);
    /// assert_eq!(budget.clone().check(), Ok(()));
    /// assert_eq!(budget.check(), Err(Limit::Steps));
    /// ```
    pub fn with_work(self, steps: u64) -> Self {
        Self {
            work: Some(Arc::new(AtomicU64::new(steps))),
            ..self
        }
    }

    /// Calls `observer` now and then during the work.
    pub fn with_progress(self, observer: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self {
            observer: Some(Arc::new(observer)),
            ..self
        }
    }

    /// Asks all work under this budget to stop soon. Any thread may call it; the first reason stands.
    pub fn stop(&self, reason: Limit) {
        self.stopped.get_or_init(|| reason);
    }

    /// The step limit, or `u64::MAX`.
    #[inline]
    pub fn max_steps(&self) -> u64 {
        self.steps.unwrap_or(u64::MAX)
    }

    /// The state limit, or `u64::MAX`.
    pub fn max_states(&self) -> u64 {
        self.states.unwrap_or(u64::MAX)
    }

    /// The memory limit in bytes, or `usize::MAX`.
    pub fn max_memory(&self) -> usize {
        self.memory.unwrap_or(usize::MAX)
    }

    /// Fails if [`stop`](Self::stop) was called. It reads no clock, so it is cheap enough for every step.
    #[inline]
    pub fn check_stop(&self) -> Result<(), Limit> {
        match self.stopped.get() {
            Some(&reason) => Err(reason),
            None => Ok(()),
        }
    }

    /// Fails if the time or the work is used up, or [`stop`](Self::stop) was called.
    pub fn check(&self) -> Result<(), Limit> {
        match self.stopped.get() {
            Some(&reason) => Err(reason),
            None if self
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline) =>
            {
                Err(Limit::Time)
            }
            None => self.take_step(),
        }
    }

    fn take_step(&self) -> Result<(), Limit> {
        let Some(work) = &self.work else {
            return Ok(());
        };
        let one_less = |left: u64| left.checked_sub(1);
        let before = work.fetch_update(Ordering::Relaxed, Ordering::Relaxed, one_less);
        before.map(drop).map_err(|_| Limit::Steps)
    }

    /// Reports progress, then fails if `bytes` is too much or [`check`](Self::check) fails.
    pub fn report(&self, steps: u64, states: u64, bytes: usize) -> Result<(), Limit> {
        if let Some(observer) = &self.observer {
            observer(Progress { steps, states });
        }
        if self.memory.is_some_and(|most| bytes > most) {
            Err(Limit::Memory)
        } else {
            self.check()
        }
    }
}

impl fmt::Debug for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Budget")
            .field("steps", &self.steps)
            .field("states", &self.states)
            .field("memory", &self.memory)
            .field("deadline", &self.deadline)
            .field("work", &self.work)
            .finish_non_exhaustive()
    }
}
