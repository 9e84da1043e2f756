//! A proof of termination in words.

use dpo_category::Budget;
use dpo_hypergraph::lowered::{Formula, Number, Pattern, RuleNode};
use dpo_hypergraph::{Name, Variant};
use itertools::Itertools;

use crate::grammars::check::termination::counts::{Counts, Tally};
use crate::grammars::check::termination::flow::Repetition;
use crate::grammars::check::termination::gaps::{Gap, Missing};
use crate::grammars::check::termination::ranks::{Rank, Ranks};
use crate::grammars::check::termination::subgraphs::Subgraphs;
use crate::grammars::check::termination::type_graphs::{Semiring, TypeGraph};
use crate::grammars::check::termination::{
    Direction, Kind, Measure, Measures, Question, Remaining, Removal, Rounds, Rules, ValueTest,
};
use crate::text::one_line;

fn names(rules: &Rules<'_>, steps: &[usize]) -> String {
    let names = steps.iter().map(|&step| rules.steps[step].variant.name());
    one_line(names.unique().format(", "))
}

/// Such as `e[1, n]`.
fn labelled(label: &Name, values: impl Iterator<Item = String>) -> String {
    match values.collect_vec() {
        values if values.is_empty() => label.to_string(),
        values => format!("{label}[{}]", values.join(", ")),
    }
}

/// Such as `(a, b -> c)`.
fn ends(nodes: &[String], sources: usize) -> String {
    let (sources, targets) = nodes.split_at(sources);
    let arrow = if targets.is_empty() { "" } else { " -> " };
    format!("({}{arrow}{})", sources.join(", "), targets.join(", "))
}

/// `open` names the values that may be anything.
fn kind(kind: &Kind, open: impl Fn(usize) -> String) -> String {
    let values = kind
        .values
        .iter()
        .enumerate()
        .map(|(place, test)| match test {
            ValueTest::Any => open(place),
            ValueTest::Is(value) => value.to_string(),
            ValueTest::IsNot(value) => format!("not {value}"),
        });
    format!("`{}`", labelled(&kind.label, values))
}

fn counts(counts: &Counts) -> String {
    let edge = |own: &Kind| match own.values.iter().all(|test| *test == ValueTest::Any) {
        true => format!("an edge `{}`", own.label),
        false => format!("an edge {}", kind(own, |_| "_".into())),
    };
    let parts = counts.0.iter().map(|(tally, weight)| match tally {
        Tally::AllNodes => format!("{weight} for a node"),
        Tally::Nodes(sort) if sort.is_empty() => format!("{weight} for a node without a sort"),
        Tally::Nodes(sort) => format!("{weight} for a node `{sort}`"),
        Tally::Edges(own) => format!("{weight} for {}", edge(own)),
        Tally::Ends(own, _, sort) if own.nodes == 1 => {
            format!("{weight} for {} at a `{sort}`", edge(own))
        }
        Tally::Ends(own, end, sort) => format!(
            "{weight} for {} with a `{sort}` as node {}",
            edge(own),
            end + 1
        ),
    });
    format!("Count {}.", parts.format(", "))
}

/// The edges of `pattern`, or else its nodes, with the rule's names.
fn items(rule: &Variant, pattern: &Pattern) -> String {
    let name = |node: RuleNode| match rule.node_names().get(node.index()) {
        Some(name) => name.to_string(),
        None => format!("_{}", node.index()),
    };
    let edges = rule.edges()[pattern.edges.clone()].iter().map(|edge| {
        let values = edge.values.iter().map(|value| match value {
            Formula::Constant(value) => value.to_string(),
            Formula::Variable(own) if !rule.variables()[*own].is_empty() => {
                rule.variables()[*own].to_string()
            }
            _ => "_".into(),
        });
        let nodes = edge.nodes.iter().map(|&node| name(node)).collect_vec();
        labelled(&edge.label, values) + &ends(&nodes, edge.sources)
    });
    let mut items = edges.collect_vec();
    if items.is_empty() {
        items.extend(pattern.nodes.clone().map(name));
    }
    format!("{{{}}}", items.join(", "))
}

fn gap(gap: &Gap, rules: &Rules<'_>) -> String {
    let rule = &rules.steps[gap.step];
    let (owner, pattern) = gap.pattern(rule).expect("the proof is checked");
    match gap.missing {
        Missing::Forbidden(..) => format!(
            "Count the places where {} is missing, which {} both forbids and creates. No new node can become such a place.",
            items(owner, pattern),
            owner.name()
        ),
        Missing::Blocker(_) => format!(
            "Count 1 if {} has no match. It goes before {}, which creates one.",
            owner.name(),
            rule.variant.name()
        ),
    }
}

fn ranks(ranks: &Ranks) -> String {
    let name = |place: usize| format!("v{}", place + 1);
    let parts = ranks.0.iter().map(|(own, rank)| {
        let rank = match rank {
            Rank::Sum(parts) => {
                let signed = parts.iter().map(|&(place, factor)| {
                    format!("{} {}", if factor < 0 { "-" } else { "+" }, name(place))
                });
                signed
                    .format(" ")
                    .to_string()
                    .trim_start_matches("+ ")
                    .into()
            }
            Rank::Reach { end, direction, .. } => {
                let node = if own.nodes == 1 {
                    "its node".into()
                } else {
                    format!("its node {}", end + 1)
                };
                match direction {
                    Direction::Forwards => {
                        format!("the number of nodes that the acyclic path leads to from {node}")
                    }
                    Direction::Backwards => {
                        format!("the number of nodes from which the acyclic path leads to {node}")
                    }
                }
            }
        };
        format!("{} by {rank}", kind(own, name))
    });
    format!(
        "Rank each edge {}. The measure is the multiset of ranks: it falls if an edge gives way to any number of lower ones, above a fixed bound.",
        parts.format(", ")
    )
}

fn subgraphs(subgraphs: &Subgraphs, rules: &Rules<'_>) -> String {
    let parts =
        subgraphs.0.iter().map(|(graph, weight)| {
            let shown = rules.grammar.signature().show_with(graph, |(edge, place)| {
                match graph.edge(edge) {
                    edge if rules.is_open(edge.label, place) => "_".into(),
                    edge => edge.values[place].to_string(),
                }
            });
            format!("{weight} for each occurrence of {shown}")
        });
    format!("Count {}.", parts.format(", "))
}

fn type_graph(graph: &TypeGraph, rules: &Rules<'_>) -> String {
    let cells = graph.weights.iter().map(|(cell, weight)| {
        let values = cell.values.iter().enumerate().map(|(place, value)| {
            match rules.is_open(&cell.label, place) {
                true => "_".into(),
                false => value.to_string(),
            }
        });
        let types = cell.types.iter().map(usize::to_string).collect_vec();
        let weight = weight.map_or("not allowed".into(), |weight| weight.to_string());
        format!(
            "  {}{}: {weight}\n",
            one_line(labelled(&cell.label, values)),
            ends(&types, cell.sources)
        )
    });
    let [product, total] = match graph.semiring {
        Semiring::Arithmetic => ["Multiply", "sum of the results"],
        Semiring::Tropical => ["Add", "least result"],
        Semiring::Arctic => ["Add", "greatest result"],
    };
    format!(
        "Give each node a type from 0 to {}, in every way, and weigh each edge by the types of its nodes:\n{}{product} the weights. The measure is the {total}.",
        graph.types - 1,
        cells.format("")
    )
}

fn removal(removal: &Removal, rules: &Rules<'_>, rounds: &Rounds<'_>) -> String {
    let removed = names(rules, &removal.steps);
    let (text, noun) = match &removal.measure {
        Measure::Constant => {
            return format!(
                "These never apply, since what would have to hold there is a contradiction: {removed}.\n"
            );
        }
        Measure::Counts(own) => (one_line(counts(own)), "count"),
        Measure::Gap(own) => (one_line(gap(own, rules)), "count"),
        Measure::Ranks(own) => (one_line(ranks(own)), "measure"),
        Measure::Subgraphs(own) => (one_line(subgraphs(own, rules)), "count"),
        Measure::TypeGraph(own) => (type_graph(own, rules), "measure"),
    };
    let steps = rounds.steps();
    let changes = removal
        .measure
        .changes(Remaining { all: rules, steps })
        .unwrap_or_default();
    let is_by_steps =
        steps
            .iter()
            .zip(changes)
            .all(|(step, change)| match removal.steps.contains(step) {
                true => change.lowers(),
                false => !change.may_raise(),
            });
    if is_by_steps {
        format!("{text} No remaining rule raises the {noun}, and these lower it: {removed}.\n")
    } else {
        format!(
            "{text} No remaining round raises the {noun}, and each lowers it that has one of these: {removed}.\n"
        )
    }
}

fn repetition(repetition: Repetition, removals: &[Removal], rules: &Rules<'_>) -> String {
    let mut rounds = Rounds::new(&rules.flow, repetition);
    let mut text = String::new();
    if !removals.is_empty() && rules.grammar.program("main").is_some() {
        let what = match repetition {
            Repetition::Loop(_) => "loop",
            Repetition::Recursion(_) => "recursion",
        };
        text += &format!(
            "A {what} of the program has the rules {}.\n",
            names(rules, rounds.steps())
        );
    }
    for own in removals {
        text += &removal(own, rules, &rounds);
        rounds.remove(&own.steps);
    }
    text
}

/// `proof` must have passed the checker.
pub(in crate::grammars) fn explain(proof: &Measures, question: &Question<'_>) -> String {
    let budget = Budget::default();
    let rules = Rules::new(question, &proof.assumed, &budget).expect("the proof is checked");
    let repetitions = rules.flow.repetitions.iter().zip(&proof.repetitions);
    let text = repetitions
        .map(|(&own, removals)| repetition(own, removals, &rules))
        .unique()
        .join("");
    if text.is_empty() {
        return "No rule is in a round that can be repeated, so every derivation is finite.\n"
            .into();
    }
    let assumed = rules.assumptions().first().map_or(String::new(), |own| {
        let clauses = proof.assumed.iter().map(|check| check + 1).join(", ");
        match own.condition.top().pattern.checks.len() == proof.assumed.len() {
            true => format!("Every step preserves {}.\n", one_line(own.condition.name())),
            false => format!(
                "Every step preserves these clauses of {}: {clauses}.\n",
                one_line(own.condition.name())
            ),
        }
    });
    format!("{assumed}{text}No rule remains, so every derivation is finite.\n")
}
