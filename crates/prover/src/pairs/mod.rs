//! The critical pairs of a grammar.
//!
//! The theory in `dpo_category` finds the pairs of two spans with their conditions, under the grammar's approach. Each of
//! those shows its cause in its overlap. A block, a path or a count may reach any distance, so no overlap shows what they
//! touch. For them `events` compares what one rule may do with what the other may notice. Last, `values` drops the pairs
//! whose values contradict each other.

mod approximation;
mod events;
mod grounds;
mod joins;
mod values;

use dpo_category::theory::{CriticalPair, Doubt, PairSearch, Scope};
use dpo_category::{Budget, Error, Limit, Rule};
use dpo_hypergraph::Morphism;
use dpo_hypergraph::view::{Joinability, RuleView, Slot, View};
use itertools::{Itertools, iproduct};
use rayon::prelude::*;

pub use approximation::{Approximation, Inexact};
use events::Finder;
use grounds::{Coverage, Grounds};
use values::Lister;

/// Which pairs to list.
#[derive(Clone, Copy, Debug, Default)]
pub struct Selection {
    /// Only those of which the others are instances.
    pub initial: bool,
    /// The dependencies too.
    pub dependencies: bool,
}

/// A critical pair that the values do not rule out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ListedPair {
    /// Its rules, its kind, and the steps of the two spans, which hold the overlap and the matches. The graphs have 0 in
    /// each open place, and the rules are numbered as in the view.
    pub pair: CriticalPair<Morphism>,
    /// The open places of the overlap, each with a name such as `v0` or with the term that the first step computes.
    pub values: Vec<(Slot, String)>,
    /// The overlap as a user would write it, with those values.
    pub graph: String,
    /// Whether the overlap holds the cause. If not, it only tells how the two matches lie, and the cause may be in a
    /// block, a path or the context.
    pub shows_cause: bool,
    /// Whether a conflict is strongly joinable.
    pub joins: Joinability,
}

/// What [`grammar_pairs`] finds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GrammarPairs {
    /// The conflicts, and then the dependencies.
    pub pairs: Vec<ListedPair>,
    /// Whether each pair is sure to occur. Either way none is missing, unless there is a limit.
    pub exact: bool,
    /// Why some may not occur, once for each reason.
    pub approximations: Vec<Approximation>,
    /// What cut the analysis short.
    pub limit: Option<Limit>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    Conflict,
    Dependency,
}

struct Analysis<'a> {
    view: &'a View<'a>,
    /// The span of each rule, with the patterns of its conditions.
    rules: Vec<Rule<Morphism>>,
    grounds: Grounds<'a>,
    scope: Scope,
    budget: &'a Budget,
}

impl Analysis<'_> {
    fn list(&self, relation: Relation) -> Result<Vec<ListedPair>, Error> {
        let rules = 0..self.rules.len();
        let jobs = iproduct!(rules.clone(), rules)
            .collect_vec()
            .into_par_iter();
        let jobs = jobs.filter(|_| self.budget.check().is_ok());
        let lists: Vec<_> = jobs
            .map(|rules| self.between(rules.into(), relation))
            .collect();
        lists.into_iter().flatten_ok().collect()
    }

    fn between(&self, rules: [usize; 2], relation: Relation) -> Result<Vec<ListedPair>, Error> {
        let [first, second] = rules;
        let may_bear = match relation {
            Relation::Conflict => self.view.may_disturb(first, second),
            Relation::Dependency => {
                self.view.may_enable(first, second) || self.view.may_disturb(second, first)
            }
        };
        let mut grounds = Vec::from_iter(self.grounds.of_priorities(rules, relation));
        let mut shown = Vec::new();
        if may_bear {
            let coverage;
            (shown, coverage) = self.of_spans(rules, relation);
            grounds.extend(self.grounds.beyond_spans(rules, relation, coverage));
        }
        let lister = Lister {
            view: self.view,
            scope: self.scope,
        };
        let mut listed = shown
            .into_iter()
            .filter_map(|pair| lister.listed(pair, true))
            .collect_vec();
        if !grounds.is_empty() {
            let finder = Finder::new(self, rules, relation)?;
            let further = finder.pairs(&grounds)?.into_iter();
            let further =
                further.filter(|own| !listed.iter().any(|old| finder.is_covered(own, &old.pair)));
            let further = further
                .filter_map(|pair| lister.listed(pair, false))
                .collect_vec();
            listed.extend(further);
        }
        Ok(listed)
    }

    /// The pairs that the generic theory finds.
    fn of_spans(
        &self,
        rules: [usize; 2],
        relation: Relation,
    ) -> (Vec<CriticalPair<Morphism>>, Coverage) {
        let semantics = rules.map(|rule| self.view.semantics(rule));
        let parties = semantics.iter().zip(rules.map(|rule| &self.rules[rule]));
        let search = PairSearch::new(parties, self.scope, self.budget);
        let mut pairs = match relation {
            Relation::Conflict => search.conflicts([0, 1]),
            Relation::Dependency => search.dependencies([0, 1]),
        };
        pairs.iter_mut().for_each(|pair| pair.rules = rules);
        let coverage = search.doubts().into_iter().map(|doubt| match doubt {
            Doubt::Failed(_) => Coverage::Unknown,
            Doubt::NoInverse(_) => Coverage::WithoutInverse,
            _ => Coverage::Whole,
        });
        (pairs, coverage.min().unwrap_or(Coverage::Whole))
    }
}

/// The critical pairs of a grammar. None is missing, unless the budget runs out: if two steps from one graph do not
/// commute, a conflict of their rules, in one of the two orders, lies in that graph at their matches.
///
/// A program is not heeded. [`View::may_disturb`] and [`View::may_enable`] answer for two rules, without overlaps.
///
/// ```
/// use dpo_category::theory::PairKind;
/// use dpo_hypergraph::view::{Joinability, View};
/// use dpo_hypergraph::{Clause, Grammar, edge};
/// use dpo_prover::{Selection, grammar_pairs};
///
/// let grammar = Grammar::builder().rule("clean", [Clause::Delete(vec![edge("dust", ["x"], [])])]).build()?;
/// let found = grammar_pairs(&View::of(&grammar)?, Selection::default(), &Default::default())?;
/// assert!(found.exact && found.pairs.iter().all(|pair| pair.joins == Joinability::Joins));
///
/// let [only] = &found.pairs[..] else { unreachable!() };
/// assert_eq!((only.pair.rules, only.pair.kind, &*only.graph), ([0, 0], PairKind::DeleteUse, "{dust(x)}"));
/// assert_eq!(only.pair.steps[0].matched(), only.pair.steps[1].matched());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the steps of a pair cannot be constructed.
pub fn grammar_pairs(
    view: &View<'_>,
    selection: Selection,
    budget: &Budget,
) -> Result<GrammarPairs, Error> {
    let analysis = Analysis {
        view,
        rules: view.rules.iter().map(RuleView::with_conditions).collect(),
        grounds: Grounds::new(view),
        scope: if selection.initial {
            Scope::Initial
        } else {
            Scope::All
        },
        budget,
    };
    let mut pairs = analysis.list(Relation::Conflict)?;
    let mut dependencies = Vec::new();
    if selection.dependencies {
        dependencies = analysis.list(Relation::Dependency)?;
    }
    let limit = budget.check().err();
    joins::add_joins(view, &mut pairs, analysis.scope, budget);
    pairs.append(&mut dependencies);
    let approximations = approximation::of(view, &pairs);
    Ok(GrammarPairs {
        pairs,
        exact: approximations.is_empty() && limit.is_none(),
        approximations,
        limit,
    })
}
