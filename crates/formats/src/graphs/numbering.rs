//! Writing a graph so that its nodes keep their numbers, by which derivations name them.
//!
//! A reader numbers the nodes in the order in which they first appear.

use dpo_presheaf::{Element, NamedInstance};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Which nodes a graph in .hgr lists by themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    /// Only those that it must, so it may read back with other numbers. Results are printed so, and the fingerprint of a
    /// checkpoint hashes this text.
    Compact,
    /// Also those that would else get another number.
    Numbered,
}

/// How many of the first nodes must be listed ahead, so that `mentions` brings up all others in the order of their numbers.
pub(super) fn listed_ahead(nodes: usize, mentions: impl Iterator<Item = usize>) -> usize {
    let mut first_mentions = vec![None; nodes];
    for (place, node) in mentions.enumerate() {
        first_mentions[node].get_or_insert(place);
    }
    let mut next = usize::MAX;
    for (node, first) in first_mentions.into_iter().enumerate().rev() {
        match first {
            Some(place) if place < next => next = place,
            _ => return node + 1,
        }
    }
    0
}

/// The elements of an instance, as they are written.
pub(super) struct Listing {
    /// The names to mention first.
    pub(super) ahead: Vec<String>,
    pub(super) elements: Vec<Element>,
}

impl Listing {
    pub(super) fn of(instance: &NamedInstance, layout: Layout) -> Self {
        let by_sort = Self {
            ahead: Vec::new(),
            elements: instance.elements().collect(),
        };
        if layout == Layout::Compact {
            return by_sort;
        }
        let elements = instance.elements_by_number().collect_vec();
        // An element without a name gets a number too, in a grammar whose rules name its like.
        let is_unnamed = |element: &&Element| element.name.is_none();
        let unnamed = elements.iter().filter(is_unnamed);
        let names = elements
            .iter()
            .filter_map(|element| element.name.as_ref())
            .collect_vec();
        if unnamed.eq(by_sort.elements.iter().filter(is_unnamed))
            && names_ahead(&names, &by_sort.elements).is_empty()
        {
            return by_sort;
        }
        let ahead = names_ahead(&names, &elements);
        Self { ahead, elements }
    }
}

/// Those of `names`, which are in the order of their numbers, that must be mentioned ahead of `elements`.
fn names_ahead(names: &[&String], elements: &[Element]) -> Vec<String> {
    let numbers: FxHashMap<&String, usize> = names.iter().copied().zip(0..).collect();
    let mentions = elements
        .iter()
        .flat_map(|element| element.name.iter().chain(&element.images));
    let count = listed_ahead(names.len(), mentions.map(|name| numbers[name]));
    names[..count].iter().copied().cloned().collect()
}
