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
    fn new(sides: [(&Structure, &Function); 2], kind: MatchKind) -> Self {
        let mut items = Structure::default();
        let mut deleted = Vec::new();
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
        Self {
            users: items.users(),
            items,
            middle: sides[0].0.len(),
            deleted,
            injective: kind == MatchKind::Injective,
        }
    }

    /// Whether `one` and `other` may have the same image, judged by their own neighbourhoods.
    fn compatible(&self, one: usize, other: usize) -> bool {
        if (one < self.middle) == (other < self.middle) {
            // Items that link to each other may be the two ways along one undirected edge, which a loop folds.
            let are_halves =
                self.items.links(one).contains(&other) && self.items.links(other).contains(&one);
            return !self.injective && (are_halves || !(self.deleted[one] || self.deleted[other]));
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

    /// The least congruence above `classes` that joins `pair`, unless it is ruled out or joins two classes before
    /// `settled`.
    fn join(&self, classes: &Classes, pair: (usize, usize), settled: usize) -> Option<Classes> {
        let mut classes = classes.clone();
        let mut pending = vec![pair];
        while let Some((one, other)) = pending.pop() {
            let one = classes.find(one);
            let other = classes.find(other);
            if one == other {
                continue;
            }
            if one.max(other) < settled || self.items.colours[one] != self.items.colours[other] {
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

/// Whether `legs` identify only items with equally many links, as morphisms do.
fn keeps_arities(sides: [&Structure; 2], legs: &Cospan<Function>) -> bool {
    let mut arities = vec![None; *legs.apex()];
    let mut feet = sides.into_iter().zip([&legs.left, &legs.right]);
    feet.all(|(side, leg)| {
        (0..side.len()).all(|item| {
            let own = side.links(item).len();
            *arities[leg[item]].get_or_insert(own) == own
        })
    })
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
        Self::for_each_open_overlap(sides, kind, &mut |legs| {
            if keeps_arities(sides.map(|(side, _)| side), &legs) {
                visit(legs)
            } else {
                ControlFlow::Continue(())
            }
        })
    }

    /// Like [`for_each_overlap`](Self::for_each_overlap), but an item leaves open the links that it has fewer than another.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// use dpo_category::MatchKind;
    /// use dpo_category::finite::{Function, Structure};
    ///
    /// // Two nodes lie apart, or on each other.
    /// let (node, kept) = (Structure::graph(1, []), Function::identity(1));
    /// let sides = [(&node, &kept); 2];
    /// let mut count = 0;
    /// _ = Structure::for_each_open_overlap(sides, MatchKind::Injective, &mut |_| {
    ///     count += 1;
    ///     ControlFlow::Continue(())
    /// });
    /// assert_eq!(count, 2);
    /// ```
    pub fn for_each_open_overlap(
        sides: [(&Self, &Function); 2],
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Function>>,
    ) -> ControlFlow<()> {
        let sum = Sum::new(sides, kind);
        let size = sum.items.len();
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
                            sum.join(&classes, (earlier, item), item)
                                .map(|joined| (item + 1, joined)),
                        );
                    }
                }
            }
            visit(classes.quotient().split(sum.middle))?;
        }
        ControlFlow::Continue(())
    }

    /// Like [`for_each_open_overlap`](Self::for_each_open_overlap), for [least overlaps](crate::Overlaps::for_each_least_overlap).
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// use dpo_category::MatchKind;
    /// use dpo_category::finite::{Function, Structure};
    ///
    /// // Two rules delete an edge and keep its ends. They lie apart, or share the edge.
    /// let edge = Structure::graph(2, [[0, 1]]);
    /// let ends = Function::subset(edge.len(), |item| item < 2);
    /// let sides = [(&edge, &ends); 2];
    /// let mut count = 0;
    /// _ = Structure::for_each_least_overlap(sides, MatchKind::Injective, &mut |_| {
    ///     count += 1;
    ///     ControlFlow::Continue(())
    /// });
    /// assert_eq!(count, 2);
    /// ```
    pub fn for_each_least_overlap(
        sides: [(&Self, &Function); 2],
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Function>>,
    ) -> ControlFlow<()> {
        let sum = Sum::new(sides, kind);
        let size = sum.items.len();
        let generators: Vec<(usize, usize)> = itertools::iproduct!(0..sum.middle, sum.middle..size)
            .filter(|&(one, other)| {
                (sum.deleted[one] || sum.deleted[other])
                    && sum.items.colours[one] == sum.items.colours[other]
                    && sum.compatible(one, other)
            })
            .collect();
        let joined_in = |classes: &mut Classes| -> Vec<bool> {
            generators
                .iter()
                .map(|&(one, other)| classes.find(one) == classes.find(other))
                .collect()
        };
        let mut pending = vec![(0, Classes::new(size))];
        while let Some((start, mut classes)) = pending.pop() {
            let before = joined_in(&mut classes);
            for next in (start..generators.len()).filter(|&next| !before[next]) {
                // A generator that was passed over stays apart, so each congruence is reached in one way.
                if let Some(mut joined) = sum.join(&classes, generators[next], 0)
                    && joined_in(&mut joined)[..next] == before[..next]
                {
                    pending.push((next + 1, joined));
                }
            }
            visit(classes.quotient().split(sum.middle))?;
        }
        ControlFlow::Continue(())
    }
}
