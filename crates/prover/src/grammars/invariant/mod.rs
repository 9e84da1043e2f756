//! Whether every step preserves a condition.
//!
//! Such a condition is an *inductive invariant*: if it holds at the start, it holds in every reachable graph, however large.
//! For each rule and each clause of the condition, the checker states that a step breaks that clause. The `search` then
//! either refutes the statement, which the checker verifies, or finds a finite model of it, which the engine runs.
//! Before a YES, the weakest `preconditions` of the grammar's sentences give a second opinion.

mod attempts;
mod breaches;
mod candidates;
mod explain;
mod preconditions;
mod search;
mod strengthening;
#[cfg(test)]
mod tests;

use dpo_category::Budget;
use dpo_hypergraph::view::View;
use dpo_hypergraph::{Clause, Grammar, NoSuchCondition, Value, Variant};
use itertools::Itertools;

use super::check::invariant::{Assertion, Question};
use super::{GrammarProof, LEVELS};
use crate::checked::Checked;
use crate::effort::Effort;
use crate::verdict::{Answer, Evidence, Verdict};
use attempts::{Case, Decided, Doubt, decide};
pub use breaches::Breach;
use breaches::{Judge, engine_accepts, replayed};
use explain::{Givens, Wording};
use preconditions::second_opinion;
use search::Outcome;
use strengthening::{Strengthener, Strengthening};

/// What [`grammar_invariant`] has found out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Invariance {
    /// Whether every step preserves the condition.
    pub verdict: Verdict,
    /// Whether the start graph satisfies it. `None` if there is none, or if the test ends in an error.
    pub holds_at_start: Option<bool>,
    /// After a NO, further clauses for the condition, if some were found. It is proved that every step preserves the
    /// condition together with them, and the start graph satisfies them.
    pub strengthening: Vec<Clause>,
}

/// Whether every step from any graph that satisfies the condition `name`, and the `given` ones, leads to a graph that satisfies it.
///
/// ```
/// use dpo_category::Budget;
/// use dpo_hypergraph::{NoSuchCondition, Clause, Grammar, edge};
/// use dpo_prover::{Answer, grammar_invariant};
///
/// let [open, done] = ["open", "done"].map(|label| edge(label, ["x"], []));
/// let finish = [Clause::Delete(vec![open.clone()]), Clause::Create(vec![done.clone()])];
/// let grammar = Grammar::builder()
///     .rule("finish", finish)
///     .condition("none_open", [Clause::Forbid(vec![open], Vec::new())])
///     .condition("none_done", [Clause::Forbid(vec![done], Vec::new())])
///     .build()?;
/// let answer = |name, given| grammar_invariant(&grammar, name, given, &Budget::default()).map(|own| own.verdict.answer);
/// assert_eq!(answer("none_done", &[])?, Answer::No);
/// assert_eq!(answer("none_done", &["none_open"])?, Answer::Yes);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If one of the names is not that of a condition.
pub fn grammar_invariant(
    grammar: &Grammar,
    name: &str,
    given: &[&str],
    budget: &Budget,
) -> Result<Invariance, NoSuchCondition> {
    let names = [name]
        .into_iter()
        .chain(given.iter().copied())
        .unique()
        .collect_vec();
    let indices: Vec<usize> = names
        .iter()
        .map(|name| grammar.condition_named(name))
        .try_collect()?;
    let assumed = indices
        .iter()
        .flat_map(|&index| grammar.conditions()[index].variants())
        .collect_vec();
    let inquiry = Inquiry {
        question: &question_about(grammar, &assumed, &assumed[..1]),
        at_start: grammar
            .start()
            .map(|start| engine_accepts(grammar, start, &indices, budget)),
        wording: Wording {
            grammar,
            names: &names,
        },
        assumed: &assumed,
        indices: &indices,
        budget,
    };
    Ok(inquiry.answer())
}

/// The checks of `conditions`. A condition has no wildcard outside of its checks, and so it has one variant.
fn assertions<'a>(conditions: &[&'a Variant]) -> Vec<Assertion<'a>> {
    conditions
        .iter()
        .flat_map(|own| Assertion::all_of(own))
        .collect()
}

fn question_about<'a>(
    grammar: &'a Grammar,
    assumed: &[&'a Variant],
    wanted: &[&'a Variant],
) -> Question<'a> {
    Question::new(grammar, assertions(assumed), assertions(wanted))
}

/// The largest set of the checks of `conditions` that every step is shown to preserve together, as long as the `known`
/// conditions hold. The checker has verified that. So these checks hold throughout a run that starts where `conditions` do.
///
/// They are given by their indices, counted through the top levels of all `conditions`.
pub(super) fn preserved_checks(
    grammar: &Grammar,
    conditions: &[&Variant],
    known: &[&Variant],
    budget: &Budget,
) -> Vec<usize> {
    let all = assertions(conditions);
    let mut kept = (0..all.len()).collect_vec();
    loop {
        let assumed = kept
            .iter()
            .map(|&index| all[index])
            .chain(assertions(known));
        let question = Question::new(grammar, assumed.collect(), Vec::new());
        let is_kept_by = |rule: &Variant, goal| {
            let case = Case::new(&question, rule, goal, budget);
            Effort::levels(budget)
                .take(2)
                .any(|effort| match case.refute(effort) {
                    Outcome::Refuted(inferences) => {
                        question.check_case(rule, goal, &inferences, budget).is_ok()
                    }
                    Outcome::Model { .. } | Outcome::Undecided => false,
                })
        };
        let before = kept.len();
        kept.retain(|&index| {
            question
                .rules
                .iter()
                .all(|rule| is_kept_by(rule, all[index]))
        });
        if kept.len() == before {
            return kept;
        }
    }
}

/// One call of [`grammar_invariant`]. In each list the condition comes first, and then the given ones.
struct Inquiry<'a> {
    question: &'a Question<'a>,
    assumed: &'a [&'a Variant],
    indices: &'a [usize],
    /// Whether the start graph satisfies each, if there is one.
    at_start: Option<Checked<Vec<bool>>>,
    wording: Wording<'a>,
    budget: &'a Budget,
}

impl Inquiry<'_> {
    fn answer(&self) -> Invariance {
        let (question, budget) = (self.question, self.budget);
        let judge = Judge {
            question,
            assumed: self.assumed,
            wanted: &self.assumed[..1],
        };
        let start = self.wording.start(self.at_start.as_ref());
        let mut strengthening = Vec::new();
        let (decided, check) = self.decide(&judge);
        let mut verdict = match decided {
            Decided::Proved(proof) => {
                let explain = || self.wording.preserved(question) + &start + &self.consequence();
                let verdict = Verdict::checked(Answer::Yes, check, explain, budget);
                verdict.with(Evidence::Grammar(GrammarProof::Preserved(proof)))
            }
            Decided::Broken(breach) => match replayed(question, &breach, self.indices, budget) {
                Ok(breach) => {
                    let found = self.strengthen();
                    let explanation = self.wording.broken(&breach)
                        + &start
                        + &self.wording.remedy(found.as_ref());
                    if let Some(Strengthening::Found(clauses)) = found {
                        strengthening = clauses;
                    }
                    Verdict::proved(Answer::No, explanation)
                        .with(Evidence::Grammar(GrammarProof::Breach(breach)))
                }
                Err(why) => Verdict::rejected(&why, budget),
            },
            Decided::Open(doubt) => Verdict::maybe(
                &self.wording.doubt(&doubt, self.holds_for_integers(&doubt)),
                budget,
            ),
        };
        if verdict.answer == Answer::Maybe {
            verdict.explanation += &start;
        }
        let holds_at_start = self
            .at_start
            .as_ref()
            .and_then(|own| Some(own.as_ref().ok()?[0]));
        Invariance {
            verdict,
            holds_at_start,
            strengthening,
        }
    }

    /// The answer, with the checker's word on a proof. That comes first, so that a second opinion may use up the budget.
    fn decide(&self, judge: &Judge<'_>) -> (Decided<'_>, Checked) {
        let decided = decide(self.question, judge, LEVELS, self.budget);
        let check = match &decided {
            Decided::Proved(proof) => self.question.check(proof, self.budget),
            Decided::Open(_) => Ok(()),
            Decided::Broken(_) => return (decided, Ok(())),
        };
        let condition = &self.question.grammar.conditions()[self.indices[0]];
        let breach = second_opinion(judge, condition, self.budget);
        (breach.map_or(decided, Decided::Broken), check)
    }

    fn all_hold_at_start(&self) -> bool {
        matches!(&self.at_start, Some(Ok(holds)) if !holds.contains(&false))
    }

    /// What follows from a YES.
    fn consequence(&self) -> String {
        let (condition, given) = self.assumed.split_at(1);
        let preserved = preserved_checks(self.question.grammar, given, condition, self.budget);
        let givens = match given {
            [] => Givens::None,
            _ if preserved.len() == assertions(given).len() => Givens::Preserved,
            _ => Givens::Assumed,
        };
        self.wording.consequence(givens, self.all_hold_at_start())
    }

    /// `None` if nothing is tried: the start graph is no guide, or the clauses could not be written over the schema.
    fn strengthen(&self) -> Option<Strengthening> {
        let grammar = self.question.grammar;
        let view = View::of(grammar)
            .ok()
            .filter(|view| self.all_hold_at_start() && !view.has_schema())?;
        let strengthener = Strengthener {
            question: self.question,
            condition: self.assumed[0],
            given: &self.assumed[1..],
            start: grammar.start()?,
            constants: &[Value::Int(0)]
                .into_iter()
                .chain(view.constants.iter().cloned())
                .unique()
                .collect_vec(),
            budget: self.budget,
        };
        Some(strengthener.run())
    }

    fn holds_for_integers(&self, doubt: &Doubt<'_>) -> bool {
        Case::new(self.question, doubt.rule, doubt.goal, self.budget).holds_for_integers()
    }
}
