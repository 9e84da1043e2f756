//! Whether a grammar is confluent: joins and forks are searched for in turn, with growing effort.

use dpo_category::Budget;
use dpo_hypergraph::Grammar;
use dpo_hypergraph::view::View;
use itertools::Itertools;

use super::forks::{Fork, Forks};
use super::peaks::{StageSearch, Suspect, Unproved};
use super::{Joins, checker, termination_of};

use crate::effort::Effort;
use crate::grammars::check::confluence::Checker;
use crate::grammars::termination::measures;
use crate::grammars::{GrammarProof, LEVELS, advice, out_of_scope, refuted};
use crate::joins::Rules;
use crate::stages::{Hindrance, Repetition, Stage, applied, stages};
use crate::text::{names, one_line};
use crate::values;
use crate::verdict::{Answer, Evidence, Verdict};

const NO_TERMINATION: &str =
    "although its critical pairs are strongly joinable, termination could not be shown.";

/// Whether all derivations from any one graph can be brought together, up to isomorphism.
///
/// It takes every grammar. With a program or priorities, the question is whether all runs from one graph can still reach
/// one result, where to fail counts as a result.
///
/// YES comes from joining, in every context, any two steps that compete, with termination unless each join is short. The
/// overlaps of two rules can be exponentially many. NO comes from two runs on the engine that cannot meet again.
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

/// Why no proof of confluence was found, and the peaks in its way.
struct Obstacle {
    why: String,
    suspects: Vec<Suspect>,
}

impl Obstacle {
    fn saying(why: &str) -> Self {
        Self {
            why: why.into(),
            suspects: Vec::new(),
        }
    }

    fn of(view: &View<'_>, stage: &Stage, Unproved { suspects }: Unproved) -> Self {
        let Some(first) = suspects.iter().min_by_key(|own| own.text.len()) else {
            return Self::saying("the left sides overlap in too many ways.");
        };
        let mut why = match stage.repetition {
            Repetition::Once => {
                "these steps of one call were not found to have the same result in every context"
            }
            Repetition::Loop => {
                "this critical pair was not found to be strongly joinable in every context"
            }
        }
        .to_owned();
        why += &format!(":\n{}", first.text);
        let reads_more = |&rule: &usize| {
            let rule = &view.rules[rule];
            !rule.blocks.is_empty() || rule.has_probes()
        };
        let readers = first
            .rules
            .into_iter()
            .dedup()
            .filter(reads_more)
            .collect_vec();
        if !readers.is_empty() {
            let readers = names(view, &readers);
            why += &format!(
                "\nThe proofs follow the blocks, paths and counts of {readers} only where the other step cannot change what they read."
            );
        }
        Self { why, suspects }
    }
}

/// The search for a proof that one view is confluent.
struct Prover<'a> {
    rules: &'a Rules<'a>,
    stages: Result<Vec<Stage>, Hindrance>,
    /// For each stage, the searches of which one must succeed.
    searches: Vec<Vec<StageSearch<'a>>>,
    among: Option<usize>,
}

impl<'a> Prover<'a> {
    fn new(rules: &'a Rules<'a>, among: Option<usize>) -> Self {
        let view = rules.view;
        let stages = stages(view.grammar, &view.variants);
        let searches = stages.iter().flatten().map(|stage| {
            let search = StageSearch::new(rules, stage);
            let other = search.without_priorities();
            [search].into_iter().chain(other).collect()
        });
        Self {
            rules,
            searches: searches.collect(),
            stages,
            among,
        }
    }

    fn attempt(
        &mut self,
        effort: Effort,
        is_last: bool,
        budget: &Budget,
    ) -> Result<Joins, Obstacle> {
        let view = self.rules.view;
        let stages = self.stages.as_ref();
        let stages = stages.map_err(|why| {
            Obstacle::saying(&format!(
                "critical pairs prove nothing here: {}.",
                one_line(why)
            ))
        })?;
        let mut joins = Joins::default();
        for (stage, searches) in stages.iter().zip(&mut self.searches) {
            let mut obstacles = Vec::new();
            let proof = searches.iter_mut().find_map(|search| {
                if let Err(unproved) = search.extend(effort, is_last, budget) {
                    obstacles.push(Obstacle::of(view, stage, unproved));
                    return None;
                }
                if search.proof.needs_termination() && joins.termination.is_none() {
                    let question = termination_of(view, self.among, [&search.proof]);
                    joins.termination = measures(&question, effort, budget);
                    if joins.termination.is_none() {
                        obstacles.push(Obstacle::saying(NO_TERMINATION));
                        return None;
                    }
                }
                Some(search.proof.clone())
            });
            joins
                .stages
                .push(proof.ok_or_else(|| obstacles.swap_remove(0))?);
        }
        Ok(joins)
    }
}

/// What a YES says beside its proof.
fn provisos(view: &View<'_>, condition: Option<usize>) -> String {
    let mut text = String::new();
    if let Some(index) = condition {
        text += &format!(
            "A pair cannot occur if it breaks a clause of {} that every step preserves.\n",
            one_line(view.grammar.conditions()[index].name())
        );
    }
    let mut failing = applied(view.grammar, &view.variants);
    failing.retain(|&rule| values::may_fail(view, &view.rules[rule]));
    if !failing.is_empty() {
        text += &format!(
            "A step of {} may end in an error, such as an overflow. All runs without an error give the same result.\n",
            names(view, &failing)
        );
    }
    text
}

/// The rules of `view`, with what `checker` has shown of the condition.
fn rules_among<'a>(
    view: &'a View<'a>,
    condition: Option<usize>,
    checker: &Checker<'_>,
) -> Rules<'a> {
    match condition {
        Some(index) => Rules::of(view).among(index, checker.invariants()),
        None => Rules::of(view),
    }
}

fn confluence_among(grammar: &Grammar, condition: Option<usize>, budget: &Budget) -> Verdict {
    let view = match View::of(grammar) {
        Ok(view) => view,
        Err(feature) => return out_of_scope(&feature, budget),
    };
    let checker = checker(grammar, condition, budget);
    let rules = rules_among(&view, condition, &checker);
    let mut prover = Prover::new(&rules, condition);
    let mut forks = Forks::new(&view, condition);
    let mut why = String::new();
    let mut advice = None;
    for (level, effort) in Effort::levels(budget).take(LEVELS).enumerate() {
        let obstacle = match prover.attempt(effort, level + 1 == LEVELS, budget) {
            Ok(joins) => {
                let stages = prover.stages.as_deref().unwrap_or_default();
                let text =
                    || joins.explain(&rules, stages, condition) + &provisos(&view, condition);
                let check = joins.check(&view, condition, &checker, budget);
                let verdict = Verdict::checked(Answer::Yes, check, text, budget);
                return verdict.with(Evidence::Grammar(GrammarProof::Joined(joins)));
            }
            Err(obstacle) => obstacle,
        };
        if let Some(fork) = forks.find(&obstacle.suspects, effort, budget) {
            let text = |fork: &Fork| fork.explain(grammar);
            return refuted(fork, text, |fork| GrammarProof::Peak(fork.runs), budget);
        }
        if budget.check().is_ok() {
            why = obstacle.why;
        }
        advice = advice.or_else(|| {
            advice::on_integers(&view, |amended| {
                let rules = rules_among(amended, condition, &checker);
                Prover::new(&rules, condition)
                    .attempt(effort, false, budget)
                    .is_ok()
            })
        });
    }
    let why_not = format!("No graph with two different results was found, and {why}");
    let mut verdict = Verdict::maybe(&why_not, budget);
    if budget.check().is_err() && !why.is_empty() {
        verdict.explanation += &format!("So far, {why}\n");
    }
    verdict.explanation.extend(advice);
    verdict
}
