//! The values of an edge that are known before it is bound, so that an index can find it.

use super::plan::{Plan, Planner};
use crate::engine::matching::queries::Solution;
use crate::engine::store::Index;
use crate::grammar::lowered::{Formula, Guard, RuleEdge, Variable};

/// What to look up in an index.
#[derive(Debug, PartialEq)]
pub(crate) enum Wanted {
    Value(Formula),
    /// One for each term of a computed index.
    Solved(Vec<Solution>),
}

impl Wanted {
    pub(super) fn variables(&self) -> Vec<Variable> {
        match self {
            Self::Value(formula) => formula.variables(),
            Self::Solved(solutions) => solutions.iter().flat_map(Solution::needs).collect(),
        }
    }
}

impl Planner<'_> {
    /// The numbers of the indexes that can narrow down the images of `edge`, each with what to look up there.
    pub(super) fn look_ups(self, edge: RuleEdge, plan: &Plan) -> Vec<(usize, Wanted)> {
        let kind = self.shape.kinds[edge];
        let mut all = Vec::new();
        for (place, value) in self.shape.variant.edges[edge].values.iter().enumerate() {
            for (index, known) in direct_look_ups(place, value, plan) {
                let number = self.vocabulary.find_index(kind, index);
                all.extend(number.map(|number| (number, Wanted::Value(known.clone()))));
            }
        }
        for (number, index) in self.vocabulary.indexes(kind).iter().enumerate() {
            if let &Index::Computed(terms) = index {
                all.extend(self.solved(terms, edge, plan).map(|own| (number, own)));
            }
        }
        all
    }

    /// What to look up in the index over these terms, if the value of each is known.
    fn solved(self, terms: usize, edge: RuleEdge, plan: &Plan) -> Option<Wanted> {
        let is_bound = |&variable: &Variable| plan.known.binder(variable).is_some();
        let mut solutions = self.shape.solutions(&plan.query, edge);
        solutions.retain(|solution| solution.needs().iter().all(is_bound));
        let terms = self.vocabulary.terms(terms).iter();
        let found = terms.map(|term| solutions.iter().find(|own| own.term == *term).cloned());
        found.collect::<Option<_>>().map(Wanted::Solved)
    }
}

/// The indexes that could narrow down the edges with `value` at `place`, each with what to look up there.
fn direct_look_ups<'a>(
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
    let mut definitions = plan.query.guards().flat_map(Guard::definitions);
    let found = definitions.find(|&(variable, other)| {
        *value == Formula::Variable(variable) && plan.known.has_all_of(other)
    });
    found.map(|(_, other)| other)
}
