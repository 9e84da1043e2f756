//! The joins of a grammar without conditions and variables, in the terms of the generic theory.

use dpo_category::theory::{CriticalPair, Join, strong_join};
use dpo_category::{Budget, Rule};
use dpo_hypergraph::view::View;
use dpo_hypergraph::{Hypergraphs, Morphism};

pub(crate) type Joined = (CriticalPair<Morphism>, Join<Morphism>);

/// A strong join for each of `pairs`, if the rules are plain and terminate.
pub(crate) fn strong_joins(
    view: &View<'_>,
    pairs: &[CriticalPair<Morphism>],
    budget: &Budget,
) -> Option<Vec<Joined>> {
    if !view.grammar.signature().has_plain_edges() {
        return None;
    }
    let plain = view
        .grammar
        .rules()
        .iter()
        .map(|rule| rule.to_rule().filter(|rule| rule.conditions().is_empty()));
    let rules: Vec<Rule<Morphism>> = plain.collect::<Option<_>>()?;
    pairs
        .iter()
        .map(|pair| {
            Some((
                pair.clone(),
                strong_join(&Hypergraphs, &rules, pair, budget).ok()??,
            ))
        })
        .collect()
}
