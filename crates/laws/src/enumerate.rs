//! Listing the small objects of a category.

use dpo_category::finite::{FiniteLabels, Labelled, Structure, Structures};
use dpo_category::{Canonical, MatchKind, Product, Slice};
use itertools::Itertools;

use crate::Generate;
use crate::linking::structures;

/// Objects, made as they are asked for.
pub type Objects<'a, T> = Box<dyn Iterator<Item = T> + 'a>;

/// A category with finitely many objects of each [size](Generate::size), up to isomorphism. The kit then tries all
/// small diagrams, and not only those among the objects that the generators happen to give.
///
/// ```
/// use dpo_category::finite::Structures;
/// use dpo_laws::Enumerate;
///
/// // Three nodes; two with an edge; two with a loop on one; one with two loops.
/// assert_eq!(Structures::plain().objects(3).count(), 4);
/// ```
pub trait Enumerate: Generate {
    /// The objects with exactly `size` items: at least one of each isomorphism class. Repeats only cost time.
    fn objects(&self, size: usize) -> Objects<'_, Self::Object>;
}

impl<L: FiniteLabels> Enumerate for Structures<L> {
    fn objects(&self, size: usize) -> Objects<'_, Self::Object> {
        let labelled = move |structure: Structure| {
            std::iter::repeat_n(self.labels().all(), size)
                .multi_cartesian_product()
                .filter_map(move |labels| Labelled::new(structure.clone(), labels))
                .unique_by(|object| self.canonical_key(object))
        };
        Box::new(structures(self.types().clone(), Vec::new(), size).flat_map(labelled))
    }
}

impl<C: Enumerate> Enumerate for Slice<C> {
    fn objects(&self, size: usize) -> Objects<'_, Self::Object> {
        let typings = |object| self.base().morphisms(&object, self.types(), MatchKind::Any);
        Box::new(self.base().objects(size).flat_map(typings))
    }
}

impl<A: Enumerate, B: Enumerate> Enumerate for Product<A, B> {
    fn objects(&self, size: usize) -> Objects<'_, Self::Object> {
        Box::new((0..=size).flat_map(move |first| {
            let others = self.1.objects(size - first).collect_vec();
            self.0.objects(first).cartesian_product(others)
        }))
    }
}
