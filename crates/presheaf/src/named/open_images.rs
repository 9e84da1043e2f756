//! Patterns over a recursive schema, in which some elements are matched without their images.
//!
//! A cell of a list has a next cell, which has a next one, and so on. A pattern cannot list them all, and need not:
//! every instance has them, and they satisfy the equations, so a match of the finite part extends to them in exactly one way.

use std::collections::{BTreeSet, VecDeque};

use itertools::Itertools;

use super::presentation::{Endless, MISSING, MOST_FRESH};
use super::{Encoding, Presentation};

impl Encoding {
    /// Whether arrows lead from `sort` back to it, and one of its elements alone generates infinitely many.
    fn is_recursive(&self, sort: usize) -> bool {
        *self.is_recursive[sort].get_or_init(|| {
            let mut free = Presentation::new(self.clone());
            free.add_of_sort(sort);
            self.below(sort).contains(&sort) && free.complete(0).is_err()
        })
    }
}

impl Presentation {
    pub(crate) fn is_open(&self, element: usize) -> bool {
        !self.is_settled[self.find(element)]
    }

    /// Completes the elements of a pattern from `first` on. If that does not end, the elements of recursive sorts
    /// stay open, except the `stated` ones.
    pub(crate) fn complete_pattern(
        &mut self,
        first: usize,
        stated: &[usize],
    ) -> Result<(), Endless> {
        let is_whole = self
            .classes_from(0)
            .all(|element| element >= first || !self.is_open(element));
        if is_whole {
            let mut whole = self.clone();
            if whole.complete(first).is_ok() {
                *self = whole;
                return Ok(());
            }
        }
        self.unfold(stated)
    }

    /// Declares that all its elements so far are the arguments of a condition, of whose images nothing is known.
    pub(crate) fn end_arguments(&mut self) {
        self.arguments = self.len();
        for element in 0..self.len() {
            self.is_settled[element] = self.arity(element) == 0;
        }
    }

    fn may_stay_open(&self, element: usize) -> bool {
        (element < self.arguments && self.is_open(element))
            || self.encoding.is_recursive(self.sort(element))
    }

    /// Gives their images to `elements`, and to all others but those that may stay open.
    pub(crate) fn unfold(&mut self, elements: &[usize]) -> Result<(), Endless> {
        let encoding = self.encoding.clone();
        let given = self.len();
        self.first_fresh = given;
        // The settled ones are visited again, since their equations may speak of the new images.
        let known = self
            .classes_from(0)
            .filter(|&element| !self.is_open(element) || !self.may_stay_open(element));
        let mut pending: VecDeque<Visit> = known
            .chain(elements.iter().copied())
            .map(|element| Visit {
                element,
                at: element,
            })
            .collect();
        let mut visited = BTreeSet::new();
        while let Some(Visit { element, at }) = pending.pop_front() {
            let element = self.find(element);
            if !visited.insert(element) {
                continue;
            }
            if visited.len() > MOST_FRESH {
                return Err(Endless { at });
            }
            self.settle(element, at, &encoding.sorts);
            let images = self.images(element);
            let whole = images.filter(|&image| !self.may_stay_open(image));
            pending.extend(whole.map(|element| Visit { element, at }));
        }
        self.first_fresh = usize::MAX;
        self.drop_unmatched(given);
        Ok(())
    }

    /// Drops what equations made up beyond the open elements. No edge of the pattern would lead to it.
    fn drop_unmatched(&mut self, given: usize) {
        let mut matched = BTreeSet::new();
        let mut pending = self
            .classes_from(0)
            .filter(|&own| own < given)
            .collect_vec();
        while let Some(element) = pending.pop() {
            if matched.insert(element) && !self.is_open(element) {
                pending.extend(self.images(element));
            }
        }
        for &element in &matched {
            let start = self.records[element].start as usize;
            for slot in start..start + self.arity(element) {
                let link = self.links[slot];
                if link != MISSING && !matched.contains(&self.find(link as usize)) {
                    self.links[slot] = MISSING;
                }
            }
        }
        for element in self.classes_from(given).collect_vec() {
            if !matched.contains(&element) {
                self.records[element].parent = MISSING;
            }
        }
    }

    /// Declares that all its elements so far are matched, and that the further ones are made by a rule.
    pub(crate) fn end_pattern(&mut self) {
        self.first_made = self.len();
    }

    /// The open elements of the pattern whose images the equations of the further elements speak of.
    pub(crate) fn take_needed(&mut self) -> Vec<usize> {
        std::mem::take(&mut self.needed)
    }
}

/// An element that is to get its images.
struct Visit {
    element: usize,
    /// The given element that leads to it.
    at: usize,
}
