//! The parts of a named condition that every step preserves. A pair that breaks one is garbage (Campbell and Plump 2021).

use std::ops::ControlFlow;

use dpo_category::{Budget, Category, Morphism as _, Overlaps, Rewriting, Span};
use dpo_hypergraph::view::{Pattern, RuleView, Test, View};
use dpo_hypergraph::{Hypergraph, Hypergraphs, Morphism, Name};
use itertools::iproduct;

use crate::values::{Bindings, Bound, Claim, Scene, has_walk};

/// The largest set of the `forbid` clauses of `condition` that is shown to hold after each step if it holds before.
pub(crate) fn invariants<'a>(
    view: &View<'_>,
    condition: Option<&'a RuleView>,
    budget: &Budget,
) -> Vec<&'a Test> {
    let mut tests: Vec<&Test> = condition
        .iter()
        .flat_map(|condition| &condition.left.tests)
        .collect();
    loop {
        let before = tests.clone();
        tests.retain(|test| {
            view.rules
                .iter()
                .all(|rule| preserves(view, rule, test, &before, budget))
        });
        if tests.len() == before.len() {
            return tests;
        }
    }
}

fn preserves(
    view: &View<'_>,
    rule: &RuleView,
    test: &Test,
    known: &[&Test],
    budget: &Budget,
) -> bool {
    let Some((along, pattern)) = test.forbidden().filter(|_| !rule.merges()) else {
        return false;
    };
    let graph = along.codomain();
    if let [Test::Walk(labels, _)] = &pattern.tests[..]
        && (graph.node_count(), graph.edge_count()) == (1, 0)
    {
        return closes_no_cycle(rule, labels, &graph.sorts()[0]);
    }
    let looks_around =
        |test: &Test| matches!(test, Test::Exists(..) | Test::Walk(..) | Test::Unknown);
    !pattern
        .tests
        .iter()
        .any(|test| test.contains(&looks_around))
        && never_completes(view, rule, (graph, pattern), known, budget)
}

/// Whether each walk between kept nodes of the right side has one on the left side, so that a cycle through a node
/// of this sort was there before.
fn closes_no_cycle(rule: &RuleView, labels: &[Name], sort: &Name) -> bool {
    let left = rule.span.left();
    let right = rule.span.right();
    let graph = right.codomain();
    let kept = 0..left.domain().node_count();
    let connects = |leg: &Morphism, ends: [usize; 2]| {
        has_walk(leg.codomain(), labels, ends.map(|node| leg.nodes()[node]))
    };
    graph
        .edges()
        .filter(|edge| labels.contains(edge.label))
        .flat_map(|edge| edge.nodes)
        .all(|&node| graph.sorts()[node] == *sort)
        && (0..graph.node_count()).all(|node| !has_walk(graph, labels, [node, node]))
        && iproduct!(kept.clone(), kept)
            .all(|ends| !connects(right, ends.into()) || connects(left, ends.into()))
}

/// Whether a step can make an occurrence of the pattern only from a graph that breaks what is `known`.
fn never_completes(
    view: &View<'_>,
    rule: &RuleView,
    (graph, pattern): (&Hypergraph, &Pattern),
    known: &[&Test],
    budget: &Budget,
) -> bool {
    let category = view.category();
    let Ok(undo) = rule.span.reversed(&category) else {
        return false;
    };
    let flow = category.for_each_overlap(
        undo.left(),
        &category.identity(graph),
        undo.matching(),
        &mut |overlap| {
            if let Ok(back) = Hypergraphs.apply(&undo, &overlap.left)
                && back.follow(&Hypergraphs, &overlap.right).is_none()
            {
                let before = Scene::general(view, back.result());
                let mut bindings = Bindings::new();
                let applies = before.matches(&rule.left, back.comatch(), &mut bindings, Bound::May);
                let track = Span {
                    left: back.track().right.clone(),
                    right: back.track().left.clone(),
                };
                let after = before.after(rule, &track, back.matched(), &bindings);
                let occurs =
                    after.matches(pattern, &overlap.right, &mut Bindings::new(), Bound::May);
                if !Claim::all([applies, occurs, before.satisfies(known)]).is_impossible() {
                    return ControlFlow::Break(());
                }
            }
            if budget.check().is_ok() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        },
    );
    flow.is_continue()
}
