//! Generators for the categories that come with dpo.

mod hypergraphs;
mod presheaves;
mod simple_graphs;

use crate::Choices;

/// Preimages for a morphism into `0..size`: most items once, some not at all, and with `repeat` some twice; shuffled.
fn some_items(size: usize, repeat: bool, choices: &mut Choices) -> Vec<usize> {
    let mut items = Vec::new();
    for item in 0..size {
        for _ in 0..[0, 1, 1, 1 + usize::from(repeat)][choices.below(4)] {
            items.insert(choices.below(items.len() + 1), item);
        }
    }
    items
}

/// One of the places at which `items` holds `item`.
fn some_copy<T: PartialEq>(items: &[T], item: &T, choices: &mut Choices) -> Option<usize> {
    choices.pick((0..items.len()).filter(|&place| items[place] == *item))
}

/// The place of `item` in `items`: an old one with `reuse`, if there is one, and else a new one.
fn place<T: PartialEq>(items: &mut Vec<T>, item: T, reuse: bool, choices: &mut Choices) -> usize {
    reuse
        .then(|| some_copy(items, &item, choices))
        .flatten()
        .unwrap_or_else(|| {
            items.push(item);
            items.len() - 1
        })
}
