//! Backtracking search for morphisms between structures.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;

use super::{Function, Structure};
use crate::{Budget, Limit, MatchKind, Visitor};

const FREE: usize = usize::MAX;
/// The budget is checked once in this many attempts to map an item.
const CHECK_EVERY: usize = 256;

struct Assignment<'a> {
    pattern: &'a Structure,
    host: &'a Structure,
    injective: bool,
    fits: &'a dyn Fn(usize, usize) -> bool,
    images: Vec<usize>,
    used: FixedBitSet,
    trail: Vec<usize>,
}

impl Assignment<'_> {
    /// Maps `item` to `image`, and what it links to accordingly.
    fn assign(&mut self, item: usize, image: usize) -> bool {
        let mut pending = vec![(item, image)];
        while let Some((item, image)) = pending.pop() {
            if self.images[item] == image {
                continue;
            }
            let fits = self.images[item] == FREE
                && self.pattern.colours[item] == self.host.colours[image]
                && self.pattern.links(item).len() == self.host.links(image).len();
            if !fits || !(self.fits)(item, image) || (self.injective && self.used.put(image)) {
                return false;
            }
            self.images[item] = image;
            self.trail.push(item);
            pending.extend(
                self.pattern
                    .links(item)
                    .iter()
                    .copied()
                    .zip(self.host.links(image).iter().copied()),
            );
        }
        true
    }

    fn undo(&mut self, mark: usize) {
        for item in self.trail.drain(mark..) {
            self.used
                .remove(std::mem::replace(&mut self.images[item], FREE));
        }
    }

    /// The items left to choose, so that each is next to an earlier one where it can be.
    fn order(&self) -> Vec<usize> {
        let pattern = self.pattern;
        let users = self.pattern.users();
        let mut starts: Vec<usize> = (0..pattern.len()).collect();
        starts.sort_by_key(|&item| {
            (
                self.images[item] == FREE,
                std::cmp::Reverse(pattern.links(item).len()),
            )
        });
        let mut order = Vec::new();
        let mut known = FixedBitSet::with_capacity(pattern.len());
        let mut near = VecDeque::new();
        let mut starts = starts.into_iter().peekable();
        while let Some(item) = starts
            .next_if(|&item| self.images[item] != FREE)
            .or_else(|| near.pop_front())
            .or_else(|| starts.next())
        {
            if !known[item] && self.images[item] == FREE {
                order.push(item);
            }
            let mut forced = vec![item];
            while let Some(item) = forced.pop() {
                if !known.put(item) {
                    forced.extend(pattern.links(item));
                    near.extend(users[item].iter().map(|&(user, _)| user));
                }
            }
        }
        order
    }

    fn candidates(&self, item: usize, users: &[Vec<(usize, usize)>]) -> Vec<usize> {
        let links = self.pattern.links(item).iter().enumerate();
        let bound = links.filter_map(|(place, &link)| Some((place, users.get(self.images[link])?)));
        let mut candidates: Vec<usize> = match bound.min_by_key(|(_, users)| users.len()) {
            Some((place, users)) => users
                .iter()
                .filter(|user| user.1 == place)
                .map(|user| user.0)
                .collect(),
            None => (0..self.host.len()).collect(),
        };
        candidates.retain(|&image| self.host.colours[image] == self.pattern.colours[item]);
        candidates.reverse();
        candidates
    }
}

impl Structure {
    /// Whether `host` has enough items of each colour. Without this test, unconnected items would be tried in every
    /// combination before each failure.
    fn may_fit(&self, host: &Self, injective: bool) -> bool {
        let mut supply = host.colours.clone();
        supply.sort_unstable();
        let mut demand = self.colours.clone();
        demand.sort_unstable();
        if !injective {
            demand.dedup();
        }
        // Both are in order, so one pass finds an item of the host for each.
        let mut supply = supply.iter();
        demand.iter().all(|colour| supply.any(|own| own == colour))
    }

    /// Visits each morphism of this kind into `host` that maps `along[x]` to `matched[x]` for every `x`.
    pub fn for_each_morphism(
        &self,
        host: &Self,
        given: [&Function; 2],
        kind: MatchKind,
        visit: Visitor<'_, Function>,
    ) -> ControlFlow<()> {
        Budget::unlimited(|budget| {
            self.for_each_morphism_within(host, given, kind, &|_, _| true, budget, visit)
        })
    }

    /// The same within a budget, and an item may have only the images that `fits` allows it, such as those with a
    /// label at least its own.
    ///
    /// # Errors
    ///
    /// The limit that cut the search short.
    pub fn for_each_morphism_within(
        &self,
        host: &Self,
        [along, matched]: [&Function; 2],
        kind: MatchKind,
        fits: &dyn Fn(usize, usize) -> bool,
        budget: &Budget,
        visit: Visitor<'_, Function>,
    ) -> Result<ControlFlow<()>, Limit> {
        budget.check()?;
        let mut state = Assignment {
            pattern: self,
            host,
            injective: kind == MatchKind::Injective,
            fits,
            images: vec![FREE; self.len()],
            used: FixedBitSet::with_capacity(host.len()),
            trail: Vec::new(),
        };
        if !self.may_fit(host, state.injective)
            || !along
                .images()
                .iter()
                .zip(matched.images())
                .all(|(&item, &image)| state.assign(item, image))
        {
            return Ok(ControlFlow::Continue(()));
        }
        let mut attempts: usize = 0;
        let order = state.order();
        let users = host.users();
        let mut choices: Vec<(usize, Vec<usize>)> = Vec::new();
        loop {
            match order.get(choices.len()) {
                Some(&item) => choices.push((state.trail.len(), state.candidates(item, &users))),
                None => {
                    budget.check()?;
                    if visit(Function::unchecked(state.images.clone(), host.len())).is_break() {
                        return Ok(ControlFlow::Break(()));
                    }
                }
            }
            loop {
                attempts = attempts.wrapping_add(1);
                if attempts.is_multiple_of(CHECK_EVERY) {
                    budget.check()?;
                }
                let depth = choices.len();
                let Some((mark, candidates)) = choices.last_mut() else {
                    return Ok(ControlFlow::Continue(()));
                };
                state.undo(*mark);
                match candidates.pop() {
                    Some(image) if state.assign(order[depth - 1], image) => break,
                    Some(_) => {}
                    None => drop(choices.pop()),
                }
            }
        }
    }
}
