//! Whether the rest of a graph can help to join a pair that does not join by itself.

use dpo_category::Budget;
use dpo_category::approaches::Approach;
use dpo_hypergraph::Variant;
use dpo_hypergraph::lowered::{Number, Role};

use super::Failure;
use super::claims::{MOST_PLACEMENTS, Scene};
use super::rules::Demand;
use crate::fragments::{Fragment, Images, Reach};
use crate::values::{Bindings, Bound};

/// Whether `demand` looks for a pattern.
fn has_pattern(demand: &Demand<'_>) -> bool {
    match demand {
        Demand::Exists(_) => true,
        Demand::Not(inner) => has_pattern(inner),
        Demand::All(parts) => parts.iter().any(has_pattern),
        Demand::Test(_) | Demand::Sort(..) => false,
    }
}

impl Failure<'_> {
    /// Whether no steps that leave the context as it is join the peak, whatever that context holds.
    pub(super) fn is_apart(&self, budget: &Budget) -> bool {
        let is_all = |reached: &Vec<_>| {
            let mut positions = reached.iter();
            positions.all(|own: &super::positions::Position| {
                budget.check().is_ok() && !self.may_get_help(&own.graph)
            })
        };
        self.differs_in_every_context()
            && self.needs_no_context()
            && self.reached.as_ref().is_some_and(is_all)
    }

    /// Whether fragments that differ do so in every context. Otherwise they may agree where it has no edge at a deleted or
    /// cloned node, or has a simple edge already, or where two nodes have one sort.
    fn differs_in_every_context(&self) -> bool {
        let rules = self.peak.rules;
        let signature = rules.view.grammar.signature();
        rules.view.grammar.approach() == Approach::DoublePushout
            && signature
                .attribute_labels()
                .chain(signature.simple_labels())
                .next()
                .is_none()
            && self
                .peak
                .graph
                .nodes
                .iter()
                .all(|own| own.sorts.only().is_some())
            && !rules.view.has_open_images()
            && rules.all.iter().all(|rule| rule.edit.is_some())
    }

    /// Whether both steps apply to the peak alone. Otherwise every graph with the pair has more, which a join may use.
    fn needs_no_context(&self) -> bool {
        let scene = Scene::of(self.peak.rules.view, &self.peak.graph);
        self.peak.steps.iter().all(|step| {
            let left = &self.peak.rules.all[step.rule].left;
            let mut bindings = Bindings::new();
            scene.bind(left, &step.at, &mut bindings, Bound::May);
            left.demands.iter().all(|demand| match demand {
                Demand::Not(inner) if let Demand::Exists(query) = &**inner => {
                    !query.demands.iter().any(has_pattern)
                }
                _ => (self.facts).implies(&scene.claim(demand, &step.at, &bindings, Bound::Must)),
            })
        })
    }

    /// Whether some context gives a match that is not within `graph`, and yet may belong to a join.
    fn may_get_help(&self, graph: &Fragment) -> bool {
        let rules = self.peak.rules;
        let bare = self.peak.bare();
        let mut graph = graph.clone();
        for node in &mut graph.nodes {
            node.origins.retain(|origin| !bare.contains(origin));
        }
        rules
            .all
            .iter()
            .zip(&rules.view.variants)
            .any(|(rule, variant)| {
                let shape = rule.shape();
                let may_help = |at: &Images| {
                    let is_possible = || {
                        let widenings = shape.widenings([&self.peak.graph, &graph], at);
                        widenings.is_none_or(|all| !all.is_empty())
                    };
                    !graph.holds(at) && !is_elsewhere(variant, &graph, at) && is_possible()
                };
                let all =
                    shape.placements(&graph, &Images::default(), Reach::Anywhere, MOST_PLACEMENTS);
                all.is_none_or(|all| all.iter().any(may_help))
            })
    }
}

/// Whether the match uses up some of the context, and has nothing of `graph` but nodes that the two share.
fn is_elsewhere(rule: &Variant, graph: &Fragment, at: &Images) -> bool {
    let top = rule.top();
    let (mut nodes, mut edges) = (top.deleted_nodes.iter(), top.deleted_edges.iter());
    // The values of a shared element come with it, so they are no further items.
    let uses_up = nodes.any(|node| at.nodes[node.index()] >= graph.nodes.len())
        || edges.any(|&edge| rule.edges()[edge].role != Role::Value);
    let is_own = |&node: &usize| {
        graph
            .nodes
            .get(node)
            .is_some_and(|own| own.origins.is_empty())
    };
    uses_up
        && !at.nodes.iter().any(is_own)
        && at.edges.iter().all(|&edge| edge >= graph.edges.len())
}
