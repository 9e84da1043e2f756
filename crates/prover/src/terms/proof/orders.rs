//! The parameters of orders on terms. Tables are by the number of a symbol, and list only the symbols that matter.

use std::collections::BTreeMap;

/// A well-founded order on terms.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Order {
    /// The recursive path order after an argument filtering. Each symbol has a rank of its own.
    Path(BTreeMap<usize, (u64, Status, Filter)>),
    /// The weight of a variable, and each symbol's rank and weight.
    KnuthBendix(u64, BTreeMap<usize, (u64, u64)>),
    /// Linear functions on vectors of this dimension. In dimension 1 over the naturals they are polynomials.
    Matrix(Algebra, usize, BTreeMap<usize, Interpretation>),
    /// Each symbol is the maximum of 0 and some linear functions on the natural numbers.
    Maxima(BTreeMap<usize, Vec<Linear>>),
    /// Weights, and a path order for terms that weigh the same.
    Weighted(Box<WeightedPath>),
}

/// The weighted path order (Yamada, Kusakari and Sakabe).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WeightedPath {
    /// A matrix interpretation of dimension 1. Without one, all terms weigh the same.
    pub weights: Option<Order>,
    /// What each symbol does on a tie.
    pub roles: BTreeMap<usize, Role>,
}

/// What a symbol does in the weighted path order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Role {
    /// The term stands for this argument.
    Collapse(usize),
    /// The term is compared by its root, and then by some arguments.
    Compare {
        /// The rank of the symbol, which others may share.
        rank: u64,
        /// The arguments, in the order in which they are compared.
        arguments: Vec<usize>,
    },
}

/// A linear function of a symbol's arguments.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Linear {
    /// The factor of each argument.
    pub factors: Vec<u64>,
    /// What is added.
    pub constant: i64,
}

/// How arguments are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// From left to right.
    Left,
    /// From right to left.
    Right,
    /// As multisets.
    Multiset,
}

/// What an argument filtering does with a symbol.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Filter {
    /// The term stands for this argument.
    Collapse(usize),
    /// Whether each argument stays.
    Keep(Vec<bool>),
}

/// The arithmetic of a matrix interpretation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algebra {
    /// Plus and times. A vector is greater if its first entry is, and no other is less.
    Natural,
    /// Maximum and plus, with −∞. An entry is stored as one more than its value, and −∞ as 0. A vector is greater if each
    /// entry is, or is −∞ on the right.
    Arctic,
}

/// The linear function of one symbol.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interpretation {
    /// For each argument a matrix, row by row.
    pub matrices: Vec<Vec<u64>>,
    /// The vector that is added.
    pub constant: Vec<u64>,
}

/// Whether a decrease in an argument must be a decrease of the whole term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Monotonicity {
    Strict,
    Weak,
}
