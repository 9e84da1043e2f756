//! Whether the equations of a schema make two paths equal.

use super::presentation::MOST_FRESH;
use super::{Encoding, Presentation};

/// What the equations say of two paths.
pub(crate) enum Equality {
    /// They lead to the same element in every instance.
    Equal,
    /// In some finite instance they do not.
    Different,
    /// The search gave up.
    Unknown,
}

impl Encoding {
    /// For each of these arrows, by its number, its place among those that leave its sort.
    pub(crate) fn places(&self, arrows: impl Iterator<Item = usize>) -> Vec<usize> {
        let all = self.schema.arrows();
        let place = |arrow: usize| {
            all[..arrow]
                .iter()
                .filter(|own| own.1 == all[arrow].1)
                .count()
        };
        arrows.map(place).collect()
    }

    /// Compares two paths of places from `sort` to one sort, in the instance that one element generates. That is built only
    /// until their ends meet, so it may be infinite.
    pub(crate) fn compare_paths(&self, sort: usize, paths: &[Vec<usize>; 2]) -> Equality {
        let mut free = Presentation::new(self.clone());
        let start = free.add_of_sort(sort);
        let ends = paths.each_ref().map(|path| free.follow_path(start, path));
        let most = free.len() + MOST_FRESH;
        let mut next = 0;
        while free.find(ends[0]) != free.find(ends[1]) {
            if next == free.len() {
                return Equality::Different;
            }
            if next == most {
                return Equality::Unknown;
            }
            free.settle(next, start, &self.sorts);
            next += 1;
        }
        Equality::Equal
    }
}
