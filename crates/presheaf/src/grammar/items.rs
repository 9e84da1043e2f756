//! The items of clauses, and the names in them.

use dpo_hypergraph::{Clause, Item, Name};

/// What a clause does with the items that it lists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    Keep,
    Delete,
    Create,
}

pub(super) fn listed(clauses: &[Clause]) -> impl Iterator<Item = (Effect, &Item)> {
    let lists = clauses.iter().filter_map(|clause| match clause {
        Clause::Keep(items) => Some((Effect::Keep, items)),
        Clause::Delete(items) => Some((Effect::Delete, items)),
        Clause::Create(items) => Some((Effect::Create, items)),
        _ => None,
    });
    lists.flat_map(|(effect, items)| items.iter().map(move |item| (effect, item)))
}

pub(super) fn images_of(item: &Item) -> impl Iterator<Item = &Name> {
    item.ends.iter().flatten().flatten()
}

/// The names of the elements that `item` mentions.
pub(super) fn names_of(item: &Item) -> impl Iterator<Item = &Name> {
    let has_name = !item.is_wildcard && !item.name.is_empty();
    has_name
        .then_some(&item.name)
        .into_iter()
        .chain(images_of(item))
}
