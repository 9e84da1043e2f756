//! The measure that counts the injective occurrences of some graphs (Overbeek and Endrullis 2023).
//!
//! An occurrence that a step destroys or makes overlaps a side of the rule, and has the rest of its items in the
//! context. Those that ask the same of the context come in equal numbers, so they are compared with each other. To delete
//! further items only lowers the count.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use dpo_category::{Budget, Canonical, Category, Cospan, MatchKind, Overlaps, Span};
use dpo_hypergraph::{Hypergraph, Hypergraphs, Morphism};
use itertools::Itertools;

use super::Change;
use super::counts::{Balance, Rises};
use super::rules::{Rule, Rules};
use super::spans::{Matches, own_edges, own_nodes};

/// Blank graphs with their weights.
#[derive(Clone, Debug)]
pub(crate) struct Subgraphs(pub(crate) Vec<(Hypergraph, u32)>);

/// Spans whose injective steps cover those of `rule`, unless it merges.
pub(crate) fn injective_spans<'a>(
    rules: &Rules<'a>,
    rule: &Rule<'a>,
) -> Option<Vec<Span<Morphism>>> {
    (!rule.merges()).then(|| rule.spans(rules, Matches::Injective))?
}

/// What an occurrence that overlaps a side so asks of the context, as a key that is empty for nothing. `None` if it
/// has no item that the rule changes, or if the context cannot have it.
fn demand(leg: &Morphism, overlap: &Cospan<Morphism>) -> Option<Vec<u8>> {
    let Cospan {
        left: side,
        right: counted,
    } = overlap;
    let is_changed = own_nodes(leg)
        .iter()
        .any(|&node| counted.nodes().images().contains(&side.nodes()[node]))
        || own_edges(leg)
            .iter()
            .any(|&edge| counted.edges().images().contains(&side.edges()[edge]));
    if !is_changed {
        return None;
    }
    if side.nodes().is_surjective() && side.edges().is_surjective() {
        return Some(Vec::new());
    }
    let mut builder = Hypergraph::builder();
    let mut numbers = vec![None; overlap.apex().node_count()];
    for (kept, &node) in leg.nodes().images().iter().enumerate() {
        numbers[side.nodes()[node]] = Some(builder.add_node(kept.to_string()));
    }
    for node in own_nodes(side) {
        numbers[node] = Some(builder.add_node(format!(":{}", overlap.apex().sorts()[node])));
    }
    for edge in own_edges(side) {
        let edge = overlap.apex().edge(edge);
        let nodes: Vec<usize> = edge
            .nodes
            .iter()
            .map(|&node| numbers[node])
            .collect::<Option<_>>()?;
        builder.copy_edge_to(edge, nodes);
    }
    Some(
        Hypergraphs.canonical_key(
            &builder
                .build()
                .expect("the edges are attached to added nodes"),
        ),
    )
}

/// What the steps of `spans` do to the numbers of occurrences of `graphs`. `None` if time runs out.
pub(crate) fn balance(
    spans: &[Span<Morphism>],
    graphs: &[&Hypergraph],
    budget: &Budget,
) -> Option<Balance> {
    let mut balance = Balance::default();
    for span in spans {
        let no_rises = || vec![0; graphs.len()];
        let mut by_demand = BTreeMap::<Vec<u8>, Rises>::new();
        let legs = [(&span.left, -1), (&span.right, 1)];
        for ((index, graph), (leg, sign)) in graphs.iter().enumerate().cartesian_product(legs) {
            let mut visit = |overlap| {
                if let Some(demand) = demand(leg, &overlap) {
                    by_demand.entry(demand).or_insert_with(no_rises)[index] += sign;
                }
                budget
                    .check()
                    .map_or(ControlFlow::Break(()), ControlFlow::Continue)
            };
            let whole = Hypergraphs.identity(graph);
            Hypergraphs
                .for_each_overlap(leg, &whole, MatchKind::Injective, &mut visit)
                .continue_value()?;
        }
        // Only the occurrences that ask nothing of the context are there in every step.
        balance
            .once
            .insert(by_demand.remove(&Vec::new()).unwrap_or_else(no_rises));
        balance.repeated.extend(by_demand.into_values());
    }
    Some(balance)
}

impl Subgraphs {
    pub(super) fn change<'a>(&self, rules: &Rules<'a>, rule: &Rule<'a>) -> Change {
        let (graphs, weights): (Vec<&Hypergraph>, Vec<u32>) =
            self.0.iter().map(|(graph, weight)| (graph, weight)).unzip();
        let spans = injective_spans(rules, rule);
        let balance = spans.and_then(|spans| balance(&spans, &graphs, rules.budget));
        balance.map_or(Change::Unbounded, |balance| balance.change(&weights))
    }
}
