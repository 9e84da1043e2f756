//! When the edges of each kind last changed, so that what was learnt about other kinds can be kept.

use super::{KindId, Store};

/// After so many changes, those of loading included, a store is busy.
const BUSY: u64 = 1 << 10;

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
    #[inline]
    pub(crate) fn version(&self) -> u64 {
        self.versions.now
    }

    /// Whether it is large or has often changed, so that it pays to prepare shortcuts for the rules.
    #[inline]
    pub(crate) fn is_busy(&self) -> bool {
        self.versions.now >= BUSY
    }

    /// The kinds whose edges may have changed since `version`.
    pub(crate) fn changed_since(&self, version: u64) -> impl Iterator<Item = KindId> {
        let kinds = self.vocabulary.kinds();
        kinds.filter(move |kind| self.versions.by_kind[kind.index()] > version)
    }
}
