//! Operators, functions and folds.

use std::ops::RangeInclusive;

/// An operator on two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Operator {
    /// Addition of numbers, or concatenation of strings.
    Add,
    /// Subtraction.
    Subtract,
    /// Multiplication.
    Multiply,
    /// Division. On two integers it rounds towards zero.
    Divide,
    /// The remainder of that division.
    Remainder,
    /// Equality of two values or two nodes.
    Equal,
    /// Inequality of two values or two nodes.
    NotEqual,
    /// `<`, on two numbers or two strings.
    Less,
    /// `<=`.
    LessOrEqual,
    /// `>`.
    Greater,
    /// `>=`.
    GreaterOrEqual,
    /// Conjunction; the right side is evaluated only if it matters.
    And,
    /// Disjunction; likewise.
    Or,
    /// Concatenation of lists.
    Join,
}

/// A function in an [`Expr`](super::Expr).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Function {
    /// The absolute value of a number.
    Abs,
    /// The lesser of two values.
    Min,
    /// The greater of two values.
    Max,
    /// The second argument if the first is true, and else the third. The other is not evaluated.
    If,
    /// A number rounded towards zero, or a string read as an integer.
    Int,
    /// A number or a string as a real.
    Real,
    /// A value as a string.
    String,
    /// An integer wrapped around to 32 bits. Other values stay as they are.
    Wrap,
    /// The number of items in a list.
    Length,
    /// The items of a list from one position, counted from 0, up to another. Both are cut to its length.
    Slice,
    /// The number of characters in a string.
    Letters,
    /// Like `Slice`, for the characters of a string.
    Substring,
    /// The number of edges that have a node as a target.
    Indegree,
    /// The number of edges that have a node as a source, and have a target.
    Outdegree,
    /// The sort of a node, as a string.
    Sort,
    /// Whether a node has the sort, or a value the type, that the second argument names.
    Is,
    /// Whether some nodes are all different.
    Distinct,
    /// The length of a string in UTF-16 units.
    JavaLength,
    /// The UTF-16 units of a string from one position up to another. It is empty unless both lie in the string.
    JavaSubstring,
    /// The position, in UTF-16 units, at which a string first holds another, or -1.
    JavaIndex,
    /// Java's `compareTo` on two strings: negative, zero or positive, by their UTF-16 units.
    JavaCompare,
    /// A real rounded towards zero to the nearest 32-bit integer, or a string as Java reads one. Any other string gives `[]`.
    JavaInt,
    /// A string as Java reads a `double`. Any other string gives `[]`.
    JavaReal,
    /// The nearest 32-bit float to a number, as a real.
    JavaFloat,
    /// A value as Java writes it.
    JavaString,
    /// The exponential function of a number, as a real.
    Exp,
    /// The natural logarithm of a number, as a real.
    Log,
    /// One number to the power of another, as a real.
    Pow,
}

/// Each function with its name and its numbers of arguments.
const FUNCTIONS: &[(Function, &str, RangeInclusive<usize>)] = &[
    (Function::Abs, "abs", 1..=1),
    (Function::Min, "min", 2..=2),
    (Function::Max, "max", 2..=2),
    (Function::If, "if", 3..=3),
    (Function::Int, "int", 1..=1),
    (Function::Real, "real", 1..=1),
    (Function::String, "string", 1..=1),
    (Function::Wrap, "wrap", 1..=1),
    (Function::Length, "length", 1..=1),
    (Function::Slice, "slice", 3..=3),
    (Function::Letters, "letters", 1..=1),
    (Function::Substring, "substring", 3..=3),
    (Function::Indegree, "indegree", 1..=1),
    (Function::Outdegree, "outdegree", 1..=1),
    (Function::Sort, "sort", 1..=1),
    (Function::Is, "is", 2..=2),
    (Function::Distinct, "distinct", 2..=100),
    (Function::JavaLength, "java_length", 1..=1),
    (Function::JavaSubstring, "java_substring", 3..=3),
    (Function::JavaIndex, "java_index", 2..=2),
    (Function::JavaCompare, "java_compare", 2..=2),
    (Function::JavaInt, "java_int", 1..=1),
    (Function::JavaReal, "java_real", 1..=1),
    (Function::JavaFloat, "java_float", 1..=1),
    (Function::JavaString, "java_string", 1..=1),
    (Function::Exp, "exp", 1..=1),
    (Function::Log, "log", 1..=1),
    (Function::Pow, "pow", 2..=2),
];

impl Function {
    /// All of them.
    pub fn all() -> impl Iterator<Item = Self> {
        FUNCTIONS.iter().map(|entry| entry.0)
    }

    /// Its name in .hgr.
    pub fn name(self) -> &'static str {
        FUNCTIONS[self as usize].1
    }

    pub(crate) fn arities(self) -> &'static RangeInclusive<usize> {
        &FUNCTIONS[self as usize].2
    }
}

/// How an [`Expr::Fold`](super::Expr::Fold) makes one value of many.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Fold {
    /// Their sum; 0 if there are none.
    Sum,
    /// Their product; 1 if there are none.
    Product,
    /// The least. There must be one.
    Min,
    /// The greatest. There must be one.
    Max,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_is_in_the_order_of_the_functions() {
        assert!(
            Function::all()
                .enumerate()
                .all(|(index, function)| function as usize == index)
        );
    }
}
