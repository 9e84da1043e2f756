//! The critical pairs of a grammar, with its values taken into account.

use dpo_category::theory::{self, CriticalPair, PairKind};
use dpo_category::{Budget, Error, Limit, Span};
use dpo_hypergraph::view::{RuleView, Test, View};
use dpo_hypergraph::{Hypergraphs, Morphism};
use itertools::Itertools;
use rayon::prelude::*;

use super::confluence::{Failure, Peak, argue};
use super::values::{Bindings, Bound, Claim, Scene};

/// About how many searches for the matches of a rule are spent on the joins of all pairs.
const JOIN_WORK: usize = 200_000;
const MOST_JOIN_STATES: usize = 50;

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
pub struct ListedPair {
    /// Its graphs have 0 for each variable.
    pub pair: CriticalPair<Morphism>,
    /// The graph of the pair, with names for those values.
    pub graph: String,
    /// Whether a conflict is strongly joinable, if that is known.
    pub joins: Option<bool>,
}

/// What [`grammar_pairs`] finds.
#[derive(Clone, Debug)]
pub struct GrammarPairs {
    /// The conflicts, and then the dependencies.
    pub pairs: Vec<ListedPair>,
    /// Whether each pair is sure to occur, and none is missing.
    pub exact: bool,
    /// What cut the analysis short.
    pub limit: Option<Limit>,
}

struct Lister<'a> {
    view: &'a View<'a>,
    selection: Selection,
}

impl<'a> Lister<'a> {
    /// The scene at the match of a step of `rule`, what is known of it, and the scene after the step.
    fn step(
        &self,
        rule: &RuleView,
        matched: &Morphism,
        track: &Span<Morphism>,
        comatch: &Morphism,
    ) -> ([Scene<'a>; 2], Claim) {
        let mut before = Scene::general(self.view, dpo_category::Morphism::codomain(matched));
        if self.selection.initial {
            before = before.foldable();
        }
        let mut bindings = Bindings::new();
        let facts = before.matches(&rule.left, matched, &mut bindings, Bound::May);
        let after = before.after(rule, track, comatch, &bindings);
        ([before, after], facts)
    }

    /// The graph of a conflict, unless the values rule it out.
    fn conflict(&self, pair: &CriticalPair<Morphism>) -> Option<String> {
        let [first, second] = pair.rules.map(|rule| &self.view.rules[rule]);
        let [one, other] = &pair.steps;
        let ([before, after], facts) = self.step(first, one.matched(), one.track(), one.comatch());
        let mut bindings = Bindings::new();
        let mut facts =
            facts.and(before.matches(&second.left, other.matched(), &mut bindings, Bound::May));
        if pair.kind == PairKind::ProduceForbid
            && let Some(late) = one.follow(&Hypergraphs, other.matched())
        {
            let breaks = |test: &Test| match (test, test.forbidden()) {
                (_, Some(extension)) => {
                    after.has_extension(extension, &late, &bindings, Bound::May)
                }
                (Test::Exists(..), _) => {
                    Claim::truth(test.contains(&|inner| inner.forbidden().is_some()))
                }
                _ => Claim::truth(false),
            };
            facts = facts.and(Claim::any(second.left.tests.iter().map(breaks)));
        }
        (!facts.is_impossible()).then(|| before.show())
    }

    /// The same for a dependency, whose first step goes backwards.
    fn dependency(&self, pair: &CriticalPair<Morphism>) -> Option<String> {
        let [first, second] = pair.rules.map(|rule| &self.view.rules[rule]);
        let [back, other] = &pair.steps;
        let track = Span {
            left: back.track().right.clone(),
            right: back.track().left.clone(),
        };
        let ([_, between], facts) = self.step(first, back.comatch(), &track, back.matched());
        let follows = between.matches(
            &second.left,
            other.matched(),
            &mut Bindings::new(),
            Bound::May,
        );
        (!facts.and(follows).is_impossible()).then(|| between.show())
    }

    fn joins(&self, pair: &CriticalPair<Morphism>, states: usize, budget: &Budget) -> Option<bool> {
        if self.view.rules.iter().any(|rule| {
            rule.has_probes() || (rule.merges() && !self.view.grammar.signature().has_plain_edges())
        }) {
            return None;
        }
        let peak = Peak::new(self.view, pair, &[]);
        if peak.facts.is_impossible() {
            // Only its instances occur.
            return None;
        }
        match argue(&peak, states, budget) {
            Ok(_) => Some(true),
            Err(Failure::Apart) => Some(false),
            Err(Failure::Unsure) => None,
        }
    }
}

/// The critical pairs of a grammar. It fails if dependencies are asked for and a rule merges.
pub fn grammar_pairs(
    view: &View<'_>,
    selection: Selection,
    budget: &Budget,
) -> Result<GrammarPairs, Error> {
    let category = view.category();
    let rules = view
        .rules
        .iter()
        .map(RuleView::with_conditions)
        .collect_vec();
    let lister = Lister { view, selection };
    let conflicts = if selection.initial {
        theory::initial_conflicts(&category, &rules, budget)
    } else {
        theory::conflicts(&category, &rules, budget)
    };
    let dependencies = match selection {
        Selection {
            dependencies: false,
            ..
        } => Vec::new(),
        Selection { initial: true, .. } => {
            theory::initial_dependencies(&category, &rules, budget)?.pairs
        }
        Selection { initial: false, .. } => theory::dependencies(&category, &rules, budget)?.pairs,
    };
    let limit = budget.check().err();
    let states =
        (JOIN_WORK / (2 * conflicts.pairs.len() * rules.len()).max(1)).min(MOST_JOIN_STATES);
    let listed = conflicts.pairs.into_par_iter().filter_map(|pair| {
        Some(ListedPair {
            graph: lister.conflict(&pair)?,
            joins: lister.joins(&pair, states.max(1), budget),
            pair,
        })
    });
    let depending = dependencies.into_par_iter().filter_map(|pair| {
        Some(ListedPair {
            graph: lister.dependency(&pair)?,
            joins: None,
            pair,
        })
    });
    let is_plain = view.rules.iter().all(|rule| {
        rule.left.values.is_empty()
            && rule.created.is_empty()
            && !rule.has_test(|test| !matches!(test, Test::Not(_) | Test::Exists(..)))
    });
    Ok(GrammarPairs {
        pairs: listed.chain(depending).collect(),
        exact: is_plain && conflicts.exact,
        limit,
    })
}
