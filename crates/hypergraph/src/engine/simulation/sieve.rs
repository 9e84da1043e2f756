//! The number of matches of a pattern with several parts, by inclusion and exclusion.
//!
//! The guests and hosts who have not met are all pairs, less those who have. The first is a product, and the second is connected.
//! So a condition across parts is taken away if its opposite connects them, and the matches of that are subtracted. What remains is
//! a sum of products, whose factors are connected parts, or two parts whose values are [compared](super::pairing).

use itertools::Itertools;

use crate::engine::matching::{Condition, Item, Query, Shape};
use crate::grammar::lowered::{Check, Comparison, Formula, Guard, Pattern, Polarity, Probe};

/// A pattern that needs more products is counted in one table.
const MOST_TERMS: usize = 200;

/// A product of counts.
#[derive(Clone, Debug)]
pub(super) struct Term {
    /// 1 or -1.
    pub(super) sign: i8,
    /// Indices of factors.
    pub(super) factors: Vec<usize>,
}

/// A connected part, with the numbers of the tests on it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Part {
    items: Vec<Item>,
    tests: Vec<usize>,
}

/// A value of the first of two parts, and how it must compare with one of the second.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Relation {
    pub(super) comparison: Comparison,
    pub(super) sides: [Formula; 2],
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Factor {
    Part(Part),
    /// The relations are all equations, or there is only one.
    Pair([Part; 2], Vec<Relation>),
}

pub(super) struct Sieve<'a> {
    shape: &'a Shape,
    /// All items, without conditions.
    bare: Query,
    tests: Vec<(Check, Condition)>,
    pub(super) factors: Vec<Factor>,
    pub(super) terms: Vec<Term>,
}

/// A count that is still to be taken apart.
#[derive(Clone)]
struct Task {
    sign: i8,
    tests: Vec<usize>,
    /// The items that have to stay in one part, for want of a better way.
    ties: Vec<Vec<Item>>,
}

impl Task {
    fn with(&self, test: usize) -> Self {
        let mut task = self.clone();
        task.tests.push(test);
        task
    }

    fn without(&self, test: usize) -> Self {
        let mut task = self.clone();
        task.tests.retain(|&own| own != test);
        task
    }

    fn negated(mut self) -> Self {
        self.sign = -self.sign;
        self
    }
}

/// How many of `parts` have some of `items`.
fn spread(items: &[Item], parts: &[Query]) -> usize {
    let meets = |part: &&Query| part.items().any(|item| items.contains(&item));
    parts.iter().filter(meets).count()
}

impl<'a> Sieve<'a> {
    /// The sum for an [unfolded](super::unfolding) pattern, without its gates; unless it is too long.
    pub(super) fn of(shape: &'a Shape) -> Option<Self> {
        let pattern = &shape.variant.top.pattern;
        let mut sieve = Self {
            shape,
            bare: Query {
                nodes: pattern.nodes.clone().collect(),
                edges: pattern.edges.clone().collect(),
                conditions: Vec::new(),
            },
            tests: Vec::new(),
            factors: Vec::new(),
            terms: Vec::new(),
        };
        let mut tests = pattern
            .checks
            .iter()
            .map(|own| sieve.enter(own.clone()))
            .collect_vec();
        tests.retain(
            |&test| !matches!(&sieve.tests[test], (Check::Extension(..), own) if own.is_gate()),
        );
        let mut pending = vec![Task {
            sign: 1,
            tests,
            ties: Vec::new(),
        }];
        while let Some(task) = pending.pop() {
            pending.extend(sieve.divide(task));
            if sieve.terms.len() + pending.len() > MOST_TERMS {
                return None;
            }
        }
        Some(sieve)
    }

    pub(super) fn query(&self, part: &Part) -> Query {
        let mut query = self.bare.clone();
        query
            .nodes
            .retain(|&node| part.items.contains(&Item::Node(node)));
        query
            .edges
            .retain(|&edge| part.items.contains(&Item::Edge(edge)));
        query
            .conditions
            .extend(part.tests.iter().map(|&test| self.tests[test].1.clone()));
        query
    }

    fn enter(&mut self, check: Check) -> usize {
        let condition = self
            .shape
            .condition(&check, &self.bare.items().collect_vec());
        self.tests.push((check, condition));
        self.tests.len() - 1
    }

    fn items_under(&self, test: usize) -> Vec<Item> {
        self.shape.items_under(&self.tests[test].1, &self.bare)
    }

    fn bridges(&self, test: usize) -> Vec<Vec<Item>> {
        self.shape.bridges(&self.tests[test].1, &self.bare)
    }

    fn is_comparison(&self, test: usize) -> bool {
        matches!(self.tests[test].0, Check::Guard(Guard::Compare(..)))
    }

    fn connects(&self, test: usize, parts: &[Query]) -> bool {
        self.bridges(test).iter().any(|tie| spread(tie, parts) > 1)
    }

    /// The tasks that add up to `task`. With none, it has become a term.
    fn divide(&mut self, mut task: Task) -> Vec<Task> {
        let links = task.tests.iter().filter(|&&test| !self.is_comparison(test));
        let ties = links
            .flat_map(|&test| self.bridges(test))
            .chain(task.ties.clone());
        let parts = self.shape.parts(&self.bare, ties);
        let across = task.tests.iter().copied();
        let across = across.filter(|&test| spread(&self.items_under(test), &parts) > 1);
        let across = across
            .sorted_by_key(|&test| self.is_comparison(test))
            .collect_vec();
        for &test in &across {
            if let Some(tasks) = self.take_away(test, &task, &parts) {
                return tasks;
            }
        }
        match self.factors_of(&task, &parts, &across) {
            Ok(factors) => {
                let factors = factors.into_iter().map(|own| self.number(own)).collect();
                self.terms.push(Term {
                    sign: task.sign,
                    factors,
                });
                Vec::new()
            }
            Err(stubborn) => {
                task.ties.push(self.items_under(stubborn));
                vec![task]
            }
        }
    }

    /// The same count with less of this test across the parts, if there is a way.
    fn take_away(&mut self, test: usize, task: &Task, parts: &[Query]) -> Option<Vec<Task>> {
        let check = self.tests[test].0.clone();
        let rest = task.without(test);
        let opposite = self.enter(opposite(&check));
        if self.connects(opposite, parts) {
            return Some(vec![rest.with(opposite).negated(), rest]);
        }
        for Loosening { loose, exception } in loosenings(&check) {
            let exception = self.enter(exception);
            if self.connects(exception, parts) {
                let loose = rest.with(self.enter(loose));
                return Some(vec![
                    task.with(exception),
                    loose.with(exception).negated(),
                    loose,
                ]);
            }
        }
        None
    }

    fn number(&mut self, factor: Factor) -> usize {
        let known = self.factors.iter().position(|own| *own == factor);
        known.unwrap_or_else(|| {
            self.factors.push(factor);
            self.factors.len() - 1
        })
    }

    /// The factors of a task; or one of the tests `across` its parts that no pair of them can keep.
    fn factors_of(
        &self,
        task: &Task,
        parts: &[Query],
        across: &[usize],
    ) -> Result<Vec<Factor>, usize> {
        let with_tests = |items: Vec<Item>| {
            let is_own = |&test: &usize| {
                let under = self.items_under(test);
                under.is_empty() == items.is_empty()
                    && under.iter().all(|item| items.contains(item))
            };
            let tests = task.tests.iter().copied().filter(is_own).collect();
            Part { items, tests }
        };
        let part = |index: usize| with_tests(parts[index].items().collect());
        let mut pairs: Vec<([usize; 2], Vec<Relation>)> = Vec::new();
        for &test in across {
            let (pair, relation) = self.relation(test, parts).ok_or(test)?;
            let is_equation = |own: &Relation| own.comparison == Comparison::Equal;
            let overlaps = |other: &[usize; 2]| other.iter().any(|own| pair.contains(own));
            match pairs.iter_mut().find(|(other, _)| overlaps(other)) {
                None => pairs.push((pair, vec![relation])),
                Some((other, all))
                    if *other == pair && is_equation(&all[0]) && is_equation(&relation) =>
                {
                    all.push(relation)
                }
                Some(_) => return Err(test),
            }
        }
        let single =
            (0..parts.len()).filter(|index| !pairs.iter().any(|(pair, _)| pair.contains(index)));
        let mut factors = single.map(part).map(Factor::Part).collect_vec();
        factors.extend(
            pairs
                .into_iter()
                .map(|(pair, all)| Factor::Pair(pair.map(part), all)),
        );
        // The tests that read no item are on a part without items, which has one match or none.
        factors.extend(
            Some(with_tests(Vec::new()))
                .filter(|own| !own.tests.is_empty())
                .map(Factor::Part),
        );
        Ok(factors)
    }

    /// If the test compares a value of one part with a value of another: those parts in order, and the relation.
    fn relation(&self, test: usize, parts: &[Query]) -> Option<([usize; 2], Relation)> {
        let Check::Guard(Guard::Compare(comparison, sides)) = &self.tests[test].0 else {
            return None;
        };
        let part_of = |side: &Formula| {
            let binds = |part: &Query| {
                let mut variables = side.variables().into_iter();
                variables.all(|own| self.shape.edges_with(own, part).next().is_some())
            };
            parts.iter().position(binds).filter(|_| side.is_pure())
        };
        let mut pair = [part_of(&sides[0])?, part_of(&sides[1])?];
        let mut sides = sides.clone();
        if *comparison == Comparison::Equal && pair[0] > pair[1] {
            pair.reverse();
            sides.reverse();
        }
        Some((
            pair,
            Relation {
                comparison: *comparison,
                sides,
            },
        ))
    }
}

/// The check that holds where `check` is false.
fn opposite(check: &Check) -> Check {
    match check.clone() {
        Check::Extension(Polarity::Forbid, pattern) => Check::Extension(Polarity::Require, pattern),
        Check::Extension(Polarity::Require, pattern) => Check::Extension(Polarity::Forbid, pattern),
        Check::Guard(Guard::Not(inner)) => Check::Guard(*inner),
        Check::Guard(Guard::Compare(Comparison::NotEqual, sides)) => {
            Check::Guard(Guard::Compare(Comparison::Equal, sides))
        }
        Check::Guard(guard) => Check::Guard(Guard::Not(Box::new(guard))),
    }
}

/// A condition without one test that two nodes differ. It has the same answer, except perhaps where the exception holds.
struct Loosening {
    loose: Check,
    /// That the items around that test can be found with those two nodes as one.
    exception: Check,
}

fn loosenings(check: &Check) -> Vec<Loosening> {
    let Check::Extension(polarity, pattern) = check else {
        return Vec::new();
    };
    let is_path = |own: &&Check| {
        matches!(
            own,
            Check::Guard(Guard::Holds(Formula::Probe(Probe::Path(..))))
        )
    };
    let around = |index: usize, loose: Option<Check>, exception: Check| {
        let mut loosened = pattern.clone();
        loosened.checks.splice(index..=index, loose);
        let paths = pattern.checks.iter().filter(is_path).cloned();
        let checks = paths.chain([exception]).collect();
        Loosening {
            loose: Check::Extension(*polarity, loosened),
            exception: Check::Extension(
                Polarity::Require,
                Pattern {
                    checks,
                    ..pattern.clone()
                },
            ),
        }
    };
    let mut all = Vec::new();
    for (index, own) in pattern.checks.iter().enumerate() {
        if let same @ Check::Guard(Guard::SameNode(..)) = opposite(own) {
            all.push(around(index, None, same));
        }
        let inner = loosenings(own).into_iter();
        all.extend(inner.map(|inner| around(index, Some(inner.loose), inner.exception)));
    }
    all
}
