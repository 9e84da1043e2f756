//! Checking counterexamples, by the textbook construction alone.

use dpo_category::{MatchKind, Matching, Step};
use dpo_hypergraph::view::{RuleView, Test, View};
use dpo_hypergraph::{Hypergraph, Hypergraphs, Morphism, RuleSchema, Variant};
use itertools::{Itertools, iproduct};

use super::Path;
use crate::checked::{Checked, ensure};
use crate::text::one_line;

/// The most ways to make the steps of a path that are followed.
const MOST_REPLAYS: usize = 200;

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
    !rule.chooses
        && !rule.has_probes()
        && !rule.has_test(is_negative)
        && (!rule.merges() || view.grammar.signature().has_plain_edges())
}

fn steps(rule: &Variant, graph: &Hypergraph) -> Checked<Vec<Step<Morphism>>> {
    rule.steps(graph).map_err(|error| error.to_string())
}

fn isomorphic(one: &Hypergraph, other: &Hypergraph) -> bool {
    Hypergraphs.isomorphism(one, other).is_some()
}

/// The steps from `host` whose result is isomorphic to `wanted`.
pub(super) fn steps_to(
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
struct Replay {
    /// The graphs as the steps made them, so that nodes keep their names.
    path: Path,
    end: Tracked,
}

impl Replay {
    fn start(&self) -> &Hypergraph {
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
fn replays(view: &View<'_>, path: &Path) -> Checked<Vec<Replay>> {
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

/// The replayed derivation, if it returns to its start; or if its rules apply in any context, and it ends around its start.
pub(super) fn loops(view: &View<'_>, path: &Path) -> Checked<Path> {
    let replays = replays(view, path)?;
    let mut rules = path[1..].iter().map(|(rule, _)| &view.rules[*rule]);
    let may_grow = rules.all(|rule| ignores_context(view, rule));
    let repeats = |replay: &Replay| {
        isomorphic(replay.start(), &replay.end.graph)
            || (may_grow && replay.end.holds_again(replay.start()))
    };
    let found = replays.into_iter().find(repeats).filter(|_| path.len() > 1);
    Ok(found.ok_or("the derivation is no loop")?.path)
}

/// The replayed derivations, if they lead from one graph to different normal forms.
pub(super) fn two_normal_forms(
    view: &View<'_>,
    among: Option<&RuleSchema>,
    paths: &[Path; 2],
) -> Checked<[Path; 2]> {
    let one = replays(view, &paths[0])?.swap_remove(0);
    let other = replays(view, &paths[1])?.swap_remove(0);
    let ends = [&one.end.graph, &other.end.graph];
    for (rule, end) in iproduct!(&view.variants, ends) {
        ensure(steps(rule, end)?.is_empty(), "an end is not in normal form")?;
    }
    if let Some(condition) = among {
        let matches = condition.steps(one.start());
        ensure(
            !matches.map_err(|error| error.to_string())?.is_empty(),
            "the start does not satisfy the condition",
        )?;
    }
    ensure(
        isomorphic(one.start(), other.start()) && !isomorphic(ends[0], ends[1]),
        "the normal forms are not two of one graph",
    )?;
    Ok([one.path, other.path])
}

pub(super) fn show(view: &View<'_>, path: &Path) -> String {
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
pub(super) const LONGEST_GROWTH: usize = 4;
