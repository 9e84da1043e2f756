//! Steps that break a condition: telling whether a graph has one, making it small, and replaying it on the engine.

use dpo_category::{Budget, Matching, Morphism as _};
use dpo_hypergraph::engine::Stepper;
use dpo_hypergraph::{Grammar, Hypergraph, Hypergraphs, Morphism, Name, Variant};
use itertools::Itertools;

use crate::checked::{Checked, ensure};
use crate::grammars::check::invariant::Question;

/// A step from a graph that satisfies a condition to one that does not.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Breach {
    /// The index of the rule in [`Grammar::rules`].
    pub rule: usize,
    /// The graph before the step.
    pub before: Hypergraph,
    /// The graph after it.
    pub after: Hypergraph,
}

/// Whether `graph` satisfies `condition`, by the textbook construction. `None` if that ends in an error.
pub(super) fn satisfies(graph: &Hypergraph, condition: &Variant) -> Option<bool> {
    condition.steps(graph).ok().map(|steps| !steps.is_empty())
}

/// Tells by the textbook construction whether the model of a search is a counterexample.
pub(super) struct Judge<'a> {
    pub(super) question: &'a Question<'a>,
    /// The conditions that hold before a step.
    pub(super) assumed: &'a [&'a Variant],
    /// Those of which one must be false after it.
    pub(super) wanted: &'a [&'a Variant],
}

/// The graphs that one step of `rule` makes of `graph`, unless a higher rule applies.
pub(super) fn results(
    question: &Question<'_>,
    rule: &Variant,
    graph: &Hypergraph,
) -> Vec<Hypergraph> {
    let is_idle = |higher: &&Variant| higher.steps(graph).is_ok_and(|steps| steps.is_empty());
    let steps = question
        .rules_above(rule)
        .iter()
        .all(is_idle)
        .then(|| rule.steps(graph).ok());
    steps
        .flatten()
        .iter()
        .flatten()
        .map(|step| step.result().clone())
        .collect()
}

impl Judge<'_> {
    pub(super) fn breach(&self, rule: &Variant, graph: &Hypergraph) -> Option<Breach> {
        let is_written = self.question.grammar.signature().category().contains(graph);
        if !is_written
            || self
                .assumed
                .iter()
                .any(|own| satisfies(graph, own) != Some(true))
        {
            return None;
        }
        let is_broken = |after: &Hypergraph| {
            self.wanted
                .iter()
                .any(|own| satisfies(after, own) == Some(false))
        };
        let after = results(self.question, rule, graph)
            .into_iter()
            .find(is_broken)?;
        Some(Breach {
            rule: rule.rule(),
            before: graph.clone(),
            after,
        })
    }

    /// A breach by `rule` from a part of the same graph, in which each node and edge is needed.
    pub(super) fn shrunk(&self, rule: &Variant, mut breach: Breach) -> Breach {
        loop {
            let graph = &breach.before;
            let without_nodes = (0..graph.node_count()).map(|gone| {
                Morphism::subgraph(
                    graph,
                    |node| node != gone,
                    |edge| !graph.edge(edge).nodes.contains(&gone),
                )
            });
            let without_edges = (0..graph.edge_count())
                .map(|gone| Morphism::subgraph(graph, |_| true, |edge| edge != gone));
            let smaller = without_nodes
                .chain(without_edges)
                .find_map(|part| self.breach(rule, part.domain()));
            match smaller {
                Some(smaller) => breach = smaller,
                None => {
                    return named(graph)
                        .and_then(|graph| self.breach(rule, &graph))
                        .unwrap_or(breach);
                }
            }
        }
    }
}

/// Names for nodes of these sorts: the initial of the sort or a letter, with a number if several have that.
pub(super) fn node_names(sorts: &[Name]) -> Vec<String> {
    let letters = sorts.iter().zip(('a'..='m').cycle()).map(|(sort, letter)| {
        let initial = sort.chars().next().filter(char::is_ascii_alphabetic);
        // The engine calls new nodes n1, n2 and so on.
        initial
            .map(|own| own.to_ascii_lowercase())
            .map_or(letter, |own| if own == 'n' { 'x' } else { own })
    });
    let letters = letters.collect_vec();
    let count = |letter: &char, among: &[char]| among.iter().filter(|own| *own == letter).count();
    let names = letters
        .iter()
        .enumerate()
        .map(|(node, letter)| match count(letter, &letters) {
            1 => letter.to_string(),
            _ => format!("{letter}{}", count(letter, &letters[..=node])),
        });
    names.collect()
}

fn named(graph: &Hypergraph) -> Option<Hypergraph> {
    let mut builder = Hypergraph::builder();
    for (name, sort) in node_names(graph.sorts()).iter().zip(graph.sorts()) {
        let node = builder.node(name);
        builder.set_sort(node, sort.clone()).ok()?;
    }
    for edge in graph.edges() {
        builder.copy_edge(edge, |node| node);
    }
    builder.build().ok()
}

fn failed(error: impl std::fmt::Display) -> String {
    error.to_string()
}

/// Whether `graph` satisfies each of the conditions with these indices, by the engine.
pub(super) fn engine_accepts(
    grammar: &Grammar,
    graph: &Hypergraph,
    conditions: &[usize],
    budget: &Budget,
) -> Checked<Vec<bool>> {
    let mut stepper = Stepper::new(grammar.clone(), graph).map_err(failed)?;
    stepper.set_budget(budget.clone());
    conditions
        .iter()
        .map(|&condition| stepper.satisfies(condition).map_err(failed))
        .collect()
}

/// The step of `breach` as the engine makes it. Of the `conditions`, all hold before it and the first does not after it.
pub(super) fn replayed(
    question: &Question<'_>,
    breach: &Breach,
    conditions: &[usize],
    budget: &Budget,
) -> Checked<Breach> {
    let grammar = question.grammar;
    ensure(
        grammar.signature().category().contains(&breach.before),
        "a graph breaks the declarations",
    )?;
    let holds = engine_accepts(grammar, &breach.before, conditions, budget)?;
    ensure(
        !holds.contains(&false),
        "the graph before the step breaks a condition",
    )?;
    let mut stepper = Stepper::new(grammar.clone(), &breach.before).map_err(failed)?;
    stepper.set_budget(budget.clone());
    stepper.keep_history(true);
    let rule = question
        .rules
        .iter()
        .find(|rule| rule.rule() == breach.rule);
    for higher in question.rules_above(rule.ok_or("the rule cannot run")?) {
        ensure(
            stepper.matches(higher.rule()).next().is_none(),
            "a rule of higher priority applies",
        )?;
    }
    for found in stepper.every_match(breach.rule).map_err(failed)? {
        stepper.apply(&found).map_err(failed)?;
        let after = stepper.graph();
        if Hypergraphs.isomorphism(&after, &breach.after).is_some() {
            ensure(
                !stepper.satisfies(conditions[0]).map_err(failed)?,
                "the graph after the step satisfies the condition",
            )?;
            return Ok(Breach {
                after,
                ..breach.clone()
            });
        }
        stepper.undo();
    }
    Err("the engine does not make the step".into())
}
