//! Dropping the bounds that no state can break.
//!
//! If forty jobs start, at most forty are done. So the test `count(done(j)) == 40` means `>= 40`, and a step that finishes
//! a job cannot spoil it.

use dpo_category::MatchKind;
use itertools::Itertools;

use super::totals::{LARGEST_WEIGHT, Total, Totals, Weights};
use crate::engine::footprint::{Counters, Deed, Footprint, Form, Query, Reading, Sum, Test};
use crate::engine::matching::Shape;
use crate::engine::store::{KindId, Store};
use crate::grammar::lowered::{Formula, RuleEdge, RuleNode};
use crate::graphs::Role;

pub(super) struct Bounds<'a> {
    totals: &'a Totals,
    counters: &'a Counters,
    start: &'a Store,
    /// For each kind of edge, whether some rule creates one.
    is_created: Vec<bool>,
}

impl<'a> Bounds<'a> {
    pub(super) fn new(
        footprints: &[Footprint],
        totals: &'a Totals,
        counters: &'a Counters,
        start: &'a Store,
    ) -> Self {
        let mut is_created = vec![false; start.vocabulary().kinds().len()];
        for effect in footprints.iter().flat_map(|own| &own.effects) {
            if let (Form::Edges(edges), Deed::Adds) = (&effect.form, effect.deed) {
                is_created[edges.kind.index()] = true;
            }
        }
        Self {
            totals,
            counters,
            start,
            is_created,
        }
    }

    /// Drops such bounds from the readings of a rule, and from the tests of its left side.
    pub(super) fn simplify(&self, footprint: &mut Footprint, shape: &Shape) {
        for (edge, reading) in footprint.readings() {
            let tokens = Total::Tokens(shape.kinds[edge]);
            if let (Reading::Within(range), true) = (reading, self.totals.has(tokens)) {
                if range.least <= 0 {
                    range.least = i64::MIN;
                }
                if range.most < i64::MAX
                    && self
                        .totals
                        .never_negative([(tokens, -1)].into(), range.most.into())
                {
                    range.most = i64::MAX;
                }
            }
        }
        let tests = footprint.left.tests.iter();
        footprint.left.tests = tests.map(|test| self.simplified(test, shape)).collect();
    }

    fn simplified(&self, test: &Test, shape: &Shape) -> Test {
        let inner = |test: &Test| self.simplified(test, shape);
        let holds = |sum: &Sum| self.always_holds(sum, shape);
        match test {
            Test::All(parts) => Test::All(parts.iter().map(inner).collect()),
            Test::Not(part) => inner(part).negated(),
            Test::AtLeastZero(sum) if holds(sum) => Test::All(Vec::new()),
            Test::AtLeastZero(sum) if holds(&sum.opposite()) => Test::All(Vec::new()).negated(),
            Test::AtLeastZero(_) | Test::Exists(_) | Test::Guard { .. } => test.clone(),
        }
    }

    /// Whether a sum among the tests of a left side is never negative.
    fn always_holds(&self, sum: &Sum, shape: &Shape) -> bool {
        let mut weights = Weights::new();
        for (factor, query) in &sum.terms {
            let (kind, times) = if *factor < 0 {
                match self.upper_bound(query, shape) {
                    Some(bound) => bound,
                    None => return false,
                }
            } else {
                match whole_kind(query, shape, self.counters) {
                    Some(kind) => (kind, 1),
                    None => continue,
                }
            };
            *weights.entry(Total::Edges(kind)).or_default() += factor * times;
        }
        self.totals.never_negative(weights, sum.constant)
    }

    /// A kind, and the most matches of `query` for each edge of that kind.
    fn upper_bound(&self, query: &Query, shape: &Shape) -> Option<(KindId, i128)> {
        let mut open = query
            .edges
            .clone()
            .filter(|_| query.isolated.is_empty())
            .collect_vec();
        // The main edge is the one of which the least is known.
        let main = open
            .iter()
            .position_max_by_key(|&&edge| self.fan(edge, &[], shape).unwrap_or(i128::MAX))?;
        let main = open.swap_remove(main);
        let mut times = 1 + i128::from(shape.variant.edges[main].is_symmetric);
        let mut known = shape.variant.edges[main].nodes.clone();
        while !open.is_empty() {
            let fans = open.iter().enumerate();
            let (fan, next) = fans
                .filter_map(|(at, &edge)| Some((self.fan(edge, &known, shape)?, at)))
                .min()?;
            known.extend(&shape.variant.edges[open.swap_remove(next)].nodes);
            times = Some(times * fan).filter(|&times| times <= LARGEST_WEIGHT)?;
        }
        Some((shape.kinds[main], times))
    }

    /// The most images that `edge` ever has once the `known` nodes have theirs, if there is a bound.
    fn fan(&self, edge: RuleEdge, known: &[RuleNode], shape: &Shape) -> Option<i128> {
        let (pattern, kind, start) = (&shape.variant.edges[edge], shape.kinds[edge], self.start);
        if matches!(pattern.role, Role::Value | Role::Body) && known.contains(&pattern.nodes[0]) {
            return Some(1);
        }
        if self.is_created[kind.index()] {
            return None;
        }
        let at_one_node = |place: usize| {
            let nodes = start.nodes_of(shape.sorts[pattern.nodes[place]]).iter();
            let lists = nodes.filter_map(|&node| start.list_at(node, kind, place));
            lists
                .map(|(list, _)| i128::from(list.len))
                .max()
                .unwrap_or(0)
        };
        let in_all = start.edges_of(kind).len() as i128 * (1 + i128::from(pattern.is_symmetric));
        let places = pattern.nodes.iter().positions(|node| known.contains(node));
        Some(places.map(at_one_node).fold(in_all, i128::min))
    }
}

/// The kind of which each edge gives `query` a match, if there is one.
fn whole_kind(query: &Query, shape: &Shape, counters: &Counters) -> Option<KindId> {
    let variant = &shape.variant;
    let edge = query.edges.clone().exactly_one().ok()?;
    let (pattern, kind) = (&variant.edges[edge], shape.kinds[edge]);
    let is_free =
        |value: &Formula| matches!(value, Formula::Variable(own) if query.variables.contains(own));
    // An injective match takes no loop, and no item of the left side.
    let left = &variant.top.pattern;
    let families = pattern.nodes.iter().map(|&node| shape.sorts[node]);
    let takes_any = variant.kind == MatchKind::Any
        || ({ families }.all_unique() && left.nodes.is_empty() && left.edges.is_empty());
    // The bounds of a counter are not among the tests.
    let is_whole = query.tests.is_empty()
        && counters.place(kind).is_none()
        && query.isolated.is_empty()
        && pattern.nodes.len() == query.nodes.len()
        && pattern.nodes.iter().all(|node| query.nodes.contains(node))
        && pattern.values.iter().all(is_free)
        && pattern.variables().all_unique()
        && variant.signature.roles.subsorts.is_flat()
        && takes_any;
    is_whole.then_some(kind)
}
