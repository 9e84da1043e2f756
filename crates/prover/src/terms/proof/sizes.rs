//! Proofs by the sizes of normal forms.

use std::collections::BTreeMap;

use super::Linear;

/// Why no innermost chain stays in a component: some sizes fall on each way round it, and cannot fall for ever.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sizes {
    /// For a symbol, the size of a term from those of its arguments. With any other symbol it is 0.
    pub norm: BTreeMap<usize, Linear>,
    /// For some functions, all ways in which a call on normal forms can end. Calls of the others are unfolded.
    pub summaries: BTreeMap<usize, Vec<Outcome>>,
    /// Whether a call in a pair is unfolded once despite its summary, if an argument starts with a constructor.
    pub peels: bool,
    /// Pairs that every cycle passes through.
    pub heads: Vec<usize>,
    /// Ranks, each with a function for each head, of the sizes of the variables in its left side in their order. A rank
    /// rises on no way between heads that is still on a cycle. It removes those on which it falls from 0 or more.
    pub ranks: Vec<BTreeMap<usize, Affine>>,
}

/// One way in which a call can end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The root of the normal form, if that is known.
    pub root: Option<usize>,
    /// Functions of the sizes of the arguments, and then of the normal form, that are not negative.
    pub facts: Vec<Affine>,
}

/// A linear function with integer coefficients.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Affine {
    /// The factor of each argument.
    pub factors: Vec<i64>,
    /// What is added.
    pub constant: i64,
}
