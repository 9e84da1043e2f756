//! Values that rules only count up and down.
//!
//! `delete p[n]() create p[n + 1]()` replaces an edge, and so conflicts with every step that uses it. But if `n` is only
//! compared with constants, the step is better seen as moving the counter of an edge that stays. Two such steps commute,
//! unless one moves the counter out of the range that the other needs. That is how the transitions of a Petri net do.

use super::Subject;
use super::integers::Integers;
use crate::engine::matching::Shape;
use crate::engine::store::{KindId, Store};
use crate::grammar::lowered::{
    Arithmetic, Check, Comparison, Formula, Guard, Per, RuleEdge, Variable,
};
use crate::graphs::Role;
use crate::{Value, Variant};

/// A counter starts below the first and moves by less than the second, so that it cannot overflow in as many steps as an
/// exploration has states.
const LARGEST_START: u64 = 1 << 60;
const LARGEST_SHIFT: u64 = 1 << 28;

/// The integers between two bounds, which belong to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Range {
    pub(crate) least: i64,
    pub(crate) most: i64,
}

impl Range {
    pub(crate) const ALL: Self = Self {
        least: i64::MIN,
        most: i64::MAX,
    };

    pub(super) fn contains(self, number: i64) -> bool {
        (self.least..=self.most).contains(&number)
    }

    fn and(self, other: Self) -> Self {
        Self {
            least: self.least.max(other.least),
            most: self.most.min(other.most),
        }
    }

    /// A missing bound stays missing.
    fn plus(self, by: i64) -> Self {
        let [least, most] = [self.least, self.most].map(|bound| match bound {
            i64::MIN | i64::MAX => bound,
            _ => bound.saturating_add(by),
        });
        Self { least, most }
    }

    /// Whether some of its numbers lies in `self` and not in `other`.
    fn exceeds(self, other: Self) -> bool {
        self.least <= self.most && (self.least < other.least || self.most > other.most)
    }
}

/// What a rule needs to know of the counter of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reading {
    Exact,
    Within(Range),
}

impl Reading {
    pub(crate) const NONE: Self = Self::Within(Range::ALL);
}

/// A step that moves a counter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Shift {
    pub(crate) from: Range,
    pub(crate) by: i64,
}

impl Shift {
    /// Whether it can take a counter out of what `reading` accepts.
    pub(crate) fn may_leave(self, reading: Reading) -> bool {
        match reading {
            Reading::Exact => true,
            Reading::Within(range) => self.from.and(range).plus(self.by).exceeds(range),
        }
    }

    /// Whether it can take a counter into that.
    pub(crate) fn may_enter(self, reading: Reading) -> bool {
        let back = Self {
            from: self.from.plus(self.by),
            by: -self.by,
        };
        back.may_leave(reading)
    }
}

/// What is known of the values in every reachable graph. By default that is nothing.
#[derive(Debug, Default)]
pub(crate) struct Counters {
    /// For each kind of edge that has a counter, its place among the values. It holds an integer.
    places: Vec<Option<usize>>,
    pub(super) integers: Integers,
}

impl Counters {
    /// The counters of these rules, from the graph in `start`.
    pub(crate) fn of<'a>(shapes: impl Iterator<Item = &'a Shape> + Clone, start: &Store) -> Self {
        let mut places = vec![None; start.vocabulary().kinds().len()];
        let renewals: Vec<_> = shapes.clone().map(renewals).collect();
        for (shape, own) in shapes.clone().zip(&renewals) {
            for renewal in own {
                let place = &mut places[shape.kinds[renewal.old].index()];
                *place = place.or(renewal.counted.map(|counted| counted.place));
            }
        }
        let is_small = |value: &Value| {
            let number = value.as_int();
            number.is_some_and(|number| number.unsigned_abs() < LARGEST_START)
        };
        for edge in start.all_edges() {
            places[start.kind(edge).index()]
                .take_if(|place| !is_small(&start.edge_values(edge)[*place]));
        }
        for (shape, own) in shapes.clone().zip(&renewals) {
            let variant = &shape.variant;
            for edge in variant.levels().flat_map(|level| level.new_edges.clone()) {
                let renewal = own.iter().find(|renewal| renewal.new == edge);
                places[shape.kinds[edge].index()].take_if(|&mut place| match renewal {
                    Some(renewal) => renewal.counted.is_some_and(|own| own.place != place),
                    None => !matches!(&variant.edges[edge].values[place], Formula::Constant(value) if is_small(value)),
                });
            }
        }
        let integers = Integers::of(shapes, start);
        Self { places, integers }
    }

    pub(crate) fn place(&self, kind: KindId) -> Option<usize> {
        self.places.get(kind.index()).copied().flatten()
    }
}

/// A deleted edge that is created again, as it was or with its counter moved.
#[derive(Clone, Copy, Debug)]
pub(super) struct Renewal {
    pub(super) old: RuleEdge,
    pub(super) new: RuleEdge,
    pub(super) counted: Option<Counted>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Counted {
    place: usize,
    pub(super) by: i64,
}

/// By how much `new` is more than the variable `old`.
fn difference(old: &Formula, new: &Formula) -> Option<i64> {
    let (Formula::Variable(_), Formula::Arithmetic(operator, operands)) = (old, new) else {
        return None;
    };
    let by = match (operator, &**operands) {
        (Arithmetic::Add, [own, Formula::Constant(by)] | [Formula::Constant(by), own])
            if own == old =>
        {
            by.as_int()?
        }
        (Arithmetic::Subtract, [own, Formula::Constant(by)]) if own == old => {
            by.as_int()?.checked_neg()?
        }
        _ => return None,
    };
    (by.unsigned_abs() < LARGEST_SHIFT).then_some(by)
}

fn renewal(shape: &Shape, old: RuleEdge, new: RuleEdge) -> Option<Renewal> {
    let variant = &shape.variant;
    let [before, after] = [old, new].map(|edge| &variant.edges[edge]);
    if shape.kinds[old] != shape.kinds[new] || before.nodes != after.nodes {
        return None;
    }
    let mut places = (0..before.values.len()).filter(|&at| before.values[at] != after.values[at]);
    let counted = match (places.next(), places.next(), before.role) {
        (_, _, Role::Body) => return None,
        (None, ..) => None,
        // Two simple edges would become one when their counters meet.
        (Some(place), None, Role::Plain | Role::Value) => {
            let by = difference(&before.values[place], &after.values[place])?;
            let Formula::Variable(variable) = before.values[place] else {
                return None;
            };
            range_of(variant, variable, old, Some(new))?;
            Some(Counted { place, by })
        }
        _ => return None,
    };
    Some(Renewal { old, new, counted })
}

fn renewals(shape: &Shape) -> Vec<Renewal> {
    let variant = &shape.variant;
    let Variant { top, .. } = variant;
    let mut found: Vec<Renewal> = Vec::new();
    if variant.has_blocks() || !top.merges.is_empty() || !variant.originals.is_empty() {
        return found;
    }
    for &old in top
        .deleted_edges
        .iter()
        .filter(|&&old| is_alone(shape, old))
    {
        let is_free = |new: &RuleEdge| found.iter().all(|own| own.new != *new);
        let mut free = top.new_edges.clone().filter(is_free);
        let own = free.find_map(|new| renewal(shape, old, new));
        found.extend(own);
    }
    found
}

/// Whether no other deleted edge of the left side can have the image of `edge`.
pub(super) fn is_alone(shape: &Shape, edge: RuleEdge) -> bool {
    shape.variant.top.deleted_edges.iter().all(|&other| {
        other == edge
            || shape.kinds[other] != shape.kinds[edge]
            || shape.variant.keeps_edges_apart(edge, other)
    })
}

/// The variable that `guard` compares with an integer, and the integers that pass.
pub(super) fn bound(guard: &Guard) -> Option<(Variable, Range)> {
    use Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
    let Guard::Compare(comparison, sides) = guard else {
        return None;
    };
    let (variable, number, is_left) = match sides {
        [Formula::Variable(variable), Formula::Constant(value)] => (variable, value, true),
        [Formula::Constant(value), Formula::Variable(variable)] => (variable, value, false),
        _ => return None,
    };
    let number = number.as_int()?;
    let (least, most) = match (comparison, is_left) {
        (Equal, _) => (number, number),
        (NotEqual, _) => return None,
        (Less, true) | (Greater, false) => (i64::MIN, number.checked_sub(1)?),
        (LessOrEqual, true) | (GreaterOrEqual, false) => (i64::MIN, number),
        (Greater, true) | (Less, false) => (number.checked_add(1)?, i64::MAX),
        (GreaterOrEqual, true) | (LessOrEqual, false) => (number, i64::MAX),
    };
    Some((*variable, Range { least, most }))
}

/// The range that the rule asks of `variable`, if it reads it in no other way. It must stand once in `edge`, and may
/// stand once in the edge that is its `renewal`.
fn range_of(
    variant: &Variant,
    variable: Variable,
    edge: RuleEdge,
    renewal: Option<RuleEdge>,
) -> Option<Range> {
    let reads = |formula: &&Formula| formula.variables().contains(&variable);
    let in_edges = variant.edges.entries().all(|(other, own)| {
        own.values.iter().filter(reads).count()
            <= usize::from(other == edge || Some(other) == renewal)
    });
    let keys = variant
        .levels()
        .flat_map(|level| level.per.iter().flatten());
    let mut others = keys
        .chain(variant.aggregates.iter().map(|own| &own.value))
        .chain(variant.cost());
    if !in_edges || others.any(|formula| reads(&formula)) {
        return None;
    }
    let mut range = Range::ALL;
    for pattern in variant.patterns() {
        for check in &pattern.checks {
            if let Check::Guard(guard) = check
                && guard.reads().variables.contains(&variable)
            {
                let (_, own) = bound(guard).filter(|_| pattern.edges.contains(&edge))?;
                range = range.and(own);
            }
        }
    }
    Some(range)
}

/// How one variant deals with counters.
#[derive(Debug)]
pub(crate) struct Usage {
    pub(super) renewals: Vec<Renewal>,
    pub(super) readings: Per<RuleEdge, Reading>,
    /// The variables whose bounds the readings stand for.
    pub(super) gauges: Vec<Variable>,
}

impl Usage {
    pub(super) fn of(shape: &Shape, counters: &Counters) -> Self {
        let variant = &shape.variant;
        let mut renewals = renewals(shape);
        renewals
            .retain(|own| own.counted.is_none() || counters.place(shape.kinds[own.old]).is_some());
        let mut gauges = Vec::new();
        let readings = variant.edges.entries().map(|(edge, pattern)| {
            let Some(place) = counters.place(shape.kinds[edge]) else {
                return Reading::NONE;
            };
            let renewal = renewals.iter().find(|own| own.old == edge);
            let range = match pattern.values[place] {
                Formula::Constant(Value::Int(number)) => Some(Range {
                    least: number,
                    most: number,
                }),
                Formula::Variable(variable) => {
                    range_of(variant, variable, edge, renewal.map(|own| own.new))
                        .inspect(|_| gauges.push(variable))
                }
                _ => None,
            };
            range.map_or(Reading::Exact, Reading::Within)
        });
        Self {
            readings: readings.collect(),
            renewals,
            gauges,
        }
    }

    pub(super) fn renews(&self, edge: RuleEdge) -> bool {
        let mut renewals = self.renewals.iter();
        renewals.any(|own| own.old == edge || own.new == edge)
    }
}

impl Subject<'_> {
    pub(crate) fn reading(self, edge: RuleEdge) -> Reading {
        self.usage.readings[edge]
    }
}
