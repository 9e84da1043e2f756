//! The measure that counts the injective occurrences of some graphs (Overbeek and Endrullis 2023).
//!
//! An occurrence that a step destroys or makes overlaps a side of the rule, and has the rest of its items in the
//! context. Those that ask the same of the context come in equal numbers, so they are compared with each other.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use dpo_category::{Canonical, Category, Cospan, MatchKind, Overlaps, Rewriting, Span};
use dpo_hypergraph::view::{RuleView, View};
use dpo_hypergraph::{Hypergraph, Hypergraphs, Morphism};
use itertools::Itertools;

use super::{Effect, Remaining, own_edges, own_nodes};
use crate::values::{Bindings, Bound, Scene};

/// The most ways to identify items of a left side that are looked at.
const MOST_QUOTIENTS: usize = 300;

/// Graphs with their weights.
#[derive(Clone, Debug)]
pub(super) struct Counts(pub(super) Vec<(Hypergraph, u64)>);

/// How many more occurrences of each counted graph there are before a step than after.
pub(super) struct Balance<K> {
    pub(super) losses: BTreeMap<K, i64>,
    /// Whether they occur in every context. Only then does a loss lower the count.
    pub(super) is_certain: bool,
}

/// Spans whose injective steps are the steps of `rule`. `None` if it merges, or if they are too many.
pub(super) fn injective_spans(view: &View<'_>, rule: &RuleView) -> Option<Vec<Span<Morphism>>> {
    if rule.merges() {
        return None;
    }
    let category = view.category();
    let nothing = Hypergraphs.identity(&Hypergraph::default());
    let mut spans = Vec::new();
    let flow = category.for_each_overlap(
        rule.span.left(),
        &nothing,
        rule.span.matching(),
        &mut |quotient| {
            let facts = Scene::general(view, quotient.apex()).matches(
                &rule.left,
                &quotient.left,
                &mut Bindings::new(),
                Bound::May,
            );
            if let Ok(step) = Hypergraphs.apply(&rule.span, &quotient.left)
                && !facts.is_impossible()
            {
                spans.push(step.track().clone());
            }
            if spans.len() > MOST_QUOTIENTS {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        },
    );
    flow.is_continue().then_some(spans)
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
            .any(|&(edge, _)| counted.edges().images().contains(&side.edges()[edge]));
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
    for (_, edge) in own_edges(side) {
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

/// The balances of the `graphs`, by their numbers, for each span and each demand. `None` if time runs out.
pub(super) fn balances(
    spans: &[Span<Morphism>],
    graphs: &[&Hypergraph],
    remaining: Remaining<'_>,
) -> Option<Vec<Balance<usize>>> {
    let mut all = Vec::new();
    for span in spans {
        let mut by_demand = BTreeMap::from([(Vec::new(), BTreeMap::new())]);
        for ((index, graph), (leg, sign)) in graphs
            .iter()
            .enumerate()
            .cartesian_product([(&span.left, 1), (&span.right, -1)])
        {
            let flow = Hypergraphs.for_each_overlap(
                leg,
                &Hypergraphs.identity(graph),
                MatchKind::Injective,
                &mut |overlap| {
                    if let Some(demand) = demand(leg, &overlap) {
                        *by_demand
                            .entry(demand)
                            .or_default()
                            .entry(index)
                            .or_default() += sign;
                    }
                    if remaining.budget.check().is_ok() {
                        ControlFlow::Continue(())
                    } else {
                        ControlFlow::Break(())
                    }
                },
            );
            flow.continue_value()?;
        }
        all.extend(by_demand.into_iter().map(|(demand, losses)| Balance {
            losses,
            is_certain: demand.is_empty(),
        }));
    }
    Some(all)
}

impl Counts {
    pub(super) fn effect(&self, rule: &RuleView, remaining: Remaining<'_>) -> Effect {
        let graphs = self.0.iter().map(|(graph, _)| graph).collect_vec();
        let Some(balances) = injective_spans(remaining.view, rule)
            .and_then(|spans| balances(&spans, &graphs, remaining))
        else {
            return Effect::MayRaise;
        };
        let effects = balances.iter().map(|balance| {
            let loss: i128 = balance
                .losses
                .iter()
                .map(|(&graph, &count)| i128::from(self.0[graph].1) * i128::from(count))
                .sum();
            Effect::of(loss >= 0, loss > 0 || !balance.is_certain)
        });
        effects.min().unwrap_or(Effect::Lowers)
    }

    pub(super) fn explain(&self, view: &View<'_>) -> String {
        let parts = self.0.iter().map(|(graph, weight)| {
            format!(
                "{weight} for each occurrence of {}",
                Scene::general(view, graph).show()
            )
        });
        crate::text::one_line(format_args!("Count {}.", parts.format(", ")))
    }
}
