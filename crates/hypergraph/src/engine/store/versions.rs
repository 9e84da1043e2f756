//! When the edges of each kind last changed, so that what was learnt about other kinds can be kept.

use super::{KindId, Store};

#[derive(Clone, Debug, Default)]
pub(super) struct Versions {
    /// It grows with each change.
    now: u64,
    by_kind: Vec<u64>,
}

impl Versions {
    /// Notes that an edge of this kind has come, gone or got other values.
    #[inline]
    pub(super) fn touch(&mut self, kind: KindId) {
        self.now += 1;
        self.by_kind[kind.index()] = self.now;
    }

    /// Notes that a node has come or gone.
    #[inline]
    pub(super) fn touch_nodes(&mut self) {
        self.now += 1;
    }

    /// Notes that all of so many kinds may have changed.
    pub(super) fn touch_all(&mut self, kinds: usize) {
        self.now += 1;
        self.by_kind.clear();
        self.by_kind.resize(kinds, self.now);
    }
}

impl Store {
    pub(crate) fn version(&self) -> u64 {
        self.versions.now
    }

    /// The kinds whose edges may have changed since `version`.
    pub(crate) fn changed_since(&self, version: u64) -> impl Iterator<Item = KindId> {
        let kinds = self.vocabulary.kinds();
        kinds.filter(move |kind| self.versions.by_kind[kind.index()] > version)
    }
}
