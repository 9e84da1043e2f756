//! Weighted type graphs (Bruggink, König, Nolte and Zantema 2015).
//!
//! A typing gives each node one of a few types, and each edge the weight of its kind at those types. The weight of a
//! typing is the product of these, and that of a graph the sum over its typings, in a semiring. A rule does not raise
//! it if, however the kept nodes are typed, the left side weighs at least as much as the right.

use std::collections::BTreeMap;

use dpo_category::{Morphism as _, Span};
use dpo_hypergraph::{Edge, Morphism, Name, Value};
use itertools::Itertools;
use num_bigint::BigUint;

use super::Change;
use super::rules::{Rule, Rules};
use super::spans::{Matches, own_edges};

/// The most typings of one side of a rule that are looked at.
const MOST_TYPINGS: usize = 2500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Semiring {
    /// The sum of products.
    Arithmetic,
    /// The least of sums.
    Tropical,
    /// The greatest of sums.
    Arctic,
}

/// A blank edge with types in the place of its nodes. Those of a symmetric edge are in order, so it weighs the same both ways.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cell {
    pub(crate) label: Name,
    pub(crate) values: Vec<Value>,
    pub(crate) sources: usize,
    pub(crate) types: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct TypeGraph {
    pub(crate) semiring: Semiring,
    pub(crate) types: usize,
    /// `None` rules a typing out. A cell that is missing does not change the weight.
    pub(crate) weights: BTreeMap<Cell, Option<u64>>,
}

/// One typing of the kept nodes of a rule.
pub(crate) struct Case {
    pub(crate) kept: Vec<Cell>,
    /// For each side, the cells of its own edges under each typing that extends this one.
    pub(crate) sides: [Vec<Vec<Cell>>; 2],
}

/// Whether all nodes have the first type. Every graph can be typed so.
pub(crate) fn is_flower(cell: &Cell) -> bool {
    cell.types.iter().all(|&own| own == 0)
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

/// The first case gives all kept nodes the first type. `None` if the span is too large.
fn cases_of(span: &Span<Morphism>, types: usize) -> Option<Vec<Case>> {
    let cell = |edge: Edge<'_>, typing: &[usize]| Cell {
        label: edge.label.clone(),
        values: edge.values.to_vec(),
        sources: edge.sources.len(),
        types: edge.renamed(|node| typing[node]),
    };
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
                        .map(|&edge| cell(leg.codomain().edge(edge), &typing))
                        .collect_vec(),
                )
            });
        Some(typed.into_group_map())
    };
    let mut sides = [side(&span.left)?, side(&span.right)?];
    let kept = span.left.domain();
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

/// The cases of each span of `rule`.
pub(crate) fn cases<'a>(
    rules: &Rules<'a>,
    rule: &Rule<'a>,
    types: usize,
) -> Option<Vec<Vec<Case>>> {
    let spans = rule.spans(rules, Matches::Gluing)?;
    spans.iter().map(|span| cases_of(span, types)).collect()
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

    fn change_by(&self, cases: &[Case]) -> Change {
        let change = |(index, case): (usize, &Case)| {
            let [left, right] = case.sides.each_ref().map(|side| self.total(side));
            // A sum falls if one part does; a least or greatest weight only if all do.
            let is_excused = self.semiring == Semiring::Arithmetic && index > 0;
            match (left, right) {
                _ if self.product(&case.kept).is_none() => Change::LOWERS,
                (None, None) => Change::LOWERS,
                (Some(left), Some(right)) => Change::of(left >= right, left > right || is_excused),
                (left, _) => Change::of(
                    left.is_none() == (self.semiring == Semiring::Tropical),
                    true,
                ),
            }
        };
        cases
            .iter()
            .enumerate()
            .map(change)
            .max()
            .unwrap_or(Change::Unbounded)
    }

    pub(super) fn change<'a>(&self, rules: &Rules<'a>, rule: &Rule<'a>) -> Change {
        let least = u64::from(self.semiring == Semiring::Arithmetic);
        // To delete an edge may allow a typing. That raises a sum or a greatest weight.
        let may_rule_out = self.semiring == Semiring::Tropical || !rule.may_delete_more();
        let is_sound = self.weights.iter().all(|(cell, weight)| {
            weight.map_or(may_rule_out && !is_flower(cell), |weight| weight >= least)
        });
        if !is_sound || self.types == 0 {
            return Change::Unbounded;
        }
        cases(rules, rule, self.types).map_or(Change::Unbounded, |spans| {
            spans
                .iter()
                .map(|own| self.change_by(own))
                .max()
                .unwrap_or(Change::LOWERS)
        })
    }
}
