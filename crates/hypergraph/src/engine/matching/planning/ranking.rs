//! Rules that apply only where some value is least or greatest. Their matches are best tried in the order of that value.
//!
//! A rule can say so in three ways:
//!
//! ```text
//! least d
//! forbid job[e]() { when e < d }
//! when d == min(e for job[e]())
//! ```
//!
//! The last two are [bounds](Bound): `d` is compared with the first of some witnesses, which have nothing to do with the match.
//! Only the part of the left side that has `d` is ranked, so a change in another part costs nothing.

use std::sync::Arc;

use itertools::{Itertools, iproduct};

use super::matcher::{Matcher, Nested};
use crate::engine::matching::queries::{Item, Query, Shape, Test};
use crate::grammar::lowered::{Check, Comparison, Formula, Guard, Pattern, Polarity, Probe, Scope};
use crate::{Fold, ValueType};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Rising,
    Falling,
}

/// A query whose matches are kept in the order of a key.
#[derive(Debug)]
pub(crate) struct Ranked {
    pub(crate) matcher: Matcher,
    pub(crate) key: Formula,
    pub(crate) order: Order,
}

#[derive(Debug)]
pub(crate) struct Ranking {
    pub(crate) part: Ranked,
    /// The whole left side, once that part is bound. It lacks the gates, and the check that the ranking stands for.
    pub(crate) rest: Nested,
    /// `None` for `least`.
    pub(crate) bound: Option<Bound>,
}

/// The key of a match must compare so with that of the first witness that shares no item with it.
#[derive(Debug)]
pub(crate) struct Bound {
    pub(crate) witnesses: Ranked,
    pub(crate) comparison: Comparison,
    /// The items of a witness and of a match that must differ.
    pub(crate) rivals: Vec<(Item, Item)>,
    /// Whether it is an error that there is no witness. Otherwise the match then passes.
    pub(crate) needs_witness: bool,
}

impl Bound {
    /// Whether a witness must differ from some item of the match that `part` lacks.
    pub(crate) fn has_rivals_beyond(&self, part: &Ranked) -> bool {
        self.rivals
            .iter()
            .any(|(_, item)| !part.matcher.seeds.contains(item))
    }
}

/// A check, read as a comparison of `own` with the first `key` among the matches of `pattern`.
struct Reading<'a> {
    own: &'a Formula,
    comparison: Comparison,
    key: &'a Formula,
    pattern: Pattern,
    order: Order,
    needs_witness: bool,
}

impl Ranking {
    /// The ranking for the left side `query`, whose conditions are in the order of its checks.
    pub(super) fn of(shape: &Shape, query: &Query) -> Option<Self> {
        let variant = &shape.variant;
        let checks = &variant.top.pattern.checks;
        if let Some(cost) = variant.cost() {
            let index = checks.iter().position(Check::is_least)?;
            return Self::by(cost, Order::Rising, without(query, index), shape);
        }
        checks.iter().enumerate().find_map(|(index, check)| {
            let reading = Reading::of(check, shape)?;
            let ranking = Self::by(reading.own, reading.order, without(query, index), shape)?;
            let bound = reading.bound(shape, query)?;
            is_sparse(shape, &ranking.part.matcher.query).then_some(Self {
                bound: Some(bound),
                ..ranking
            })
        })
    }

    fn by(key: &Formula, order: Order, rest: Query, shape: &Shape) -> Option<Self> {
        // It always holds. As a condition of the part, it has the table follow what the key reads.
        let reads_key = Guard::Any(vec![
            Guard::All(Vec::new()),
            Guard::HasType(key.clone(), ValueType::Int),
        ]);
        let reader = shape.condition(&Check::Guard(reads_key), &rest.items().collect_vec());
        let mut part = shape.parts_under(&reader, &rest);
        part.items().next()?;
        part.conditions.extend((!key.is_pure()).then_some(reader));
        let scope = Scope {
            nodes: part.nodes.clone(),
            edges: part.edges.clone(),
            variables: Vec::new(),
        };
        Some(Self {
            part: Ranked {
                matcher: Matcher::of_part(part, &rest),
                key: key.clone(),
                order,
            },
            rest: Nested::of_query(shape, rest, &scope),
            bound: None,
        })
    }
}

/// `query` without its gates and the condition with this index.
fn without(query: &Query, index: usize) -> Query {
    let mut conditions = query.conditions.clone();
    conditions.remove(index);
    conditions.retain(|own| !(own.is_gate() && matches!(own.test, Test::Extension(..))));
    Query {
        nodes: query.nodes.clone(),
        edges: query.edges.clone(),
        conditions,
    }
}

/// Whether `query` has about as many matches as one of its edges has images, so that a table of them all is cheap.
fn is_sparse(shape: &Shape, query: &Query) -> bool {
    let mut edges = query.edges.iter().map(|&edge| &shape.variant.edges[edge]);
    (query.edges.len() == 1 || edges.clone().all(|edge| !edge.nodes.is_empty()))
        && edges.any(|edge| query.nodes.iter().all(|node| edge.nodes.contains(node)))
}

/// Both ways to read a comparison.
fn sides(check: &Check) -> Option<[(&Formula, Comparison, &Formula); 2]> {
    let Check::Guard(Guard::Compare(comparison, [left, right])) = check else {
        return None;
    };
    Some([
        (left, *comparison, right),
        (right, comparison.converse(), left),
    ])
}

/// Whether `formula` reads some variables of `pattern`, and nothing else.
fn is_about(formula: &Formula, pattern: &Pattern) -> bool {
    let variables = formula.variables();
    formula.is_pure()
        && !variables.is_empty()
        && variables.iter().all(|own| pattern.variables.contains(own))
}

impl<'a> Reading<'a> {
    fn of(check: &'a Check, shape: &'a Shape) -> Option<Self> {
        let left = &shape.variant.top.pattern;
        let fits =
            |reading: &Self| is_about(reading.own, left) && is_about(reading.key, &reading.pattern);
        if let Check::Extension(Polarity::Forbid, pattern) = check {
            let tests = pattern.checks.iter().enumerate();
            let mut readings = tests.flat_map(|(index, test)| {
                let ways = sides(test).into_iter().flatten();
                ways.filter_map(move |way| Self::of_forbid(way, pattern, index))
            });
            return readings.find(fits);
        }
        sides(check)?
            .into_iter()
            .filter_map(|way| Self::of_extreme(way, shape))
            .find(fits)
    }

    /// No match of `pattern` has a `key` that compares so with `own`, as its check with this index says.
    fn of_forbid(
        (key, forbidden, own): (&'a Formula, Comparison, &'a Formula),
        pattern: &Pattern,
        index: usize,
    ) -> Option<Self> {
        let (order, comparison) = match forbidden {
            Comparison::Less => (Order::Rising, Comparison::LessOrEqual),
            Comparison::LessOrEqual => (Order::Rising, Comparison::Less),
            Comparison::Greater => (Order::Falling, Comparison::GreaterOrEqual),
            Comparison::GreaterOrEqual => (Order::Falling, Comparison::Greater),
            Comparison::Equal | Comparison::NotEqual => return None,
        };
        let mut pattern = pattern.clone();
        pattern.checks.remove(index);
        Some(Self {
            own,
            comparison,
            key,
            pattern,
            order,
            needs_witness: false,
        })
    }

    /// `own` is the `min` of something or below it, or the `max` or above it.
    fn of_extreme(
        (own, comparison, other): (&'a Formula, Comparison, &'a Formula),
        shape: &'a Shape,
    ) -> Option<Self> {
        use Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual};
        let Formula::Probe(Probe::Aggregate(index)) = other else {
            return None;
        };
        let aggregate = &shape.variant.aggregates[*index];
        let order = match (aggregate.fold, comparison) {
            (Fold::Min, Equal | Less | LessOrEqual) => Order::Rising,
            (Fold::Max, Equal | Greater | GreaterOrEqual) => Order::Falling,
            _ => return None,
        };
        let (key, pattern) = (&aggregate.value, aggregate.pattern.clone());
        Some(Self {
            own,
            comparison,
            key,
            pattern,
            order,
            needs_witness: true,
        })
    }

    /// The bound, if the witnesses can be found without a match of `left`.
    fn bound(&self, shape: &Shape, left: &Query) -> Option<Bound> {
        let outer = left.items().collect_vec();
        let pattern = &self.pattern;
        let is_own = |item: &Item| !outer.contains(item);
        let edges = &shape.variant.edges[pattern.edges.clone()];
        let inner = shape.query(pattern, &outer).conditions;
        let is_closed = edges
            .iter()
            .flat_map(|edge| &edge.nodes)
            .all(|node| pattern.nodes.contains(node))
            && shape
                .condition(&Check::Extension(Polarity::Forbid, pattern.clone()), &outer)
                .variables
                .is_empty()
            && inner.iter().all(|own| {
                own.items.iter().all(is_own)
                    && own.rivals.iter().all(|node| pattern.nodes.contains(node))
            });
        let query = shape.query(pattern, &[]);
        if !is_closed || !is_sparse(shape, &query) {
            return None;
        }
        let pairs = iproduct!(query.items(), left.items());
        Some(Bound {
            rivals: pairs
                .filter(|&(one, other)| shape.are_rivals(one, other))
                .collect(),
            witnesses: Ranked {
                matcher: Matcher::new(Arc::new(query), Vec::new()),
                key: self.key.clone(),
                order: self.order,
            },
            comparison: self.comparison,
            needs_witness: self.needs_witness,
        })
    }
}
