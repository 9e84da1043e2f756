//! Measures and loops are searched for in turn, with growing effort.

use dpo_category::Budget;
use dpo_hypergraph::view::View;
use dpo_hypergraph::{Grammar, Variant};
use itertools::Itertools;

use super::explain::explain;
use super::loops::{Loop, Loops};
use super::{Search, question_of};
use crate::effort::Effort;
use crate::grammars::check::termination::{Priorities, Question, check};
use crate::grammars::invariant::preserved_checks;
use crate::grammars::{GrammarProof, LEVELS, advice, refuted};
use crate::text::one_line;
use crate::verdict::{Answer, Evidence, Verdict};

/// Whether the grammar stops on every graph, under its program or its priorities. To undo steps counts as going on.
///
/// YES comes from measures that remove the rules one by one: counts of nodes and edges, of subgraphs and of what a rule
/// forbids and creates, ranks of edges, and weighted type graphs. NO comes from a run that returns to an earlier state,
/// or to a larger graph around it.
///
/// A YES holds whatever types the undeclared values have. If only integers have a proof, the MAYBE says what to declare.
///
/// ```
/// use dpo_hypergraph::{Clause, Grammar, edge};
///
/// let grammar = Grammar::builder().rule("cut", [Clause::Delete(vec![edge("e", ["a"], ["b"])])]).build()?;
/// let verdict = dpo_prover::grammar_termination(&grammar, &Default::default());
/// assert_eq!(verdict.answer, dpo_prover::Answer::Yes);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn grammar_termination(grammar: &Grammar, budget: &Budget) -> Verdict {
    decide(grammar, None, budget)
}

/// Like [`grammar_termination`], for the start graphs that satisfy the grammar's condition with this name. Later graphs
/// may break it. `None` if there is no such condition.
///
/// # Examples
///
/// ```
/// use dpo_hypergraph::{Clause, Grammar, edge};
/// use dpo_prover::{Answer, grammar_termination, grammar_termination_among};
///
/// let flag = |label: &str| vec![edge(label, ["x"], [])];
/// let grammar = Grammar::builder()
///     .rule("ring", [Clause::Keep(flag("alarm"))])
///     .condition("quiet", [Clause::Forbid(flag("alarm"), vec![])])
///     .build()?;
/// let budget = Default::default();
/// assert_eq!(grammar_termination(&grammar, &budget).answer, Answer::No);
/// assert_eq!(grammar_termination_among(&grammar, "quiet", &budget).unwrap().answer, Answer::Yes);
/// # Ok::<(), dpo_hypergraph::GrammarError>(())
/// ```
pub fn grammar_termination_among(
    grammar: &Grammar,
    condition: &str,
    budget: &Budget,
) -> Option<Verdict> {
    let mut conditions = grammar.conditions().iter();
    let index = conditions.position(|own| own.name() == condition)?;
    Some(decide(grammar, Some(index), budget))
}

fn proved(search: Search<'_>, question: &Question<'_>, budget: &Budget) -> Verdict {
    let proof = search.proof;
    let text = || explain(&proof, question);
    let verdict = Verdict::checked(Answer::Yes, check(&proof, question, budget), text, budget);
    verdict.with(Evidence::Grammar(GrammarProof::Terminating(proof)))
}

/// What to declare, if that gives a proof.
fn advice(question: &Question<'_>, effort: Effort, budget: &Budget) -> Option<String> {
    advice::on_integers(&View::of(question.grammar).ok()?, |amended| {
        let question = Question {
            integers: question_of(amended).integers,
            ..question.clone()
        };
        Search::begin(&question, budget).is_ok_and(|mut search| {
            search.extend(Some(effort)) && check(&search.proof, &question, budget).is_ok()
        })
    })
}

/// A new search, if the prover of invariants shows that steps preserve more of the condition than `search` assumes.
fn with_invariants<'a>(
    question: &mut Question<'a>,
    search: &Search<'_>,
    budget: &'a Budget,
) -> Option<Search<'a>> {
    let [condition] = question.grammar.conditions()[question.among?].variants() else {
        return None;
    };
    let assumed = &search.proof.assumed;
    if assumed.len() == condition.top().pattern.checks.len() {
        return None;
    }
    question.invariants = preserved_checks(question.grammar, &[condition], &[], budget);
    Search::begin(question, budget)
        .ok()
        .filter(|own| own.proof.assumed != *assumed)
}

fn obstacle(search: &Search<'_>) -> String {
    if search.may_spin() {
        return "A loop of the program may undo its steps and go on, but no such run was found."
            .into();
    }
    let names = search.remaining().into_iter().map(Variant::name).join(", ");
    format!(
        "No measure was found that removes the rules {}, and no loop was found.",
        one_line(names)
    )
}

fn decide(grammar: &Grammar, among: Option<usize>, budget: &Budget) -> Verdict {
    let mut question = Question {
        grammar,
        among,
        invariants: Vec::new(),
        integers: Default::default(),
        priorities: Priorities::Heeded,
    };
    let mut search = match Search::begin(&question, budget) {
        Ok(search) => search,
        Err(why) => return Verdict::maybe(&format!("No proof was tried: {why}."), budget),
    };
    if search.extend(None) {
        return proved(search, &question, budget);
    }
    let mut loops = Loops::new(grammar, among);
    let mut advised = None;
    for effort in Effort::levels(budget).take(LEVELS) {
        let suspects = match search.remaining() {
            // The condition may rule out their left sides, and other rules may still lead there.
            rules if rules.is_empty() || search.may_spin() || among.is_some() => {
                grammar.running_variants()
            }
            rules => rules,
        };
        if let Some(found) = loops.find(&suspects, effort, budget) {
            let text = |found: &Loop| found.explain(grammar);
            return refuted(found, text, GrammarProof::Loop, budget);
        }
        if effort == Effort::LEAST
            && let Some(stronger) = with_invariants(&mut question, &search, budget)
        {
            search = stronger;
        }
        if search.extend(Some(effort)) {
            return proved(search, &question, budget);
        }
        advised = advised.or_else(|| advice(&question, effort, budget));
    }
    let mut verdict = Verdict::maybe(&obstacle(&search), budget);
    verdict.explanation.extend(advised);
    verdict
}
