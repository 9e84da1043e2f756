//! The expressions that the terms of a rule come to, once their values are known.

use dpo_hypergraph::{Clause, Expr, Fold, Function, Item, Operator, ValueType};

use super::folder::Spot;
use super::matching::{Meanings, Translator};
use super::operations::Summary;
use super::pattern::Term;
use super::values::{Algebra, Computed, point};
use crate::grammars::logic::{call, not};
use crate::text::Parsed;

/// Definitions are substituted, so the operations of a rule may multiply. A value may come to this many.
const MOST_OPERATIONS: usize = 2000;
const DEEPEST: usize = 150;

impl Translator<'_> {
    /// `None` while it reads a value that is not yet known.
    pub(super) fn evaluate(
        &self,
        term: &Term,
        meanings: &Meanings,
        spot: &Spot,
    ) -> Parsed<Option<Computed>> {
        let algebra = self.vocabulary.algebra;
        let (computed, sort) = match term {
            Term::Constant(value) => return Ok(Some(Expr::from(value.clone()).into())),
            Term::Node(node) => return Ok(meanings.values.get(node).cloned()),
            Term::Apply(operation, owner, operands) => {
                let mut values = Vec::new();
                for operand in operands {
                    match self.evaluate(operand, meanings, spot)? {
                        Some(value) => values.push(value),
                        None => return Ok(None),
                    }
                }
                let sort = operation.of(*owner).map_or(*owner, |own| own.result);
                (algebra.apply(*operation, *owner, values), sort)
            }
            Term::Fold(summary, sort, level, operand) => {
                let mut inner = meanings.clone();
                let Ok(matched) = self.try_matched(*level, &mut inner)? else {
                    return Ok(None);
                };
                let Some(value) = self.evaluate(operand, &inner, spot)? else {
                    return Ok(None);
                };
                let (items, conditions) = matched.extension();
                let matches = Matches { items, conditions };
                (matches.summarised(*summary, value, *sort, algebra), *sort)
            }
        };
        check_size(&computed, spot)?;
        // The one integer of the algebra `point` is 0, and GROOVE compares the true count with that.
        let is_count = matches!(term, Term::Fold(Summary::Count, ..));
        Ok(Some(match algebra {
            Algebra::Point if !is_count => Expr::from(point(sort)).into(),
            _ => computed,
        }))
    }
}

/// The matches of a quantifier.
struct Matches {
    items: Vec<Item>,
    conditions: Vec<Clause>,
}

impl Matches {
    /// The test that `test` holds at one of them.
    fn some(&self, test: Expr) -> Expr {
        let conditions = [self.conditions.clone(), vec![Clause::When(test)]].concat();
        Expr::binary(
            Expr::count(self.items.clone(), conditions),
            Operator::NotEqual,
            0,
        )
    }

    fn summarised(
        &self,
        summary: Summary,
        each: Computed,
        sort: ValueType,
        algebra: Algebra,
    ) -> Computed {
        let fold = |fold: Fold| {
            let value = Box::new(each.value.clone());
            let folded = Expr::Fold(fold, value, self.items.clone(), self.conditions.clone());
            match sort {
                ValueType::Real => call(Function::Real, [folded]),
                _ => algebra.wrapped(folded, sort),
            }
        };
        let value = match summary {
            Summary::Count => Expr::count(self.items.clone(), self.conditions.clone()),
            Summary::Sum => fold(Fold::Sum),
            Summary::Product => fold(Fold::Product),
            Summary::Min => fold(Fold::Min),
            Summary::Max => fold(Fold::Max),
            Summary::All => not(self.some(not(each.value.clone()))),
            Summary::Any => self.some(each.value.clone()),
        };
        let failure = each.failure.map(|failure| self.some(failure));
        Computed { value, failure }
    }
}

fn check_size(computed: &Computed, spot: &Spot) -> Parsed<()> {
    let mut sizes = computed
        .failure
        .iter()
        .chain([&computed.value])
        .map(Size::of);
    if sizes.any(|size| size.operations > MOST_OPERATIONS || size.depth > DEEPEST) {
        return Err(spot.error(format!(
            "a value may take at most {MOST_OPERATIONS} operations, {DEEPEST} deep"
        )));
    }
    Ok(())
}

#[derive(Default)]
struct Size {
    operations: usize,
    depth: usize,
}

impl Size {
    fn of(expr: &Expr) -> Self {
        match expr {
            Expr::Not(inner) => Self::above([Self::of(inner)]),
            Expr::Binary(_, parts) => Self::above(parts.iter().map(Self::of)),
            Expr::Call(_, parts) => Self::above(parts.iter().map(Self::of)),
            Expr::Fold(_, value, items, conditions) => {
                Self::above([Self::of(value), Self::of_extension(items, conditions)])
            }
            _ => Self::above([]),
        }
    }

    fn of_extension(items: &[Item], conditions: &[Clause]) -> Self {
        let values = items.iter().flat_map(|item| &item.values).map(Self::of);
        let conditions = conditions.iter().map(|clause| match clause {
            Clause::When(test) => Self::of(test),
            Clause::Require(items, inner) | Clause::Forbid(items, inner) => {
                Self::of_extension(items, inner)
            }
            _ => Self::default(),
        });
        Self::above(values.chain(conditions))
    }

    /// The size of one operation with these parts.
    fn above(parts: impl IntoIterator<Item = Self>) -> Self {
        let one = Self {
            operations: 1,
            depth: 1,
        };
        parts.into_iter().fold(one, |all, part| Self {
            operations: all.operations + part.operations,
            depth: all.depth.max(part.depth + 1),
        })
    }
}
