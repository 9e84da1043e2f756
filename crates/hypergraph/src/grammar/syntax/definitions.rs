//! The named conditions of a grammar, as calls see them.

use dpo_category::MatchKind;
use rustc_hash::FxHashMap;

use super::Clause;
use crate::Name;

/// All that a rule needs to know of the rest of its grammar, but for the signature.
#[derive(Debug, Default)]
pub(crate) struct Definitions {
    /// The kind of match of whatever states none.
    pub(crate) matching: MatchKind,
    pub(crate) conditions: FxHashMap<Name, Definition>,
}

/// One named condition.
#[derive(Debug)]
pub(crate) struct Definition {
    pub(crate) parameters: Vec<Name>,
    pub(crate) matching: MatchKind,
    /// Its `forbid`, `require` and `when` clauses.
    pub(crate) tests: Vec<Clause>,
}
