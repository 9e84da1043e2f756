//! Which parts of a left side are drawn together.

use itertools::Itertools;

use crate::engine::matching::{CompiledRule, Condition, Item, Query};

/// Items that are to be in one part.
type Tie = Vec<Item>;

#[derive(Clone, Debug)]
pub(super) enum Grouping {
    /// The connected parts, with these further ties between them.
    Parts(Vec<Tie>),
    Whole,
}

impl Grouping {
    pub(super) const APART: Self = Self::Parts(Vec::new());

    /// If the rule has choices, they depend only on the first. That may have no items.
    pub(super) fn parts(&self, rule: &CompiledRule) -> Vec<Query> {
        let (shape, query) = (&rule.shape, &*rule.whole.query);
        let Self::Parts(ties) = self else {
            return vec![query.clone()];
        };
        let mut ties = ties.clone();
        ties.extend(condition_ties(rule, Condition::is_definition));
        if !rule.has_choices() {
            return shape.parts(query, ties);
        }
        let footing = shape.footing_of_choices(query);
        ties.push(footing.clone());
        if rule.variant().has_keys() {
            // A key counts once if any match has it, so the other parts must not be able to clash.
            ties.extend(condition_ties(rule, |_| true));
            ties.extend(rule.rivals().iter().map(|&(one, other)| vec![one, other]));
        }
        let mut parts = shape.parts(query, ties);
        let is_first = |part: &Query| part.items().any(|item| footing.contains(&item));
        let position = parts.iter().position(is_first);
        let mut first = position.map_or_else(Query::default, |index| parts.remove(index));
        let is_loose = |own: &&Condition| shape.items_under(own, query).is_empty();
        first
            .conditions
            .extend(query.conditions.iter().filter(is_loose).cloned());
        parts.insert(0, first);
        parts
    }

    /// Those to try when the parts keep clashing: by one condition, by all, by the items that must differ, and in every way.
    pub(super) fn remedies(rule: &CompiledRule) -> Vec<Self> {
        let conditions = condition_ties(rule, |_| true);
        let rivals = rule.rivals().iter().map(|&(one, other)| vec![one, other]);
        let single = conditions.iter().map(|tie| vec![tie.clone()]);
        let all = [Vec::new()]
            .into_iter()
            .chain(single)
            .chain([conditions.clone(), rivals.collect()]);
        let items = |grouping: &Self| {
            let parts = grouping.parts(rule);
            parts
                .iter()
                .map(|part| part.items().collect_vec())
                .collect_vec()
        };
        let different = all.map(Self::Parts).unique_by(items).skip(1);
        let partial = different.filter(|grouping| grouping.parts(rule).len() > 1);
        partial.chain([Self::Whole]).collect()
    }
}

/// For each chosen condition, the items that its answer depends on.
fn condition_ties(rule: &CompiledRule, is_chosen: impl Fn(&Condition) -> bool) -> Vec<Tie> {
    let query = &rule.whole.query;
    let tie = |condition: &Condition| {
        let mut items = rule.shape.items_under(condition, query);
        items.extend(condition.rivals.iter().copied().map(Item::Node));
        items
    };
    query
        .conditions
        .iter()
        .filter(|own| is_chosen(own))
        .map(tie)
        .collect()
}
