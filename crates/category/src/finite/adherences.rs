//! The search for the adherences of PBPO+: morphisms from a large structure into a small one of types.

use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;

use super::{Function, Structure};
use crate::{Budget, Limit, MatchKind, Visitor};

/// The budget is checked once for this many items.
const CHECK_EVERY: usize = 256;

/// For each item of a host, the types that it may still have.
struct Candidates<'a> {
    host: &'a Structure,
    types: &'a Structure,
    sets: Vec<FixedBitSet>,
}

impl Candidates<'_> {
    /// Keeps the types of `item` and of its links that agree with each other. It returns the items that lost some.
    fn revise(&mut self, item: usize) -> Vec<usize> {
        let links = self.host.links(item);
        let mut own = FixedBitSet::with_capacity(self.types.len());
        own.extend(self.sets[item].ones().filter(|&image| {
            let mut below = links.iter().zip(self.types.links(image));
            below.all(|(&link, &wanted)| self.sets[link][wanted])
        }));
        let mut changed = Vec::new();
        for (place, &link) in links.iter().enumerate() {
            let mut below = FixedBitSet::with_capacity(self.types.len());
            below.extend(own.ones().map(|image| self.types.links(image)[place]));
            changed.extend(self.narrow(link, &below).then_some(link));
        }
        changed.extend(self.narrow(item, &own).then_some(item));
        changed
    }

    /// Whether `item` had types other than `allowed`, which it loses.
    fn narrow(&mut self, item: usize, allowed: &FixedBitSet) -> bool {
        let loses = !self.sets[item].is_subset(allowed);
        self.sets[item].intersect_with(allowed);
        loses
    }

    /// Revises until nothing changes: arc consistency. An item loses each type at most once, so this is linear in the host.
    fn settle(&mut self, budget: &Budget) -> Result<(), Limit> {
        let users = self.host.users();
        let mut pending: Vec<usize> = (0..self.host.len()).collect();
        let mut is_pending = vec![true; self.host.len()];
        let mut revisions: usize = 0;
        while let Some(item) = pending.pop() {
            revisions += 1;
            if revisions.is_multiple_of(CHECK_EVERY) {
                budget.check()?;
            }
            is_pending[item] = false;
            for changed in self.revise(item) {
                let near = users[changed].iter().map(|&(user, _)| user);
                for other in near.chain([changed]) {
                    if !std::mem::replace(&mut is_pending[other], true) {
                        pending.push(other);
                    }
                }
            }
        }
        Ok(())
    }
}

impl Structure {
    /// Visits each morphism into `types` that maps `matched[x]` to `typing[x]` for every `x`, and no other item to an
    /// image of `typing`. An item may have only the images that `fits` allows it.
    ///
    /// Types that cannot work are struck out before the search. If that leaves one type for each item that others link
    /// to, or if the links between the unmatched items form no cycle, the search never takes a choice back.
    ///
    /// # Errors
    ///
    /// The limit that cut the search short.
    ///
    /// # Examples
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// use dpo_category::Budget;
    /// use dpo_category::finite::{Function, Structure};
    ///
    /// // The start of a path is matched. All its other nodes have the other type.
    /// let path = Structure::graph(100, (1..100).map(|node| [node - 1, node]));
    /// let types = Structure::graph(2, [[0, 0], [0, 1], [1, 0], [1, 1]]);
    /// let [matched, typing] = [&path, &types].map(|graph| Function::new(vec![0], graph.len()).unwrap());
    /// let mut count = 0;
    /// path.for_each_adherence(&types, [&matched, &typing], &|_, _| true, &Budget::default(), &mut |_| {
    ///     count += 1;
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(count, 1);
    /// # Ok::<(), dpo_category::Limit>(())
    /// ```
    pub fn for_each_adherence(
        &self,
        types: &Self,
        [matched, typing]: [&Function; 2],
        fits: &dyn Fn(usize, usize) -> bool,
        budget: &Budget,
        visit: Visitor<'_, Function>,
    ) -> Result<ControlFlow<()>, Limit> {
        let mut given = vec![None; self.len()];
        let mut is_reserved = vec![false; types.len()];
        for (&item, &image) in matched.images().iter().zip(typing.images()) {
            given[item] = Some(image);
            is_reserved[image] = true;
        }
        let is_possible = |item: usize, image: usize| {
            given[item].map_or(!is_reserved[image], |own| own == image)
                && self.colours[item] == types.colours[image]
                && self.links(item).len() == types.links(image).len()
                && fits(item, image)
        };
        let mut candidates = Candidates {
            host: self,
            types,
            sets: vec![FixedBitSet::with_capacity(types.len()); self.len()],
        };
        for (item, set) in candidates.sets.iter_mut().enumerate() {
            if item.is_multiple_of(CHECK_EVERY) {
                budget.check()?;
            }
            set.extend((0..types.len()).filter(|&image| is_possible(item, image)));
        }
        candidates.settle(budget)?;
        // The search would try all choices for the other components before it came to that item.
        if candidates.sets.iter().any(FixedBitSet::is_clear) {
            return Ok(ControlFlow::Continue(()));
        }
        let is_left = |item: usize, image: usize| candidates.sets[item][image];
        let given = [matched, typing];
        self.for_each_morphism_within(types, given, MatchKind::Any, &is_left, budget, visit)
    }
}
