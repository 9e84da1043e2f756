//! The search for critical pairs, one ordered pair of rules at a time.
//!
//! | File | Holds |
//! | --- | --- |
//! | `overlaps` | Which overlaps are tried |
//! | `steps` | The steps in one overlap, and what would have to be identified for a refused one |
//! | `patterns` | The overlaps of a step with a pattern whose occurrence it makes or removes |
//! | `conflicts`, `dependencies` | Which overlaps are pairs, and of what kind |

mod conflicts;
mod dependencies;
mod overlaps;
mod patterns;
mod steps;

use std::sync::{Mutex, OnceLock, PoisonError};

use super::atoms::{Atom, atoms};
use super::doubt::doubts;
use super::{CriticalPair, Doubt, PairKind};
use crate::approaches::{Dangling, Residuals};
use crate::{
    Budget, Category, Complements, Error, MatchKind, Matching, Overlaps, Rewriting, Rule, Step,
};

/// Which pairs are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// One for each overlap.
    All,
    /// Only those of which the others are instances.
    Initial,
}

/// A pair that does not know its rules yet.
struct Found<M> {
    kind: PairKind,
    steps: [Step<M>; 2],
}

/// A rule as the analysis uses it.
struct Party<'a, S: Residuals> {
    semantics: &'a S,
    /// With only its plain negative conditions, which are all that steps heed.
    plain: Rule<S::Morphism>,
    /// Without conditions.
    bare: Rule<S::Morphism>,
    atoms: Vec<Atom<S::Morphism>>,
}

/// The critical pairs of some rules, for each two on demand. Each rule may have a semantics of its own, over one category.
///
/// ```
/// use dpo_category::approaches::SinglePushout;
/// use dpo_category::finite::{Structure, Structures};
/// use dpo_category::theory::{PairSearch, Scope};
/// use dpo_category::{Budget, Category, Initial, Rule};
///
/// // One rule deletes a node with all its edges, and the other cuts an edge.
/// let graphs = Structures::plain();
/// let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// let sink = Rule::new(&graphs, graphs.initial_morphism(&graph(1, &[])), graphs.identity(&graph(0, &[])))?;
/// let ends = graph(2, &[]);
/// let cut = Rule::new(&graphs, graphs.morphism(&ends, &graph(2, &[[0, 1]]), vec![0, 1])?, graphs.identity(&ends))?;
///
/// let (spo, budget) = (SinglePushout(&graphs), Budget::default());
/// let search = PairSearch::new([(&spo, &sink), (&spo, &cut)], Scope::Initial, &budget);
/// assert_eq!([search.conflicts([0, 1]).len(), search.conflicts([1, 0]).len()], [2, 0]);
/// assert!(search.doubts().is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct PairSearch<'a, S: Residuals> {
    rules: Vec<&'a Rule<S::Morphism>>,
    parties: Vec<Party<'a, S>>,
    /// For each rule whose dependencies were asked for, its inverse if the double pushout gives it one.
    inverses: Vec<OnceLock<Option<Party<'a, S>>>>,
    scope: Scope,
    budget: &'a Budget,
    /// A construction that failed, so that pairs may be missing.
    failure: Mutex<Option<Error>>,
}

impl<S: Residuals> std::fmt::Debug for PairSearch<'_, S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PairSearch")
            .field("rules", &self.rules)
            .field("scope", &self.scope)
            .finish_non_exhaustive()
    }
}

/// The search for the ways in which a step of `first` bears on one of `second`.
struct Meeting<'m, 'a, S: Residuals> {
    search: &'m PairSearch<'a, S>,
    category: &'m S::Category,
    first: &'m Party<'a, S>,
    second: &'m Party<'a, S>,
    /// Whether both make double pushouts whose complements are unique, so that each step can be undone.
    is_classical: bool,
}

impl<'a, S> PairSearch<'a, S>
where
    S: Residuals<Category: Rewriting + Overlaps>,
{
    /// Prepares the search. The rules are numbered from 0.
    pub fn new(
        rules: impl IntoIterator<Item = (&'a S, &'a Rule<S::Morphism>)>,
        scope: Scope,
        budget: &'a Budget,
    ) -> Self {
        let mut search = Self {
            rules: Vec::new(),
            parties: Vec::new(),
            inverses: Vec::new(),
            scope,
            budget,
            failure: Mutex::new(None),
        };
        for (semantics, rule) in rules {
            search.parties.push(search.prepare(semantics, rule));
            search.rules.push(rule);
            search.inverses.push(OnceLock::new());
        }
        search
    }

    /// The ways in which a step of the first rule disables one of the second, or does not commute with it.
    ///
    /// # Panics
    ///
    /// If there is no such rule.
    pub fn conflicts(&self, rules: [usize; 2]) -> Vec<CriticalPair<S::Morphism>> {
        let [first, second] = rules.map(|rule| &self.parties[rule]);
        let found = self.meeting(first, second).conflicts();
        numbered(rules, found)
    }

    /// Why the pairs that were asked for so far may not be exact.
    pub fn doubts(&self) -> Vec<Doubt> {
        let semantics = self.parties.iter().map(|party| party.semantics);
        let mut all = doubts(
            &semantics
                .zip(self.rules.iter().copied())
                .collect::<Vec<_>>(),
        );
        let has_conditions = self.rules.iter().any(|rule| !rule.conditions().is_empty());
        for (index, party) in self.parties.iter().enumerate() {
            // The step back gives a graph in which all that is kept stays, and may then break a condition.
            let is_unsure = !party.is_linear() || (has_conditions && party.may_delete_kept());
            if is_unsure && self.inverses[index].get().is_some() {
                all.push(Doubt::NoInverse(index));
            }
        }
        let failure = self.failure.lock().unwrap_or_else(PoisonError::into_inner);
        all.extend(failure.clone().map(Doubt::Failed));
        all.extend(self.budget.check().err().map(Doubt::Limit));
        all
    }

    fn prepare(&self, semantics: &'a S, rule: &Rule<S::Morphism>) -> Party<'a, S> {
        let atoms = atoms(semantics.category(), rule).unwrap_or_else(|error| {
            self.note_failure(error);
            Vec::new()
        });
        Party {
            semantics,
            plain: rule.negative_part(),
            bare: rule.without_conditions(),
            atoms,
        }
    }

    /// It keeps the least by its message, so that the order of the threads does not show.
    fn note_failure(&self, error: Error) {
        let mut failure = self.failure.lock().unwrap_or_else(PoisonError::into_inner);
        let both = failure.take().into_iter().chain([error]);
        *failure = both.min_by_key(Error::to_string);
    }
}

impl<S: Residuals<Category: Rewriting + Overlaps>> Party<'_, S> {
    fn is_classical(&self) -> bool {
        self.semantics.dangling() == Dangling::Refused
            && self.semantics.category().has_unique_complements()
    }

    fn may_delete_kept(&self) -> bool {
        self.semantics.deletion_wins()
            && self.bare.matching() == MatchKind::Any
            && self
                .semantics
                .category()
                .inverse(self.bare.left())
                .is_none()
    }

    /// Whether it neither copies nor merges.
    fn is_linear(&self) -> bool {
        let category = self.semantics.category();
        category.is_in_m(self.bare.left()) && category.is_in_m(self.bare.right())
    }
}

fn numbered<M>(rules: [usize; 2], found: Vec<Found<M>>) -> Vec<CriticalPair<M>> {
    let pair = |own: Found<M>| CriticalPair::new(rules, own.steps, own.kind);
    found.into_iter().map(pair).collect()
}
