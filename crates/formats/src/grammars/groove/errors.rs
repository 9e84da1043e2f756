//! States in which a field holds the result of a division by zero. To GROOVE they are error states.

use std::collections::BTreeSet;

use dpo_hypergraph::{Clause, edge};

use super::Action;
use super::labels::Vocabulary;
use super::pattern::Pattern;
use super::values::error_value;
use crate::grammars::logic::disjunction;

/// Whether states are searched for an error value, which a node of any type may hold.
pub(super) fn may_be_stored(actions: &[Action], vocabulary: &Vocabulary) -> bool {
    let is_risky = |action: &Action| !action.pattern.fields_at_risk().is_empty();
    vocabulary.stores_errors && actions.iter().any(is_risky)
}

/// The condition that some field holds an error value, if one of `patterns` may store one.
pub(super) fn stored_error<'a>(patterns: impl Iterator<Item = &'a Pattern>) -> Option<Vec<Clause>> {
    let fields: BTreeSet<_> = patterns.flat_map(Pattern::fields_at_risk).collect();
    let holds_one = |(field, sort)| {
        let item = edge(field, ["owner"], []).with_value(error_value(sort));
        vec![Clause::Require(vec![item], Vec::new())]
    };
    (!fields.is_empty()).then(|| disjunction(fields.into_iter().map(holds_one)))
}
