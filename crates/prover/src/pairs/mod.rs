//! The critical pairs of a grammar, with its values taken into account.

mod readings;

use dpo_category::theory::{self, CriticalPair, PairKind, Pairs};
use dpo_category::{Budget, Error, Limit, Span};
use dpo_hypergraph::view::{Joinability, RuleView, Test, View};
use dpo_hypergraph::{Hypergraphs, Morphism};
use itertools::{Itertools, iproduct};
use rayon::prelude::*;

use crate::joins::{Failure, Goal, Peak, argue};
use crate::phases::is_unrestricted;
use crate::values::{Bindings, Bound, Claim, Scene, may_fail};
use readings::{Finder, is_instance};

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
    /// Its graphs have 0 for each variable, and its rules are numbered as in the view.
    pub pair: CriticalPair<Morphism>,
    /// The graph of the pair, with names for those values.
    pub graph: String,
    /// Whether a conflict is strongly joinable.
    pub joins: Joinability,
}

/// What [`grammar_pairs`] finds.
#[derive(Clone, Debug)]
pub struct GrammarPairs {
    /// The conflicts, and then the dependencies.
    pub pairs: Vec<ListedPair>,
    /// Whether each pair is sure to occur. Either way none is missing, unless there is a limit.
    pub exact: bool,
    /// What cut the analysis short.
    pub limit: Option<Limit>,
}

struct Lister<'a> {
    view: &'a View<'a>,
    /// Whether each pair stands for those that identify more items, too.
    is_initial: bool,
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
        if self.is_initial {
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

    /// Those of `pairs` that the values do not rule out.
    fn list(&self, pairs: Vec<CriticalPair<Morphism>>, relation: Relation) -> Vec<ListedPair> {
        let listed = pairs.into_par_iter().filter_map(|pair| {
            let graph = match relation {
                Relation::Conflict => self.conflict(&pair)?,
                Relation::Dependency => self.dependency(&pair)?,
            };
            let joins = Joinability::Unknown;
            Some(ListedPair { pair, graph, joins })
        });
        listed.collect()
    }

    /// Adds the pairs that `find` gives for each two rules to those of the generic theory.
    fn list_with(
        &self,
        generic: Vec<CriticalPair<Morphism>>,
        relation: Relation,
        find: impl Fn([usize; 2]) -> Vec<CriticalPair<Morphism>>,
    ) -> Vec<ListedPair> {
        let mut listed = self.list(generic, relation);
        // All overlaps are found, so each need stand only for itself.
        let each = Lister {
            view: self.view,
            is_initial: false,
        };
        let rules = 0..self.view.rules.len();
        for rules in iproduct!(rules.clone(), rules) {
            let found = each.list(find(rules.into()), relation);
            listed.extend(if self.is_initial { least(found) } else { found });
        }
        listed.sort_by_key(|own| own.pair.rules);
        listed
    }
}

#[derive(Clone, Copy)]
enum Relation {
    Conflict,
    Dependency,
}

/// Those of `pairs` of which the others are instances.
fn least(pairs: Vec<ListedPair>) -> Vec<ListedPair> {
    let mut least: Vec<ListedPair> = Vec::new();
    for own in pairs {
        if !least.iter().any(|old| is_instance(&own.pair, &old.pair)) {
            least.retain(|old| !is_instance(&old.pair, &own.pair));
            least.push(own);
        }
    }
    least
}

/// Whether the steps of a join can be found from the rules' spans and conditions alone.
fn has_plain_joins(view: &View<'_>) -> bool {
    let spreads = |rule: &RuleView| rule.merges() && !view.grammar.signature().has_plain_edges();
    let is_plain = |rule: &RuleView| !(rule.chooses || rule.has_probes() || spreads(rule));
    view.rules.iter().all(is_plain)
}

/// Finds out which of the `conflicts` join, where that is quick.
fn add_joins(view: &View<'_>, conflicts: &mut [ListedPair], budget: &Budget) {
    let work = 2 * conflicts.len() * view.rules.len();
    let states = (JOIN_WORK / work.max(1)).clamp(1, MOST_JOIN_STATES);
    let failing = view.rules.iter().map(|rule| may_fail(view, rule));
    let failing = failing.collect_vec();
    // A program may refuse the steps of a join, or take steps back.
    let has_program = !is_unrestricted(view);
    let (goal, states) = if has_program {
        (Goal::Join, 1)
    } else {
        (Goal::Decision, states)
    };
    conflicts.par_iter_mut().for_each(|listed| {
        let peak = Peak::new(view, &listed.pair, &[]);
        if peak.facts.is_impossible() {
            // Only its instances occur.
            return;
        }
        listed.joins = match argue(&peak, states, goal, budget) {
            Ok(join) if has_program && !join.rules().is_empty() => Joinability::Unknown,
            Ok(join) if join.check(&peak, &peak.facts).is_err() => Joinability::Unknown,
            Ok(join) if join.rules().iter().any(|&rule| failing[rule]) => {
                Joinability::JoinsUnlessError
            }
            Ok(_) => Joinability::Joins,
            Err(Failure::Apart) => Joinability::Apart,
            Err(Failure::Unsure) => Joinability::Unknown,
        };
    });
}

/// Whether the rule's span and conditions, without values, say all about it.
fn is_generic(rule: &RuleView) -> bool {
    rule.left.values.is_empty()
        && rule.created.is_empty()
        && !rule.chooses
        && !rule.has_test(|test| !matches!(test, Test::Not(_) | Test::Exists(..)))
}

/// The critical pairs of a grammar. None is missing, unless the budget runs out.
///
/// ```
/// use dpo_hypergraph::view::{Joinability, View};
/// use dpo_hypergraph::{Clause, Grammar, edge};
/// use dpo_prover::{Selection, grammar_pairs};
///
/// let grammar = Grammar::builder().rule("clean", [Clause::Delete(vec![edge("dust", ["x"], [])])]).build()?;
/// let found = grammar_pairs(&View::of(&grammar)?, Selection::default(), &Default::default())?;
/// assert!(found.exact && found.pairs.iter().all(|pair| pair.joins == Joinability::Joins));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If dependencies are asked for and a rule merges.
pub fn grammar_pairs(
    view: &View<'_>,
    selection: Selection,
    budget: &Budget,
) -> Result<GrammarPairs, Error> {
    let category = view.category();
    let rules = view.rules.iter().map(RuleView::with_conditions);
    let rules = rules.collect_vec();
    let finder = Finder { view, budget };
    let lister = Lister {
        view,
        is_initial: selection.initial,
    };

    let Pairs {
        pairs, mut exact, ..
    } = if selection.initial {
        theory::initial_conflicts(&category, &rules, budget)
    } else {
        theory::conflicts(&category, &rules, budget)
    };
    let mut conflicts = lister.list_with(pairs, Relation::Conflict, |two| finder.conflicts(two));

    let mut dependencies = Vec::new();
    if selection.dependencies {
        let undoing = view.rules.iter().map(|rule| rule.span.reversed(&category));
        let undoing: Vec<_> = undoing.try_collect()?;
        let found = if selection.initial {
            theory::initial_dependencies(&category, &rules, budget)?
        } else {
            theory::dependencies(&category, &rules, budget)?
        };
        exact &= found.exact;
        dependencies = lister.list_with(found.pairs, Relation::Dependency, |two| {
            finder.dependencies(two, &undoing[two[0]])
        });
    }

    let limit = budget.check().err();
    if has_plain_joins(view) {
        add_joins(view, &mut conflicts, budget);
    }
    conflicts.append(&mut dependencies);
    Ok(GrammarPairs {
        pairs: conflicts,
        exact: exact && view.rules.iter().all(is_generic),
        limit,
    })
}
