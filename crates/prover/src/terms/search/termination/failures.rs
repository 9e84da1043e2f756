//! What has been tried in vain, so that it is not tried again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::orient::Template;
use super::schedule::Attempt;
use crate::effort::Effort;
use crate::sat::Failure;

/// What an order is wanted for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    /// All rules that remain.
    Rules,
    Pairs(Vec<usize>),
}

#[derive(Default)]
struct Record {
    impossible: FxHashSet<Template>,
    too_hard: FxHashSet<Attempt>,
    by_sizes: FxHashSet<Effort>,
}

#[derive(Default)]
pub(super) struct Failures(FxHashMap<Subject, Record>);

impl Failures {
    /// The first result of `find` on an attempt that is not known to fail on `subject`.
    pub(super) fn first<T>(
        &mut self,
        attempts: impl IntoIterator<Item = Attempt>,
        subject: Subject,
        mut find: impl FnMut(Attempt) -> Result<T, Failure>,
    ) -> Option<T> {
        let record = self.0.entry(subject).or_default();
        for attempt in attempts {
            if record.impossible.contains(&attempt.template) || record.too_hard.contains(&attempt) {
                continue;
            }
            match find(attempt) {
                Ok(found) => return Some(found),
                Err(Failure::Impossible) => record.impossible.insert(attempt.template),
                Err(Failure::TooHard) => record.too_hard.insert(attempt),
            };
        }
        None
    }

    /// Whether sizes have not yet been tried on `component` with this effort. From now on they have.
    pub(super) fn is_new_for_sizes(&mut self, component: &[usize], effort: Effort) -> bool {
        let record = self.0.entry(Subject::Pairs(component.into())).or_default();
        record.by_sizes.insert(effort)
    }
}
