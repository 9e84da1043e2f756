//! The results of one rule from one state, by what its steps change. Symmetric matches often change the same.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Variant;
use crate::engine::matching::{Bindings, CompiledRule};
use crate::grammar::lowered::{EdgePattern, Number, RuleEdge, RuleNode};

/// The deleted nodes, the deleted edges and the created edges, each sorted.
pub(super) type Effect = SmallVec<[u32; 12]>;

/// The keys of further results are not kept.
const MOST_BYTES: usize = 1 << 20;

#[derive(Debug, Default)]
pub(super) struct Results {
    places: FxHashMap<Effect, Range<usize>>,
    keys: Vec<u8>,
}

/// Whether a step of `variant` does only what its top level says, and no other variant has a say in its transitions.
pub(super) fn is_flat(variant: &Variant) -> bool {
    let shares_keys = variant.has_open_keys || (variant.has_keys() && variant.earlier_siblings > 0);
    let needs_graph = variant.has_blocks() || variant.creates_from_probes || variant.merges_spread;
    !needs_graph && !shares_keys && variant.overlap.is_none()
}

/// Whether the [`effect`] of a match settles its result, and two matches may well have the same: the rule deletes or
/// creates two edges of one kind, or a symmetric one.
pub(super) fn may_repeat(rule: &CompiledRule) -> bool {
    let variant = rule.variant();
    let created = &variant.edges[variant.top.new_edges.clone()];
    let is_plain = !variant.needs_tree()
        && variant.top.merges.is_empty()
        && variant.originals.is_empty()
        && created.iter().all(|edge| edge.values.is_empty());
    let has_twins = |edges: &[RuleEdge]| {
        (1..edges.len()).any(|index| {
            edges[..index]
                .iter()
                .any(|&other| rule.shape.kinds[other] == rule.shape.kinds[edges[index]])
        })
    };
    let is_two_way =
        |edges: &[RuleEdge]| edges.iter().any(|&edge| variant.edges[edge].is_symmetric);
    let new_edges: SmallVec<[RuleEdge; 8]> = variant.top.new_edges.clone().collect();
    is_plain
        && [&variant.top.deleted_edges[..], &new_edges]
            .into_iter()
            .any(|edges| has_twins(edges) || is_two_way(edges))
}

pub(super) fn effect(rule: &CompiledRule, bindings: &Bindings) -> Effect {
    let variant = rule.variant();
    let mut effect: Effect = variant
        .top
        .deleted_nodes
        .iter()
        .map(|&node| bindings.nodes[node].0)
        .collect();
    effect.sort_unstable();
    effect.extend(
        variant
            .top
            .deleted_edges
            .iter()
            .map(|&edge| bindings.edges[edge].0),
    );
    effect[variant.top.deleted_nodes.len()..].sort_unstable();
    // No slot is as high as the number that a new node gets here.
    let image = |&node: &RuleNode| {
        if variant.top.new_nodes.contains(&node) {
            u32::MAX - node.index() as u32
        } else {
            bindings.nodes[node].0
        }
    };
    let words = |edge: RuleEdge| {
        let EdgePattern {
            nodes,
            is_symmetric,
            ..
        } = &variant.edges[edge];
        let is_turned = *is_symmetric && image(&nodes[0]) > image(&nodes[1]);
        let images =
            (0..nodes.len()).map(move |place| image(&nodes[place ^ usize::from(is_turned)]));
        [rule.shape.kinds[edge].0].into_iter().chain(images)
    };
    let mut created: SmallVec<[RuleEdge; 8]> = variant.top.new_edges.clone().collect();
    created.sort_unstable_by(|&one, &other| words(one).cmp(words(other)));
    effect.extend(created.into_iter().flat_map(words));
    effect
}

impl Results {
    pub(super) fn clear(&mut self) {
        self.places.clear();
        self.keys.clear();
    }

    pub(super) fn get(&self, effect: &Effect) -> Option<&[u8]> {
        Some(&self.keys[self.places.get(effect)?.clone()])
    }

    pub(super) fn insert(&mut self, effect: Effect, key: &[u8]) {
        if self.keys.len() < MOST_BYTES {
            self.places
                .insert(effect, self.keys.len()..self.keys.len() + key.len());
            self.keys.extend_from_slice(key);
        }
    }
}
