//! The values of an edge that are known before it is bound, so that an index can find it.

use super::plan::Plan;
use crate::engine::matching::queries::Test;
use crate::engine::store::Index;
use crate::grammar::lowered::Formula;

/// The indexes that could narrow down the edges with `value` at `place`, each with what to look up there.
pub(super) fn look_ups<'a>(
    place: usize,
    value: &'a Formula,
    plan: &'a Plan,
) -> impl Iterator<Item = (Index, &'a Formula)> {
    let whole = known_value(value, plan).map(|known| (Index::Value(place), known));
    let items = plan
        .query
        .known_items(value)
        .filter(|(_, known)| plan.known.has_all_of(known));
    whole
        .into_iter()
        .chain(items.map(move |(item, known)| (Index::Item { place, item }, known)))
}

/// What `value`, a constant or a variable, is known to equal: itself, or the other side of a `when`.
fn known_value<'a>(value: &'a Formula, plan: &'a Plan) -> Option<&'a Formula> {
    if plan.known.has_all_of(value) {
        return Some(value);
    }
    let guards = plan
        .query
        .conditions
        .iter()
        .filter_map(|condition| match &condition.test {
            Test::Guard(guard) => Some(guard),
            Test::Extension(..) => None,
        });
    let mut definitions = guards.flat_map(|guard| guard.definitions());
    let found = definitions.find(|&(variable, other)| {
        *value == Formula::Variable(variable) && plan.known.has_all_of(other)
    });
    found.map(|(_, other)| other)
}
