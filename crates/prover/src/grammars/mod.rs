//! Termination and confluence of the rules of a grammar, on all graphs.

mod confluence;
mod derivations;
pub(crate) mod pairs;
mod search;
mod starts;
mod termination;
#[cfg(test)]
mod tests;
mod values;

use dpo_category::Budget;
use dpo_category::theory::CriticalPair;
use dpo_hypergraph::view::{RuleView, View};
use dpo_hypergraph::{Grammar, Hypergraph, Morphism, RuleSchema};
use itertools::Itertools;

use crate::search::Effort;
use crate::{Answer, Evidence, Verdict};
use confluence::{Argument, Joins, Peak};
use termination::{Measures, Weights};

/// How many levels of effort are tried.
const LEVELS: usize = 3;
/// So many pairs that do not join are kept for the search of a counterexample.
const MOST_BLOCKING: usize = 30;

/// Weights under which no remaining rule adds weight, and the rules that lose some.
type Removal = (Weights, Vec<usize>);

/// Graphs of which each is one step from the one before, by the rule beside it.
type Path = Vec<(usize, Hypergraph)>;

/// Why a question about a grammar has its answer. In a path, each graph is one step from the one before,
/// by the rule whose index stands beside it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum GrammarProof {
    /// In turn, weights under which no remaining rule adds weight, with the rules that lose some. A weight is
    /// that of an edge's label if its flag is set, and else that of a node's sort.
    Terminating(Vec<Removal>),
    /// A path that can be repeated for ever.
    Loop(Path),
    /// Weights as for termination, and each critical pair with its strong join.
    Confluent(Vec<Removal>, Vec<confluence::Joined>),
    /// Two paths from one graph to different normal forms.
    Peak([Path; 2]),
    /// Measures of any kind that remove all rules, for each loop of the program.
    Measured(Measures),
    /// The joins of all critical pairs, under their conditions and values.
    Joined(Joins),
}

fn names(view: &View<'_>, rules: &[usize]) -> String {
    rules.iter().map(|&rule| &view.rules[rule].name).join(", ")
}

fn out_of_scope(feature: &str, budget: &Budget) -> Verdict {
    Verdict::maybe(
        &format!(
            "The proofs hold only for double-pushout rewriting (dpo) with plain rules, but this grammar has {feature}; `explore` tells for one start graph."
        ),
        budget,
    )
}

/// What a proof that reasons on values takes for granted.
fn assumption(view: &View<'_>) -> &'static str {
    if view.assumes_integers {
        "Values that have no declared type are taken to be integers where they are computed with or ordered.\n"
    } else {
        ""
    }
}

/// Whether the grammar stops on every graph.
///
/// YES comes from measures that remove the rules one by one: counts of labels, of subgraphs and of what a rule forbids
/// and creates, ranks of values, and weighted type graphs. NO comes from a derivation that returns to its start, or to
/// a larger graph around it. It answers MAYBE unless the grammar has plain rules and double pushouts.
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
    let view = match View::of(grammar) {
        Ok(view) => view,
        Err(feature) => return out_of_scope(&feature, budget),
    };
    let is_unrestricted = termination::is_unrestricted(grammar);
    if !is_unrestricted && grammar.may_spin() {
        return Verdict::maybe(
            "A loop of the program may undo its steps and go on; `explore` tells for one start graph.",
            budget,
        );
    }
    let mut measures = Measures::begin(&view);
    for effort in Effort::levels(budget).take(LEVELS) {
        if measures.extend(&view, effort, budget) {
            let text = || {
                measures.explain(&view)
                    + if measures.uses_values() {
                        assumption(&view)
                    } else {
                        ""
                    }
            };
            let verdict =
                Verdict::checked(Answer::Yes, measures.check(&view, budget), text, budget);
            let proof = measures
                .as_weights(view.rules.len())
                .map_or(GrammarProof::Measured(measures), GrammarProof::Terminating);
            return verdict.with(Evidence::Grammar(proof));
        }
        if is_unrestricted && let Some(path) = search::endless(&view, effort, budget) {
            let text = || {
                format!(
                    "This derivation can be repeated for ever:\n{}",
                    derivations::show(grammar, &path)
                )
            };
            return Verdict::checked(Answer::No, derivations::loops(&view, &path), text, budget)
                .with(Evidence::Grammar(GrammarProof::Loop(path)));
        }
    }
    let rest = if is_unrestricted {
        "and no loop was found"
    } else {
        "but the program may still end; `explore` tells for one start graph"
    };
    Verdict::maybe(
        &format!(
            "No measure was found that removes the rules {}, {rest}.",
            names(&view, &measures.remaining())
        ),
        budget,
    )
}

/// Whether all derivations from any one graph can be brought together, up to isomorphism.
///
/// YES comes from critical pairs that are strongly joinable in every context, with termination unless each join is
/// short. NO comes from two normal forms. The critical pairs can be exponentially many.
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
    let known = confluence::invariants(view, among, budget);
    let mut arguments = Vec::new();
    let mut blocking = Vec::new();
    for pair in pairs {
        match confluence::argue(&Peak::new(view, pair, &known), effort.scale(6), budget) {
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

fn confluent(
    view: &View<'_>,
    joins: Joins,
    pairs: &[CriticalPair<Morphism>],
    among: Option<&RuleView>,
    budget: &Budget,
) -> Verdict {
    let scope = among.map_or_else(String::new, |condition| {
        format!(
            "A pair cannot occur if it breaks a `forbid` of {} that every step preserves.\n",
            condition.name
        )
    });
    let text = || joins.explain(view, pairs) + &scope + assumption(view);
    let verdict = Verdict::checked(Answer::Yes, joins.check(view, among, budget), text, budget);
    let weights = joins
        .termination
        .as_ref()
        .filter(|_| among.is_none())
        .and_then(|measures| measures.as_weights(view.rules.len()));
    let plain = weights.and_then(|weights| {
        Some(GrammarProof::Confluent(
            weights,
            confluence::strong_joins(view, pairs, budget)?,
        ))
    });
    verdict.with(Evidence::Grammar(
        plain.unwrap_or(GrammarProof::Joined(joins)),
    ))
}

fn diverging(
    view: &View<'_>,
    paths: [Path; 2],
    among: Option<&RuleSchema>,
    budget: &Budget,
) -> Verdict {
    let text = || {
        let [one, other] = paths
            .each_ref()
            .map(|path| derivations::show(view.grammar, path));
        format!("One graph has two different normal forms:\n{one}and\n{other}")
    };
    Verdict::checked(
        Answer::No,
        derivations::two_normal_forms(view, among, &paths),
        text,
        budget,
    )
    .with(Evidence::Grammar(GrammarProof::Peak(paths)))
}

fn confluence_among(grammar: &Grammar, condition: Option<usize>, budget: &Budget) -> Verdict {
    let view = match View::of(grammar) {
        Ok(view) => view,
        Err(feature) => return out_of_scope(&feature, budget),
    };
    if !termination::is_unrestricted(grammar) {
        return Verdict::maybe(
            "The grammar has a program, for which critical pairs say nothing; `explore` lists its results for one start graph.",
            budget,
        );
    }
    let among = condition.map(|index| &view.conditions[index]);
    let filter = condition.map(|index| &grammar.conditions()[index]);
    let pairs = confluence::critical_pairs(&view, budget);
    let mut measures = Measures::begin(&view);
    let mut why = String::new();
    for effort in Effort::levels(budget).take(LEVELS) {
        let outcome = match &pairs {
            Ok(pairs) => {
                arguments(&view, pairs, among, effort, budget).map(|arguments| (pairs, arguments))
            }
            Err(cause) => Err(Obstacle {
                why: format!("critical pairs prove nothing here: {cause}."),
                suspects: Vec::new(),
            }),
        };
        let obstacle = match outcome {
            Ok((pairs, arguments)) => {
                let terminates = measures.extend(&view, effort, budget);
                let joins = Joins {
                    termination: terminates.then(|| measures.clone()),
                    arguments,
                };
                if terminates || joins.are_short() {
                    return confluent(&view, joins, pairs, among, budget);
                }
                let suspects = pairs
                    .iter()
                    .map(|pair| pair.steps[0].host().clone())
                    .collect();
                Obstacle { why: "although its critical pairs are strongly joinable, termination could not be shown.".into(), suspects }
            }
            Err(obstacle) => obstacle,
        };
        if let Some(paths) =
            search::two_normal_forms(&view, &obstacle.suspects, filter, effort, budget)
        {
            return diverging(&view, paths, filter, budget);
        }
        if budget.check().is_ok() {
            why = obstacle.why;
        }
    }
    let mut verdict = Verdict::maybe(
        &format!("No graph with two normal forms was found, and {why}"),
        budget,
    );
    if budget.check().is_err() && !why.is_empty() {
        verdict.explanation += &format!("So far, {why}\n");
    }
    verdict
}
