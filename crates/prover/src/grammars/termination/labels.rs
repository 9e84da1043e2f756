//! The measure that weighs the nodes of each sort and the edges of each label.

use std::collections::BTreeMap;

use dpo_category::Morphism as _;
use dpo_hypergraph::view::RuleView;
use dpo_hypergraph::{Morphism, Name};
use itertools::Itertools;

use super::{Effect, own_edges, own_nodes};

/// A sort of node (without the flag) or a label of edge.
pub(super) type Counted = (bool, Name);

pub(crate) type Weights = BTreeMap<Counted, u64>;

/// What a leg of a rule misses. A merge may find its nodes merged already, so it is not counted.
pub(super) fn counted(leg: &Morphism) -> Vec<Counted> {
    let nodes = own_nodes(leg)
        .into_iter()
        .map(|node| (false, leg.codomain().sorts()[node].clone()));
    nodes
        .chain(
            own_edges(leg)
                .into_iter()
                .map(|(_, edge)| (true, edge.label.clone())),
        )
        .collect()
}

pub(super) fn effect(weights: &Weights, rule: &RuleView) -> Effect {
    let weigh = |leg: &Morphism| {
        counted(leg)
            .iter()
            .filter_map(|item| weights.get(item))
            .map(|&weight| u128::from(weight))
            .sum::<u128>()
    };
    let [lost, gained] = [rule.span.left(), rule.span.right()].map(weigh);
    Effect::of(lost >= gained, lost > gained)
}

pub(super) fn explain(weights: &Weights) -> String {
    let parts =
        weights
            .iter()
            .filter(|(_, weight)| **weight > 0)
            .map(|((is_edge, name), weight)| match is_edge {
                true => format!("{weight} for an edge `{name}`"),
                false if name.is_empty() => format!("{weight} for a node"),
                false => format!("{weight} for a node `{name}`"),
            });
    crate::text::one_line(format_args!("Count {}.", parts.format(", ")))
}
