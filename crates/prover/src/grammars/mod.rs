//! Termination and confluence of the rules of a grammar, on all graphs.

mod check;
mod search;

use std::collections::BTreeMap;

use dpo_category::approaches::Approach;
use dpo_category::explore::{Options, StateSpace, explore};
use dpo_category::{Budget, Morphism as _};
use dpo_hypergraph::engine::{Engine, States};
use dpo_hypergraph::{Grammar, Hypergraph, Name};
use itertools::Itertools;

use crate::search::Effort;
use crate::{Answer, Evidence, Verdict};

/// A sort of node (without the flag) or a label of edge.
type Counted = (bool, Name);
/// Weights under which no remaining rule adds weight, and the rules that lose some.
type Removal = (BTreeMap<Counted, u64>, Vec<usize>);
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
    Confluent(Vec<Removal>, Vec<search::Joined>),
    /// Two paths from one graph to different normal forms.
    Peak([Path; 2]),
}

/// Each graph is shown as the result of a step from the one before, so that nodes keep their names.
fn show(grammar: &Grammar, path: &Path) -> String {
    let Some(((_, start), rest)) = path.split_first() else {
        return String::new();
    };
    let lines = rest.iter().scan(start.clone(), |last, (rule, graph)| {
        let rule = &grammar.rules()[*rule];
        *last = check::step_to(rule, last, graph).unwrap_or_else(|_| graph.clone());
        Some(format!("  => {last}   by {}\n", rule.name()))
    });
    format!("  {start}\n{}", lines.format(""))
}

fn has_main(grammar: &Grammar) -> bool {
    grammar.programs().iter().any(|(name, _)| &**name == "main")
}

/// MAYBE, if the grammar is of a kind that the proofs do not hold for.
fn out_of_scope(grammar: &Grammar, budget: &Budget) -> Option<Verdict> {
    let cause = if grammar.approach() != Approach::DoublePushout {
        format!(
            "The proofs hold only for double-pushout rewriting (dpo), but this grammar has `rewriting {}`",
            grammar.approach()
        )
    } else if let Some(feature) = grammar.feature_beyond_spans() {
        format!("The proofs hold only for plain rules, but this grammar has {feature}")
    } else if !grammar.signature().has_plain_edges() {
        "The proofs hold only for hypergraphs with parallel edges, but this grammar has simple labels or a schema".into()
    } else {
        return None;
    };
    Some(Verdict::maybe(
        &format!("{cause}; `explore` tells for one start graph."),
        budget,
    ))
}

/// The first thing that `find` sees in the state spaces of `starts`, which are explored further and further.
fn in_state_spaces<T>(
    grammar: &Grammar,
    starts: &[Hypergraph],
    budget: &Budget,
    find: impl Fn(&States<'_>, &StateSpace<()>) -> Option<T>,
) -> Option<T> {
    let engine = Engine::new(grammar);
    let starts = starts
        .iter()
        .filter_map(|start| search::declared(start, grammar.signature()))
        .collect_vec();
    Effort::levels(budget)
        .take(3)
        .cartesian_product(&starts)
        .find_map(|(effort, start)| {
            let budget = budget.clone().with_states(effort.scale(50) as u64);
            let states = engine.states(start, None, &budget);
            find(
                &states,
                &explore(&states, &Options::new(budget.clone()).with_transitions()).ok()?,
            )
        })
}

fn path_through(
    states: &States<'_>,
    space: &StateSpace<()>,
    start: usize,
    steps: &[dpo_category::explore::Transition],
) -> Path {
    let stops = [(0, start)].into_iter().chain(
        steps
            .iter()
            .map(|step| (step.label as usize, step.target as usize)),
    );
    stops
        .map(|(rule, state)| (rule, states.graph(space.key(state))))
        .collect()
}

fn starts(grammar: &Grammar) -> Vec<Hypergraph> {
    let lefts = grammar.rules().iter().map(|rule| {
        rule.to_rule()
            .unwrap_or_else(|| rule.shape())
            .left()
            .codomain()
            .clone()
    });
    lefts
        .chain(
            grammar
                .graphs()
                .iter()
                .map(|(_, graph)| graph.clone())
                .filter(|graph| graph.edge_count() + graph.node_count() <= 200),
        )
        .collect()
}

/// Whether the grammar stops on every graph. Weighted counts of labels prove it, whatever the conditions, unless the
/// program may undo steps in a loop. A derivation that returns to its start, or to a larger graph around it, refutes it.
///
/// It answers MAYBE unless the grammar has double pushouts and no simple labels.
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
    if let Some(verdict) = out_of_scope(grammar, budget) {
        return verdict;
    }
    if has_main(grammar) && grammar.may_spin() {
        return Verdict::maybe(
            "A loop of the program may undo its steps and go on; `explore` tells for one start graph.",
            budget,
        );
    }
    if let Some(removals) = search::weights(grammar, budget) {
        let explain =
            |(weights, rules): &Removal| {
                let weights = weights.iter().filter(|(_, weight)| **weight > 0).map(
                    |((edge, name), weight)| match edge {
                        true => format!("{weight} for an edge `{name}`"),
                        false if name.is_empty() => format!("{weight} for a node"),
                        false => format!("{weight} for a node `{name}`"),
                    },
                );
                let rules = rules.iter().map(|&rule| grammar.rules()[rule].name());
                format!(
                    "Count {}. No remaining rule raises the count, and these lower it: {}.\n",
                    weights.format(", "),
                    rules.format(", ")
                )
            };
        let text = || {
            removals.iter().map(explain).join("")
                + "No rule remains, so every derivation is finite.\n"
        };
        return Verdict::checked(
            Answer::Yes,
            check::weights(grammar, &removals),
            text,
            budget,
        )
        .with(Evidence::Grammar(GrammarProof::Terminating(removals)));
    }
    if has_main(grammar) {
        return Verdict::maybe(
            "No weighted count of labels decreases. The program may still end; `explore` tells for one start graph.",
            budget,
        );
    }
    let cycle = |states: &States<'_>, space: &StateSpace<()>| {
        space
            .cycle()
            .map(|steps| path_through(states, space, steps[0].source as usize, &steps))
    };
    match search::growth(grammar)
        .or_else(|| in_state_spaces(grammar, &starts(grammar), budget, cycle))
    {
        Some(path) => Verdict::checked(
            Answer::No,
            check::loops(grammar, &path),
            || {
                format!(
                    "This derivation can be repeated for ever:\n{}",
                    show(grammar, &path)
                )
            },
            budget,
        )
        .with(Evidence::Grammar(GrammarProof::Loop(path))),
        None => Verdict::maybe(
            "No weighted count of labels decreases, and no loop was found.",
            budget,
        ),
    }
}

/// Whether all derivations from any one graph can be brought together, up to isomorphism. Termination with strongly
/// joinable critical pairs proves it, if there are no conditions and no variables; two normal forms refute it.
///
/// The critical pairs can be exponentially many.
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
    if let Some(verdict) = out_of_scope(grammar, budget) {
        return verdict;
    }
    if has_main(grammar) {
        return Verdict::maybe(
            "The grammar has a program, for which critical pairs say nothing; `explore` lists its results for one start graph.",
            budget,
        );
    }
    let (mut suspects, mut why) = (
        Vec::new(),
        "its rules have conditions or variables, for which joinable critical pairs prove nothing",
    );
    let plain: Option<Vec<_>> = grammar
        .rules()
        .iter()
        .map(|rule| rule.to_rule().filter(|rule| rule.conditions().is_empty()))
        .collect();
    if let Some(rules) = plain {
        match (
            search::joins(&rules, budget),
            search::weights(grammar, budget),
        ) {
            (Ok(joins), Some(removals)) => {
                let line = |(pair, join): &search::Joined| {
                    let names = |rules: &mut dyn Iterator<Item = usize>| {
                        rules.map(|rule| grammar.rules()[rule].name()).join(", ")
                    };
                    let [one, other] = [0, 1].map(|side| {
                        names(
                            &mut [pair.rules[side]]
                                .into_iter()
                                .chain(join.derivations[side].steps().iter().map(|step| step.0)),
                        )
                    });
                    format!(
                        "  {}: by {one} and by {other} to {}\n",
                        pair.steps[0].host(),
                        join.derivations[0].result()
                    )
                };
                let termination = grammar_termination(grammar, budget).explanation;
                let text = || {
                    format!(
                        "{termination}Every critical pair is strongly joinable ({} in all):\n{}",
                        joins.len(),
                        joins.iter().map(line).unique().join("")
                    )
                };
                let checked = check::weights(grammar, &removals)
                    .and_then(|()| check::joins(&rules, &joins, budget));
                return Verdict::checked(Answer::Yes, checked, text, budget)
                    .with(Evidence::Grammar(GrammarProof::Confluent(removals, joins)));
            }
            (Ok(_), None) => {
                why = "although its critical pairs are strongly joinable, termination could not be shown"
            }
            (Err(graph), _) => {
                (suspects, why) = (
                    graph,
                    "a critical pair was not found to be strongly joinable",
                )
            }
        }
    }
    suspects.extend(
        starts(grammar)
            .into_iter()
            .chain(search::overlaps(grammar, budget)),
    );
    if grammar.signature().is_untyped() {
        suspects.extend(suspects.iter().filter_map(search::numbered).collect_vec());
    }
    let two_ends = |states: &States<'_>, space: &StateSpace<()>| {
        space
            .finals()
            .first_chunk::<2>()
            .map(|ends| ends.map(|end| path_through(states, space, 0, &space.path_to(end))))
    };
    match in_state_spaces(grammar, &suspects, budget, two_ends) {
        Some(paths) => {
            let text = || {
                format!(
                    "One graph has two different normal forms:\n{}and\n{}",
                    show(grammar, &paths[0]),
                    show(grammar, &paths[1])
                )
            };
            Verdict::checked(
                Answer::No,
                check::two_normal_forms(grammar, &paths),
                text,
                budget,
            )
            .with(Evidence::Grammar(GrammarProof::Peak(paths)))
        }
        None => Verdict::maybe(
            &format!("No graph with two normal forms was found, and {why}."),
            budget,
        ),
    }
}
