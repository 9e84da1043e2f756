//! What clauses and expressions are made of, for the passes that change them in place.

use super::{Clause, Expr, Item};

/// The syntax directly inside a clause or an expression.
#[derive(Default)]
pub(crate) struct Contents<'a> {
    pub(crate) items: &'a mut [Item],
    pub(crate) expressions: &'a mut [Expr],
    pub(crate) clauses: &'a mut [Clause],
}

impl<'a> Contents<'a> {
    pub(crate) fn of_clauses(clauses: &'a mut [Clause]) -> Self {
        Self {
            clauses,
            ..Self::default()
        }
    }

    fn of_expressions(expressions: &'a mut [Expr]) -> Self {
        Self {
            expressions,
            ..Self::default()
        }
    }

    /// Shows `visit` each item in it, at any depth.
    pub(crate) fn for_each_item(self, visit: &mut impl FnMut(&mut Item)) {
        for item in self.items {
            visit(item);
            Self::of_expressions(&mut item.values).for_each_item(visit);
        }
        for expression in self.expressions {
            expression.contents().for_each_item(visit);
        }
        for clause in self.clauses {
            clause.contents().for_each_item(visit);
        }
    }
}

impl Clause {
    pub(crate) fn contents(&mut self) -> Contents<'_> {
        match self {
            Self::Keep(items) | Self::Delete(items) | Self::Create(items) => Contents {
                items,
                ..Contents::default()
            },
            Self::Require(items, clauses) | Self::Forbid(items, clauses) => Contents {
                items,
                ..Contents::of_clauses(clauses)
            },
            Self::Block(_, clauses) => Contents::of_clauses(clauses),
            Self::When(value)
            | Self::Rate(value)
            | Self::Measure(value)
            | Self::Least(value)
            | Self::Set(_, _, value) => Contents::of_expressions(std::slice::from_mut(value)),
            Self::Per(key) => Contents::of_expressions(key),
            Self::Merge(..)
            | Self::Clone(..)
            | Self::Parameters(_)
            | Self::Priority(_)
            | Self::Matching(_) => Contents::default(),
        }
    }
}

impl Expr {
    pub(crate) fn contents(&mut self) -> Contents<'_> {
        match self {
            Self::Value(_) | Self::Name(_) | Self::Truth(_) | Self::Path(..) => Contents::default(),
            Self::Not(inner) => Contents::of_expressions(std::slice::from_mut(inner)),
            Self::Binary(_, operands) => Contents::of_expressions(&mut operands[..]),
            Self::Call(_, arguments) | Self::Condition(_, arguments) => {
                Contents::of_expressions(arguments)
            }
            Self::Fold(_, value, items, clauses) => Contents {
                items,
                expressions: std::slice::from_mut(value),
                clauses,
            },
        }
    }
}
