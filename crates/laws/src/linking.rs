//! All structures of a size, by backtracking over their links.

use dpo_category::finite::{Equation, Structure};
use itertools::Itertools;

/// The structures with `size` items whose colours and links are as in `types` and that satisfy `equations`, once up to
/// isomorphism. Their items are in the order of their colours.
pub(crate) fn structures(
    types: Structure,
    equations: Vec<Equation>,
    size: usize,
) -> impl Iterator<Item = Structure> {
    (0..types.len())
        .combinations_with_replacement(size)
        .flat_map(move |colours| Linking::new(&types, equations.clone(), colours))
        .unique_by(|structure| {
            let mut key = Vec::new();
            structure.write_key(|item| structure.colours()[item] as u32, &mut key);
            key
        })
}

/// A link that is to be chosen.
struct Slot {
    item: usize,
    /// The colour that it must lead to.
    colour: usize,
}

/// The ways to link items of given colours.
struct Linking {
    colours: Vec<usize>,
    equations: Vec<Equation>,
    /// Item by item.
    slots: Vec<Slot>,
    /// Lists of the first links, which are still to be completed.
    pending: Vec<Vec<usize>>,
}

impl Linking {
    fn new(types: &Structure, equations: Vec<Equation>, colours: Vec<usize>) -> Self {
        let slots_of = |(item, &colour): (usize, &usize)| {
            types
                .links(colour)
                .iter()
                .map(move |&colour| Slot { item, colour })
        };
        Self {
            slots: colours.iter().enumerate().flat_map(slots_of).collect(),
            colours,
            equations,
            pending: vec![Vec::new()],
        }
    }

    fn first_slot(&self, item: usize) -> usize {
        self.slots.partition_point(|slot| slot.item < item)
    }

    /// Where the next link may lead. Items that nothing has mentioned yet are interchangeable, so one of them is enough.
    fn candidates(&self, links: &[usize]) -> Vec<usize> {
        let so_far = &self.slots[..=links.len()];
        let is_mentioned =
            |item: &usize| links.contains(item) || so_far.iter().any(|slot| slot.item == *item);
        let wanted = self.slots[links.len()].colour;
        let items = self.colours.iter().positions(|&colour| colour == wanted);
        let (mut mentioned, others): (Vec<_>, Vec<_>) = items.partition(is_mentioned);
        mentioned.extend(others.first());
        mentioned
    }

    /// Whether the links so far break an equation.
    fn is_broken(&self, links: &[usize]) -> bool {
        let follow = |item: usize, path: &[usize]| {
            path.iter().try_fold(item, |at, place| {
                links.get(self.first_slot(at) + place).copied()
            })
        };
        self.equations.iter().any(|Equation { colour, paths }| {
            self.colours
                .iter()
                .positions(|own| own == colour)
                .any(|item| {
                    let ends = follow(item, &paths[0]).zip(follow(item, &paths[1]));
                    ends.is_some_and(|(one, other)| one != other)
                })
        })
    }

    fn finish(&self, links: &[usize]) -> Structure {
        let mut structure = Structure::default();
        for (item, &colour) in self.colours.iter().enumerate() {
            let own = &links[self.first_slot(item)..self.first_slot(item + 1)];
            structure.push(colour, own.iter().copied());
        }
        structure
    }
}

impl Iterator for Linking {
    type Item = Structure;

    fn next(&mut self) -> Option<Structure> {
        loop {
            let links = self.pending.pop()?;
            if links.len() == self.slots.len() {
                return Some(self.finish(&links));
            }
            for candidate in self.candidates(&links).into_iter().rev() {
                let longer = [&links[..], &[candidate]].concat();
                if !self.is_broken(&longer) {
                    self.pending.push(longer);
                }
            }
        }
    }
}
