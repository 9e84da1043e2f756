//! Weights for labels and for subgraphs, by SAT.

use std::collections::BTreeMap;

use dpo_category::{Budget, Canonical, Morphism as _};
use dpo_hypergraph::view::RuleView;
use dpo_hypergraph::{Hypergraph, Hypergraphs, Morphism};
use itertools::Itertools;

use crate::effort::Effort;
use crate::grammars::termination::subgraphs::{Balance, Counts, balances, injective_spans};
use crate::grammars::termination::{Measure, Remaining, labels, own_edges, own_nodes};
use crate::sat::{Circuit, Number};

const HEAVIEST: usize = 12;
/// Sums of weights are told apart up to this.
const CAP: usize = 64;
/// The most edges of a counted part of a left side. The whole may have twice as many.
const MOST_EDGES: usize = 3;
/// How many subgraphs get a weight.
const MOST_SUBGRAPHS: usize = 20;

/// Weights under which no balance of any rule is negative, and the certain ones of some rule are all positive.
fn solve<K: Ord + Clone>(
    rules: &[Vec<Balance<K>>],
    effort: Effort,
    budget: &Budget,
) -> Option<BTreeMap<K, u64>> {
    let mut circuit = Circuit::new(effort, budget);
    let mut weights = BTreeMap::<K, Number>::new();
    let mut lowered = Vec::new();
    for balances in rules {
        let mut strict = Vec::new();
        for balance in balances
            .iter()
            .filter(|balance| balance.is_certain || balance.losses.values().any(|&count| count < 0))
        {
            let mut sums = [Vec::new(), Vec::new()];
            for (item, &count) in &balance.losses {
                let weight = weights
                    .entry(item.clone())
                    .or_insert_with(|| circuit.number(HEAVIEST));
                let part = circuit.multiply(
                    &vec![circuit.yes; CAP.min(count.unsigned_abs() as usize)],
                    weight,
                    CAP,
                );
                let sum = &mut sums[usize::from(count < 0)];
                *sum = circuit.add(sum, &part, CAP);
            }
            let [lost, gained] = &sums;
            let at_least = circuit.at_least(lost, gained);
            circuit.require([at_least]);
            circuit.require([!circuit.reaches(gained, CAP)]);
            strict.extend(balance.is_certain.then(|| circuit.greater(lost, gained)));
        }
        lowered.push(circuit.all(strict));
    }
    circuit.require(lowered);
    circuit.solve().ok()?;
    let values = weights
        .values()
        .map(|weight| circuit.value(weight))
        .collect_vec();
    let unit = (1..=HEAVIEST as u64).rfind(|unit| values.iter().all(|value| value % unit == 0))?;
    Some(
        weights
            .into_keys()
            .zip(values.iter().map(|value| value / unit))
            .collect(),
    )
}

pub(super) fn of_labels(remaining: Remaining<'_>) -> Option<Measure> {
    let balance = |rule: &RuleView| {
        let mut losses = BTreeMap::new();
        for (leg, sign) in [(rule.span.left(), 1), (rule.span.right(), -1)] {
            labels::counted(leg)
                .into_iter()
                .for_each(|item| *losses.entry(item).or_default() += sign);
        }
        vec![Balance {
            losses,
            is_certain: true,
        }]
    };
    let effort = Effort::levels(remaining.budget).take(3).last()?;
    solve(
        &remaining.rules().map(balance).collect_vec(),
        effort,
        remaining.budget,
    )
    .map(Measure::Labels)
}

/// Small parts of a left side that hold a deleted item, and the whole.
fn parts(leg: &Morphism) -> Vec<Hypergraph> {
    let left = leg.codomain();
    let deleted = own_edges(leg)
        .into_iter()
        .map(|(edge, _)| edge)
        .collect_vec();
    let nodes = own_nodes(leg)
        .into_iter()
        .map(|own| Morphism::subgraph(left, |node| node == own, |_| false));
    let largest = if left.edge_count() > 4 * MOST_EDGES {
        1
    } else {
        MOST_EDGES
    };
    let sets = (1..=largest).flat_map(|size| (0..left.edge_count()).combinations(size));
    let sets =
        sets.chain((left.edge_count() <= 2 * MOST_EDGES).then(|| (0..left.edge_count()).collect()));
    let edges = sets
        .filter(|set| set.iter().any(|edge| deleted.contains(edge)))
        .map(|set| {
            Morphism::subgraph(
                left,
                |node| {
                    set.iter()
                        .any(|&edge| left.edge(edge).nodes.contains(&node))
                },
                |edge| set.contains(&edge),
            )
        });
    nodes
        .chain(edges)
        .map(|part| part.domain().clone())
        .collect()
}

pub(super) fn of_subgraphs(remaining: Remaining<'_>, effort: Effort) -> Option<Measure> {
    let spans: Vec<_> = remaining
        .rules()
        .map(|rule| injective_spans(remaining.view, rule))
        .collect::<Option<_>>()?;
    let graphs = spans.iter().flatten().flat_map(|span| parts(&span.left));
    let graphs = graphs
        .sorted_by_key(Hypergraph::edge_count)
        .unique_by(|graph| Hypergraphs.canonical_key(graph))
        .take(effort.scale(MOST_SUBGRAPHS))
        .collect_vec();
    let rules: Vec<_> = spans
        .iter()
        .map(|spans| balances(spans, &graphs.iter().collect_vec(), remaining))
        .collect::<Option<_>>()?;
    let weights = solve(&rules, effort, remaining.budget)?;
    let mut counts = Counts(
        weights
            .into_iter()
            .filter(|&(_, weight)| weight > 0)
            .map(|(index, weight)| (graphs[index].clone(), weight))
            .collect(),
    );
    // The solver gives weight to more graphs than the proof needs.
    for index in (0..counts.0.len()).rev() {
        let mut fewer = counts.clone();
        fewer.0.remove(index);
        if !Measure::Subgraphs(fewer.clone())
            .removes(remaining)
            .is_empty()
        {
            counts = fewer;
        }
    }
    Some(Measure::Subgraphs(counts))
}
