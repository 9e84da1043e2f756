//! GROOVE's operations: their names and types.

use dpo_hypergraph::Operator;
use dpo_hypergraph::ValueType::{self, Bool, Int, Real, Text};

/// The types of GROOVE's values.
pub(super) const SORTS: [ValueType; 4] = [Int, Real, Text, Bool];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Arithmetic(Operator),
    Comparison(Operator),
    Connective(Operator),
    Negate,
    Abs,
    Min,
    Max,
    IfThenElse,
    Not,
    /// `toInt` and its like.
    Cast(ValueType),
    /// `isInt` and its like.
    Denotes(ValueType),
    Length,
    Substring,
    Suffix,
    Lookup,
}

/// An operation as one of the types has it.
pub(super) struct Overload {
    pub(super) owner: ValueType,
    pub(super) parameters: Vec<ValueType>,
    pub(super) result: ValueType,
}

impl Operation {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "add" | "concat" => Self::Arithmetic(Operator::Add),
            "sub" => Self::Arithmetic(Operator::Subtract),
            "mul" => Self::Arithmetic(Operator::Multiply),
            "div" => Self::Arithmetic(Operator::Divide),
            "mod" => Self::Arithmetic(Operator::Remainder),
            "eq" => Self::Comparison(Operator::Equal),
            "neq" => Self::Comparison(Operator::NotEqual),
            "lt" => Self::Comparison(Operator::Less),
            "le" => Self::Comparison(Operator::LessOrEqual),
            "gt" => Self::Comparison(Operator::Greater),
            "ge" => Self::Comparison(Operator::GreaterOrEqual),
            "and" => Self::Connective(Operator::And),
            "or" => Self::Connective(Operator::Or),
            "neg" => Self::Negate,
            "abs" => Self::Abs,
            "min" => Self::Min,
            "max" => Self::Max,
            "ite" => Self::IfThenElse,
            "not" => Self::Not,
            "toInt" => Self::Cast(Int),
            "toReal" => Self::Cast(Real),
            "toString" => Self::Cast(Text),
            "toBool" => Self::Cast(Bool),
            "isInt" => Self::Denotes(Int),
            "isReal" => Self::Denotes(Real),
            "isBool" => Self::Denotes(Bool),
            "length" => Self::Length,
            "substring" => Self::Substring,
            "suffix" => Self::Suffix,
            "lookup" => Self::Lookup,
            _ => return None,
        })
    }

    /// This operation of the type `owner`, if that has it.
    pub(super) fn of(self, owner: ValueType) -> Option<Overload> {
        let (parameters, result) = match (self, owner) {
            (Self::Arithmetic(Operator::Remainder), Real) => return None,
            (Self::Arithmetic(_) | Self::Min | Self::Max, Int | Real)
            | (Self::Arithmetic(Operator::Add), Text)
            | (Self::Connective(_), Bool) => (vec![owner; 2], owner),
            (Self::Comparison(Operator::Equal | Operator::NotEqual), Bool)
            | (Self::Comparison(_), Int | Real | Text) => (vec![owner; 2], Bool),
            (Self::Negate | Self::Abs, Int | Real) | (Self::Not, Bool) => (vec![owner], owner),
            (Self::IfThenElse, Int | Real | Text) => (vec![Bool, owner, owner], owner),
            (Self::Cast(result), Text) if result != Text => (vec![Text], result),
            (Self::Cast(result), Int | Real) if result != owner && result != Bool => {
                (vec![owner], result)
            }
            (Self::Denotes(_), Text) => (vec![Text], Bool),
            (Self::Length, Text) => (vec![Text], Int),
            (Self::Substring, Text) => (vec![Text, Int, Int], Text),
            (Self::Suffix, Text) => (vec![Text, Int], Text),
            (Self::Lookup, Text) => (vec![Text, Text], Int),
            _ => return None,
        };
        Some(Overload {
            owner,
            parameters,
            result,
        })
    }

    pub(super) fn divides(self) -> bool {
        matches!(
            self,
            Self::Arithmetic(Operator::Divide | Operator::Remainder)
        )
    }
}

/// An operation over all matches of a quantifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Summary {
    Count,
    Sum,
    Product,
    Min,
    Max,
    All,
    Any,
}

impl Summary {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "sum" => Self::Sum,
            "prod" => Self::Product,
            "bigmin" => Self::Min,
            "bigmax" => Self::Max,
            "bigand" => Self::All,
            "bigor" => Self::Any,
            _ => return None,
        })
    }

    /// Whether it makes one value of this type from many.
    pub(super) fn takes(self, sort: ValueType) -> bool {
        match self {
            Self::Count => sort == Int,
            Self::Sum | Self::Product | Self::Min | Self::Max => sort == Int || sort == Real,
            Self::All | Self::Any => sort == Bool,
        }
    }
}
