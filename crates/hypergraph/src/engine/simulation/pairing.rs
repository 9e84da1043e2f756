//! Counting the pairs of matches of two parts whose values compare in some way, without listing them.
//!
//! It is enough to know how many matches of each part have each value.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::pool::Followed;
use super::sieve::Relation;
use crate::engine::matching::{CompiledRule, Halt, Matcher, Mode, Work};
use crate::engine::rewriting::Rewriter;
use crate::engine::stepper::Core;
use crate::engine::tracking::{Interest, MatchTable, RowChange};
use crate::grammar::lowered::{Cause, Comparison, Formula};
use crate::{Value, ValueFault, ValueType};

type Key = Vec<Value>;

#[derive(Clone, Debug)]
struct Side {
    table: Followed,
    formulas: Vec<Formula>,
    /// Those of each row, once they have been computed.
    keys: Vec<Option<Key>>,
}

/// How many rows of each side have each key.
#[derive(Clone, Debug, Default)]
struct Census {
    counts: BTreeMap<Key, [u64; 2]>,
    equal_pairs: u64,
}

impl Census {
    fn add(&mut self, side: usize, key: Key) {
        let counts = self.counts.entry(key).or_default();
        counts[side] += 1;
        self.equal_pairs += counts[1 - side];
    }

    fn remove(&mut self, side: usize, key: Option<Key>) {
        if let Some(key) = key
            && let Some(counts) = self.counts.get_mut(&key)
        {
            counts[side] -= 1;
            self.equal_pairs -= counts[1 - side];
            if *counts == [0, 0] {
                self.counts.remove(&key);
            }
        }
    }

    /// The pairs in which the key of this side is the lesser. Only within a type is the order of the map that of `<`.
    fn ordered_pairs(&self, lesser: usize) -> Result<u64, Cause> {
        let ends = self
            .counts
            .keys()
            .next()
            .zip(self.counts.keys().next_back());
        if let Some(ends) = ends.map(|(first, last)| [&first[0], &last[0]]) {
            let [first, last] = ends.map(ValueType::of);
            if first != last || matches!(first, ValueType::Bool | ValueType::List) {
                return Err(ValueFault::Unordered(ends.map(Value::clone)).into());
            }
        }
        let (mut below, mut pairs) = (0, 0);
        for counts in self.counts.values() {
            pairs += below * counts[1 - lesser];
            below += counts[lesser];
        }
        Ok(pairs)
    }

    fn pairs(&self, comparison: Comparison) -> Result<u64, Cause> {
        Ok(match comparison {
            Comparison::Equal => self.equal_pairs,
            Comparison::NotEqual => {
                let size = |side: usize| self.counts.values().map(|own| own[side]).sum::<u64>();
                size(0) * size(1) - self.equal_pairs
            }
            Comparison::Less => self.ordered_pairs(0)?,
            Comparison::LessOrEqual => self.ordered_pairs(0)? + self.equal_pairs,
            Comparison::Greater => self.ordered_pairs(1)?,
            Comparison::GreaterOrEqual => self.ordered_pairs(1)? + self.equal_pairs,
        })
    }
}

#[derive(Clone, Debug)]
pub(super) struct Pairing {
    sides: [Side; 2],
    comparison: Comparison,
    census: Census,
}

impl Pairing {
    /// There is one relation, or they are all equations.
    pub(super) fn new(
        rule: &CompiledRule,
        [first, second]: [Matcher; 2],
        relations: &[Relation],
        rewriter: &mut Rewriter,
    ) -> Self {
        let side = |(index, matcher): (usize, Matcher)| Side {
            table: Followed::new(
                rule,
                matcher,
                MatchTable::logged(),
                Interest::NewAndLost,
                rewriter,
            ),
            formulas: relations
                .iter()
                .map(|own| own.sides[index].clone())
                .collect(),
            keys: Vec::new(),
        };
        Self {
            sides: [(0, first), (1, second)].map(side),
            comparison: relations[0].comparison,
            census: Census::default(),
        }
    }

    pub(super) fn forget(&self, rewriter: &Rewriter) {
        self.sides
            .iter()
            .for_each(|side| side.table.forget(rewriter));
    }

    /// After a failed computation it is of no more use.
    pub(super) fn count(
        &mut self,
        rule: &CompiledRule,
        core: &Core,
        work: &mut Work,
    ) -> Result<u64, Halt> {
        let failed = |cause| Halt::value(rule.variant(), cause);
        for (index, side) in self.sides.iter_mut().enumerate() {
            side.table.refresh(rule, core, work)?;
            let mut touched = Vec::new();
            for change in side.table.rows.changes() {
                match change {
                    RowChange::Cleared => side
                        .keys
                        .drain(..)
                        .for_each(|key| self.census.remove(index, key)),
                    RowChange::Pushed => {
                        touched.push(side.keys.len());
                        side.keys.push(None);
                    }
                    RowChange::SwapRemoved(row) => {
                        touched.push(row);
                        self.census.remove(index, side.keys.swap_remove(row));
                    }
                }
            }
            for row in touched {
                if let Some(unknown @ None) = side.keys.get_mut(row) {
                    side.table
                        .read(row, core.context(rule, Mode::List), &mut work.bindings);
                    let values = side
                        .formulas
                        .iter()
                        .map(|own| own.evaluate(&work.bindings.values));
                    let key: Key = values.try_collect().map_err(failed)?;
                    self.census.add(index, key.clone());
                    *unknown = Some(key);
                }
            }
        }
        self.census.pairs(self.comparison).map_err(failed)
    }
}
