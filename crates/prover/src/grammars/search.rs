//! The search for weights, loops and joins in a grammar.

use std::collections::BTreeMap;

use dpo_category::theory::{CriticalPair, Join, conflicts, strong_join};
use dpo_category::{Budget, Morphism as _, Rewriting, Rule};
use dpo_hypergraph::{
    Grammar, GraphBuilder, Hypergraph, Hypergraphs, Morphism, Name, Signature, Value,
};
use itertools::Itertools;

use super::{Counted, Path, Removal};
use crate::search::Effort;
use crate::search::sat::{Circuit, Number};

const HEAVIEST: usize = 12;
const CAP: usize = 64;

/// How many more items of each label there can be after a step than before. A merge may find its nodes merged already,
/// so it is not counted.
fn balance(rule: &Rule<Morphism>) -> BTreeMap<Counted, i64> {
    let mut balance = BTreeMap::new();
    for (leg, sign) in [(rule.left(), -1), (rule.right(), 1)] {
        let side = leg.codomain();
        let nodes = leg
            .nodes()
            .preimages()
            .into_iter()
            .positions(|kept| kept.is_none())
            .map(|node| (false, side.sorts()[node].clone()));
        let edges = leg
            .edges()
            .preimages()
            .into_iter()
            .positions(|kept| kept.is_none())
            .map(|edge| (true, side.edge(edge).label.clone()));
        nodes
            .chain(edges)
            .for_each(|item| *balance.entry(item).or_default() += sign);
    }
    balance
}

pub(super) fn weights(grammar: &Grammar, budget: &Budget) -> Option<Vec<Removal>> {
    let (mut rules, mut removals) = (
        grammar
            .rules()
            .iter()
            .map(|rule| balance(&rule.shape()))
            .enumerate()
            .collect_vec(),
        Vec::new(),
    );
    while !rules.is_empty() {
        let mut circuit = Circuit::new(Effort::levels(budget).take(3).last()?, budget);
        let (mut weights, mut strict) = (BTreeMap::<Counted, Number>::new(), Vec::new());
        for (_, balance) in &rules {
            let mut sums = [Vec::new(), Vec::new()];
            for (item, &count) in balance {
                let weight = weights
                    .entry(item.clone())
                    .or_insert_with(|| circuit.number(HEAVIEST));
                let (part, sum) = (
                    circuit.multiply(
                        &vec![circuit.yes; CAP.min(count.unsigned_abs() as usize)],
                        weight,
                        CAP,
                    ),
                    &mut sums[usize::from(count > 0)],
                );
                *sum = circuit.add(sum, &part, CAP);
            }
            let [at_least, more] =
                [false, true].map(|strict| circuit.compare(&sums[0], &sums[1], strict));
            [at_least, !circuit.reaches(&sums[1], CAP)]
                .into_iter()
                .for_each(|bit| circuit.require([bit]));
            strict.push(more);
        }
        circuit.require(strict.iter().copied());
        circuit.solve().ok()?;
        let mut strict = strict.into_iter();
        let removed = rules
            .extract_if(.., |_| strict.next().is_some_and(|bit| circuit.holds(bit)))
            .map(|(index, _)| index)
            .collect();
        let values = weights
            .values()
            .map(|weight| circuit.value(weight))
            .collect_vec();
        let unit =
            (1..=HEAVIEST as u64).rfind(|unit| values.iter().all(|value| value % unit == 0))?;
        removals.push((
            weights
                .into_keys()
                .zip(values.iter().map(|value| value / unit))
                .collect(),
            removed,
        ));
    }
    Some(removals)
}

/// A rule without conditions that deletes no node and whose right side has a match for it again.
pub(super) fn growth(grammar: &Grammar) -> Option<Path> {
    grammar
        .rules()
        .iter()
        .enumerate()
        .find_map(|(index, schema)| {
            let rule = schema.to_rule().filter(|rule| {
                rule.conditions().is_empty() && rule.left().nodes().is_surjective()
            })?;
            let (left, right) = (rule.left().codomain(), rule.right().codomain());
            Hypergraphs
                .first_step(
                    &rule
                        .clone()
                        .with_matching(dpo_category::MatchKind::Injective),
                    right,
                )
                .map(|_| vec![(0, left.clone()), (index, right.clone())])
        })
}

pub(super) type Joined = (CriticalPair<Morphism>, Join<Morphism>);

/// A strong join for each critical pair; or else the graph of a pair that has none, if the pairs could be listed.
pub(super) fn joins(
    rules: &[Rule<Morphism>],
    budget: &Budget,
) -> Result<Vec<Joined>, Vec<Hypergraph>> {
    let (found, limited) = (
        conflicts(&Hypergraphs, rules, budget),
        budget.clone().with_states(200),
    );
    let join =
        |pair: CriticalPair<Morphism>| match strong_join(&Hypergraphs, rules, &pair, &limited) {
            Ok(Some(join)) => Ok((pair, join)),
            _ => Err([pair.steps[0].host().clone()]
                .into_iter()
                .chain(marked(pair.steps[0].host(), rules))
                .collect()),
        };
    if found.limit.is_some() {
        Err(Vec::new())
    } else {
        found.pairs.into_iter().map(join).collect()
    }
}

fn copy(graph: &Hypergraph) -> GraphBuilder {
    let mut builder = Hypergraph::builder();
    graph
        .sorts()
        .iter()
        .for_each(|sort| _ = builder.add_node(sort.clone()));
    graph.edges().for_each(|own| {
        _ = builder.add_edge(
            own.label.clone(),
            own.values.iter().cloned(),
            own.sources,
            own.targets,
        )
    });
    builder
}

/// `graph` as `signature` allows it, if it does once each zero that should be a string is the empty one.
pub(super) fn declared(graph: &Hypergraph, signature: &Signature) -> Option<Hypergraph> {
    if let Ok(typed) = graph.clone().typed(signature) {
        return Some(typed);
    }
    let mut builder = Hypergraph::builder();
    graph
        .sorts()
        .iter()
        .for_each(|sort| _ = builder.add_node(sort.clone()));
    for edge in graph.edges() {
        let has_sorts = |nodes: &[usize], sorts: &[Name]| {
            nodes.iter().map(|&node| &graph.sorts()[node]).eq(sorts)
        };
        let (_, declared) = signature.edges().find(|(label, declared)| {
            *label == edge.label
                && declared.integers().len() == edge.values.len()
                && has_sorts(edge.sources, declared.sources())
                && has_sorts(edge.targets, declared.targets())
        })?;
        let values = edge
            .values
            .iter()
            .zip(declared.integers())
            .map(|pair| match pair {
                (Value::Int(0), false) => Value::from(""),
                (value, _) => value.clone(),
            });
        builder.add_edge(edge.label.clone(), values, edge.sources, edge.targets);
    }
    builder.build_typed(signature).ok()
}

/// `graph` with its nodes told apart by further edges, as an untyped grammar allows.
pub(super) fn numbered(graph: &Hypergraph) -> Option<Hypergraph> {
    let mut builder = copy(graph);
    (0..graph.node_count())
        .for_each(|node| _ = builder.add_edge("context", [(node as i64).into()], &[node], &[]));
    builder.build().ok()
}

/// `graph` with one more edge like those of the rules, in a few ways. Context can show that a join is not strong.
fn marked(graph: &Hypergraph, rules: &[Rule<Morphism>]) -> Vec<Hypergraph> {
    let sides = rules
        .iter()
        .flat_map(|rule| [rule.left().codomain(), rule.right().codomain()]);
    let edges = sides
        .flat_map(|side| side.edges().map(move |edge| (side, edge)))
        .unique_by(|(_, edge)| edge.label)
        .collect_vec();
    let attached = |(node, (side, edge)): (usize, &(&Hypergraph, dpo_hypergraph::Edge<'_>))| {
        let mut builder = copy(graph);
        let ends = edge
            .nodes
            .iter()
            .map(|&end| &side.sorts()[end])
            .map(|sort| {
                if *sort == graph.sorts()[node] {
                    node
                } else {
                    builder.add_node(sort.clone())
                }
            })
            .collect_vec();
        builder.add_edge(
            edge.label.clone(),
            edge.values.iter().cloned(),
            &ends[..edge.sources.len()],
            &ends[edge.sources.len()..],
        );
        builder.build().ok()
    };
    (0..graph.node_count())
        .cartesian_product(&edges)
        .filter_map(attached)
        .take(40)
        .collect()
}

/// The graphs of some conflicts between the rules, with values erased.
pub(super) fn overlaps(grammar: &Grammar, budget: &Budget) -> Vec<Hypergraph> {
    let small = |rule: &Rule<Morphism>| rule.left().codomain().node_count() <= 5;
    let shapes = grammar
        .rules()
        .iter()
        .map(|rule| rule.to_rule().unwrap_or_else(|| rule.shape()))
        .filter(small)
        .collect_vec();
    conflicts(&Hypergraphs, &shapes, budget)
        .pairs
        .iter()
        .map(|pair| pair.steps[0].host().clone())
        .take(200)
        .collect()
}
