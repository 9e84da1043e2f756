//! Checking counterexamples, by the textbook construction alone.

use dpo_category::{MatchKind, Matching, Step};
use dpo_hypergraph::view::{RuleView, Test, View};
use dpo_hypergraph::{Grammar, Hypergraph, Hypergraphs, Morphism, RuleSchema};
use itertools::{Itertools, iproduct};

use super::Path;
use crate::check::{Checked, ensure};

/// The most ways to make the steps of a path that are followed.
const MOST_READINGS: usize = 200;

/// The end of a derivation, and where the nodes of its start are in it.
#[derive(Clone, PartialEq)]
pub(super) struct Tracked {
    pub(super) graph: Hypergraph,
    nodes: Vec<Option<usize>>,
}

impl Tracked {
    pub(super) fn start(graph: &Hypergraph) -> Self {
        Self {
            graph: graph.clone(),
            nodes: (0..graph.node_count()).map(Some).collect(),
        }
    }

    pub(super) fn after(&self, step: &Step<Morphism>) -> Self {
        let kept = step.track().left.nodes().preimages();
        let nodes = self
            .nodes
            .iter()
            .map(|&node| Some(step.track().right.nodes()[kept[node?]?]))
            .collect();
        Self {
            graph: step.result().clone(),
            nodes,
        }
    }

    /// Whether the end holds `start` again, so that the nodes that were deleted are new ones without further edges.
    pub(super) fn holds_again(&self, start: &Hypergraph) -> bool {
        let degree = |graph: &Hypergraph, node: usize| {
            graph
                .edges()
                .filter(|edge| edge.nodes.contains(&node))
                .count()
        };
        let mut visit = |found: Morphism| {
            let mut deleted = self.nodes.iter().positions(Option::is_none);
            let can_go = deleted.all(|node| {
                let image = found.nodes()[node];
                !self.nodes.contains(&Some(image))
                    && degree(&self.graph, image) == degree(start, node)
            });
            if can_go {
                std::ops::ControlFlow::Break(())
            } else {
                std::ops::ControlFlow::Continue(())
            }
        };
        Hypergraphs
            .for_each_match(start, &self.graph, MatchKind::Injective, &mut visit)
            .is_break()
    }
}

/// Whether no context can keep a step of the rule from applying, but through the dangling condition.
pub(super) fn ignores_context(view: &View<'_>, rule: &RuleView) -> bool {
    let is_negative = |test: &Test| test.forbidden().is_some();
    !rule.has_probes()
        && !rule.has_test(is_negative)
        && (!rule.merges() || view.grammar.signature().has_plain_edges())
}

fn steps(rule: &RuleSchema, graph: &Hypergraph) -> Checked<Vec<Step<Morphism>>> {
    rule.steps(graph).map_err(|error| error.to_string())
}

fn isomorphic(one: &Hypergraph, other: &Hypergraph) -> bool {
    Hypergraphs.isomorphism(one, other).is_some()
}

/// The steps from `host` whose result is isomorphic to `wanted`.
fn steps_to(
    rule: &RuleSchema,
    host: &Hypergraph,
    wanted: &Hypergraph,
) -> Checked<Vec<Step<Morphism>>> {
    Ok(steps(rule, host)?
        .into_iter()
        .filter(|step| isomorphic(step.result(), wanted))
        .collect())
}

/// The start of `path`, and the ends of some ways to make its steps. There is at least one.
fn readings<'a>(view: &View<'_>, path: &'a Path) -> Checked<(&'a Hypergraph, Vec<Tracked>)> {
    let ((_, start), rest) = path.split_first().ok_or("a derivation is empty")?;
    ensure(view.admits(start), "a graph breaks the declarations")?;
    let mut readings = vec![Tracked::start(start)];
    for (rule, graph) in rest {
        let rule = view
            .grammar
            .rules()
            .get(*rule)
            .ok_or("a step is by no rule")?;
        let mut longer = Vec::new();
        for reading in &readings {
            for next in steps_to(rule, &reading.graph, graph)?
                .iter()
                .map(|step| reading.after(step))
            {
                if !longer.contains(&next) {
                    longer.push(next);
                }
            }
            if longer.len() >= MOST_READINGS || path.len() > LONGEST_GROWTH + 1 {
                break;
            }
        }
        ensure(!longer.is_empty(), "a step is by no match")?;
        readings = longer;
    }
    Ok((start, readings))
}

/// The derivation returns to its start; or its rules apply in any context, and it ends around its start.
pub(super) fn loops(view: &View<'_>, path: &Path) -> Checked {
    let (start, ends) = readings(view, path)?;
    let grows = || {
        path[1..]
            .iter()
            .all(|(rule, _)| ignores_context(view, &view.rules[*rule]))
            && ends.iter().any(|end| end.holds_again(start))
    };
    ensure(
        path.len() > 1 && (isomorphic(start, &ends[0].graph) || grows()),
        "the derivation is no loop",
    )
}

pub(super) fn two_normal_forms(
    view: &View<'_>,
    among: Option<&RuleSchema>,
    paths: &[Path; 2],
) -> Checked {
    let (start, one) = readings(view, &paths[0])?;
    let (other_start, other) = readings(view, &paths[1])?;
    let ends = [&one[0].graph, &other[0].graph];
    for (rule, end) in iproduct!(view.grammar.rules(), ends) {
        ensure(steps(rule, end)?.is_empty(), "an end is not in normal form")?;
    }
    if let Some(condition) = among {
        ensure(
            !steps(condition, start)?.is_empty(),
            "the start does not satisfy the condition",
        )?;
    }
    ensure(
        isomorphic(start, other_start) && !isomorphic(ends[0], ends[1]),
        "the normal forms are not two of one graph",
    )
}

/// Each graph is shown as the result of a step from the one before, so that nodes keep their names.
pub(super) fn show(grammar: &Grammar, path: &Path) -> String {
    let Some(((_, start), rest)) = path.split_first() else {
        return String::new();
    };
    let lines = rest.iter().scan(start.clone(), |last, (rule, graph)| {
        let rule = &grammar.rules()[*rule];
        let step = steps_to(rule, last, graph)
            .ok()
            .and_then(|steps| steps.into_iter().next());
        *last = step.map_or_else(|| graph.clone(), |step| step.result().clone());
        Some(format!("  => {last}   by {}\n", rule.name()))
    });
    format!("  {start}\n{}", lines.format(""))
}

/// The most steps of a derivation that grows.
pub(super) const LONGEST_GROWTH: usize = 4;
