//! Weighted type graphs (Bruggink, König, Nolte and Zantema 2015).
//!
//! A typing gives each node one of a few types, and each edge the weight of its kind at those types. The weight of a
//! typing is the product of these, and that of a graph the sum over its typings, in a semiring. A rule does not raise
//! it if, however the kept nodes are typed, the left side weighs at least as much as the right.

use std::collections::BTreeMap;

use dpo_category::Morphism as _;
use dpo_hypergraph::view::{RuleView, View};
use dpo_hypergraph::{Edge, Morphism};
use itertools::Itertools;
use num_bigint::BigUint;

use super::{EdgeKind, Effect, own_edges};

/// The most typings of one side of a rule that are looked at.
const MOST_TYPINGS: usize = 2500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Semiring {
    /// The sum of products.
    Arithmetic,
    /// The least of sums.
    Tropical,
    /// The greatest of sums.
    Arctic,
}

/// A kind of edge, with the types of its nodes. Those of a symmetric edge are in order, so it weighs the same both ways.
pub(super) type Cell = (EdgeKind, Vec<usize>);

#[derive(Clone, Debug)]
pub(super) struct TypeGraph {
    pub(super) semiring: Semiring,
    pub(super) types: usize,
    /// `None` rules a typing out. A cell that is missing does not change the weight.
    pub(super) weights: BTreeMap<Cell, Option<u64>>,
}

/// One typing of the kept nodes of a rule.
pub(super) struct Case {
    pub(super) kept: Vec<Cell>,
    /// For each side, the cells of its own edges under each typing that extends this one.
    pub(super) sides: [Vec<Vec<Cell>>; 2],
}

/// Whether all nodes have the first type. Every graph can be typed so.
pub(super) fn is_flower((_, types): &Cell) -> bool {
    types.iter().all(|&own| own == 0)
}

fn typings(nodes: usize, types: usize) -> Option<Vec<Vec<usize>>> {
    let count = types
        .checked_pow(nodes.try_into().ok()?)
        .filter(|&count| count <= MOST_TYPINGS)?;
    let digits = |number: usize| {
        (0..nodes as u32)
            .map(|place| number / types.pow(place) % types)
            .collect()
    };
    Some((0..count).map(digits).collect())
}

/// The first case gives all kept nodes the first type. `None` if the rule is too large, or makes edges one.
pub(super) fn cases(rule: &RuleView, types: usize) -> Option<Vec<Case>> {
    if !rule.span.right().edges().is_injective() {
        return None;
    }
    let cell =
        |edge: Edge<'_>, typing: &[usize]| (EdgeKind::of(edge), edge.renamed(|node| typing[node]));
    let side = |leg: &Morphism| {
        let edges = own_edges(leg);
        let typed = typings(leg.codomain().node_count(), types)?
            .into_iter()
            .map(|typing| {
                let of_kept = leg
                    .nodes()
                    .images()
                    .iter()
                    .map(|&node| typing[node])
                    .collect_vec();
                (
                    of_kept,
                    edges
                        .iter()
                        .map(|&(_, edge)| cell(edge, &typing))
                        .collect_vec(),
                )
            });
        Some(typed.into_group_map())
    };
    let mut sides = [side(rule.span.left())?, side(rule.span.right())?];
    let kept = rule.span.left().domain();
    let case = |typing: Vec<usize>| Case {
        kept: kept.edges().map(|edge| cell(edge, &typing)).collect(),
        sides: sides
            .each_mut()
            .map(|side| side.remove(&typing).unwrap_or_default()),
    };
    Some(
        typings(kept.node_count(), types)?
            .into_iter()
            .map(case)
            .collect(),
    )
}

impl TypeGraph {
    /// `None` is the zero of the semiring.
    fn product(&self, cells: &[Cell]) -> Option<BigUint> {
        let weights = cells
            .iter()
            .filter_map(|cell| self.weights.get(cell))
            .map(|weight| weight.map(BigUint::from));
        if self.semiring == Semiring::Arithmetic {
            weights.product()
        } else {
            weights.sum()
        }
    }

    fn total(&self, typings: &[Vec<Cell>]) -> Option<BigUint> {
        let weights = typings.iter().filter_map(|cells| self.product(cells));
        match self.semiring {
            Semiring::Arithmetic => weights.reduce(|one, other| one + other),
            Semiring::Tropical => weights.min(),
            Semiring::Arctic => weights.max(),
        }
    }

    pub(super) fn effect(&self, rule: &RuleView) -> Effect {
        let least = u64::from(self.semiring == Semiring::Arithmetic);
        let is_sound = self
            .weights
            .iter()
            .all(|(cell, weight)| weight.map_or(!is_flower(cell), |weight| weight >= least));
        let Some(cases) = cases(rule, self.types).filter(|_| is_sound && self.types > 0) else {
            return Effect::MayRaise;
        };
        let effect = |(index, case): (usize, &Case)| {
            let [left, right] = case.sides.each_ref().map(|side| self.total(side));
            // A sum falls if one part does; a least or greatest weight only if all do.
            let is_excused = self.semiring == Semiring::Arithmetic && index > 0;
            match (left, right) {
                _ if self.product(&case.kept).is_none() => Effect::Lowers,
                (None, None) => Effect::Lowers,
                (Some(left), Some(right)) => Effect::of(left >= right, left > right || is_excused),
                (left, _) => Effect::of(
                    left.is_none() == (self.semiring == Semiring::Tropical),
                    true,
                ),
            }
        };
        cases
            .iter()
            .enumerate()
            .map(effect)
            .min()
            .unwrap_or(Effect::MayRaise)
    }

    pub(super) fn explain(&self, view: &View<'_>) -> String {
        let cells = self.weights.iter().map(|((kind, types), weight)| {
            let (sources, targets) = types.split_at(kind.sources);
            format!(
                "  {}({}{}{}): {}\n",
                kind.show(view, |_| "_".into()),
                sources.iter().format(", "),
                if targets.is_empty() { "" } else { " -> " },
                targets.iter().format(", "),
                weight.map_or("not allowed".into(), |weight| weight.to_string())
            )
        });
        let [product, total] = match self.semiring {
            Semiring::Arithmetic => ["Multiply", "sum of the results"],
            Semiring::Tropical => ["Add", "least result"],
            Semiring::Arctic => ["Add", "greatest result"],
        };
        format!(
            "Give each node a type from 0 to {}, in every way, and weigh each edge by the types of its nodes:\n{}{product} the weights. The measure is the {total}.",
            self.types - 1,
            cells.format("")
        )
    }
}
