//! What the facts say about a comparison of values.

use super::facts::Facts;
use super::linear::Linear;
use super::{Sentence, Term};
use crate::Value;
use crate::grammar::lowered::{Comparison, Formula, Guard};

/// How two values can stand to each other.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    Below,
    Same,
    Above,
    /// They differ, but neither is less, as with 1 and 1.0.
    Level,
}

impl Relation {
    fn satisfies(self, comparison: Comparison) -> bool {
        match comparison {
            Comparison::Equal => self == Self::Same,
            Comparison::NotEqual => self != Self::Same,
            Comparison::Less => self == Self::Below,
            Comparison::LessOrEqual => self != Self::Above,
            Comparison::Greater => self == Self::Above,
            Comparison::GreaterOrEqual => self != Self::Below,
        }
    }
}

/// The integers from the one to the other; `None` is no bound.
#[derive(Clone, Copy, Default)]
pub(super) struct Range {
    pub(super) least: Option<i128>,
    pub(super) greatest: Option<i128>,
}

impl Range {
    pub(super) fn between(least: i128, greatest: i128) -> Self {
        Self {
            least: Some(least),
            greatest: Some(greatest),
        }
    }

    pub(super) fn from(least: i128) -> Self {
        Self {
            least: Some(least),
            greatest: None,
        }
    }

    pub(super) fn plus(self, factor: i64, other: Self) -> Self {
        let [low, high] = if factor > 0 {
            [other.least, other.greatest]
        } else {
            [other.greatest, other.least]
        };
        let add = |own: Option<i128>, other: Option<i128>| {
            own?.checked_add(other?.checked_mul(factor.into())?)
        };
        Self {
            least: add(self.least, low),
            greatest: add(self.greatest, high),
        }
    }

    /// Keeps the numbers that stand so to `bound`, or some more.
    fn restrict(&mut self, comparison: Comparison, bound: i128) {
        let gap = i128::from(!Relation::Same.satisfies(comparison));
        if !Relation::Below.satisfies(comparison) || self.least == Some(bound) {
            self.least = self.least.max(Some(bound + gap));
        }
        if !Relation::Above.satisfies(comparison) || self.greatest == Some(bound) {
            self.greatest = Some(
                self.greatest
                    .map_or(bound - gap, |own| own.min(bound - gap)),
            );
        }
    }

    /// How its numbers can stand to zero.
    fn relations(self) -> Vec<Relation> {
        let has_below = self.least.is_none_or(|least| least < 0);
        let has_above = self.greatest.is_none_or(|greatest| greatest > 0);
        let has_zero =
            self.least.is_none_or(|own| own <= 0) && self.greatest.is_none_or(|own| own >= 0);
        let all = [
            (has_below, Relation::Below),
            (has_zero, Relation::Same),
            (has_above, Relation::Above),
        ];
        all.into_iter()
            .filter_map(|(has, relation)| has.then_some(relation))
            .collect()
    }

    /// Whether all its numbers stand so to zero, or none does.
    pub(super) fn decides(self, comparison: Comparison) -> Option<bool> {
        verdict(&self.relations(), comparison)
    }
}

fn verdict(possible: &[Relation], comparison: Comparison) -> Option<bool> {
    let holding = possible
        .iter()
        .filter(|own| own.satisfies(comparison))
        .count();
    (holding == 0 || holding == possible.len()).then_some(holding > 0)
}

fn of_constants(comparison: Comparison, sides: [&Value; 2]) -> Option<bool> {
    let test = Guard::Compare(comparison, sides.map(|own| Formula::Constant(own.clone())));
    let truths = [true, false].map(|truth| Formula::Constant(truth.into()));
    let value = Formula::If(Box::new(test), Box::new(truths)).evaluate(&[]);
    Some(value.ok()? == Value::Bool(true))
}

impl Facts<'_> {
    pub(super) fn compare(&self, comparison: Comparison, sides: &[Term; 2]) -> Option<bool> {
        let [left, right] = sides;
        if let [Term::Constant(left), Term::Constant(right)] = sides {
            return of_constants(comparison, [left, right]);
        }
        let mut possible = match Linear::difference(left, right) {
            Some(difference) => self.range(&difference).relations(),
            None if left.is_like(right) => vec![Relation::Same],
            None => vec![
                Relation::Below,
                Relation::Same,
                Relation::Above,
                Relation::Level,
            ],
        };
        if (left.value_type().zip(right.value_type())).is_some_and(|(one, other)| one != other) {
            possible.retain(|&own| own != Relation::Same);
        }
        for (known, [one, other]) in self.comparisons() {
            if one.is_like(left) && other.is_like(right) {
                possible.retain(|own| own.satisfies(known));
            } else if one.is_like(right) && other.is_like(left) {
                possible.retain(|own| own.satisfies(known.converse()));
            }
        }
        verdict(&possible, comparison)
    }

    fn comparisons(&self) -> impl Iterator<Item = (Comparison, &[Term; 2])> {
        self.truths.iter().filter_map(|truth| match truth {
            Sentence::Compare(comparison, sides) => Some((*comparison, &**sides)),
            _ => None,
        })
    }

    /// Where `sum` lies, by the truths about all of it and about each of its parts.
    fn range(&self, sum: &Linear) -> Range {
        let known = self
            .comparisons()
            .filter_map(|(comparison, [left, right])| {
                Some((comparison, Linear::difference(left, right)?))
            });
        let known: Vec<(Comparison, Linear)> = known.collect();
        let restricted = |mut range: Range, sum: &Linear| {
            for (comparison, other) in &known {
                if let Some(sign) = sum.sign_against(other) {
                    let comparison = if sign > 0 {
                        *comparison
                    } else {
                        comparison.converse()
                    };
                    range.restrict(
                        comparison,
                        i128::from(sum.constant) - i128::from(sign * other.constant),
                    );
                }
            }
            range
        };
        let start = Range::between(sum.constant.into(), sum.constant.into());
        let whole = sum.parts.iter().fold(start, |range, (term, factor)| {
            let alone = Linear {
                parts: vec![(term.clone(), 1)],
                constant: 0,
            };
            range.plus(*factor, restricted(self.natural_range(term), &alone))
        });
        restricted(whole, sum)
    }

    fn natural_range(&self, term: &Term) -> Range {
        match (term, term.counted()) {
            (_, Some(pattern)) => Range::from(self.have_match(pattern, 0).into()),
            (Term::Degree(..), _) => Range::from(0),
            (Term::If(_, branches), _) => match **branches {
                [
                    Term::Constant(Value::Int(one)),
                    Term::Constant(Value::Int(other)),
                ] => Range::between(one.min(other).into(), one.max(other).into()),
                _ => Range::default(),
            },
            _ => Range::default(),
        }
    }
}
