//! The small objects of a category and the morphisms between them, up to isomorphism.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::ops::ControlFlow;

use dpo_category::{Limit, Morphism, Visitor};
use itertools::{Itertools, iproduct};

use crate::meter::{Halt, Meter, Watch};
use crate::{Choices, Generate, Kit, Objects};

/// No object with more items is listed.
pub(crate) const LARGEST_LISTED: usize = 7;
const SIZES: usize = LARGEST_LISTED + 1;

/// The most objects of one size: with keys, by comparing each with all others, and from the generators.
const MOST_KEYED: usize = 3000;
const MOST_COMPARED: usize = 300;
const MOST_DRAWN: usize = 80;
/// For each object that is kept, so many may be looked at.
const REPEATS: usize = 8;

/// The walks through the generators for each case of the kit, and their length.
const WALKS: u64 = 3;
const WALK: usize = 6;

/// A search that finds more morphisms than this ends the listing.
const MOST_MORPHISMS: usize = 5000;
/// So many comparisons of morphisms are one unit of work.
const COMPARISONS: usize = 32;

pub(crate) struct Entry<C: Generate> {
    pub(crate) object: C::Object,
    automorphisms: OnceCell<Vec<C::Morphism>>,
    /// By the size of the codomain.
    leaving: [OnceCell<Vec<C::Morphism>>; SIZES],
}

/// Objects of one size, no two of them isomorphic.
pub(crate) struct Shelf<C: Generate> {
    pub(crate) entries: Vec<Entry<C>>,
    /// Whether every object of the size is isomorphic to one of them.
    pub(crate) is_complete: bool,
}

/// It lists each size when that is first asked for. A category that cannot list its objects gets those that its
/// generators give.
pub(crate) struct Catalogue<'a, C: Generate> {
    pub(crate) category: &'a C,
    kit: &'a Kit<'a, C>,
    watch: &'a Watch<'a>,
    drawn: OnceCell<[Vec<C::Object>; SIZES]>,
    shelves: [OnceCell<Shelf<C>>; SIZES],
}

fn cached<T, E>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T, E>) -> Result<&T, E> {
    if let Some(known) = cell.get() {
        return Ok(known);
    }
    let made = make()?;
    Ok(cell.get_or_init(|| made))
}

/// All results of a search, each for a unit of work.
pub(crate) fn metered<T>(
    meter: &Meter<'_>,
    search: impl FnOnce(Visitor<'_, T>) -> ControlFlow<()>,
) -> Result<Vec<T>, Halt> {
    let found = crate::generate::first_few(MOST_MORPHISMS, search);
    meter.spend(1 + found.len() as u64)?;
    if found.len() < MOST_MORPHISMS {
        Ok(found)
    } else {
        Err(Halt::Spent)
    }
}

/// The first morphism of each orbit, where `moved` lets an automorphism act.
fn representatives<M: Morphism>(
    mut morphisms: Vec<M>,
    automorphisms: &[M],
    meter: &Meter<'_>,
    moved: impl Fn(&M, &M) -> Option<M>,
) -> Result<Vec<M>, Halt> {
    if automorphisms.len() < 2 {
        return Ok(morphisms);
    }
    morphisms.reverse();
    let mut firsts = Vec::new();
    while let Some(first) = morphisms.pop() {
        for twin in automorphisms.iter().filter_map(|own| moved(&first, own)) {
            meter.spend(1 + (morphisms.len() / COMPARISONS) as u64)?;
            morphisms.retain(|other| *other != twin);
        }
        firsts.push(first);
    }
    Ok(firsts)
}

impl<'a, C: Generate> Catalogue<'a, C> {
    pub(crate) fn new(kit: &'a Kit<'a, C>, watch: &'a Watch<'a>) -> Self {
        Self {
            category: kit.category,
            kit,
            watch,
            drawn: OnceCell::new(),
            shelves: Default::default(),
        }
    }

    pub(crate) fn shelf(&self, size: usize) -> Result<&Shelf<C>, Limit> {
        cached(&self.shelves[size], || {
            match (self.kit.abilities.list, self.kit.abilities.key) {
                (Some(list), Some(_)) => self.fill(list(self.category, size), MOST_KEYED),
                (Some(list), None) => self.fill(list(self.category, size), MOST_COMPARED),
                (None, _) => {
                    let drawn = cached(&self.drawn, || self.draw())?;
                    let shelf = self.fill(Box::new(drawn[size].iter().cloned()), MOST_DRAWN)?;
                    Ok(Shelf {
                        is_complete: false,
                        ..shelf
                    })
                }
            }
        })
    }

    /// Whether it has all objects with at most `size` items.
    pub(crate) fn is_complete_up_to(&self, size: usize) -> Result<bool, Limit> {
        if size > LARGEST_LISTED {
            return Ok(false);
        }
        for size in 0..=size {
            if !self.shelf(size)?.is_complete {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Its objects with at most `size` items, the smallest first.
    pub(crate) fn objects(&self, size: usize) -> Result<Vec<&C::Object>, Limit> {
        let shelves: Vec<_> = (0..=size.min(LARGEST_LISTED))
            .map(|size| self.shelf(size))
            .try_collect()?;
        let entries = shelves.into_iter().flat_map(|shelf| &shelf.entries);
        Ok(entries.map(|entry| &entry.object).collect())
    }

    /// The objects that walks along random morphisms come by, size by size.
    fn draw(&self) -> Result<[Vec<C::Object>; SIZES], Limit> {
        let category = self.category;
        let mut drawn: [Vec<C::Object>; SIZES] = Default::default();
        let choices = &mut Choices::of_run(self.kit.seed);
        for _ in 0..self.kit.cases.saturating_mul(WALKS) {
            self.watch.check()?;
            let mut object = category.object(choices);
            for _ in 0..WALK {
                let size = category.size(&object);
                let next = if size >= LARGEST_LISTED || choices.one_in(2) {
                    category.morphism_into(&object, choices).domain().clone()
                } else {
                    category.morphism_from(&object, choices).codomain().clone()
                };
                if let Some(known) = drawn.get_mut(size)
                    && known.len() < MOST_DRAWN * REPEATS
                    && !known.contains(&object)
                {
                    known.push(object);
                }
                object = next;
            }
        }
        Ok(drawn)
    }

    fn fill(&self, objects: Objects<'_, C::Object>, most: usize) -> Result<Shelf<C>, Limit> {
        let category = self.category;
        let mut entries: Vec<Entry<C>> = Vec::new();
        let mut keys = HashSet::new();
        for (seen, object) in objects.enumerate() {
            self.watch.check()?;
            if entries.len() == most || seen == most * REPEATS {
                return Ok(Shelf {
                    entries,
                    is_complete: false,
                });
            }
            let is_new = match self.kit.abilities.key {
                Some(key) => keys.insert(key(category, &object)),
                None => entries
                    .iter()
                    .all(|old| category.isomorphism(&old.object, &object).is_none()),
            };
            if is_new {
                entries.push(Entry {
                    object,
                    automorphisms: OnceCell::new(),
                    leaving: Default::default(),
                });
            }
        }
        Ok(Shelf {
            entries,
            is_complete: true,
        })
    }

    pub(crate) fn between(
        &self,
        from: &C::Object,
        to: &C::Object,
        meter: &Meter<'_>,
    ) -> Result<Vec<C::Morphism>, Halt> {
        metered(meter, |visit| {
            self.category.for_each_morphism(from, to, visit)
        })
    }

    /// Whether some power of an endomorphism is the identity. Unlike `inverse`, this needs no search.
    fn is_automorphism(&self, endomorphism: &C::Morphism) -> bool {
        let mut powers = vec![self.category.identity(endomorphism.domain())];
        while let Ok(next) = self
            .category
            .compose(&powers[powers.len() - 1], endomorphism)
        {
            match powers.iter().position(|power| *power == next) {
                Some(earlier) => return earlier == 0,
                None if powers.len() == MOST_MORPHISMS => break,
                None => powers.push(next),
            }
        }
        false
    }

    pub(crate) fn automorphisms<'e>(
        &self,
        entry: &'e Entry<C>,
        meter: &Meter<'_>,
    ) -> Result<&'e [C::Morphism], Halt> {
        let search = || {
            let mut all = self.between(&entry.object, &entry.object, meter)?;
            all.retain(|own| self.is_automorphism(own));
            Ok(all)
        };
        cached(&entry.automorphisms, search).map(Vec::as_slice)
    }

    /// The morphisms from `entry` to objects of this size that are no isomorphisms, up to isomorphism of the codomain.
    pub(crate) fn leaving<'e>(
        &self,
        entry: &'e Entry<C>,
        size: usize,
        meter: &Meter<'_>,
    ) -> Result<&'e [C::Morphism], Halt> {
        let search = || {
            let mut found = Vec::new();
            for target in &self.shelf(size)?.entries {
                let mut all = self.between(&entry.object, &target.object, meter)?;
                // No two entries are isomorphic.
                all.retain(|own| !std::ptr::eq(entry, target) || !self.is_automorphism(own));
                if all.len() > 1 {
                    let moved = |own: &_, then: &_| self.category.compose(own, then).ok();
                    all = representatives(all, self.automorphisms(target, meter)?, meter, moved)?;
                }
                found.extend(all);
            }
            Ok(found)
        };
        cached(&entry.leaving[size], search).map(Vec::as_slice)
    }

    /// The wanted morphisms into `object` from objects of these sizes, up to isomorphism of the domain.
    pub(crate) fn entering(
        &self,
        object: &C::Object,
        sizes: impl IntoIterator<Item = usize>,
        is_wanted: &dyn Fn(&C::Morphism) -> bool,
        meter: &Meter<'_>,
    ) -> Result<Vec<C::Morphism>, Halt> {
        let mut found = Vec::new();
        for size in sizes {
            for source in &self.shelf(size)?.entries {
                let mut all = self.between(&source.object, object, meter)?;
                all.retain(is_wanted);
                if all.len() > 1 {
                    let moved = |own: &_, first: &_| self.category.compose(first, own).ok();
                    all = representatives(all, self.automorphisms(source, meter)?, meter, moved)?;
                }
                found.extend(all);
            }
        }
        Ok(found)
    }

    /// Visits lists of left and of right legs with one domain. Their pairs are all spans without an isomorphism whose
    /// largest object has `size` items, and those with the fewest items in all come first.
    pub(crate) fn for_each_fan(
        &self,
        size: usize,
        meter: &Meter<'_>,
        visit: &mut VisitFan<'_, C::Morphism>,
    ) -> Result<(), Halt> {
        let shapes = iproduct!(0..=size, 0..=size, 0..=size)
            .filter(|&(apex, left, right)| apex.max(left).max(right) == size)
            .sorted_by_key(|&(apex, left, right)| apex + left + right);
        for (apex, left, right) in shapes {
            for entry in &self.shelf(apex)?.entries {
                meter.spend(1)?;
                let rights = self.leaving(entry, right, meter)?;
                if !rights.is_empty() {
                    visit(self.leaving(entry, left, meter)?, rights)?;
                }
            }
        }
        Ok(())
    }
}

type VisitFan<'a, M> = dyn FnMut(&[M], &[M]) -> Result<(), Halt> + 'a;
