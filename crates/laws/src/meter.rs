//! How much work the kit may do, and how much it has done.

use std::cell::Cell;

use dpo_category::{Budget, Limit};

/// The user's budget and observer, for one run.
pub(crate) struct Watch<'a> {
    budget: &'a Budget,
    observer: Option<&'a dyn Fn(&str)>,
    cases: Cell<u64>,
}

impl<'a> Watch<'a> {
    pub(crate) fn new(budget: &'a Budget, observer: Option<&'a dyn Fn(&str)>) -> Self {
        Self {
            budget,
            observer,
            cases: Cell::new(0),
        }
    }

    pub(crate) fn begin(&self, task: &str) {
        if let Some(observer) = self.observer {
            observer(task);
        }
    }

    pub(crate) fn check(&self) -> Result<(), Limit> {
        self.budget.check()
    }

    /// Allows one more case.
    pub(crate) fn count(&self) -> Result<(), Limit> {
        if self.cases.get() >= self.budget.max_steps() {
            return Err(Limit::Steps);
        }
        self.cases.set(self.cases.get() + 1);
        self.budget.report(self.cases.get(), 0, 0)
    }

    pub(crate) fn meter(&self, work: u64) -> Meter<'_> {
        Meter {
            watch: self,
            left: Cell::new(work),
        }
    }
}

/// Why a search through small diagrams ends before it has seen them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// It has had its share of the work. This is its usual end.
    Spent,
    /// It has found what it was looking for.
    Done,
    Limit(Limit),
    /// A construction of the category has turned out to be wrong.
    Contradiction,
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// One search's share of the work, in units of about one construction. It reads no clock, so results can be repeated.
pub(crate) struct Meter<'a> {
    pub(crate) watch: &'a Watch<'a>,
    left: Cell<u64>,
}

impl Meter<'_> {
    pub(crate) fn spend(&self, work: u64) -> Result<(), Halt> {
        let left = self.left.get().checked_sub(work);
        self.left.set(left.unwrap_or(0));
        left.ok_or(Halt::Spent)?;
        Ok(self.watch.check()?)
    }

    /// Spends `work` on one more case.
    pub(crate) fn count(&self, work: u64) -> Result<(), Halt> {
        self.spend(work)?;
        Ok(self.watch.count()?)
    }

    /// Lets `search` do at most `work`, which this meter pays afterwards. `None` if that is not enough.
    pub(crate) fn within<T>(
        &self,
        work: u64,
        search: impl FnOnce(&Meter<'_>) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        let inner = self.watch.meter(work);
        let result = search(&inner);
        self.left
            .set(self.left.get().saturating_sub(work - inner.left.get()));
        match result {
            Ok(found) => Ok(Some(found)),
            Err(Halt::Spent) => Ok(None),
            Err(halt) => Err(halt),
        }
    }
}
