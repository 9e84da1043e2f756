//! Whether a grammar is confluent: joins and two normal forms are searched for in turn, with growing effort.

use dpo_category::Budget;
use dpo_category::theory::CriticalPair;
use dpo_hypergraph::view::{RuleView, View};
use dpo_hypergraph::{Grammar, Hypergraph, Morphism};
use itertools::Itertools;

use super::{Joins, critical_pairs, invariants, normal_forms};
use crate::checked::Checked;
use crate::effort::Effort;
use crate::grammars::runs::Run;
use crate::grammars::termination::Measures;
use crate::grammars::{GrammarProof, LEVELS, advice, out_of_scope, refuted};
use crate::joins::{Argument, Goal, Peak, argue};
use crate::phases::is_unrestricted;
use crate::text::{names, one_line};
use crate::values;
use crate::verdict::{Answer, Evidence, Verdict};

/// So many pairs that do not join are kept for the search of a counterexample.
const MOST_BLOCKING: usize = 30;

/// Whether all derivations from any one graph can be brought together, up to isomorphism.
///
/// YES comes from critical pairs that are strongly joinable in every context, with termination unless each join is
/// short. NO comes from two normal forms. The critical pairs can be exponentially many.
///
/// Where a step can end in an error, YES means that all runs without one give the same result, and says so.
///
/// ```
/// use dpo_hypergraph::{Clause, Grammar, edge};
///
/// let grammar = Grammar::builder().rule("cut", [Clause::Delete(vec![edge("e", ["a"], ["b"])])]).build()?;
/// let verdict = dpo_prover::grammar_confluence(&grammar, &Default::default());
/// assert_eq!(verdict.answer, dpo_prover::Answer::Yes);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn grammar_confluence(grammar: &Grammar, budget: &Budget) -> Verdict {
    confluence_among(grammar, None, budget)
}

/// Like [`grammar_confluence`], for the start graphs that satisfy the grammar's condition with this name: confluence up
/// to garbage. `None` if there is no such condition.
///
/// # Examples
///
/// ```
/// use dpo_hypergraph::{Clause, Grammar, edge};
/// use dpo_prover::{Answer, grammar_confluence, grammar_confluence_among};
///
/// let flag = |label: &str| edge(label, ["x"], []);
/// let grammar = Grammar::builder()
///     .rule("finish", [Clause::Delete(vec![flag("open")]), Clause::Create(vec![flag("done")])])
///     .rule("drop", [Clause::Keep(vec![flag("void")]), Clause::Delete(vec![flag("open")])])
///     .condition("sane", [Clause::Forbid(vec![flag("open"), flag("void")], vec![])])
///     .build()?;
/// let budget = Default::default();
/// assert_eq!(grammar_confluence(&grammar, &budget).answer, Answer::No);
/// assert_eq!(grammar_confluence_among(&grammar, "sane", &budget).unwrap().answer, Answer::Yes);
/// # Ok::<(), dpo_hypergraph::GrammarError>(())
/// ```
pub fn grammar_confluence_among(
    grammar: &Grammar,
    condition: &str,
    budget: &Budget,
) -> Option<Verdict> {
    let index = grammar
        .conditions()
        .iter()
        .position(|own| own.name() == condition)?;
    Some(confluence_among(grammar, Some(index), budget))
}

/// Why no proof of confluence was found, and the graphs of the pairs in its way.
struct Obstacle {
    why: String,
    suspects: Vec<Hypergraph>,
}

/// The arguments for all `pairs`, or those pairs that have none.
fn arguments(
    view: &View<'_>,
    pairs: &[CriticalPair<Morphism>],
    among: Option<&RuleView>,
    effort: Effort,
    budget: &Budget,
) -> Result<Vec<Argument>, Obstacle> {
    let known = invariants(view, among, budget);
    let mut arguments = Vec::new();
    let mut blocking = Vec::new();
    for pair in pairs {
        let peak = Peak::new(view, pair, &known);
        match argue(&peak, effort.scale(6), Goal::Join, budget) {
            Ok(argument) => arguments.push(argument),
            Err(_) if blocking.len() < effort.scale(MOST_BLOCKING) => blocking.push(pair),
            Err(_) => break,
        }
    }
    blocking.sort_by_key(|pair| pair.steps[0].host().edge_count());
    let Some(first) = blocking.first() else {
        return Ok(arguments);
    };
    Err(Obstacle {
        why: format!(
            "this critical pair was not found to be strongly joinable in every context:\n{}",
            Peak::new(view, first, &known).show()
        ),
        suspects: blocking
            .iter()
            .map(|pair| pair.steps[0].host().clone())
            .collect(),
    })
}

/// The search for a proof that one view is confluent.
struct Prover<'a> {
    view: &'a View<'a>,
    among: Option<&'a RuleView>,
    pairs: Checked<Vec<CriticalPair<Morphism>>>,
    measures: Measures,
}

impl<'a> Prover<'a> {
    fn new(view: &'a View<'a>, condition: Option<usize>, budget: &Budget) -> Self {
        Self {
            view,
            among: condition.map(|index| &view.conditions[index]),
            pairs: critical_pairs(view, budget),
            measures: Measures::begin(view),
        }
    }

    fn attempt(&mut self, effort: Effort, budget: &Budget) -> Result<Joins, Obstacle> {
        let pairs = self.pairs.as_ref().map_err(|cause| Obstacle {
            why: format!("critical pairs prove nothing here: {cause}."),
            suspects: Vec::new(),
        })?;
        let arguments = arguments(self.view, pairs, self.among, effort, budget)?;
        let terminates = self.measures.extend(self.view, effort, budget);
        let joins = Joins {
            termination: terminates.then(|| self.measures.clone()),
            arguments,
        };
        if terminates || joins.are_short() {
            return Ok(joins);
        }
        Err(Obstacle {
            why:
                "although its critical pairs are strongly joinable, termination could not be shown."
                    .into(),
            suspects: pairs
                .iter()
                .map(|pair| pair.steps[0].host().clone())
                .collect(),
        })
    }

    fn verdict(&self, joins: Joins, budget: &Budget) -> Verdict {
        let pairs = match joins.check(self.view, self.among, budget) {
            Ok(pairs) => pairs,
            Err(why) => return Verdict::rejected(&why, budget),
        };
        let mut text = joins.explain(self.view, &pairs);
        if let Some(condition) = self.among {
            text += &format!(
                "A pair cannot occur if it breaks a `forbid` of {} that every step preserves.\n",
                one_line(&condition.name)
            );
        }
        let rules = self.view.rules.iter();
        let failing = rules.positions(|rule| values::may_fail(self.view, rule));
        let failing = failing.collect_vec();
        if !failing.is_empty() {
            text += &format!(
                "A step of {} may end in an error, such as an overflow. All runs without an error give the same result.\n",
                names(self.view, &failing)
            );
        }
        Verdict::proved(Answer::Yes, text).with(Evidence::Grammar(GrammarProof::Joined(joins)))
    }
}

fn diverging(grammar: &Grammar, runs: Checked<[Run; 2]>, budget: &Budget) -> Verdict {
    let text = |runs: &[Run; 2]| {
        let [one, other] = runs.each_ref().map(|run| run.show(grammar));
        format!("One graph has two different normal forms:\n{one}and\n{other}")
    };
    refuted(runs, text, GrammarProof::Peak, budget)
}

fn confluence_among(grammar: &Grammar, condition: Option<usize>, budget: &Budget) -> Verdict {
    let view = match grammar
        .check_is_classical()
        .and_then(|()| View::of(grammar))
    {
        Ok(view) => view,
        Err(feature) => return out_of_scope(&feature, budget),
    };
    if !is_unrestricted(&view) {
        return Verdict::maybe(
            "The grammar has a program, for which critical pairs say nothing; `explore` lists its results for one start graph.",
            budget,
        );
    }
    let mut prover = Prover::new(&view, condition, budget);
    let mut why = String::new();
    let mut advice = None;
    for effort in Effort::levels(budget).take(LEVELS) {
        let obstacle = match prover.attempt(effort, budget) {
            Ok(joins) => return prover.verdict(joins, budget),
            Err(obstacle) => obstacle,
        };
        if let Some(runs) = normal_forms::find(&view, &obstacle.suspects, condition, effort, budget)
        {
            return diverging(grammar, runs, budget);
        }
        if budget.check().is_ok() {
            why = obstacle.why;
        }
        advice = advice.or_else(|| {
            advice::on_integers(&view, |amended| {
                let mut prover = Prover::new(amended, condition, budget);
                let joins = prover.attempt(effort, budget);
                joins.is_ok_and(|joins| joins.check(amended, prover.among, budget).is_ok())
            })
        });
    }
    let mut verdict = Verdict::maybe(
        &format!("No graph with two normal forms was found, and {why}"),
        budget,
    );
    if budget.check().is_err() && !why.is_empty() {
        verdict.explanation += &format!("So far, {why}\n");
    }
    verdict.explanation.extend(advice);
    verdict
}
