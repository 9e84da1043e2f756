//! Enumeration of the overlaps of two structures, as the congruences on their sum.

use std::ops::ControlFlow;

use super::{Classes, Function, Structure};
use crate::{Cospan, MatchKind, Visitor};

struct Sum {
    items: Structure,
    users: Vec<Vec<(usize, usize)>>,
    /// Where the second summand starts.
    middle: usize,
    deleted: Vec<bool>,
    injective: bool,
}

impl Sum {
    /// Whether `one` and `other` may have the same image, judged by their own neighbourhoods.
    fn compatible(&self, one: usize, other: usize) -> bool {
        if (one < self.middle) == (other < self.middle) {
            return !(self.injective || self.deleted[one] || self.deleted[other]);
        }
        // Whatever is attached to the image of a deleted item must be deleted with it.
        let covers = |deleted: usize, by: usize| {
            self.users[by].iter().all(|&(user, place)| {
                let same = |own: &(usize, usize)| {
                    own.1 == place && self.items.colours[own.0] == self.items.colours[user]
                };
                self.users[deleted].iter().any(same)
            })
        };
        (!self.deleted[one] || covers(one, other)) && (!self.deleted[other] || covers(other, one))
    }

    /// The least congruence above `classes` that joins `earlier` and `item`, unless it is ruled out or joins two classes
    /// before `item`, which are settled.
    fn join(&self, classes: &Classes, earlier: usize, item: usize) -> Option<Classes> {
        let (mut classes, mut pending) = (classes.clone(), vec![(earlier, item)]);
        while let Some((one, other)) = pending.pop() {
            let (one, other) = (classes.find(one), classes.find(other));
            if one == other {
                continue;
            }
            if one.max(other) < item || self.items.colours[one] != self.items.colours[other] {
                return None;
            }
            let [ones, others]: [Vec<usize>; 2] = [one, other].map(|class| {
                (class..self.items.len())
                    .filter(|&x| classes.find(x) == class)
                    .collect()
            });
            if !itertools::iproduct!(&ones, &others).all(|(&x, &y)| self.compatible(x, y)) {
                return None;
            }
            classes.union(one, other);
            pending.extend(
                self.items
                    .links(one)
                    .iter()
                    .copied()
                    .zip(self.items.links(other).iter().copied()),
            );
        }
        Some(classes)
    }
}

impl Structure {
    /// Visits each jointly surjective pair of morphisms of this kind out of the two `sides`, once up to isomorphism.
    /// Each side comes with the inclusion of its kept items, by which many pairs that fail the gluing condition are
    /// pruned. The items of the apex are numbered in the order of their first preimages.
    pub fn for_each_overlap(
        sides: [(&Self, &Function); 2],
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Function>>,
    ) -> ControlFlow<()> {
        let (mut items, mut deleted) = (Self::default(), Vec::new());
        for (side, kept) in sides {
            let offset = items.len();
            for item in 0..side.len() {
                items.push(
                    side.colours[item],
                    side.links(item).iter().map(|link| link + offset),
                );
            }
            deleted.extend(kept.preimages().iter().map(Option::is_none));
        }
        let (size, middle) = (items.len(), sides[0].0.len());
        let sum = Sum {
            users: items.users(),
            items,
            middle,
            deleted,
            injective: kind == MatchKind::Injective,
        };
        let mut pending = vec![(0, Classes::new(size))];
        while let Some((start, mut classes)) = pending.pop() {
            for item in start..size {
                if classes.find(item) != item {
                    continue;
                }
                for earlier in (0..item)
                    .filter(|&earlier| sum.items.colours[earlier] == sum.items.colours[item])
                {
                    if classes.find(earlier) == earlier && sum.compatible(earlier, item) {
                        pending.extend(
                            sum.join(&classes, earlier, item)
                                .map(|joined| (item + 1, joined)),
                        );
                    }
                }
            }
            visit(classes.quotient().split(middle))?;
        }
        ControlFlow::Continue(())
    }
}
