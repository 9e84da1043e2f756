//! Completing elements to an instance: missing images are made up, and glued as the equations demand.

use dpo_category::{Budget, Limit};

use super::{Encoding, Flaw, Mention, Misfit};

pub(super) const MISSING: u32 = u32::MAX;
/// The most elements that are made up for one that is given.
pub(super) const MOST_FRESH: usize = 10_000;

/// Why some elements were not completed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Endless {
    /// The given element whose images did not come to an end.
    pub(crate) at: usize,
}

/// Two given elements that had to become one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clash {
    /// The older one first.
    pub(crate) pair: [usize; 2],
    /// The given element that caused it.
    pub(crate) at: usize,
    /// The number of the equation. Without one, the element was given its images twice.
    pub(crate) equation: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Record {
    sort: u32,
    /// Where its links start.
    pub(super) start: u32,
    /// An older element of its class, or itself. An element that was dropped has none.
    pub(super) parent: u32,
}

/// Elements, some of their images, and which of them are one. The oldest of a class stands for it.
#[derive(Clone, Debug)]
pub(crate) struct Presentation {
    pub(crate) encoding: Encoding,
    pub(super) records: Vec<Record>,
    pub(super) links: Vec<u32>,
    /// For each class, whether it has all its images. Those of the others are open.
    pub(super) is_settled: Vec<bool>,
    /// While it is being completed, the elements from this one on are made up.
    pub(super) first_fresh: usize,
    clashes: Vec<Clash>,
    /// The elements before this one are matched, so no image can be made up for them.
    pub(super) first_made: usize,
    /// The elements before this one are the arguments of a condition. They stay open unless a pattern states their images.
    pub(super) arguments: usize,
    /// The matched ones whose open images were needed all the same.
    pub(super) needed: Vec<usize>,
}

impl Presentation {
    pub(crate) fn new(encoding: Encoding) -> Self {
        Self {
            encoding,
            records: Vec::new(),
            links: Vec::new(),
            is_settled: Vec::new(),
            first_fresh: usize::MAX,
            clashes: Vec::new(),
            first_made: 0,
            arguments: 0,
            needed: Vec::new(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.records.len()
    }

    /// Adds an element whose sort is not known yet.
    pub(crate) fn add(&mut self) -> usize {
        self.records.push(Record {
            sort: MISSING,
            start: 0,
            parent: self.len() as u32,
        });
        self.is_settled.push(false);
        self.len() - 1
    }

    pub(crate) fn add_of_sort(&mut self, sort: usize) -> usize {
        let element = self.add();
        self.allocate(element, sort);
        element
    }

    fn allocate(&mut self, element: usize, sort: usize) {
        self.records[element].sort = sort as u32;
        self.records[element].start = self.links.len() as u32;
        self.links.resize(
            self.links.len() + self.encoding.sorts[sort].arrows.len(),
            MISSING,
        );
    }

    pub(crate) fn has_sort(&self, element: usize) -> bool {
        self.records[element].sort != MISSING
    }

    pub(crate) fn sort(&self, element: usize) -> usize {
        self.records[element].sort as usize
    }

    /// Gives `element` this sort.
    pub(crate) fn set_sort(&mut self, element: usize, sort: usize) -> Result<(), Flaw> {
        if !self.has_sort(element) {
            self.allocate(element, sort);
        } else if self.sort(element) != sort {
            let [own, wanted] =
                [self.sort(element), sort].map(|sort| self.encoding.sorts[sort].name.clone());
            return Err(Flaw::WrongSort { own, wanted });
        }
        Ok(())
    }

    /// The element that stands for the class of `element`.
    pub(crate) fn find(&self, mut element: usize) -> usize {
        while self.records[element].parent as usize != element {
            element = self.records[element].parent as usize;
        }
        element
    }

    /// The same, and it shortens the way.
    fn compress(&mut self, mut element: usize) -> usize {
        let root = self.find(element);
        while element != root {
            element = std::mem::replace(&mut self.records[element].parent, root as u32) as usize;
        }
        root
    }

    /// The elements from `first` on that stand for their classes.
    pub(crate) fn classes_from(&self, first: usize) -> impl Iterator<Item = usize> {
        (first..self.len()).filter(|&element| self.records[element].parent as usize == element)
    }

    pub(super) fn arity(&self, element: usize) -> usize {
        self.encoding.sorts[self.sort(element)].arrows.len()
    }

    /// The images of `element`. If they are open, those that equations tell.
    pub(crate) fn images(&self, element: usize) -> impl Iterator<Item = usize> {
        let start = self.records[self.find(element)].start as usize;
        self.links[start..][..self.arity(element)]
            .iter()
            .filter(|&&link| link != MISSING)
            .map(|&link| self.find(link as usize))
    }

    /// Gives `element` an image of the right sort.
    pub(crate) fn link(&mut self, element: usize, place: usize, image: usize) {
        let slot = self.records[self.find(element)].start as usize + place;
        match self.links[slot] {
            MISSING => self.links[slot] = image as u32,
            old => self.identify([old as usize, image], element, None),
        }
    }

    /// Gives `element` all its images, which satisfy its equations.
    pub(crate) fn set_images(&mut self, element: usize, images: &[usize]) {
        for (place, &image) in images.iter().enumerate() {
            self.link(element, place, image);
        }
        self.is_settled[element] = true;
    }

    /// Makes two elements of one sort one, and so their images.
    pub(crate) fn identify(&mut self, pair: [usize; 2], at: usize, equation: Option<usize>) {
        let mut pending = Vec::new();
        let mut next = Some(pair);
        while let Some(pair) = next.take().or_else(|| pending.pop()) {
            let mut pair = pair.map(|element| self.compress(element));
            pair.sort_unstable();
            let [kept, lost] = pair;
            if kept == lost {
                continue;
            }
            if lost < self.first_fresh {
                self.clashes.push(Clash { pair, at, equation });
            }
            self.records[lost].parent = kept as u32;
            self.is_settled[kept] |= self.is_settled[lost];
            for place in 0..self.arity(kept) {
                let [own, other] = pair.map(|element| self.records[element].start as usize + place);
                match [self.links[own], self.links[other]] {
                    [_, MISSING] => {}
                    [MISSING, image] => {
                        self.note_need(kept);
                        self.links[own] = image;
                    }
                    images => pending.push(images.map(|image| image as usize)),
                }
            }
        }
    }

    fn note_need(&mut self, element: usize) {
        if element < self.first_made {
            self.needed.push(element);
        }
    }

    /// The image at a place, which is made up if it is missing.
    fn follow(&mut self, element: usize, place: usize) -> usize {
        let element = self.compress(element);
        let slot = self.records[element].start as usize + place;
        if self.links[slot] == MISSING {
            self.note_need(element);
            self.links[slot] =
                self.add_of_sort(self.encoding.sorts[self.sort(element)].arrows[place].1) as u32;
        }
        self.links[slot] as usize
    }

    /// Where a path of places leads, with missing images made up.
    pub(crate) fn follow_path(&mut self, element: usize, path: &[usize]) -> usize {
        path.iter()
            .fold(element, |from, &place| self.follow(from, place))
    }

    /// Gives `element` all its images, and makes its equations hold.
    pub(super) fn settle(&mut self, element: usize, at: usize, sorts: &[super::encoding::Sort]) {
        if self.find(element) != element {
            return;
        }
        self.is_settled[element] = true;
        for (number, paths) in &sorts[self.sort(element)].equations {
            let ends = paths.each_ref().map(|path| self.follow_path(element, path));
            if ends[0] != ends[1] {
                self.identify(ends, at, Some(*number));
            }
        }
        for place in 0..self.arity(element) {
            self.follow(element, place);
        }
    }

    /// Completes the elements from `first` on, which all have sorts. It stops early if that
    /// [needs](Self::take_needed) open images.
    pub(crate) fn complete(&mut self, first: usize) -> Result<(), Endless> {
        Budget::unlimited(|budget| self.complete_within(first, budget))
    }

    /// Fails if the budget is used up, or these elements take more memory than it allows.
    pub(crate) fn heed(&self, budget: &Budget) -> Result<(), Limit> {
        if size_of_val(&self.records[..]) + size_of_val(&self.links[..]) > budget.max_memory() {
            return Err(Limit::Memory);
        }
        budget.check()
    }

    /// Like [`complete`](Self::complete), within a budget.
    pub(crate) fn complete_within(
        &mut self,
        first: usize,
        budget: &Budget,
    ) -> Result<Result<(), Endless>, Limit> {
        let sorts = self.encoding.sorts.clone();
        let given = self.len();
        self.first_fresh = given;
        // What is said of all given elements comes first, since it may end the search for each.
        let mut made_up = Vec::new();
        for element in first..given {
            self.heed(budget)?;
            let before = self.len();
            self.settle(element, element, &sorts);
            if self.len() > before {
                made_up.push((element, before..self.len()));
            }
        }
        for (at, fresh) in made_up {
            self.heed(budget)?;
            let before = self.len();
            fresh.for_each(|element| self.settle(element, at, &sorts));
            let mut next = before;
            while next < self.len() && self.needed.is_empty() {
                if next - before > MOST_FRESH {
                    return Ok(Err(Endless { at }));
                }
                self.settle(next, at, &sorts);
                next += 1;
            }
        }
        self.first_fresh = usize::MAX;
        for element in given..self.len() {
            self.compress(element);
        }
        Ok(Ok(()))
    }

    /// The given elements that have become one since this was last asked.
    pub(crate) fn take_clashes(&mut self) -> Vec<Clash> {
        std::mem::take(&mut self.clashes)
    }

    /// Why `clash` is an error. `describe` says which element a number is.
    pub(crate) fn explain(&self, clash: Clash, describe: impl Fn(usize) -> Mention) -> Misfit {
        let at = describe(clash.at);
        let pair = clash.pair.map(describe);
        match clash.equation {
            Some(number) => Misfit::BrokenEquation {
                number,
                equation: self.encoding.schema.show_equation(number),
                at,
                pair,
            },
            None => Misfit::TwoImages { at, pair },
        }
    }

    /// `element` in a sentence, by its name if it has one.
    pub(crate) fn describe(&self, element: usize, name: Option<&str>) -> Mention {
        match name {
            Some(name) => Mention::Named(name.into()),
            None => Mention::OfSort(self.encoding.sorts[self.sort(element)].name.clone()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Schema;

    fn generated(schema: Schema, sort: usize) -> Option<usize> {
        let mut presentation = Presentation::new(Encoding::bare(&schema));
        presentation.add_of_sort(sort);
        presentation.complete(0).ok()?;
        Some(presentation.classes_from(0).count())
    }

    #[test]
    fn one_element_generates_what_the_equations_leave() {
        assert_eq!(
            generated(Schema::semi_simplicial_sets(), 2),
            Some(3 + 3 + 1)
        );
        assert_eq!(generated(Schema::symmetric_graphs(), 1), Some(2 + 2));
        assert_eq!(generated(Schema::reflexive_graphs(), 1), Some(2 + 3));
        let successor = Schema::sets()
            .with_arrow("next", "element", "element")
            .unwrap();
        assert_eq!(generated(successor.clone(), 0), None);
        assert_eq!(
            generated(
                successor.with_equation(&["next"; 4], &["next"; 2]).unwrap(),
                0
            ),
            Some(4)
        );
    }
}
