//! Checking counterexamples, by the textbook construction alone.

use dpo_category::{MatchKind, Matching, Step};
use dpo_hypergraph::view::{RuleView, Test, View};
use dpo_hypergraph::{Hypergraph, Hypergraphs, Morphism, Variant};
use itertools::Itertools;

use super::Path;
use crate::checked::{Checked, ensure};
use crate::text::one_line;

/// The most ways to make the steps of a path that are followed.
const MOST_REPLAYS: usize = 200;

/// The end of a derivation, and where the nodes of its start are in it.
#[derive(Clone, PartialEq)]
pub(crate) struct Tracked {
    pub(crate) graph: Hypergraph,
    nodes: Vec<Option<usize>>,
}

impl Tracked {
    pub(crate) fn start(graph: &Hypergraph) -> Self {
        Self {
            graph: graph.clone(),
            nodes: (0..graph.node_count()).map(Some).collect(),
        }
    }

    pub(crate) fn after(&self, step: &Step<Morphism>) -> Self {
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
    pub(crate) fn holds_again(&self, start: &Hypergraph) -> bool {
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
pub(crate) fn ignores_context(view: &View<'_>, rule: &RuleView) -> bool {
    let is_negative = |test: &Test| test.forbidden().is_some();
    !rule.chooses
        && !rule.has_probes()
        && !rule.has_test(is_negative)
        && (!rule.merges() || view.grammar.signature().has_plain_edges())
}

pub(crate) fn steps(rule: &Variant, graph: &Hypergraph) -> Checked<Vec<Step<Morphism>>> {
    rule.steps(graph).map_err(|error| error.to_string())
}

pub(crate) fn isomorphic(one: &Hypergraph, other: &Hypergraph) -> bool {
    Hypergraphs.isomorphism(one, other).is_some()
}

/// The steps from `host` whose result is isomorphic to `wanted`.
pub(crate) fn steps_to(
    rule: &Variant,
    host: &Hypergraph,
    wanted: &Hypergraph,
) -> Checked<Vec<Step<Morphism>>> {
    Ok(steps(rule, host)?
        .into_iter()
        .filter(|step| isomorphic(step.result(), wanted))
        .collect())
}

/// One way to make the steps of a path.
#[derive(Clone)]
pub(crate) struct Replay {
    /// The graphs as the steps made them, so that nodes keep their names.
    pub(crate) path: Path,
    pub(crate) end: Tracked,
}

impl Replay {
    pub(crate) fn start(&self) -> &Hypergraph {
        &self.path[0].1
    }

    fn then(&self, rule: usize, step: &Step<Morphism>) -> Self {
        Self {
            path: [&self.path[..], &[(rule, step.result().clone())]].concat(),
            end: self.end.after(step),
        }
    }
}

/// Some ways to make the steps of `path`. There is at least one.
pub(crate) fn replays(view: &View<'_>, path: &Path) -> Checked<Vec<Replay>> {
    let (first @ (_, start), rest) = path.split_first().ok_or("a derivation is empty")?;
    ensure(view.admits(start), "a graph breaks the declarations")?;
    let mut replays = vec![Replay {
        path: vec![first.clone()],
        end: Tracked::start(start),
    }];
    for (index, graph) in rest {
        let rule = view.variants.get(*index);
        let rule = rule.ok_or("a step is by no rule")?;
        let mut longer: Vec<Replay> = Vec::new();
        for replay in &replays {
            for step in steps_to(rule, &replay.end.graph, graph)? {
                let next = replay.then(*index, &step);
                if longer.iter().all(|old| old.end != next.end) {
                    longer.push(next);
                }
            }
            if longer.len() >= MOST_REPLAYS || path.len() > LONGEST_GROWTH + 1 {
                break;
            }
        }
        ensure(!longer.is_empty(), "a step is by no match")?;
        replays = longer;
    }
    Ok(replays)
}

pub(crate) fn show(view: &View<'_>, path: &Path) -> String {
    let line = |(index, (rule, graph)): (usize, &(usize, Hypergraph))| match index {
        0 => format!("  {}\n", one_line(view.show(graph))),
        _ => format!(
            "  => {}   by {}\n",
            one_line(view.show(graph)),
            one_line(&view.rules[*rule].name)
        ),
    };
    path.iter().enumerate().map(line).join("")
}

/// The most steps of a derivation that grows.
pub(crate) const LONGEST_GROWTH: usize = 4;
