//! Sums of integers, in a form in which equal parts cancel.

use super::Term;
use crate::Value;
use crate::grammar::lowered::Arithmetic;

/// A constant, and multiples of different terms.
#[derive(Clone, Debug, Default)]
pub(super) struct Linear {
    /// No factor is zero.
    pub(super) parts: Vec<(Term, i64)>,
    pub(super) constant: i64,
}

impl Linear {
    /// `left - right`, if both are integers and no factor overflows.
    pub(super) fn difference(left: &Term, right: &Term) -> Option<Self> {
        (left.is_integer() && right.is_integer()).then_some(())?;
        let mut sum = Self::default();
        sum.add(left, 1)?;
        sum.add(right, -1)?;
        sum.parts.retain(|&(_, factor)| factor != 0);
        let mut numbers = sum.parts.iter().map(|part| part.1).chain([sum.constant]);
        numbers.all(|number| number != i64::MIN).then_some(sum)
    }

    fn add(&mut self, term: &Term, factor: i64) -> Option<()> {
        let number = |term: &Term| match term {
            &Term::Constant(Value::Int(number)) => Some(number),
            _ => None,
        };
        if let Some(number) = number(term) {
            self.constant = self.constant.checked_add(factor.checked_mul(number)?)?;
            return Some(());
        }
        if let Term::Arithmetic(operator, parts) = term {
            let [left, right] = &**parts;
            match (operator, number(left), number(right)) {
                (Arithmetic::Add, ..) => {
                    return self.add(left, factor).and(self.add(right, factor));
                }
                (Arithmetic::Subtract, ..) => {
                    return self
                        .add(left, factor)
                        .and(self.add(right, factor.checked_neg()?));
                }
                (Arithmetic::Multiply, Some(times), _) => {
                    return self.add(right, factor.checked_mul(times)?);
                }
                (Arithmetic::Multiply, _, Some(times)) => {
                    return self.add(left, factor.checked_mul(times)?);
                }
                _ => {}
            }
        }
        match self.parts.iter_mut().find(|(own, _)| own.is_like(term)) {
            Some((_, own)) => *own = own.checked_add(factor)?,
            None => self.parts.push((term.clone(), factor)),
        }
        Some(())
    }

    /// 1 or -1, if its parts are those of `other` times that.
    pub(super) fn sign_against(&self, other: &Self) -> Option<i64> {
        let agree = |sign: &i64| {
            self.parts.iter().all(|(term, factor)| {
                let mut others = other.parts.iter();
                others.any(|(own, times)| *factor == sign * times && own.is_like(term))
            })
        };
        [1, -1]
            .into_iter()
            .filter(|_| self.parts.len() == other.parts.len())
            .find(agree)
    }

    /// The parts whose factors have this sign, without it.
    fn signed(&self, sign: i64) -> impl Iterator<Item = Term> {
        let own = self
            .parts
            .iter()
            .filter(move |(_, factor)| factor.signum() == sign);
        own.map(|(term, factor)| match factor.abs() {
            1 => term.clone(),
            times => Term::from(times).with(Arithmetic::Multiply, term.clone()),
        })
    }

    pub(super) fn to_term(&self) -> Term {
        let sum = Term::sum(self.signed(1).chain([self.constant.max(0).into()]));
        let taken = self
            .signed(-1)
            .chain((self.constant < 0).then(|| (-self.constant).into()));
        if sum == 0.into() && self.parts.is_empty() {
            return self.constant.into();
        }
        taken.fold(sum, |sum, part| sum.with(Arithmetic::Subtract, part))
    }

    /// Two terms whose difference it is, with nothing subtracted but a constant that stands alone.
    pub(super) fn to_sides(&self) -> [Term; 2] {
        let has = |sign| self.signed(sign).next().is_some();
        let on_the_left = !has(1) || (has(-1) && self.constant > 0);
        let [left, right] = if on_the_left {
            [self.constant, 0]
        } else {
            [0, -self.constant]
        };
        [(1, left), (-1, right)]
            .map(|(sign, constant)| Term::sum(self.signed(sign).chain([constant.into()])))
    }
}
